//! A partition of the states that splits a block in time proportional to its dirty states.

use std::ops::Range;

use hashbrown::DefaultHashBuilder;
use indexmap::IndexSet;

use crate::model::{Model, Rows, StateId};

/// A range of [`Partition::members`], with the dirty states at its front.
#[derive(Clone, Copy)]
struct Block {
    start: u32,
    clean: u32,
    end: u32,
}

impl Block {
    fn new(members: Range<usize>) -> Self {
        Self { start: members.start as u32, clean: members.start as u32, end: members.end as u32 }
    }
}

pub struct Partition {
    pub block_of: Vec<u32>,
    members: Vec<StateId>,
    /// Where each state stands in `members`.
    position: Vec<u32>,
    blocks: Vec<Block>,
    /// The number of states that are alone in their block.
    singletons: usize,
    /// Scratch space of `split`.
    ends: Vec<usize>,
    unsorted: Vec<StateId>,
}

impl Partition {
    /// One block for each valuation that is shown.
    pub fn by_signals(model: &Model) -> Self {
        // The parts of a system show few of the many valuations that they share.
        let mut shown = IndexSet::with_hasher(DefaultHashBuilder::default());
        let block_of: Vec<u32> =
            model.shown.iter().map(|id| shown.insert_full(id).0 as u32).collect();
        let blocks = block_of.iter().map(|&block| block as usize);
        let groups = Rows::grouped(shown.len(), blocks.zip(model.state_ids()));
        let mut partition = Self {
            block_of,
            members: groups.items().to_vec(),
            position: vec![0; model.states()],
            blocks: Vec::new(),
            singletons: 0,
            ends: Vec::new(),
            unsorted: Vec::new(),
        };
        for (state, position) in partition.members.iter().zip(0..) {
            partition.position[state.index()] = position;
        }
        for members in (0..groups.len()).map(|row| groups.range(row)) {
            partition.singletons += usize::from(members.len() == 1);
            partition.blocks.push(Block::new(members));
        }
        partition
    }

    pub fn blocks(&self) -> Range<u32> {
        0..self.blocks.len() as u32
    }

    /// The number of states that share their block with another.
    pub fn accompanied(&self) -> usize {
        self.members.len() - self.singletons
    }

    #[inline]
    pub fn members(&self, block: u32) -> &[StateId] {
        let Block { start, end, .. } = self.blocks[block as usize];
        &self.members[start as usize..end as usize]
    }

    #[inline]
    pub fn is_alone(&self, state: StateId) -> bool {
        self.members(self.block_of[state.index()]).len() == 1
    }

    #[inline]
    pub fn dirty(&self, block: u32) -> &[StateId] {
        let Block { start, clean, .. } = self.blocks[block as usize];
        &self.members[start as usize..clean as usize]
    }

    /// Where `state`, a member of `block`, stands among the dirty ones.
    #[inline]
    pub fn dirty_index(&self, block: u32, state: StateId) -> Option<u32> {
        let Block { start, clean, .. } = self.blocks[block as usize];
        let position = self.position[state.index()];
        (position < clean).then(|| position - start)
    }

    /// Makes `state` dirty. Returns whether it is the first in its block.
    #[inline]
    pub fn mark(&mut self, state: StateId) -> bool {
        let block = &mut self.blocks[self.block_of[state.index()] as usize];
        let (from, to) = (self.position[state.index()], block.clean);
        if from < to {
            return false;
        }
        block.clean += 1;
        self.position.swap(state.index(), self.members[to as usize].index());
        self.members.swap(from as usize, to as usize);
        to == block.start
    }

    /// Makes all of `block` dirty, unless it cannot split. Returns whether it was clean and is not.
    #[inline]
    pub fn mark_all(&mut self, block: u32) -> bool {
        let block = &mut self.blocks[block as usize];
        block.end - block.start > 1 && std::mem::replace(&mut block.clean, block.end) == block.start
    }

    /// Splits `block` into its clean states and one part for each number in `parts`, which has an
    /// entry for each dirty state. Every part is clean afterwards.
    ///
    /// Adds to `moved` each resulting block but the one that is larger than all others. A state
    /// thus moves only when its block halves, and no tie is settled by the order of states.
    pub fn split(&mut self, block: u32, parts: &[u32], moved: &mut Vec<u32>) {
        let Block { start, clean, end } = self.blocks[block as usize];
        let (start, clean, end) = (start as usize, clean as usize, end as usize);
        let mut ends = std::mem::take(&mut self.ends);
        ends.clear();
        if parts.iter().all(|&part| part == parts[0]) {
            ends.push(clean);
        } else {
            self.sort_dirty(start, parts, &mut ends);
        }
        ends.push(end);
        let ranges = ends.iter().scan(start, |from, &to| Some(std::mem::replace(from, to)..to));
        let ranges = ranges.filter(|range| !range.is_empty());
        let largest = ranges.clone().max_by_key(Range::len).unwrap_or(start..end);
        let mut is_tied = false;
        for range in ranges {
            self.singletons += usize::from(range.len() == 1);
            if range != largest {
                is_tied |= range.len() == largest.len();
                moved.push(self.add_block(range));
            }
        }
        self.blocks[block as usize] = Block::new(largest);
        moved.extend(is_tied.then_some(block));
        self.ends = ends;
    }

    /// Sorts the members from `start` on by `parts`, and tells where each part ends.
    fn sort_dirty(&mut self, start: usize, parts: &[u32], ends: &mut Vec<usize>) {
        ends.resize(parts.iter().max().map_or(0, |&last| last as usize + 1), 0);
        parts.iter().for_each(|&part| ends[part as usize] += 1);
        ends.iter_mut().fold(start, |from, slot| from + std::mem::replace(slot, from));
        self.unsorted.clear();
        self.unsorted.extend_from_slice(&self.members[start..][..parts.len()]);
        for (&state, &part) in self.unsorted.iter().zip(parts) {
            let position = &mut ends[part as usize];
            self.members[*position] = state;
            self.position[state.index()] = *position as u32;
            *position += 1;
        }
    }

    #[inline]
    fn add_block(&mut self, members: Range<usize>) -> u32 {
        let block = self.blocks.len() as u32;
        self.members[members.clone()].iter().for_each(|state| self.block_of[state.index()] = block);
        self.blocks.push(Block::new(members));
        block
    }
}
