use super::assert_answers;

const RINGS: &str = "P=? [ F rung ]";
const WHEN: &str = "T=? [ F rung ]";

/// `user` starts and cancels `constraint`, whose first `expire` rings a bell.
fn constrained(user: &str, constraint: &str) -> String {
    format!(
        "import std.timer
         signal running: bool
         signal rung: bool
         process Rung shows rung := stop endproc
         process Every[g](r: real) := rate(r); g; Every(r) endproc
         system := hide start, expire, cancel in
           ({user}) |[start, cancel]| ({constraint} |[expire]| expire; Rung)
         endsys"
    )
}

const TIMER: &str = "Timer(Erlang(2, 2), running)";

#[test]
fn a_timer_expires_after_its_time_and_only_once_started() {
    let by_one = 1.0 - 3.0 * (-2f64).exp();
    let cases = [(WHEN, 1.0), ("P=? [ F<=1 rung ]", by_one), ("P=? [ F[1,1] !running ]", by_one)];
    assert_answers(&constrained("start; stop", TIMER), &cases);
    assert_answers(&constrained("stop", "StartedTimer(Erlang(2, 2), running)"), &cases);
    assert_answers(&constrained("stop", TIMER), &[(RINGS, 0.0)]);
    assert_answers(&constrained("cancel; rate(4); start; stop", TIMER), &[(WHEN, 1.25)]);
}

#[test]
fn a_cancelled_timer_stays_silent() {
    let model = constrained("start; rate(1); cancel; stop", TIMER);
    assert_answers(&model, &[(RINGS, 4.0 / 9.0), ("P=? [ F[1,1] running ]", 3.0 * (-3f64).exp())]);
}

#[test]
fn another_start_begins_the_time_afresh() {
    // With restarts at rate r, the mean is (1 / L(r) - 1) / r for the Laplace transform L.
    assert_answers(&constrained("start; Every[start](1)", TIMER), &[(WHEN, 1.25)]);
}

#[test]
fn a_latency_cannot_be_restarted() {
    let model = constrained("start; Every[start](1)", "Latency(Erlang(2, 2))");
    assert_answers(&model, &[(WHEN, 1.0)]);
}

#[test]
fn a_ticker_ticks_once_in_each_period() {
    let model = "import std.timer
        counter ticks
        process Count[tick] := tick counts ticks; Count endproc
        system [tick] := Ticker(Fixed(0.25, 3)) |[tick]| Count endsys";
    assert_answers(model, &[("R{\"ticks\"}=? [ S ]", 4.0)]);
}
