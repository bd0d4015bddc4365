//! Reading and writing files, whatever the model in them.

use crate::{Folder, imcl, read};

const PUMP: &str = "process Pump := rate(2); Pump endproc";

#[test]
fn a_model_gives_the_same_results_however_it_was_saved() {
    let text = format!("// Prüfung – 5 €\n{}", read("examples/tmr.imcl"));
    let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let variants = [
        ("bom.imcl", marked.clone().into_bytes()),
        ("utf16.imcl", marked.encode_utf16().flat_map(u16::to_le_bytes).collect()),
        ("legacy.imcl", encoding_rs::WINDOWS_1252.encode(&text).0.into_owned()),
        ("MAC.IMCL", text.replace('\n', "\r").into_bytes()),
    ];
    let (folder, expected) = (Folder::with(&[]), imcl("check examples/tmr.imcl").exits(0).out);
    for (name, bytes) in variants {
        folder.write(name, bytes);
        assert_eq!(folder.imcl(&format!("check {name}")).exits(0).out, expected, "{name}");
    }
}

#[test]
fn an_import_is_relative_to_its_file_and_loaded_once() {
    let main =
        "import \"parts/a.imcl\"\nimport \"parts/../parts/b.imcl\"\nsystem := A ||| Pump endsys";
    let first = "import \"b.imcl\"\nprocess A := rate(1); Pump endproc";
    let folder =
        Folder::with(&[("m/main.imcl", main), ("m/parts/a.imcl", first), ("m/parts/b.imcl", PUMP)]);
    assert_eq!(folder.imcl("compile m/main.imcl --json").exits(0).json()["model"]["states"], 2);
}

#[test]
fn a_file_that_cannot_be_read_is_named_with_the_cause() {
    imcl("check examples/trm.imcl").complains(2, &["trm.imcl", "Did you mean `examples/tmr.imcl`"]);
    imcl("check examples/tmr").complains(2, &["Did you mean `examples/tmr.imcl`"]);
    imcl("check examples").complains(2, &["cannot read `examples`"]);
    imcl("check README.md").complains(2, &["extension", ".imcl"]);
    Folder::with(&[("zip.imcl", "PK\x03\x04\0\0\0\0")])
        .imcl("check zip.imcl")
        .complains(2, &["not text"]);
}

#[test]
fn an_output_is_never_an_input() {
    let main = "import \"pump.dot\"\nsystem := Pump endsys";
    let folder = Folder::with(&[("main.imcl", main), ("pump.dot", PUMP)]);
    folder.imcl("compile main.imcl -o ./main.imcl").complains(2, &["is an input"]);
    folder.imcl("compile main.imcl -o pump.dot").complains(2, &["is an input"]);
    assert_eq!([folder.read("main.imcl"), folder.read("pump.dot")], [main, PUMP]);
}

#[test]
fn a_run_that_fails_leaves_the_output_as_it_was() {
    let folder =
        Folder::with(&[("bad.imcl", "system := rate(-1); stop endsys"), ("old.dot", "old")]);
    folder.imcl("compile bad.imcl -o old.dot").exits(2);
    assert_eq!(folder.read("old.dot"), "old");
    imcl("compile examples/tmr.imcl -o nowhere/tmr.dot").complains(2, &["folder does not exist"]);
    imcl("compile examples/tmr.imcl -o tmr.png").complains(2, &["tmr.png", ".dot"]);
}
