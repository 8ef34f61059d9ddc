//! Source names as the identifiers of a solver, and source text as its comments.

use crate::{Map, Set};

/// Longer names are cut off; a number keeps them apart.
const MAX_LENGTH: usize = 40;

pub struct Identifiers {
    taken: Set<String>,
    next_suffix: Map<String, usize>,
    max_length: usize,
}

impl Identifiers {
    /// `words` are separated by spaces.
    pub fn reserving(words: &str) -> Identifiers {
        let taken = words.split(' ').map(str::to_owned).collect();
        Identifiers { taken, next_suffix: Map::default(), max_length: MAX_LENGTH }
    }

    #[doc(hidden)]
    pub fn cut_at(self, max_length: usize) -> Identifiers {
        Identifiers { max_length, ..self }
    }

    #[doc(hidden)]
    pub fn any_starts_with(&self, prefix: &str) -> bool {
        self.taken.iter().any(|name| name.starts_with(prefix))
    }

    /// An identifier like `source` that nothing else has.
    pub fn fresh(&mut self, source: &str) -> String {
        let base = ascii(source, self.max_length);
        let mut name = base.clone();
        while !self.taken.insert(name.clone()) {
            let suffix = self.next_suffix.entry(base.clone()).or_default();
            *suffix += 1;
            name = if *suffix == 1 { format!("{base}_") } else { format!("{base}_{suffix}") };
        }
        name
    }
}

fn ascii(source: &str, max_length: usize) -> String {
    let mut name = String::new();
    let mut characters = source.chars().peekable();
    while let Some(character) = characters.next().filter(|_| name.len() < max_length) {
        match character {
            '\'' => name.push_str("_prime"),
            '-' if characters.peek().is_some_and(char::is_ascii_digit) => name.push_str("neg"),
            _ if character.is_ascii_alphanumeric() || character == '_' => name.push(character),
            _ if character.is_alphanumeric() => name.push_str(&format!("u{:X}", character as u32)),
            _ if name.is_empty() || name.ends_with('_') => {}
            _ => name.push('_'),
        }
    }
    let name = if source.ends_with('_') { &name } else { name.trim_end_matches('_') };
    // NuSMV hides names that start with two underscores from traces.
    if name.starts_with(|first: char| first.is_ascii_alphabetic()) {
        name.to_owned()
    } else {
        format!("n{name}")
    }
}

/// Text that stays inside a comment that ends with its line.
pub fn comment(text: &str) -> String {
    text.chars().map(|character| if character.is_control() { ' ' } else { character }).collect()
}
