//! A path formula as a product with Clarke, Grumberg and Hamaguchi's tableau: a bit for each temporal operator says
//! what holds next.

use std::rc::Rc;

use trust2smv_ir::{Answer, ExprId, Map, Modal, NoAnswer, Op};

use super::core::Core;
use super::cycles::{FairSystem, Obligation};
use super::diagram::Bdd;
use super::levels::path_operators;
use super::system::{Steps, Tableau};

pub struct Automaton {
    /// Besides the model's fairness, no until may wait for ever.
    pub system: FairSystem,
    /// Where the formula holds.
    pub start: Bdd,
}

impl Core {
    pub(super) fn automaton(&mut self, path: ExprId) -> Answer<Automaton> {
        let (about_steps, about_states): (Vec<_>, Vec<_>) =
            path_operators(&self.model, path).into_iter().partition(|&id| self.done_steps(id).is_some());
        let bits = self.levels.tableau.clone();
        if bits.len() < about_steps.len() + about_states.len() {
            return Err(NoAnswer::Internal("the symbolic engine was not told of a path formula".to_owned()));
        }
        let promises: Map<ExprId, Bdd> = (about_steps.iter().chain(&about_states).zip(&bits))
            .map(|(&id, &level)| (id, self.manager.variable(level)))
            .collect();
        let to_after = self.manager.to_next(bits.iter().copied());
        let (mut kept, mut untils, mut known) = (Vec::new(), Vec::new(), Map::default());
        for &id in &about_states {
            let args = self.model.exprs.args(id).to_vec();
            let promised = self.along(if args.len() == 1 { args[0] } else { id }, &promises, &mut known)?;
            kept.push(promises[&id].iff(&promised.rename(&to_after)));
            if let [_, goal] = args[..] {
                untils.push(Obligation::to_visit(&!&promised | &self.along(goal, &promises, &mut known)?));
            }
        }
        let foretold: Vec<_> = about_steps.iter().filter_map(|&id| self.done_steps(id)).collect();
        let tableau = Tableau {
            promise: self.manager.all(kept),
            foretold: (!foretold.is_empty()).then(|| self.model.exprs.tuple(&foretold)),
            before: self.manager.set(bits.iter().copied()),
            after: self.manager.set(bits.iter().map(|level| level + 1)),
            to_after,
            to_before: self.manager.to_current(bits.iter().copied()),
        };
        let cases = vec![self.case(ExprId::TRUE, self.manager.yes.clone(), tableau.foretold)?];
        let mut system = self.fair_system(Steps { cases, tableau: Some(Rc::new(tableau)) })?;
        system.obligations.extend(untils);
        Ok(Automaton { system, start: self.along(path, &promises, &mut known)? })
    }

    /// The steps of a `does`.
    fn done_steps(&self, operator: ExprId) -> Option<ExprId> {
        let exprs = &self.model.exprs;
        let (Op::Modal(Modal::PathNext), &[next]) = exprs.view(operator) else { return None };
        let (Op::Modal(Modal::Entered), &[steps]) = exprs.view(next) else { return None };
        Some(steps)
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
        if self.model.exprs.op(id) == &Op::Modal(Modal::PathNext) {
            return Ok(promises[&id].clone());
        }
        let (op, args) = self.model.exprs.view(id);
        let (op, args) = (op.clone(), args.to_vec());
        let is_connective = matches!(op, Op::Not | Op::And | Op::Or | Op::Iff);
        if !(self.model.exprs.is_modal(id) && (is_connective || promises.contains_key(&id))) {
            return self.truth(id);
        }
        let parts =
            args.into_iter().map(|arg| self.along(arg, promises, known)).collect::<Answer<Vec<_>>>()?;
        let truth = match op {
            Op::Not => !&parts[0],
            Op::And => self.manager.all(parts),
            Op::Or => self.manager.any(parts),
            Op::Iff => parts[0].iff(&parts[1]),
            _ => &parts[1] | &(&parts[0] & &promises[&id]),
        };
        known.insert(id, truth.clone());
        Ok(truth)
    }
}
