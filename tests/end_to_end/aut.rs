//! `.aut` files, in and out.

use crate::{Folder, read};

#[test]
fn a_plain_transition_system_is_minimised_without_its_unreachable_states() {
    let big =
        "des (1, 6, 6)\n(0, lost, 1)\n(1, a, 2)\n(2, tau, 3)\n(3, b, 4)\n(4, i, 5)\n(5, i, 4)\n";
    let folder = Folder::with(&[("big.aut", big)]);
    assert_eq!(folder.imcl("compile big.aut -o small.aut").exits(0).err, "");
    assert_eq!(
        folder.read("small.aut"),
        "des (0, 3, 3)\n(0, \"a\", 1)\n(1, \"b\", 2)\n(2, i, 2)\n"
    );
    folder.imcl("compile big.aut -o same.aut --minimise none").exits(0);
    assert!(folder.read("same.aut").starts_with("des (1, 6, 6)\n(0, \"lost\", 1)\n"));
    folder.imcl("compile big.aut -o big.aut").complains(2, &["is an input"]);
    folder.imcl("compile big.aut --max-states 5").complains(3, &["6 states", "--max-states"]);
}

#[test]
fn a_fault_is_shown_on_its_line_however_far_down() {
    for (blank_lines, place) in
        [(1, "3 │ (0, \"rate 1,5\", 1)"), (2_000_000, "bad.aut:2000002: at `\"rate")]
    {
        let text = format!("des (0, 1, 2)\n{}(0, \"rate 1,5\", 1)", "\n".repeat(blank_lines));
        Folder::with(&[("bad.aut", &text)])
            .imcl("compile bad.aut")
            .complains(2, &[place, "Write 1.5"]);
    }
}

#[test]
fn a_signal_is_written_only_on_request_and_its_loop_gives_its_long_run_share() {
    let folder = Folder::with(&[("tmr.imcl", &read("examples/tmr.imcl"))]);
    folder.imcl("compile tmr.imcl -o tmr.aut").complains(0, &["leaves out `up`, `down`"]);
    assert!(!folder.read("tmr.aut").contains("down"));
    folder.imcl("compile tmr.imcl -o tmr.aut --signal-loops").complains(0, &["leaves out `up`\n"]);
    let run = folder.imcl("check tmr.aut -p 'R{\"down\"}=? [ S ]' --json").exits(0).json();
    // The voter fails at rate 0.001 and is repaired at rate 0.2.
    assert!((run["results"][0]["value"].as_f64().unwrap() * 201.0 - 1.0).abs() < 1e-6);
}

#[test]
fn a_gate_that_would_read_back_as_internal_is_refused() {
    Folder::with(&[("i.imcl", "system [i] := i; stop endsys")])
        .imcl("compile i.imcl -o i.aut")
        .complains(2, &["`i`", "Rename"]);
}

#[test]
fn properties_that_need_different_equivalences_each_get_the_model() {
    let folder = Folder::with(&[("line.aut", &read("tests/models/line.aut"))]);
    let out = folder
        .imcl("check line.aut -p 'P=? [ F \"deadlock\" ]' -p 'P=? [ X \"deadlock\" ]'")
        .exits(0)
        .out;
    assert!(out.contains(" 1 (exact)\n") && out.ends_with(" 0 (exact)\n"), "{out}");
}
