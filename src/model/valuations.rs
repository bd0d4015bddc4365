//! The signals of a model, and each distinct combination of their values.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};

use super::ValuationId;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SignalKind {
    /// Stored as 0 or 1.
    Bool,
    /// Stored as a double, which is exact up to 2^53.
    Int,
    Real,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Signal {
    /// With its index, if it has one: `busy[left]`.
    pub name: String,
    pub kind: SignalKind,
}

#[derive(Clone, Debug, Default)]
pub struct Valuations {
    signals: Vec<Signal>,
    values: Vec<f64>,
    known: HashTable<ValuationId>,
    hasher: DefaultHashBuilder,
}

impl Valuations {
    pub fn new(signals: Vec<Signal>) -> Self {
        Self { signals, ..Self::default() }
    }

    pub fn with_capacity(signals: Vec<Signal>, valuations: usize) -> Self {
        Self { known: HashTable::with_capacity(valuations), ..Self::new(signals) }
    }

    pub fn signals(&self) -> &[Signal] {
        &self.signals
    }

    pub fn ids(&self) -> impl ExactSizeIterator<Item = ValuationId> + use<> {
        (0..self.known.len()).map(ValuationId::new)
    }

    #[inline]
    pub fn values(&self, valuation: ValuationId) -> &[f64] {
        slice(&self.values, self.signals.len(), valuation)
    }

    /// `values` has one entry for each signal, and no NaN.
    pub fn intern(&mut self, values: &[f64]) -> ValuationId {
        let (width, fresh) = (self.signals.len(), ValuationId::new(self.known.len()));
        // Adding zero turns -0 into 0, so that equal values have equal bits.
        self.values.extend(values.iter().map(|value| value + 0.0));
        let bits = |id| bytemuck::cast_slice::<f64, u64>(slice(&self.values, width, id));
        let hash = |id| self.hasher.hash_one(bits(id));
        let entry = self.known.entry(hash(fresh), |&id| bits(id) == bits(fresh), |&id| hash(id));
        let id = *entry.or_insert(fresh).get();
        self.values.truncate(self.known.len() * width);
        id
    }
}

#[inline]
fn slice(values: &[f64], width: usize, valuation: ValuationId) -> &[f64] {
    &values[valuation.index() * width..][..width]
}
