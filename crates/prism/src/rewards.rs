//! Any number as a reward that the solvers get right.

use trust2smv_ir::{Answer, Chance, Control, ExprId, Model, NoAnswer, Num};

/// In a `ctmc`, Storm 2.0 advances time once more whenever a mean is not above 1, and so gives a wrong result.
const STORM_LEAST: i64 = 2;
/// There it also multiplies rewards by weights near the greatest float, and past 10^10 they overflow.
const STORM_MOST: i64 = 1_000_000_000;
/// The nodes that may be evaluated to find the range of a number.
pub const RANGE_WORK: u64 = 1_000_000;

/// The number is `offset + factor * value`.
pub struct Shifted {
    pub value: ExprId,
    pub offset: Num,
    pub factor: Num,
}

impl Shifted {
    /// PRISM has no negative rewards, and Storm has needs of its own.
    pub fn of(model: &mut Model, number: ExprId, is_for_storm: bool) -> Answer<Shifted> {
        let is_delicate = is_for_storm && model.chance == Chance::Ctmc;
        let mut range = model.exprs.interval(number).clone();
        // A bound far below the values would drown them in the solver's relative error.
        if !range.at_least(&Num::ZERO) || (is_delicate && !range.at_most(&Num::int(STORM_MOST))) {
            range = model.exprs.range(number, RANGE_WORK);
        }
        let Some(low) = range.low else {
            return Err(NoAnswer::Unsupported(format!(
                "a reward cannot be negative, and no lower bound of this expression is known; use {}",
                Control::Engine("explicit")
            )));
        };
        let mut factor = Num::ONE;
        if let Some(high) = range.high.filter(|_| is_delicate) {
            let top = &high - &low.clone().min(Num::ZERO);
            while top > &factor * &Num::int(STORM_MOST) {
                factor = &factor * &Num::int(10);
            }
        }
        let least = Num::int(if is_delicate { STORM_LEAST } else { 0 });
        let offset = (&below(&low) - &(&least * &factor)).min(Num::ZERO);
        let shrink = Num::ONE.divide(&factor).unwrap_or(Num::ONE);
        let value = model.exprs.linear(-&(&offset * &shrink), [(shrink, number)]);
        Ok(Shifted { value, offset, factor })
    }
}

/// A short number that is at most `bound`.
pub fn below(bound: &Num) -> Num {
    if bound.bits() > 32 && !bound.is_integer() { bound.floor() } else { bound.clone() }
}
