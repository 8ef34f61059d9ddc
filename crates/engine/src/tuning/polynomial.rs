//! Polynomials with exact coefficients, and their quotients.

use itertools::{EitherOrBoth, Itertools, iproduct};
use trust2smv_ir::Num;

/// Unknowns with their exponents, by rising unknown.
pub type Monomial = Vec<(usize, u32)>;

/// By rising monomial, so the constant comes first. No coefficient is 0.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Polynomial(Vec<(Monomial, Num)>);

/// The denominator is positive wherever this is of use.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Ratio {
    pub numerator: Polynomial,
    pub denominator: Polynomial,
}

impl FromIterator<(Monomial, Num)> for Polynomial {
    fn from_iter<Terms: IntoIterator<Item = (Monomial, Num)>>(terms: Terms) -> Polynomial {
        let mut terms = Vec::from_iter(terms);
        terms.sort_by(|a, b| a.0.cmp(&b.0));
        terms.dedup_by(|later, earlier| {
            let same = later.0 == earlier.0;
            if same {
                earlier.1 = &earlier.1 + &later.1;
            }
            same
        });
        terms.retain(|(_, coefficient)| !coefficient.is_zero());
        Polynomial(terms)
    }
}

impl Polynomial {
    pub fn constant(value: Num) -> Polynomial {
        [(Monomial::new(), value)].into_iter().collect()
    }

    pub fn unknown(unknown: usize) -> Polynomial {
        Polynomial(vec![(vec![(unknown, 1)], Num::ONE)])
    }

    pub fn terms(&self) -> &[(Monomial, Num)] {
        &self.0
    }

    /// With repeats.
    pub fn unknowns(&self) -> impl Iterator<Item = usize> {
        self.0.iter().flat_map(|(monomial, _)| monomial).map(|&(unknown, _)| unknown)
    }

    pub fn as_constant(&self) -> Option<Num> {
        match &self.0[..] {
            [] => Some(Num::ZERO),
            [(monomial, value)] if monomial.is_empty() => Some(value.clone()),
            _ => None,
        }
    }

    /// If it is linear in one unknown: that, where it is 0, and whether it rises.
    pub fn as_line(&self) -> Option<(usize, Num, bool)> {
        let (constant, (monomial, slope)) = match &self.0[..] {
            [term] => (&Num::ZERO, term),
            [(empty, constant), term] if empty.is_empty() => (constant, term),
            _ => return None,
        };
        let &[(unknown, 1)] = &monomial[..] else { return None };
        Some((unknown, -&constant.divide(slope)?, slope.is_positive()))
    }

    /// With `other` added so many times.
    pub fn plus(&self, factor: &Num, other: &Polynomial) -> Polynomial {
        let added = other.0.iter().map(|(monomial, coefficient)| (monomial.clone(), coefficient * factor));
        self.0.iter().cloned().chain(added).collect()
    }

    pub fn scaled(&self, factor: &Num) -> Polynomial {
        Polynomial::default().plus(factor, self)
    }

    pub fn times(&self, other: &Polynomial) -> Polynomial {
        let product = |a: &Monomial, b: &Monomial| {
            let factor = |either: EitherOrBoth<&(usize, u32)>| match either {
                EitherOrBoth::Both(a, b) => (a.0, a.1 + b.1),
                EitherOrBoth::Left(only) | EitherOrBoth::Right(only) => *only,
            };
            a.iter().merge_join_by(b, |a, b| a.0.cmp(&b.0)).map(factor).collect()
        };
        iproduct!(&self.0, &other.0).map(|(a, b)| (product(&a.0, &b.0), &a.1 * &b.1)).collect()
    }

    /// With the unknowns put in that have a `value`.
    pub fn restricted(&self, mut value: impl FnMut(usize) -> Option<Num>) -> Polynomial {
        let term = |(monomial, coefficient): &(Monomial, Num)| {
            let (mut monomial, mut coefficient) = (monomial.clone(), coefficient.clone());
            monomial.retain(|&(unknown, exponent)| {
                value(unknown).map(|value| coefficient = &coefficient * &raised(&value, exponent)).is_none()
            });
            (monomial, coefficient)
        };
        self.0.iter().map(term).collect()
    }

    pub fn derivative(&self, by: usize) -> Polynomial {
        let term = |(monomial, coefficient): &(Monomial, Num)| {
            let exponent = monomial.iter().find(|factor| factor.0 == by)?.1;
            Some((without(monomial, &[(by, 1)]), coefficient * &Num::int(exponent.into())))
        };
        self.0.iter().filter_map(term).collect()
    }

    /// The greatest monomial that divides it, and what is left.
    pub fn factored(self) -> (Monomial, Polynomial) {
        let mut common = self.0.first().map_or(Monomial::new(), |(monomial, _)| monomial.clone());
        for (monomial, _) in &self.0 {
            common.retain_mut(|(unknown, exponent)| {
                let factor = monomial.iter().find(|factor| factor.0 == *unknown);
                factor.map(|factor| *exponent = factor.1.min(*exponent)).is_some()
            });
        }
        if common.is_empty() {
            return (common, self);
        }
        let rest = self.0.into_iter().map(|(monomial, value)| (without(&monomial, &common), value)).collect();
        (common, rest)
    }
}

fn without(monomial: &Monomial, divisor: &[(usize, u32)]) -> Monomial {
    let lowered = |&(unknown, exponent): &(usize, u32)| {
        let less = divisor.iter().find(|factor| factor.0 == unknown).map_or(0, |factor| factor.1);
        (exponent > less).then(|| (unknown, exponent - less))
    };
    monomial.iter().filter_map(lowered).collect()
}

fn raised(base: &Num, exponent: u32) -> Num {
    let half = match exponent {
        0 => return Num::ONE,
        1 => return base.clone(),
        _ => raised(base, exponent / 2),
    };
    if exponent.is_multiple_of(2) { &half * &half } else { &(&half * &half) * base }
}

impl From<Polynomial> for Ratio {
    fn from(numerator: Polynomial) -> Ratio {
        Ratio { numerator, denominator: Polynomial::constant(Num::ONE) }
    }
}

impl Ratio {
    pub fn new(numerator: Polynomial, denominator: Polynomial) -> Ratio {
        match denominator.as_constant().and_then(|constant| Num::ONE.divide(&constant)) {
            Some(factor) if factor != Num::ONE => numerator.scaled(&factor).into(),
            _ => Ratio { numerator, denominator },
        }
    }

    pub fn as_constant(&self) -> Option<Num> {
        let Some((_, first)) = self.numerator.0.first() else { return Some(Num::ZERO) };
        let factor = first.divide(&self.denominator.0.first()?.1)?;
        let is_multiple = |(a, b): (&(Monomial, Num), &(Monomial, Num))| a.0 == b.0 && a.1 == &b.1 * &factor;
        (self.numerator.0.len() == self.denominator.0.len()
            && self.numerator.0.iter().zip(&self.denominator.0).all(is_multiple))
        .then_some(factor)
    }

    /// Its terms, or its degree if that is much higher.
    pub fn size(&self) -> usize {
        let terms = || self.numerator.0.iter().chain(&self.denominator.0);
        let degree = terms().flat_map(|(monomial, _)| monomial).map(|factor| factor.1 as usize).max();
        terms().count().max(degree.unwrap_or(0) / 8)
    }

    /// With `other` added so many times.
    pub fn plus(&self, factor: &Num, other: &Ratio) -> Ratio {
        if self.denominator == other.denominator {
            let numerator = self.numerator.plus(factor, &other.numerator);
            return Ratio { numerator, denominator: self.denominator.clone() };
        }
        let (own, others) =
            (self.numerator.times(&other.denominator), other.numerator.times(&self.denominator));
        Ratio::new(own.plus(factor, &others), self.denominator.times(&other.denominator))
    }

    pub fn times(&self, other: &Ratio) -> Ratio {
        Ratio::new(self.numerator.times(&other.numerator), self.denominator.times(&other.denominator))
    }
}
