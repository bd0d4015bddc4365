//! Splits blocks by signature until none splits.
//!
//! A round signs all its states against the same partition and only then splits, so the blocks can
//! be examined in any order, on any number of threads.

use rayon::prelude::*;

use super::draws::LumpedDraws;
use super::graph::Graph;
use super::inert::Inheritance;
use super::partition::Partition;
use super::signatures::{Draft, Signatures, pair};
use super::waves::{CHUNK, is_parallel};
use super::worklist::Worklist;
use crate::model::StateId;

pub struct Classes {
    pub partition: Partition,
    /// Whether the rates of one class's members may differ by rounding.
    pub is_rounded: bool,
}

pub fn refine(graph: &Graph) -> Classes {
    let mut partition = Partition::by_signals(graph.model);
    let mut worklist = Worklist::new(&mut partition);
    let (mut draws, mut scratch) = (LumpedDraws::default(), Scratch::default());
    let (mut blocks, mut parts, mut moved) = (Vec::new(), Vec::new(), Vec::new());
    let mut is_rounded = false;
    loop {
        worklist.next_round(graph, &mut partition, &mut blocks);
        if blocks.is_empty() {
            return Classes { partition, is_rounded };
        }
        if graph.has_draws() {
            let dirty = blocks.iter().flat_map(|&block| partition.dirty(block));
            let moves = dirty.flat_map(|&state| graph.model.moves_of(state));
            draws.update(graph, &partition.block_of, moves);
        }
        parts.clear();
        parts.resize(blocks.iter().map(|&block| partition.dirty(block).len()).sum(), 0);
        let round = Round { graph, partition: &partition, draws: &draws };
        is_rounded |= if is_parallel(parts.len()) {
            round.examine_in_parallel(&blocks, &mut parts)
        } else {
            round.examine(&blocks, &mut parts, &mut scratch)
        };

        moved.clear();
        let mut rest = &parts[..];
        for &block in &blocks {
            let own;
            (own, rest) = rest.split_at(partition.dirty(block).len());
            partition.split(block, own, &mut moved);
        }
        worklist.follow(graph, &mut partition, &moved);
    }
}

#[derive(Default)]
struct Scratch {
    signatures: Signatures,
    inheritance: Inheritance,
}

struct Round<'a> {
    graph: &'a Graph<'a>,
    partition: &'a Partition,
    draws: &'a LumpedDraws,
}

impl Round<'_> {
    /// Sets `parts` to the part of each dirty state of `blocks`, numbered within its block.
    /// Returns whether rates that differ by rounding were taken as equal.
    fn examine(&self, blocks: &[u32], mut parts: &mut [u32], scratch: &mut Scratch) -> bool {
        let Scratch { signatures, inheritance } = scratch;
        let mut is_rounded = false;
        for &block in blocks {
            let states = self.partition.dirty(block);
            let own;
            (own, parts) = parts.split_at_mut(states.len());
            if states.len() > 1 {
                is_rounded |=
                    signatures.number(states, own, |state, draft| self.sign(state, block, draft));
                if self.graph.branching {
                    inheritance.apply(self.graph, self.partition, block, signatures, own);
                }
            }
        }
        is_rounded
    }

    fn examine_in_parallel(&self, blocks: &[u32], mut parts: &mut [u32]) -> bool {
        let mut tasks = Vec::new();
        let (mut first, mut states) = (0, 0);
        for (last, &block) in blocks.iter().enumerate() {
            states += self.partition.dirty(block).len();
            if states >= CHUNK / 2 || last + 1 == blocks.len() {
                let own;
                (own, parts) = parts.split_at_mut(states);
                tasks.push((&blocks[first..=last], own));
                (first, states) = (last + 1, 0);
            }
        }
        (tasks.into_par_iter())
            .map_init(Scratch::default, |scratch, (blocks, own)| self.examine(blocks, own, scratch))
            .reduce(|| false, |left, right| left | right)
    }

    /// What `state` of `block` can do at once, inert moves aside.
    #[inline]
    fn sign(&self, state: StateId, block: u32, draft: &mut Draft) {
        let (graph, block_of) = (self.graph, &self.partition.block_of[..]);
        for step in graph.model.moves_of(state) {
            let target = self.draws.target(step.target, block_of);
            if !(graph.is_silent(step) && target == StateId(block).into()) {
                draft.moves.push(pair(graph.action(step), target.bits()));
            }
        }
        draft.weights.extend(graph.rates(state, block_of));
    }
}
