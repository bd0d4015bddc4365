//! Arithmetic that never wraps round and never gives NaN.

use std::cmp::Ordering;

use super::Outcome;
use crate::diagnostic::{Diagnostic, Span};
use crate::resolve::{Program, Value};
use crate::syntax::ast::{Arithmetic, Relation};

pub enum Fault {
    Overflow,
    DivisionByZero,
    NotANumber,
}

#[inline]
pub fn apply(operator: Arithmetic, left: &Value, right: &Value) -> Result<Value, Fault> {
    use Arithmetic::*;
    if matches!(operator, Over | Div | Mod) && right.number() == 0.0 {
        return Err(Fault::DivisionByZero);
    }
    let int = match (operator, left, right) {
        (Plus, Value::Int(left), Value::Int(right)) => left.checked_add(*right),
        (Minus, Value::Int(left), Value::Int(right)) => left.checked_sub(*right),
        (Times, Value::Int(left), Value::Int(right)) => left.checked_mul(*right),
        (Div | Mod, ..) => {
            let (left, right) = (i128::from(left.int()), i128::from(right.int()));
            let quotient = (left * right.signum()).div_euclid(right.abs());
            i64::try_from(if operator == Div { quotient } else { left - quotient * right }).ok()
        }
        (Plus, ..) => return real(left.number() + right.number()),
        (Minus, ..) => return real(left.number() - right.number()),
        (Times, ..) => return real(left.number() * right.number()),
        (Over, ..) => return real(left.number() / right.number()),
    };
    int.map(Value::Int).ok_or(Fault::Overflow)
}

pub fn real(number: f64) -> Result<Value, Fault> {
    if number.is_nan() { Err(Fault::NotANumber) } else { Ok(Value::Real(number)) }
}

pub fn negate(value: &Value, span: Span) -> Outcome<Value> {
    match value {
        Value::Int(number) => match number.checked_neg() {
            Some(negated) => Ok(Value::Int(negated)),
            None => Err(Fault::Overflow.in_term(&format!("-({number})"), span).into()),
        },
        _ => Ok(Value::Real(-value.number())),
    }
}

/// Of two ints or two reals.
pub fn order(left: &Value, right: &Value) -> Ordering {
    match (left, right) {
        (Value::Int(left), Value::Int(right)) => left.cmp(right),
        _ => (left.number() + 0.0).total_cmp(&(right.number() + 0.0)),
    }
}

pub fn compare(relation: Relation, left: &Value, right: &Value) -> bool {
    match relation {
        Relation::Same => left == right,
        Relation::Differs => left != right,
        Relation::Less => order(left, right).is_lt(),
        Relation::AtMost => order(left, right).is_le(),
        Relation::Greater => order(left, right).is_gt(),
        Relation::AtLeast => order(left, right).is_ge(),
    }
}

impl Fault {
    #[cold]
    pub fn explain(
        self,
        program: &Program,
        operator: Arithmetic,
        operands: [&Value; 2],
        whole: Span,
        right: Span,
    ) -> Diagnostic {
        let [first, second] = operands.map(|operand| program.show(operand));
        let sign = match operator {
            Arithmetic::Plus => "+",
            Arithmetic::Minus => "-",
            Arithmetic::Times => "*",
            Arithmetic::Over => "/",
            Arithmetic::Div => "div",
            Arithmetic::Mod => "mod",
        };
        self.in_term(&format!("{first} {sign} {second}"), whole.to(right))
    }

    /// `term` is the failed operation with the values of its operands.
    pub fn in_term(self, term: &str, span: Span) -> Diagnostic {
        let (title, cure) = match self {
            Self::Overflow => (
                "an int overflows",
                "An int goes up to about 9.2e18. Compute with reals, as in `1.0 * n`, if it \
                 need not be exact.",
            ),
            Self::DivisionByZero => {
                ("division by zero", "Rule this case out with an `if` or a guard.")
            }
            Self::NotANumber => {
                ("the result is not a number (NaN)", "Rule this case out with an `if` or a guard.")
            }
        };
        Diagnostic::error(title).at(span, format!("this computes {term}")).help(cure)
    }
}
