//! The range of a number, more closely than [`Exprs::interval`] knows it. That one takes the operands to be
//! independent, so for it `p / (p + n)` can exceed 1.

use super::{Evaluator, Exprs, Interval, Measure, Op};
use crate::{ExprId, Map, Num, Payoff};

/// The greatest expression whose values are listed.
const MAX_LISTED_SIZE: u32 = 200;

struct Ranges<'a> {
    exprs: &'a Exprs,
    known: Map<ExprId, Interval>,
    /// The nodes that may still be evaluated.
    work: u64,
}

impl Exprs {
    /// Bounds on the value, with those of measures. Evaluates up to `work` nodes to narrow them.
    #[doc(hidden)]
    pub fn range(&self, id: ExprId, work: u64) -> Interval {
        Ranges { exprs: self, known: Map::default(), work }.of(id)
    }
}

impl Ranges<'_> {
    fn of(&mut self, id: ExprId) -> Interval {
        let exprs = self.exprs;
        if exprs.is_boolean(id) || exprs.args(id).is_empty() {
            return exprs.interval(id).clone();
        }
        if let Some(range) = self.known.get(&id) {
            return range.clone();
        }
        let range = match exprs.as_objective(id).map(|objective| objective.payoff) {
            Some(Payoff::Earned(..)) => exprs.interval(id).clone(),
            Some(Payoff::Plain(measured)) if measured.measure == Measure::Expected => {
                self.of(measured.operand)
            }
            Some(Payoff::Plain(measured)) => {
                let high = (measured.measure != Measure::TimeUntil).then_some(Num::ONE);
                Interval { low: Some(Num::ZERO), high, integer: false }
            }
            None => self.listed(id).unwrap_or_else(|| self.combined(id)),
        };
        let range = Interval { integer: exprs.interval(id).integer, ..range };
        self.known.insert(id, range.clone());
        range
    }

    /// By trying all values of its variables, if they are few.
    fn listed(&mut self, id: ExprId) -> Option<Interval> {
        let exprs = self.exprs;
        if exprs.size(id) > MAX_LISTED_SIZE || exprs.is_modal(id) || exprs.is_open(id) || self.work == 0 {
            return None;
        }
        let mut combinations = 1i64;
        let mut digits = Vec::new();
        for leaf in exprs.outermost(&[id], |id| matches!(exprs.op(id), Op::Var(_) | Op::Fires(_))) {
            let (low, high) = exprs.interval(leaf).ends()?;
            digits.push((leaf, low, high - low + 1, combinations));
            combinations = combinations.checked_mul(high - low + 1)?;
        }
        self.work = self.work.checked_sub((combinations as u64).checked_mul(exprs.size(id).into())?)?;
        let value = |combination: i64| {
            let known = |id, _: &Op| {
                let (_, low, count, stride) = digits.iter().find(|digit| digit.0 == id)?;
                Some(Num::int(low + combination / stride % count))
            };
            Evaluator::new(exprs, known).value(id)
        };
        let values: Vec<Num> = (0..combinations).map(value).collect();
        Some(Interval { low: values.iter().min().cloned(), high: values.into_iter().max(), integer: false })
    }

    fn combined(&mut self, id: ExprId) -> Interval {
        let (op, args) = self.exprs.view(id);
        let operands: Map<ExprId, Interval> = args.iter().map(|&arg| (arg, self.of(arg))).collect();
        let mut range = Interval::of(op, args, |arg| &operands[&arg]);
        if let (Op::Div, &[part, whole]) = (op, args)
            && operands[&whole].at_least(&Num::ZERO)
        {
            if !range.at_most(&Num::ONE) && self.never_negative(whole, Num::int(-1), part) {
                range.high = Some(Num::ONE);
            }
            if !range.at_least(&Num::int(-1)) && self.never_negative(whole, Num::ONE, part) {
                range.low = Some(Num::int(-1));
            }
        }
        range
    }

    /// Whether `a + weight * b` is known to be, once like terms have cancelled.
    fn never_negative(&mut self, a: ExprId, weight: Num, b: ExprId) -> bool {
        let (constant, terms) = self.exprs.gather(Num::ZERO, [(Num::ONE, a), (weight, b)]);
        let least = terms.into_iter().try_fold(constant, |sum, (weight, term)| {
            let range = self.of(term);
            Some(&sum + &(&weight * &if weight.is_negative() { range.high } else { range.low }?))
        });
        least.is_some_and(|least| !least.is_negative())
    }
}
