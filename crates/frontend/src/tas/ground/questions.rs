//! The properties and queries that are asked.

use std::sync::Arc;

use trust2smv_ir::{ExprId, Extreme, Goal, OrderedMap, Property, Span};

use super::errors::Errors;
use super::eval::Evaluator;
use super::hazards::{Cause, Hazard};
use super::scope::Scope;
use super::value::{Grounded, Value};
use crate::messages::vacuous_premise;
use crate::tas::typed::faults::check_answer;
use crate::tas::typed::{Expected, Question, QuestionBody, Type};

/// One result of a question: its name, and the values of the question's binders.
pub struct Asked<'a> {
    pub question: &'a Question,
    pub name: String,
    pub indices: Vec<Value>,
    scope: Scope,
}

impl<'a> Asked<'a> {
    /// Those that are selected.
    pub fn all(eval: &mut Evaluator, question: &'a Question) -> Grounded<Vec<Asked<'a>>> {
        let asked = |(eval, scope): (&Evaluator, Scope)| {
            let bound = question.binders.each.iter().filter_map(|binder| scope.get(binder.symbol));
            let indices: Vec<Value> = bound.map(|(value, _)| value.clone()).collect();
            Asked { question, name: eval.indexed(&question.name.text, &indices), indices, scope }
        };
        let scopes = eval.constant_bindings(&question.binders, &Scope::default())?;
        let all = scopes.into_iter().map(|scope| asked((eval, scope)));
        Ok(all.filter(|asked| question.selects(&asked.name)).collect())
    }

    /// The formula with the binders' values in their places, so that it can be asked on its own.
    fn text(&self, eval: &Evaluator) -> String {
        let span = self.question.span;
        let written = |value: &Value| match value {
            Value::Text(text) => format!("\"{}\"", text.as_str()),
            Value::Number(_) if eval.show(value).contains(['-', '/']) => format!("({})", eval.show(value)),
            _ => eval.show(value),
        };
        let mut uses: Vec<(Span, String)> = Vec::new();
        for (binder, value) in self.question.binders.each.iter().zip(&self.indices) {
            let inside = |at: &&Span| at.file == span.file && span.start <= at.start && at.end <= span.end;
            uses.extend(
                eval.typed[binder.symbol].references.iter().filter(inside).map(|&at| (at, written(value))),
            );
        }
        uses.sort_unstable();
        let mut text = eval.sources.text(span.file as usize)[span.range()].to_owned();
        for (at, value) in uses.iter().rev() {
            text.replace_range((at.start - span.start) as usize..(at.end - span.start) as usize, value);
        }
        text.split_whitespace().collect::<Vec<_>>().join(" ")
    }

    pub fn expect(&self, eval: &mut Evaluator) -> Grounded<Option<bool>> {
        let expect =
            self.question.expect.map(|expect| eval.constant(expect, &self.scope)?.truth(expect.span));
        Ok(expect.transpose()?.map(|expect| expect == ExprId::TRUE))
    }
}

pub fn add_questions(eval: &mut Evaluator, errors: &mut Errors) {
    for question in eval.typed.questions.iter().filter(|question| question.is_asked) {
        for asked in errors.attempt(Asked::all(eval, question)).unwrap_or_default() {
            if errors.has_given_up() {
                return;
            }
            let properties = errors.attempt(properties(eval, &asked));
            eval.memory.shown.finish_property(&asked.name);
            eval.out.model.properties.extend(properties.into_iter().flatten());
        }
    }
}

/// One, unless the key after `by` is no number. A curve has no place for names, so each value then has a result.
fn properties(eval: &mut Evaluator, asked: &Asked) -> Grounded<Vec<Property>> {
    let ((goal, key), hazards) = eval.catch(|eval| goal(eval, asked))?;
    let whole = property(eval, asked, goal, &hazards)?;
    let (Goal::Extreme(extreme), Some(key)) = (goal, key) else { return Ok(vec![whole]) };
    let mut cases: OrderedMap<String, ExprId> = OrderedMap::default();
    for (case, value) in eval.alternatives(key) {
        let known = cases.entry(eval.indexed(&whole.name, &[value])).or_insert(case);
        *known = eval.exprs().or([*known, case]);
    }
    let part = |(name, case)| {
        let filter = eval.exprs().and([extreme.filter, case]);
        Property { name, goal: Goal::Extreme(Extreme { filter, ..extreme }), ..whole.clone() }
    };
    Ok(cases.into_iter().map(part).collect())
}

fn property(eval: &mut Evaluator, asked: &Asked, goal: Goal, hazards: &[Hazard]) -> Grounded<Property> {
    let Asked { question, name, .. } = asked;
    let answer = if matches!(goal, Goal::Holds(_)) { Type::Truth } else { Type::Number };
    check_answer(&question.name.text, question.kind, &answer, question.span)?;
    let premises =
        hazards.iter().filter(|hazard| hazard.cause == Cause::Premise && matches!(goal, Goal::Holds(_)));
    Ok(Property {
        name: name.clone(),
        text: asked.text(eval),
        span: question.name.span,
        goal,
        expect: asked.expect(eval)?,
        faults: eval.faults(hazards),
        premises: premises
            .map(|hazard| (hazard.condition, Arc::new(vacuous_premise(name, hazard.span))))
            .collect(),
    })
}

/// A number that does not exist in the initial state is the extreme over no state.
fn value_goal(eval: &mut Evaluator, value: ExprId, hazards: Vec<Hazard>, span: Span) -> Goal {
    let absent = eval.out.raise_if_present(hazards);
    let model = &mut eval.out.model;
    if let Some(start) = model.sole_initial_state().filter(|_| model.exprs.is_open(absent)) {
        let at_start = model.is_state(&start);
        let filter = model.exprs.and_not(at_start, absent);
        return Goal::Extreme(Extreme { highest: true, value, filter, key: None });
    }
    let model = &eval.out.model;
    match model.exprs.partial_value(absent, &|variable| model.variable(variable).initial).or_else(|| {
        let start = model.sole_initial_state().filter(|_| !model.exprs.is_modal(absent))?;
        Some(model.exprs.in_state(&start).value(absent))
    }) {
        Some(absent) if absent.is_zero() => Goal::Value(value),
        Some(_) => {
            Goal::Extreme(Extreme { highest: true, value: ExprId::ZERO, filter: ExprId::FALSE, key: None })
        }
        None => {
            eval.out.raise(absent, Cause::Absent, span, None);
            Goal::Value(value)
        }
    }
}

/// With the key after `by`, if that has names.
fn goal(eval: &mut Evaluator, Asked { question, scope, .. }: &Asked) -> Grounded<(Goal, Option<Value>)> {
    let mut named_key = None;
    match question.body {
        QuestionBody::Formula(formula) => match eval.catch(|eval| eval.eval(formula, scope))? {
            (Value::Bool(formula), hazards) => {
                eval.out.hazards.extend(hazards);
                Ok((Goal::Holds(formula), None))
            }
            (Value::Number(value), hazards) => Ok((value_goal(eval, value, hazards, formula.span), None)),
            (other, _) => Err(other.mismatch(Expected::Answer, formula.span)),
        },
        QuestionBody::Extreme { highest, value, filter, key } => {
            let ((mut extreme, absent), hazards) = eval.catch(|eval| {
                let (extreme, hazards) = eval.catch(|eval| {
                    let filter = eval.and_then(ExprId::TRUE, filter, scope)?;
                    eval.provided(filter, |eval| {
                        let key = match key.map(|key| (eval.eval(key, scope), key.span)) {
                            Some((Ok(value), _)) if value.kind().admits_none() => {
                                named_key = Some(value);
                                None
                            }
                            other => other.map(|(value, span)| value?.number(span)).transpose()?,
                        };
                        key.iter().try_for_each(|&key| {
                            eval.require_exact(key, "the key after `by`", question.span)
                        })?;
                        Ok(Extreme { highest, value: eval.number(value, scope)?, filter, key })
                    })
                })?;
                Ok((extreme, eval.out.raise_if_present(hazards)))
            })?;
            extreme.filter = eval.exprs().and_not(extreme.filter, absent);
            eval.out.raise_later(&hazards, None);
            Ok((Goal::Extreme(extreme), named_key))
        }
    }
}
