//! The strategies, `--explain` and the limits of exploration.

use crate::{Folder, imcl, read};

const PIPELINE: &str = "benches/models/pipeline.imcl";

/// Each module has a gate of its own, so its replicas are seen only once it is composed.
const MODULES: &str = "
    signal up: int
    process Part[fail] shows up = 1 := rate(1); fail; Gone endproc
    process Gone[fail] := stop endproc
    process Module := hide fail in Part |[fail]| fail; stop endproc
    system := par k: 1..200 ||| Module endsys";

/// No action is hidden, and the parts are alike but for where they start.
const SHIFTS: &str = "
    signal awake: int
    process Shift(n: 0..3) shows awake = n mod 2 := rate(n + 1); Shift((n + 1) mod 4) endproc
    system := par k: 1..16 ||| Shift(k mod 4) endsys";

/// The stations give their numbers to the crew, which makes no use of them.
const NUMBERED: &str = "
    signal up: int
    process Up[take, done](k: int) shows up = 1 := rate(0.1); Down(k) endproc
    process Down[take, done](k: int) := take !k; done !k; Up(k) endproc
    process Crew[take, done] := take ?k: 1..40; rate(2); done !k; Crew endproc
    system := hide take, done in (par k: 1..40 ||| Up(k)) |[take, done]| Crew endsys";

fn peak_states(model: &str, options: &str) -> u64 {
    let run = Folder::with(&[("m.imcl", model)]).imcl(&format!("compile m.imcl --json {options}"));
    run.exits(0).json()["model"]["peak_states"].as_u64().unwrap()
}

#[test]
fn auto_composes_what_is_huge_when_flat() {
    let pipeline = read(PIPELINE).replace("N = 8", "N = 30");
    for model in [&pipeline, MODULES, SHIFTS, NUMBERED] {
        assert!(peak_states(model, "--max-states 1e6") < 200_000, "{model}");
    }
}

#[test]
fn auto_composes_when_the_whole_passes_the_limit_and_the_parts_do_not() {
    assert!(peak_states(&read(PIPELINE), "-c N=30 --max-states 3000") <= 4000);
}

#[test]
fn auto_builds_no_part_larger_than_the_whole_where_composing_hurts() {
    for (example, size) in [("token_ring", "N=9"), ("philosophers", "N=6"), ("polling", "N=7")] {
        let model = read(&format!("examples/{example}.imcl"));
        let peak = |strategy| peak_states(&model, &format!("-c {size} --strategy {strategy}"));
        assert!(peak("auto") <= peak("flat"), "{example}");
    }
}

#[test]
fn the_output_does_not_depend_on_the_number_of_threads() {
    let folder = Folder::with(&[("m.imcl", &read("examples/polling.imcl"))]);
    let drawing = |threads| {
        let options = format!("-c N=6 --minimise none --threads {threads}");
        folder.imcl(&format!("compile m.imcl -o m.dot {options}")).exits(0);
        folder.read("m.dot")
    };
    let alone = drawing(1);
    assert!(alone.lines().count() > 50_000);
    assert!(drawing(2) == alone && drawing(5) == alone);
}

#[test]
fn explain_shows_sizes_copies_and_phases_beside_the_results() {
    let run =
        imcl("check examples/cascade.imcl --strategy compositional --explain --json").exits(0);
    assert_eq!(run.json()["results"][0]["name"], "unreliability");
    let has_line = |words: &[&str]| {
        let words_of = |line: &str| line.split_whitespace().map(str::to_owned).collect::<Vec<_>>();
        run.err.lines().any(|line| words_of(line).windows(words.len()).any(|run| run == words))
    };
    assert!(has_line(&["4", "×", "Part", "3", "3", "reused"]), "{}", run.err);
    assert!(has_line(&["product", "hiding", "fail", "10", "6"]), "{}", run.err);
    for phase in ["reading:", "minimising:", "unreliability:"] {
        assert!(has_line(&[phase]), "{}", run.err);
    }
    imcl("compile examples/window.imcl --explain")
        .complains(0, &["Channel(messages = 0)", "in context"]);
}

#[test]
fn a_product_that_is_too_large_is_not_said_to_grow() {
    let run =
        imcl("check examples/tmr.imcl --max-states 3").complains(3, &["5 parts", "--max-states"]);
    assert!(!run.err.contains("under way") && !run.err.contains("grows:"), "{}", run.err);
}
