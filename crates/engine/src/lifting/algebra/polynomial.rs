//! Polynomials in several variables, with exact coefficients.

use std::collections::BTreeMap;

use itertools::{EitherOrBoth, Itertools};
use trust2smv_ir::Num;

/// The power of each variable, with no 0 at the end. So they are in lexicographic order, which products keep.
type Powers = Vec<u32>;

/// No coefficient is 0.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Polynomial(BTreeMap<Powers, Num>);

fn product(one: &Powers, two: &Powers) -> Powers {
    one.iter().copied().zip_longest(two.iter().copied()).map(|both| both.reduce(|a, b| a + b)).collect()
}

fn quotient(one: &Powers, two: &Powers) -> Option<Powers> {
    let difference = |both: EitherOrBoth<u32>| {
        let (a, b) = both.or(0, 0);
        a.checked_sub(b)
    };
    let mut powers: Powers =
        one.iter().copied().zip_longest(two.iter().copied()).map(difference).collect::<Option<_>>()?;
    while powers.pop_if(|power| *power == 0).is_some() {}
    Some(powers)
}

impl Polynomial {
    pub fn constant(value: &Num) -> Polynomial {
        Polynomial((!value.is_zero()).then(|| (Powers::new(), value.clone())).into_iter().collect())
    }

    pub fn variable(variable: usize) -> Polynomial {
        Polynomial([((0..=variable).map(|other| u32::from(other == variable)).collect(), Num::ONE)].into())
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    /// A measure of its size, in which two multiply to the work of their product.
    pub fn bulk(&self) -> u64 {
        self.0
            .values()
            .map(|coefficient| if coefficient.bits() < 32 { 1 } else { coefficient.bits() / 8 })
            .sum()
    }

    /// The coefficient of the greatest powers.
    pub fn leading(&self) -> Num {
        self.0.last_key_value().map_or(Num::ZERO, |(_, coefficient)| coefficient.clone())
    }

    pub fn as_constant(&self) -> Option<Num> {
        self.0.keys().all(Vec::is_empty).then(|| self.leading())
    }

    /// If no term is a product: each coefficient, with its variable unless it stands alone.
    pub fn as_linear(&self) -> Option<Vec<(Num, Option<usize>)>> {
        let term = |(powers, coefficient): (&Powers, &Num)| {
            (powers.iter().sum::<u32>() <= 1).then(|| (coefficient.clone(), powers.len().checked_sub(1)))
        };
        self.0.iter().map(term).collect()
    }

    pub fn value(&self, variable: impl Fn(usize) -> Num) -> Num {
        self.0.iter().fold(Num::ZERO, |sum, (powers, coefficient)| {
            let factors = powers.iter().enumerate().flat_map(|(at, &power)| (0..power).map(move |_| at));
            &sum + &factors.fold(coefficient.clone(), |product, at| &product * &variable(at))
        })
    }

    /// Adds `other` times one term.
    fn add_multiple(&mut self, other: &Polynomial, powers: &Powers, factor: &Num) {
        for (more, coefficient) in &other.0 {
            let powers = product(powers, more);
            let sum = &self.0.remove(&powers).unwrap_or(Num::ZERO) + &(factor * coefficient);
            if !sum.is_zero() {
                self.0.insert(powers, sum);
            }
        }
    }

    pub fn plus(mut self, other: &Polynomial) -> Polynomial {
        self.add_multiple(other, &Powers::new(), &Num::ONE);
        self
    }

    pub fn times(&self, other: &Polynomial) -> Polynomial {
        let mut sum = Polynomial::default();
        self.0.iter().for_each(|(powers, factor)| sum.add_multiple(other, powers, factor));
        sum
    }

    /// `None` if that leaves a remainder.
    pub fn over(&self, divisor: &Polynomial) -> Option<Polynomial> {
        let (greatest, leading) = divisor.0.last_key_value()?;
        let degree = |of: &Polynomial| of.0.keys().map(|powers| powers.iter().sum::<u32>()).max();
        let most = degree(self).map_or(Some(0), |own| own.checked_sub(degree(divisor)?))?;
        let (mut left, mut found) = (self.clone(), Polynomial::default());
        while let Some((powers, coefficient)) = left.0.last_key_value() {
            let powers = quotient(powers, greatest).filter(|powers| powers.iter().sum::<u32>() <= most)?;
            let factor = coefficient.divide(leading)?;
            left.add_multiple(divisor, &powers, &-&factor);
            found.0.insert(powers, factor);
        }
        Some(found)
    }
}
