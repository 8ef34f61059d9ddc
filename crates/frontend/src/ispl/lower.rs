//! From the syntax tree to a model, section by section.

use std::sync::Arc;

use trust2smv_ir::{Code, Diagnostic, ExprId, Goal, Property, Sources};

use super::ast::{Formula, FormulaKind, System};
use super::conditions::Context;
use super::formulas::Logic;
use super::lowering::{Lowered, Lowering};
use crate::{Compiled, vacuous_premise};

const GLOBAL: Context = Context { agent: None, sees_actions: false };

/// `names` has one for each formula.
pub fn lower(system: &System, names: Vec<String>, sources: &Sources) -> Result<Compiled, Vec<Diagnostic>> {
    let mut lowering = Lowering::new(system, sources);
    lowering.declare_agents();
    lowering.stop_at_errors()?;
    lowering
        .declarations()
        .into_iter()
        .for_each(|(agent, declaration)| lowering.add_protocol(agent, declaration));
    lowering
        .declarations()
        .into_iter()
        .for_each(|(agent, declaration)| lowering.add_evolution(agent, declaration));
    lowering.add_atoms();
    lowering.add_initial_states();
    lowering.add_formulas(names);
    lowering.stop_at_errors()?;
    lowering.warn_of_differences();
    Ok(Compiled {
        annex: Default::default(),
        model: lowering.model,
        diagnostics: lowering.diagnostics,
        attacks: Vec::new(),
        trusts: Vec::new(),
    })
}

impl<'a> Lowering<'a> {
    fn add_atoms(&mut self) {
        self.red = vec![ExprId::FALSE; self.members.len()];
        for (agent, red) in self
            .declarations()
            .into_iter()
            .filter_map(|(agent, declaration)| Some((agent, declaration.red.as_ref()?)))
        {
            let condition = self.condition(red, Context { agent: Some(agent), sees_actions: false });
            self.red[agent.index()] = self.attempt(condition).unwrap_or(ExprId::FALSE);
        }
        for (name, condition) in &self.system.propositions {
            let condition = self.condition(condition, GLOBAL);
            let condition = self.attempt(condition).unwrap_or(ExprId::TRUE);
            self.model.quotes.insert(condition, name.text.clone());
            if self.propositions.insert(&name.text, condition).is_some() {
                self.repeated(name, "last");
            }
        }
        for (name, members) in &self.system.groups {
            let members = members.iter().map(|member| self.agent(member)).collect();
            let members = self.attempt(members).unwrap_or_default();
            if self.groups.insert(&name.text, members).is_some() {
                self.repeated(name, "last");
            }
        }
    }

    fn add_initial_states(&mut self) {
        let condition = self.condition(&self.system.initial, GLOBAL);
        let condition = self.attempt(condition).unwrap_or(ExprId::TRUE);
        let mut rest = self.model.exprs.conjuncts(condition);
        rest.retain(|&part| match self.model.exprs.as_assignment(part) {
            Some((variable, value)) => {
                self.model.variables[variable.index()].initial = Some(value);
                false
            }
            None => true,
        });
        self.model.initial = self.model.exprs.and(rest);
    }

    fn add_formulas(&mut self, names: Vec<String>) {
        for formula in &self.system.fairness {
            let condition =
                match formula.subformulas().find(|part| matches!(part.kind, FormulaKind::Strategic(..))) {
                    Some(strategic) => {
                        Err(Diagnostic::of(Code::OperatorOutsideLogic, "a Fairness entry has no ATL")
                            .at(strategic.span))
                    }
                    None => self.formula(formula, Logic::State),
                };
            let condition = self.attempt(condition);
            self.model.fairness.extend(condition);
        }
        for (name, formula) in names.into_iter().zip(&self.system.formulas) {
            let property = self.property(name, formula);
            let property = self.attempt(property);
            self.model.properties.extend(property);
        }
    }

    fn property(&mut self, name: String, formula: &'a Formula) -> Lowered<Property> {
        self.premises.clear();
        let goal = Goal::Holds(self.formula(formula, Logic::State)?);
        let premises = self
            .premises
            .iter()
            .map(|&(premise, span)| (premise, Arc::new(vacuous_premise(&name, span))))
            .collect();
        Ok(Property {
            text: self.sources.quote(formula.span),
            span: formula.span,
            goal,
            expect: None,
            faults: Vec::new(),
            premises,
            name,
        })
    }
}
