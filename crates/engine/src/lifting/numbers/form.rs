//! First-order Taylor models: a plane, and bounds on how far a function is from it over the box.

use std::array::from_fn;

use trust2smv_ir::Num;

use super::ends::Ends;

/// The most parameters.
pub const AXES: usize = 3;
/// What a few roundings amount to, relative to the size of the operands.
pub(super) const NOISE: f64 = 8.0 * f64::EPSILON;

/// A plane over the box, each of whose axes is taken to run from -1 to 1.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Jet {
    /// In the middle.
    pub value: f64,
    pub slopes: [f64; AXES],
}

impl Jet {
    pub fn level(value: f64) -> Jet {
        Jet { value, slopes: [0.0; AXES] }
    }

    /// How far it gets from its value in the middle, but for rounding.
    #[inline]
    pub fn spread(&self) -> f64 {
        self.slopes[0].abs() + self.slopes[1].abs() + self.slopes[2].abs()
    }

    #[inline]
    pub fn size(&self) -> f64 {
        self.value.abs() + self.spread()
    }

    #[inline]
    pub fn minus(&self, other: &Jet) -> Jet {
        Jet {
            value: self.value - other.value,
            slopes: from_fn(|axis| self.slopes[axis] - other.slopes[axis]),
        }
    }

    #[inline]
    pub fn range(&self) -> Ends {
        let spread = self.spread();
        let radius = if spread == 0.0 { 0.0 } else { spread + NOISE * self.size() };
        Ends::new(self.value - radius, self.value + radius)
    }
}

/// The range of the sum of each product of two axes times its factor, but for rounding.
#[inline]
pub fn quadratic(factors: &[[f64; AXES]; AXES]) -> Ends {
    let mixed = |one: usize, two: usize| (factors[one][two] + factors[two][one]).abs();
    let mixed = mixed(0, 1) + mixed(0, 2) + mixed(1, 2);
    let squares =
        |pick: fn(f64, f64) -> f64| (0..AXES).map(|axis| pick(factors[axis][axis], 0.0)).sum::<f64>();
    Ends { low: squares(f64::min) - mixed, high: squares(f64::max) + mixed }
}

/// At each point of the box, a function is `jet` plus something in `rest`, and lies in `range`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Form {
    pub jet: Jet,
    pub rest: Ends,
    pub range: Ends,
}

impl Form {
    /// Narrows `range` by the plane, and drops a plane that tells less than the range.
    pub fn new(jet: Jet, rest: Ends, range: Ends) -> Form {
        if !jet.size().is_finite() {
            return Form::level(jet.value, range);
        }
        let range = range.meet(jet.range().plus(rest));
        match rest.width() < range.width() {
            true => Form { jet, rest, range },
            false => Form::level(jet.value, range),
        }
    }

    /// With no slopes, and about `value` in the middle.
    pub fn level(value: f64, range: Ends) -> Form {
        let candidates = [value.max(range.low).min(range.high), range.low, range.high];
        let value = candidates.into_iter().find(|value| value.is_finite()).unwrap_or(0.0);
        Form { jet: Jet::level(value), rest: range.plus(Ends::point(-value)), range }
    }

    pub fn exactly(value: f64) -> Form {
        Form::level(value, Ends::point(value))
    }

    pub fn of(number: &Num) -> Form {
        Form::level(number.to_f64(), Ends::of(number))
    }

    /// A truth value is 0 or 1, or either if it is not the same throughout.
    pub fn of_truth(truth: Option<bool>) -> Form {
        truth.map_or(Form::level(0.5, Ends::UNIT), |truth| Form::exactly(u8::from(truth).into()))
    }

    pub fn truth(&self) -> Option<bool> {
        self.range.is_point().then_some(self.range.low != 0.0)
    }

    /// The same, knowing that it lies in `limits`.
    pub fn inside(&self, limits: Ends) -> Form {
        Form::new(self.jet, self.rest, self.range.meet(limits))
    }

    /// Whether the plane explains less of it than the rest does.
    pub fn is_rough(&self) -> bool {
        self.rest.width() > 2.0 * self.jet.spread()
    }

    pub fn negated(&self) -> Form {
        Form { jet: Jet::default().minus(&self.jet), rest: self.rest.negated(), range: self.range.negated() }
    }

    pub fn plus(&self, other: &Form) -> Form {
        let jet = self.jet.minus(&other.negated().jet);
        let rest = self.rest.plus(other.rest).plus(Ends::within(NOISE * jet.size()));
        Form::new(jet, rest, self.range.plus(other.range))
    }

    pub fn minus(&self, other: &Form) -> Form {
        self.plus(&other.negated())
    }

    pub fn times(&self, other: &Form) -> Form {
        let (a, b) = (self.jet, other.jet);
        let slopes = from_fn(|axis| a.value * b.slopes[axis] + b.value * a.slopes[axis]);
        let bend = quadratic(&a.slopes.map(|slope| b.slopes.map(|other| slope * other)));
        let noise = Ends::within(NOISE * a.size() * b.size() + f64::MIN_POSITIVE);
        let rest = self.rest.times(other.range).plus(other.rest.times(a.range())).plus(bend).plus(noise);
        Form::new(Jet { value: a.value * b.value, slopes }, rest, self.range.times(other.range))
    }

    /// What lies below `self` and above `other` everywhere.
    pub fn down_to(&self, other: &Form) -> Form {
        let plane = |jet| Form::new(jet, Ends::ZERO, Ends::ALL);
        let low = plane(other.jet).minus(&plane(self.jet)).range.plus(other.rest).low;
        Form::new(self.jet, Ends::new(low, self.rest.high), Ends::new(other.range.low, self.range.high))
    }

    /// What is one of the two at each point.
    pub fn either(&self, other: &Form) -> Form {
        Form::level(self.jet.value, self.range.hull(other.range))
    }
}
