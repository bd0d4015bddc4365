//! The examples of the language manual, and the messages for faulty models.

use crate::{Folder, files_in, imcl, read};

/// The comment after each property of the manual ends in its value, from a closed form.
#[test]
fn the_manual_gives_the_right_values() {
    let manual = read("docs/language.md");
    let blocks = manual.split("```imcl ").skip(1).map(|block| block.split("```").next().unwrap());
    let files: Vec<_> = blocks.map(|block| block.split_once('\n').unwrap()).collect();
    let folder = Folder::with(&files);
    let mut checked = 0;
    for (name, text) in files.iter().filter(|(_, text)| text.contains("endsys")) {
        let run = folder.imcl(&format!("check {name} --json")).exits(0).json();
        let properties = text.lines().filter(|line| line.starts_with("property"));
        for (line, result) in properties.zip(run["results"].as_array().unwrap()) {
            let expected: f64 = line.rsplit(' ').next().unwrap().parse().unwrap();
            let value = result["value"].as_f64().unwrap();
            assert!((value / expected - 1.0).abs() <= 1e-6, "{line}: {value}");
            checked += 1;
        }
    }
    assert_eq!(checked, manual.matches("\nproperty ").count());
}

#[test]
fn faulty_models() {
    for path in files_in("tests/bad").iter().filter(|path| path.ends_with(".imcl")) {
        let name = path.trim_start_matches("tests/bad/").trim_end_matches(".imcl");
        let (options, status) = match name {
            "endless" => ("-p 'T=? [ F deadlock ]' --max-states 1000", 3),
            "zeno" => ("-p 'Pmax=? [ F<=1 done ]'", 2),
            _ => ("-p 'Tmax=? [ F deadlock ]'", 2),
        };
        let run = imcl(&format!("check {path} {options}")).exits(status);
        insta::assert_snapshot!(name, format!("{}\n{}", read(path), run.err));
    }
}
