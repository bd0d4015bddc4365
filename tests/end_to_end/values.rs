//! Holds imcl's bounds against the values in `values.txt`.

use serde_json::Value;

use crate::{files_in, imcl, read};

/// Relative; the reference values are no better than this.
const REFERENCE_ERROR: f64 = 1e-9;
const PRECISION: f64 = 1e-6;

/// Runs each case with `options`. The limits on sizes hold only without any.
fn assert_values(options: &str) {
    let mut model = "";
    for line in
        include_str!("values.txt").lines().filter(|line| !line.is_empty() && !line.starts_with('#'))
    {
        if let Some(heading) = line.strip_prefix('[') {
            model = heading.trim_end_matches(']');
            continue;
        }
        let fields: Vec<&str> = line.split(" | ").collect();
        let call = format!("check {model} --property '{}' --json {options}", fields[0]);
        let run = imcl(&call).exits((fields[1] == "false").into()).json();
        assert!(
            encloses(&run["results"][0], fields[1]),
            "{call}: expected {}, got {run:#}",
            fields[1]
        );
        for limit in
            fields.iter().skip(3).filter(|_| options.is_empty()).flat_map(|all| all.split(' '))
        {
            let (size, most) = limit.split_once('=').unwrap();
            assert!(
                run["model"][size].as_u64().unwrap() <= most.parse().unwrap(),
                "{call}: {run:#}"
            );
        }
    }
}

fn encloses(result: &Value, expected: &str) -> bool {
    let Some(expected) = expected.parse().ok().filter(|number: &f64| number.is_finite()) else {
        return result["value"].to_string().trim_matches('"') == expected;
    };
    let [lower, value, upper] =
        ["lower", "value", "upper"].map(|key| result[key].as_f64().unwrap());
    let slack = REFERENCE_ERROR * expected.abs();
    (lower..=upper).contains(&value)
        && (lower - slack..=upper + slack).contains(&expected)
        && upper - lower <= 2.0 * PRECISION * value.abs()
}

#[test]
fn cover_every_property_that_an_example_declares() {
    let plain = |query: &str| query.replace("not ", "!").replace(['"', ' '], "");
    for example in files_in("examples").iter().filter(|name| name.ends_with(".imcl")) {
        let sections = include_str!("values.txt").split("\n[");
        let known: Vec<String> = sections
            .filter(|section| section.starts_with(example))
            .flat_map(str::lines)
            .filter_map(|line| Some(plain(line.split_once(" | ")?.0)))
            .collect();
        for line in read(example).lines().filter(|line| line.starts_with("property ")) {
            let query = line.split_once('=').unwrap().1.split("//").next().unwrap();
            assert!(known.contains(&plain(query)), "{example} has no value for `{line}`");
        }
    }
}

#[test]
fn hold_by_default() {
    assert_values("");
}

#[test]
fn hold_without_minimisation() {
    assert_values("--minimise none");
}

#[test]
fn hold_with_strong_minimisation() {
    assert_values("--minimize strong");
}

#[test]
fn hold_with_branching_minimisation() {
    assert_values("--minimise branching");
}

#[test]
fn hold_when_composed() {
    assert_values("--strategy compositional");
}

#[test]
fn hold_when_flat() {
    assert_values("--strategy flat");
}
