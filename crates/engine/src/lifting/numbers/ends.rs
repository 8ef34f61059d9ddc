//! Intervals of floats.

use trust2smv_ir::Num;

/// Both ends are included. An infinite end stands for no bound, unless both are the same: then that is the value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ends {
    pub low: f64,
    pub high: f64,
}

fn sum(a: f64, b: f64) -> Ends {
    let sum = a + b;
    let is_exact = (sum - a == b && sum - b == a) || a.is_infinite() || b.is_infinite();
    if is_exact { Ends::point(sum) } else { Ends::around(sum) }
}

fn product(a: f64, b: f64) -> Ends {
    match [a.abs(), b.abs()] {
        [0.0, _] | [_, 0.0] => Ends::ZERO,
        [1.0 | f64::INFINITY, _] | [_, 1.0 | f64::INFINITY] => Ends::point(a * b),
        _ => Ends::around(a * b),
    }
}

impl Ends {
    pub const ALL: Ends = Ends { low: f64::NEG_INFINITY, high: f64::INFINITY };
    pub const NATURAL: Ends = Ends { low: 0.0, high: f64::INFINITY };
    pub const UNIT: Ends = Ends { low: 0.0, high: 1.0 };
    pub const ZERO: Ends = Ends { low: 0.0, high: 0.0 };

    /// An end that is no number is no bound.
    #[inline]
    pub fn new(low: f64, high: f64) -> Ends {
        Ends { low: low.max(f64::NEG_INFINITY), high: high.min(f64::INFINITY) }
    }

    pub fn point(value: f64) -> Ends {
        Ends::new(value, value)
    }

    /// What may have been rounded to `value`.
    pub fn around(value: f64) -> Ends {
        Ends::new(value.next_down(), value.next_up())
    }

    pub fn within(radius: f64) -> Ends {
        Ends::new(-radius, radius)
    }

    pub fn of(number: &Num) -> Ends {
        let is_float =
            number.bits() <= 53 && number.denominator().to_i64().is_some_and(|d| d.count_ones() == 1);
        if is_float { Ends::point(number.to_f64()) } else { Ends::around(number.to_f64()) }
    }

    pub fn is_point(self) -> bool {
        self.low == self.high
    }

    pub fn contains(self, value: f64) -> bool {
        self.low <= value && value <= self.high
    }

    pub fn width(self) -> f64 {
        if self.is_point() { 0.0 } else { self.high - self.low }
    }

    #[inline]
    pub fn size(self) -> f64 {
        self.high.max(-self.low)
    }

    pub fn hull(self, other: Ends) -> Ends {
        Ends { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    /// Of two that hold the same value.
    pub fn meet(self, other: Ends) -> Ends {
        Ends { low: self.low.max(other.low), high: self.high.min(other.high) }
    }

    pub fn negated(self) -> Ends {
        Ends { low: 0.0 - self.high, high: 0.0 - self.low }
    }

    pub fn plus(self, other: Ends) -> Ends {
        Ends { low: sum(self.low, other.low).low, high: sum(self.high, other.high).high }
    }

    pub fn times(self, other: Ends) -> Ends {
        let has_no_value = |a: Ends, b: Ends| a.is_point() && a.low.is_infinite() && b.contains(0.0);
        if has_no_value(self, other) || has_no_value(other, self) {
            return Ends::ALL;
        }
        let with = |end: f64| product(end, other.low).hull(product(end, other.high));
        with(self.low).hull(with(self.high))
    }

    /// Of a number that is not 0, though an end may be.
    pub fn inverted(self) -> Ends {
        let inverse = |end: f64| match end.abs() {
            end @ (0.0 | 1.0 | f64::INFINITY) => Ends::point(1.0 / end),
            end => Ends::around(1.0 / end),
        };
        match (self.low >= 0.0, self.high <= 0.0) {
            (true, false) => Ends { low: inverse(self.high).low, high: inverse(self.low).high },
            (false, true) => self.negated().inverted().negated(),
            _ => Ends::ALL,
        }
    }
}
