//! Short words for the local states that the source knows only as process terms.

use itertools::Itertools;

/// The pieces of `term` between the `separator`s that stand outside all brackets.
fn pieces(term: &str, separator: char) -> Vec<&str> {
    let mut depth = 0;
    let mut previous = ' ';
    let is_cut = |character: char| {
        depth += i32::from("([".contains(character)) - i32::from(")]".contains(character));
        std::mem::replace(&mut previous, character) == ' ' && character == separator && depth == 0
    };
    term.split(is_cut).map(str::trim).collect()
}

/// What `term` can do first, and with a `length` above 1 what follows.
fn opening(term: &str, length: usize) -> String {
    let alternative = |text: &str| {
        // The weight of a `+[p]` stands before its right side.
        let text =
            text.strip_prefix('[').and_then(|text| text.split_once("] ")).map_or(text, |(_, rest)| rest);
        let step = |step: &str| match step.strip_prefix('(') {
            Some(inner) => opening(inner.strip_suffix(')').unwrap_or(inner), 1),
            None if step == "0" => "stopped".to_owned(),
            // A long term ends in dots.
            None if step.trim_matches('.').is_empty() => "more".to_owned(),
            None => step.to_owned(),
        };
        pieces(text, '.').into_iter().take(length).map(step).join(" then ")
    };
    pieces(term, '+').into_iter().map(alternative).dedup().join(" or ")
}

fn word(name: &str, length: usize) -> String {
    let term = name.rsplit_once(" #").map_or(name, |(term, _)| term);
    let words = opening(term, length);
    if term.contains(" . ") { format!("before {words}") } else { words }
}

/// A word for each value of a variable. A plain name stays as it is.
pub fn state_words(names: &[String]) -> Vec<String> {
    let is_plain = |name: &String| !name.contains(' ') && name != "0";
    if names.iter().all(is_plain) {
        return names.to_vec();
    }
    let short: Vec<String> = names.iter().map(|name| word(name, 1)).collect();
    let counts = short.iter().counts();
    let distinct =
        |(name, short): (&String, &String)| if counts[short] > 1 { word(name, 2) } else { short.clone() };
    names.iter().zip(&short).map(distinct).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_term_is_named_after_what_it_does_next() {
        let (names, words): (Vec<String>, Vec<&str>) = [
            ("Buyer", "Buyer"),
            ("Node[1, 2]", "Node[1, 2]"),
            ("0", "stopped"),
            ("parcel . obs(1) . Buyer + nothing . obs(-1) . Buyer", "before parcel or nothing"),
            ("obs(0.5) . Buyer", "before obs(0.5)"),
            ("tau . (ship . P + cheat . P)", "before tau then ship or cheat"),
            ("tau . 0", "before tau then stopped"),
            ("Good +[1 - p] Bad", "Good or Bad"),
            ("ask[1] . P + ask[2] . P + ... #7", "before ask[1] or ask[2] or more"),
        ]
        .map(|(name, word)| (name.to_owned(), word))
        .into_iter()
        .unzip();
        assert_eq!(state_words(&names), words);
    }
}
