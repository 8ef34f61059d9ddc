//! Compiling truth values and whole numbers.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use trust2smv_ir::passes::atoms;
use trust2smv_ir::{Answer, Budget, ExprId, Map, Model, NoAnswer, Op, platform};

use super::chosen::Chosen;
use super::code::{Code, Exact};
use super::comparison::Comparison;
use super::layout::{Field, Layout};

/// A node larger than this is compiled once, and worked out once in each state.
pub const SHARE_ABOVE: u32 = 40;
/// Nodes between two looks at the budget.
const WORK_PER_CHECK: usize = 1 << 12;

/// Compiles expressions of one model. Code from one compiler may share a [`Scratch`](super::frame::Scratch).
#[derive(Default)]
pub struct Compiler {
    shared: Map<ExprId, (usize, Arc<Code>)>,
    /// The same for floats, with their roundings.
    pub(super) reals: Map<ExprId, (usize, Arc<Code>, u32)>,
    /// The states of each modal node, which must be here before anything that holds it is compiled.
    pub modal: Map<ExprId, Arc<FixedBitSet>>,
    /// The slots of the code that was forgotten.
    retired: usize,
    /// Set within [`Compiler::under`].
    budget: Option<Budget>,
    work: usize,
    /// About what the code takes.
    bytes: u64,
    /// From then on the code is wrong, and `under` hands none out.
    stopped: Option<NoAnswer>,
}

impl Compiler {
    /// Does `work`, whose compiling stops short once the time or the memory is spent.
    pub fn under<T>(&mut self, budget: &Budget, work: impl FnOnce(&mut Compiler) -> T) -> Answer<T> {
        self.budget = Some(budget.clone());
        let result = work(self);
        self.budget = None;
        self.stopped.clone().map_or(Ok(result), Err)
    }

    /// Counts the `nodes` that are looked at, and the `bytes` that are kept.
    pub(super) fn must_stop(&mut self, nodes: usize, bytes: usize) -> bool {
        (self.work, self.bytes) = (self.work + nodes, self.bytes + bytes as u64);
        if let (Some(budget), None, WORK_PER_CHECK..) = (&self.budget, &self.stopped, self.work) {
            let too_large = (self.bytes > budget.memory).then(|| budget.out_of_memory("compiling the model"));
            self.stopped = budget.check().and_then(|()| platform::checkpoint()).err().or(too_large);
            self.work = 0;
        }
        self.stopped.is_some()
    }

    /// `id` must be a truth value or a whole number.
    pub fn compile(&mut self, model: &Model, layout: &Layout, id: ExprId) -> Code {
        if self.must_stop(1, size_of::<Code>()) {
            return Code::Constant(0);
        }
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
        self.shared.len() + self.reals.len() + self.retired
    }

    /// For when there are other states.
    pub fn forget_modal(&mut self, model: &Model) {
        if !self.modal.is_empty() {
            self.modal.clear();
            self.retired += self.shared.extract_if(|&id, _| model.exprs.is_modal(id)).count();
        }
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
                return as_difference(&term)
                    .map(|fields| Comparison::at_most(fields, bound))
                    .map_or_else(|| Code::AtMost(Box::new(term), bound), Code::Compare);
            }
            (Op::Sum(linear), _) => {
                let weights = linear.weights.iter().map(|weight| weight.to_i64().unwrap_or(0));
                let mut terms = weights.zip(args.iter().copied()).collect();
                let tables = Chosen::among(model, &mut terms).into_iter();
                let tables = tables.map(|table| (1, Code::Chosen(Box::new(table))));
                let terms = terms.into_iter().map(|(weight, term)| (weight, compile(term)));
                return Code::Sum(linear.constant.to_i64().unwrap_or(0), terms.chain(tables).collect());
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
        if self.must_stop(model.exprs.size(id) as usize, size_of::<Exact>()) {
            return Code::Constant(0);
        }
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

/// The two sides of `term`, if it is a variable, or one less another.
fn as_difference(term: &Code) -> Option<[Field; 2]> {
    match term {
        Code::Read(field) => Some([*field, Field::ZERO]),
        Code::Sum(0, terms) => match &terms[..] {
            [(1, Code::Read(a)), (-1, Code::Read(b))] | [(-1, Code::Read(b)), (1, Code::Read(a))] => {
                Some([*a, *b])
            }
            _ => None,
        },
        _ => None,
    }
}
