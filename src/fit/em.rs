//! Expectation maximisation over hyper-Erlang distributions (Thuemmler, Buchholz and Telek).
//!
//! Each way to share the phases among branches is tried briefly, and the likeliest go on.

use rayon::prelude::*;

use super::{Branch, HyperErlang};

pub const MOST_PHASES: u32 = 1000;
/// Phases are shared out in at most this many equal lots.
const MOST_LOTS: u32 = 12;
/// The iterations of each round, and how many candidates outlast it.
const ROUNDS: [(usize, usize); 3] = [(30, 32), (200, 6), (2000, 1)];
/// A branch that is less likely than this is dropped.
const NEGLIGIBLE: f64 = 1e-9;

/// A cell of times, with their mean and the mean of their logarithms.
#[derive(Clone, Copy)]
pub struct Point {
    pub time: f64,
    pub log_time: f64,
    pub weight: f64,
}

/// The `points` are in rising order.
pub fn fit(points: &[Point], phases: u32) -> HyperErlang {
    let mut candidates: Vec<_> =
        shapes(phases).iter().map(|shape| (0.0, start(points, shape))).collect();
    for (iterations, survivors) in ROUNDS {
        candidates
            .par_iter_mut()
            .for_each(|(likelihood, branches)| *likelihood = iterate(points, branches, iterations));
        candidates.sort_by(|left, right| right.0.total_cmp(&left.0));
        candidates.truncate(survivors);
    }
    HyperErlang(candidates.swap_remove(0).1)
}

/// The phases of each branch, in rising and in falling order.
fn shapes(phases: u32) -> Vec<Vec<u32>> {
    let mut shapes: Vec<_> = (1..phases).map(|fewer| vec![fewer]).collect();
    // Many phases suit a narrow peak, and few a wide spread.
    for total in
        indexmap::IndexSet::from([phases, phases.min(MOST_LOTS), phases.min(3 * MOST_LOTS)])
    {
        let lots = total.min(MOST_LOTS);
        let mut partial = vec![(Vec::new(), lots)];
        while let Some((parts, left)) = partial.pop() {
            let largest = parts.last().map_or(left, |&last: &u32| last.min(left));
            partial.extend((1..=largest).map(|part| ([&parts[..], &[part]].concat(), left - part)));
            if left == 0 {
                let falling: Vec<_> = parts.iter().map(|part| part * total / lots).collect();
                shapes.extend([falling.iter().rev().copied().collect(), falling]);
            }
        }
    }
    shapes.dedup();
    shapes
}

/// Gives each branch an equal share of the times, the shortest to the first.
fn start(points: &[Point], shape: &[u32]) -> Vec<Branch> {
    let total: f64 = points.iter().map(|point| point.weight).sum();
    let branch = |(rank, &phases): (usize, &u32)| {
        let mut left = total * (rank as f64 + 0.5) / shape.len() as f64;
        let passed = points.iter().take_while(|point| {
            left -= point.weight;
            left > 0.0
        });
        let typical = points[passed.count().min(points.len() - 1)].time;
        Branch {
            probability: (shape.len() as f64).recip(),
            phases,
            rate: f64::from(phases) / typical,
        }
    };
    shape.iter().enumerate().map(branch).collect()
}

/// Returns the logarithm of the likelihood.
fn iterate(points: &[Point], branches: &mut Vec<Branch>, iterations: usize) -> f64 {
    let total: f64 = points.iter().map(|point| point.weight).sum();
    let mut best = f64::NEG_INFINITY;
    for _ in 0..iterations {
        let scales: Vec<_> = branches.iter().map(|branch| branch.log_scale()).collect();
        let [mut shares, mut masses, mut times] = [(); 3].map(|()| vec![0.0; branches.len()]);
        let mut likelihood = 0.0;
        for point in points {
            for ((share, branch), scale) in shares.iter_mut().zip(&*branches).zip(&scales) {
                *share = scale + f64::from(branch.phases - 1) * point.log_time
                    - branch.rate * point.time;
            }
            let greatest = shares.iter().copied().fold(f64::NEG_INFINITY, f64::max);
            shares.iter_mut().for_each(|share| *share = (*share - greatest).exp());
            let sum: f64 = shares.iter().sum();
            likelihood += point.weight * (greatest + sum.ln());
            for ((share, mass), time) in shares.iter().zip(&mut masses).zip(&mut times) {
                *mass += point.weight * share / sum;
                *time += point.weight * share / sum * point.time;
            }
        }
        for ((branch, mass), time) in branches.iter_mut().zip(masses).zip(times) {
            (branch.probability, branch.rate) =
                (mass / total, f64::from(branch.phases) * mass / time);
        }
        branches.retain(|branch| branch.probability >= NEGLIGIBLE);
        if likelihood - std::mem::replace(&mut best, likelihood) < 1e-11 {
            break;
        }
    }
    // Of two fits that are equally likely, the one with fewer branches is the better.
    best - 1e-6 * branches.len() as f64
}
