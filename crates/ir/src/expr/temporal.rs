//! Constructors for modal operators, and the reduction of CTL and TTL to two of them.

use super::Quantifier::{All, Exists};
use super::{Exprs, Measure, Measured, Modal, Op};
use crate::ExprId;

impl Exprs {
    pub fn modal(&mut self, modal: Modal, args: &[ExprId]) -> ExprId {
        match (&modal, args) {
            (Modal::Until(Exists, _) | Modal::Reach(_), [_, ExprId::FALSE])
            | (Modal::Reach(Some(0)), _)
            | (Modal::Entered, [ExprId::FALSE]) => ExprId::FALSE,
            (Modal::Keep(Some(0)), _) => ExprId::TRUE,
            (Modal::Keep(_), [ExprId::FALSE]) => ExprId::FALSE,
            _ => self.intern(Op::Modal(modal), args),
        }
    }

    pub fn measure(&mut self, Measured { measure, maximise, hold, operand, horizon }: Measured) -> ExprId {
        let hold = (measure == Measure::Until).then_some(hold);
        let args: Vec<_> = hold.into_iter().chain([operand]).chain(horizon).collect();
        self.modal(Modal::Measure(measure, maximise), &args)
    }

    /// `None` also for a measure with a reward or players, which [`Exprs::as_objective`] takes apart.
    pub fn as_measure(&self, id: ExprId) -> Option<Measured> {
        let (&Op::Modal(Modal::Measure(measure, maximise)), args) = self.view(id) else { return None };
        (*self.op(*args.last()?) != Op::Tuple).then(|| Measured::of(measure, maximise, args))
    }

    pub fn tuple(&mut self, parts: &[ExprId]) -> ExprId {
        self.intern(Op::Tuple, parts)
    }

    /// Says what a CTL or TTL operator at the root says, with [`Modal::Reach`], [`Modal::Keep`] and
    /// connectives. `None` for any other node.
    pub fn existential(&mut self, id: ExprId) -> Option<ExprId> {
        let (Op::Modal(modal), args) = self.view(id) else { return None };
        let args = args.to_vec();
        Some(match (modal.clone(), &args[..]) {
            (Modal::Next(Exists), &[f]) => self.modal(Modal::Reach(Some(1)), &[ExprId::FALSE, f]),
            (Modal::Next(All), &[f]) => {
                let failing = self.not(f);
                let escape = self.modal(Modal::Reach(Some(1)), &[ExprId::FALSE, failing]);
                self.not(escape)
            }
            (Modal::Until(Exists, bound), &[f, g]) => self.exists_until(f, g, bound),
            (Modal::Until(All, bound), &[f, g]) => {
                let waiting = self.not(g);
                let broken = self.and_not(waiting, f);
                let failures =
                    [self.exists_until(waiting, broken, bound), self.exists_always(waiting, bound)];
                let fails = self.or(failures);
                self.not(fails)
            }
            (Modal::Always(Exists, bound), &[f]) => self.exists_always(f, bound),
            (Modal::Always(All, bound), &[f]) => {
                let failing = self.not(f);
                let fails = self.exists_until(ExprId::TRUE, failing, bound);
                self.not(fails)
            }
            (Modal::ActionUntil(quantifier), &[f, steps, g]) => {
                let later = self.until_by_steps(quantifier, [f, steps, steps, g]);
                self.or([g, later])
            }
            (Modal::ActionUntil(quantifier), &[f, steps, last, g]) => {
                self.until_by_steps(quantifier, [f, steps, last, g])
            }
            _ => return None,
        })
    }

    fn exists_until(&mut self, f: ExprId, g: ExprId, bound: Option<u64>) -> ExprId {
        let later = self.modal(Modal::Reach(bound), &[f, g]);
        let onward = self.and([f, later]);
        self.or([g, onward])
    }

    fn exists_always(&mut self, f: ExprId, bound: Option<u64>) -> ExprId {
        let later = self.modal(Modal::Keep(bound), &[f]);
        self.and([f, later])
    }

    fn until_by_steps(&mut self, quantifier: super::Quantifier, [f, steps, last, g]: [ExprId; 4]) -> ExprId {
        let [keep, last] = [(steps, f), (last, g)].map(|(steps, target)| {
            let entered = self.modal(Modal::Entered, &[steps]);
            self.and([entered, target])
        });
        if quantifier == Exists {
            let later = self.modal(Modal::Reach(None), &[keep, last]);
            return self.and([f, later]);
        }
        let waiting = self.not(last);
        let broken = self.and_not(waiting, keep);
        let failures =
            [self.modal(Modal::Reach(None), &[waiting, broken]), self.modal(Modal::Keep(None), &[waiting])];
        let fails = self.or(failures);
        self.and_not(f, fails)
    }

    /// The [`Modal::Entered`] nodes that speak of the step into the state where `roots` are judged.
    pub fn entry_tests(&self, roots: &[ExprId]) -> Vec<ExprId> {
        let mut found = self.modal_leaves(roots);
        found.retain(|&id| *self.op(id) == Op::Modal(Modal::Entered));
        found
    }

    /// `formula`, for a step that passes the `tests` whose bit is set in `passed`, and fails the others.
    pub fn after_entry(&mut self, formula: ExprId, tests: &[ExprId], passed: usize) -> ExprId {
        self.replace(formula, &mut Default::default(), &mut |exprs, id| match tests
            .iter()
            .position(|&test| test == id)
        {
            Some(bit) => Some(ExprId::of_bool(passed >> bit & 1 == 1)),
            None => (!exprs.is_modal(id) || matches!(exprs.op(id), Op::Modal(_))).then_some(id),
        })
    }
}
