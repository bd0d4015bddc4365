//! `imcl compile`.

use serde_json::json;

use crate::{Folder, imcl};

const TWINS: &str = "
    signal up: int
    counter repairs
    process Up[fix] shows up = 1 := rate(0.5); tau; Down endproc
    process Down[fix] := fix counts repairs; Up endproc
    system [fix] := Up ||| Up endsys";

#[test]
fn each_minimisation_gives_its_size() {
    let folder = Folder::with(&[("twins.imcl", TWINS)]);
    let states = |options: &str| {
        let run = folder.imcl(&format!("compile twins.imcl --json {options}")).exits(0);
        run.json()["model"]["states"].take()
    };
    // A twin has three states. Time must pass for the second to fail, so both are never at `tau`.
    assert_eq!(states("--minimise none"), 8);
    assert_eq!(states("--minimise strong"), 5);
    assert_eq!(states(""), 5);
    assert_eq!(states("--closed"), 3);
}

#[test]
fn json_has_the_constants_and_no_results() {
    let run = imcl("compile examples/tmr.imcl -c N=2 -c mu=0.5 --json").exits(0).json();
    assert_eq!([&run["constants"]["N"], &run["constants"]["mu"]], [&json!(2), &json!(0.5)]);
    assert_eq!([&run["model"]["timed_states"], &run["results"]], [&json!(4), &json!([])]);
}

#[test]
fn a_drawing_shows_names_signals_rates_counts_and_draws() {
    let model = "
        signal busy: bool
        counter jobs
        process Idle[take] := take !2 counts jobs; prob 0.25 -> Idle, 0.75 -> Work endprob endproc
        process Work[take] shows busy := rate(1 / 3); Idle endproc
        system [take] := Idle endsys";
    let folder = Folder::with(&[("server.imcl", model)]);
    assert_eq!(folder.imcl("compile server.imcl -o server.DOT").exits(0).out, "");
    let drawing = folder.read("server.DOT");
    for text in
        ["Idle", "Work", "<b>busy</b>", "take !2", "jobs +1", " 0.333333 ", " 0.25 ", " 0.75 ", "τ"]
    {
        assert!(drawing.contains(text), "{text}: {drawing}");
    }
}
