//! The fraction that is easiest to read, and cheapest to compute with.

use trust2smv_ir::Num;

/// The one with the least denominator from `low` to `high`, both included.
pub fn simplest_between(low: &Num, high: &Num) -> Num {
    if high.is_negative() {
        return -&simplest_between(&-high, &-low);
    }
    let whole = low.ceil().max(Num::ZERO);
    if whole <= *high {
        return whole;
    }
    let whole = low.floor();
    let inverse = |number: &Num| Num::ONE.divide(number).unwrap_or(Num::ZERO);
    &whole + &inverse(&simplest_between(&inverse(&(high - &whole)), &inverse(&(low - &whole))))
}
