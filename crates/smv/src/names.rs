//! Source names as SMV identifiers.

use trust2smv_ir::{Map, Set};

/// The words that any of NuSMV 2.5.4 to 2.7 reserves.
const RESERVED: &str = "A ABF ABG AF AG ASSIGN AX BU COMPASSION COMPID COMPUTE COMPWFF CONSTANTS CONSTARRAY CONSTRAINT \
    CTLSPEC CTLWFF DEFINE E EBF EBG EF EG EX F FAIRNESS FALSE FROZENVAR FUN G H IN INIT INVAR INVARSPEC ISA ITYPE IVAR \
    Integer JUSTICE LTLSPEC LTLWFF MAX MDEFINE MIN MIRROR MODULE NAME NEXTWFF O PRED PREDICATES PSLSPEC READ Real S \
    SIMPWFF SPEC T TRANS TRUE U V VAR WRITE Word X Y Z abs array bool boolean case count esac extend floor in init \
    integer max min mod next of process real resize running self signed sizeof swconst toint typeof union unsigned \
    uwconst word word1 xnor xor main sys";

/// Longer names are cut off; a number keeps them apart.
const MAX_LENGTH: usize = 40;

/// What an identifier stands for. NuSMV's constants are global, and may not share a name with anything else.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Kind {
    Variable,
    Constant,
}

pub struct Names {
    taken: Set<String>,
    next_suffix: Map<String, usize>,
    known: Map<(Kind, String), String>,
}

impl Default for Names {
    fn default() -> Names {
        Names {
            taken: RESERVED.split(' ').map(str::to_owned).collect(),
            next_suffix: Map::default(),
            known: Map::default(),
        }
    }
}

impl Names {
    /// An identifier like `source` that nothing else has.
    pub fn fresh(&mut self, source: &str) -> String {
        let base = ascii(source);
        let mut name = base.clone();
        while !self.taken.insert(name.clone()) {
            let suffix = self.next_suffix.entry(base.clone()).or_default();
            *suffix += 1;
            name = if *suffix == 1 { format!("{base}_") } else { format!("{base}_{suffix}") };
        }
        name
    }

    /// The same identifier each time, so that one name reads alike in every module.
    pub fn shared(&mut self, kind: Kind, source: &str) -> String {
        if let Some(name) = self.known.get(&(kind, source.to_owned())) {
            return name.clone();
        }
        let name = self.fresh(source);
        self.known.insert((kind, source.to_owned()), name.clone());
        name
    }
}

fn ascii(source: &str) -> String {
    let mut name = String::new();
    let mut characters = source.chars().peekable();
    while let Some(character) = characters.next().filter(|_| name.len() < MAX_LENGTH) {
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

/// Text that stays inside one `--` comment.
pub fn comment(text: &str) -> String {
    text.chars().map(|character| if character.is_control() { ' ' } else { character }).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_that_would_merge_stay_apart() {
        let mut names = Names::default();
        let given = ["W[1]", "W_1", "next", "x'", "é", "0", "__hidden", "opinions(B, -1)"]
            .map(|source| names.fresh(source));
        assert_eq!(given, ["W_1", "W_1_", "next_", "x_prime", "uE9", "n0", "n__hidden", "opinions_B_neg1"]);
    }
}
