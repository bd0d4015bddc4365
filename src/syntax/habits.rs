//! Cures for what people bring along from other languages and from typeset text.

use super::explain::Scene;
use super::lexer::Lexed;
use super::token::Token::*;
use crate::diagnostic::{Diagnostic, Span};

/// Why the text at `at` is no token.
pub fn invalid(lexed: &Lexed, at: usize) -> Diagnostic {
    let (text, place) = (lexed.text(at), lexed.place(at));
    let first = text.chars().next().unwrap_or_default();
    if let Some(closer) = [("/*", "*/"), ("(*", "*)")].iter().find(|pair| text.starts_with(pair.0))
    {
        return Diagnostic::error("a comment that never ends")
            .at(Span { end: place.start + 2, ..place }, "it starts here")
            .help(format!("Close it with `{}`.", closer.1));
    }
    if matches!(first, '"' | '“' | '”' | '„') {
        return Diagnostic::error("a quotation that never ends")
            .at(place, "it starts here")
            .help("Close it with `\"` on the same line.");
    }
    if first.is_ascii_digit() || first == '.' {
        return Diagnostic::error("a number out of range").at(place, "this cannot be represented").help(
            "An int goes up to about 9.2e18, and a real from about 1e-308 to 1e308. Write a large number as a real, such as `1e20`.",
        );
    }
    let cure = match text {
        _ if first == '#' => "Start a comment with `//`.",
        "&&" => "Write `and` or `&`.",
        "^" | "**" | "²" | "³" | "⁻" => {
            "Write a power as `pow(x, y)`, and a power of ten as in `1e-3`."
        }
        "%" => "Write `mod` for a remainder, `0.05` for 5%, and `//` before a comment.",
        "<>" | "/=" => "Write `!=`.",
        "=<" => "Write `<=`.",
        "<=>" | "⇔" | "↔" => "Write `==` between two bools, each in parentheses.",
        "~" => "Write `not` or `!`.",
        "'" | "‘" | "’" | "`" | "«" | "»" => {
            "Quote with `\"`. There are no primed variables: pass the new value in a call, as in `Queue(n + 1)`."
        }
        "∞" => "Leave the upper end open, as in `F>=2 goal`.",
        "◇" | "◊" | "⋄" | "♢" => "Write `F` for eventually.",
        "□" | "◻" => "Write `G` for always, and `[]` for a choice.",
        "…" => "Write a range with two dots, as in `0..3`.",
        "—" => "Write `-`.",
        "\\" => "Write `hide a in B` to hide a gate, and `and` and `or` in conditions.",
        "\0" => "This is not UTF-8 text. Save the file as UTF-8.",
        "\u{fffd}" => {
            "The file's encoding has garbled this character. Type it again and save the file as UTF-8."
        }
        _ => "Remove it, or put it in a comment.",
    };
    let shown = match first {
        '#' => "`#`".to_owned(),
        _ if first.is_ascii_graphic() => format!("`{text}`"),
        _ if first.is_control() => format!("character U+{:04X}", u32::from(first)),
        _ => format!("character `{first}` (U+{:04X})", u32::from(first)),
    };
    Diagnostic::error(format!("unexpected {shown}"))
        .at(place, "this has no meaning here")
        .help(cure)
}

/// The cure, if the fault is the way of another language.
pub fn foreign(scene: &Scene) -> Option<&'static str> {
    let next = scene.lexed.token(scene.at + 1);
    let glued_to_next = scene.lexed.gap(scene.at + 1).is_empty();
    let in_behaviour = scene.follows_behaviour();
    Some(match (scene.previous_text(), scene.text()) {
        (_, "ctmc" | "dtmc" | "mdp" | "ma" | "module" | "endmodule" | "global" | "rewards")
            if scene.expects(ADeclaration) =>
        {
            "This looks like a PRISM model, which is another language. Write a `process` for each module, and compose them in a `system`."
        }
        (_, "specification" | "behaviour" | "behavior" | "init" | "main")
            if scene.expects(ADeclaration) =>
        {
            "Write the top behaviour as `system [gates] := ... endsys`."
        }
        (_, "formula") if scene.expects(ADeclaration) => {
            "Write a `function`, a `label` or a `reward`."
        }
        (_, "var" | "let") if scene.expects(ADeclaration) => {
            "Write `const` for a fixed value. A value that changes is a parameter of a process."
        }
        (_, "gate" | "gates" | "act" | "action") if scene.expects(ADeclaration) => {
            "Declare gates where they are used: `process P[a, b]`, `system [a, b]` or `hide a, b in`."
        }
        ("int" | "double" | "real" | "bool" | "float", _)
            if scene.found.names_data() && scene.expects(Colon) =>
        {
            "The type follows the name, as in `N: int` or `mu: real`."
        }
        (_, ":")
            if scene.expects(Define)
                && matches!(scene.lexed.text(scene.at + 1), "noexit" | "exit") =>
        {
            "Leave out `: exit` and `: noexit`, which a process does not declare."
        }
        (_, "where") if in_behaviour => {
            "Processes do not nest: close this one, and declare the others after it."
        }
        (_, "end" | "endprocess" | "endsystem" | "endspec" | "fi" | "}") if in_behaviour => {
            "Close `process` with `endproc`, `system` with `endsys`, `if` with `endif` and `prob` with `endprob`."
        }
        (_, "elif" | "elsif" | "elseif") => "Write `else if`.",
        (_, "+") if in_behaviour || scene.expects(Semicolon) => "Write a choice as `A [] B`.",
        (_, ".") if in_behaviour => "Put `;` between a step and what follows it.",
        (_, "->") if in_behaviour => {
            "A guard stands in square brackets, as in `[n > 0] -> B`. After an action, write `;`."
        }
        (_, "[") if in_behaviour && next == CloseBracket => {
            "Write the choice `[]` without a space."
        }
        ("[", "]")
            if scene.expects(AnExpression) && scene.fault.opener.is_some() && next != End =>
        {
            "Write a choice as `[]`, without a space, and a guard as `[condition] -> B`."
        }
        ("|", _) if scene.expects(OpenBracket) => {
            "Write `|||`, `||` or `|[gates]|` for parallel, and `[]` for a choice."
        }
        (_, "||") if !scene.expects(ABehaviour) && !scene.expects(Semicolon) => {
            "Write `or` or `|` in a condition. `||` composes behaviours."
        }
        (_, "?")
            if next.starts_operand()
                && !scene.expects(AQuestion)
                && !in_behaviour
                && !scene.expects(ABehaviour) =>
        {
            "Write a conditional value as `if c then a else b`."
        }
        (_, "=" | "==" | "is" | "{") if scene.expects(Define) => "Write `:=` before the behaviour.",
        (_, ":=" | "==") if scene.expects(Equals) => {
            "Write `=` here. Only `process` and `system` take `:=`."
        }
        (_, "in") if scene.expects(Colon) => {
            "Write `:` between a variable and its type, as in `k: 1..N`."
        }
        (_, ".") if scene.previous() == Int => {
            "Write a digit after the decimal point, as in `1.0`."
        }
        (_, ".") if scene.previous() == Range => "Write a range with two dots, as in `0..3`.",
        (_, "-") if next == Minus && glued_to_next => "Start a comment with `//`.",
        (_, "endif") if !matches!(scene.declaration(), Process | System) => {
            "An `if` between values has an `else` and no `endif`."
        }
        _ if scene.previous().is_number()
            && matches!(scene.found, Name | OpenParen)
            && scene.lexed.gap(scene.at).is_empty() =>
        {
            "Write `*` between factors. Numbers have no units, and names do not start with a digit."
        }
        _ => return None,
    })
}

/// The right form of the phrase that the fault lies in.
pub fn form(scene: &Scene) -> Option<&'static str> {
    let expects = |token| scene.expects(token);
    let declaration = scene.declaration();
    let in_query = matches!(declaration, Property | End);
    let opener = scene.fault.opener.map(|at| scene.lexed.token(at));
    Some(match declaration {
        _ if expects(AQuestion) || expects(Question) => {
            "Ask for a value with `=?`, as in `P=? [ F goal ]`, or compare it with `<`, `<=`, `>=` or `>`."
        }
        _ if expects(PathOperator) => {
            "A path is `F a`, `G a`, `X a`, `a U b` or `a W b`, with an optional time bound."
        }
        _ if expects(Eventually) => "Write the expected time as `T=? [ F goal ]`.",
        _ if expects(AHorizon) || (in_query && expects(AtMost)) => {
            "Ask for a reward until a goal (`F goal`), up to a time (`C<=10`), at a time (`I=10`) or in the long run (`S`)."
        }
        _ if expects(ABound) => {
            "A bound is a number, a constant or an expression in parentheses, as in `F<=(2 * T) goal`."
        }
        _ if in_query && expects(OpenBrace) => "Name the reward, as in `R{\"power\"}=? [ S ]`.",
        _ if in_query && expects(OpenBracket) => {
            "The operand stands in square brackets, as in `P=? [ F goal ]`."
        }
        _ if in_query
            && scene.previous_text() == "F"
            && expects(AnExpression)
            && scene.found != CloseBracket =>
        {
            "`T` and `R` take no time bound on `F`. For a reward up to a time, write `[ C<=10 ]`."
        }
        _ if in_query
            && matches!(scene.previous_text(), "F" | "G" | "X")
            && scene.found.starts_operand() =>
        {
            "A path stands directly inside `P`, one operator at a time: `P=? [ F P>=1 [ G safe ] ]`."
        }
        _ if in_query && expects(CloseBracket) && matches!(scene.text(), "U" | "W") => {
            "A path stands directly inside `P`, one operator at a time: `P=? [ a U P>=1 [ b U c ] ]`."
        }
        _ if in_query && expects(CloseBracket) && scene.found.starts_operand() => {
            "Join conditions with `and` or `or`, and put a computed time bound in parentheses, as in `F<=(T - 1) goal`."
        }
        _ if in_query && expects(Comma) && opener == Some(OpenBracket) => {
            "Write an interval as `[2, 5]`."
        }
        _ if expects(Else) && !expects(EndIf) => {
            "An `if` between values needs an `else`: `if c then a else b`."
        }
        _ if expects(Then) => "Write `if condition then ... else ...`.",
        _ if expects(Range) || expects(AType) => {
            "A type is `bool`, `int`, `real`, `dist`, a range such as `0..3`, `list<T>`, `signal<T>` or a declared name."
        }
        _ if expects(Arrow) && opener == Some(Prob) => "Write `prob 0.9 -> A, 0.1 -> B endprob`.",
        _ if expects(Arrow) => "Write a guard as `[condition] -> B`.",
        _ if expects(ThreeBars) => {
            "Write `par k: 1..N ||| B`, or the same with `||` or `|[gates]|`."
        }
        _ if expects(Box) => "Write `choice x: T [] B`.",
        _ if expects(In) => "Write `hide a, b in B` or `let x = e in B`.",
        _ if expects(Bar) => "Write `A |[a, b]| B`.",
        _ if scene.previous() == Rate && expects(OpenParen) => {
            "Write the rate in parentheses, as in `rate(2.5)`."
        }
        _ if expects(ABehaviour) => {
            "A behaviour starts with a step such as `a;` or `rate(1);`, a guard, a call, `stop` or `exit`."
        }
        Process | System if expects(Colon) => {
            "Give the variable a type, as in `n: 0..3` or `speed: real`."
        }
        Process if expects(Define) => {
            "Write `process Name[gates](x: Type) shows signal := behaviour endproc`."
        }
        System if expects(Define) => {
            "Write `system [gates] := behaviour endsys`. The system has no name, parameters or `shows`."
        }
        _ if expects(ADeclaration)
            && (scene.at == 0 || scene.lexed.gap(scene.at).contains(['\n', '\r'])) =>
        {
            "A declaration starts with `import`, `const`, `type`, `function`, `signal`, `counter`, `process`, `system`, `label`, `reward` or `property`."
        }
        Import => "Write `import std.phase` for a library, or `import \"file.imcl\"` for a file.",
        Const if !expects(AnExpression) => {
            "Write `const N = 3`, `const mu: real = 1` or, to set it with `--const`, `const T: real`."
        }
        Type => "Write `type Level = 0..3` or `type Side = enum { left, right }`.",
        Function if !expects(AnExpression) => "Write `function name(x: Type): Type = value`.",
        Signal => {
            "Write `signal up: int` or `signal busy[Side]: bool`. Processes give it its value with `shows`."
        }
        Counter => "Write `counter repairs`, one name at a time and without a type.",
        Label | Reward | Property if expects(Equals) || expects(Name) => {
            "Write the name, `=` and the definition, as in `label safe = up >= 2`."
        }
        _ => return None,
    })
}
