//! `imcl lint`.

use crate::{Folder, Run, files_in, imcl};

fn lint(model: &str, options: &str) -> Run {
    Folder::with(&[("m.imcl", model)]).imcl(&format!("lint m.imcl {options}"))
}

#[track_caller]
fn warns(model: &str, mentions: &[&str]) {
    let run = lint(model, "").complains(1, mentions);
    assert_eq!(run.err.matches("warning:").count(), 1, "{}", run.err);
    assert!(run.err.contains("m.imcl:") && run.err.contains("help:"), "{}", run.err);
}

#[track_caller]
fn passes(model: &str) {
    assert_eq!(lint(model, "").exits(0).err, "");
}

#[test]
fn the_examples_have_no_warning_and_no_deadlock() {
    for example in files_in("examples").iter().filter(|name| name.ends_with(".imcl")) {
        let run = imcl(&format!("lint {example} --deadlocks")).exits(0);
        assert!(run.err.is_empty() && run.out.contains("no deadlock"), "{example}: {run:?}");
    }
}

#[test]
fn a_partner_that_never_synchronises() {
    let parts = "process A[a, b] := a; b; A endproc
        process B[x, y] := x; C[y, x] endproc
        process C[p, q] := q; B[q, p] endproc";
    let system = |body| format!("{parts} system := hide a, b in {body} endsys");
    warns(&system("A |[a, b]| B[a, b]"), &["never synchronises on `b`", "`B` has no step"]);
    warns(&system("A || B[b, a]"), &["never synchronises on `a`", "every gate"]);
    warns(&system("A |[b]| A |[b]| hide b in b; stop"), &["`b`", "chain"]);
    passes(&system("A |[a]| B[a, b]"));
    passes(&system("A |[b]| stop"));
}

#[test]
fn offers_that_never_match() {
    let model = |left: &str, right: &str| {
        format!(
            "type Side = enum {{ left, right }} type Tone = enum {{ low, high }} const N = 3
             process P[g](k: 0..N) := {left}; stop endproc
             system := hide g in P(0) |[g]| ({right}; stop) endsys"
        )
    };
    for (left, right) in [
        ("g !1", "g"),
        ("g !1", "g !true"),
        ("g !left", "g !right"),
        ("g !left", "g ?t: Tone"),
        ("g !(N + 1)", "g ?x: 0..N"),
        ("g !k", "g !4"),
        ("g !0.5", "g ?x: 0..1"),
        ("g !1 !2", "g !1 !3"),
        ("g !1", "g !1; g !1 !1"),
    ] {
        warns(&model(left, right), &["an offer on `g` can never match"]);
    }
    for (left, right) in [
        ("g !2.0", "g !2"),
        ("g !high", "g ?t: Tone"),
        ("g !(k + 1)", "g !4"),
        ("g ?x: 0..k", "g !7"),
        ("g ![1]", "g ![1.0]"),
        ("g !left", "g !left; stop [] g !right"),
    ] {
        passes(&model(left, right));
    }
}

#[test]
fn gates_without_a_meeting() {
    warns("system [a, b] := a; stop endsys", &["`b` is never used"]);
    warns("system := hide a in tau; stop endsys", &["`a` is never used"]);
    warns("system [a] := a; stop [] rate(1); stop endsys", &["`a` is left visible"]);
    warns("system [a] := a !1; stop ||| a ?x: 0..1; stop endsys", &["never meet"]);
    warns("system [a, b] := a; b; stop |[a]| a; b; stop endsys", &["share `b`"]);
    passes("system [a] := a; stop ||| rate(1); a; stop endsys");
    passes("process P[a] := rate(1); a; P endproc system := hide a in P ||| P endsys");
    passes("system [a] := (a; stop [] rate(1); stop) |[a]| rate(2); a; stop endsys");
    assert!(lint("system [a] := a; stop endsys", "").exits(0).out.contains("left visible: a"));
}

#[test]
fn signals_and_counters_that_nothing_feeds() {
    warns("signal up: bool system := stop endsys", &["`up` is never shown"]);
    warns("counter jobs system := stop endsys", &["`jobs` never counts"]);
    let given = "signal up: bool system := P(up) endsys process P(s: signal<bool>)";
    warns(&format!("{given} := stop endproc"), &["`up` is never shown"]);
    passes(&format!("{given} shows s := stop endproc"));
    let up = "signal up: bool process Up shows up := rate(1); exit endproc";
    warns(&format!("{up} system := stop endsys"), &["`Up` names it, but never runs"]);
    passes(&format!("{up} const time = Up system := delay time; stop endsys"));
}

#[test]
fn check_warns_and_answers() {
    let folder = Folder::with(&[("m.imcl", "signal up: bool system := stop endsys")]);
    let run = folder.imcl("check m.imcl -p 'P=? [ F up ]' --json").exits(0);
    assert_eq!(run.err, folder.imcl("lint m.imcl").err);
    assert!(run.err.contains("never shown") && run.json()["results"][0]["upper"] == 0.0);
}

#[test]
fn a_gate_is_followed_through_a_long_chain_of_calls() {
    let link = |k| format!("process P{k}[g] := tau; P{}[g] endproc\n", k + 1);
    let chain: String = (0..5000).map(link).collect();
    let end = "process P5000[g] := g !1; P0 endproc system [g] := P0 |[g]| g !2; stop endsys";
    warns(&(chain + end), &["can never match"]);
}

#[test]
fn the_trace_to_a_deadlock_is_a_shortest_one() {
    let table = "const N = 2
        process Diner[take, drop](k: int) :=
          rate(1); take !k; rate(1); take !((k + 1) mod N); drop !k; drop !((k + 1) mod N); Diner(k)
        endproc
        process Fork[take, drop](k: int) := take !k; drop !k; Fork(k) endproc
        system := hide take, drop in
          (par k: 0..N - 1 ||| Diner(k)) |[take, drop]| (par k: 0..N - 1 ||| Fork(k))
        endsys";
    for diners in [2, 4] {
        let run = lint(table, &format!("--deadlocks -c N={diners}"));
        let run = run.complains(1, &["wait for each other", "waits for `take !0`"]);
        // Each diner gets hungry, takes one fork and reaches for the other.
        let steps = run.out.lines().skip_while(|line| !line.starts_with("start")).skip(1);
        assert_eq!(steps.count(), 3 * diners, "{}", run.out);
    }
    lint(table, "--deadlocks -c N=4 --max-states 9").complains(3, &["more than 9 states"]);
}

#[test]
fn a_deadlock_is_told_from_an_end() {
    let search = |body| {
        let server = "process Server[a, b] := a; b; Server endproc";
        lint(&format!("{server} system := hide a, b in {body} endsys"), "--deadlocks")
    };
    for ends in [
        "Server |[a, b]| a; b; stop",
        "a; b; exit |[a, b]| a; b; exit",
        "Server |[a, b]| Server |[a, b]| a; b; stop",
        // The action comes before the rate, so the crossed steps are out of reach.
        "Server |[a, b]| (tau; Server [] rate(1); b; a; stop)",
    ] {
        assert!(search(ends).exits(0).out.contains("no deadlock"));
    }
    for waits in [
        "Server |[a, b]| b; a; stop",
        "stop ||| (Server |[a, b]| a; b; b; stop)",
        "(Server |[a, b]| b; a; exit) >> stop",
        "Server |[a, b]| prob 0.5 -> stop, 0.5 -> a; a; b; stop endprob",
    ] {
        search(waits).complains(1, &["wait for each other"]);
    }
}

#[test]
fn faults_are_reported_as_such() {
    imcl("lint examples/buffer.aut").complains(2, &["explicit"]);
    lint("system := a; stop endsys", "").exits(2);
    let overflow = "process P(k: 0..1) := tau; P(k + 1) endproc system := P(0) endsys";
    lint(overflow, "--deadlocks").complains(2, &["out of range", "a shortest trace"]);
}

#[test]
fn a_comma_that_may_be_a_decimal_one() {
    let model = |value| format!("const x = {value} system := stop endsys");
    for value in ["[0,5]", "[1,5, 2,5]", "[-1,5, 2]", "[2, 0,25]", "max(0,5)", "min(2, 1,5)"] {
        warns(&model(value), &["decimal comma"]);
    }
    for value in ["[0, 5]", "[0,1]", "[1,5]", "[0,5,7]", "[[1,2], [3,4]]", "max(0,1.5)", "[01,02]"]
    {
        passes(&model(value));
    }
    passes("const x: list<int> = [0,5] system := stop endsys");
    lint(&model("[1.0]"), "-c x=[0,5]").complains(1, &["decimal comma", "--const x"]);
}
