//! Uniformisation of a chain without choices, with an early stop that is proved.
//!
//! A value is a series in the vectors `u, Pu, PPu, ...`, all non-negative. Once a jump scales every
//! entry by a factor between `a` and `b`, so does every later jump (Collatz and Wielandt), which
//! encloses the rest of the series between two geometric ones.

use super::kernel::Jump;
use super::layers::Layers;
use super::poisson::Poisson;
use super::{Accuracy, Bounds, Task};
use crate::model::StateId;

/// Entries below this count as 0 in ratios; all of them together stay below `TINY`.
const NEGLIGIBLE: f64 = 1e-280;
/// Keeps the jumps aperiodic, so that the ratios converge.
const RATE_MARGIN: f64 = 1.02;

#[derive(Clone, Copy, PartialEq)]
enum Weighting {
    /// The vector is paid when time is up.
    AtTheEnd,
    /// The vector is paid at every jump.
    OnTheWay,
}

impl Weighting {
    fn coefficient(self, poisson: &Poisson, jumps: usize) -> f64 {
        match self {
            Weighting::AtTheEnd => poisson.weight(jumps),
            Weighting::OnTheWay => poisson.beyond(jumps),
        }
    }

    /// The sum of the coefficients after `jumps`, the `j`-th of them times `ratio^j`.
    fn rest(self, poisson: &Poisson, jumps: usize, ratio: f64) -> f64 {
        if ratio <= 0.0 {
            return 0.0;
        }
        let first = poisson.first.max(jumps + 1);
        let flat = (first - jumps - 1) as f64;
        let (logarithm, mut sum) = (ratio.ln(), 0.0);
        if self == Weighting::OnTheWay {
            sum = if ratio == 1.0 {
                flat
            } else {
                ratio * (flat * logarithm).exp_m1() / (ratio - 1.0)
            };
        }
        let mut power = ((flat + 1.0) * logarithm).exp();
        for count in first..=poisson.last() {
            sum += self.coefficient(poisson, count) * power;
            power *= ratio;
        }
        if sum.is_nan() { f64::INFINITY } else { sum }
    }
}

struct Series<'a> {
    layers: &'a Layers,
    task: &'a Task,
    jump: Jump,
    /// For each of the task's times.
    poissons: Vec<Poisson>,
    rate: f64,
    most_jumps: usize,
    /// The vector is a distribution, whose sum a jump keeps, but not its range.
    forwards: bool,
}

/// The bounds of the wanted states, and whether they were finished within `most_jumps`.
pub fn solve(layers: &Layers, task: &Task, most_jumps: f64) -> (Vec<Bounds>, bool) {
    let series = Series::new(layers, task, most_jumps as usize, false);
    let parts: [(Vec<f64>, _); 3] = [
        (layers.system.gain.iter().map(|gain| gain / series.rate).collect(), Weighting::OnTheWay),
        (task.terminal.iter().map(|bounds| bounds.lower).collect(), Weighting::AtTheEnd),
        (task.terminal.iter().map(|bounds| bounds.width()).collect(), Weighting::AtTheEnd),
    ];
    let paid = |vector: &[f64]| vector.iter().any(|&value| value > 0.0);
    let accuracy = task
        .accuracy
        .scaled(1.0 / parts.iter().filter(|(vector, _)| paid(vector)).count().max(1) as f64);
    let (mut sums, mut finished) =
        (vec![Bounds::exact(0.0); task.wanted.len() * series.poissons.len()], true);
    for (part, (vector, weighting)) in
        parts.into_iter().enumerate().filter(|(_, (vector, _))| paid(vector))
    {
        let (terms, in_time) = series.sum(vector, weighting, &sums, accuracy);
        // The last part is the doubt in the terminal values, which only the upper bound bears.
        let counts_below = f64::from(part < 2);
        for (sum, term) in sums.iter_mut().zip(terms) {
            *sum = Bounds {
                lower: sum.lower + counts_below * term.lower,
                upper: sum.upper + term.upper,
            };
        }
        finished &= in_time;
    }
    (sums.into_iter().map(|sum| sum.widened(0.0)).collect(), finished)
}

/// The distribution after the task's time, with the terminal values as the initial one.
pub fn forwards(layers: &Layers, task: &Task) -> Vec<Bounds> {
    let series = Series::new(layers, task, usize::MAX, true);
    let initial = task.terminal.iter().map(|bounds| bounds.lower).collect();
    series
        .sum(
            initial,
            Weighting::AtTheEnd,
            &vec![Bounds::exact(0.0); task.wanted.len()],
            task.accuracy,
        )
        .0
}

impl<'a> Series<'a> {
    fn new(layers: &'a Layers, task: &'a Task, most_jumps: usize, forwards: bool) -> Self {
        let rate = (layers.fastest_exit() * RATE_MARGIN).max(1.0 / task.time);
        Self {
            layers,
            task,
            jump: if forwards { Jump::forwards } else { Jump::backwards }(&layers.system, rate),
            poissons: task.times().map(|time| Poisson::new(rate * time)).collect(),
            rate,
            most_jumps,
            forwards,
        }
    }

    /// `known` is what the other parts of each value add up to.
    fn sum(
        &self,
        mut vector: Vec<f64>,
        weighting: Weighting,
        known: &[Bounds],
        accuracy: Accuracy,
    ) -> (Vec<Bounds>, bool) {
        let wanted = &self.task.wanted;
        let rounding = self.layers.rounding
            + if self.forwards { super::ROUNDOFF * self.jump.longest_row() as f64 } else { 0.0 };
        let conserves = !self.forwards && self.layers.system.leak.iter().all(|&leak| leak == 0.0);
        let states = vector.len();
        vector.resize(self.jump.padded_len(), 0.0);
        let mut previous = vector.clone();
        let mut partial = vec![0.0; known.len()];
        let longest = &self.poissons[self.poissons.len() - 1];
        // A check costs about as much as this many jumps.
        let check_cost =
            (8.0 * (longest.last() - longest.first) as f64 / self.layers.sweep_cost()) as usize + 4;
        let (mut jumps, mut next_check) = (0, 0);
        loop {
            for (poisson, partial) in self.poissons.iter().zip(partial.chunks_mut(wanted.len())) {
                let coefficient = weighting.coefficient(poisson, jumps);
                if coefficient > 0.0 {
                    partial
                        .iter_mut()
                        .zip(wanted)
                        .for_each(|(sum, &state)| *sum += coefficient * vector[state]);
                }
            }
            if jumps >= next_check {
                let ratios = if jumps == 0 {
                    Bounds::up_to(f64::INFINITY)
                } else {
                    ratios(&previous, &vector).widened(rounding)
                };
                let least = if conserves {
                    vector[..states].iter().copied().fold(f64::INFINITY, f64::min)
                } else {
                    0.0
                };
                let greatest =
                    if self.forwards { 1.0 } else { vector.iter().copied().fold(0.0, f64::max) };
                // The bounds at one of the times, and whether more terms would be of use to them.
                let enclose = |time: usize| {
                    let poisson = &self.poissons[time];
                    let [slowest, steady, fastest] = [ratios.lower, 1.0, ratios.upper]
                        .map(|ratio| weighting.rest(poisson, jumps, ratio));
                    let terms = jumps.min(poisson.last());
                    let error =
                        1.01 * (rounding * (terms + 1) as f64 + 2.0 * poisson.rounding(terms));
                    let mut is_narrow = true;
                    let one = |((&state, sum), known): ((&StateId, &f64), &Bounds)| {
                        let lower = sum + (vector[state] * slowest).max(least * steady);
                        let upper = (sum
                            + (vector[state].max(NEGLIGIBLE) * fastest).min(greatest * steady))
                        .max(lower);
                        let (value, most) =
                            (lower + known.lower, (upper + known.lower).min(self.task.ceiling));
                        // Where rounding takes the whole budget, more terms cannot help.
                        let budget = (accuracy.allowed(value) - 1.1 * error * value)
                            .max(0.1 * error * value);
                        is_narrow &= most - value <= 2.0 * budget + super::TINY;
                        Bounds { lower, upper }.widened(error)
                    };
                    let first = time * wanted.len();
                    (
                        wanted
                            .iter()
                            .zip(&partial[first..])
                            .zip(&known[first..])
                            .map(one)
                            .collect::<Vec<_>>(),
                        is_narrow,
                    )
                };
                let times = 0..self.poissons.len();
                let finished =
                    times.clone().rev().all(|time| enclose(time).1) || jumps >= longest.last();
                if finished || jumps >= self.most_jumps {
                    return (times.flat_map(|time| enclose(time).0).collect(), finished);
                }
                let stride = if jumps as f64 > longest.mean {
                    longest.mean.sqrt() as usize
                } else {
                    jumps / 16
                };
                next_check = (jumps + stride.max(check_cost)).min(longest.last());
            }
            std::mem::swap(&mut previous, &mut vector);
            self.jump.apply(&previous, &mut vector);
            jumps += 1;
        }
    }
}

/// The least and the greatest factor by which an entry changed.
fn ratios(before: &[f64], after: &[f64]) -> Bounds {
    let mut ratios = Bounds { lower: 2.0, upper: 0.0 };
    for (&before, &after) in before.iter().zip(after) {
        if before > NEGLIGIBLE {
            ratios.lower = ratios.lower.min(after / before);
        }
        if after > NEGLIGIBLE {
            ratios.upper = ratios.upper.max(after / before);
        }
    }
    Bounds { lower: ratios.lower.min(ratios.upper), upper: ratios.upper }
}
