//! Finds the words that are keywords only inside `LTL[..]` or `<<..>>`.

use super::places::{enclosed, ends_operand, starts_operand, token_at, word};
use crate::syntax::{Located, Token};

const LINEAR: [(&str, &str); 3] = [("F", "F linear"), ("G", "G linear"), ("X", "X linear")];

pub fn mark(tokens: &mut [Located]) {
    for at in 0..tokens.len() {
        let (before, here) = (token_at(tokens, at.wrapping_sub(1)), token_at(tokens, at));
        if here.is(&["<<"]) {
            mark_players(tokens, at + 1);
        } else if word(here, &["LTL"]).is_some() && token_at(tokens, at + 1).is(&["["]) && !before.is(&["."])
        {
            mark_path(tokens, at + 2);
        }
    }
}

/// What a bracket inside `LTL[..]` belongs to.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Inside {
    Path,
    /// No operator may stand here. One that could be nothing else is still marked, for the sake of the error.
    Call,
    Other,
}

fn mark_path(tokens: &mut [Located], start: usize) {
    let end = start + enclosed(tokens, start).count();
    let mut open = vec![Inside::Path];
    for at in start..end {
        let (before, here, after) = (&tokens[at - 1].1, &tokens[at].1, token_at(tokens, at + 1));
        let inside = open.last().copied().unwrap_or(Inside::Path);
        if let Token::Key(key) = here {
            match *key {
                "(" if inside == Inside::Path && !ends_operand(before) && !before.is(&["does"]) => {
                    open.push(inside)
                }
                "(" if inside != Inside::Other => open.push(Inside::Call),
                "(" | "[" | "{" => open.push(Inside::Other),
                ")" | "]" | "}" => _ = open.pop(),
                _ => {}
            }
            continue;
        }
        let is_until = |at: usize| {
            let next = token_at(tokens, at + 1);
            word(token_at(tokens, at), &["U"]).is_some() && (starts_operand(next) || next.is(&["-"]))
        };
        let key = match inside {
            _ if inside == Inside::Other || before.is(&["."]) => None,
            _ if ends_operand(before) => is_until(at).then_some("U linear"),
            _ if word(here, &["does"]).is_some() => {
                (after.is(&["("]) && is_action_set(tokens, at + 2)).then_some("does")
            }
            Inside::Call if after.is(&["("]) => None,
            _ if !starts_operand(after) || (is_until(at + 1) && !is_until(at + 2)) => None,
            _ => LINEAR.iter().find(|(letter, _)| word(here, &[letter]).is_some()).map(|(_, key)| *key),
        };
        key.into_iter().for_each(|key| tokens[at].1 = Token::Key(key));
    }
}

/// Whether the tokens up to the closing bracket are no mere argument of a `def` that is called `does`.
fn is_action_set(tokens: &[Located], start: usize) -> bool {
    let mut outermost = enclosed(tokens, start).filter(|&(_, depth)| depth == 0).map(|(at, _)| &tokens[at].1);
    let is_foreign = |token: &Token| {
        !matches!(token, Token::Name(_))
            && !token.is(&[".", "->", "not", "and", "or", "tau", "(", ")", "[", "]"])
    };
    let is_telling = |at: usize| {
        let (token, is_called) = (&tokens[at].1, token_at(tokens, at + 1).is(&["("]));
        token.is(&[".", "tau"]) || word(token, &[if is_called { "moves" } else { "any" }]).is_some()
    };
    !outermost.any(is_foreign) && enclosed(tokens, start).any(|(at, _)| is_telling(at))
}

fn mark_players(tokens: &mut [Located], start: usize) {
    const WORDS: &[&str] = &["against", "without"];
    for at in start..tokens.len() {
        let (here, after) = (&tokens[at].1, token_at(tokens, at + 1));
        if here.is(&[">>", "<<", ";"]) {
            return;
        }
        let key = if at == start {
            let is_player = word(after, WORDS).is_some() && !token_at(tokens, at + 2).is(&[".", "["]);
            word(here, &["without"]).filter(|_| (starts_operand(after) || after.is(&["tau"])) && !is_player)
        } else {
            word(here, WORDS).filter(|_| ends_operand(&tokens[at - 1].1))
        };
        key.into_iter().for_each(|key| tokens[at].1 = Token::Key(key));
    }
}
