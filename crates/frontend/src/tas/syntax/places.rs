//! What stands around a token.

use crate::syntax::{Located, Token};

/// Beyond either end there is a token that is nothing.
pub fn token_at(tokens: &[Located], position: usize) -> &Token {
    tokens.get(position).map_or(&Token::Key(""), |located| &located.1)
}

pub fn ends_operand(token: &Token) -> bool {
    !matches!(token, Token::Key(_)) || token.is(&[")", "]", "}", "true", "false", "tau"])
}

pub fn starts_operand(token: &Token) -> bool {
    !matches!(token, Token::Key(_))
        || token.is(&["(", "{", "not", "true", "false", "EX", "AX", "EF", "AF", "EG", "AG", "<<"])
}

pub fn word(token: &Token, words: &[&'static str]) -> Option<&'static str> {
    let Token::Name(name) = token else { return None };
    words.iter().copied().find(|word| word == name)
}

/// The tokens from `start` up to the bracket that closes the one before it, each with its depth.
pub fn enclosed(tokens: &[Located], start: usize) -> impl Iterator<Item = (usize, usize)> + '_ {
    (start..tokens.len()).scan(0usize, |depth, position| {
        let token = &tokens[position].1;
        if token.is(&[")", "]", "}"]) {
            *depth = depth.checked_sub(1)?;
        }
        let here = *depth;
        *depth += usize::from(token.is(&["(", "[", "{"]));
        Some((position, here))
    })
}
