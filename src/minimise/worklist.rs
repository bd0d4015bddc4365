//! Decides which states are dirty, and which blocks the next round examines.
//!
//! Either all of a block is dirty, or exactly the states that lead, possibly after inert moves, into
//! a block that has moved since it was examined. No clean state does, so the two kinds can be parted
//! without looking at the clean ones. Nothing here depends on the order of states.

use fixedbitset::FixedBitSet;

use super::graph::Graph;
use super::partition::Partition;
use crate::model::{Outcome, Rows, StateId};

/// When one in this many states has moved, signing all is cheaper than finding predecessors.
const CROWD: usize = 4;

#[derive(Default)]
pub struct Worklist {
    pub may_postpone: bool,
    pending: Vec<u32>,
    /// Dirty blocks that wait until nothing else is left.
    postponed: Vec<u32>,
    /// Blocks in which few changes caused much work: they hold states with very many steps, or long
    /// inert paths. Examining one after each step of a long chain would take quadratic time.
    is_costly: FixedBitSet,
    /// Built on first use, which many models never come to.
    predecessors: Option<Predecessors>,
    touched: Vec<StateId>,
    /// The states of `touched`, and some that are alone in their block.
    is_ignored: FixedBitSet,
}

impl Worklist {
    pub fn new(partition: &mut Partition) -> Self {
        let states = partition.block_of.len();
        let mut worklist = Self {
            may_postpone: true,
            is_costly: FixedBitSet::with_capacity(states),
            is_ignored: FixedBitSet::with_capacity(states),
            ..Self::default()
        };
        worklist.mark_blocks(partition.blocks(), partition);
        worklist
    }

    /// Sets `round` to the blocks to examine next, which are none once the partition is stable.
    pub fn next_round(&mut self, graph: &Graph, partition: &mut Partition, round: &mut Vec<u32>) {
        round.clear();
        let queue = if self.pending.is_empty() { &mut self.postponed } else { &mut self.pending };
        std::mem::swap(round, queue);
        let Some(predecessors) = &self.predecessors else { return };
        for &block in round.iter() {
            let causes = partition.dirty(block).len();
            if causes < partition.members(block).len() && graph.branching {
                predecessors.mark_inert(graph, partition, block);
            }
            let work: usize = partition.dirty(block).iter().map(|&state| graph.degree(state)).sum();
            self.is_costly.set(block as usize, work > 256 + 64 * causes);
        }
    }

    /// Marks the states whose signatures change with the blocks that have `moved`.
    pub fn follow(&mut self, graph: &Graph, partition: &mut Partition, moved: &[u32]) {
        let count: usize = moved.iter().map(|&block| partition.members(block).len()).sum();
        if count == 0 {
            return;
        }
        if count * CROWD >= partition.accompanied() {
            return self.mark_blocks(partition.blocks(), partition);
        }
        if graph.branching {
            // Their silent moves may have stopped being inert.
            self.mark_blocks(moved.iter().copied(), partition);
        }
        let predecessors =
            self.predecessors.get_or_insert_with(|| Predecessors::new(graph, partition));
        // Copying first lets the processor wait for many rows at once.
        self.touched.clear();
        for &block in moved {
            for &state in partition.members(block) {
                self.touched.extend_from_slice(predecessors.of(state));
            }
        }
        self.touched.retain(|source| !self.is_ignored.put(source.index()));
        // Signing then reads the model from front to back.
        self.touched.sort_unstable();
        for index in 0..self.touched.len() {
            let state = self.touched[index];
            if !partition.is_alone(state) {
                self.is_ignored.remove(state.index());
                if partition.mark(state) {
                    self.enqueue(partition.block_of[state.index()]);
                }
            }
        }
    }

    fn mark_blocks(&mut self, blocks: impl Iterator<Item = u32>, partition: &mut Partition) {
        blocks.filter(|&block| partition.mark_all(block)).for_each(|block| self.enqueue(block));
    }

    #[inline]
    fn enqueue(&mut self, block: u32) {
        let is_costly = self.may_postpone && self.is_costly.contains(block as usize);
        if is_costly { &mut self.postponed } else { &mut self.pending }.push(block);
    }
}

/// The sources of the steps into each state, but for those that are alone in their block.
struct Predecessors {
    /// Two rows for each state: the sources of its silent moves, and those of all other steps.
    rows: Rows<StateId>,
}

impl Predecessors {
    fn new(graph: &Graph, partition: &Partition) -> Self {
        let model = graph.model;
        let sources: Vec<_> =
            model.state_ids().filter(|&state| !partition.is_alone(state)).collect();
        let row = |target: StateId, is_silent: bool| 2 * target.index() + usize::from(!is_silent);
        let moves = sources
            .iter()
            .flat_map(|&source| model.moves_of(source).iter().map(move |step| (source, step)));
        let sure = moves.clone().filter_map(|(source, step)| match step.target.outcome() {
            Outcome::State(target) => Some((row(target, graph.is_silent(step)), source)),
            Outcome::Draw(_) => None,
        });
        let drawn = moves.take(if graph.has_draws() { usize::MAX } else { 0 }).flat_map(
            |(source, step)| {
                let branches = match step.target.outcome() {
                    Outcome::State(_) => &[],
                    Outcome::Draw(draw) => model.draws.row(draw.index()),
                };
                branches
                    .iter()
                    .map(move |branch| (row(branch.target, graph.is_silent(step)), source))
            },
        );
        let delays = sources.iter().flat_map(|&source| {
            graph.delays(source).iter().map(move |delay| (row(delay.target, false), source))
        });
        Self { rows: Rows::grouped(2 * model.states(), sure.chain(drawn).chain(delays)) }
    }

    #[inline]
    fn of(&self, state: StateId) -> &[StateId] {
        let [silent, other] = [0, 1].map(|kind| self.rows.range(2 * state.index() + kind));
        &self.rows.items()[silent.start..other.end]
    }

    /// Marks the states of `block` that reach a dirty one by inert moves.
    fn mark_inert(&self, graph: &Graph, partition: &mut Partition, block: u32) {
        let mut next = 0;
        while let Some(&state) = partition.dirty(block).get(next) {
            next += 1;
            for &source in self.rows.row(2 * state.index()) {
                let block_of = &partition.block_of;
                // A draw is inert only if its other branches stay in the block too.
                let is_inert = || {
                    (graph.inert_moves(source, block_of))
                        .any(|step| graph.model.branches(step.target).any(|to| to.target == state))
                };
                if block_of[source.index()] == block
                    && partition.dirty_index(block, source).is_none()
                    && (!graph.has_draws() || is_inert())
                {
                    partition.mark(source);
                }
            }
        }
    }
}
