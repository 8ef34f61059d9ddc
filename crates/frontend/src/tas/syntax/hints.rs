//! The right form of what people write by analogy with other tools.

use trust2smv_ir::FileId;

use super::lexer;
use super::places::{token_at, word};
use crate::syntax::{Located, Token};

const FAIRNESS: &[&str] = &["fairness", "Fairness", "FAIRNESS", "justice", "JUSTICE"];
const STRONG_FAIRNESS: &[&str] = &["compassion", "COMPASSION", "strongly", "strong"];
const LTL: &[&str] = &["LTL", "ltl", "LTLSPEC"];

/// For a syntax error at the byte `at`.
pub fn right_form(file: FileId, text: &str, at: usize) -> Option<String> {
    let line_start = text[..at].rfind('\n').map_or(0, |end| end + 1);
    let line = text[line_start..].lines().next()?;
    let tokens: Vec<Located> = lexer::tokens(file, line).flatten().collect();
    let found = tokens.partition_point(|token| line_start + token.0 < at);
    let start = tokens[..found].iter().rposition(|token| token.1.is(&[";"])).map_or(0, |end| end + 1);
    let is = |at: usize, words| word(token_at(&tokens, at), words).is_some();
    let quote = |from: usize| {
        let end = (from..tokens.len()).find(|&at| tokens[at].1.is(&[";"]) || is(at, &["expect"]));
        let last = end.unwrap_or(tokens.len()).checked_sub(1).filter(|&last| last >= from);
        last.map_or("..", |last| &line[tokens[from].0..tokens[last].2])
    };
    let previous = found.wrapping_sub(1);
    let ltl = (start..found).rfind(|&at| is(at, LTL));
    let is_bounded = |at: usize| is(at, &["F", "G", "U"]) && token_at(&tokens, at + 1).is(&["<="]);
    Some(match ltl {
        None if found == start && is(found, FAIRNESS) => {
            "write `fair ACTIONS;`, as in `fair moves(a) for a in agents;` or `fair Ann.send;`".to_owned()
        }
        None if found == start && is(found, STRONG_FAIRNESS) => {
            "write `fair strongly ACTIONS;`, as in `fair strongly Ann.send;`".to_owned()
        }
        None if found == start && is(found, LTL) => {
            format!("write `property name = LTL[{}];`", quote(found + 1))
        }
        None if found == start && is(found, &["rewards"]) => {
            "write `reward name { on Ann.sell earn 3; earn EXPR; }`".to_owned()
        }
        None if is(start, &["fair"]) => {
            "`fair` takes a set of steps, as in `fair moves(a) for a in agents;` or `fair strongly Ann.send;`"
                .to_owned()
        }
        None if is(previous, &["F", "G", "X"]) && matches!(token_at(&tokens, found), Token::Name(_)) => {
            let is_whole = token_at(&tokens, previous.wrapping_sub(1)).is(&["="]) || previous == 0;
            let path = if is_whole { quote(previous) } else { "G F f" };
            format!(
                "a formula about every path stands in `LTL[..]`, as in `LTL[{path}]`; CTL has `AG`, `AF` and `EF`"
            )
        }
        Some(ltl) if !token_at(&tokens, ltl + 1).is(&["["]) || !is(ltl, &["LTL"]) => {
            let path = quote(ltl + 1);
            let inner = path.strip_prefix(['[', '(']).and_then(|path| path.strip_suffix([']', ')']));
            let closes_early = |inner: &&str| inner.find(')') < inner.find('(') && inner.contains(')');
            let bare = inner.filter(|inner| !closes_early(inner)).unwrap_or(path);
            format!("write `LTL[{bare}]`")
        }
        Some(ltl) if (ltl..=found).any(is_bounded) => {
            "the operators of `LTL` take no bound; use `X`, or `AF<=k` and `AG<=k`".to_owned()
        }
        _ => return None,
    })
}
