//! Repeated squaring, for a small chain with a horizon of very many jumps.
//!
//! Each squaring doubles the relative error, so the arithmetic has twice the digits of a double.

use twofloat::TwoFloat;

use super::layers::Layers;
use super::{Bounds, Task};

const LARGEST: usize = 400;
/// With at most one jump expected, the mass beyond so many jumps underflows.
const TERMS: u32 = 165;
/// A bound on the relative error of one operation on non-negative pairs of doubles.
const PAIR_ROUNDOFF: f64 = 1e-31;

type Matrix = Vec<Vec<TwoFloat>>;

/// In multiplications of plain doubles; infinite for a chain that is too large.
pub fn cost(layers: &Layers, time: f64) -> f64 {
    let size = (layers.timed.len() + 1) as f64;
    let squarings = (layers.fastest_exit() * time).log2().max(0.0);
    if layers.timed.len() > LARGEST {
        f64::INFINITY
    } else {
        20.0 * size * (squarings * size * size + f64::from(TERMS) * layers.sweep_cost())
    }
}

pub fn solve(layers: &Layers, task: &Task) -> Vec<Bounds> {
    let (system, size) = (&layers.system, layers.timed.len());
    // Powers of two divide without rounding.
    let rate = (layers.fastest_exit() * 1.01).max(1.0 / task.time).log2().ceil().exp2();
    let squarings = (rate * task.time).log2().ceil().max(0.0);
    let mean = rate * task.time / squarings.exp2();

    // The last state stands for the constant 1, which the gains multiply.
    let mut jump = identity(size + 1);
    for state in system.graph.state_ids() {
        let (choice, row) = (system.graph.first(state), &mut jump[state]);
        for entry in system.graph.row(choice) {
            row[entry.target] += entry.weight / rate;
            row[state] -= entry.weight / rate;
        }
        row[state] -= system.leak[choice] / rate;
        row[size] += system.gain[choice] / rate;
    }
    // Horner's rule for the exponential series; the last state's entry is then the sum of the
    // weights.
    let mut power = identity(size + 1);
    for term in (1..=TERMS).rev() {
        power = product(&jump, &power);
        let factor = TwoFloat::from(mean) / f64::from(term);
        power.iter_mut().flatten().for_each(|entry| *entry *= factor);
        (0..=size).for_each(|state| power[state][state] += 1.0);
    }
    let rough = 1.0 / power[size][size].hi();
    let reciprocal = (2.0 - power[size][size] * rough) * rough;
    power.iter_mut().flatten().for_each(|entry| *entry *= reciprocal);
    for _ in 0..squarings as u32 {
        power = product(&power, &power);
    }

    let operations = (size + 8) as f64;
    let error = squarings.exp2() * f64::from(TERMS) * operations * PAIR_ROUNDOFF
        + operations * f64::EPSILON
        + layers.rounding;
    let value = |row: &[TwoFloat], side: fn(&Bounds) -> f64| {
        row.iter()
            .zip(&task.terminal)
            .fold(row[size].hi(), |sum, (entry, terminal)| sum + entry.hi() * side(terminal))
    };
    let enclose = |row: &[TwoFloat]| Bounds {
        lower: value(row, |bounds| bounds.lower),
        upper: value(row, |bounds| bounds.upper),
    };
    task.wanted.iter().map(|&state| enclose(&power[state]).widened(error)).collect()
}

fn identity(size: usize) -> Matrix {
    (0..size)
        .map(|row| (0..size).map(|column| TwoFloat::from(f64::from(row == column))).collect())
        .collect()
}

fn product(left: &Matrix, right: &Matrix) -> Matrix {
    let combine = |row: &Vec<TwoFloat>| {
        let mut sums = vec![TwoFloat::from(0.0); row.len()];
        for (&factor, other) in row.iter().zip(right).filter(|(factor, _)| factor.hi() != 0.0) {
            sums.iter_mut().zip(other).for_each(|(sum, &entry)| *sum += factor * entry);
        }
        sums
    };
    left.iter().map(combine).collect()
}
