//! The values of expressions, and the spellings that must be understood.

use std::collections::BTreeSet;

use super::load;
use crate::resolve::{BehaviourKind, Program};

const PRELUDE: &str = "
    import std.phase
    type Side = enum { left, right }
    signal busy[Side]: bool
    function factorial(n: int): int = if n == 0 then 1 else n * factorial(n - 1)
    function half(x: real): real = x / 2
    function count(n: int): int = if n == 0 then 0 else 1 + count(n - 1)
    function clamp(top: int, n: 0..top): 0..top = n
    system := stop endsys
";

fn value_of(expression: &str) -> String {
    let (program, _) = Program::from_text(&format!("const x = {expression}\n{PRELUDE}"));
    program.show(&program.constants()[0].1)
}

#[track_caller]
fn check(cases: &[(&str, &str)]) {
    for (expression, expected) in cases {
        assert_eq!(value_of(expression), *expected, "{expression}");
    }
}

#[test]
fn operators_bind_as_documented() {
    check(&[
        ("1 + 2 * 3", "7"),
        ("10 - 3 - 2", "5"),
        ("12 / 3 / 2", "2.0"),
        ("2 * 7 mod 4", "2"),
        ("-7 div 2", "-4"),
        ("- - 3", "3"),
        ("-[1, 2][1]", "-2"),
        ("not 1 == 2", "true"),
        ("not true and false", "false"),
        ("not not not true", "false"),
        ("true or true and false", "true"),
        ("true or false => false", "false"),
        ("false => false => false", "true"),
        ("true == not false", "true"),
        ("!true | 1 = 1 & 2 != 3", "true"),
        ("if true then 1 else 2 + 10", "1"),
        ("1 + if false then 1 else if false then 2 else 3", "4"),
        ("[1] ++ [2] == [1, 2]", "true"),
    ]);
}

#[test]
fn division_rounds_down() {
    check(&[
        ("[7 div 2, -7 div 2, 7 div -2, -7 div -2, -6 div 2]", "[3, -4, -4, 3, -3]"),
        ("[7 mod 3, -7 mod 3, 7 mod -3, -7 mod -3]", "[1, 2, -2, -1]"),
        ("1 / 2", "0.5"),
    ]);
}

#[test]
fn ints_convert_to_reals_only_where_needed() {
    check(&[
        ("[1, 2.5]", "[1.0, 2.5]"),
        ("[[1], [], [0.5]]", "[[1.0], [], [0.5]]"),
        ("[1] ++ [] ++ [0.5]", "[1.0, 0.5]"),
        ("if true then 1 else 0.5", "1.0"),
        ("half(3)", "1.5"),
        ("2 == 2.0", "true"),
        ("0.0 == -0.0 and not -0.0 < 0", "true"),
        ("9007199254740993 > 9007199254740992", "true"),
        ("Hypo([1, 2])", "Hypo([1.0, 2.0])"),
    ]);
}

#[test]
fn only_what_is_needed_is_evaluated() {
    check(&[
        ("false and 1 / 0 > 0", "false"),
        ("true or head([]) > 0", "true"),
        ("false => 1 div 0 > 0", "true"),
        ("if true then 1 else 1 div 0", "1"),
    ]);
}

#[test]
fn functions() {
    check(&[
        (
            "[min(3, 1, 2), max([1, 5]), abs(-4), floor(-0.5), ceil(0.5), len([])]",
            "[1, 5, 4, -1, 1, 0]",
        ),
        ("[min(1, 2.5), sqrt(16), exp(0), ln(1), abs(-0.5)]", "[1.0, 4.0, 1.0, 0.0, 0.5]"),
        ("[pow(2, 62), pow(-1, 1001), pow(0, 0)]", "[4611686018427387904, -1, 1]"),
        (
            "[pow(2, -1), pow(4, 0.5), half(pow(2, 1 - 2)), 1 / pow(2, 70) * pow(2, 70)]",
            "[0.5, 2.0, 0.25, 1.0]",
        ),
        ("[sum([]), sum([1, 2]), head(tail([4, 5]))]", "[0, 3, 5]"),
        ("sum(tail([0.5]))", "0.0"),
        ("factorial(20)", "2432902008176640000"),
        ("count(50000)", "50000"),
        ("clamp(3, 3)", "3"),
        ("[busy[right], busy[left]]", "[busy[right], busy[left]]"),
    ]);
}

#[test]
fn typeset_characters_and_foreign_comments_are_understood() {
    check(&[
        ("3\u{a0}−\u{202f}1 × 2", "1"),
        ("1 ≤ 2 ∧ ¬(1 ≥ 2) ∧ (1 ≠ 1 ∨ true) ⇒ true", "true"),
        ("[1e−3, .5, 1_000]", "[0.001, 0.5, 1000.0]"),
        ("1 (* one *) + /* two */ 2 // three\r + 3", "6"),
    ]);
}

#[test]
fn words_that_are_keywords_in_one_place_are_names_in_others() {
    let (program, _) = Program::from_text(
        "\u{feff}const rate = 2; const prob = 0.5; const list = 1; const min = min(list, 4)
         const nested: list<list<0..3>>= [[list]]
         const λ₁ = list < 3
         signal level: int
         process Wait[assert, int, i](delay: dist, level: int) shows level = level :=
           assert; int; i; rate(rate); delay delay; prob prob -> Done, 1 - prob -> Done endprob
         endproc
         process Done := exit endproc
         system := stop endsys",
    );
    let values: Vec<_> = program.constants().iter().map(|(_, value)| program.show(value)).collect();
    assert_eq!(values, ["2", "0.5", "1", "1", "[[1]]", "true"]);
}

/// The shape of a behaviour, with the operators in front.
fn shape(behaviour: &str) -> String {
    fn draw(program: &Program, id: crate::resolve::BehaviourId) -> String {
        use BehaviourKind::*;
        let (name, parts) = match &program.behaviour(id).kind {
            Stop => return "stop".into(),
            Exit => return "exit".into(),
            Prefix(_, next) => ("step", vec![*next]),
            Guard(_, next) => ("guard", vec![*next]),
            Hide(_, body) => ("hide", vec![*body]),
            ChoiceOver(_, body) => ("any", vec![*body]),
            Choice(parts) => ("choice", parts.to_vec()),
            Parallel(_, parts) => ("par", parts.to_vec()),
            Enable(left, right) => ("enable", vec![*left, *right]),
            Disable(left, right) => ("disable", vec![*left, *right]),
            other => panic!("{other:?}"),
        };
        let parts: Vec<_> = parts.into_iter().map(|part| draw(program, part)).collect();
        format!("{name}({})", parts.join(" "))
    }
    let (program, _) = Program::from_text(&format!("system [a, b] := {behaviour} endsys"));
    draw(&program, program.process(program.system()).body)
}

#[test]
fn behaviours_bind_as_documented() {
    for (behaviour, expected) in [
        (
            "stop >> exit [> stop ||| exit [] stop",
            "enable(stop disable(exit par(stop choice(exit stop))))",
        ),
        (
            "stop [] exit || stop [> exit >> stop",
            "enable(disable(par(choice(stop exit) stop) exit) stop)",
        ),
        ("[true] -> a; stop [] exit", "choice(guard(step(stop)) exit)"),
        ("a; hide b in stop [] exit >> stop", "step(hide(enable(choice(stop exit) stop)))"),
        (
            "stop [] choice x: bool [] [x] -> stop ||| exit",
            "choice(stop any(par(guard(stop) exit)))",
        ),
        ("stop |[a, b]| exit|[b, a]|stop", "par(stop exit stop)"),
        ("stop |[]| exit ||| stop", "par(stop exit stop)"),
    ] {
        assert_eq!(shape(behaviour), expected, "{behaviour}");
    }
}

#[test]
fn the_command_line_overrides_constants() {
    let model = "
        const N = 3; const twice = 2 * N; const mu = 1.0; const speed = 1; const open: real
        const derived = open + 1; const xs = []; const side: Side; const unused = open
        type Side = enum { left, right }
        system := rate(derived * speed); stop endsys";
    let given = [
        ("N", "2 + 3"),
        ("mu", "2"),
        ("speed", "0.5"),
        ("derived", "4"),
        ("xs", "[1]"),
        ("side", "right"),
    ];
    let program = load(&[("model.imcl", model)], &given).0.unwrap();
    let shown = |(name, value): (String, _)| format!("{name}={}", program.show(&value));
    let constants: Vec<_> = program.constants().into_iter().map(shown).collect();
    assert_eq!(
        constants,
        ["N=5", "twice=10", "mu=2.0", "speed=0.5", "derived=4.0", "xs=[1]", "side=right"]
    );
}

#[test]
fn the_manual_lists_the_words_of_the_grammar_that_are_no_names() {
    let manual = include_str!("../../../docs/language.md");
    let listed = manual.split("The keywords are `").nth(1).unwrap().split('`').next().unwrap();
    let grammar = include_str!("../../../grammar/imcl.ebnf").split('"');
    let words = grammar.filter(|word| word.chars().all(char::is_alphabetic) && !word.is_empty());
    let is_refused = |word: &&str| {
        let text = format!("const {word} = 1 system := rate({word}); stop endsys");
        load(&[("model.imcl", &text)], &[]).0.is_err()
    };
    let refused: BTreeSet<_> = words.filter(is_refused).collect();
    assert_eq!(refused, listed.split_whitespace().collect());
}
