//! Properties and queries.

use std::sync::Arc;

use trust2smv_ir::{Code, Diagnostic, ExprId, Extreme, Goal, Property, Span};

use super::hazards::{Cause, Hazard};
use super::value::{Scope, Value};
use super::{Lowered, Lowering};
use crate::tas::ast::{Question, QuestionBody, QuestionKind};
use crate::vacuous_premise;

impl<'a> Lowering<'a> {
    pub(super) fn lower_questions(&mut self) {
        for question in &self.tables.questions {
            if self.has_given_up() {
                break;
            }
            let property = self.question(question);
            self.shown.finish_property(&question.name.text);
            let property = self.attempt(property);
            self.model.properties.extend(property);
        }
    }

    fn question(&mut self, question: &'a Question) -> Lowered<Property> {
        let (goal, hazards) = self.catch(|this| this.goal(question))?;
        let misplaced = |found: &str, keyword: &str| {
            let title = format!("`{}` is {found}", question.name.text);
            Err(Diagnostic::of(Code::WrongType, title)
                .at(question.span)
                .hint(format!("declare it with `{keyword}`")))
        };
        match (question.kind, goal) {
            (QuestionKind::Property, Goal::Value(_) | Goal::Extreme(_)) => {
                return misplaced("a number, not true or false", "query");
            }
            (QuestionKind::Query, Goal::Holds(_)) => {
                return misplaced("true or false, not a number", "property");
            }
            _ => {}
        }
        let expect = question
            .expect
            .as_ref()
            .map(|expect| self.constant(expect, &Scope::default())?.truth(expect.span));
        let premises =
            hazards.iter().filter(|hazard| hazard.cause == Cause::Premise && matches!(goal, Goal::Holds(_)));
        Ok(Property {
            name: question.name.text.clone(),
            text: self.sources.quote(question.span),
            span: question.name.span,
            goal,
            expect: expect.transpose()?.map(|expect| expect == ExprId::TRUE),
            faults: self.faults(&hazards),
            premises: premises
                .map(|hazard| (hazard.condition, Arc::new(vacuous_premise(&question.name.text, hazard.span))))
                .collect(),
        })
    }

    /// A number that does not exist in the initial state is the extreme over no state.
    fn value_goal(&mut self, value: ExprId, hazards: Vec<Hazard>, span: Span) -> Lowered<Goal> {
        let ((), absent) = self.with_absence(|this| {
            this.hazards.extend(hazards);
            Ok(())
        })?;
        let model = &self.model;
        match model.exprs.partial_value(absent, &|variable| model.variable(variable).initial).or_else(|| {
            let start = model.sole_initial_state().filter(|_| !model.exprs.is_modal(absent))?;
            Some(model.exprs.in_state(&start).value(absent))
        }) {
            Some(absent) if absent.is_zero() => Ok(Goal::Value(value)),
            Some(_) => Ok(Goal::Extreme(Extreme {
                highest: true,
                value: ExprId::ZERO,
                filter: ExprId::FALSE,
                key: None,
            })),
            None => {
                self.raise(absent, Cause::Absent, span, None);
                Ok(Goal::Value(value))
            }
        }
    }

    fn goal(&mut self, question: &'a Question) -> Lowered<Goal> {
        let scope = &Scope::default();
        match &question.body {
            QuestionBody::Formula(formula) => match self.catch(|this| this.eval(formula, scope))? {
                (Value::Bool(formula), hazards) => {
                    self.hazards.extend(hazards);
                    Ok(Goal::Holds(formula))
                }
                (Value::Number(value), hazards) => self.value_goal(value, hazards, formula.span),
                (other, _) => Err(other.mismatch("a formula or a number", formula.span)),
            },
            QuestionBody::Extreme { highest, value, filter, key } => {
                let ((mut extreme, absent), hazards) = self.catch(|this| {
                    this.with_absence(|this| {
                        let filter = this.and_then(ExprId::TRUE, filter.as_deref(), scope)?;
                        this.provided(filter, |this| {
                            let key = key.as_deref().map(|key| this.number(key, scope)).transpose()?;
                            key.iter().try_for_each(|&key| {
                                this.require_exact(key, "the key after `by`", question.span)
                            })?;
                            Ok(Extreme { highest: *highest, value: this.number(value, scope)?, filter, key })
                        })
                    })
                })?;
                extreme.filter = self.exprs().and_not(extreme.filter, absent);
                self.raise_later(&hazards, None);
                Ok(Goal::Extreme(extreme))
            }
        }
    }
}
