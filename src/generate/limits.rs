//! What stops a model that has no end.

use super::Options;
use super::term::Terms;
use crate::diagnostic::Diagnostic;

const DEFAULT_STATES: usize = 20_000_000;
/// Of one sequential part. Its states cost several times as much, and runaways are sequential.
const DEFAULT_TERMS: usize = 4_000_000;

/// Rows hold fewer than 2^32 items, and targets fewer than 2^31 states. A batch overshoots by less
/// than the margins left here.
const MOST_STATES: usize = 1 << 30;
const MOST_TRANSITIONS: usize = 3 << 30;

/// The most steps that one state may have, processes that it may run, and values that its binders
/// may take in all.
pub const MOST_STEPS: usize = 1 << 22;
pub const MOST_PROCESSES: u32 = 1 << 21;
pub const MOST_BINDINGS: usize = 1 << 25;

/// Terms that take more than this have states that grow, as a list or a stack of processes does.
/// They take quadratic time to reach any other limit.
const TERM_BYTES: usize = 128 << 20;
const TERM_BYTES_PER_STATE: usize = 4 << 10;

#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// The states that the user has said to expect.
    expected: Option<usize>,
    bytes: usize,
}

/// The limit that an exploration has passed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Excess {
    States(usize),
    Terms,
    Bytes(usize),
    Indices,
    Steps,
    Bulk,
}

impl Limits {
    pub fn new(options: &Options) -> Self {
        Self { expected: options.max_states, bytes: options.max_bytes.unwrap_or(usize::MAX) }
    }

    pub fn states(self) -> usize {
        self.expected.unwrap_or(DEFAULT_STATES)
    }

    pub fn check(self, states: usize, transitions: usize, bytes: usize) -> Result<(), Excess> {
        if states > self.states() {
            Err(Excess::States(self.states()))
        } else if states > MOST_STATES || transitions > MOST_TRANSITIONS {
            Err(Excess::Indices)
        } else if bytes > self.bytes {
            Err(Excess::Bytes(self.bytes))
        } else {
            Ok(())
        }
    }

    /// One sequential part has been `expanded` up to this state.
    pub fn check_terms(self, expanded: usize, terms: &Terms) -> Result<(), Excess> {
        let states = terms.states_reached().max(self.expected.unwrap_or(0));
        if self.expected.is_none() && expanded > DEFAULT_TERMS {
            Err(Excess::Terms)
        } else if terms.bytes()
            > TERM_BYTES_PER_STATE.saturating_mul(states).saturating_add(TERM_BYTES)
        {
            Err(Excess::Bulk)
        } else {
            Ok(())
        }
    }
}

impl Excess {
    /// `states` have been found so far.
    pub fn diagnostic(self, states: usize) -> Diagnostic {
        const RAISE: &str =
            "Bound what grows, or raise `--max-states` if the model is meant to be this large.";
        match self {
            Self::States(most) => Diagnostic::limit(format!("the model has more than {most} states"))
                .help(RAISE),
            Self::Terms => Diagnostic::limit(format!("one process has more than {DEFAULT_TERMS} states")).help(RAISE),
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

pub fn too_many_processes() -> Diagnostic {
    Diagnostic::limit(format!("more than {MOST_PROCESSES} processes run at once"))
        .help("Start fewer of them with `par` or by recursion.")
}
