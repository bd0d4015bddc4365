//! Two-sided confidence intervals.

use statrs::distribution::{ContinuousCDF, Normal};
use statrs::function::factorial::ln_binomial;

/// Unless this many values differ from the least, and as many from the greatest, their spread says
/// too little about the error of their mean.
const FEWEST_DIFFERING: u64 = 30;

/// Enough for a bound of 1e-20 to have all its digits.
const BISECTIONS: usize = 128;

/// The interval of Clopper and Pearson, which never has less than the stated confidence.
pub fn binomial_interval(successes: u64, runs: u64, confidence: f64) -> (f64, f64) {
    let risk = (1.0 - confidence) / 2.0;
    (lower_bound(successes, runs, risk), 1.0 - lower_bound(runs - successes, runs, risk))
}

/// The chance at which `successes` or more have the probability `risk`.
fn lower_bound(successes: u64, runs: u64, risk: f64) -> f64 {
    if successes == 0 {
        return 0.0;
    }
    let (mut low, mut high) = (0.0f64, successes as f64 / runs as f64);
    for _ in 0..BISECTIONS {
        let middle = low.midpoint(high);
        *(if tail(successes, runs, middle) < risk { &mut low } else { &mut high }) = middle;
    }
    low
}

/// The probability of `successes` or more, which is not below their mean, so that the terms fall.
/// The incomplete beta function of statrs ends its series early when there are many runs.
fn tail(successes: u64, runs: u64, chance: f64) -> f64 {
    let logarithm = successes as f64 * chance.ln() + (runs - successes) as f64 * (-chance).ln_1p();
    let mut term = (ln_binomial(runs, successes) + logarithm).exp();
    let mut sum = term;
    for count in successes..runs {
        term *= (runs - count) as f64 / (count + 1) as f64 * chance / (1.0 - chance);
        if term <= sum * f64::EPSILON {
            break;
        }
        sum += term;
    }
    sum
}

/// The mean and the spread of some values, by Welford's recurrence.
#[derive(Default)]
pub struct Sample {
    size: u64,
    mean: f64,
    squared_deviations: f64,
    /// The least value, and the negative of the greatest, each with how often it came.
    extremes: [(f64, u64); 2],
}

impl Sample {
    pub fn add(&mut self, value: f64) {
        self.size += 1;
        let deviation = value - self.mean;
        self.mean += deviation / self.size as f64;
        self.squared_deviations += deviation * (value - self.mean);
        for ((least, times), value) in self.extremes.iter_mut().zip([value, -value]) {
            // A constant reward, summed over other stays, differs by its rounding.
            if *times > 0 && (value - *least).abs() <= 1e-12 * least.abs() {
                *times += 1;
            } else if *times == 0 || value < *least {
                (*least, *times) = (value, 1);
            }
        }
    }

    pub fn size(&self) -> u64 {
        self.size
    }

    pub fn mean(&self) -> f64 {
        self.mean
    }

    pub fn is_finite(&self) -> bool {
        self.squared_deviations.is_finite()
    }

    /// By the central limit theorem, so that its confidence is approximate.
    pub fn normal_interval(&self, confidence: f64) -> Option<(f64, f64)> {
        let is_varied =
            self.extremes.iter().all(|(_, times)| self.size - times >= FEWEST_DIFFERING);
        let size = self.size as f64;
        let error = (self.squared_deviations / (size - 1.0) / size).sqrt();
        let radius = -error * Normal::standard().inverse_cdf((1.0 - confidence) / 2.0);
        is_varied.then_some((self.mean - radius, self.mean + radius))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[track_caller]
    fn assert_near(found: (f64, f64), expected: (f64, f64), slack: f64) {
        let error = (found.0 - expected.0).abs().max((found.1 - expected.1).abs());
        assert!(error <= slack, "{found:?}, not {expected:?}");
    }

    #[test]
    fn binomial_intervals_match_closed_forms_and_tables() {
        let root = 0.025f64.powf(1e-3);
        assert_near(binomial_interval(0, 1000, 0.95), (0.0, 1.0 - root), 1e-12);
        assert_near(binomial_interval(1000, 1000, 0.95), (root, 1.0), 1e-12);
        assert_near(binomial_interval(1, 2, 0.9), (1.0 - 0.95f64.sqrt(), 0.95f64.sqrt()), 1e-12);
        // Newcombe, Statistics in Medicine 17 (1998), table I.
        assert_near(binomial_interval(81, 263, 0.95), (0.2527, 0.3676), 5e-5);
        // The normal limit, with half a run for continuity.
        let radius = 1.959964 * 0.5e-4 + 0.5e-8;
        assert_near(
            binomial_interval(50_000_000, 100_000_000, 0.95),
            (0.5 - radius, 0.5 + radius),
            1e-9,
        );
    }

    #[test]
    fn a_normal_interval_needs_values_that_differ() {
        let sample = |ones: u32| {
            let mut sample = Sample::default();
            (0..100).for_each(|at| sample.add(f64::from(at < ones)));
            sample.normal_interval(0.95)
        };
        let radius = 1.959964 * (0.25f64 / 99.0).sqrt();
        assert_near(sample(50).unwrap(), (0.5 - radius, 0.5 + radius), 1e-7);
        assert_eq!([0, 5, 95, 100].map(sample), [None; 4]);
    }
}
