//! Typed expressions, and the types that constrain or enumerate values.

use std::ops::Range;

use super::Value;
use crate::diagnostic::Span;

#[derive(Clone, Debug)]
pub struct Expr {
    pub(super) kind: ExprKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(super) enum ExprKind {
    Value(Value),
}

#[derive(Clone, Debug)]
pub struct Parameter {
    pub name: String,
    pub span: Span,
}

/// A finite type. The bounds of a range may read variables.
#[derive(Clone, Debug)]
pub enum Domain {
    Bool,
    Enum(Range<u32>),
}
