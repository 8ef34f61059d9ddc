//! What may be shown of a number: the digits that its bounds support, or else the bounds.

use std::fmt;

use super::Quantity;

/// The most significant digits in text, and in files for programs.
const TEXT_DIGITS: i32 = 7;
const FILE_DIGITS: i32 = 12;
/// With fewer digits known, a number would look more precise than it is.
const FEWEST_DIGITS: i32 = 4;

/// A [`Quantity`], as reports show it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Shown {
    /// Such as `0.3934693`, `< 1e-280` or `between -1e-15 and 1e-15`. The last digit of a number is off by
    /// one at most. Of an estimate it is the mean, to be shown beside `range`.
    pub text: String,
    /// For an estimate its interval, such as `17.2 to 25.9`.
    pub range: Option<String>,
    /// For tables and plots: the digits that are known. `None` if they are too few, and `text` gives bounds,
    /// or if the number is past the range of floats.
    pub number: Option<f64>,
    /// The best guess, which lies in `interval`. It is 0 if the bounds do not tell it from 0.
    pub value: f64,
    /// Bounds on what is not exact, both included.
    pub interval: Option<[f64; 2]>,
}

impl Quantity {
    /// An estimate is a sampled mean, whose interval is wide by its nature.
    pub fn shown(&self, is_estimate: bool) -> Shown {
        let value = self.to_f64();
        let plain = |text| Shown { text, range: None, number: Some(value), value, interval: None };
        match *self {
            Quantity::Exact(ref exact) if value.is_normal() || exact.is_zero() => plain(exact.brief()),
            Quantity::Exact(ref exact) => Shown { number: None, ..plain(exact.brief()) },
            Quantity::Infinite { negative } => plain(if negative { "-infinite" } else { "infinite" }.into()),
            // The ends of an estimate are open only for the sake of comparisons.
            Quantity::Near { low, high, .. } if is_estimate => {
                let (low, high) = (low.next_up().min(value) + 0.0, high.next_down().max(value) + 0.0);
                Bounds { low, value, high }.as_estimate()
            }
            Quantity::Near { low, high, .. } => {
                // As an open end, 0 has become the float below it.
                let low = if low == 0f64.next_down() { 0.0 } else { low };
                Bounds { low, value, high }.as_proven()
            }
        }
    }
}

/// As [`Shown::text`].
impl fmt::Display for Quantity {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.shown(false).text)
    }
}

#[derive(Clone, Copy)]
struct Bounds {
    low: f64,
    value: f64,
    high: f64,
}

impl Bounds {
    fn as_proven(self) -> Shown {
        let Bounds { low, value, high } = self;
        let number = self.known(FILE_DIGITS).map(|(number, _)| number);
        let text = match self.known(TEXT_DIGITS) {
            // Zeros that only fill up to the point would pass for digits.
            Some((short, digits)) if tens(short) >= digits && !self.is_within(short, 1.0) => {
                format!("{short:e}")
            }
            Some((short, _)) => written(short),
            None if low == 0.0 => format!("< {}", written(outwards(high, tens(high) - 1, 1.0))),
            None => {
                let end = |end: f64, side| {
                    written(outwards(end, (tens(high / 2.0 - low / 2.0).min(tens(end))) - 1, side))
                };
                format!("between {} and {}", end(low, -1.0), end(high, 1.0))
            }
        };
        let value = if (low..=high).contains(&0.0) { 0.0 } else { value };
        Shown { text, range: None, number, value, interval: Some([low, high]) }
    }

    /// All three to the second digit of the interval's width.
    fn as_estimate(self) -> Shown {
        let Bounds { low, value, high } = self;
        let place = match self.known(TEXT_DIGITS) {
            Some((_, TEXT_DIGITS)) => tens(value) + 1 - TEXT_DIGITS,
            _ if low == high => 0,
            _ => tens(high - low) - 1,
        };
        let text = |number: f64| match place {
            -12..=0 => format!("{:.*}", -place as usize, rounded(number, place)),
            _ => written(rounded(number, place)),
        };
        let (number, range) = (rounded(value, place), format!("{} to {}", text(low), text(high)));
        Shown {
            text: written(number),
            range: Some(range),
            number: Some(number),
            value,
            interval: Some([low, high]),
        }
    }

    /// The value with as many digits as are right up to one in the last, and how many that is.
    fn known(self, most: i32) -> Option<(f64, i32)> {
        (FEWEST_DIGITS..=most).rev().find_map(|digits| {
            let short = rounded(self.value, tens(self.value) + 1 - digits);
            // A probability that is known to be below 1 must not read as 1.
            let short = if short == 1.0 && self.high <= 1.0 && self.low < 1.0 {
                rounded(1.0 - unit(-digits), -digits)
            } else {
                short
            };
            let is_known = short != 0.0 && self.is_within(short, 1.000_001 * unit(tens(short) + 1 - digits));
            is_known.then_some((short, digits))
        })
    }

    fn is_within(self, number: f64, distance: f64) -> bool {
        (number - self.low).max(self.high - number) <= distance
    }
}

/// The power of ten of the first digit.
fn tens(number: f64) -> i32 {
    format!("{number:e}").split_once('e').and_then(|(_, tens)| tens.parse().ok()).unwrap_or(0)
}

fn unit(place: i32) -> f64 {
    format!("1e{place}").parse().unwrap_or(0.0)
}

/// To a multiple of ten to the power of `place`.
fn rounded(number: f64, place: i32) -> f64 {
    match usize::try_from(tens(number) - place) {
        Ok(decimals) => format!("{number:.decimals$e}").parse().unwrap_or(number),
        Err(_) if number.abs() * 2.0 >= unit(place) => unit(place).copysign(number),
        Err(_) => 0.0,
    }
}

/// The same, but down if `side` is -1 and up if it is 1.
fn outwards(number: f64, place: i32, side: f64) -> f64 {
    match rounded(number, place) {
        near if (near - number) * side >= 0.0 => near,
        near => rounded(near + side * unit(place), place),
    }
}

fn written(number: f64) -> String {
    if number == 0.0 || (1e-5..1e15).contains(&number.abs()) {
        number.to_string()
    } else {
        format!("{number:e}")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_known_digits_are_shown() {
        for ([low, value, high], text, number) in [
            ([0.393_469_34, 0.393_469_340_3, 0.393_469_341], "0.3934693", Some(0.393_469_34)),
            ([0.123_44, 0.123_456, 0.123_47], "0.1235", Some(0.1235)),
            ([1.0 - 1e-10, 1.0, 1.0], "0.9999999", Some(0.999_999_999)),
            ([1.234_56e9, 1.234_567e9, 1.234_57e9], "1.23457e9", Some(1.234_57e9)),
            ([1.31, 1.9, 2.52], "between 1.31 and 2.52", None),
            ([-4.44e-16, 1.1e-16, 6.66e-16], "between -4.5e-16 and 6.7e-16", None),
            ([-5e-324, 1e61, 1.01e71], "< 1.1e71", None),
        ] {
            let shown = Quantity::Near { value, low, high }.shown(false);
            assert_eq!((&*shown.text, shown.number.map(|n| n as f32)), (text, number.map(|n: f64| n as f32)));
        }
    }

    #[test]
    fn what_is_shown_agrees_with_the_bounds() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..3000 {
            let value = (random.f64() - 0.3) * unit(random.i32(-250..250) / random.i32(1..60));
            let radius = value.abs() * unit(random.i32(-14..2));
            let (low, high) = (value - radius * random.f64(), value + radius * random.f64());
            let Shown { text, value, number, .. } = Quantity::within(value, low, high).shown(false);
            assert!((low.next_down()..=high.next_up()).contains(&value), "{low} {value} {high}");
            let numbers: Vec<f64> = text.split(' ').filter_map(|word| word.parse().ok()).collect();
            if let [least, greatest] = numbers[..] {
                assert!(least <= low && high <= greatest && number.is_none(), "{low} {high}: {text}");
                continue;
            }
            let digits = format!("{:e}", numbers[0].abs()).split('e').next().unwrap().replace('.', "").len();
            let last = unit(tens(numbers[0]) + 1 - digits as i32);
            assert!((numbers[0] - low).max(high - numbers[0]) < 1.01 * last, "{low} {high}: {text}");
        }
    }

    #[test]
    fn an_estimate_has_the_digits_of_its_interval() {
        let shown = Quantity::within(21.473, 17.21, 25.93).shown(true);
        assert_eq!((&*shown.text, shown.range.as_deref()), ("21.5", Some("17.2 to 25.9")));
        let shown = Quantity::within(0.0, 0.0, 0.000_529_7).shown(true);
        assert_eq!(
            (shown.range.as_deref(), shown.interval),
            (Some("0.00000 to 0.00053"), Some([0.0, 0.000_529_7]))
        );
    }
}
