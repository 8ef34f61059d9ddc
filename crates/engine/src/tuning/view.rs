//! The signs that conditions can have in one box.

use itertools::Itertools;
use trust2smv_ir::{Map, Num, Op};

use super::algebra::{Algebra, Literal, Signs};
use super::bounds::Bounds;
use super::polynomial::{Polynomial, Ratio};
use crate::stretch::Stretch;

/// A box, with what has been worked out for it.
///
/// A condition is asked only after those that keep its divisors and bases positive, so its signs are those at the
/// points where they are.
pub struct View<'a> {
    stretches: &'a [Stretch],
    signs: Map<usize, Signs>,
    bounds: Map<usize, Bounds>,
    /// Of the unknowns; `None` for one that moves within the box.
    values: Map<usize, Option<Num>>,
}

impl<'a> View<'a> {
    pub fn new(stretches: &'a [Stretch]) -> View<'a> {
        View { stretches, signs: Map::default(), bounds: Map::default(), values: Map::default() }
    }

    /// `None` unless the literal is proven to hold at every point, or at none.
    pub fn truth(&mut self, algebra: &Algebra, literal: Literal) -> Option<bool> {
        self.signs(algebra, literal.condition).among(literal.signs)
    }

    /// All that it has in the box, and perhaps more. At a point, and for a line in one parameter, no more.
    pub fn signs(&mut self, algebra: &Algebra, condition: usize) -> Signs {
        if let Some(&known) = self.signs.get(&condition) {
            return known;
        }
        let signs = match algebra.threshold(condition) {
            Some((parameter, root)) => beside(&self.stretches[parameter], root),
            None => self.curved_signs(algebra, algebra.polynomial(condition)),
        };
        self.signs.insert(condition, signs);
        signs
    }

    /// A parameter, and a value of it in the box at which the condition is exactly 0 whatever the others are.
    pub fn root(&mut self, algebra: &Algebra, condition: usize) -> Option<(usize, Num)> {
        let rest = algebra.polynomial(condition).restricted(|unknown| self.value(algebra, unknown));
        let parameter = rest.unknowns().all_equal_value().ok()?;
        let stretch = self.stretches.get(parameter)?;
        let is_root = |value: &Num| {
            stretch.contains(value) && rest.restricted(|_| Some(value.clone())).terms().is_empty()
        };
        let candidates = [stretch.from.clone(), stretch.to.clone()];
        Some((parameter, rest.as_line().map(|line| line.1).into_iter().chain(candidates).find(is_root)?))
    }

    fn curved_signs(&mut self, algebra: &Algebra, polynomial: &Polynomial) -> Signs {
        let rough = signs_of(self.enclose(algebra, polynomial));
        if !rough.meets(Signs::ZERO) {
            return rough;
        }
        let rest = polynomial.restricted(|unknown| self.value(algebra, unknown));
        if let Some(constant) = rest.as_constant() {
            return Signs::of(&constant);
        }
        self.monotone_signs(algebra, &rest).unwrap_or_else(|| rough & signs_of(self.enclose(algebra, &rest)))
    }

    /// From two corners, if it only rises or falls with each parameter.
    fn monotone_signs(&mut self, algebra: &Algebra, polynomial: &Polynomial) -> Option<Signs> {
        let read = polynomial.unknowns().unique().collect_vec();
        if read.iter().any(|&unknown| unknown >= self.stretches.len()) {
            return None;
        }
        let mut corners = [(); 2].map(|()| (vec![None; self.stretches.len()], true));
        for &parameter in &read {
            let slope = self.enclose(algebra, &polynomial.derivative(parameter));
            if slope.low < 0.0 && slope.high > 0.0 {
                return None;
            }
            let is_strict = read.len() == 1 || slope.low > 0.0 || slope.high < 0.0;
            let Stretch { from, to, includes_from, includes_to } = &self.stretches[parameter];
            let mut ends = [(from, *includes_from), (to, *includes_to)];
            if slope.low < 0.0 {
                ends.reverse();
            }
            for ((corner, may_be_reached), (end, is_included)) in corners.iter_mut().zip(ends) {
                corner[parameter] = Some(end.clone());
                *may_be_reached &= is_included || !is_strict;
            }
        }
        let [least, greatest] = corners.map(|(corner, may_be_reached)| {
            let value = polynomial.restricted(|parameter| corner[parameter].clone()).as_constant()?;
            Some((value.is_zero() && may_be_reached, value))
        });
        let ((starts_at_zero, least), (ends_at_zero, greatest)) = (least?, greatest?);
        let (negative, positive) = (least.is_negative(), greatest.is_positive());
        Some(Signs::new(negative, (negative && positive) || starts_at_zero || ends_at_zero, positive))
    }

    fn enclose(&mut self, algebra: &Algebra, polynomial: &Polynomial) -> Bounds {
        polynomial.terms().iter().fold(Bounds::exactly(0.0), |sum, (monomial, coefficient)| {
            let factors = monomial.iter().map(|&(unknown, power)| self.bounds(algebra, unknown).power(power));
            sum + factors.fold(Bounds::of(coefficient), |product, factor| product * factor)
        })
    }

    fn bounds(&mut self, algebra: &Algebra, unknown: usize) -> Bounds {
        if let Some(&known) = self.bounds.get(&unknown) {
            return known;
        }
        let bounds = match algebra.opaque(unknown) {
            None => Bounds::of(&self.stretches[unknown].from).hull(Bounds::of(&self.stretches[unknown].to)),
            Some(opaque) => {
                let enclose = |ratio: &Ratio| {
                    self.enclose(algebra, &ratio.numerator)
                        * self.enclose(algebra, &ratio.denominator).inverse()
                };
                match (&opaque.op, &opaque.operands.iter().map(enclose).collect_vec()[..]) {
                    (None, &[same]) => same,
                    (Some(Op::Sqrt), &[a]) => a.natural().through(f64::sqrt).natural(),
                    (Some(Op::Exp), &[a]) => a.through(f64::exp).natural(),
                    (Some(Op::Log), &[a]) => a.natural().through(f64::ln),
                    (Some(Op::Pow), &[base, exponent]) => base.real_power(exponent),
                    _ => Bounds::ALL,
                }
            }
        };
        self.bounds.insert(unknown, bounds);
        bounds
    }

    /// Just as the engines work it out, floats included.
    fn value(&mut self, algebra: &Algebra, unknown: usize) -> Option<Num> {
        let Some(opaque) = algebra.opaque(unknown) else {
            return Some(&self.stretches[unknown]).filter(|it| it.is_point()).map(|it| it.from.clone());
        };
        if let Some(known) = self.values.get(&unknown) {
            return known.clone();
        }
        let operand = |ratio: &Ratio| {
            let parts = [&ratio.numerator, &ratio.denominator]
                .map(|part| part.restricted(|unknown| self.value(algebra, unknown)).as_constant());
            Some(Op::Div.apply(&parts.into_iter().collect::<Option<Vec<_>>>()?))
        };
        let operands: Option<Vec<Num>> = opaque.operands.iter().map(operand).collect();
        let value = operands.and_then(|mut operands| match &opaque.op {
            Some(op) => Some(op.apply(&operands)),
            None => operands.pop(),
        });
        self.values.insert(unknown, value.clone());
        value
    }
}

/// Of a number in `stretch`, less `root`.
fn beside(stretch: &Stretch, root: &Num) -> Signs {
    Signs::new(stretch.from < *root, stretch.contains(root), stretch.to > *root)
}

fn signs_of(Bounds { low, high }: Bounds) -> Signs {
    Signs::new(low < 0.0, low <= 0.0 && high >= 0.0, high > 0.0)
}
