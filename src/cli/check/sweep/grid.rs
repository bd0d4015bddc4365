//! The ranges in `--const`, and the points that they span.

use crate::diagnostic::Diagnostic;

const MOST_POINTS: usize = 100_000;

/// A constant and its values.
pub struct Axis {
    pub name: String,
    pub values: Vec<f64>,
    is_whole: bool,
}

/// A position on each axis.
pub type Point = Vec<usize>;

pub struct Grid {
    pub axes: Vec<Axis>,
    fixed: Vec<(String, String)>,
}

/// The `number`-th of so many shares, from 1.
#[derive(Clone, Copy)]
pub struct Shard {
    number: usize,
    of: usize,
}

pub fn shard(text: &str) -> Result<Shard, &'static str> {
    let numbers = text
        .split_once('/')
        .and_then(|(number, of)| number.trim().parse().ok().zip(of.trim().parse().ok()));
    let shard = numbers
        .map(|(number, of)| Shard { number, of })
        .filter(|shard| (1..=shard.of).contains(&shard.number));
    shard.ok_or("expected a share and the number of shares, counted from 1, such as 3/16")
}

impl Axis {
    /// `None` if `text` is no range.
    fn of(name: &str, text: &str) -> Result<Option<Self>, Diagnostic> {
        let is_dotted = text.contains("..");
        if !(is_dotted || text.contains(':')) || text.contains(['(', '[']) {
            return Ok(None);
        }
        let fault = |reason: &str| {
            let error = Diagnostic::error(format!("the range `{name}={text}` {reason}"));
            error.help("Write `first..last` for whole numbers, or `first:step:last`, as in N=1..8 or mu=0.5:0.25:2.")
        };
        let fields: Vec<_> =
            text.split(if is_dotted { ".." } else { ":" }).map(str::trim).collect();
        let is_whole = fields.iter().all(|field| field.parse::<i32>().is_ok());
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
        // A last value that rounding has just missed still counts.
        let steps = ((last - first) / step + 1e-9).floor();
        if step == 0.0 || steps < 0.0 {
            return Err(fault(if step == 0.0 { "has a step of 0" } else { "is empty" }));
        }
        if steps >= MOST_POINTS as f64 {
            return Err(too_many(steps + 1.0));
        }
        // Decimal steps give decimal values: 0.1 + 0.2 is 0.3.
        let decimals =
            (13.0 - first.abs().max(last.abs()).max(step.abs()).log10()).max(0.0) as usize;
        let value = |index: usize| {
            format!("{:.decimals$}", first + index as f64 * step).parse().unwrap_or(first) + 0.0
        };
        Ok(Some(Self {
            name: name.to_owned(),
            values: (0..=steps as usize).map(value).collect(),
            is_whole,
        }))
    }

    pub fn text(&self, position: usize) -> String {
        let value = self.values[position];
        if self.is_whole { value.to_string() } else { format!("{value:?}") }
    }
}

fn too_many(points: f64) -> Diagnostic {
    Diagnostic::limit(format!("the sweep has {points:.0} points, and the limit is {MOST_POINTS}"))
        .help("Take longer steps or shorter ranges.")
}

impl Grid {
    pub fn new(constants: Vec<(String, String)>) -> Result<Self, Diagnostic> {
        let mut grid = Self { axes: Vec::new(), fixed: Vec::new() };
        for (name, text) in constants {
            match Axis::of(&name, &text)? {
                Some(axis) => grid.axes.push(axis),
                None => grid.fixed.push((name, text)),
            }
        }
        let points: f64 = grid.axes.iter().map(|axis| axis.values.len() as f64).product();
        if points > MOST_POINTS as f64 { Err(too_many(points)) } else { Ok(grid) }
    }

    /// The names and values of the swept constants.
    pub fn swept(&self, point: &[usize]) -> impl Iterator<Item = (String, String)> {
        self.axes
            .iter()
            .zip(point)
            .map(|(axis, &position)| (axis.name.clone(), axis.text(position)))
    }

    pub fn constants(&self, point: &[usize]) -> Vec<(String, String)> {
        self.fixed.iter().cloned().chain(self.swept(point)).collect()
    }

    /// Whether the text of another `--const` names `axis`.
    pub fn is_mentioned(&self, axis: &Axis) -> bool {
        self.fixed.iter().any(|(_, text)| {
            text.split(|letter: char| !letter.is_alphanumeric() && letter != '_')
                .any(|word| word == axis.name)
        })
    }

    /// The points, with the last axis changing fastest.
    pub fn points(&self) -> Vec<Point> {
        let extend = |points: Vec<Point>, axis: &Axis| {
            points
                .iter()
                .flat_map(|point| {
                    (0..axis.values.len()).map(|position| [&point[..], &[position]].concat())
                })
                .collect()
        };
        self.axes.iter().fold(vec![Vec::new()], extend)
    }

    /// The points of a shard, in groups that agree on every axis that `shapes_model`.
    pub fn groups(&self, shapes_model: &[bool], shard: Option<Shard>) -> Vec<Vec<Point>> {
        let groups = grouped(self.points(), shapes_model);
        let Shard { number, of } = shard.unwrap_or(Shard { number: 1, of: 1 });
        if groups.len() >= of {
            return groups.into_iter().skip(number - 1).step_by(of).collect();
        }
        grouped(groups.into_iter().flatten().skip(number - 1).step_by(of).collect(), shapes_model)
    }
}

/// Gathers the points that agree on the axes that are `shared`.
pub fn grouped(points: Vec<Point>, shared: &[bool]) -> Vec<Vec<Point>> {
    let mut groups: indexmap::IndexMap<Point, Vec<Point>> = indexmap::IndexMap::new();
    for point in points {
        groups
            .entry(
                point
                    .iter()
                    .zip(shared)
                    .map(|(&position, &is_shared)| position * usize::from(is_shared))
                    .collect(),
            )
            .or_default()
            .push(point);
    }
    groups.into_values().collect()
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
        ];
        cases.into_iter().for_each(|(range, expected)| assert_eq!(texts(range), expected));
        assert!(
            ["3..1", "1:0:2", "0.5..2", "1..N", "1:2:3:4", "0:1e-9:1"]
                .iter()
                .all(|range| Axis::of("x", range).is_err())
        );
    }
}
