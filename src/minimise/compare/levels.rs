//! After how many steps two states can be told apart.
//!
//! Round `k` of strong refinement parts the states that differ within `k` steps. The blocks form a
//! tree of logarithmic depth, since a block that splits off has at most half of its parent's
//! states.

use crate::minimise::graph::Graph;
use crate::minimise::refine::Refinement;
use crate::model::StateId;

pub struct Levels {
    block_of: Vec<u32>,
    /// For each block, the round in which it split off, and from which block.
    origins: Vec<(u32, u32)>,
}

impl Levels {
    /// Refines until the two states are apart, if they ever are.
    pub fn until_apart(graph: &Graph, [first, second]: [StateId; 2]) -> Option<Self> {
        let mut refinement = Refinement::new(graph, true);
        let mut origins: Vec<_> = refinement.partition.blocks().map(|block| (0, block)).collect();
        let mut round = 0;
        while refinement.partition.block_of[first] == refinement.partition.block_of[second] {
            round += 1;
            if !refinement.round(|parent, blocks| origins.resize(blocks, (round, parent))) {
                return None;
            }
        }
        Some(Self { block_of: refinement.partition.block_of, origins })
    }

    /// The block that `state` had after round `level`.
    pub fn block(&self, state: StateId, level: u32) -> u32 {
        let mut block = self.block_of[state];
        while self.origins[block as usize].0 > level {
            block = self.origins[block as usize].1;
        }
        block
    }

    /// The round that parted two states: 0 if their signals differ, and the largest number if none
    /// did.
    pub fn between(&self, states: [StateId; 2]) -> u32 {
        let (mut blocks, mut level) = (states.map(|state| self.block_of[state]), u32::MAX);
        while blocks[0] != blocks[1] && level > 0 {
            let younger = usize::from(blocks[1] > blocks[0]);
            (level, blocks[younger]) = self.origins[blocks[younger] as usize];
        }
        level
    }
}
