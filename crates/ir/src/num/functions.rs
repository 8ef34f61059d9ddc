//! Powers, roots and logarithms. They have the precision of an `f64`, but the range of a [`Num`]: the power
//! of two is split off, and only the rest goes through a float.

use std::f64::consts::LN_2;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::ToPrimitive;

use super::Num;

/// Closer to 1 than this, rounding a number to a float would cost its logarithm digits.
const NEAR_ONE: f64 = 1e-4;
/// A greater exponent would magnify the rounding of the base too much.
const LARGEST_FLOAT_EXPONENT: f64 = 1e4;

impl Num {
    /// Exact for a whole exponent, else as precise as an `f64`. `None` if there is no real value within
    /// [`Num::max_bits`].
    pub fn pow(&self, exponent: &Num) -> Option<Num> {
        if !exponent.is_integer() {
            return self.fractional_power(exponent);
        }
        if exponent.is_zero() || *self == Num::ONE {
            return Some(Num::ONE);
        }
        if self.is_zero() {
            return exponent.is_positive().then_some(Num::ZERO);
        }
        if *self == Num::int(-1) {
            return Some(if exponent.modulo(&Num::int(2))?.is_zero() { Num::ONE } else { self.clone() });
        }
        let exponent = i32::try_from(exponent.to_i64()?).ok()?;
        ((self.bits() - 1) * u64::from(exponent.unsigned_abs()) <= Num::max_bits())
            .then(|| Num::from_big(self.big().pow(exponent)))
    }

    fn fractional_power(&self, exponent: &Num) -> Option<Num> {
        if !self.is_positive() {
            return (self.is_zero() && exponent.is_positive()).then_some(Num::ZERO);
        }
        let (base, times) = (self.to_f64(), exponent.to_f64());
        let direct = base.powf(times);
        if base.is_normal() && direct.is_normal() && times.abs() <= LARGEST_FLOAT_EXPONENT {
            return Num::from_f64(direct);
        }
        let (rest, twos) = self.split();
        let logarithm = &Num::int(twos) + &(&rest.log()? * &Num::log2_e());
        (&logarithm * exponent).exp2()
    }

    /// `None` below 0.
    pub(crate) fn sqrt(&self) -> Option<Num> {
        if self.is_zero() || self.to_f64().is_normal() {
            return Num::from_f64(self.to_f64().sqrt());
        }
        let half = self.binary_exponent() / 2;
        Some(Num::from_f64(self.shifted(-2 * half).to_f64().sqrt())?.shifted(half))
    }

    /// `None` past [`Num::largest_exponent`], on either side of 0.
    pub(crate) fn exp(&self) -> Option<Num> {
        match self.to_f64().exp() {
            direct if direct.is_normal() => Num::from_f64(direct),
            _ => (self * &Num::log2_e()).exp2(),
        }
    }

    /// Up to this magnitude, `exp` has a value within [`Num::max_bits`].
    pub(crate) fn largest_exponent() -> Num {
        Num::int((Num::max_bits() as f64 * LN_2).max(709.0) as i64)
    }

    /// The natural logarithm. `None` from 0 down.
    pub(crate) fn log(&self) -> Option<Num> {
        let value = self.to_f64();
        if (value - 1.0).abs() < NEAR_ONE {
            let excess = self - &Num::ONE;
            return match excess.to_f64() {
                small if small.is_normal() => Num::from_f64(small.ln_1p()),
                _ => Some(excess),
            };
        }
        if value.is_normal() || !self.is_positive() {
            return Num::from_f64(value.ln());
        }
        let (rest, twos) = self.split();
        Num::from_f64(rest.to_f64().ln() + twos as f64 * LN_2)
    }

    fn exp2(&self) -> Option<Num> {
        let whole = self.floor();
        let twos = whole.to_i64().filter(|twos| twos.unsigned_abs() <= Num::max_bits().max(1024))?;
        Some(Num::from_f64((self - &whole).to_f64().exp2())?.shifted(twos))
    }

    /// To about 100 bits, since a large exponent magnifies its error.
    fn log2_e() -> Num {
        let parts = [std::f64::consts::LOG2_E, 2.035_527_374_093_103_3e-17];
        parts.into_iter().filter_map(Num::from_f64).fold(Num::ZERO, |sum, part| &sum + &part)
    }

    /// The magnitude lies within a factor of 2 of this power of two.
    pub(super) fn binary_exponent(&self) -> i64 {
        let value = self.big();
        value.numer().bits() as i64 - value.denom().bits() as i64
    }

    /// A positive number as `digits * 2^twos`, rounded down, with 127 or 128 binary digits.
    #[doc(hidden)]
    pub fn leading_bits(&self) -> Option<(u128, i64)> {
        let twos = self.binary_exponent() - 127;
        Some((self.shifted(-twos).big().to_integer().to_u128().filter(|&digits| digits > 0)?, twos))
    }

    /// A positive number as a factor around 1, and the power of two that it is multiplied by.
    fn split(&self) -> (Num, i64) {
        let twos = self.binary_exponent();
        let twos = twos + self.shifted(-twos).to_f64().log2().round() as i64;
        (self.shifted(-twos), twos)
    }

    /// Times two to the power of `twos`.
    pub(super) fn shifted(&self, twos: i64) -> Num {
        let power = BigInt::from(1) << twos.unsigned_abs();
        let factor = BigRational::from_integer(power);
        self * &Num::from_big(if twos < 0 { factor.recip() } else { factor })
    }
}
