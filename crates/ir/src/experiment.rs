//! What a tester does with the messages of a protocol, so that a comparison can say how it tells two apart.

use std::fmt;

/// How a tester comes by a message.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Recipe {
    /// A number, or a message that it knows from the start, as written.
    Known(String),
    /// One of a list of messages, counting from 0: in an [`Experiment`], of those that it has heard.
    Held(usize),
    /// By a rule.
    Apply(String, Vec<Recipe>),
}

/// It succeeds if both recipes give the same message. With one recipe twice, that asks whether it gives any.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Experiment(pub Recipe, pub Recipe);

/// The tester's part in a step.
pub enum Turn {
    /// On this channel.
    Sends(String, Recipe),
    /// On this channel. These experiments then succeed.
    Hears(String, Vec<Experiment>),
}

/// A name or a public key that a tester does not know at first.
pub struct Unlisted {
    pub text: String,
    /// Whether the protocol makes no secret of it.
    pub looks_public: bool,
}

impl Recipe {
    pub fn size(&self) -> usize {
        if let Recipe::Apply(_, parts) = self { 1 + parts.iter().map(Recipe::size).sum::<usize>() } else { 1 }
    }

    /// With the recipe of each held message in its place.
    pub fn with(&self, held: &[Recipe]) -> Recipe {
        match self {
            Recipe::Known(_) => self.clone(),
            Recipe::Held(position) => held[*position].clone(),
            Recipe::Apply(rule, parts) => {
                Recipe::Apply(rule.clone(), parts.iter().map(|part| part.with(held)).collect())
            }
        }
    }
}

impl fmt::Display for Recipe {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Recipe::Known(text) => f.write_str(text),
            Recipe::Held(position) => write!(f, "#{}", position + 1),
            Recipe::Apply(rule, parts) => {
                write!(f, "{rule}(")?;
                for (position, part) in parts.iter().enumerate() {
                    write!(f, "{}{part}", if position == 0 { "" } else { ", " })?;
                }
                f.write_str(")")
            }
        }
    }
}
