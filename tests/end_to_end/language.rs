//! The examples of the language manual, the spellings that it allows, and faulty models.

use crate::{Folder, assert_encloses, files_in, imcl, read};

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

#[test]
fn imports_and_properties_mean_the_same_however_they_were_typed() {
    let part = "// Prüfung\nconst mu = 3 - 1\nsignal up: bool\n\nprocess A shows up := rate(1); \
         B endproc\nprocess B := rate(mu); A endproc";
    let queries = "label \"down\" = !up\n\n\"late\": P=? [ up & mu != 0 U<=1 \"down\" | false \
         ]\n\"long\": S=? [ up ]";
    let typeset = [
        ("\"down\"", "“down”"),
        ("!=", "≠"),
        ("!", "¬"),
        ("&", "∧"),
        ("|", "∨"),
        ("<=", "≤"),
        ("-", "−"),
    ];
    type Saving<'a> = &'a dyn Fn(&str) -> Vec<u8>;
    let variants: [Saving; 8] = [
        &|text| format!("\u{feff}{}", text.replace('\n', "\r\n")).into(),
        &|text| text.replace('\n', "\r").into(),
        &|text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
        &|text| encoding_rs::WINDOWS_1252.encode(&text.replace(' ', "\u{a0}")).0.into_owned(),
        &|text| text.replace(' ', "\t").into(),
        &|text| text.replace(' ', "\u{200b}\u{202f}\u{200e}").into(),
        &|text| format!("(* one\ntwo *) {text} /* three */").into(),
        &|text| {
            typeset.iter().fold(text.to_owned(), |text, (old, new)| text.replace(old, new)).into()
        },
    ];
    let folder = Folder::with(&[("m.imcl", "import “PART.IMCL” system := A endsys")]);
    for variant in variants {
        folder.write("PART.IMCL", variant(part));
        folder.write("Q.PROPS", variant(queries));
        let run = folder.imcl("check m.imcl --properties Q.PROPS --json").exits(0).json();
        assert_encloses(&run["results"][0], 1.0 - (-1.0f64).exp());
        assert_encloses(&run["results"][1], 2.0 / 3.0);
    }
}

#[test]
fn each_entry_of_a_file_of_properties_gets_its_own_cure() {
    let queries = "label \"d\" = true;\nR=? [ S ]\nformula f = 1;\nS=? [ d ] S=? [ d ]";
    let folder = Folder::with(&[("m.imcl", "system := stop endsys"), ("q.props", queries)]);
    let check = || folder.imcl("check m.imcl --properties q.props");
    check().complains(2, &["Name the reward", "Write a `label`", "a line of its own"]);
    folder.write("q.props", "P=? [ F ];\n".repeat(10_000));
    check().complains(2, &["and then a condition", "9980 more not shown"]);
}

#[cfg(unix)]
#[test]
fn an_endless_import_is_refused() {
    use std::io::Write;
    use std::process::Stdio;

    let folder = Folder::with(&[("m.imcl", "import \"/dev/stdin\" system := stop endsys")]);
    let mut lint = crate::command(folder.0.path(), "lint m.imcl");
    let mut child = lint.stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let (mut pipe, megabyte) = (child.stdin.take().unwrap(), "// and on\n".repeat(100_000));
    let taken = (0..100).take_while(|_| pipe.write_all(megabyte.as_bytes()).is_ok()).count();
    drop(pipe);
    let output = child.wait_with_output().unwrap();
    assert!(taken < 10 && output.status.code() == Some(3), "{taken} MB: {output:?}");
}
