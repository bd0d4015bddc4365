//! What states show, as sparse lists, and how those of running processes add up.
//!
//! Two marks travel as signals, so that minimisation respects them: that a state is not the initial
//! one, and that it is faulty.

use crate::diagnostic::Diagnostic;
use crate::model::{self, Signal, Slices, ValuationId, Valuations};
use crate::resolve::{Program, SignalKind};

/// A column and the bits of its value, which is not 0.
pub type Shown = [u64; 2];

pub const NOTHING: ValuationId = ValuationId(0);

/// Stands for a sum that a double cannot hold. Every sum with it is one too.
const OVERFLOW: f64 = f64::INFINITY;
/// From here on, a sum of ints may have been rounded.
const INEXACT: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;

#[derive(Debug)]
pub struct Signals {
    kept: Vec<Signal>,
    /// The column of each of the program's signal slots, if it is kept.
    columns: Vec<Option<u32>>,
    lists: Slices<u64>,
}

impl Signals {
    pub fn new(program: &Program, slots: &[usize]) -> Self {
        let mut columns = vec![None; program.signal_slots().len()];
        let mut kept = Vec::new();
        for &slot in slots {
            columns[slot] = Some(kept.len() as u32);
            let signal = &program.signal_slots()[slot];
            let kind = signal.kind.into();
            kept.push(Signal { name: signal.name.clone(), kind });
        }
        Self { kept, columns, lists: Slices::default() }
    }

    pub fn column(&self, slot: usize) -> Option<u32> {
        self.columns[slot]
    }

    pub fn moved_column(&self) -> u32 {
        self.kept.len() as u32
    }

    fn fault_column(&self) -> u32 {
        self.moved_column() + 1
    }

    /// What a faulty state shows: nothing but the number of its fault.
    pub fn faulty(&mut self, fault: u32) -> ValuationId {
        self.intern(&[[self.fault_column().into(), fault.into()]])
    }

    pub fn fault(&self, shown: ValuationId) -> Option<u32> {
        match self.list(shown) {
            &[[column, fault]] if column == u64::from(self.fault_column()) => Some(fault as u32),
            _ => None,
        }
    }

    pub fn intern(&mut self, list: &[Shown]) -> ValuationId {
        ValuationId(self.lists.intern(list.as_flattened()))
    }

    pub fn find(&self, list: &[Shown]) -> Option<ValuationId> {
        self.lists.find(list.as_flattened()).map(ValuationId)
    }

    #[inline]
    pub fn list(&self, shown: ValuationId) -> &[Shown] {
        self.lists.get(shown.0).as_chunks().0
    }

    pub fn sum(&self) -> Sum {
        let kinds = self.kept.iter().map(|signal| signal.kind);
        let cells = kinds.chain([model::SignalKind::Bool]).map(Cell::new);
        Sum { cells: cells.collect(), touched: Vec::new(), list: Vec::new() }
    }

    /// Refuses what a state of the whole system shows, if a sum in it is too large.
    pub fn check(&self, list: &[Shown]) -> Result<(), Diagnostic> {
        let Some(&[column, _]) = list.iter().find(|[_, bits]| *bits == OVERFLOW.to_bits()) else {
            return Ok(());
        };
        let name = &self.kept[column as usize].name;
        Err(Diagnostic::limit(format!("the signal `{name}` adds up to more than it can hold"))
            .help("Keep the sum of an int signal below 2^53, and that of a real one finite."))
    }

    /// Turns `shown` into positions in a table of whole valuations, without the marks.
    pub fn spell_out(&self, shown: &mut [ValuationId]) -> Valuations {
        let mut valuations =
            Valuations::with_capacity(self.kept.clone(), self.lists.len().min(shown.len()));
        let mut known = vec![None; self.lists.len()];
        let mut values = vec![0.0; self.kept.len()];
        for shown in shown {
            *shown = *known[shown.index()].get_or_insert_with(|| {
                values.fill(0.0);
                for &[column, bits] in self.list(*shown) {
                    if let Some(value) = values.get_mut(column as usize) {
                        *value = f64::from_bits(bits);
                    }
                }
                valuations.intern(&values)
            });
        }
        valuations
    }

    /// The most that [`Self::spell_out`] takes for this many states.
    pub fn spelled_bytes(&self, states: usize) -> usize {
        self.lists.len().min(states) * self.kept.len() * size_of::<f64>()
    }

    pub fn bytes(&self) -> usize {
        self.lists.bytes()
    }
}

/// Adds up what several processes show.
#[derive(Debug)]
pub struct Sum {
    cells: Vec<Cell>,
    touched: Vec<u32>,
    list: Vec<Shown>,
}

#[derive(Clone, Copy, Debug)]
struct Cell {
    kind: model::SignalKind,
    terms: u32,
    total: f64,
    magnitude: f64,
}

impl Sum {
    #[inline]
    pub fn add(&mut self, column: u32, value: f64, times: u32) {
        let cell = &mut self.cells[column as usize];
        if cell.terms == 0 {
            self.touched.push(column);
        }
        cell.terms = cell.terms.saturating_add(times);
        cell.total += value * f64::from(times);
        cell.magnitude += value.abs() * f64::from(times);
    }

    #[inline]
    pub fn add_list(&mut self, list: &[Shown], times: u32) {
        for &[column, bits] in list {
            self.add(column as u32, f64::from_bits(bits), times);
        }
    }

    /// The sum so far. The next one starts from nothing.
    pub fn take(&mut self) -> &[Shown] {
        self.list.clear();
        self.touched.sort_unstable();
        for column in self.touched.drain(..) {
            let cell = &mut self.cells[column as usize];
            let value = cell.value();
            self.list.extend((value != 0.0).then_some([column.into(), value.to_bits()]));
            *cell = Cell::new(cell.kind);
        }
        &self.list
    }
}

impl Cell {
    fn new(kind: model::SignalKind) -> Self {
        Self { kind, terms: 0, total: 0.0, magnitude: 0.0 }
    }

    /// A sum within rounding of a short decimal is that decimal. Otherwise `load >= 1` over ten
    /// processes that show 0.1 would depend on the order of composition.
    fn value(&self) -> f64 {
        let most = match self.kind {
            model::SignalKind::Bool => return f64::from(self.total != 0.0),
            model::SignalKind::Int if self.terms > 1 => INEXACT,
            _ => OVERFLOW,
        };
        if self.magnitude >= most {
            return OVERFLOW;
        }
        if self.terms == 1 || self.total as i64 as f64 == self.total {
            return self.total;
        }
        let decimals = 11 - self.magnitude.log10().floor() as i32;
        // Larger powers of ten are not exact.
        let scale = 10f64.powi(decimals.clamp(0, 22));
        let short = (self.total * scale).round() / scale;
        let rounding = f64::EPSILON * f64::from(self.terms.min(64)) * self.magnitude;
        if (short - self.total).abs() <= rounding { short } else { self.total }
    }
}

impl From<SignalKind> for model::SignalKind {
    fn from(kind: SignalKind) -> Self {
        match kind {
            SignalKind::Bool => Self::Bool,
            SignalKind::Int => Self::Int,
            SignalKind::Real => Self::Real,
        }
    }
}
