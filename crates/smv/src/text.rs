//! Pieces of SMV text that know when they need brackets.

use itertools::Itertools;

/// NuSMV recurses over a chain of operators, and crashes on a very long one.
const LONGEST_CHAIN: usize = 500;

/// How tightly text binds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Binding {
    Implication,
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Atom,
}

#[derive(Clone)]
pub struct Text(pub String, pub Binding);

impl Text {
    pub fn atom(text: impl Into<String>) -> Text {
        Text(text.into(), Binding::Atom)
    }

    /// The text, in brackets if it binds less tightly than `needed`.
    pub fn within(self, needed: Binding) -> String {
        if self.1 < needed { format!("({})", self.0) } else { self.0 }
    }

    pub fn negated(self) -> Text {
        let text = self.within(Binding::Atom);
        Text::atom(text.strip_prefix('!').map_or_else(|| format!("!{text}"), str::to_owned))
    }

    pub fn all(parts: impl IntoIterator<Item = Text>) -> Text {
        Text::chain(parts, " & ", Binding::And, "TRUE")
    }

    pub fn any(parts: impl IntoIterator<Item = Text>) -> Text {
        Text::chain(parts, " | ", Binding::Or, "FALSE")
    }

    pub fn implies(self, conclusion: Text) -> Text {
        Text(
            format!("{} -> {}", self.within(Binding::Or), conclusion.within(Binding::Or)),
            Binding::Implication,
        )
    }

    pub fn compare(self, relation: &str, other: Text) -> Text {
        Text(
            format!("{} {relation} {}", self.within(Binding::Sum), other.within(Binding::Sum)),
            Binding::Comparison,
        )
    }

    fn chain(parts: impl IntoIterator<Item = Text>, operator: &str, binding: Binding, neutral: &str) -> Text {
        let mut parts: Vec<Text> = parts.into_iter().filter(|part| part.0 != neutral).collect();
        if parts.len() < 2 {
            return parts.pop().unwrap_or_else(|| Text::atom(neutral));
        }
        let needed = if binding == Binding::Or { Binding::Comparison } else { binding };
        let parts: Vec<String> = parts
            .into_iter()
            .map(|part| if part.1 == binding { part.0 } else { part.within(needed) })
            .collect();
        Text(in_groups(&parts, operator), binding)
    }
}

pub fn in_groups(parts: &[String], operator: &str) -> String {
    if parts.len() <= LONGEST_CHAIN {
        return parts.join(operator);
    }
    parts.chunks(LONGEST_CHAIN).map(|group| format!("({})", group.join(operator))).join(operator)
}

pub fn number(value: i64) -> Text {
    Text(value.to_string(), if value < 0 { Binding::Sum } else { Binding::Atom })
}

pub fn choose(condition: Text, then: Text, otherwise: Text) -> Text {
    let [condition, then, otherwise] =
        [condition, then, otherwise].map(|part| part.within(Binding::Comparison));
    Text::atom(format!("({condition} ? {then} : {otherwise})"))
}

/// The value of the first arm whose condition holds; the last arm's condition is taken for granted.
pub fn cases(arms: impl IntoIterator<Item = (Text, Text)>) -> Text {
    let mut arms: Vec<_> = arms.into_iter().collect();
    let Some((_, otherwise)) = arms.pop() else { return Text::atom("FALSE") };
    if arms.len() > 1 {
        let arms =
            arms.into_iter().map(|(condition, value)| format!("{} : {}; ", condition.0, value.0)).join("");
        return Text::atom(format!("case {arms}TRUE : {}; esac", otherwise.0));
    }
    arms.pop().into_iter().fold(otherwise, |otherwise, (condition, then)| choose(condition, then, otherwise))
}
