//! What ships beside the commands: help, completions, the manual page, and the grammars for editors.

use crate::{repository, run};

fn commands() -> Vec<String> {
    let help = run(&["--help"]).out;
    let listed =
        help.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    listed
        .filter_map(|line| line.split_whitespace().next())
        .filter(|name| *name != "help")
        .map(str::to_owned)
        .collect()
}

#[test]
fn each_help_has_an_example_that_runs() {
    let folder = tempfile::tempdir().unwrap();
    assert!(commands().len() >= 10);
    for name in commands() {
        let help = run(&[&name, "--help"]).out;
        let example = help
            .lines()
            .find_map(|line| line.strip_prefix("  trust2smv "))
            .unwrap_or_else(|| panic!("{name} has no example"));
        let words = example.split(' ').take_while(|word| !["|", ">"].contains(word));
        let words = words.map(|word| {
            if word.starts_with("examples/") { repository().join(word).into_os_string() } else { word.into() }
        });
        let output = crate::Output::of(crate::command(crate::BINARY, &[]).args(words).current_dir(&folder));
        assert!(output.code <= 1, "{example}: {}", output.err);
    }
}

#[test]
fn the_completions_and_the_manual_know_every_command() {
    let page = run(&["manual"]).out;
    for name in commands() {
        assert!(page.contains(&format!(".SH \"COMMAND {name}\"")), "{name}");
        for shell in ["bash", "zsh", "fish", "powershell"] {
            assert!(run(&["completions", shell]).out.contains(&name), "{shell}, {name}");
        }
    }
}

#[test]
fn the_grammars_know_the_word_that_opens_each_line_of_the_examples() {
    for (grammar, folder, extension) in [
        ("tas", "examples", "tas"),
        ("rt", "examples/credentials", "rt"),
        ("ccs", "examples/protocols", "ccs"),
    ] {
        let text = std::fs::read_to_string(
            repository().join(format!("editors/vscode/syntaxes/{grammar}.tmLanguage.json")),
        )
        .unwrap();
        let declarations =
            serde_json::from_str::<serde_json::Value>(&text).unwrap()["repository"]["declaration"]["match"]
                .to_string();
        let paths = repository().join(folder).read_dir().unwrap().flatten().map(|entry| entry.path());
        for path in paths.filter(|path| path.extension().is_some_and(|own| own == extension)) {
            let source = std::fs::read_to_string(&path).unwrap();
            for word in source
                .lines()
                .filter_map(|line| line.split(' ').next())
                .filter(|word| word.chars().all(|letter| letter.is_ascii_lowercase()))
            {
                assert!(
                    word.is_empty() || declarations.split(['|', '(', ')']).any(|known| known == word),
                    "{path:?}: {word}"
                );
            }
        }
    }
}
