//! Sweeps, shards, CSV files and plots.

use std::process::Stdio;
use std::time::Duration;

use serde_json::Value;

use crate::{Folder, assert_encloses, command, read};

const STAGES: &str = "import std.phase const n = 1 const mu = 1 const T: real const k: int
    signal done: int process Done shows done = 1 := stop endproc
    system := par j: 1..n ||| (delay Exp(1 / (1 / mu)); Done) endsys";

fn runs(folder: &Folder, options: &str, status: i32) -> Vec<Value> {
    let out = folder.imcl(&format!("check m.imcl {options} --json")).exits(status).out;
    serde_json::from_str::<Value>(&out).unwrap()["runs"].as_array().unwrap().clone()
}

#[test]
fn every_point_has_its_closed_form() {
    let folder = Folder::with(&[("m.imcl", STAGES)]);
    let runs = runs(
        &folder,
        "-c T=0:0.5:2,n=1..3,k=0..1 -c mu=0.5:0.25:1 -p 'P=? [ F<=T done == n ]' \
         -p 'P=? [ F=T done <= k ]' -p 'R{\"done\"}=? [ I=T ]'",
        0,
    );
    assert_eq!(runs.len(), 5 * 3 * 2 * 3);
    for run in &runs {
        let [time, n, k, mu] =
            ["T", "n", "k", "mu"].map(|name| run["constants"][name].as_f64().unwrap());
        let done = 1.0 - (-mu * time).exp();
        let expected = [
            done.powf(n),
            (1.0 - done).powf(n) + k * n * done * (1.0 - done).powf(n - 1.0),
            n * done,
        ];
        expected
            .into_iter()
            .enumerate()
            .for_each(|(position, expected)| assert_encloses(&run["results"][position], expected));
    }
}

#[test]
fn a_constant_of_the_properties_builds_one_model() {
    let folder = Folder::with(&[("m.imcl", STAGES)]);
    let explained = folder
        .imcl("check m.imcl -c n=3,T=1..20,k=1..3 -p 'P=? [ F<=T done >= k ]' --explain")
        .exits(0)
        .err;
    assert_eq!(
        (explained.matches("part  ").count(), explained.matches("checking").count()),
        (1, 3),
        "{explained}"
    );
}

#[test]
fn a_failing_point_does_not_lose_the_others() {
    let folder =
        Folder::with(&[("m.imcl", &format!("{STAGES} property \"=mean\" = T=? [ F done > 0 ]"))]);
    let run = folder.imcl("check m.imcl -c mu=-1..2 --csv out.csv").complains(2, &["mu=-1"]);
    assert_eq!(run.out.matches("failed").count(), 2, "{}", run.out);
    let csv = folder.read("out.csv");
    let rows: Vec<Vec<&str>> = csv.lines().map(|line| line.split(',').collect()).collect();
    assert_eq!(rows[0], ["mu", "'=mean", "'=mean lower", "'=mean upper", "message"]);
    assert!(
        rows[1][1].is_empty()
            && !rows[1][4].is_empty()
            && (rows[4][1].parse::<f64>().unwrap() - 0.5).abs() < 1e-9,
        "{csv}"
    );
    let runs = runs(&folder, "-c T=-1:1:1 -p 'P=? [ F<=T done > 0 ]'", 2);
    assert!(runs[0]["error"].is_string());
    assert_encloses(&runs[2]["results"][0], 1.0 - (-1f64).exp());
}

#[test]
fn the_shards_together_equal_the_whole() {
    let folder = Folder::with(&[("m.imcl", STAGES)]);
    let options = "-c n=1..3,T=1..4 -p 'P=? [ F<=T done == n ]'";
    let whole = runs(&folder, options, 0);
    for shards in [2, 5, 16] {
        let parts: Vec<_> = (1..=shards)
            .flat_map(|shard| runs(&folder, &format!("{options} --shard {shard}/{shards}"), 0))
            .collect();
        assert_eq!(parts.len(), whole.len());
        for run in &whole {
            let part = parts.iter().find(|part| part["constants"] == run["constants"]).unwrap();
            let [part, whole] = [part, run].map(|run| run["results"][0]["value"].as_f64().unwrap());
            assert!((part - whole).abs() <= 2e-6 * whole);
        }
    }
    folder.imcl("check m.imcl -c n=1..3 --shard 0/2").complains(2, &["from 1"]);
    folder.imcl("check m.imcl -c n=1..1000,k=1..1000").complains(3, &["1000000 points"]);
}

#[test]
fn an_interrupted_sweep_keeps_its_finished_rows() {
    let folder = Folder::with(&[("m.imcl", &read("examples/ftwc.imcl"))]);
    let mut sweep = command(
        folder.0.path(),
        "check m.imcl -c N=1..300 -p time_to_outage --threads 1 --csv out.csv",
    )
    .stdout(Stdio::null())
    .spawn()
    .unwrap();
    while !folder.0.path().join("out.csv").exists() && sweep.try_wait().unwrap().is_none() {
        std::thread::sleep(Duration::from_millis(20));
    }
    sweep.kill().and_then(|()| sweep.wait()).unwrap();
    let csv = folder.read("out.csv");
    assert!(
        (2..301).contains(&csv.lines().count()) && csv.ends_with(",\n") && csv.contains("\n1,"),
        "{csv}"
    );
}

#[test]
fn each_plot_names_what_it_shows_as_text() {
    let model = read("examples/erlang_choice.imcl") + "property \"<a> & b\" = Pmin=? [ F<=T goal ]";
    let folder = Folder::with(&[("m.imcl", &model), ("t.csv", &read("examples/repair_times.csv"))]);
    let cases: [(&str, &[&str]); 6] = [
        (
            "check m.imcl -c T=0:0.5:6,K=20:10:30",
            &["<polygon", "best to &lt;a&gt; &amp; b", "K = 30"],
        ),
        ("check m.imcl -p best -c T=1e-6:1e-6:1e-5 --log", &["1e-12"]),
        ("check m.imcl -p best", &["walk", "gamble", "time left"]),
        ("dist 'Erlang(3, 2.0)'", &["density", "distribution function"]),
        ("fit t.csv --column hours", &["measurements", "fit"]),
        ("fit --weibull 2,1", &["law"]),
    ];
    for (call, texts) in cases {
        folder.imcl(&format!("{call} --plot p.svg")).exits(0);
        let svg = folder.read("p.svg");
        assert!(
            texts.iter().all(|text| svg.contains(text)) && !svg.contains("NaN"),
            "{call}: {svg}"
        );
    }
    folder.imcl("check m.imcl -p 'Tmin=? [ F goal ]' --plot p.svg").complains(2, &["time bound"]);
    folder.imcl("check m.imcl -p best --plot p.png").complains(2, &[".svg"]);
}
