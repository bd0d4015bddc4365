//! Which declaration a name means, across files.

use super::load;
use crate::resolve::Program;

fn program(files: &[(&str, &str)]) -> Program {
    let (program, sources) = load(files, &[]);
    program.unwrap_or_else(|errors| panic!("{}", super::rendered(&errors, &sources)))
}

fn constants(program: &Program) -> Vec<String> {
    program.constants().iter().map(|(_, value)| program.show(value)).collect()
}

#[test]
fn a_name_hides_an_imported_one_in_its_own_file_only() {
    let program = program(&[
        (
            "main",
            "import \"part\" const speed = 1 const here = speed const there = twice system := \
             stop endsys",
        ),
        ("part", "const speed = 10 const twice = 2 * speed system := not_checked endsys"),
    ]);
    assert_eq!(constants(&program), ["1", "1", "20"]);
}

#[test]
fn a_file_hides_the_library_and_a_near_import_a_far_one() {
    let program = program(&[
        (
            "main",
            "import std.phase import \"near\" const a = Exp(1) const b = level const c = deep \
             system := stop endsys",
        ),
        ("near", "import \"far\" const level = 1"),
        ("far", "const level = 2 const deep = 3 function Exp(n: int): int = n + 1"),
    ]);
    assert_eq!(constants(&program), ["2", "1", "3"]);
}

#[test]
fn a_file_is_loaded_once_and_signals_of_one_name_stay_apart() {
    let program = program(&[
        ("main", "import \"a\" import \"b\" signal up: int counter jobs system := stop endsys"),
        ("a", "import \"parts/shared.imcl\""),
        ("b", "import \"parts/shared.imcl\""),
        ("parts/shared.imcl", "signal up[0..1]: bool counter jobs"),
    ]);
    let slots: Vec<_> = program.signal_slots().iter().map(|slot| slot.name.as_str()).collect();
    assert_eq!(slots, ["up", "shared.up[0]", "shared.up[1]"]);
    assert_eq!(program.counters(), ["jobs", "shared.jobs"]);
}
