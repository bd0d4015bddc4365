//! Collects the steps of a file, in any order, and sorts them into a model.

use crate::diagnostic::Diagnostic;
use crate::model::{Branch, Delay, DrawId, Move, Rows, StateId, Target};

/// Rows hold fewer than 2^32 items, and targets fewer than 2^31 states.
pub const MOST_STATES: usize = 1 << 30;
pub const MOST_TRANSITIONS: usize = 1 << 30;

/// Other tools print rounded numbers, so probabilities may sum to 1 only this closely.
const PRINTING_ERROR: f64 = 1e-5;

#[derive(Default)]
pub struct Builder {
    pub moves: Vec<(StateId, Move)>,
    pub delays: Vec<(StateId, Delay)>,
    draws: Rows<Branch>,
}

/// Whether probabilities with this `sum` make a draw.
pub fn is_whole(sum: f64) -> bool {
    (sum - 1.0).abs() < PRINTING_ERROR
}

impl Builder {
    /// Where a move with these `branches` leads. Their probabilities are positive, and their sum
    /// [`is_whole`].
    pub fn draw(&mut self, branches: &[Branch]) -> Target {
        if let [sure] = branches {
            return sure.target.into();
        }
        let sum: f64 = branches.iter().map(|branch| branch.probability).sum();
        // Numbers that were written exactly read back exactly.
        let scale =
            if (sum - 1.0).abs() <= branches.len() as f64 * f64::EPSILON { 1.0 } else { sum };
        let scaled =
            |branch: &Branch| Branch { probability: branch.probability / scale, ..*branch };
        self.draws.push_row(branches.iter().map(scaled));
        DrawId::new(self.draws.len() - 1).into()
    }

    /// The moves, delays and draws of a model. Repeated moves merge, and repeated rates add up.
    pub fn finish(
        self,
        states: usize,
    ) -> Result<(Rows<Move>, Rows<Delay>, Rows<Branch>), Diagnostic> {
        let moves = rows(
            states,
            self.moves,
            |step| u64::from(step.label.0) << 32 | u64::from(step.target.bits()),
            |_, _| {},
        );
        let delays = rows(
            states,
            self.delays,
            |delay| u64::from(delay.target.0) << 32 | u64::from(delay.tally.0),
            |kept, repeated| kept.rate += repeated.rate,
        );
        let overflows =
            |row: &[Delay]| row.iter().map(|delay| delay.rate).sum::<f64>().is_infinite();
        if let Some(state) = delays.iter().position(overflows) {
            let title = format!("the rates of state {state} add up to more than a number can hold");
            return Err(Diagnostic::limit(title).help("Measure time in a smaller unit."));
        }
        Ok((moves, delays, self.draws))
    }
}

/// One row for each state, in which the steps of equal `key` are merged.
fn rows<T: Copy>(
    states: usize,
    steps: Vec<(StateId, T)>,
    key: impl Fn(&T) -> u64,
    merge: impl Fn(&mut T, T),
) -> Rows<T> {
    let mut rows =
        Rows::grouped(states, steps.iter().map(|&(source, step)| (source.index(), step)));
    drop(steps);
    rows.shorten(|row| {
        row.sort_by_key(&key);
        let mut last = 0;
        for next in 1..row.len() {
            let step = row[next];
            if key(&step) == key(&row[last]) {
                merge(&mut row[last], step);
            } else {
                last += 1;
                row[last] = step;
            }
        }
        row.len().min(last + 1)
    });
    rows
}
