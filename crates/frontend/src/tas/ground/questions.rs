//! The properties and queries that are asked.

use std::sync::Arc;

use trust2smv_ir::{ExprId, Extreme, Goal, Property, Span};

use super::errors::Errors;
use super::eval::Evaluator;
use super::hazards::{Cause, Hazard};
use super::scope::Scope;
use super::value::{Grounded, Value};
use crate::messages::vacuous_premise;
use crate::tas::typed::faults::check_answer;
use crate::tas::typed::{Expected, Question, QuestionBody, Type};

pub fn add_questions(eval: &mut Evaluator, errors: &mut Errors) {
    for question in eval.typed.questions.iter().filter(|question| question.is_asked) {
        if errors.has_given_up() {
            break;
        }
        let property = errors.attempt(property(eval, question));
        eval.memory.shown.finish_property(&question.name.text);
        eval.out.model.properties.extend(property);
    }
}

fn property(eval: &mut Evaluator, question: &Question) -> Grounded<Property> {
    let (goal, hazards) = eval.catch(|eval| goal(eval, question))?;
    let answer = if matches!(goal, Goal::Holds(_)) { Type::Truth } else { Type::Number };
    check_answer(&question.name.text, question.kind, &answer, question.span)?;
    let expect = question.expect.map(|expect| eval.constant(expect, &Scope::default())?.truth(expect.span));
    let premises =
        hazards.iter().filter(|hazard| hazard.cause == Cause::Premise && matches!(goal, Goal::Holds(_)));
    Ok(Property {
        name: question.name.text.clone(),
        text: eval.sources.quote(question.span),
        span: question.name.span,
        goal,
        expect: expect.transpose()?.map(|expect| expect == ExprId::TRUE),
        faults: eval.faults(&hazards),
        premises: premises
            .map(|hazard| (hazard.condition, Arc::new(vacuous_premise(&question.name.text, hazard.span))))
            .collect(),
    })
}

/// A number that does not exist in the initial state is the extreme over no state.
fn value_goal(eval: &mut Evaluator, value: ExprId, hazards: Vec<Hazard>, span: Span) -> Goal {
    let absent = eval.out.raise_if_present(hazards);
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

fn goal(eval: &mut Evaluator, question: &Question) -> Grounded<Goal> {
    let scope = &Scope::default();
    match question.body {
        QuestionBody::Formula(formula) => match eval.catch(|eval| eval.eval(formula, scope))? {
            (Value::Bool(formula), hazards) => {
                eval.out.hazards.extend(hazards);
                Ok(Goal::Holds(formula))
            }
            (Value::Number(value), hazards) => Ok(value_goal(eval, value, hazards, formula.span)),
            (other, _) => Err(other.mismatch(Expected::Answer, formula.span)),
        },
        QuestionBody::Extreme { highest, value, filter, key } => {
            let ((mut extreme, absent), hazards) = eval.catch(|eval| {
                let (extreme, hazards) = eval.catch(|eval| {
                    let filter = eval.and_then(ExprId::TRUE, filter, scope)?;
                    eval.provided(filter, |eval| {
                        let key = key.map(|key| eval.number(key, scope)).transpose()?;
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
            Ok(Goal::Extreme(extreme))
        }
    }
}
