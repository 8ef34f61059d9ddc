//! The verdicts that a finite run can show, so that some of the states are enough for them.

use trust2smv_ir::Quantifier::{All, Exists};
use trust2smv_ir::{ExprId, Exprs, Map, Modal, Model, OnDeadlock, Op, Set};

use super::outlook::outermost_operators;

/// If `formula` has this `verdict` on the states listed so far, then so has the property on all.
pub struct Hope {
    pub verdict: bool,
    formula: ExprId,
    /// Operators of the formula, each with a condition on one state that its run must reach.
    targets: Vec<(ExprId, ExprId)>,
    /// It is tried again once there are so many states.
    pub next_try: usize,
}

impl Hope {
    pub fn all(model: &mut Model, property: ExprId) -> Vec<Hope> {
        let hope = |verdict| {
            let formula = showing(model, property, verdict);
            let exprs = &mut model.exprs;
            let operators = outermost_operators(exprs, &[formula]);
            let targets = operators.into_iter().filter_map(|id| Some((id, target(exprs, id)?))).collect();
            (formula != ExprId::of_bool(!verdict)).then_some(Hope { verdict, formula, targets, next_try: 0 })
        };
        [false, true].into_iter().filter_map(hope).collect()
    }

    pub fn targets(&self) -> impl Iterator<Item = ExprId> + '_ {
        self.targets.iter().map(|&(_, target)| target)
    }

    /// The formula without the operators whose target is not yet `seen`, unless that leaves no hope.
    pub fn ripened(&self, exprs: &mut Exprs, seen: &Set<ExprId>) -> Option<ExprId> {
        let unseen: Set<ExprId> =
            self.targets.iter().filter(|(_, target)| !seen.contains(target)).map(|&(id, _)| id).collect();
        let formula = exprs.replace(self.formula, &mut Map::default(), &mut |exprs, id| match exprs.op(id) {
            Op::Modal(operator) if unseen.contains(&id) => {
                Some(ExprId::of_bool(matches!(operator, Modal::Always(..))))
            }
            Op::Modal(_) => Some(id),
            _ => (!exprs.is_modal(id)).then_some(id),
        });
        Some(formula).filter(|&formula| formula != ExprId::of_bool(!self.verdict))
    }
}

fn target(exprs: &mut Exprs, operator: ExprId) -> Option<ExprId> {
    let target = match exprs.view(operator) {
        (Op::Modal(Modal::Until(Exists, _)), &[_, goal]) => goal,
        (Op::Modal(Modal::Always(All, _)), &[safe]) => exprs.not(safe),
        _ => return None,
    };
    (!exprs.is_modal(target)).then_some(target)
}

/// A formula that has `value` on the states listed so far only where `formula` has it on all.
pub fn showing(model: &mut Model, formula: ExprId, value: bool) -> ExprId {
    let paths_go_on = model.on_deadlock == OnDeadlock::Stutter;
    Shower { exprs: &mut model.exprs, paths_go_on, known: Map::default(), runs: Map::default() }
        .state(formula, value)
}

struct Shower<'a> {
    exprs: &'a mut Exprs,
    /// Whether every finite run is the start of an endless, fair one.
    paths_go_on: bool,
    known: Map<(ExprId, bool), ExprId>,
    runs: Map<(ExprId, bool), ExprId>,
}

impl Shower<'_> {
    fn state(&mut self, id: ExprId, value: bool) -> ExprId {
        if !self.exprs.is_modal(id) {
            return id;
        }
        if let Some(&known) = self.known.get(&(id, value)) {
            return known;
        }
        let (op, args) = self.exprs.view(id);
        let (op, args, hopeless) = (op.clone(), args.to_vec(), ExprId::of_bool(!value));
        let shown = match (&op, value) {
            (Op::Not, _) => {
                let inner = self.state(args[0], !value);
                self.exprs.not(inner)
            }
            (Op::And | Op::Or, _)
            | (
                Op::Modal(
                    Modal::Next(Exists)
                    | Modal::Until(Exists, _)
                    | Modal::Always(Exists, Some(_))
                    | Modal::ActionUntil(Exists),
                ),
                true,
            )
            | (Op::Modal(Modal::Next(All) | Modal::Always(All, _) | Modal::Until(All, Some(_))), false) => {
                let args: Vec<ExprId> = args.iter().map(|&operand| self.state(operand, value)).collect();
                let is_hopeless = matches!(op, Op::Modal(_)) && args.last() == Some(&hopeless);
                if is_hopeless { hopeless } else { self.exprs.with_args(id, &args) }
            }
            (Op::Modal(Modal::Path(Exists)), true) if self.paths_go_on => self.run(args[0], true),
            (Op::Modal(Modal::Path(All) | Modal::Ltl), false) if self.paths_go_on => {
                let violated = self.run(args[0], false);
                self.exprs.not(violated)
            }
            _ => hopeless,
        };
        self.known.insert((id, value), shown);
        shown
    }

    /// Holds only where a finite run starts that gives the formula on `path`s this `value`, however it goes on.
    fn run(&mut self, path: ExprId, value: bool) -> ExprId {
        if !self.is_temporal(path) {
            let shown = self.state(path, value);
            return if value { shown } else { self.exprs.not(shown) };
        }
        if let Some(&known) = self.runs.get(&(path, value)) {
            return known;
        }
        let (op, args) = self.exprs.view(path);
        let (op, args) = (op.clone(), args.to_vec());
        let temporal = args.iter().filter(|&&operand| self.is_temporal(operand)).count();
        let shown = match (&op, &args[..], value) {
            (Op::Not, &[inner], _) => self.run(inner, !value),
            (Op::Or, _, true) | (Op::And, _, false) => {
                let parts: Vec<ExprId> = args.iter().map(|&part| self.run(part, value)).collect();
                self.exprs.or(parts)
            }
            // Two parts that look ahead might each have a run, and no run show both.
            (Op::And | Op::Or, ..) if temporal == 1 => {
                let parts: Vec<ExprId> = args.iter().map(|&part| self.run(part, value)).collect();
                self.exprs.and(parts)
            }
            (Op::Modal(Modal::PathNext), &[next], _) => match self.run(next, value) {
                ExprId::FALSE => ExprId::FALSE,
                next => self.exprs.modal(Modal::Next(Exists), &[next]),
            },
            (Op::Modal(Modal::PathUntil), &[hold, goal], true) if !self.is_temporal(hold) => {
                let operands = [self.run(hold, true), self.run(goal, true)];
                self.exprs.modal(Modal::Until(Exists, None), &operands)
            }
            (Op::Modal(Modal::PathUntil), &[hold, goal], false) if temporal == 0 => {
                let (broken, waiting) = (self.run(hold, false), self.run(goal, false));
                let ended = self.exprs.and([broken, waiting]);
                self.exprs.modal(Modal::Until(Exists, None), &[waiting, ended])
            }
            _ => ExprId::FALSE,
        };
        self.runs.insert((path, value), shown);
        shown
    }

    fn is_temporal(&self, path: ExprId) -> bool {
        let is_on_paths =
            |&id: &ExprId| matches!(self.exprs.op(id), Op::Modal(Modal::PathNext | Modal::PathUntil));
        outermost_operators(self.exprs, &[path]).iter().any(is_on_paths)
    }
}
