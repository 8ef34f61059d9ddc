//! Expressions and formulas, as one hash-consed graph.
//!
//! Every operator is total and free of effects, so the constructors may reorder and simplify at will.

mod arithmetic;
mod compare;
mod evaluate;
mod interval;
mod logic;
mod op;
mod range;
mod temporal;
#[cfg(test)]
pub(crate) mod tests;
mod walk;

pub use evaluate::Evaluator;
pub use interval::Interval;
pub use op::{Linear, Measure, Measured, Modal, Op, Quantifier, Trust, TrustKind};

use crate::{CommandId, ExprId, Num, OrderedSet, VarId};

/// The greatest magnitude of a plain integer. NuSMV wraps silently at 32 bits.
const PLAIN_LIMIT: i64 = 1 << 30;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Node {
    op: Op,
    args: Box<[ExprId]>,
}

/// What is known of a node, worked out once when it is made.
#[derive(Clone, Debug)]
struct Facts {
    interval: Interval,
    size: u32,
    last_command: Option<CommandId>,
    boolean: bool,
    modal: bool,
    measured: bool,
    open: bool,
    plain: bool,
}

/// A graph of expressions in which equal terms are one node.
#[derive(Clone, Debug)]
pub struct Exprs {
    nodes: OrderedSet<Node>,
    facts: Vec<Facts>,
}

impl Default for Exprs {
    fn default() -> Exprs {
        Exprs::new()
    }
}

impl Exprs {
    pub fn new() -> Exprs {
        let mut exprs = Exprs { nodes: OrderedSet::default(), facts: Vec::new() };
        // In the order of the constants of `ExprId`.
        for op in [Op::Bool(false), Op::Bool(true), Op::Number(Num::ZERO), Op::Number(Num::ONE)] {
            exprs.intern(op, &[]);
        }
        exprs
    }

    /// The number of nodes.
    pub fn count(&self) -> usize {
        self.facts.len()
    }

    pub fn op(&self, id: ExprId) -> &Op {
        &self.nodes[id.index()].op
    }

    pub fn args(&self, id: ExprId) -> &[ExprId] {
        &self.nodes[id.index()].args
    }

    pub fn view(&self, id: ExprId) -> (&Op, &[ExprId]) {
        let node = &self.nodes[id.index()];
        (&node.op, &node.args)
    }

    /// Bounds on the value. Truth values count as 0 and 1.
    pub fn interval(&self, id: ExprId) -> &Interval {
        &self.facts[id.index()].interval
    }

    /// The nodes that the expression would have as a tree, saturating.
    pub fn size(&self, id: ExprId) -> u32 {
        self.facts[id.index()].size
    }

    pub fn is_boolean(&self, id: ExprId) -> bool {
        self.facts[id.index()].boolean
    }

    /// Whether it holds a [`Modal`] operator, so that one state does not decide it.
    pub fn is_modal(&self, id: ExprId) -> bool {
        self.facts[id.index()].modal
    }

    /// Whether it is a measure, or arithmetic on one.
    pub fn is_measured(&self, id: ExprId) -> bool {
        self.facts[id.index()].measured
    }

    /// Whether it is a comparison of measured numbers.
    pub fn compares_measures(&self, id: ExprId) -> bool {
        self.is_boolean(id) && self.args(id).iter().any(|&arg| self.is_measured(arg))
    }

    /// Whether it holds an [`Op::Parameter`].
    pub fn is_open(&self, id: ExprId) -> bool {
        self.facts[id.index()].open
    }

    /// Whether it is made of logic and of arithmetic on small integers only, which any solver can read.
    pub fn is_plain(&self, id: ExprId) -> bool {
        self.facts[id.index()].plain
    }

    /// The last command whose firing it asks about.
    pub fn last_command(&self, id: ExprId) -> Option<CommandId> {
        self.facts[id.index()].last_command
    }

    pub fn as_number(&self, id: ExprId) -> Option<&Num> {
        match self.op(id) {
            Op::Number(value) => Some(value),
            _ => None,
        }
    }

    pub fn as_bool(&self, id: ExprId) -> Option<bool> {
        (id <= ExprId::TRUE).then_some(id == ExprId::TRUE)
    }

    /// The value of a number, or of a truth value as 0 or 1.
    pub fn as_constant(&self, id: ExprId) -> Option<Num> {
        self.as_bool(id).map(Num::from).or_else(|| self.as_number(id).cloned())
    }

    pub fn number(&mut self, value: Num) -> ExprId {
        self.intern(Op::Number(value), &[])
    }

    pub fn int(&mut self, value: i64) -> ExprId {
        self.number(Num::int(value))
    }

    pub fn fires(&mut self, command: CommandId) -> ExprId {
        self.intern(Op::Fires(command), &[])
    }

    pub(crate) fn variable(&mut self, id: VarId, (low, high): (i32, i32), boolean: bool) -> ExprId {
        let (index, new) = self.nodes.insert_full(Node { op: Op::Var(id), args: Box::new([]) });
        if new {
            self.facts.push(Facts {
                interval: Interval::integers(low.into(), high.into()),
                size: 1,
                last_command: None,
                boolean,
                modal: false,
                measured: false,
                open: false,
                plain: i64::from(low) >= -PLAIN_LIMIT && i64::from(high) <= PLAIN_LIMIT,
            });
        }
        ExprId::new(index)
    }

    /// Applies any operator but [`Op::Var`], simplifying as its own constructor does.
    pub fn make(&mut self, op: &Op, args: &[ExprId]) -> ExprId {
        match (op, args) {
            (Op::Not, &[a]) => self.not(a),
            (Op::And, _) => self.and(args.iter().copied()),
            (Op::Or, _) => self.or(args.iter().copied()),
            (Op::Iff, &[a, b]) => self.iff(a, b),
            (Op::Ite, &[condition, a, b]) => self.ite(condition, a, b),
            (Op::Eq, &[a, b]) => self.eq(a, b),
            (Op::Le, &[a, b]) => self.le(a, b),
            (Op::Sum(linear), _) => {
                self.linear(linear.constant.clone(), linear.weights.iter().cloned().zip(args.iter().copied()))
            }
            (Op::Mul, &[a, b]) => self.mul(a, b),
            (Op::Div, &[a, b]) => self.div(a, b),
            (Op::Quotient, &[a, b]) => {
                let ratio = self.div(a, b);
                self.floor(ratio)
            }
            (Op::Pow, &[a, b]) => self.pow(a, b),
            (Op::Min, &[a, b]) => self.min(a, b),
            (Op::Max, &[a, b]) => self.max(a, b),
            (Op::Abs, &[a]) => self.abs(a),
            (Op::Floor, &[a]) => self.floor(a),
            (Op::Modal(modal), _) => self.modal(modal.clone(), args),
            (Op::Bool(_) | Op::Number(_) | Op::Fires(_) | Op::Parameter(_) | Op::Tuple, _) => {
                self.intern(op.clone(), args)
            }
            _ => self.fold(op.clone(), args),
        }
    }

    /// Makes an arithmetic node, or its value if the operands or their intervals decide it.
    fn fold(&mut self, op: Op, args: &[ExprId]) -> ExprId {
        let constants: Option<Vec<Num>> = args.iter().map(|&arg| self.as_number(arg).cloned()).collect();
        let known = match constants {
            Some(values) => Some(op.apply(&values)),
            None => Interval::of(&op, args, |arg| self.interval(arg)).point().cloned(),
        };
        match known {
            Some(value) if op.is_boolean() => ExprId::of_bool(!value.is_zero()),
            Some(value) => self.number(value),
            None => self.intern(op, args),
        }
    }

    fn intern(&mut self, op: Op, args: &[ExprId]) -> ExprId {
        let (index, new) = self.nodes.insert_full(Node { op, args: args.into() });
        if new {
            let facts = self.facts_of(&self.nodes[index].op, args);
            self.facts.push(facts);
        }
        ExprId::new(index)
    }

    fn facts_of(&self, op: &Op, args: &[ExprId]) -> Facts {
        let operands = || args.iter().map(|arg| &self.facts[arg.index()]);
        let interval = Interval::of(op, args, |arg| self.interval(arg));
        let plain = operands().all(|facts| facts.plain)
            && interval.integer
            && interval.magnitude().is_some_and(|magnitude| magnitude <= Num::int(PLAIN_LIMIT))
            && self.has_plain_steps(op, args);
        Facts {
            size: operands().fold(1u32, |size, facts| size.saturating_add(facts.size)),
            last_command: match op {
                Op::Fires(command) => Some(*command),
                _ => operands().filter_map(|facts| facts.last_command).max(),
            },
            boolean: op.is_boolean(),
            modal: matches!(op, Op::Modal(_)) || operands().any(|facts| facts.modal),
            measured: match op {
                Op::Modal(modal) => modal.is_numeric(),
                _ => !op.is_boolean() && *op != Op::Tuple && operands().any(|facts| facts.measured),
            },
            open: matches!(op, Op::Parameter(_)) || operands().any(|facts| facts.open),
            plain,
            interval,
        }
    }

    /// Whether computing `op` on plain operands needs no fraction and no large partial result.
    fn has_plain_steps(&self, op: &Op, args: &[ExprId]) -> bool {
        match op {
            Op::Sum(linear) => {
                let total = linear.weights.iter().zip(args).try_fold(
                    linear.constant.abs(),
                    |total, (weight, &arg)| {
                        Some(&total + &(&weight.abs() * &self.interval(arg).magnitude()?))
                    },
                );
                total.is_some_and(|total| total <= Num::int(PLAIN_LIMIT))
            }
            Op::Quotient | Op::Mod => self.interval(args[1]).is_positive(),
            Op::Div | Op::Pow | Op::NoPower | Op::Floor | Op::Sqrt | Op::Exp | Op::Log | Op::Modal(_) => {
                false
            }
            _ => true,
        }
    }
}
