//! BiCGSTAB, preconditioned by an incomplete factorisation that changes only the diagonal.
//!
//! The factors share their entries with the matrix, so a preconditioned product costs no more than
//! a plain one (Eisenstat). The level is one more unknown, which takes out the slowest mode.

use super::linear::{Chain, Shift};
use crate::model::{Entry, Rows, StateId};

pub struct Krylov {
    /// Rows are divided by their pivots.
    lower: Rows<Entry>,
    upper: Rows<Entry>,
    pivots: Vec<f64>,
    /// The diagonal, less the 2 that the two triangular factors hold.
    diagonal: Vec<f64>,
    level: Option<Level>,
}

/// The level is `scale` times the height of the `anchor`.
struct Level {
    anchor: usize,
    scale: f64,
    border: Vec<f64>,
}

impl Krylov {
    pub fn new(chain: &Chain) -> Self {
        let (size, half) = (chain.size(), chain.weights.nnz() * 2 / 3);
        let mut krylov = Self {
            lower: Rows::with_capacity(size, half),
            upper: Rows::with_capacity(size, half),
            pivots: Vec::with_capacity(size),
            diagonal: Vec::with_capacity(size),
            level: None,
        };
        for state in 0..size {
            let (mut exit, mut pivot) = (chain.leak[state], chain.leak[state]);
            for (target, weight) in chain.row(state) {
                let back = (target < state).then(|| {
                    krylov.upper.row(target).iter().find(|entry| entry.target.index() == state)
                });
                exit += weight;
                pivot += weight * (1.0 - back.flatten().map_or(0.0, |entry| entry.weight));
            }
            if chain.lingers && state == chain.anchor || pivot < 1e-14 * exit {
                pivot += exit;
            }
            for (target, weight) in chain.row(state) {
                let half = if target < state { &mut krylov.lower } else { &mut krylov.upper };
                half.push(Entry { target: StateId::new(target), weight: weight / pivot });
            }
            krylov.lower.end_row();
            krylov.upper.end_row();
            krylov.pivots.push(pivot);
            krylov.diagonal.push(exit / pivot - 2.0);
        }
        if chain.lingers {
            let border: Vec<_> = chain
                .border
                .iter()
                .zip(&krylov.pivots)
                .map(|(border, pivot)| border / pivot)
                .collect();
            let (mut response, mut heights) = (border.clone(), vec![0.0; size]);
            krylov.forward(&mut response);
            krylov.backward(&response, &mut heights);
            let typical = if heights[chain.anchor] > 0.0 {
                heights[chain.anchor]
            } else {
                heights.iter().copied().fold(0.0, f64::max)
            };
            krylov.level = Some(Level { anchor: chain.anchor, scale: 1.0 / typical, border });
        }
        krylov
    }

    fn forward(&self, values: &mut [f64]) {
        for (state, row) in self.lower.iter().enumerate() {
            values[state] += dot_row(row, values);
        }
    }

    fn backward(&self, from: &[f64], heights: &mut [f64]) {
        for (state, row) in self.upper.iter().enumerate().rev() {
            heights[state] = from[state] + dot_row(row, heights);
        }
    }

    /// `product` becomes the preconditioned matrix times `vector`.
    fn apply(&self, vector: &[f64], product: &mut [f64], scratch: &mut [f64]) {
        self.backward(vector, product);
        let (level, border) = match &self.level {
            Some(level) => (level.scale * product[level.anchor], &level.border[..]),
            None => (0.0, &self.diagonal[..]),
        };
        for (state, row) in self.lower.iter().enumerate() {
            let own = vector[state] + self.diagonal[state] * product[state] + level * border[state];
            scratch[state] = own + dot_row(row, scratch);
            product[state] += scratch[state];
        }
    }

    /// `None` if the iterations made no headway.
    pub fn solve(
        &self,
        surplus: &[f64],
        tolerance: &[f64],
        reduction: f64,
        iterations: usize,
    ) -> Option<Shift> {
        let size = surplus.len();
        let violations = (0..size).filter(|&state| surplus[state].abs() > tolerance[state]);
        let unit = violations
            .map(|state| surplus[state].abs() / self.pivots[state])
            .fold(f64::MIN_POSITIVE, f64::max);
        // The true residual can be a few times the preconditioned one.
        let aims = (0..size)
            .map(|state| (tolerance[state] / self.pivots[state] / unit / 3.0).max(reduction));
        let weights: Vec<f64> = aims.map(|aim| aim.recip().powi(2)).collect();
        let mut residual: Vec<f64> =
            (0..size).map(|state| surplus[state] / self.pivots[state] / unit).collect();
        self.forward(&mut residual);
        let solution = self.iterate(residual, &weights, iterations)?;
        let mut heights = vec![0.0; size];
        self.backward(&solution, &mut heights);
        heights.iter_mut().for_each(|height| *height *= unit);
        let level = self.level.as_ref().map_or(0.0, |level| level.scale * heights[level.anchor]);
        Some(Shift { heights, level })
    }

    /// Iterates until each squared residual times its weight is at most 1.
    fn iterate(
        &self,
        mut residual: Vec<f64>,
        weights: &[f64],
        iterations: usize,
    ) -> Option<Vec<f64>> {
        let size = residual.len();
        let mut random = fastrand::Rng::with_seed(0);
        let shadow: Vec<f64> = weights.iter().map(|weight| weight.sqrt() * random.f64()).collect();
        let [mut solution, mut image, mut bent, mut scratch] =
            std::array::from_fn(|_| vec![0.0; size]);
        let mut direction = residual.clone();
        let mut overlap = dot(&shadow, &residual);
        let first = largest(&residual, weights);
        let mut worst = first;
        for _ in 0..iterations {
            self.apply(&direction, &mut image, &mut scratch);
            let alpha = overlap / dot(&shadow, &image);
            residual
                .iter_mut()
                .zip(&image)
                .for_each(|(residual, image)| *residual -= alpha * image);
            self.apply(&residual, &mut bent, &mut scratch);
            let omega = stabiliser(&residual, &bent, weights);
            for (((solution, residual), direction), bent) in
                solution.iter_mut().zip(&mut residual).zip(&direction).zip(&bent)
            {
                *solution += alpha * direction + omega * *residual;
                *residual -= omega * bent;
            }
            let previous = std::mem::replace(&mut overlap, dot(&shadow, &residual));
            if !overlap.is_finite() {
                return None;
            }
            worst = largest(&residual, weights);
            if worst <= 1.0 {
                return Some(solution);
            }
            let beta = overlap / previous * alpha / omega;
            for ((direction, residual), image) in direction.iter_mut().zip(&residual).zip(&image) {
                *direction = residual + beta * (*direction - omega * image);
            }
        }
        (worst < first * 1e-6).then_some(solution)
    }
}

#[inline]
fn dot_row(row: &[Entry], values: &[f64]) -> f64 {
    row.iter().fold(0.0, |sum, entry| sum + entry.weight * values[entry.target])
}

/// Folds in independent lanes, which the compiler turns into vector instructions.
#[inline]
fn fold_lanes(
    columns: [&[f64]; 3],
    term: impl Fn(f64, f64, f64) -> f64,
    join: impl Fn(f64, f64) -> f64,
) -> f64 {
    let [(first, first_rest), (second, second_rest), (third, third_rest)] =
        columns.map(<[f64]>::as_chunks::<8>);
    let mut lanes = [0.0; 8];
    for ((first, second), third) in first.iter().zip(second).zip(third) {
        lanes = std::array::from_fn(|lane| {
            join(lanes[lane], term(first[lane], second[lane], third[lane]))
        });
    }
    let rest = (0..first_rest.len())
        .map(|index| term(first_rest[index], second_rest[index], third_rest[index]));
    lanes.into_iter().chain(rest).fold(0.0, join)
}

fn dot(left: &[f64], right: &[f64]) -> f64 {
    fold_lanes([left, right, right], |left, right, _| left * right, |sum, term| sum + term)
}

fn largest(residual: &[f64], weights: &[f64]) -> f64 {
    fold_lanes(
        [residual, weights, weights],
        |residual, weight, _| residual * weight * residual,
        |most, term| if term > most { term } else { most },
    )
}

/// The step that minimises the residual, kept away from 0, where the method would stall
/// (Sleijpen and van der Vorst).
fn stabiliser(residual: &[f64], bent: &[f64], weights: &[f64]) -> f64 {
    let inner = |left, right| {
        fold_lanes(
            [left, right, weights],
            |left, right, weight| left * weight * right,
            |sum, term| sum + term,
        )
    };
    let (mixed, bent_norm, norm) =
        (inner(residual, bent), inner(bent, bent).sqrt(), inner(residual, residual).sqrt());
    if bent_norm == 0.0 || norm == 0.0 {
        return 1.0;
    }
    let cosine = mixed / bent_norm / norm;
    cosine.abs().max(0.7).copysign(cosine) * norm / bent_norm
}
