//! A model as bisimulation sees it: hidden labels lose their names, and cut rates.

use super::Equivalence;
use super::signatures::pair;
use crate::model::{Delay, Model, Move, Outcome, StateId, TallyId, Target};

/// The action of a hidden move that counts nothing.
const SILENT: u32 = TallyId::NOTHING.0;

pub struct Graph<'a> {
    pub model: &'a Model,
    /// Whether some move may turn out inert.
    pub branching: bool,
    /// For each label. A hidden one has the number of its tally, and the visible ones follow.
    actions: Vec<u32>,
    first_visible: u32,
}

impl<'a> Graph<'a> {
    pub fn new(model: &'a Model, equivalence: Equivalence) -> Self {
        let first_visible = model.tallies.ids().len() as u32;
        let actions: Vec<u32> = (model.labels.iter().zip(first_visible..))
            .map(|(label, visible)| if label.hidden { label.tally.0 } else { visible })
            .collect();
        let branching = equivalence == Equivalence::Branching && actions.contains(&SILENT);
        Self { model, branching, actions, first_visible }
    }

    pub fn has_draws(&self) -> bool {
        !self.model.draws.items().is_empty()
    }

    #[inline]
    pub fn action(&self, step: &Move) -> u32 {
        self.actions[step.label.index()]
    }

    /// Many models have only one kind of step, and looking up an empty row costs a cache miss too.
    #[inline]
    pub fn moves(&self, state: StateId) -> &'a [Move] {
        if self.model.moves.items().is_empty() { &[] } else { self.model.moves_of(state) }
    }

    #[inline]
    fn all_delays(&self, state: StateId) -> &'a [Delay] {
        if self.model.delays.items().is_empty() { &[] } else { self.model.delays_of(state) }
    }

    /// The delays that maximal progress leaves.
    #[inline]
    pub fn delays(&self, state: StateId) -> &'a [Delay] {
        let delays = self.all_delays(state);
        let is_hidden = |step| self.action(step) < self.first_visible;
        if delays.is_empty() || self.moves(state).iter().any(is_hidden) { &[] } else { delays }
    }

    /// Those delays as rates, each under a key made of its target's block and its tally.
    #[inline]
    pub fn rates(&self, state: StateId, block_of: &[u32]) -> impl Iterator<Item = (u64, f64)> {
        let key = |delay: &Delay| pair(block_of[delay.target.index()], delay.tally.0);
        self.delays(state).iter().map(move |delay| (key(delay), delay.rate))
    }

    #[inline]
    pub fn degree(&self, state: StateId) -> usize {
        self.moves(state).len() + self.all_delays(state).len()
    }

    /// Reads what signing `states` will read. With no work between the reads, the processor waits
    /// for many of them at once, which halves the time on a large model.
    pub fn preload(&self, states: &[StateId], block_of: &[u32]) {
        let mut sum = 0;
        for &state in states {
            let (moves, delays) = (self.moves(state), self.all_delays(state));
            sum ^= moves.first().map_or(0, |step| step.label.0)
                ^ moves.last().map_or(0, |step| step.label.0);
            sum ^= delays.first().map_or(0, |delay| delay.target.0)
                ^ delays.last().map_or(0, |delay| delay.target.0);
        }
        for &state in states {
            for step in self.moves(state) {
                sum ^= block_of.get(step.target.bits() as usize).unwrap_or(&0);
            }
            for delay in self.all_delays(state) {
                sum ^= block_of[delay.target.index()];
            }
        }
        std::hint::black_box(sum);
    }

    /// Whether `step` is inert as long as it stays in its block.
    #[inline]
    pub fn is_silent(&self, step: &Move) -> bool {
        self.branching && self.action(step) == SILENT
    }

    /// The block that `target` leads to with certainty.
    #[inline]
    pub fn sure_block(&self, target: Target, block_of: &[u32]) -> Option<u32> {
        match target.outcome() {
            Outcome::State(state) => Some(block_of[state.index()]),
            Outcome::Draw(draw) => {
                let branches = self.model.draws.row(draw.index());
                let mut blocks = branches.iter().map(|branch| block_of[branch.target.index()]);
                blocks.next().filter(|&first| blocks.all(|block| block == first))
            }
        }
    }

    #[inline]
    pub fn inert_moves(&self, state: StateId, block_of: &[u32]) -> impl Iterator<Item = &'a Move> {
        let home = Some(block_of[state.index()]);
        (self.model.moves_of(state).iter()).filter(move |step| {
            self.is_silent(step) && self.sure_block(step.target, block_of) == home
        })
    }
}
