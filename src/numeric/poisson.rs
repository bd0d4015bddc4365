//! Poisson weights, each with a small relative error, out to where they underflow.

use super::ROUNDOFF;

/// Relative to the mode. The mass beyond is far below [`super::TINY`].
const NEGLIGIBLE: f64 = 1e-290;

pub struct Poisson {
    pub mean: f64,
    /// The first count that has a weight.
    pub first: usize,
    weights: Vec<f64>,
    /// The mass above each count.
    beyond: Vec<f64>,
}

impl Poisson {
    /// Takes memory for about 75 times the root of `mean` numbers.
    pub fn new(mean: f64) -> Self {
        let mode = mean as usize;
        let (mut weights, mut weight, mut first) = (Vec::new(), 1.0, mode);
        while first > 0 && weight > NEGLIGIBLE {
            weight *= first as f64 / mean;
            weights.push(weight);
            first -= 1;
        }
        weights.reverse();
        weight = 1.0;
        while weight > NEGLIGIBLE {
            weights.push(weight);
            weight *= mean / (first + weights.len()) as f64;
        }
        let mut beyond = vec![0.0; weights.len()];
        let mut total = 0.0;
        for (beyond, weight) in beyond.iter_mut().zip(&weights).rev() {
            *beyond = total;
            total += weight;
        }
        weights.iter_mut().chain(&mut beyond).for_each(|weight| *weight /= total);
        Self { mean, first, weights, beyond }
    }

    /// The last count that has a weight.
    pub fn last(&self) -> usize {
        self.first + self.weights.len() - 1
    }

    #[inline]
    pub fn weight(&self, count: usize) -> f64 {
        count
            .checked_sub(self.first)
            .and_then(|offset| self.weights.get(offset))
            .copied()
            .unwrap_or(0.0)
    }

    /// The probability of more than `count`.
    #[inline]
    pub fn beyond(&self, count: usize) -> f64 {
        count
            .checked_sub(self.first)
            .map_or(1.0, |offset| self.beyond.get(offset).copied().unwrap_or(0.0))
    }

    /// The least count beyond which lies at most `mass`.
    pub fn enough(&self, mass: f64) -> usize {
        self.first
            + self.beyond.partition_point(|&beyond| beyond > mass).min(self.weights.len() - 1)
    }

    /// The relative error of the weights up to `count`. The far tail adds too little to the
    /// total for its own rounding to matter.
    pub fn rounding(&self, count: usize) -> f64 {
        let spread = 40.0 * self.mean.sqrt() + 4.0;
        3.0 * ROUNDOFF * (spread + (count as f64 - self.mean).max(0.0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn small_means_match_the_formula() {
        for mean in [0.0, 1e-30, 0.3, 1.0, 7.5, 60.0f64] {
            let poisson = Poisson::new(mean);
            let mut expected = (-mean).exp();
            for count in 0..8 + 2 * mean as usize {
                assert!(
                    (poisson.weight(count) - expected).abs() <= 1e-13 * expected,
                    "{mean} {count}"
                );
                expected *= mean / (count + 1) as f64;
            }
        }
    }

    #[test]
    fn a_billion_jumps_match_stirling_and_ramanujan() {
        let poisson = Poisson::new(1e9);
        let peak = 1.0 / (std::f64::consts::TAU * 1e9).sqrt() * (1.0 - 1.0 / 12e9);
        assert!((poisson.weight(1_000_000_000) / peak - 1.0).abs() < 1e-11);
        assert!((poisson.beyond(1_000_000_000) - (0.5 - 2.0 / 3.0 * peak)).abs() < 1e-11);
    }
}
