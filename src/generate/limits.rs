//! What stops a model that has no end.

use super::Options;
use super::term::Terms;
use crate::diagnostic::Diagnostic;

const DEFAULT_STATES: usize = 20_000_000;

/// Rows hold fewer than 2^32 items, and targets fewer than 2^31 states. A batch overshoots by less
/// than the margins left here.
const MOST_STATES: usize = 1 << 30;
const MOST_TRANSITIONS: usize = 3 << 30;

/// The most steps that one state may have, processes that it may run, and values that its binders
/// may take in all.
pub const MOST_STEPS: usize = 1 << 22;
pub const MOST_PROCESSES: u32 = 1 << 22;
pub const MOST_BINDINGS: usize = 1 << 25;

/// Terms that take more than this have states that grow, as a list or a stack of processes does.
/// They take quadratic time to reach any other limit.
const TERM_BYTES: usize = 128 << 20;
const TERM_BYTES_PER_STATE: usize = 4 << 10;

#[derive(Clone, Copy, Debug)]
pub struct Limits {
    states: usize,
    /// The states that the user has said to expect.
    expected: usize,
    bytes: usize,
}

/// The limit that an exploration has passed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Excess {
    States(usize),
    Bytes(usize),
    Indices,
    Steps,
    Bulk,
}

impl Limits {
    pub fn new(options: &Options) -> Self {
        Self {
            states: options.max_states.unwrap_or(DEFAULT_STATES),
            expected: options.max_states.unwrap_or(0),
            bytes: options.max_bytes.unwrap_or(usize::MAX),
        }
    }

    pub fn check(self, states: usize, transitions: usize, bytes: usize) -> Result<(), Excess> {
        if states > self.states {
            Err(Excess::States(self.states))
        } else if states > MOST_STATES || transitions > MOST_TRANSITIONS {
            Err(Excess::Indices)
        } else if bytes > self.bytes {
            Err(Excess::Bytes(self.bytes))
        } else {
            Ok(())
        }
    }

    pub fn check_terms(self, terms: &Terms) -> Result<(), Excess> {
        let per_state =
            TERM_BYTES_PER_STATE.saturating_mul(terms.states_reached().max(self.expected));
        if terms.bytes() > per_state.saturating_add(TERM_BYTES) {
            Err(Excess::Bulk)
        } else {
            Ok(())
        }
    }
}

impl Excess {
    /// `states` have been found so far.
    pub fn diagnostic(self, states: usize) -> Diagnostic {
        match self {
            Self::States(most) => Diagnostic::limit(format!("the model has more than {most} states"))
                .help("Bound what grows, or raise `--max-states` if the model is meant to be this large."),
            Self::Bytes(most) => Diagnostic::limit(format!(
                "the model outgrows {} MB of memory, with {states} states so far",
                most >> 20
            ))
            .help("Bound what grows, or use a machine with more memory. `--max-states` stops a run sooner."),
            Self::Indices => Diagnostic::limit(format!(
                "the model has more than {MOST_STATES} states or {MOST_TRANSITIONS} transitions"
            )),
            Self::Steps => too_many_steps(),
            Self::Bulk => Diagnostic::limit(format!("the states of the model keep growing in size, with {states} so far"))
            .help("Bound what grows, or raise `--max-states`, which allows for larger states too."),
        }
    }
}

pub fn too_many_steps() -> Diagnostic {
    Diagnostic::limit("one state has too many steps").help(format!(
        "A state may have {MOST_STEPS}. Offer fewer values at once, or make one choice after another."
    ))
}
