//! The values of the data language.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::ProcessId;
use super::behaviour::index;

index!(
    /// One value of an enum, numbered across all enums of the program.
    VariantId
);
index!(SignalId);

/// Cheap to clone. Equality is structural, so `1` and `1.0` differ; see [`Value::into_offer`].
#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Bool(bool),
    Int(i64),
    /// Never NaN.
    Real(f64),
    Variant(VariantId),
    List(Arc<[Value]>),
    Dist(Arc<Dist>),
    /// A signal, and the position of its index among the values of the index type.
    Signal(SignalId, u32),
}

/// A process without gates, with arguments that have passed its checks.
#[derive(Debug, PartialEq)]
pub struct Dist {
    pub process: ProcessId,
    pub arguments: Box<[Value]>,
}

impl Eq for Value {}

impl Hash for Value {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            Self::Bool(truth) => truth.hash(state),
            Self::Int(number) => number.hash(state),
            // Adding zero turns -0 into 0, which it equals.
            Self::Real(number) => (number + 0.0).to_bits().hash(state),
            Self::Variant(variant) => variant.hash(state),
            Self::List(items) => items.hash(state),
            Self::Dist(dist) => (dist.process, &dist.arguments).hash(state),
            Self::Signal(signal, position) => (signal, position).hash(state),
        }
    }
}

/// What fills the slots of a frame that are not bound yet.
impl Default for Value {
    fn default() -> Self {
        Self::Bool(false)
    }
}

impl Value {
    /// The form in which a value is offered on a gate: whole reals become ints, so that `!2.0`
    /// meets `!2`, which it equals.
    pub fn into_offer(self) -> Self {
        match self {
            Self::Real(number) if number.fract() == 0.0 && number.abs() < i64::MAX as f64 => {
                Self::Int(number as i64)
            }
            Self::List(items) => Self::List(items.iter().cloned().map(Self::into_offer).collect()),
            other => other,
        }
    }
}
