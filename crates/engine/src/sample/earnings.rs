//! What the runs of a reward can add up to.

use trust2smv_ir::{Chance, ExprId, Map, Model, Num, Op, Reward, Tally};

/// The nodes that are evaluated to learn the range of an expression: some milliseconds.
pub const RANGE_WORK: u64 = 200_000;

/// How far the runs of a reward go, and what is known of their sums beforehand.
#[derive(Clone, Copy)]
pub struct Earnings {
    /// In steps or in time.
    pub horizon: Option<f64>,
    /// The factor for each step; 1 without a discount.
    pub discount: f64,
    /// The least and the greatest sum up to the horizon, if there are any.
    pub range: Option<(f64, f64)>,
    /// The same for what a discounted run would earn after it.
    pub tail: (f64, f64),
}

impl Earnings {
    /// `None` for a long-run average, and for a discounted sum of amounts that have no known bounds.
    pub fn new(model: &mut Model, reward: Reward, tally: Tally, runs: u64) -> Option<Earnings> {
        let number = |model: &Model, id| model.exprs.as_number(id).map(Num::to_f64);
        let is_countable = model.chance != Chance::Ctmc || reward.on_step == ExprId::ZERO;
        let amounts =
            ends(model, reward.in_state).zip(step_ends(model, reward.on_step)).filter(|_| is_countable);
        let times = |factor: f64| amounts.map(|(a, b)| ((a.0 + b.0) * factor, (a.1 + b.1) * factor));
        let open = Earnings { horizon: None, discount: 1.0, range: None, tail: (0.0, 0.0) };
        match tally {
            Tally::Total(horizon) => {
                let horizon = number(model, horizon)?;
                Some(Earnings { horizon: Some(horizon), range: times(horizon), ..open })
            }
            Tally::Until(_) => Some(open),
            Tally::Discounted(factor) => {
                // What is cut off is small beside the width that so many runs leave an interval.
                let discount = number(model, factor).filter(|&discount| discount < 1.0)?;
                let horizon = (0.01 / runs as f64).log(discount).ceil().max(1.0);
                let (whole, late) = (1.0 / (1.0 - discount), discount.powf(horizon));
                let (range, tail) = (times(whole * (1.0 - late)), times(whole * late)?);
                Some(Earnings { horizon: Some(horizon), discount, range, tail })
            }
            Tally::Average => None,
        }
    }
}

fn ends(model: &Model, amount: ExprId) -> Option<(f64, f64)> {
    let range = model.exprs.range(amount, RANGE_WORK);
    // Where only narrowing finds any ends, they can be so far apart that the interval would say nothing.
    model.exprs.interval(amount).magnitude()?;
    Some((range.low?.to_f64(), range.high?.to_f64()))
}

/// A block fires one command, so where `amount` asks about one block alone, its terms do not all add up.
fn step_ends(model: &mut Model, amount: ExprId) -> Option<(f64, f64)> {
    let fires = model.exprs.outermost(&[amount], |id| matches!(model.exprs.op(id), Op::Fires(_)));
    let block = |&id: &ExprId| model.exprs.last_command(id).map(|command| model.block_of(command));
    let work = fires.len() as u64 * u64::from(model.exprs.size(amount));
    if work > 10 * RANGE_WORK || fires.iter().any(|id| block(id) != block(&fires[0])) {
        return ends(model, amount);
    }
    let mut cases: Vec<ExprId> = Vec::new();
    for &fired in &fires {
        cases.push(model.exprs.replace(amount, &mut Map::default(), &mut |exprs, id| match exprs.op(id) {
            Op::Fires(_) => Some(ExprId::of_bool(id == fired)),
            _ => exprs.last_command(id).is_none().then_some(id),
        }));
    }
    // Where none of them fires: a set with `not` may still hold the step.
    cases.push(model.exprs.replace(amount, &mut Map::default(), &mut |exprs, id| {
        matches!(exprs.op(id), Op::Fires(_)).then_some(ExprId::FALSE)
    }));
    cases.sort_unstable();
    cases.dedup();
    let widen =
        |(low, high): (f64, f64), case| ends(model, case).map(|ends| (low.min(ends.0), high.max(ends.1)));
    cases.into_iter().try_fold((0.0, 0.0), widen)
}
