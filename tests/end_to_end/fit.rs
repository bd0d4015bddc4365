//! `imcl dist` and `imcl fit`.

use serde_json::Value;

use crate::{Folder, assert_encloses, imcl};

fn json(line: &str) -> Value {
    serde_json::from_str(&imcl(&format!("{line} --json")).exits(0).out).unwrap()
}

#[track_caller]
fn assert_near(found: &Value, expected: f64, tolerance: f64) {
    assert!(
        (found.as_f64().unwrap() / expected - 1.0).abs() <= tolerance,
        "{found} for {expected}"
    );
}

#[test]
fn a_dist_has_the_moments_and_quantiles_of_its_closed_form() {
    let erlang = json("dist 'Erlang(3, 2.0)'");
    [("mean", 1.5), ("variance", 0.75), ("scv", 1.0 / 3.0)]
        .into_iter()
        .for_each(|(key, expected)| assert_encloses(&erlang["bounds"][key], expected));
    assert_near(&erlang["variance"], 0.75, 1e-9);
    assert_eq!(erlang["phases"], 3);
    // The later of two equal exponentials lumps into two phases.
    let later = json("dist 'Max(Exp(2), Exp(2))'");
    assert_eq!(later["phases"], 2);
    for quantile in later["quantiles"].as_array().unwrap() {
        let expected = -(1.0 - quantile["probability"].as_f64().unwrap().sqrt()).ln() / 2.0;
        assert_encloses(quantile, expected);
        assert_near(&quantile["value"], expected, 1e-6);
    }
}

#[test]
fn a_faulty_dist_is_explained() {
    imcl("dist 'Erlang(-1, 2.0)'").complains(2, &["dist:1", "negative"]);
    imcl("dist 'Erlong(1, 2.0)'").complains(2, &["Erlang"]);
    imcl("dist 'Exp(0)'").complains(2, &["never end"]);
    let folder = Folder::with(&[(
        "d.imcl",
        "process Either := tau; rate(1); exit [] tau; rate(2); exit endproc",
    )]);
    folder.imcl("dist Either --import d.imcl").complains(2, &["scheduler"]);
}

#[test]
fn a_printed_fit_has_the_moments_that_came_with_it() {
    let sources = [
        "--mean 2 --scv 0.4",
        "--mean 2 --scv 3 --third 300",
        "--weibull 2,100",
        "--lognormal -1,0.5",
        "--uniform 1,3 --phases 30",
        "examples/repair_times.csv --column hours",
    ];
    for source in sources {
        let fit = json(&format!("fit {source}"));
        let dist = json(&format!("dist '{}'", fit["dist"].as_str().unwrap()));
        ["mean", "scv"]
            .into_iter()
            .for_each(|key| assert_near(&dist[key], fit[key].as_f64().unwrap(), 1e-8));
        assert_near(&dist["mean"], fit["target"]["mean"].as_f64().unwrap(), 1e-3);
    }
}

#[test]
fn measurements_are_read_in_any_encoding_and_faults_have_their_line() {
    let folder = Folder::with(&[("bad.csv", "time\n1.5\n\n-2\n")]);
    folder.imcl("fit bad.csv").complains(2, &["bad.csv:4", "negative"]);
    let text = "\u{feff}Durée\r\n0\r\n1,5\r\n\r\n4,5\r\n";
    folder.write("times.csv", text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    let fit: Value = serde_json::from_str(
        &folder.imcl("fit times.csv --column durée --phases 1 --json").exits(0).out,
    )
    .unwrap();
    assert_near(&json(&format!("dist '{}'", fit["dist"].as_str().unwrap()))["mean"], 2.0, 1e-5);
    imcl("fit examples/repair_times.csv").complains(2, &["`hours`", "--column"]);
    imcl("fit --mean 1 --scv 1 --third 3").complains(2, &["above 4"]);
}
