//! Damaged models give an error or a result, and never a panic or a fault of our own.

use std::time::Duration;

use trust2smv_driver::{Budget, Engine, ErrorKind, Input, Language, Settings};

use crate::dice::Dice;
use crate::support::{options, repository};
use crate::{sample, seeds};

const ODD: &[&str] = &[
    "0",
    "-1",
    "1/0",
    "1e400",
    "2147483648",
    "0.5",
    "_",
    "(",
    ")",
    "{",
    "}",
    "[",
    "]",
    "{}",
    "()",
    ";",
    "\n",
    ",",
    ".",
    ":",
    "|",
    "\\",
    "|-",
    "<-",
    "é",
    "信",
    "\"",
    "/*",
    "true",
    "deadlock",
    "any",
    "self",
    "AG ",
];

/// Drops, repeats or replaces a few words. Letters mostly give way to letters, which keeps the syntax whole.
pub fn damaged(text: &str, dice: &mut Dice) -> String {
    let mut words: Vec<&str> = Vec::new();
    for piece in text.split_inclusive(|character: char| !character.is_alphanumeric()) {
        let (word, symbol) =
            piece.split_at(piece.trim_end_matches(|character: char| !character.is_alphanumeric()).len());
        words.extend([word, symbol].into_iter().filter(|part| !part.is_empty()));
    }
    for _ in 0..=dice.below(2) {
        let (at, is_word) = (dice.below(words.len()), |word: &str| word.starts_with(char::is_alphanumeric));
        let alike: Vec<&str> =
            words.iter().copied().filter(|word| is_word(word) == is_word(words[at])).collect();
        match dice.below(10) {
            8 => words[at] = dice.pick(ODD),
            9 => words.insert(at, dice.pick(ODD)),
            0 => _ = words.remove(at),
            1 => words.insert(at, dice.pick(&alike)),
            _ => words[at] = dice.pick(&alike),
        }
    }
    words.concat()
}

/// Whether it got past the front end.
fn survives(seed: u64, language: Language, text: &str) -> bool {
    let text = damaged(text, &mut Dice::new(seed));
    let mut options = options(Engine::Auto, true);
    let run = || {
        let input = Input::text("damaged", &text, language);
        let loaded = input.load(&Settings::default());
        let budget = Budget::default().with_timeout(Duration::from_millis(100)).with_memory(1 << 28);
        options.budget = budget.clone();
        let used = loaded.as_ref().map(|loaded| {
            let members =
                (language == Language::Rt).then(|| input.members(&Settings::default()).err()).flatten();
            let run = loaded
                .simulate(seed, &budget)
                .and_then(|mut simulation| simulation.wander(5).and(simulation.trace()));
            [members, run.err(), loaded.check(&options).err(), loaded.to_smv(&options).err()]
        });
        for error in
            used.map_or_else(|error| vec![error.clone()], |errors| errors.into_iter().flatten().collect())
        {
            assert!(error.kind != ErrorKind::Solver && !error.message.is_empty(), "{error}");
            for (span, _) in error.diagnostics.iter().flat_map(|diagnostic| &diagnostic.labels) {
                assert!(error.sources.text(span.file as usize).get(span.range()).is_some(), "{error}");
            }
        }
        loaded.is_ok()
    };
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(run))
        .unwrap_or_else(|_| panic!("seed {seed}\n{text}"))
}

#[test]
fn damaged_models() {
    let accepted = seeds(3000).filter(|&seed| {
        let (language, text) = sample(seed);
        survives(seed, language, &text)
    });
    assert!(accepted.count() * 50 >= seeds(3000).count(), "too few damaged models got past the front end");
}

#[test]
fn damaged_examples() {
    let folders =
        ["examples", "examples/credentials", "examples/protocols"].map(|folder| repository().join(folder));
    let mut paths: Vec<_> = folders
        .iter()
        .flat_map(|folder| folder.read_dir().unwrap().flatten())
        .map(|entry| entry.path())
        .filter(|path| path.is_file())
        .collect();
    paths.sort();
    let examples: Vec<_> = paths
        .iter()
        .map(|path| {
            let text = std::fs::read_to_string(path).unwrap();
            let code: Vec<_> =
                text.lines().filter(|line| !line.starts_with("//") && !line.starts_with("--")).collect();
            (
                Language::guess(path.extension().and_then(|extension| extension.to_str()), &text),
                code.join("\n"),
            )
        })
        .collect();
    let accepted = seeds(2000).filter(|&seed| {
        let (language, text) = &examples[seed as usize % examples.len()];
        survives(seed, *language, text)
    });
    assert!(accepted.count() * 50 >= seeds(2000).count(), "too few damaged examples got past the front end");
}
