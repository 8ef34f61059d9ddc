//! The conditions on the parameters that have been met so far, each once.

use std::cmp::Ordering;
use std::ops::{BitAnd, BitOr, Not};

use trust2smv_ir::{Num, Op, OrderedSet};

use super::polynomial::{Polynomial, Ratio};

/// A set of signs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Signs(u8);

/// Says that a polynomial has one of some signs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Literal {
    /// The number of the polynomial.
    pub condition: usize,
    pub signs: Signs,
}

/// An unknown of the polynomials that is no parameter: a root, a power or the like, or with no operator a ratio
/// that is too large to multiply out.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Opaque {
    pub op: Option<Op>,
    pub operands: Vec<Ratio>,
}

/// The first unknowns are the parameters.
pub struct Algebra {
    parameters: usize,
    opaque: OrderedSet<Opaque>,
    /// For each unknown, a bit for each parameter that it depends on.
    reads: Vec<u8>,
    /// The last coefficient of each is 1.
    conditions: OrderedSet<Polynomial>,
    /// For each condition that is a parameter less a number, those two.
    thresholds: Vec<Option<(usize, Num)>>,
}

impl Signs {
    pub const NONE: Signs = Signs(0);
    pub const NEGATIVE: Signs = Signs(1);
    pub const ZERO: Signs = Signs(2);
    pub const POSITIVE: Signs = Signs(4);

    pub fn of(number: &Num) -> Signs {
        match number.cmp(&Num::ZERO) {
            Ordering::Less => Signs::NEGATIVE,
            Ordering::Equal => Signs::ZERO,
            Ordering::Greater => Signs::POSITIVE,
        }
    }

    pub(super) fn new(negative: bool, zero: bool, positive: bool) -> Signs {
        Signs(u8::from(negative) | u8::from(zero) << 1 | u8::from(positive) << 2)
    }

    pub fn meets(self, other: Signs) -> bool {
        self & other != Signs::NONE
    }

    /// Whether a number with these signs has one of the `wanted`, if that is settled.
    pub fn among(self, wanted: Signs) -> Option<bool> {
        (!self.meets(wanted) || !self.meets(!wanted)).then(|| self.meets(wanted))
    }

    pub(super) fn negated(self) -> Signs {
        Signs::new(self.meets(Signs::POSITIVE), self.meets(Signs::ZERO), self.meets(Signs::NEGATIVE))
    }
}

impl BitAnd for Signs {
    type Output = Signs;
    fn bitand(self, other: Signs) -> Signs {
        Signs(self.0 & other.0)
    }
}

impl BitOr for Signs {
    type Output = Signs;
    fn bitor(self, other: Signs) -> Signs {
        Signs(self.0 | other.0)
    }
}

impl Not for Signs {
    type Output = Signs;
    fn not(self) -> Signs {
        Signs(!self.0 & 7)
    }
}

impl Literal {
    pub(super) fn packed(self) -> u32 {
        (self.condition as u32) << 3 | u32::from(self.signs.0)
    }

    pub(super) fn unpacked(bits: u32) -> Literal {
        Literal { condition: (bits >> 3) as usize, signs: Signs(bits as u8 & 7) }
    }

    /// Itself or its opposite.
    pub fn with_truth(self, truth: bool) -> Literal {
        Literal { signs: if truth { self.signs } else { !self.signs }, ..self }
    }
}

impl Algebra {
    /// For up to 8 parameters.
    pub fn new(parameters: usize) -> Algebra {
        let reads = (0..parameters).map(|parameter| 1 << parameter).collect();
        let (opaque, conditions, thresholds) = Default::default();
        Algebra { parameters, opaque, reads, conditions, thresholds }
    }

    pub(super) fn unknown(&mut self, opaque: Opaque) -> Polynomial {
        let parts = opaque.operands.iter().flat_map(|ratio| [&ratio.numerator, &ratio.denominator]);
        let reads = parts.fold(0, |reads, part| reads | self.read_by(part));
        let (position, is_new) = self.opaque.insert_full(opaque);
        self.reads.extend(is_new.then_some(reads));
        Polynomial::unknown(self.parameters + position)
    }

    /// `None` for a parameter.
    pub(super) fn opaque(&self, unknown: usize) -> Option<&Opaque> {
        self.opaque.get_index(unknown.checked_sub(self.parameters)?)
    }

    fn read_by(&self, polynomial: &Polynomial) -> u8 {
        polynomial.unknowns().fold(0, |reads, unknown| reads | self.reads[unknown])
    }

    /// Whether a condition depends on a parameter.
    pub fn reads(&self, condition: usize, parameter: usize) -> bool {
        self.read_by(&self.conditions[condition]) >> parameter & 1 == 1
    }

    /// Says that a polynomial, which is no constant, has one of `signs`.
    pub(super) fn literal(&mut self, polynomial: &Polynomial, signs: Signs) -> Literal {
        let last = polynomial.terms().last().and_then(|(_, last)| Num::ONE.divide(last)).unwrap_or(Num::ONE);
        let (condition, is_new) = self.conditions.insert_full(polynomial.scaled(&last));
        if is_new {
            let line = polynomial.as_line().filter(|line| line.0 < self.parameters);
            self.thresholds.push(line.map(|(parameter, root, _)| (parameter, root)));
        }
        Literal { condition, signs: if last.is_negative() { signs.negated() } else { signs } }
    }

    pub(super) fn polynomial(&self, condition: usize) -> &Polynomial {
        &self.conditions[condition]
    }

    /// The parameter and the number, if the condition is the one less the other.
    pub fn threshold(&self, condition: usize) -> Option<(usize, &Num)> {
        self.thresholds[condition].as_ref().map(|(parameter, root)| (*parameter, root))
    }
}
