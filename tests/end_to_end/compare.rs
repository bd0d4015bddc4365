//! `imcl compare`.

use crate::{Folder, files_in, imcl, read};

/// What `compare` prints after its first line for two behaviours, without the states' names.
fn difference(first: &str, second: &str, options: &str) -> String {
    let model = |behaviour| {
        format!(
            "signal up: int counter cost
             process Up(n: int) shows up = n := stop endproc
             process Spin := tau; Spin endproc
             system [a, b, c] := {behaviour} endsys"
        )
    };
    let folder = Folder::with(&[("A.imcl", &model(first)), ("B.imcl", &model(second))]);
    let run = folder.imcl(&format!("compare A.imcl B.imcl {options}"));
    let status = i32::from(run.out.starts_with("different"));
    let out = run.exits(status).out.replace(".imcl", "");
    let lines = out.lines().skip(1).filter(|line| !line.contains(" is then in: "));
    lines.map(str::trim).collect::<Vec<_>>().join(" ")
}

#[test]
fn each_kind_of_difference_is_put_in_words() {
    let cases = [
        ("a; tau; b; stop", "a; b; stop", ""),
        ("rate(0.1); a; stop [] rate(0.2); a; stop", "rate(0.3); a; stop", ""),
        ("tau; a; stop [] rate(1); b; stop", "a; stop", ""),
        ("a; prob 0.5 -> b; stop, 0.5 -> tau; b; stop endprob", "a; b; stop", ""),
        ("a; b; stop", "a; tau; stop", "After the step a A can take the step `b`, but B cannot."),
        (
            "a; (b; stop [] c; stop)",
            "a; (tau; b; stop [] tau; c; stop)",
            "After the 2 steps a tau A can take the step `b`, but B cannot.",
        ),
        ("a; stop", "a; Spin", "After the step a B can take hidden steps for ever, but A cannot."),
        (
            "rate(2); Up(1)",
            "rate(2); Up(3)",
            "After the step rate(2) A shows up = 1, but B shows up = 3.",
        ),
        (
            "a counts cost = 2; stop",
            "a; stop",
            "At the start, A can take the step `a counts cost = 2`, but B cannot.",
        ),
        (
            "a; rate(1); stop",
            "a; tau; rate(1 + 1e-9); stop",
            "After the step a the total rate is 1 in A, but 1.000000001 in B.",
        ),
        (
            "rate(1); Up(1) [] rate(2); stop",
            "rate(1.5); Up(1) [] rate(1.5); stop",
            "At the start, the rate into states like `Up(n = 1)` is 1 in A, but 1.5 in B.",
        ),
        (
            "prob 0.1 -> Up(1), 0.9 -> stop endprob",
            "prob 0.2 -> Up(1), 0.8 -> stop endprob",
            "At the start, the probability that `tau` leads to states like `Up(n = 1)` is 0.1 in A, but 0.2 in B.",
        ),
        // Weakly bisimilar, but not branching bisimilar.
        (
            "a; stop [] tau; (b; stop [] c; stop)",
            "a; stop [] b; stop [] tau; (b; stop [] c; stop)",
            "At the start, B can take the step `b`, but A cannot.",
        ),
    ];
    for (first, second, expected) in cases {
        assert_eq!(difference(first, second, ""), expected, "{first} against {second}");
    }
    assert_eq!(
        difference("a; a; a; a; tau; stop", "a; a; a; a; stop", "--equivalence strong"),
        "After the 4 steps a (4 times) A can take the step `tau`, but B cannot."
    );
}

#[test]
fn each_model_gets_the_constants_that_it_declares() {
    let cells = "const N = 1 system [a] := par k: 1..N ||| a; stop endsys";
    let folder =
        Folder::with(&[("cells.imcl", cells), ("two.imcl", "system [a] := a; a; stop endsys")]);
    folder.imcl("compare cells.imcl two.imcl").exits(1);
    folder.imcl("compare two.imcl cells.imcl -c N=2").exits(0);
    folder.imcl("compare cells.imcl two.imcl -c M=2").complains(2, &["`M`"]);
    imcl("compare examples/tmr.imcl").exits(2);
}

#[test]
fn every_example_is_equivalent_to_the_aut_file_that_it_compiles_to() {
    let draws = "system := prob 0.3 -> rate(1); stop, 0.7 -> exit endprob \
                       ||| prob 0.5 -> rate(2); stop, 0.5 -> exit endprob endsys";
    let examples = files_in("examples").into_iter().filter(|name| name.ends_with(".imcl"));
    for model in examples.map(|name| read(&name)).chain([draws.to_owned()]) {
        let folder = Folder::with(&[("model.imcl", &model)]);
        folder.imcl("compile model.imcl --minimise strong -o strong.aut").exits(0);
        folder.imcl("compare model.imcl strong.aut --equivalence strong").exits(0);
        folder.imcl("compile model.imcl -o branching.aut").exits(0);
        folder.imcl("compare strong.aut branching.aut").exits(0);
    }
}
