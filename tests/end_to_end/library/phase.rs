use super::{assert_answers, results};

/// A clock of this rate marks a time X. The expected time from the mark to the end of X is
/// `MARK * E[X²] / 2`, up to a relative error of about `MARK * E[X³] / E[X²]`.
const MARK: f64 = 1e-18;
const MEAN: &str = "T=? [ F done ]";
const SQUARE: &str = "R{\"square\"}=? [ F done ]";

fn timed(dist: &str) -> String {
    format!(
        "import std.phase
         signal done: bool
         signal marked: bool
         process Flag(flag: signal<bool>) shows flag := stop endproc
         system := delay {dist}; Flag(done) ||| rate({MARK:e}); Flag(marked) endsys
         reward square = if marked then 2 / {MARK:e} else 0"
    )
}

/// `survival` is the probability of lasting beyond a time.
#[track_caller]
fn assert_law(dist: &str, mean: f64, square: f64, survival: impl Fn(f64) -> f64) {
    let times = [0.25, 1.0, 3.0].map(|t| (format!("P=? [ F<={t} done ]"), 1.0 - survival(t)));
    let mut cases = vec![(MEAN, mean), (SQUARE, square)];
    cases.extend(times.iter().map(|(query, value)| (query.as_str(), *value)));
    assert_answers(&timed(dist), &cases);
}

/// For a survival function that is a weighted sum of Erlang ones, each `(weight, phases, rate)`.
/// Weights may be negative.
#[track_caller]
fn assert_erlang_sum(dist: &str, terms: &[(f64, u32, f64)]) {
    let total = |of: &dyn Fn(f64, f64) -> f64| {
        terms.iter().map(|&(weight, phases, rate)| weight * of(phases.into(), rate)).sum::<f64>()
    };
    let poisson = |n: u32, x: f64| (1..=n).fold((-x).exp(), |term, i| term * x / f64::from(i));
    assert_law(dist, total(&|k, r| k / r), total(&|k, r| k * (k + 1.0) / (r * r)), |t| {
        total(&|k, r| (0..k as u32).map(|n| poisson(n, r * t)).sum())
    });
}

#[test]
fn named_distributions_match_closed_forms() {
    assert_erlang_sum("Exp(2)", &[(1.0, 1, 2.0)]);
    assert_erlang_sum("Erlang(3, 2)", &[(1.0, 3, 2.0)]);
    assert_erlang_sum("Hypo([1, 2])", &[(2.0, 1, 1.0), (-1.0, 1, 2.0)]);
    assert_erlang_sum("Hyper([0.25, 0.75], [1, 3])", &[(0.25, 1, 1.0), (0.75, 1, 3.0)]);
    assert_erlang_sum("Cox([2, 2, 2], [0.5, 0.2])", &[(0.5, 1, 2.0), (0.4, 2, 2.0), (0.1, 3, 2.0)]);
    assert_erlang_sum(
        "HyperErlang([0.2, 0.7, 0.1], [2, 4, 0], [1, 5, 1])",
        &[(0.2, 2, 1.0), (0.7, 4, 5.0)],
    );
    assert_erlang_sum("Fixed(2, 5)", &[(1.0, 5, 2.5)]);
    assert_erlang_sum("Fixed(0, 5)", &[]);
}

#[test]
fn general_distributions_match_closed_forms() {
    assert_erlang_sum(
        "PhaseType([0.5, 0.25], [[-2, 2], [0, -2]])",
        &[(0.5, 2, 2.0), (0.25, 1, 2.0)],
    );
    // A cycle, with the eigenvalues -1 and -4 and no way to end from the first phase.
    assert_erlang_sum(
        "PhaseType([1, 0], [[-2, 2], [1, -3]])",
        &[(4.0 / 3.0, 1, 1.0), (-1.0 / 3.0, 1, 4.0)],
    );
    assert_erlang_sum("PhaseType([], [])", &[]);
}

#[test]
fn rounding_in_a_generator_opens_no_way_to_end() {
    let rest = "[0, -1, 0], [0, 0, -1]";
    for row in ["[-0.3, 0.1, 0.2]", "[-0.8, 0.1, 0.7]"] {
        let model = timed(&format!("PhaseType([1, 0, 0], [{row}, {rest}])"));
        let early = &results(&model, &["P=? [ F<=1e-20 done ]"])[0];
        assert!(early["upper"].as_f64().unwrap() < 1e-40, "{row}: {early}");
    }
}

#[test]
fn combinators_match_closed_forms() {
    let two = "Hyper([0.5, 0.5], [1, 2]), Hyper([0.25, 0.75], [1, 3])";
    let both = [(0.125, 1, 2.0), (0.375, 1, 4.0), (0.125, 1, 3.0), (0.375, 1, 5.0)];
    assert_erlang_sum(&format!("Min({two})"), &both);
    let mut either = vec![(0.75, 1, 1.0), (0.5, 1, 2.0), (0.75, 1, 3.0)];
    either.extend(both.map(|(weight, phases, rate)| (-weight, phases, rate)));
    assert_erlang_sum(&format!("Max({two})"), &either);
    assert_erlang_sum("Sum(Erlang(2, 3), Sum(Exp(3), Fixed(0, 1)))", &[(1.0, 3, 3.0)]);
    assert_erlang_sum(
        "Mix([0.4, 0.6], [Erlang(2, 1), Min(Exp(1), Exp(2))])",
        &[(0.4, 2, 1.0), (0.6, 1, 3.0)],
    );
    // A phase that ends must not decide the race: the survival function is (1 + t) e^(-2t).
    assert_law("Min(Erlang(2, 1), Exp(1))", 0.75, 1.0, |t| (1.0 + t) * (-2.0 * t).exp());
}

#[test]
fn moments_matches_closed_forms() {
    assert_erlang_sum("Moments(2, 1)", &[(1.0, 1, 0.5)]);
    assert_erlang_sum("Moments(2, 0.25)", &[(1.0, 4, 2.0)]);
    assert_erlang_sum("Moments(2.5, 0.44)", &[(0.5, 2, 1.0), (0.5, 3, 1.0)]);
    assert_erlang_sum("Moments(2, 2)", &[(2.0 / 3.0, 1, 1.0), (1.0 / 3.0, 1, 0.25)]);
}

#[test]
fn moments_has_the_mean_and_the_variation_asked_for() {
    let sweep = (-10..=10).map(|step| 10f64.powf(f64::from(step) / 5.0));
    let edges = [0.003, 1.0 / 49.0, 1.0 / 3.0, 0.5 - 1e-16, 0.5, 1.0 - 1e-16, 1.0 + 3e-16];
    for (scv, mean) in sweep.chain(edges).zip([0.01, 1.0, 37.5].into_iter().cycle()) {
        let found = results(&timed(&format!("Moments({mean:e}, {scv:e})")), &[MEAN, SQUARE]);
        let [first, second] = [0, 1].map(|at| found[at]["value"].as_f64().unwrap());
        let variation = second / (first * first) - 1.0;
        assert!((first - mean).abs() <= 1e-9 * mean.min(1.0), "{mean}, {scv}: {first}");
        assert!((variation - scv).abs() <= 1e-9 * scv.min(1.0), "{mean}, {scv}: {variation}");
    }
}
