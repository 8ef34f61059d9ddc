//! CTL, the action untils, LTL and CTL*.

use trust2smv_ir::{Answer, ExprId, Modal, NoAnswer, Op, Quantifier, Run};

use super::core::Core;
use super::cycles::FairSystem;
use super::diagram::Bdd;
use super::relation::Wanted;
use super::system::{Case, Steps};
use super::tableau::Automaton;

impl Core {
    pub(super) fn modal(&mut self, id: ExprId, operator: &Modal, args: &[ExprId]) -> Answer<Bdd> {
        if let Some(reduced) = self.model.exprs.existential(id) {
            return self.truth(reduced);
        }
        match (operator, args) {
            (Modal::Reach(bound), &[keep, last]) => {
                let (keep, last) = (self.steps(keep, false)?, self.steps(last, true)?);
                let arriving = self.before(&last, &self.reachable);
                match bound {
                    Some(bound) => self.leading_within(&keep, arriving, &self.reachable, bound - 1),
                    None => self.leading_to(&keep, arriving, &self.reachable),
                }
            }
            (&Modal::Keep(Some(bound)), &[keep]) => {
                let keep = self.steps(keep, true)?;
                self.going_on(&keep, bound)
            }
            (Modal::Keep(None), &[keep]) => {
                let system = self.keeping(keep)?;
                Ok(self.lasting(id, &system)?.alive)
            }
            (Modal::Path(Quantifier::Exists), &[path]) => {
                let Automaton { system, start } = self.automaton(path)?;
                let promises = self.manager.set(self.levels.tableau.iter().copied());
                Ok(self.lasting(id, &system)?.alive.and_exists(&start, &promises))
            }
            (Modal::Path(_) | Modal::Ltl, &[path]) => {
                let violation = self.model.exprs.not(path);
                let violated = self.model.exprs.modal(Modal::Path(Quantifier::Exists), &[violation]);
                Ok(!&self.truth(violated)?)
            }
            (Modal::Trust(trust), &[condition, content, vision]) => {
                self.trust(trust, condition, content, vision)
            }
            (Modal::Knows | Modal::CommonKnowledge, [fact, views @ ..]) => self.knowledge(*fact, views),
            (Modal::EnforceNext | Modal::EnforceUntil | Modal::EnforceAlways, [team, operands @ ..]) => {
                self.strategy(operator, *team, operands)
            }
            _ => Err(NoAnswer::Internal(format!("the symbolic engine was asked for {operator:?}"))),
        }
    }

    /// The steps that an operand of [`Modal::Reach`] or [`Modal::Keep`] allows.
    pub(super) fn steps(&mut self, formula: ExprId, into_fair_states: bool) -> Answer<Steps> {
        let tests = self.model.exprs.entry_tests(&[formula]);
        let mut cases = Vec::new();
        for passed in 0..1 << tests.len() {
            let exprs = &mut self.model.exprs;
            let target = exprs.after_entry(formula, &tests, passed);
            let outcomes = tests
                .iter()
                .enumerate()
                .map(|(bit, &test)| exprs.iff(exprs.args(test)[0], ExprId::of_bool(passed >> bit & 1 == 1)));
            let outcomes: Vec<ExprId> = outcomes.collect();
            let condition = exprs.and(outcomes);
            if target != ExprId::FALSE && condition != ExprId::FALSE {
                let targets = self.truth(target)?;
                let targets = if into_fair_states { &targets & &self.fair } else { targets };
                cases.push(self.case(condition, targets, None)?);
            }
        }
        Ok(Steps { cases, tableau: None })
    }

    /// Those of `steps` that meet `condition`.
    pub(super) fn restricted(&mut self, steps: &Steps, condition: ExprId) -> Answer<Steps> {
        let foretold = steps.tableau.as_ref().and_then(|tableau| tableau.foretold);
        let narrow = |case: &Case| {
            let condition = self.model.exprs.and([case.condition, condition]);
            self.case(condition, case.targets.clone(), foretold)
        };
        Ok(Steps {
            cases: steps.cases.iter().map(narrow).collect::<Answer<_>>()?,
            tableau: steps.tableau.clone(),
        })
    }

    pub(super) fn case(&mut self, condition: ExprId, targets: Bdd, foretold: Option<ExprId>) -> Answer<Case> {
        let relation = self.relation(Wanted { condition, foretold, confined: true, ..Wanted::ALL })?;
        Ok(Case { condition, relation, targets })
    }

    /// The paths that an operand of an unbounded [`Modal::Keep`] allows.
    fn keeping(&mut self, keep: ExprId) -> Answer<FairSystem> {
        let steps = self.steps(keep, false)?;
        self.fair_system(steps)
    }

    pub(super) fn witness(&mut self, formula: ExprId, state: &[i32]) -> Answer<Run> {
        let start = self.manager.cube(self.levels.encode(state));
        let (op, args) = self.model.exprs.view(formula);
        match (op.clone(), &args.to_vec()[..]) {
            (Op::Modal(Modal::Reach(_)), &[keep, last]) => {
                let (keep, last) = (self.steps(keep, false)?, self.steps(last, true)?);
                self.finite_witness(&start, &keep, &last)
            }
            (Op::Modal(Modal::Path(_)), &[path]) => {
                let automaton = self.automaton(path)?;
                self.lasso(formula, &(&start & &automaton.start), &automaton.system)
            }
            (_, args) => {
                let system = self.keeping(args[0])?;
                self.lasso(formula, &start, &system)
            }
        }
    }
}
