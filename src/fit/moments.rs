//! Matches three moments by two Erlang distributions of one order (Johnson and Taaffe).

use super::{Branch, HyperErlang, check_time};
use crate::decimal::brief;
use crate::diagnostic::Diagnostic;

const HIGHEST_ORDER: u32 = 10_000;
/// An order that only just suffices gives one branch an absurdly small probability or mean.
const MARGIN: f64 = 1e-5;
const ROUNDING: f64 = 1e-12;

/// Refuses moments that would take too many phases, or a branch too rare to compute with.
pub fn check_moments(mean: f64, scv: f64) -> Result<(), Diagnostic> {
    if !(1e-5..=1e12).contains(&scv) {
        let error =
            Diagnostic::limit("the squared coefficient of variation may be from 1e-5 to 1e12");
        return Err(error.help("For a time that hardly varies, use `Fixed(time, phases)`."));
    }
    check_time(mean)
}

/// `third` is the mean of the cube. Takes the lowest order that will do.
pub fn three_moments(mean: f64, scv: f64, third: f64) -> Result<HyperErlang, Diagnostic> {
    // In units of the mean.
    let (second, cubed) = (1.0 + scv, third / mean.powi(3));
    if cubed <= second * second {
        let least = brief(second * second * mean.powi(3), 12);
        let error = Diagnostic::error("no time has these three moments");
        return Err(error.help(format!(
            "With this mean and spread, the mean of the cube must be above {least}."
        )));
    }
    if cubed > 1e50 {
        let title = "the third moment may be at most 1e50 times the cube of the mean";
        return Err(Diagnostic::limit(title).help("Give a smaller one, or leave it out."));
    }
    for phases in 1..=HIGHEST_ORDER {
        // Dividing out the Erlang's own moments leaves those of its mean, which takes two values.
        let order = f64::from(phases);
        let square = second * order / (order + 1.0);
        let cube = cubed * order * order / ((order + 1.0) * (order + 2.0));
        let branch =
            |probability, scale: f64| Branch { probability, phases, rate: order / (scale * mean) };
        if (square - 1.0).abs() < ROUNDING && (cube - 1.0).abs() < ROUNDING {
            return Ok(HyperErlang(vec![branch(1.0, 1.0)]));
        }
        if square > 1.0 + MARGIN && cube > square * square * (1.0 + MARGIN) {
            let (sum, product) =
                ((cube - square) / (square - 1.0), (cube - square * square) / (square - 1.0));
            let long = (sum + (sum * sum - 4.0 * product).sqrt()) / 2.0;
            let short = product / long;
            let rare = (square - 1.0) / ((long - 1.0).powi(2) + square - 1.0);
            return Ok(HyperErlang(vec![branch(1.0 - rare, short), branch(rare, long)]));
        }
    }
    let error =
        Diagnostic::limit(format!("these moments need more than {} phases", 2 * HIGHEST_ORDER));
    Err(error.help("Give a larger spread or third moment, or leave the third out."))
}
