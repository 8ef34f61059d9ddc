//! Expressions compiled to trees that run on packed states, in machine integers.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use trust2smv_ir::{ExprId, Map, Num};

use super::chosen::Chosen;
use super::comparison::Comparison;
use super::frame::Frame;
use super::layout::Field;

/// The most results of exact arithmetic that one thread remembers.
const MAX_REMEMBERED: usize = 1 << 19;
/// No product or quotient of two such magnitudes leaves the range of floats.
const SAFE: std::ops::RangeInclusive<f64> = 1e-150..=1e150;

pub enum Code {
    Constant(i64),
    Read(Field),
    Compare(Comparison),
    Fires {
        block: usize,
        command: u32,
    },
    Chosen(Box<Chosen>),
    /// A formula whose states are already known.
    Among(Arc<FixedBitSet>),
    Not(Box<Code>),
    All(Box<[Code]>),
    Any(Box<[Code]>),
    Ite(Box<[Code; 3]>),
    AtMost(Box<Code>, i64),
    Sum(i64, Box<[(i64, Code)]>),
    Binary(fn(i64, i64) -> i64, Box<[Code; 2]>),
    /// With its place in the thread's memory, unless it depends on the step.
    Shared(Option<usize>, Arc<Code>),
    Exact(Box<Exact>),
    /// The bits of a float.
    Real(Box<Real>),
}

/// Arithmetic that needs fractions. It is done exactly, once for each combination of its integer parts.
pub struct Exact {
    pub id: ExprId,
    /// Whether it gives the bits of a float, as a [`Real`] would.
    pub as_float: bool,
    pub atoms: Vec<(ExprId, Code)>,
    /// The least value and the number of values of each atom, if all combinations fit one key.
    pub radices: Option<Vec<(i64, u128)>>,
}

impl Code {
    #[inline(always)]
    pub fn holds(&self, frame: &mut Frame) -> bool {
        match self {
            Code::Compare(comparison) => comparison.holds(frame.words),
            _ => self.value(frame) != 0,
        }
    }

    /// Leaves are handled inline, which spares most of the calls.
    #[inline]
    pub fn value(&self, frame: &mut Frame) -> i64 {
        match self {
            Code::Constant(value) => *value,
            Code::Read(field) => field.get(frame.words),
            Code::Compare(comparison) => comparison.holds(frame.words).into(),
            _ => self.compound(frame),
        }
    }

    fn compound(&self, frame: &mut Frame) -> i64 {
        match self {
            Code::Constant(_) | Code::Read(_) | Code::Compare(_) => self.value(frame),
            Code::Fires { block, command } => (frame.choices[*block] == *command).into(),
            Code::Chosen(chosen) => chosen.value(frame.choices),
            Code::Among(states) => states.contains(frame.index).into(),
            Code::Not(inner) => (!inner.holds(frame)).into(),
            Code::All(parts) => parts.iter().all(|part| part.holds(frame)).into(),
            Code::Any(parts) => parts.iter().any(|part| part.holds(frame)).into(),
            Code::Ite(parts) => parts[if parts[0].holds(frame) { 1 } else { 2 }].value(frame),
            Code::AtMost(inner, bound) => (inner.value(frame) <= *bound).into(),
            Code::Sum(constant, terms) => {
                terms.iter().fold(*constant, |sum, (weight, term)| sum + weight * term.value(frame))
            }
            Code::Binary(apply, operands) => apply(operands[0].value(frame), operands[1].value(frame)),
            Code::Shared(None, inner) => inner.value(frame),
            Code::Shared(Some(slot), inner) => match frame.scratch.shared.get(*slot) {
                Some(&(stamp, value)) if stamp == frame.scratch.stamp => value,
                _ => {
                    let (value, scratch) = (inner.value(frame), &mut *frame.scratch);
                    scratch.shared.resize(scratch.shared.len().max(slot + 1), (0, 0));
                    scratch.shared[*slot] = (scratch.stamp, value);
                    scratch.work += 1;
                    value
                }
            },
            Code::Exact(exact) => exact.value(frame),
            Code::Real(real) => real.value(frame).to_bits() as i64,
        }
    }
}

impl Exact {
    fn value(&self, frame: &mut Frame) -> i64 {
        let key = self.radices.as_ref().map(|radices| {
            let digits = self.atoms.iter().zip(radices);
            (
                self.id,
                self.as_float,
                digits.fold(0, |key, ((_, atom), (low, count))| {
                    key * count + (atom.value(frame) - low) as u128
                }),
            )
        });
        if let Some(&value) = key.and_then(|key| frame.scratch.exact.get(&key)) {
            return value;
        }
        let values: Map<ExprId, i64> = self.atoms.iter().map(|(id, atom)| (*id, atom.value(frame))).collect();
        let Some(value) = frame.exactly(self.id, |id, _| values.get(&id).copied()) else { return 0 };
        // Only a value that is written can be this large, and a fault then stops the search first.
        let value =
            if self.as_float { Real::of(&value).to_bits() as i64 } else { value.to_i64().unwrap_or(0) };
        if frame.scratch.exact.len() > MAX_REMEMBERED {
            frame.scratch.exact.clear();
        }
        frame.scratch.exact.extend(key.map(|key| (key, value)));
        value
    }
}

/// A number in floats. It is NaN where a part of it is too large or too small for them.
pub enum Real {
    Constant(f64),
    Whole(Code),
    /// Code whose value is the bits of the float.
    Bits(Code),
    Ite(Code, Box<[Real; 2]>),
    Sum(f64, Box<[(f64, Real)]>),
    Binary(fn(f64, f64) -> f64, Box<[Real; 2]>),
}

impl Real {
    pub fn of(number: &Num) -> f64 {
        match number.to_f64() {
            0.0 if !number.is_zero() => f64::NAN,
            value => Real::checked(value),
        }
    }

    #[inline]
    pub fn checked(value: f64) -> f64 {
        if SAFE.contains(&value.abs()) || value == 0.0 { value } else { f64::NAN }
    }

    #[inline]
    pub fn value(&self, frame: &mut Frame) -> f64 {
        match self {
            Real::Constant(value) => *value,
            Real::Whole(code) => code.value(frame) as f64,
            Real::Bits(code) => f64::from_bits(code.value(frame) as u64),
            Real::Ite(condition, branches) => branches[usize::from(!condition.holds(frame))].value(frame),
            Real::Sum(constant, terms) => Real::checked(
                terms.iter().fold(*constant, |sum, (weight, term)| sum + weight * term.value(frame)),
            ),
            Real::Binary(apply, operands) => apply(operands[0].value(frame), operands[1].value(frame)),
        }
    }
}
