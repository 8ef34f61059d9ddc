//! Intervals of floats. An end moves outward only if it was rounded, so that `1 - 1` stays exactly 0.

use std::ops::{Add, Mul};

use trust2smv_ir::Num;

/// What `pow`, `exp`, `log` and `sqrt` may be off by, relatively, with room to spare.
const FUNCTION_ERROR: f64 = 1e-12;
/// Below this, the error of a product may itself be lost.
const TINY: f64 = 1e-280;

/// Both ends are included, and may be infinite.
#[derive(Clone, Copy, Debug)]
pub struct Bounds {
    pub low: f64,
    pub high: f64,
}

impl Bounds {
    pub const ALL: Bounds = Bounds { low: f64::NEG_INFINITY, high: f64::INFINITY };

    pub const fn exactly(value: f64) -> Bounds {
        Bounds { low: value, high: value }
    }

    pub fn of(number: &Num) -> Bounds {
        let is_dyadic = || number.denominator().to_i64().is_some_and(|whole| whole.count_ones() == 1);
        Bounds::rounded(number.to_f64(), if number.bits() <= 53 && is_dyadic() { 0.0 } else { f64::NAN })
    }

    /// The true value is `value + error`; NaN if that is not known.
    fn rounded(value: f64, error: f64) -> Bounds {
        if value.is_nan() {
            return Bounds::ALL;
        }
        Bounds {
            low: if error >= 0.0 { value } else { value.next_down() },
            high: if error <= 0.0 { value } else { value.next_up() },
        }
    }

    pub fn hull(self, other: Bounds) -> Bounds {
        Bounds { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    /// For a number that is known not to be negative.
    pub fn natural(self) -> Bounds {
        Bounds { low: self.low.max(0.0), high: self.high.max(0.0) }
    }

    pub fn power(self, exponent: u32) -> Bounds {
        let hull = match exponent {
            1 => return self,
            _ => Bounds::raised(self.low, exponent).hull(Bounds::raised(self.high, exponent)),
        };
        match exponent.is_multiple_of(2) {
            true if self.low < 0.0 && self.high > 0.0 => Bounds { low: 0.0, ..hull },
            true => hull.natural(),
            false => hull,
        }
    }

    fn raised(base: f64, exponent: u32) -> Bounds {
        let half = match exponent {
            0 => return Bounds::exactly(1.0),
            1 => return Bounds::exactly(base),
            _ => Bounds::raised(base, exponent / 2),
        };
        if exponent.is_multiple_of(2) { half * half } else { half * half * Bounds::exactly(base) }
    }

    /// One over a number that is known to be positive.
    pub fn inverse(self) -> Bounds {
        let of = |end: f64| {
            let inverse = 1.0 / end.abs();
            Bounds::rounded(inverse, if end == 1.0 { 0.0 } else { f64::NAN })
        };
        let positive = self.natural();
        Bounds { low: of(positive.high).low, high: of(positive.low).high }.natural()
    }

    /// Of a rising function that is worked out in floats.
    pub fn through(self, function: fn(f64) -> f64) -> Bounds {
        Bounds::blurred(function(self.low)).hull(Bounds::blurred(function(self.high)))
    }

    /// To any power, for a base that is known to be positive.
    pub fn real_power(self, exponent: Bounds) -> Bounds {
        let base = self.natural();
        let along = |base: f64| {
            Bounds::blurred(base.abs().powf(exponent.low))
                .hull(Bounds::blurred(base.abs().powf(exponent.high)))
        };
        let Bounds { low, high } = along(base.low).hull(along(base.high)).natural();
        Bounds { low, high: if base.high <= 1.0 && exponent.low >= 0.0 { high.min(1.0) } else { high } }
    }

    fn blurred(value: f64) -> Bounds {
        let error = value.abs().min(f64::MAX) * FUNCTION_ERROR + f64::MIN_POSITIVE;
        let blurred = Bounds { low: value.min(f64::MAX) - error, high: value.max(f64::MIN) + error };
        if value.is_nan() { Bounds::ALL } else { blurred }
    }
}

impl Add for Bounds {
    type Output = Bounds;

    fn add(self, other: Bounds) -> Bounds {
        let sum = |a: f64, b: f64| {
            let sum = a + b;
            let of_b = sum - a;
            Bounds::rounded(sum, (a - (sum - of_b)) + (b - of_b))
        };
        Bounds { low: sum(self.low, other.low).low, high: sum(self.high, other.high).high }
    }
}

impl Mul for Bounds {
    type Output = Bounds;

    fn mul(self, other: Bounds) -> Bounds {
        let product = |a: f64, b: f64| match a * b {
            _ if a == 0.0 || b == 0.0 => Bounds::exactly(0.0),
            product if (TINY..f64::MAX).contains(&product.abs()) => {
                Bounds::rounded(product, a.mul_add(b, -product))
            }
            product => Bounds::rounded(product, f64::NAN),
        };
        let along = |a: f64| product(a, other.low).hull(product(a, other.high));
        if self.low == self.high { along(self.low) } else { along(self.low).hull(along(self.high)) }
    }
}
