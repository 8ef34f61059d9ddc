//! Expressions compiled to trees that run on packed states, in machine integers.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use trust2smv_ir::passes::atoms;
use trust2smv_ir::{Evaluator, ExprId, Exprs, Map, Model, Num, Op};

use super::comparison::Comparison;
use super::layout::{Field, Layout};
use super::real::Real;

/// A node larger than this is compiled once, and worked out once in each state.
pub const SHARE_ABOVE: u32 = 40;
/// The most results of exact arithmetic that one thread remembers.
const MAX_REMEMBERED: usize = 1 << 19;

/// In [`Frame::choices`], a block that fires no command.
pub const STAYS: u32 = u32::MAX;

pub enum Code {
    Constant(i64),
    Read(Field),
    Compare(Comparison),
    Fires {
        block: usize,
        command: u32,
    },
    /// A formula whose states are already known.
    Among(Arc<FixedBitSet>),
    Not(Box<Code>),
    All(Box<[Code]>),
    Any(Box<[Code]>),
    Ite(Box<[Code; 3]>),
    AtMost(Box<Code>, i64),
    Sum(i64, Box<[(i64, Code)]>),
    Binary(fn(i64, i64) -> i64, Box<[Code; 2]>),
    /// With its place in [`Scratch::shared`], unless it depends on the step.
    Shared(Option<usize>, Arc<Code>),
    Exact(Box<Exact>),
    /// The bits of a float.
    Real(Box<Real>),
}

/// Arithmetic that needs fractions. It is done exactly, once for each combination of its integer parts.
pub struct Exact {
    id: ExprId,
    /// Whether it gives the bits of the nearest float.
    as_float: bool,
    atoms: Vec<(ExprId, Code)>,
    /// The least value and the number of values of each atom, if all combinations fit one key.
    radices: Option<Vec<(i64, u128)>>,
}

/// What one thread remembers between evaluations.
#[derive(Default)]
pub struct Scratch {
    stamp: u64,
    shared: Vec<(u64, i64)>,
    exact: Map<(ExprId, bool, u128), i64>,
}

/// One state, and the step from it that is under way.
pub struct Frame<'a> {
    exprs: &'a Exprs,
    pub words: &'a [u64],
    index: usize,
    pub choices: &'a mut [u32],
    scratch: &'a mut Scratch,
}

impl<'a> Frame<'a> {
    pub fn new(
        exprs: &'a Exprs,
        words: &'a [u64],
        index: usize,
        choices: &'a mut [u32],
        scratch: &'a mut Scratch,
    ) -> Self {
        scratch.stamp += 1;
        Frame { exprs, words, index, choices, scratch }
    }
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
        let value =
            Evaluator::new(frame.exprs, |id, _| values.get(&id).map(|&value| Num::int(value))).value(self.id);
        // Only a value that is written can be this large, and a fault then stops the search first.
        let value = if self.as_float { value.to_f64().to_bits() as i64 } else { value.to_i64().unwrap_or(0) };
        if frame.scratch.exact.len() > MAX_REMEMBERED {
            frame.scratch.exact.clear();
        }
        frame.scratch.exact.extend(key.map(|key| (key, value)));
        value
    }
}

/// Compiles expressions of one model. Code from one compiler may share a [`Scratch`].
#[derive(Default)]
pub struct Compiler {
    shared: Map<ExprId, (usize, Arc<Code>)>,
    /// The same for floats, with their roundings.
    pub(super) reals: Map<ExprId, (usize, Arc<Code>, u32)>,
    /// The states of each modal node, which must be here before anything that holds it is compiled.
    pub modal: Map<ExprId, Arc<FixedBitSet>>,
}

impl Compiler {
    /// `id` must be a truth value or a whole number.
    pub fn compile(&mut self, model: &Model, layout: &Layout, id: ExprId) -> Code {
        if let Some(states) = self.modal.get(&id) {
            return Code::Among(states.clone());
        }
        if model.exprs.size(id) <= SHARE_ABOVE {
            return self.node(model, layout, id);
        }
        if !self.shared.contains_key(&id) {
            let code = Arc::new(self.node(model, layout, id));
            self.shared.insert(id, (self.next_slot(), code));
        }
        let (slot, code) = self.shared[&id].clone();
        Code::Shared(model.exprs.last_command(id).is_none().then_some(slot), code)
    }

    pub(super) fn next_slot(&self) -> usize {
        self.shared.len() + self.reals.len()
    }

    fn node(&mut self, model: &Model, layout: &Layout, id: ExprId) -> Code {
        let exprs = &model.exprs;
        let whole = |id| exprs.as_constant(id).and_then(|value| value.to_i64());
        let mut compile = |id| self.compile(model, layout, id);
        let (op, args) = exprs.view(id);
        let apply: fn(i64, i64) -> i64 = match (op, args) {
            (Op::Var(variable), _) => return Code::Read(layout.field(*variable)),
            (Op::Bool(_) | Op::Number(_), _) => return Code::Constant(whole(id).unwrap_or(0)),
            (Op::Fires(command), _) => {
                return Code::Fires { block: model.block_of(*command).index(), command: command.0 };
            }
            (Op::Not | Op::Eq, _) if let Some((variable, value)) = exprs.as_assignment(id) => {
                return Code::Compare(Comparison::is(layout.field(variable), value.into()));
            }
            (Op::Not, &[inner]) => {
                return match compile(inner) {
                    Code::Compare(comparison) => Code::Compare(comparison.opposite()),
                    inner => Code::Not(Box::new(inner)),
                };
            }
            (Op::And | Op::Or, _) => {
                let mut parts = args.to_vec();
                parts.sort_by_key(|&part| exprs.size(part));
                let parts = parts.into_iter().map(compile).collect();
                return if *op == Op::And { Code::All(parts) } else { Code::Any(parts) };
            }
            (Op::Iff, _) => |a, b| (a == b).into(),
            _ if !exprs.is_plain(id) => return self.exact(model, layout, id, false),
            (Op::Ite, &[condition, a, b]) => return Code::Ite(Box::new([condition, a, b].map(compile))),
            (Op::Le, &[a, b]) if let Some(bound) = whole(b) => {
                let term = compile(a);
                return Comparison::at_most(&term, bound)
                    .map_or_else(|| Code::AtMost(Box::new(term), bound), Code::Compare);
            }
            (Op::Sum(linear), _) => {
                let weights = linear.weights.iter().map(|weight| weight.to_i64().unwrap_or(0));
                return Code::Sum(
                    linear.constant.to_i64().unwrap_or(0),
                    weights.zip(args.iter().copied().map(compile)).collect(),
                );
            }
            (Op::Eq, _) => |a, b| (a == b).into(),
            (Op::Le, _) => |a, b| (a <= b).into(),
            (Op::Mul, _) => |a, b| a * b,
            (Op::Quotient, _) => i64::div_euclid,
            (Op::Mod, _) => i64::rem_euclid,
            (Op::Min, _) => i64::min,
            (Op::Max, _) => i64::max,
            _ => return Code::Binary(|a, _| a.abs(), Box::new([compile(args[0]), Code::Constant(0)])),
        };
        Code::Binary(apply, Box::new([args[0], args[1]].map(compile)))
    }

    pub(super) fn exact(&mut self, model: &Model, layout: &Layout, id: ExprId, as_float: bool) -> Code {
        let atoms = atoms(&model.exprs, id);
        let radix = |&atom: &ExprId| {
            model.exprs.interval(atom).ends().map(|(low, high)| (low, (high - low) as u128 + 1))
        };
        let radices: Option<Vec<_>> = atoms.iter().map(radix).collect();
        let radices = radices.filter(|radices| {
            radices.iter().try_fold(1u128, |size, radix| size.checked_mul(radix.1)).is_some()
        });
        let atoms = atoms.into_iter().map(|atom| (atom, self.compile(model, layout, atom))).collect();
        Code::Exact(Box::new(Exact { id, as_float, atoms, radices }))
    }
}
