//! The kinds of number that the Markov algorithms run on.

use trust2smv_ir::Num;

/// The relative error of one rounded operation.
pub const ROUNDING: f64 = f64::EPSILON / 2.0;
/// The relative error that no measure exceeds.
pub const PROMISED_ERROR: f64 = 1e-6;
/// A positive probability is never stored below this, so below it the error is absolute.
pub const TINY: f64 = 1e-200;
/// The same for the slower methods, which reach further down.
pub const TINIEST: f64 = 1e-290;

pub trait Scalar: Clone + PartialOrd + Send + Sync {
    const ZERO: Self;
    const ONE: Self;
    fn plus(&self, other: &Self) -> Self;
    fn times(&self, other: &Self) -> Self;
    fn over(&self, other: &Self) -> Self;

    /// What one operation on it costs, where that on a float costs 1.
    fn cost(&self) -> u64 {
        1
    }

    /// A probability that is known to be neither 0 nor 1, kept from being rounded to either.
    fn strictly_between(self) -> Self {
        self
    }

    fn sum(terms: impl IntoIterator<Item = Self>) -> Self {
        terms.into_iter().fold(Self::ZERO, |sum, term| sum.plus(&term))
    }

    fn of_bool(value: bool) -> Self {
        if value { Self::ONE } else { Self::ZERO }
    }

    fn beats(&self, other: &Self, maximise: bool) -> bool {
        if maximise { self > other } else { self < other }
    }

    fn best(values: impl Iterator<Item = Self>, maximise: bool) -> Self {
        values
            .reduce(|best, value| if value.beats(&best, maximise) { value } else { best })
            .unwrap_or(Self::ZERO)
    }
}

impl Scalar for f64 {
    const ZERO: f64 = 0.0;
    const ONE: f64 = 1.0;

    fn plus(&self, other: &f64) -> f64 {
        self + other
    }

    fn times(&self, other: &f64) -> f64 {
        self * other
    }

    fn over(&self, other: &f64) -> f64 {
        self / other
    }

    fn strictly_between(self) -> f64 {
        self.clamp(TINY, 1.0 - ROUNDING)
    }
}

impl Scalar for Num {
    const ZERO: Num = Num::ZERO;
    const ONE: Num = Num::ONE;

    fn plus(&self, other: &Num) -> Num {
        self + other
    }

    fn times(&self, other: &Num) -> Num {
        self * other
    }

    fn over(&self, other: &Num) -> Num {
        self.divide(other).unwrap_or(Num::ZERO)
    }

    fn cost(&self) -> u64 {
        let words = self.bits() / 64;
        if words == 0 { 4 } else { 100 + 50 * words * words }
    }
}

/// A float from 0 up that neither overflows nor underflows: the mantissa times `SCALE` to the exponent.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Wide {
    exponent: i32,
    mantissa: f64,
}

/// 2 to the 256th. A mantissa lies from 1 up to this.
const SCALE: f64 = f64::from_bits((1023 + 256) << 52);

impl Wide {
    fn scaled(mut mantissa: f64, mut exponent: i32) -> Wide {
        if mantissa == 0.0 {
            return Wide::ZERO;
        }
        while mantissa >= SCALE && mantissa.is_finite() {
            (mantissa, exponent) = (mantissa / SCALE, exponent + 1);
        }
        while mantissa < 1.0 {
            (mantissa, exponent) = (mantissa * SCALE, exponent - 1);
        }
        Wide { exponent, mantissa }
    }

    pub fn new(value: f64) -> Wide {
        Wide::scaled(value, 0)
    }

    pub fn to_f64(self) -> f64 {
        self.mantissa * SCALE.powi(self.exponent.clamp(-5, 5))
    }
}

impl Scalar for Wide {
    const ZERO: Wide = Wide { exponent: i32::MIN / 4, mantissa: 0.0 };
    const ONE: Wide = Wide { exponent: 0, mantissa: 1.0 };

    fn plus(&self, other: &Wide) -> Wide {
        let (large, small) = if self.exponent < other.exponent { (other, self) } else { (self, other) };
        match large.exponent - small.exponent {
            0 => Wide::scaled(large.mantissa + small.mantissa, large.exponent),
            1 => Wide::scaled(large.mantissa + small.mantissa / SCALE, large.exponent),
            _ => *large,
        }
    }

    fn times(&self, other: &Wide) -> Wide {
        Wide::scaled(self.mantissa * other.mantissa, self.exponent + other.exponent)
    }

    fn over(&self, other: &Wide) -> Wide {
        Wide::scaled(self.mantissa / other.mantissa, self.exponent - other.exponent)
    }
}
