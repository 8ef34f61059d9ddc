//! Quotients of polynomials, which tell for certain whether two functions are the same. A denominator is kept as
//! its factors, so that cancelling needs only division.

use std::collections::BTreeMap;

use trust2smv_ir::{ExprId, Exprs, Map, Num, Op, OrderedSet};

use super::polynomial::Polynomial;

/// The most work for one product.
const LARGEST_PRODUCT: u64 = 1 << 16;
/// A greater power is left as it is.
const HIGHEST_POWER: i64 = 32;

#[derive(Clone, Debug, Default)]
pub struct Fraction {
    top: Polynomial,
    /// The power of each of [`Fractions::factors`].
    bottom: BTreeMap<usize, u32>,
}

impl Fraction {
    pub fn constant(value: &Num) -> Fraction {
        Fraction { top: Polynomial::constant(value), bottom: BTreeMap::new() }
    }

    pub fn as_constant(&self) -> Option<Num> {
        self.top.as_constant().filter(|_| self.bottom.is_empty())
    }

    pub fn is_zero(&self) -> bool {
        self.top.is_zero()
    }
}

/// Each operation gives `None` if it would take too long.
#[derive(Default)]
pub struct Fractions {
    /// The variables: parameters, and whatever is no sum, product or quotient.
    atoms: OrderedSet<ExprId>,
    /// Each has 1 as its leading coefficient.
    factors: OrderedSet<Polynomial>,
    of_term: Map<ExprId, Option<Fraction>>,
    /// Products of two coefficients, so far.
    pub work: u64,
}

impl Fractions {
    pub fn of(&mut self, exprs: &Exprs, term: ExprId) -> Option<Fraction> {
        let mut known = std::mem::take(&mut self.of_term);
        let fraction = self.given(exprs, term, &mut known);
        self.of_term = known;
        fraction
    }

    /// The same, where some parts of `term` are `known`.
    pub fn given(
        &mut self,
        exprs: &Exprs,
        term: ExprId,
        known: &mut Map<ExprId, Option<Fraction>>,
    ) -> Option<Fraction> {
        if let Some(fraction) = known.get(&term) {
            return fraction.clone();
        }
        let fraction = self.convert(exprs, term, known);
        known.entry(term).or_insert(fraction).clone()
    }

    fn convert(
        &mut self,
        exprs: &Exprs,
        term: ExprId,
        known: &mut Map<ExprId, Option<Fraction>>,
    ) -> Option<Fraction> {
        let power =
            |exponent| exprs.as_number(exponent)?.to_i64().filter(|n| (0..=HIGHEST_POWER).contains(n));
        match exprs.view(term) {
            (Op::Number(value), _) => Some(Fraction::constant(value)),
            (Op::Sum(linear), args) => {
                let start = Fraction::constant(&linear.constant);
                linear.weights.iter().zip(args).try_fold(start, |sum, (weight, &arg)| {
                    let operand = self.given(exprs, arg, known)?;
                    self.plus_multiple(&sum, &Fraction::constant(weight), &operand)
                })
            }
            (op @ (Op::Mul | Op::Div), &[a, b]) => {
                let (a, b) = (self.given(exprs, a, known)?, self.given(exprs, b, known)?);
                if *op == Op::Mul { self.times(&a, &b) } else { self.over(&a, &b) }
            }
            (Op::Pow, &[base, exponent]) if power(exponent).is_some() => {
                let base = self.given(exprs, base, known)?;
                (0..power(exponent)?)
                    .try_fold(Fraction::constant(&Num::ONE), |all, _| self.times(&all, &base))
            }
            _ => {
                let top = Polynomial::variable(self.atoms.insert_full(term).0);
                Some(Fraction { top, bottom: BTreeMap::new() })
            }
        }
    }

    /// A constant plus multiples of atoms, if it is no more than that.
    pub fn as_linear(&self, fraction: &Fraction) -> Option<Vec<(Num, ExprId)>> {
        let terms = fraction.top.as_linear().filter(|_| fraction.bottom.is_empty())?.into_iter();
        Some(
            terms.map(|(weight, atom)| (weight, atom.map_or(ExprId::ONE, |atom| self.atoms[atom]))).collect(),
        )
    }

    /// Its value at one point that nothing is likely to single out.
    pub fn fingerprint(&self, fraction: &Fraction) -> Num {
        let value = |of: &Polynomial| of.value(|atom| Num::ratio(37 + 12 * atom as i64, 101));
        let factors = fraction.bottom.iter().flat_map(|(&factor, &power)| (0..power).map(move |_| factor));
        factors.fold(value(&fraction.top), |all, factor| {
            all.divide(&value(&self.factors[factor])).unwrap_or(Num::ZERO)
        })
    }

    /// `a + factor * b`.
    pub fn plus_multiple(&mut self, a: &Fraction, factor: &Fraction, b: &Fraction) -> Option<Fraction> {
        let b = self.times(factor, b)?;
        if a.is_zero() || b.is_zero() {
            return Some(if a.is_zero() { b } else { a.clone() });
        }
        let mut bottom = a.bottom.clone();
        for (&factor, &power) in &b.bottom {
            bottom.entry(factor).and_modify(|known| *known = power.max(*known)).or_insert(power);
        }
        let top = self.widened(a, &bottom)?.plus(&self.widened(&b, &bottom)?);
        Some(self.cancelled(top, bottom))
    }

    pub fn minus(&mut self, a: &Fraction, b: &Fraction) -> Option<Fraction> {
        self.plus_multiple(a, &Fraction::constant(&Num::int(-1)), b)
    }

    pub fn times(&mut self, a: &Fraction, b: &Fraction) -> Option<Fraction> {
        let (mut a, b) = (
            self.cancelled(a.top.clone(), b.bottom.clone()),
            self.cancelled(b.top.clone(), a.bottom.clone()),
        );
        b.bottom.into_iter().for_each(|(factor, power)| *a.bottom.entry(factor).or_default() += power);
        let top = self.product(&a.top, &b.top)?;
        Some(if top.is_zero() { Fraction::default() } else { Fraction { top, bottom: a.bottom } })
    }

    pub fn over(&mut self, a: &Fraction, b: &Fraction) -> Option<Fraction> {
        let scale = Fraction::constant(&Num::ONE.divide(&b.top.leading())?);
        let (mut left, mut bottom) = (b.top.times(&scale.top), BTreeMap::new());
        for factor in 0..self.factors.len() {
            while let Some(less) = self.divided(&left, factor) {
                left = less;
                *bottom.entry(factor).or_default() += 1;
            }
        }
        if left.as_constant().is_none() {
            bottom.insert(self.factors.insert_full(left).0, 1);
        }
        let top = self.widened(&scale, &b.bottom)?;
        self.times(a, &Fraction { top, bottom })
    }

    /// Its numerator over `bottom`, which has all its factors.
    fn widened(&mut self, fraction: &Fraction, bottom: &BTreeMap<usize, u32>) -> Option<Polynomial> {
        let mut top = fraction.top.clone();
        for (factor, &power) in bottom {
            for _ in fraction.bottom.get(factor).copied().unwrap_or(0)..power {
                top = self.product(&top, &self.factors[*factor].clone())?;
            }
        }
        Some(top)
    }

    fn product(&mut self, a: &Polynomial, b: &Polynomial) -> Option<Polynomial> {
        let work = Some(a.bulk() * b.bulk()).filter(|&work| work <= LARGEST_PRODUCT)?;
        self.work += work;
        Some(a.times(b))
    }

    fn divided(&mut self, top: &Polynomial, factor: usize) -> Option<Polynomial> {
        self.work += top.bulk() * self.factors[factor].bulk() / 2 + 1;
        top.over(&self.factors[factor])
    }

    fn cancelled(&mut self, mut top: Polynomial, mut bottom: BTreeMap<usize, u32>) -> Fraction {
        bottom.retain(|&factor, power| {
            while *power > 0
                && let Some(less) = self.divided(&top, factor)
            {
                (top, *power) = (less, *power - 1);
            }
            *power > 0
        });
        Fraction { top, bottom }
    }
}
