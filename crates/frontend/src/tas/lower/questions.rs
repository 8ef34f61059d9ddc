//! Properties and queries.

use std::sync::Arc;

use trust2smv_ir::{Diagnostic, ExprId, Extreme, Goal, Property};

use super::hazards::Cause;
use super::value::{Scope, Value};
use super::{Lowered, Lowering};
use crate::tas::ast::{Question, QuestionBody, QuestionKind};
use crate::vacuous_premise;

impl<'a> Lowering<'a> {
    pub(super) fn lower_questions(&mut self) {
        for question in &self.tables.questions {
            let property = self.question(question);
            let property = self.attempt(property);
            self.model.properties.extend(property);
        }
    }

    fn question(&mut self, question: &'a Question) -> Lowered<Property> {
        let (goal, hazards) = self.catch(|this| this.goal(question))?;
        let misplaced = |found: &str, keyword: &str| {
            let title = format!("`{}` is {found}", question.name.text);
            Err(Diagnostic::new("E0301", title)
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

    fn goal(&mut self, question: &'a Question) -> Lowered<Goal> {
        let scope = &Scope::default();
        match &question.body {
            QuestionBody::Formula(formula) => match self.eval(formula, scope)? {
                Value::Bool(formula) => Ok(Goal::Holds(formula)),
                Value::Number(value) => Ok(Goal::Value(value)),
                other => Err(other.mismatch("a formula or a number", formula.span)),
            },
            QuestionBody::Extreme { highest, value, filter, key } => {
                let (extreme, hazards) = self.catch(|this| {
                    let filter = this.and_then(ExprId::TRUE, filter.as_deref(), scope)?;
                    this.provided(filter, |this| {
                        let key = key.as_deref().map(|key| this.number(key, scope)).transpose()?;
                        key.iter().try_for_each(|&key| {
                            this.require_exact(key, "the key after `by`", question.span)
                        })?;
                        Ok(Extreme { highest: *highest, value: this.number(value, scope)?, filter, key })
                    })
                })?;
                self.raise_later(&hazards, None);
                Ok(Goal::Extreme(extreme))
            }
        }
    }
}
