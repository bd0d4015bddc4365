//! One range in `--const`.

use crate::decimal::brief;
use crate::diagnostic::Diagnostic;

pub const MOST_POINTS: usize = 100_000;

/// A constant and its values.
pub struct Axis {
    pub name: String,
    pub values: Vec<f64>,
    is_whole: bool,
}

impl Axis {
    /// `None` if `text` is no range.
    pub fn of(name: &str, text: &str) -> Result<Option<Self>, Diagnostic> {
        let is_dotted = text.contains("..");
        if !(is_dotted || text.contains(':')) || text.contains(['(', '[']) {
            return Ok(None);
        }
        let fault = |reason: &str| {
            let error = Diagnostic::error(format!("the range `{name}={text}` {reason}"));
            error.help(
                "Write `first..last` for whole numbers, or `first:step:last`, \
                 as in N=1..8 or mu=0.5:0.25:2.",
            )
        };
        let fields: Vec<_> =
            text.split(if is_dotted { ".." } else { ":" }).map(str::trim).collect();
        let is_whole = fields
            .iter()
            .all(|field| field.parse::<i64>().is_ok_and(|whole| whole.unsigned_abs() <= 1 << 53));
        let numbers: Option<Vec<f64>> = fields
            .iter()
            .map(|field| field.parse().ok().filter(|number: &f64| number.is_finite()))
            .collect();
        let (first, step, last) = match numbers.as_deref() {
            Some(&[_, _]) if is_dotted && !is_whole => return Err(fault("has no step")),
            Some(&[first, last]) => (first, 1.0, last),
            Some(&[first, step, last]) if !is_dotted => (first, step, last),
            _ => return Err(fault("is not two or three plain numbers")),
        };
        let steps = (last - first) / step;
        if step == 0.0 || steps < 0.0 {
            return Err(fault(if step == 0.0 { "has a step of 0" } else { "is empty" }));
        }
        if steps > MOST_POINTS as f64 {
            return Err(too_many(steps.floor() + 1.0));
        }
        let value = |index| decimal_step(first, step, index).unwrap_or(first + index as f64 * step);
        // A step such as a third, rounded up, may just pass the last value.
        let is_within = |value: &f64| (value - last) / step <= 1e-9;
        let values: Vec<_> = (0..=steps.ceil() as usize).map(value).filter(is_within).collect();
        if values.windows(2).any(|pair| pair[0] == pair[1]) {
            return Err(fault("has a step that is too small to change its values"));
        }
        Ok(Some(Self { name: name.to_owned(), values, is_whole }))
    }

    pub fn text(&self, position: usize) -> String {
        let value = self.values[position];
        if self.is_whole { value.to_string() } else { format!("{value:?}") }
    }
}

pub fn too_many(points: f64) -> Diagnostic {
    let points = if points.is_finite() { brief(points, 12) } else { "countless".to_owned() };
    Diagnostic::limit(format!("the sweep has {points} points, and the limit is {MOST_POINTS}"))
        .help("Take longer steps or shorter ranges.")
}

/// `first + index * step` in decimal arithmetic, in which 0.1 + 0.2 is 0.3. `None` if that takes
/// too many digits.
fn decimal_step(first: f64, step: f64, index: usize) -> Option<f64> {
    let split = |value: f64| {
        let text = format!("{value:e}");
        let (digits, power) = text.split_once('e')?;
        let decimals = digits.split_once('.').map_or(0, |(_, decimals)| decimals.len() as i32);
        Some((digits.replace('.', "").parse::<i128>().ok()?, power.parse::<i32>().ok()? - decimals))
    };
    let step = split(step)?;
    let first = if first == 0.0 { (0, step.1) } else { split(first)? };
    let unit = first.1.min(step.1);
    let units = |(digits, power): (i128, i32)| {
        digits.checked_mul(10i128.checked_pow(power.abs_diff(unit))?)
    };
    let sum = units(step)?.checked_mul(index as i128)?.checked_add(units(first)?)?;
    format!("{sum}e{unit}").parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn texts(range: &str) -> String {
        let axis = Axis::of("x", range).unwrap().unwrap();
        (0..axis.values.len()).map(|position| axis.text(position)).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn ranges_give_decimal_values_up_to_their_end() {
        let cases = [
            ("1..3", "1 2 3"),
            ("-1:1", "-1 0 1"),
            ("0.1:0.1:0.3", "0.1 0.2 0.3"),
            ("9:-4:0", "9 5 1"),
            ("-0.3:0.3:0.5", "-0.3 0.0 0.3"),
            ("1e-9:1e-9:2e-9", "1e-9 2e-9"),
            ("1e-20:1:2", "1e-20 1.0 2.0"),
            ("0:1e300:3e300", "0.0 1e300 2e300 3e300"),
            ("1e9:0.1:1000000000.2", "1000000000.0 1000000000.1 1000000000.2"),
            ("3000000000..3000000001", "3000000000 3000000001"),
        ];
        cases.into_iter().for_each(|(range, expected)| assert_eq!(texts(range), expected));
        assert!(
            [
                "3..1",
                "1:0:2",
                "0.5..2",
                "1..N",
                "1:2:3:4",
                "0:1e-9:1",
                "0:nan:1",
                "-1e308:1:1e308",
                "1e17:1:1.00000000000001e17"
            ]
            .iter()
            .all(|range| Axis::of("x", range).is_err())
        );
    }
}
