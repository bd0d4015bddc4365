//! What a run found, as JSON.

use serde::Serialize;
use serde_json::{Map, Value as Json, json};

use crate::model::{Kind, Model};
use crate::resolve::{Program, Value};

#[derive(Clone, Copy, Serialize)]
pub struct Sizes {
    pub kind: &'static str,
    pub states: usize,
    pub timed_states: usize,
    pub transitions: usize,
    pub peak_states: usize,
    pub seconds: f64,
}

impl Sizes {
    pub fn of(model: &Model, peak_states: usize, seconds: f64) -> Self {
        let kind = match model.kind() {
            Kind::Ctmc => "ctmc",
            Kind::Imc => "imc",
            Kind::MarkovAutomaton => "ma",
        };
        let (states, timed_states) = (model.states(), model.timed_states());
        Self { kind, states, timed_states, transitions: model.transitions(), peak_states, seconds }
    }
}

/// JSON has no number for infinity.
pub fn number(value: f64) -> Json {
    if value.is_infinite() { value.to_string().into() } else { value.into() }
}

pub fn json(program: &Program, sizes: &Sizes, results: &[Json]) -> String {
    let constant = |(name, value): (String, Value)| match value {
        Value::Bool(truth) => (name, truth.into()),
        Value::Int(whole) => (name, whole.into()),
        Value::Real(real) => (name, number(real)),
        other => (name, program.show(&other).into()),
    };
    let constants: Map<String, Json> = program.constants().into_iter().map(constant).collect();
    format!("{:#}", json!({"runs": [{"constants": constants, "model": sizes, "results": results}]}))
}
