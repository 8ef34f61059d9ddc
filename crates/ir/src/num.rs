//! Exact rational numbers that stay in machine words while they fit.

mod functions;
mod printing;
#[cfg(test)]
mod tests;

use std::cmp::Ordering;
use std::ops::{Add, Mul, Neg, Sub};
use std::sync::Arc;

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};

/// An exact rational.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Num(Repr);

/// Always in lowest terms, and `Small` whenever that fits, so that equality is structural.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Repr {
    Small(i64, i64),
    Big(Arc<BigRational>),
}

impl Num {
    pub const ZERO: Num = Num::int(0);
    pub const ONE: Num = Num::int(1);
    /// The most binary digits that a numerator or denominator may have.
    pub fn max_bits() -> u64 {
        crate::Limit::Digits.get() as u64
    }

    pub const fn int(value: i64) -> Num {
        Num(Repr::Small(value, 1))
    }

    /// `denominator` must not be zero.
    pub fn ratio(numerator: i64, denominator: i64) -> Num {
        Num::reduced(numerator.into(), denominator.into())
    }

    fn reduced(numerator: i128, denominator: i128) -> Num {
        // Dividing in 128 bits takes several times as long.
        if let (Ok(numerator), Ok(denominator @ 1..)) = (i64::try_from(numerator), i64::try_from(denominator))
            && numerator != i64::MIN
        {
            let divisor = if denominator == 1 { 1 } else { numerator.gcd(&denominator) };
            return Num(Repr::Small(numerator / divisor, denominator / divisor));
        }
        let divisor = if denominator == 1 { 1 } else { numerator.gcd(&denominator) * denominator.signum() };
        let (numerator, denominator) = (numerator / divisor, denominator / divisor);
        match (i64::try_from(numerator), i64::try_from(denominator)) {
            (Ok(numerator), Ok(denominator)) => Num(Repr::Small(numerator, denominator)),
            _ => Num(Repr::Big(Arc::new(BigRational::new_raw(numerator.into(), denominator.into())))),
        }
    }

    fn from_big(value: BigRational) -> Num {
        match (value.numer().to_i64(), value.denom().to_i64()) {
            (Some(numerator), Some(denominator)) => Num(Repr::Small(numerator, denominator)),
            _ => Num(Repr::Big(Arc::new(value))),
        }
    }

    fn big(&self) -> BigRational {
        match &self.0 {
            Repr::Small(numerator, denominator) => {
                BigRational::new_raw((*numerator).into(), (*denominator).into())
            }
            Repr::Big(value) => (**value).clone(),
        }
    }

    fn small(&self) -> Option<(i128, i128)> {
        match self.0 {
            Repr::Small(numerator, denominator) => Some((numerator.into(), denominator.into())),
            Repr::Big(_) => None,
        }
    }

    /// The exact value of a finite float.
    pub fn from_f64(value: f64) -> Option<Num> {
        BigRational::from_float(value).map(Num::from_big)
    }

    /// Reads `12`, `0.75` or `2.5e-3`. `None` if it is no such number, or past [`Num::max_bits`].
    pub fn parse(text: &str) -> Option<Num> {
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        if mantissa.len() as u64 > Num::max_bits() / 4 {
            return None;
        }
        if let (Ok(digits), "0", 0..=18) = (format!("{whole}{fraction}").parse(), exponent, fraction.len()) {
            return Some(Num::ratio(digits, 10i64.pow(fraction.len() as u32)));
        }
        let digits: BigInt = format!("{whole}{fraction}").parse().ok()?;
        let shift = i64::from(exponent.parse::<i32>().ok()?) - fraction.len() as i64;
        Some(&Num::from_big(digits.into()) * &Num::int(10).pow(&Num::int(shift))?)
    }

    pub fn to_f64(&self) -> f64 {
        match self.0 {
            Repr::Small(numerator, denominator)
                if numerator.unsigned_abs() < 1 << 53 && denominator < 1 << 53 =>
            {
                numerator as f64 / denominator as f64
            }
            _ => self.big().to_f64().unwrap_or(f64::NAN),
        }
    }

    /// The value, if it is a whole number that fits.
    pub fn to_i64(&self) -> Option<i64> {
        match self.0 {
            Repr::Small(value, 1) => Some(value),
            _ => None,
        }
    }

    pub fn is_zero(&self) -> bool {
        matches!(self.0, Repr::Small(0, _))
    }

    pub fn is_negative(&self) -> bool {
        match &self.0 {
            Repr::Small(numerator, _) => *numerator < 0,
            Repr::Big(value) => value.is_negative(),
        }
    }

    pub fn is_positive(&self) -> bool {
        !self.is_zero() && !self.is_negative()
    }

    pub fn is_integer(&self) -> bool {
        match &self.0 {
            Repr::Small(_, denominator) => *denominator == 1,
            Repr::Big(value) => value.is_integer(),
        }
    }

    /// The binary digits of the longer of numerator and denominator.
    pub fn bits(&self) -> u64 {
        match &self.0 {
            Repr::Small(numerator, denominator) => {
                u64::from(64 - (numerator.unsigned_abs() | denominator.unsigned_abs()).leading_zeros())
            }
            Repr::Big(value) => value.numer().bits().max(value.denom().bits()),
        }
    }

    pub fn denominator(&self) -> Num {
        match &self.0 {
            Repr::Small(_, denominator) => Num::int(*denominator),
            Repr::Big(value) => Num::from_big(value.denom().clone().into()),
        }
    }

    pub fn abs(&self) -> Num {
        if self.is_negative() { -self } else { self.clone() }
    }

    pub fn floor(&self) -> Num {
        match &self.0 {
            Repr::Small(numerator, denominator) => Num::int(numerator.div_euclid(*denominator)),
            Repr::Big(value) => Num::from_big(value.floor()),
        }
    }

    pub fn ceil(&self) -> Num {
        -&(-self).floor()
    }

    /// `None` when `divisor` is zero.
    pub fn divide(&self, divisor: &Num) -> Option<Num> {
        if divisor.is_zero() {
            return None;
        }
        Some(match (self.small(), divisor.small()) {
            (Some((a, b)), Some((c, d))) => Num::reduced(a * d, b * c),
            _ => Num::from_big(self.big() / divisor.big()),
        })
    }

    /// The remainder with the sign of `divisor`; `None` when that is zero.
    pub fn modulo(&self, divisor: &Num) -> Option<Num> {
        Some(self - &(divisor * &self.divide(divisor)?.floor()))
    }

    /// The greatest number of which both are whole multiples.
    pub fn gcd(&self, other: &Num) -> Num {
        match (self.small(), other.small()) {
            (Some((a, b)), Some((c, d))) => Num::reduced(a.gcd(&c), b.lcm(&d)),
            _ => {
                let (a, b) = (self.big(), other.big());
                Num::from_big(BigRational::new(a.numer().gcd(b.numer()), a.denom().lcm(b.denom())))
            }
        }
    }
}

/// `denominator` is above 0. One division first makes this linear where either number is short.
fn common_divisor(numerator: &BigInt, denominator: &BigInt) -> BigInt {
    let (long, short) = if numerator.bits() > denominator.bits() || numerator.bits() == 0 {
        (numerator, denominator)
    } else {
        (denominator, numerator)
    };
    (long % short).gcd(short)
}

impl From<bool> for Num {
    fn from(value: bool) -> Num {
        Num::int(value.into())
    }
}

impl Add for &Num {
    type Output = Num;
    fn add(self, other: &Num) -> Num {
        match (self.small(), other.small()) {
            (Some((a, b)), Some((c, d))) => Num::reduced(a * d + c * b, b * d),
            _ => Num::from_big(self.big() + other.big()),
        }
    }
}

impl Sub for &Num {
    type Output = Num;
    fn sub(self, other: &Num) -> Num {
        self.add(&-other)
    }
}

impl Mul for &Num {
    type Output = Num;
    fn mul(self, other: &Num) -> Num {
        match (self.small(), other.small()) {
            (Some((a, b)), Some((c, d))) => Num::reduced(a * c, b * d),
            _ => {
                let [(a, b), (c, d)] = [self, other].map(|factor| factor.big().into_raw());
                let (left, right) = (common_divisor(&a, &d), common_divisor(&c, &b));
                Num::from_big(BigRational::new_raw(a / &left * (c / &right), b / right * (d / left)))
            }
        }
    }
}

impl Neg for &Num {
    type Output = Num;
    fn neg(self) -> Num {
        match self.0 {
            Repr::Small(numerator, denominator) if numerator != i64::MIN => {
                Num(Repr::Small(-numerator, denominator))
            }
            _ => Num::from_big(-self.big()),
        }
    }
}

impl Ord for Num {
    fn cmp(&self, other: &Num) -> Ordering {
        match (self.small(), other.small()) {
            (Some((a, b)), Some((c, d))) => (a * d).cmp(&(c * b)),
            _ if self == other => Ordering::Equal,
            _ => {
                let [(a, b), (c, d)] = [self, other].map(|side| side.big().into_raw());
                // The lengths of the cross products mostly decide.
                match (a.bits() + d.bits()).abs_diff(c.bits() + b.bits()) {
                    2.. if a.is_positive() && c.is_positive() => {
                        (a.bits() + d.bits()).cmp(&(c.bits() + b.bits()))
                    }
                    _ => (a * d).cmp(&(c * b)),
                }
            }
        }
    }
}

impl PartialOrd for Num {
    fn partial_cmp(&self, other: &Num) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
