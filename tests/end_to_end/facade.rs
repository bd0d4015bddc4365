//! The crate as another program uses it.

use imcl::{Answer, Error, Source};

use crate::ROOT;

const STAGES: &str = "import std.phase
    const k = 1
    signal done: bool
    process Done shows done := stop endproc
    system := delay Erlang(k, 4); Done endsys
    property mean = T=? [ F done ]";

#[test]
fn constants_reach_the_answer() {
    for k in [2, 7] {
        let model = Source::text(STAGES).constant("k", 99).constant("k", k).compile().unwrap();
        let answer = std::thread::scope(|scope| scope.spawn(|| model.check("mean")).join());
        let Ok(Ok(Answer::Number { lower, upper, precise: true, .. })) = answer else {
            panic!("{answer:?}")
        };
        assert!((lower..=upper).contains(&(f64::from(k) / 4.0)));
        assert_eq!(model.check("P>0.5 [ F done ]"), Ok(Answer::Truth(true)));
        assert_eq!(model.warnings(), [""; 0]);
    }
}

#[test]
fn files_of_both_kinds_can_be_asked_twice() {
    for name in ["buffer.imcl", "buffer.aut"] {
        let model = Source::file(format!("{ROOT}/examples/{name}")).compile().unwrap();
        for _ in 0..2 {
            assert_eq!(model.check("P>0 [ F \"deadlock\" ]"), Ok(Answer::Truth(false)));
        }
    }
}

#[test]
fn errors_have_their_kind_and_their_message() {
    let is_fault = |error, words| matches!(error, Error::Fault(text) if text.contains(words));
    assert!(is_fault(Source::file("nowhere.imcl").compile().unwrap_err(), "cannot read"));
    assert!(is_fault(Source::text(STAGES).constant("K", 2).compile().unwrap_err(), "`k`?"));
    let model = Source::text(STAGES).compile().unwrap();
    assert!(is_fault(model.check("T=? [ F dome ]").unwrap_err(), "`done`?"));

    let wide = Source::text("system := choice k: 1..1_000_000_000 [] tau; stop endsys");
    assert!(matches!(wide.compile().unwrap().check("P=? [ F true ]"), Err(Error::Limit(_))));
}

#[test]
fn warnings_come_as_text() {
    let model = Source::text("signal up: bool system := stop endsys").compile().unwrap();
    assert!(model.warnings()[0].contains("`up` is never shown"));
}
