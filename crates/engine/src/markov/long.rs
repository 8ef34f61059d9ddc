//! A float from 0 up with 127 binary digits, for methods that round more often than an `f64` can bear.

use trust2smv_ir::Num;

/// The relative error of one operation, each of which rounds down.
pub const LONG_ROUNDING: f64 = 1.0 / (1u128 << 123) as f64;
/// Anything smaller is rounded up, so that only 0 is 0.
const LEAST_TWOS: i64 = -(1 << 60);

/// `digits * 2^twos`. Unless it is 0, the highest bit of `digits` is clear and the next is set.
#[derive(Clone, Copy, Debug)]
pub struct Long {
    digits: u128,
    twos: i64,
}

impl Long {
    pub const ZERO: Long = Long { digits: 0, twos: 2 * LEAST_TWOS };

    /// One of the two highest bits must be set.
    #[inline]
    fn normal(digits: u128, twos: i64) -> Long {
        let excess = (digits >> 127) as u32;
        Long { digits: digits >> excess, twos: (twos + i64::from(excess)).max(LEAST_TWOS) }
    }

    pub fn of(value: &Num) -> Long {
        value.leading_bits().map_or(Long::ZERO, |(digits, twos)| Long::normal(digits, twos))
    }

    pub fn is_zero(self) -> bool {
        self.digits == 0
    }

    /// Below the normal floats it may give 0.
    pub fn to_f64(self) -> f64 {
        self.digits as f64 / (1u128 << 126) as f64 * 2f64.powi((self.twos + 126).clamp(-2000, 2000) as i32)
    }

    #[inline]
    pub fn plus(self, other: Long) -> Long {
        let (large, small) = if self.twos < other.twos { (other, self) } else { (self, other) };
        match large.twos - small.twos {
            shift @ ..127 if !small.is_zero() => {
                Long::normal(large.digits + (small.digits >> shift), large.twos)
            }
            _ => large,
        }
    }

    #[inline]
    pub fn times(self, other: Long) -> Long {
        if self.is_zero() || other.is_zero() {
            return Long::ZERO;
        }
        let halves = |digits: u128| (digits >> 63, u128::from((digits << 1) as u64));
        let ((a, b), (c, d)) = (halves(self.digits), halves(other.digits));
        Long::normal(a * c + ((a * d) >> 64) + ((b * c) >> 64), self.twos + other.twos + 126)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounding_is_as_small_as_stated() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut number =
            || Num::ratio(random.i64(0..) >> random.u32(..64), (random.i64(0..) >> random.u32(..64)) | 1);
        for _ in 0..500 {
            let (a, b) = (number(), number());
            let (x, y) = (Long::of(&a), Long::of(&b));
            for (found, exact) in [(x.plus(y), &a + &b), (x.times(y), &a * &b)] {
                let expected = Long::of(&exact);
                assert_eq!(found.twos, expected.twos, "{a}, {b}");
                let distance = found.digits.abs_diff(expected.digits) as f64;
                assert!(distance <= 2.0 * LONG_ROUNDING * expected.digits as f64, "{a}, {b}");
                assert!((found.to_f64() - exact.to_f64()).abs() <= 1e-15 * exact.to_f64(), "{a}, {b}");
            }
        }
    }
}
