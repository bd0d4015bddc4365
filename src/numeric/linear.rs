//! The linear equations of one policy, and the choice of a method for them.

use sprs::CsMatI;

use super::System;
use super::elimination::{Factors, Plan};
use super::krylov::Krylov;
use crate::model::{ChoiceId, StateId};

/// Below this size elimination is as quick as iteration, and more accurate.
const ALWAYS_ELIMINATE: usize = 200;
const MOST_ITERATIONS: f64 = 20_000.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Criterion {
    /// The sum of the gains until the process leaks.
    Total,
    /// The gain per unit of time, in a system that does not leak.
    Average,
}

impl Criterion {
    /// How much a choice's surplus falls when the level rises by 1.
    #[inline]
    pub fn border(self, system: &System, state: StateId, choice: ChoiceId) -> f64 {
        match self {
            Self::Total => system.leak[choice],
            Self::Average => f64::from(system.graph.is_timed(state)),
        }
    }
}

/// A correction to a solution. For a total the level adds to every height; for an average it is
/// the average itself, and the heights are the bias.
pub struct Shift {
    pub heights: Vec<f64>,
    pub level: f64,
}

/// A system under one policy.
pub struct Chain {
    pub weights: CsMatI<f64, u32>,
    pub leak: Vec<f64>,
    pub border: Vec<f64>,
    /// A state that is visited often, which makes it a stable point of reference.
    pub anchor: usize,
    /// The chain runs long before it leaks, so its matrix is singular or nearly so.
    pub lingers: bool,
    criterion: Criterion,
}

impl Chain {
    /// For an average, `start` is recurrent and every state can reach it.
    pub fn of(system: &System, policy: &[ChoiceId], criterion: Criterion, start: StateId) -> Self {
        let (graph, size) = (&system.graph, policy.len());
        let (mut starts, mut columns, mut weights) = (
            Vec::with_capacity(size + 1),
            Vec::with_capacity(graph.entries()),
            Vec::with_capacity(graph.entries()),
        );
        starts.push(0);
        for &choice in policy {
            columns.extend(graph.row(choice).iter().map(|entry| entry.target.0));
            weights.extend(graph.row(choice).iter().map(|entry| entry.weight));
            starts.push(columns.len() as u32);
        }
        let mut chain = Self {
            weights: CsMatI::new((size, size), starts, columns, weights),
            leak: policy.iter().map(|&choice| system.leak[choice]).collect(),
            border: graph
                .state_ids()
                .map(|state| criterion.border(system, state, policy[state]))
                .collect(),
            anchor: start.index(),
            lingers: criterion == Criterion::Average,
            criterion,
        };
        if chain.is_closed() || size > ALWAYS_ELIMINATE {
            chain.find_anchor();
        }
        chain
    }

    pub fn size(&self) -> usize {
        self.leak.len()
    }

    /// Few steps for each state, as in a queue with phases.
    fn is_line(&self) -> bool {
        self.weights.nnz() < 3 * self.size()
    }

    pub fn is_closed(&self) -> bool {
        self.criterion == Criterion::Average
    }

    #[inline]
    pub fn row(&self, state: usize) -> impl Iterator<Item = (usize, f64)> + Clone {
        let range = self.weights.indptr().outer_inds_sz(state);
        self.weights.indices()[range.clone()]
            .iter()
            .map(|&target| target as usize)
            .zip(self.weights.data()[range].iter().copied())
    }

    /// Takes the end of a seeded random walk, which lasts while it keeps finding new states.
    fn find_anchor(&mut self) {
        let mut random = fastrand::Rng::with_seed(0);
        let mut seen = vec![false; self.size()];
        let (mut steps, mut found, mut leaked) = (0, 0, 0.0);
        // Only a line takes a long walk to cross.
        let most = 32 + 4 * if self.is_line() { self.size() } else { self.size().min(20_000) };
        while steps < most.min(2000 + 4 * found) {
            let row = self.row(self.anchor);
            let exit: f64 = row.clone().map(|(_, weight)| weight).sum();
            leaked += self.leak[self.anchor] / (exit + self.leak[self.anchor]);
            let mut draw = random.f64() * exit;
            let next = row.into_iter().find(|&(_, weight)| {
                draw -= weight;
                draw <= 0.0
            });
            let Some((next, _)) = next.filter(|_| leaked < 1.0) else { return };
            self.anchor = next;
            found += usize::from(!std::mem::replace(&mut seen[next], true));
            steps += 1;
        }
        self.lingers = true;
    }
}

enum Method {
    Eliminate(Factors),
    Iterate(Krylov),
}

pub struct Solver {
    chain: Chain,
    method: Method,
}

impl Solver {
    /// Iterates on large chains unless told to `eliminate`.
    pub fn new(chain: Chain, eliminate: bool) -> Self {
        let wanted = eliminate || chain.size() <= ALWAYS_ELIMINATE;
        let factors = wanted.then(|| Factors::of(&chain, Plan::of(&chain)?)).flatten();
        let method =
            factors.map_or_else(|| Method::Iterate(Krylov::new(&chain)), Method::Eliminate);
        Self { chain, method }
    }

    pub fn factors(&self) -> Option<&Factors> {
        match &self.method {
            Method::Eliminate(factors) => Some(factors),
            Method::Iterate(_) => None,
        }
    }

    /// A shift that brings each state's `surplus` within its `tolerance` of 0, or shrinks the
    /// surpluses by `reduction`, whichever comes first.
    pub fn solve(&mut self, surplus: &[f64], tolerance: &[f64], reduction: f64) -> Option<Shift> {
        let krylov = match &self.method {
            Method::Eliminate(factors) => return Some(factors.solve(surplus)),
            Method::Iterate(krylov) => krylov,
        };
        let iterate =
            |iterations: f64| krylov.solve(surplus, tolerance, reduction, iterations as usize);
        // Iteration crawls along a line, and elimination fills next to nothing there.
        let patience =
            if self.chain.is_line() { 20.0 } else { 50.0 + (self.chain.size() as f64).sqrt() };
        if let Some(shift) = iterate(patience) {
            return Some(shift);
        }
        // Go on iterating only for as long as elimination would take.
        let plan = Plan::of(&self.chain);
        let per_iteration = 4.0 * (self.chain.weights.nnz() + 4 * self.chain.size()) as f64;
        let affordable =
            plan.as_ref().map_or(MOST_ITERATIONS, |plan| plan.operations / per_iteration);
        if let Some(shift) = (affordable > 4.0 * patience)
            .then(|| iterate(affordable.min(MOST_ITERATIONS)))
            .flatten()
        {
            return Some(shift);
        }
        let factors = Factors::of(&self.chain, plan?)?;
        let shift = factors.solve(surplus);
        self.method = Method::Eliminate(factors);
        Some(shift)
    }
}
