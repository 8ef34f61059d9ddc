//! Finds the words that are keywords only where they stand, so that all of them stay usable as names.

use super::places::{enclosed, ends_operand, starts_operand, token_at, word};
use super::regions;
use crate::syntax::{Located, Token};

/// The notation that a language's expressions have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Tas,
    /// `with`, `when`, `weight` and the like are only names.
    NoClauses,
    /// The same, with tuples, `{m}k`, and `x: Type`.
    Messages,
}

/// Keywords at the start of a declaration.
pub const DECLARATIONS: &[&str] = &[
    "agent",
    "attack",
    "bound",
    "broadcast",
    "def",
    "enum",
    "fair",
    "group",
    "high",
    "import",
    "init",
    "local",
    "low",
    "mode",
    "model",
    "param",
    "process",
    "property",
    "query",
    "reward",
    "rule",
    "shared",
    "sync",
    "table",
    "trust",
];
pub const MODEL_ITEMS: &[&str] = &["scores", "local", "shared", "def", "on"];
const EFFECTS: &[&str] = &["join", "leave"];
/// Keywords after a complete operand, where no name could stand.
pub const CLAUSES: &[&str] =
    &["with", "step", "when", "weight", "prefer", "do", "expect", "where", "by", "U"];
const PATH_HEADS: &[&str] = &["P", "Pmin", "Pmax"];

/// Where a declaration, an item of a `model` or an effect starts, or where their block ends.
#[derive(Clone, Copy, Default)]
pub struct Statement {
    pub start: usize,
    /// Or in a `reward`.
    pub in_model: bool,
    pub in_effects: bool,
}

/// What a pair of braces holds.
#[derive(Clone, Copy, PartialEq)]
enum Braces {
    Model,
    Reward,
    Effects,
    Set,
    Actions,
}

/// Whether the `F`, `G` or `X` at `at`, which opens the brackets of a `P`, is a path operator.
fn is_path_operator(tokens: &[Located], at: usize) -> bool {
    let token = |position: usize| token_at(tokens, position);
    let is_until = |position| {
        let next = token(position + 1);
        word(token(position), &["U"]).is_some()
            && ends_operand(token(position - 1))
            && (starts_operand(next) || next.is(&["<=", "-"]))
    };
    let is_comparison = |position| token(position).is(&["=", "!=", "<", "<=", ">", ">=", "in"]);
    let next = token(at + 1);
    !enclosed(tokens, at).any(|(position, depth)| depth == 0 && is_until(position))
        && (starts_operand(next)
            || next.is(&["<="])
            || (next.is(&["-"]) && enclosed(tokens, at).any(|(position, _)| is_comparison(position))))
}

/// Where the process starts, if `at` is the `when` of `when(c) PROCESS`. No operand follows a call of a `def`.
fn guarded_process(tokens: &[Located], at: usize) -> Option<usize> {
    word(token_at(tokens, at), &["when"]).filter(|_| token_at(tokens, at + 1).is(&["("]))?;
    let process = at + 3 + enclosed(tokens, at + 2).count();
    let first = token_at(tokens, process);
    (!matches!(first, Token::Key(_)) || first.is(&["(", "tau"])).then_some(process)
}

/// Whether `at` follows `query name =` or `query name[..] =`.
fn starts_query_body(tokens: &[Located], at: usize) -> bool {
    let before = |back: usize| token_at(tokens, at.wrapping_sub(back));
    let closes_binders = || {
        let query = tokens[..at].iter().rposition(|(_, token, _)| token.is(&["query"]));
        query.is_some_and(|query| query + 5 + enclosed(tokens, query + 3).count() == at)
    };
    before(3).is(&["query"]) || (before(1).is(&["="]) && before(2).is(&["]"]) && closes_binders())
}

/// Marks the keywords of a run of declarations, or of one formula.
pub fn mark(tokens: &mut [Located], declarations: bool) {
    mark_and_tell(tokens, declarations, |_| {});
}

/// The same, telling of each statement after the first. One may start at the end of the tokens.
pub fn mark_and_tell(tokens: &mut [Located], declarations: bool, mut tell: impl FnMut(Statement)) {
    regions::mark(tokens);
    let mut open: Vec<Braces> = Vec::new();
    let mut statement_start = declarations;
    let mut statement = "";
    let mut guarded = None;
    for at in 0..tokens.len() {
        let token = |position: usize| token_at(tokens, position);
        let (before, here, after) = (|back: usize| token(at.wrapping_sub(back)), token(at), token(at + 1));
        let is_accessed = after.is(&[".", "["]);
        let mut ends_statement = here.is(&[";"]);
        let key = match here {
            Token::Key("{") => {
                let closing = || enclosed(tokens, at + 1).last().map_or(at, |(position, _)| position) + 1;
                let braces = match before(1) {
                    Token::Key("do") => Braces::Effects,
                    _ if statement == "model" && open.is_empty() && ends_operand(before(1)) => Braces::Model,
                    _ if statement == "reward" && open.is_empty() && ends_operand(before(1)) => {
                        Braces::Reward
                    }
                    Token::Key("U") if !token(closing() + 1).is(&["=", "!=", "+"]) => Braces::Actions,
                    _ if ends_operand(before(1)) && word(token(closing() + 1), &["U"]).is_some() => {
                        Braces::Actions
                    }
                    _ => Braces::Set,
                };
                open.push(braces);
                ends_statement = matches!(braces, Braces::Effects | Braces::Model | Braces::Reward);
                (braces == Braces::Actions).then_some("{ actions")
            }
            Token::Key("}") => {
                let braces = open.pop();
                ends_statement = matches!(braces, Some(Braces::Effects | Braces::Model | Braces::Reward));
                (braces == Some(Braces::Actions)).then_some("} actions")
            }
            Token::Key("+") if after.is(&["["]) => Some("+ chance"),
            _ if statement_start => match open.last() {
                Some(Braces::Effects) => word(here, EFFECTS).filter(|_| !is_accessed),
                Some(Braces::Reward) => word(here, &["on", "earn"]),
                Some(_) => word(here, MODEL_ITEMS),
                None => word(here, DECLARATIONS),
            },
            _ if ["process", "agent"].contains(&statement)
                && let Some(process) = guarded_process(tokens, at) =>
            {
                guarded = Some(process);
                Some("when guard")
            }
            _ if guarded == Some(at) => None,
            _ if statement == "bound" && ends_operand(before(1)) && after.is(&[";"]) => {
                word(here, &["halving"])
            }
            _ if before(1).is(&["high", "low"]) => word(here, &["sync"]),
            _ if before(1).is(&["fair"]) => word(here, &["strongly"]).filter(|_| !is_accessed),
            _ if open.last() == Some(&Braces::Reward) && ends_operand(before(1)) => word(here, &["earn"]),
            _ if before(1).is(&["} actions"]) && !before_is_right_set(tokens, at) => word(here, &["U"]),
            _ if ends_operand(before(1)) && !is_accessed => {
                word(here, CLAUSES).or(word(here, &["enabled"]).filter(|_| after.is(&["("])))
            }
            _ if before(1).is(&["["]) && word(before(2), PATH_HEADS).is_some() => {
                word(here, &["F", "G", "X"]).filter(|_| is_path_operator(tokens, at))
            }
            _ if at == 0 || (statement == "query" && starts_query_body(tokens, at)) => {
                word(here, &["highest", "lowest"]).filter(|_| starts_operand(after) || after.is(&["-"]))
            }
            _ => None,
        };
        let key =
            key.or(word(here, &["sum", "enabled"]).filter(|_| after.is(&["("]) && !before(1).is(&["def"])));
        if let Some(key) = key {
            tokens[at].1 = Token::Key(key);
        }
        if statement_start && open.is_empty() {
            statement = key.unwrap_or("");
        }
        statement_start = ends_statement && declarations;
        if statement_start {
            let (in_model, in_effects) = (
                matches!(open.first(), Some(Braces::Model | Braces::Reward)),
                open.last() == Some(&Braces::Effects),
            );
            tell(Statement { start: at + 1, in_model, in_effects });
        }
    }
}

/// Whether the action set that closes just before `at` is the one after the `U`.
fn before_is_right_set(tokens: &[Located], at: usize) -> bool {
    let opening = tokens[..at].iter().rposition(|(_, token, _)| token.is(&["{ actions"]));
    opening.is_some_and(|opening| opening > 0 && tokens[opening - 1].1.is(&["U"]))
}

/// Amends [`mark`] for a language that has no clauses, and may have messages.
pub fn mark_dialect(tokens: &mut [Located], dialect: Dialect) {
    let is_name = |tokens: &[Located], at: usize| matches!(tokens.get(at), Some((_, Token::Name(_), _)));
    // Each open bracket, with the `?`s in it that wait for their `:`.
    let mut open = vec![(None, 0usize)];
    for at in (0..tokens.len()).filter(|_| dialect != Dialect::Tas) {
        let Token::Key(key) = tokens[at].1 else { continue };
        let depth = open.len() - 1;
        let (opening, choices) = open[depth];
        let opened_by = |key| opening.filter(|&opening: &usize| tokens[opening].1.is(&[key]));
        match key {
            "with" | "step" | "when" | "weight" | "prefer" | "do" => {
                tokens[at].1 = Token::Name(key.to_owned())
            }
            _ if dialect != Dialect::Messages => {}
            "(" | "[" | "{" | "{ actions" => open.push((Some(at), 0)),
            "?" => open[depth].1 += 1,
            ":" if choices > 0 => open[depth].1 -= 1,
            ":" => tokens[at].1 = Token::Key(": typed"),
            "," => {
                let is_tuple = |&opening: &usize| {
                    opening == 0 || !(is_name(tokens, opening - 1) || tokens[opening - 1].1.is(&["sum"]))
                };
                opened_by("(")
                    .filter(is_tuple)
                    .into_iter()
                    .for_each(|opening| tokens[opening].1 = Token::Key("( tuple"));
            }
            ")" | "]" | "}" | "} actions" if depth > 0 => {
                let has_key =
                    is_name(tokens, at + 1) || tokens.get(at + 1).is_some_and(|next| next.1.is(&["("]));
                opened_by("{")
                    .filter(|_| has_key)
                    .into_iter()
                    .for_each(|opening| tokens[opening].1 = Token::Key("{ sealed"));
                open.pop();
            }
            _ => {}
        }
    }
}
