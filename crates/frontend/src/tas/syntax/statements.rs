//! Where a broken statement ends. The grammar cannot say, so this goes by keywords, braces and indentation.

use super::keywords::{CLAUSES, DECLARATIONS, MODEL_ITEMS, Statement};
use super::places::word;
use crate::syntax::{Located, Token};

/// Tokens whose keywords are not marked yet, with their text.
#[derive(Clone, Copy)]
pub struct Layout<'a> {
    pub text: &'a str,
    pub tokens: &'a [Located],
}

impl Layout<'_> {
    /// The width of the blanks before a token, if nothing else stands before it on its line.
    fn indentation(self, at: usize) -> Option<usize> {
        let before = &self.text[..self.tokens[at].0];
        let rest = before.trim_end_matches([' ', '\t', '\u{A0}']);
        (rest.is_empty() || rest.ends_with(['\n', '\r'])).then(|| before[rest.len()..].chars().count())
    }

    /// The keyword at `at`, if a declaration or an item plainly starts there. Any keyword may be a name, but in
    /// an expression a name is followed by an operator or a clause.
    fn opening(self, at: usize) -> Option<&'static str> {
        let [(_, first, _), (_, second, _), ..] = self.tokens.get(at..)? else { return None };
        let is_named = !matches!(second, Token::Key(_)) && word(second, CLAUSES).is_none();
        word(first, DECLARATIONS).or(word(first, MODEL_ITEMS)).filter(|_| is_named)
    }

    /// How many of the blocks around `statement` must be closed before the token `at`.
    pub fn unclosed(self, statement: Statement, at: usize) -> usize {
        let (effects, model) = (usize::from(statement.in_effects), usize::from(statement.in_model));
        match self.opening(at) {
            Some(keyword) if MODEL_ITEMS.contains(&keyword) => effects,
            None if at < self.tokens.len() => 0,
            _ => effects + model,
        }
    }

    /// The first token after `statement`, in which the token `error` is out of place.
    pub fn end(self, statement: Statement, error: usize) -> usize {
        let Statement { start, in_model, in_effects } = statement;
        let (is_inner, mut depth) = (in_model || in_effects, 0usize);
        let margin = (start < self.tokens.len()).then(|| self.indentation(start)).flatten().unwrap_or(0);
        let is_next = |&at: &usize| {
            let (before, here) = (&self.tokens[at - 1].1, &self.tokens[at].1);
            depth = (depth + usize::from(before.is(&["{"]))).saturating_sub(usize::from(before.is(&["}"])));
            let indentation = self.indentation(at);
            let opening = self.opening(at).filter(|keyword| in_model || DECLARATIONS.contains(keyword));
            if depth > 0 {
                return opening.is_some() && indentation.is_some_and(|indentation| indentation <= margin);
            }
            let is_complete = at > error && before.is(&[";", "}"]);
            let is_misspelt = indentation == Some(0) && matches!(here, Token::Name(_));
            opening.is_some() && (indentation.is_some() || at == error || is_complete)
                || is_inner && here.is(&["}"])
                || is_complete && before.is(&[";"]) && (is_inner || is_misspelt)
        };
        (start + 1..self.tokens.len()).find(is_next).unwrap_or(self.tokens.len())
    }
}
