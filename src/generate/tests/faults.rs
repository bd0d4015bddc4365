//! Errors met during exploration, and models without an end.

use super::{STRATEGIES, build, composed};

#[track_caller]
fn assert_mentions(text: &str, words: &[&str]) {
    for strategy in STRATEGIES {
        let message = composed(text, strategy).err().expect("the model is faulty");
        for word in words {
            assert!(message.contains(word), "`{word}` is missing from\n{message}");
        }
    }
}

#[test]
fn a_fault_has_its_place_its_parameters_and_a_trace() {
    assert_mentions(
        "process Cool[vent](heat: int) := rate(heat - 0.5); vent; Cool(heat - 1) endproc
         process Fan[vent] := vent; Fan endproc
         system := hide vent in Cool(2) |[vent]| Fan endsys",
        &[
            ":1:",
            "-0.5",
            "in `Cool(heat = 0)`",
            "rate(1.5)  Cool(heat = 2) at vent | Fan",
            "\n        vent ",
        ],
    );
    assert_mentions(
        "system := prob 0.5 -> stop, 0.4 -> stop endprob endsys",
        &["sum to 0.9,", "starts there"],
    );
}

#[test]
fn a_long_trace_is_abridged() {
    assert_mentions(
        "process P(n: 0..1000) := rate(1); P(n + 1) endproc system := P(0) endsys",
        &["985 more steps", "P(n = 1000)"],
    );
}

#[test]
fn what_the_system_cannot_reach_is_no_error() {
    let counter = "process Count[up](n: 0..2) := up; Count(n + 1) endproc";
    let systems = [
        "Count(0) |[up]| up; up; stop",
        "(up counts k = 1 / zero(); stop) |[up]| stop",
        "(hide up in up; stop [] rate(1); Count(2)) ||| tau; stop",
        "prob 1 -> stop, 0 -> Count(2 + 1 + zero()) endprob",
        "rate(0); Count(2 + 1 + zero())",
    ];
    for system in systems {
        let text =
            format!("counter k function zero(): int = 0 {counter} system [up] := {system} endsys");
        for strategy in STRATEGIES {
            assert_eq!(composed(&text, strategy).err(), None, "{system}");
        }
    }
}

#[test]
fn a_part_without_an_end_is_explored_in_its_context() {
    let text = "
        signal level: int
        process Count[up, down](n: int) shows level = n := up; Count(n + 1) [] down; Count(n - 1) endproc
        process Bound[up, down] := rate(1); up; rate(1); down; Bound endproc
        system := hide up, down in Count(0) || Bound endsys";
    for strategy in STRATEGIES {
        assert_eq!(composed(text, strategy).unwrap().model.states(), 4);
    }
}

#[test]
fn a_runaway_model_is_stopped_and_what_grows_is_named() {
    let runaway = |body: &str| {
        let text = format!(
            "process Grow(speed: real, size: int, log: list<int>) := {body} endproc
             system := Grow(1, 0, []) ||| rate(1); stop endsys"
        );
        let limited = build(&text, |options| {
            (options.max_states, options.max_bytes) = (Some(20_000), Some(20 << 20))
        });
        limited.err().expect("the model has no end")
    };
    let message = runaway("rate(speed); Grow(speed, size + 1, log)");
    assert!(
        message.contains("`size` of `Grow` grows") && message.contains("--max-states"),
        "{message}"
    );
    let message = runaway("rate(speed); Grow(speed, size, log ++ [1])");
    assert!(message.contains("`log` of `Grow` grows") && message.contains("20 MB"), "{message}");
    let message = runaway("rate(speed); (Grow(speed, size, log) >> exit)");
    assert!(message.contains("copies of `Grow`"), "{message}");
}

#[test]
fn recursion_through_a_dist_value_is_refused() {
    assert_mentions(
        "process P := Q(P) endproc process Q(d: dist) := delay d; exit endproc system := P endsys",
        &["without a step"],
    );
}

#[test]
fn a_state_with_too_many_steps_is_refused() {
    assert_mentions(
        "process P[a](r: int) := a; rate(r); stop [] a; stop endproc
         system [a] := par k: 1..40 |[a]| P(k) endsys",
        &["too many steps"],
    );
}

#[test]
fn states_that_grow_in_size_are_stopped_long_before_the_limit_on_states() {
    let text = "process Grow(log: list<int>) := rate(1); Grow(log ++ [1]) endproc system := Grow([]) endsys";
    let message = build(text, |options| options.max_states = None).err().unwrap();
    assert!(
        message.contains("keep growing in size") && message.contains("`log` of `Grow`"),
        "{message}"
    );
}

#[test]
fn one_state_cannot_take_for_ever() {
    let refused = |text: &str, words: &str| {
        let message = build(text, |_| {}).err().unwrap();
        assert!(message.contains(words), "{message}");
    };
    let doubling = |operator: &str| {
        let level = |k| format!("process P{k} := P{0} {operator} P{0} endproc ", k + 1);
        (0..60).map(level).collect::<String>()
            + "process P60 := tau; stop endproc system := P0 endsys"
    };
    refused(&doubling("[]"), "processes run at once");
    refused(&doubling("[>"), "processes run at once");
    refused(
        "system := par x: 0..9999 ||| par y: 0..9999 ||| tau; stop endsys",
        "processes run at once",
    );
    refused(
        "system := choice x: 0..99999 [] choice y: 0..99999 [] stop endsys",
        "values to work out",
    );
}
