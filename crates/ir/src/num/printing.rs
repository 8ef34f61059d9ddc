//! Numbers as text.

use std::fmt;

use super::Num;

/// A number below this is written with an exponent.
const SMALLEST_PLAIN: f64 = 1e-10;

impl Num {
    /// Four significant digits, with no trailing zeros; whole numbers in full.
    pub fn rounded(&self) -> String {
        let value = self.to_f64();
        if self.is_integer() {
            return self.to_string();
        }
        // Past 2^53 a float has no digits after the point to show.
        if !(SMALLEST_PLAIN..2f64.powi(53)).contains(&value.abs()) {
            return self.with_exponent();
        }
        let decimals = (3 - value.abs().log10().floor() as i32).max(4) as usize;
        let text = format!("{value:.decimals$}");
        let short = text.trim_end_matches('0').trim_end_matches('.');
        // Padding stays when digits were lost, so that 0.99999 does not read as exactly 1.
        if short.parse() == Ok(value) && short.contains('.') { short.to_owned() } else { text }
    }

    /// The same, but a long whole number is rounded too if it may have come from a float, as a root does.
    pub(crate) fn brief(&self) -> String {
        let is_float = || {
            let scaled = self.shifted(-self.binary_exponent());
            Num::from_f64(scaled.to_f64()) == Some(scaled)
        };
        if self.is_integer() && self.bits() > 128 && is_float() {
            self.with_exponent()
        } else {
            self.rounded()
        }
    }

    /// Four significant digits and a power of ten, which may lie past the range of floats.
    fn with_exponent(&self) -> String {
        let tens = (self.binary_exponent() as f64 * std::f64::consts::LOG10_2) as i32;
        let scaled = Num::from_big(self.big() / Num::int(10).big().pow(tens)).to_f64();
        let text = format!("{scaled:.3e}");
        let (digits, rest) = text.split_once('e').unwrap_or((&text, "0"));
        let digits = digits.trim_end_matches('0').trim_end_matches('.');
        format!("{digits}e{}", tens + rest.parse().unwrap_or(0))
    }
}

/// Exact: a short decimal where there is one, else a fraction.
impl fmt::Display for Num {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        const DECIMALS: usize = 10;
        const SCALE: i128 = 10i128.pow(DECIMALS as u32);
        match self.small() {
            Some((whole, 1)) => write!(f, "{whole}"),
            Some((numerator, denominator)) if SCALE % denominator == 0 => {
                let (sign, scaled) =
                    (if numerator < 0 { "-" } else { "" }, numerator.abs() * (SCALE / denominator));
                write!(
                    f,
                    "{sign}{}.{}",
                    scaled / SCALE,
                    format!("{:0DECIMALS$}", scaled % SCALE).trim_end_matches('0')
                )
            }
            _ => write!(f, "{}", self.big()),
        }
    }
}
