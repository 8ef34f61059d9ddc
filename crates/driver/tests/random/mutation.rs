//! Damaged models give an error or a result, and never a panic or a fault of our own.

use std::time::Duration;

use trust2smv_driver::{Budget, Engine, ErrorKind, Input, Language, Settings};

use crate::dice::Dice;
use crate::support::options;
use crate::{ispl, seeds, tas};

/// Drops, repeats or replaces a few words. Letters mostly give way to letters, which keeps the syntax whole.
fn damaged(text: &str, dice: &mut Dice) -> String {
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
        match dice.below(8) {
            0 => _ = words.remove(at),
            1 => words.insert(at, dice.pick(&alike)),
            _ => words[at] = dice.pick(&alike),
        }
    }
    words.concat()
}

#[test]
fn damaged_models() {
    let mut accepted = 0;
    for seed in seeds(3000) {
        let (language, text) = if seed % 2 == 0 {
            (Language::Tas, tas::model(seed, seed % 4 == 0))
        } else {
            (Language::Ispl, ispl::system(seed, false))
        };
        let text = damaged(&text, &mut Dice::new(seed));
        let mut options = options(Engine::Auto, true);
        options.budget = Budget::default().with_timeout(Duration::from_millis(200));
        let loaded = Input::text("damaged", &text, language).load(&Settings::default());
        accepted += usize::from(loaded.is_ok());
        if let Err(error) = loaded.and_then(|loaded| loaded.check(&options).and(loaded.to_smv(&options))) {
            assert!(
                error.kind != ErrorKind::Solver && !error.message.is_empty(),
                "seed {seed}: {error}\n{text}"
            );
        }
    }
    assert!(accepted * 50 >= seeds(3000).count(), "only {accepted} damaged models got past the front end");
}
