//! `imcl check`: its options, its output and its exit status.

use serde_json::{Value, json};

use crate::{Folder, imcl};

fn keys(object: &Value) -> Vec<&str> {
    object.as_object().unwrap().keys().map(String::as_str).collect()
}

#[test]
fn json_has_the_promised_keys() {
    let run = imcl("check examples/ftwc.imcl -c N=2 -p time_to_outage --json").exits(0).json();
    assert_eq!(run["constants"], json!({"N": 2}));
    assert_eq!(
        keys(&run["model"]),
        ["kind", "states", "timed_states", "transitions", "peak_states", "seconds"]
    );
    let result = &run["results"][0];
    assert_eq!(keys(result), ["name", "query", "value", "lower", "upper", "seconds"]);
    assert_eq!([&result["name"], &result["query"]], ["time_to_outage", "Tmin=? [ F outage ]"]);
}

#[test]
fn declared_properties_come_in_order_each_with_an_error_that_holds() {
    let expected =
        [("availability", 0.99444097120519), ("mttf", 636.58388854), ("mission", 0.8550211873)];
    let out = imcl("check examples/tmr.imcl").exits(0).out;
    assert_eq!(out.lines().count(), 3);
    for (line, (name, value)) in out.lines().zip(expected) {
        let words: Vec<&str> = line.split_whitespace().collect();
        let [shown, error] = [words[1], words[3]].map(|word| word.parse::<f64>().unwrap());
        assert_eq!([words[0], words[2]], [name, "±"]);
        assert!((shown - value).abs() <= error + 1e-9 * value && error <= 2e-6 * value, "{line}");
    }
}

#[test]
fn the_precision_sets_the_width_of_the_bounds() {
    for (options, most) in
        [("--precision 1e-9", 2e-9 * 0.672), ("--absolute --precision 1e-8", 2e-8)]
    {
        let run =
            imcl(&format!("check examples/erlang_choice.imcl --json {options}")).exits(0).json();
        let [lower, upper] = ["lower", "upper"].map(|key| run["results"][0][key].as_f64().unwrap());
        assert!(upper - lower <= most, "{options}: {lower} to {upper}");
    }
}

#[test]
fn a_false_property_exits_with_one() {
    assert!(
        imcl("check examples/tmr.imcl -p 'S>=0.99 [ operational ]'")
            .exits(0)
            .out
            .ends_with(" true\n")
    );
    let run = imcl("check examples/tmr.imcl -p 'S>=0.999 [ operational ]' -p mttf --json")
        .exits(1)
        .json();
    assert_eq!(run["results"][0]["value"], false);
}

#[test]
fn a_property_that_fails_does_not_lose_the_others() {
    let run = imcl("check examples/erlang_choice.imcl -p 'P=? [ F<=4 goal ]' -p best --json");
    let results = run.complains(2, &["Pmin", "Pmax"]).json()["results"].take();
    assert!(results[0]["value"].is_null() && results[0]["error"].is_string());
    assert!(results[1]["value"].is_number());
}

#[test]
fn faults_in_all_properties_are_reported_before_any_work() {
    let run = imcl("check examples/tmr.imcl -p mttf -p mtff -p 'S=? [ dwon ]'");
    assert_eq!(run.complains(2, &["mtff", "dwon"]).out, "");
}

#[test]
fn faults_in_the_call_show_the_cure() {
    imcl("check examples/tmr.imcl -c N=2 -c N=3").complains(2, &["`N` twice"]);
    imcl("check examples/tmr.imcl -c mu=0,5").complains(2, &["mu=0.5"]);
    imcl("check examples/tmr.imcl --precision -1").complains(2, &["positive"]);
    imcl("check examples/tmr.imcl --precision 1e-16").complains(2, &["1e-11"]);
    imcl("check examples/tmr.imcl --precision 9").complains(2, &["1e-9"]);
    imcl("check examples/tmr.imcl 'S=? [ down ]'").complains(2, &["after -p"]);
    imcl("check tests/models/instant.imcl").complains(2, &["no property", "--property"]);
}

#[test]
fn a_limit_exits_with_three() {
    let model =
        "process Grow(size: int) := rate(1); Grow(size + 1) endproc system := Grow(0) endsys";
    Folder::with(&[("endless.imcl", model)])
        .imcl("check endless.imcl -p 'T=? [ F \"deadlock\" ]' --max-states 1e3")
        .complains(3, &["--max-states"]);
}

#[test]
fn a_zeno_model_is_refused_in_the_terms_of_its_source() {
    let model = "
        signal done: bool
        process Done shows done := stop endproc
        process Spin[poll, retry] := poll; retry; Spin [] tau; rate(1); Done endproc
        system := hide start, poll, retry in rate(2); start; Spin endsys";
    let folder = Folder::with(&[("spin.imcl", model)]);
    folder
        .imcl("check spin.imcl -p 'Pmax=? [ F<=1 done ]'")
        .complains(2, &["Zeno", "start", "poll", "retry"]);
    assert!(
        folder
            .imcl("check spin.imcl -p 'Pmax=? [ F done ]'")
            .exits(0)
            .out
            .ends_with(" 1 (exact)\n")
    );
}
