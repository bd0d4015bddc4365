//! Cures for what people bring along from other languages and from typeset text.

use super::lexer::Lexed;
use super::scene::Scene;
use super::token::Token::*;
use crate::diagnostic::{Diagnostic, Span};

/// One message for a whole file in PRISM's language.
pub fn prism_model(lexed: &Lexed) -> Option<Diagnostic> {
    let at = (0..lexed.tokens.len()).find(|&at| lexed.text(at) == "endmodule")?;
    Some(Diagnostic::error("this is a PRISM model, which is another language")
        .at(lexed.place(at), "there are no modules here")
        .help("Write a `process` for each module and compose them in a `system`, or export the model in an explicit format."))
}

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
    let has_dashes = |at| {
        scene.lexed.text(at) == "-"
            && scene.lexed.text(at + 1) == "-"
            && scene.lexed.gap(at + 1).is_empty()
    };
    let in_behaviour = scene.follows_behaviour();
    Some(match (scene.previous_text(), scene.text()) {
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
        ("where", "process") => {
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
        _ if (scene.line_start()..=scene.at).any(has_dashes) => "Start a comment with `//`.",
        ("=", "?") => {
            "The operators that ask for a value are `P`, `S`, `LRA`, `T` and `R{\"name\"}`, each perhaps with `min` or `max`."
        }
        ("=", "{") => "Write `enum` before the values, as in `type Side = enum { left, right }`.",
        (_, "..")
            if scene
                .fault
                .opener
                .is_some_and(|at| matches!(scene.lexed.before(at, 1), Colon | Equals)) =>
        {
            "Write a range without square brackets, as in `0..3`."
        }
        (_, "<" | "<=" | ">" | ">=" | "==" | "!=" | "=" | "and" | "or") if in_behaviour => {
            "A guard stands in square brackets, as in `[n > 0] -> B`. A value changes only in a call, as in `Queue(n + 1)`."
        }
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
