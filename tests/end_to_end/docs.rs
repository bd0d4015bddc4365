//! Runs the commands that the README, the docs and `--help` show.

use crate::{Folder, files_in, imcl, read};

/// Commands may write files, so they run beside a copy of the examples.
fn checkout() -> Folder {
    let folder = Folder::with(&[]);
    files_in("examples").iter().for_each(|name| folder.write(name, read(name)));
    folder
}

/// The lines inside each fenced block of `page` whose opening line starts with `kind`, and the
/// rest of that line.
fn blocks<'a>(page: &'a str, kind: &str) -> impl Iterator<Item = (&'a str, &'a str)> {
    let fenced = page.split("\n```").skip(1).step_by(2);
    fenced.filter_map(move |block| block.strip_prefix(kind)?.split_once('\n'))
}

/// Whether two words are equal, or numbers that agree to the default precision.
fn agree(shown: &str, printed: &str) -> bool {
    match [shown, printed].map(|word| word.trim_end_matches(',').parse::<f64>()) {
        [Ok(shown), Ok(printed)] if printed.is_finite() => {
            (shown - printed).abs() <= 4e-6 * printed.abs()
        }
        _ => shown == printed,
    }
}

/// Times vary from run to run, and error bounds may with the processor's vector instructions.
fn matches(shown: &str, printed: &str) -> bool {
    let [shown, printed] = [shown, printed].map(|text| Vec::from_iter(text.split_whitespace()));
    let is_time = |word: &str| {
        word.trim_end_matches(',')
            .strip_suffix("ms")
            .is_some_and(|time| time.parse::<f64>().is_ok())
    };
    let varies =
        |at: usize| at > 0 && (shown[at - 1] == "±" || shown[at - 1].ends_with("seconds\":"));
    shown.len() == printed.len()
        && (0..shown.len()).all(|at| {
            varies(at)
                || is_time(shown[at]) && is_time(printed[at])
                || agree(shown[at], printed[at])
        })
}

/// A block marked `imcl NAME` or `text NAME` is a file. In a `console` block, a line that starts
/// with `$` is a command, and the lines after it are all that it prints.
#[test]
fn commands_in_the_docs_print_what_the_docs_show() {
    let mut commands = 0;
    for name in files_in("docs")
        .into_iter()
        .filter(|name| name.ends_with(".md"))
        .chain(["README.md".into()])
    {
        let (page, folder) = (read(&name), checkout());
        for (file, text) in blocks(&page, "imcl ").chain(blocks(&page, "text ")) {
            folder.write(file, text);
        }
        for call in blocks(&page, "console").flat_map(|(_, block)| block.split("$ imcl ").skip(1)) {
            let (line, shown) = call.split_once('\n').unwrap_or((call, ""));
            let (shown, file) = shown.split_once("$ cat ").unwrap_or((shown, ""));
            let run = folder.imcl(line);
            if let Some((file, content)) = file.split_once('\n') {
                assert!(matches(content, &folder.read(file)), "{name}: {}", folder.read(file));
            }
            let printed = run.err + &run.out;
            assert!(matches(shown, &printed), "{name}: imcl {line}\n{printed}");
            commands += 1;
        }
    }
    assert!(commands > 0);
}

#[test]
fn every_help_has_examples_that_work_and_options_that_the_docs_know() {
    let (folder, manual) = (checkout(), read("docs/command-line.md") + &read("docs/simulation.md"));
    for command in ["", "check", "compile", "compare", "simulate", "lint", "completions"] {
        let help = imcl(&format!("{command} --help")).exits(0).out;
        let examples: Vec<&str> =
            help.lines().filter_map(|line| line.strip_prefix("  imcl ")).collect();
        assert!(!examples.is_empty(), "{help}");
        for example in examples {
            folder.imcl(example).exits(0);
        }
        for option in help.split_whitespace().filter(|word| word.starts_with("--")) {
            assert!(manual.contains(option.trim_end_matches([',', '.', ';'])), "{option}");
        }
    }
}

#[test]
fn every_example_answers_its_properties() {
    for example in files_in("examples").iter().filter(|name| name.ends_with(".imcl")) {
        let run = imcl(&format!("check {example}")).exits(0);
        assert_eq!(run.err, "");
        assert_eq!(
            run.out.lines().count(),
            read(example).matches("\nproperty ").count(),
            "{example}"
        );
    }
}

#[test]
fn the_gallery_lists_every_example() {
    let gallery = read("examples/README.md");
    for example in files_in("examples").iter().filter(|name| !name.ends_with(".md")) {
        assert!(gallery.contains(&example.replace("examples/", "](")), "{example}");
    }
}
