//! The commands in the docs run, and print what the docs show.
//!
//! In a `console` block, `$ ` opens a command, and what follows is its standard output, with `...` for any lines.

use std::path::PathBuf;

use crate::{Output, command, repository};

fn pages() -> Vec<(PathBuf, String)> {
    let docs = std::fs::read_dir(repository().join("docs"))
        .expect("the docs exist")
        .flatten()
        .map(|entry| entry.path())
        .filter(|path| path.extension().is_some_and(|extension| extension == "md"));
    docs.chain([repository().join("README.md")])
        .map(|path| (path.clone(), std::fs::read_to_string(path).expect("a readable page")))
        .collect()
}

fn blocks<'a>(page: &'a str, language: &str) -> Vec<&'a str> {
    page.split("```")
        .skip(1)
        .step_by(2)
        .filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n'))
        .collect()
}

fn fits(shown: &[&str], printed: &[&str]) -> bool {
    match shown.split_first() {
        None => printed.is_empty(),
        Some((&"...", rest)) => (0..=printed.len()).any(|skipped| fits(rest, &printed[skipped..])),
        Some((line, rest)) => {
            printed.first().is_some_and(|first| first.trim_end() == *line) && fits(rest, &printed[1..])
        }
    }
}

fn shell(line: &str) -> Output {
    Output::of(&mut command("sh", &["-c", &line.replace("cargo run --release --", "trust2smv")]))
}

#[test]
fn sessions_print_what_is_shown() {
    let mut sessions = 0;
    for (path, page) in pages() {
        for session in blocks(&page, "console")
            .into_iter()
            .flat_map(|block| block.trim_start_matches("$ ").split("\n$ "))
        {
            let lines: Vec<&str> = session.lines().collect();
            let output = shell(lines[0]);
            assert!(
                fits(&lines[1..], &output.out.lines().collect::<Vec<_>>()),
                "{path:?}: {}\n{}{}",
                lines[0],
                output.out,
                output.err
            );
            sessions += 1;
        }
    }
    assert!(sessions >= 10);
}

#[test]
fn the_readmes_first_commands_work() {
    let readme = std::fs::read_to_string(repository().join("README.md")).unwrap();
    let commands: Vec<&str> =
        blocks(&readme, "sh")[0].lines().filter(|line| line.starts_with("cargo run")).collect();
    assert_eq!(commands.iter().map(|line| shell(line).code).collect::<Vec<_>>(), [0, 0]);
}

#[test]
fn models_in_the_docs_meet_their_expectations() {
    let pages = pages();
    for language in ["tas", "rt", "ccs"] {
        let models: Vec<&str> = pages.iter().flat_map(|(_, page)| blocks(page, language)).collect();
        assert!(!models.is_empty());
        for model in models {
            let output = crate::run_on(model, &["check", "-"]);
            assert_eq!(output.code, 0, "{model}\n{}", output.err);
        }
    }
}

#[test]
fn the_agfil_example_is_what_its_script_prints() {
    assert_eq!(
        shell("python3 scripts/agfil.py 7").out,
        std::fs::read_to_string(repository().join("examples/agfil.vispl")).unwrap()
    );
}

#[test]
fn every_diagnostic_code_is_listed() {
    let listed = std::fs::read_to_string(repository().join("docs/diagnostics.md")).unwrap();
    let used = shell("grep -rhoE '\"[EWN]0[0-9]{3}\"' crates/*/src").out;
    assert!(used.lines().count() > 50);
    for code in used.lines() {
        assert!(listed.contains(code.trim_matches('"')), "{code}");
    }
}
