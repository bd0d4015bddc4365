//! Files of properties, digitisation, schedulers and the values of all states.

use serde_json::Value;

use crate::{Folder, assert_encloses, imcl, read};

fn erlang() -> Folder {
    Folder::with(&[("m.imcl", &read("examples/erlang_choice.imcl"))])
}

#[test]
fn a_property_file_has_names_constants_and_labels() {
    let folder = erlang();
    let file = "// Deadlines\nconst double due;\nconst int n = 2;\nlabel \"lost\" = !goal;\n\
                \"best\": Pmin=? [ F<=due \"goal\" ];\nPmax=? [ G \"lost\" ]\n\nsoon: Tmin=? [ F goal ] Pmax>0 [ F goal ]";
    folder.write("m.csl", file);
    folder.imcl("check m.imcl --properties m.csl -c due=4").complains(2, &["m.csl:8", "`;`"]);
    folder.write("m.csl", file.replace("] Pmax", "]; Pmax"));
    folder.imcl("check m.imcl --properties m.csl").complains(2, &["due", "--const"]);
    let results =
        folder.imcl("check m.imcl --properties m.csl -c due=4 --json").exits(0).json()["results"]
            .take();
    assert_eq!(
        [0, 1, 2].map(|at| results[at]["name"].as_str()),
        [Some("best"), None, Some("soon")]
    );
    [0.36671716342285277, 0.5, 4.0]
        .into_iter()
        .enumerate()
        .for_each(|(at, expected)| assert_encloses(&results[at], expected));
    assert_eq!(results[3]["value"], true);
    assert!(
        folder
            .imcl("check m.imcl --properties m.csl -p soon")
            .exits(0)
            .out
            .starts_with("soon  4.0")
    );
}

#[test]
fn a_property_file_serves_an_explicit_model() {
    let folder = Folder::with(&[
        ("m.aut", "des (0, 1, 2)\n(0, \"rate 2\", 1)"),
        ("m.props", "const T;\nlabel \"over\" = true;\nP=? [ \"over\" U<=T \"deadlock\" ]"),
    ]);
    let run = folder.imcl("check m.aut --properties m.props -c T=1 --json").exits(0).json();
    assert_encloses(&run["results"][0], 1.0 - (-2f64).exp());
}

#[test]
fn digitisation_refuses_an_absurd_number_of_steps() {
    imcl("check examples/erlang_choice.imcl --method digitise").complains(3, &["steps", "--order"]);
    imcl("check examples/erlang_choice.imcl --order 2").complains(2, &["--method digitise"]);
    for options in ["--order 1 --precision 1e-2", "--order 3", "--order 40 --precision 1e-9"] {
        let run = imcl(&format!(
            "check examples/erlang_choice.imcl -p 'Pmax=? [ F[3,4] goal ]' --method digitise {options} --json"
        ));
        assert_encloses(&run.exits(0).json()["results"][0], 0.605736332384043);
    }
}

#[test]
fn a_timed_scheduler_switches_where_the_two_routes_are_equally_likely() {
    let folder = erlang();
    folder.imcl("check m.imcl --scheduler s.json").exits(0);
    let scheduler: Value = serde_json::from_str(&folder.read("s.json")).unwrap();
    assert_encloses(&scheduler, 0.6717784344378825);
    let rules = scheduler["states"][0]["rules"].as_array().unwrap();
    assert_eq!(
        rules.iter().map(|rule| rule["action"].as_str().unwrap()).collect::<Vec<_>>(),
        ["walk", "gamble"]
    );
    let time = rules[0]["time_left_at_least"].as_f64().unwrap();
    let terms = (0..30).scan((-10.0 * time).exp(), |term, jumps| {
        Some(std::mem::replace(term, *term * 10.0 * time / f64::from(jumps + 1)))
    });
    assert!((1.0 - terms.sum::<f64>() - (1.0 - (-time).exp()) / 2.0).abs() < 1e-3);

    folder.imcl("check m.imcl --scheduler s.txt").exits(0);
    assert!(
        folder.read("s.txt").contains("`walk` while more than 2.9"),
        "{}",
        folder.read("s.txt")
    );
    folder.imcl("check m.imcl -p best -p best --scheduler s.txt").complains(2, &["one property"]);
    folder.imcl("check m.imcl --scheduler m.imcl").complains(2, &["input"]);
}

#[test]
fn a_scheduler_names_hidden_actions_and_parameters() {
    let folder = Folder::with(&[("m.imcl", &read("examples/ftwc.imcl"))]);
    folder.imcl("check m.imcl -c N=1 -p time_to_outage --scheduler s.txt").exits(0);
    let table = folder.read("s.txt");
    assert!(table.contains("Down(") && table.contains("`take !"), "{table}");
}

#[test]
fn all_states_have_their_own_values() {
    let model =
        "process Left(n: 0..3) := [n > 0] -> rate(2); Left(n - 1) endproc system := Left(3) endsys";
    let folder = Folder::with(&[("m.imcl", model)]);
    let run =
        folder.imcl("check m.imcl -p 'T=? [ F \"deadlock\" ]' --all-states --json").exits(0).json();
    let states = run["results"][0]["states"].as_array().unwrap();
    assert_eq!(states.len(), 4);
    for (state, left) in states.iter().zip([3, 2, 1]) {
        assert!(state["state"].as_str().unwrap().contains(&left.to_string()), "{state}");
        assert_encloses(state, f64::from(left) / 2.0);
    }
    let truths =
        folder.imcl("check m.imcl -p 'T<0.7 [ F \"deadlock\" ]' --all-states").exits(1).out;
    assert_eq!((truths.matches("true").count(), truths.matches("false").count()), (2, 3));
}

#[test]
fn a_negative_reward_is_answered_or_refused_by_name() {
    let model = "signal up: bool process Up shows up := rate(1); Down endproc process Down := rate(3); Up endproc \
                 system := Up endsys reward profit = if up then 1 else -5";
    let folder = Folder::with(&[("m.imcl", model)]);
    let up = 0.75 + 0.25 * (-8f64).exp();
    let time_up = 1.5 + (1.0 - (-8f64).exp()) / 16.0;
    for (horizon, expected) in
        [("S", -0.5), ("I=2", 6.0 * up - 5.0), ("C<=2", 6.0 * time_up - 10.0)]
    {
        let run = folder
            .imcl(&format!("check m.imcl -p 'R{{\"profit\"}}=? [ {horizon} ]' --json"))
            .exits(0);
        assert_encloses(&run.json()["results"][0], expected);
    }
    folder
        .imcl("check m.imcl -p 'R{\"profit\"}=? [ F !up ]'")
        .complains(2, &["profit", "negative"]);
}
