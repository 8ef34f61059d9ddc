//! CTL, the action untils, LTL and CTL*.

use trust2smv_ir::{Answer, ExprId, Map, Modal, NoAnswer, Op, Quantifier, Run};

use super::core::Core;
use super::diagram::Bdd;
use super::levels::path_operators;
use super::relation::Wanted;
use super::system::{Case, Steps, Tableau};

/// A path formula as a product with its tableau.
struct Automaton {
    steps: Steps,
    /// Where the formula holds.
    start: Bdd,
    /// The model's fairness, and that no until waits forever.
    fairness: Vec<Bdd>,
}

impl Core {
    pub(super) fn modal(&mut self, id: ExprId, operator: &Modal, args: &[ExprId]) -> Answer<Bdd> {
        if let Some(reduced) = self.model.exprs.existential(id) {
            return self.truth(reduced);
        }
        match (operator, args) {
            (Modal::Reach(bound), &[keep, last]) => {
                let (keep, last) = (self.steps(keep, false)?, self.steps(last, true)?);
                self.leading_to(&keep, self.before(&last, &self.reachable), bound.map(|bound| bound - 1))
            }
            (Modal::Keep(bound), &[keep]) => {
                let keep = self.steps(keep, bound.is_some())?;
                self.lasting(&keep, *bound, if bound.is_none() { &self.fairness } else { &[] })
            }
            (Modal::Path(Quantifier::Exists), &[path]) => {
                let Automaton { steps, start, fairness } = self.automaton(path)?;
                Ok(self
                    .lasting(&steps, None, &fairness)?
                    .and_exists(&start, &self.manager.set(self.levels.tableau.iter().copied())))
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
                cases.push(Case {
                    condition,
                    relation: self.relation(Wanted { condition, team: None, confined: true })?,
                    targets,
                });
            }
        }
        Ok(Steps { cases, tableau: None })
    }

    /// Clarke, Grumberg and Hamaguchi's tableau: a bit for each temporal operator says what holds next.
    fn automaton(&mut self, path: ExprId) -> Answer<Automaton> {
        let operators = path_operators(&self.model, path);
        let bits = self.levels.tableau.clone();
        let promises: Map<ExprId, Bdd> =
            operators.iter().zip(&bits).map(|(&id, &level)| (id, self.manager.variable(level))).collect();
        let to_after = self.manager.to_next(bits.iter().copied());
        let (mut kept, mut fairness, mut known) = (Vec::new(), self.fairness.clone(), Map::default());
        for &id in &operators {
            let args = self.model.exprs.args(id).to_vec();
            let promised = self.along(if args.len() == 1 { args[0] } else { id }, &promises, &mut known)?;
            kept.push(promises[&id].iff(&promised.rename(&to_after)));
            if let [_, goal] = args[..] {
                fairness.push(&!&promised | &self.along(goal, &promises, &mut known)?);
            }
        }
        let tableau = Tableau {
            promise: self.manager.all(kept),
            before: self.manager.set(bits.iter().copied()),
            after: self.manager.set(bits.iter().map(|level| level + 1)),
            to_after,
            to_before: self.manager.to_current(bits.iter().copied()),
        };
        let steps = Steps { tableau: Some(tableau), ..self.steps(ExprId::TRUE, false)? };
        Ok(Automaton { steps, start: self.along(path, &promises, &mut known)?, fairness })
    }

    /// Where a path formula holds, given the state and the promises.
    fn along(
        &mut self,
        id: ExprId,
        promises: &Map<ExprId, Bdd>,
        known: &mut Map<ExprId, Bdd>,
    ) -> Answer<Bdd> {
        if let Some(known) = known.get(&id) {
            return Ok(known.clone());
        }
        let (op, args) = self.model.exprs.view(id);
        let (op, args) = (op.clone(), args.to_vec());
        if !self.model.exprs.is_modal(id) || (matches!(op, Op::Modal(_)) && !promises.contains_key(&id)) {
            return self.truth(id);
        }
        let parts =
            args.into_iter().map(|arg| self.along(arg, promises, known)).collect::<Answer<Vec<_>>>()?;
        let truth = match op {
            Op::Not => !&parts[0],
            Op::And => self.manager.all(parts),
            Op::Or => self.manager.any(parts),
            Op::Iff => parts[0].iff(&parts[1]),
            Op::Modal(Modal::PathUntil) => &parts[1] | &(&parts[0] & &promises[&id]),
            _ => promises[&id].clone(),
        };
        known.insert(id, truth.clone());
        Ok(truth)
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
                let alive = self.lasting(&automaton.steps, None, &automaton.fairness)?;
                self.lasso(&(&start & &automaton.start), &automaton.steps, &alive, &automaton.fairness)
            }
            (_, args) => {
                let (keep, alive) = (self.steps(args[0], false)?, self.truth(formula)?);
                self.lasso(&start, &keep, &alive, &self.fairness.clone())
            }
        }
    }
}
