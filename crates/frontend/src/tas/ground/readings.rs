//! The parts of a process that may read the state: the condition of `when`, and the arguments of `obs(J, v)`.

use trust2smv_ir::{Code, FileId, Span};

use super::eval::Evaluator;
use super::scope::Scope;
use super::value::{Grounded, Value, not_constant};
use super::world::{PhraseId, Word};
use crate::syntax::Token;
use crate::tas::syntax::lexer;
use crate::tas::typed::Expr;

/// An expression that is evaluated in each state, by the agent whose process has it.
#[derive(Clone)]
pub struct Reading {
    pub expr: Expr,
    pub scope: Scope,
}

/// The value of `expr`, unless it depends on the state. The members of a group count as state.
pub fn if_constant(eval: &mut Evaluator, expr: Expr, scope: &Scope) -> Grounded<Option<Value>> {
    let reads = eval.world.membership.early_reads.len();
    let value = eval.constant(expr, scope);
    let reads_groups = !eval.world.membership.early_reads.split_off(reads).is_empty();
    match value {
        Err(error) if error.is_limit() => Err(error),
        _ if reads_groups => Ok(None),
        Err(error) if error.is(Code::NotConstant) => Ok(None),
        value => value.map(Some),
    }
}

/// The truth of a constant condition. One without a value is an error only in a state that needs it.
pub fn constant_truth(eval: &mut Evaluator, condition: Expr, scope: &Scope) -> Grounded<Option<bool>> {
    let value = match if_constant(eval, condition, scope) {
        Ok(Some(value)) => value.truth(condition.span)?,
        Err(error) if error.is_limit() => return Err(error),
        _ => return Ok(None),
    };
    eval.exprs().as_bool(value).map(Some).ok_or_else(|| not_constant(condition.span))
}

/// Two texts are one phrase if they have the same words, once the bound names are replaced by their values.
pub fn phrase(eval: &mut Evaluator, span: Span, scope: &Scope) -> PhraseId {
    let source = &eval.sources.text(span.file as FileId)[span.range()];
    let (mut words, mut text, mut last) = (Vec::new(), String::new(), (Token::Key(""), 0));
    for (start, token, end) in lexer::tokens(span.file as FileId, source).flatten() {
        let bound = match &token {
            Token::Name(name) if !last.0.is(&["."]) => scope.named(eval.typed, name),
            _ => None,
        };
        let shown = bound.as_ref().map(|value| eval.show(value));
        words.push(match (bound, &token) {
            (Some(value), _) => Word::Value(value),
            (_, Token::Number(number)) => Word::Value(Value::Number(eval.exprs().number(number.clone()))),
            (_, Token::Key(key)) => Word::Text((*key).to_owned()),
            (_, Token::Name(name) | Token::Text(name)) => Word::Text(name.clone()),
        });
        text.push_str(if start > last.1 { " " } else { "" });
        text.push_str(shown.as_deref().unwrap_or(&source[start..end]));
        last = (token, end);
    }
    let entry = eval.world.phrases.entry(words);
    let id = entry.index();
    entry.or_insert(text);
    id
}
