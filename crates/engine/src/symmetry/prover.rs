//! Proving that an expression and an image are equal, where they are not one node.
//!
//! That happens where the source ranges over agents in their order: a chain of choices, a product, a maximum.

use std::mem::discriminant;

use itertools::Itertools;
use trust2smv_ir::{Domain, ExprId, Exprs, Map, Model, Num, Op, OrderedMap, VarId};

use super::extremes::regrouped;
use super::swap::Swap;

/// A variable with more values than this is split only by the comparisons that read it, unless they are names.
const MOST_CASES: u64 = 16;

/// Operands, each with its weight in a sum.
type Terms = Vec<(Num, ExprId)>;

/// It may fail to find a proof, and never finds a wrong one.
pub struct Prover<'a> {
    pub model: &'a mut Model,
    /// What it moves is likeliest to make the difference.
    pub swap: &'a Swap,
    /// The nodes that it may still look at.
    pub fuel: usize,
}

impl Prover<'_> {
    /// Whether `a` and `b` are equal wherever `given` holds.
    pub fn same(&mut self, given: ExprId, a: ExprId, b: ExprId) -> bool {
        a == b
            || given == ExprId::FALSE
            || self.spend(8) && (self.by_parts(given, a, b) || self.by_cases(given, a, b))
    }

    fn spend(&mut self, nodes: usize) -> bool {
        self.fuel = self.fuel.saturating_sub(nodes);
        self.fuel > 0
    }

    fn by_parts(&mut self, given: ExprId, a: ExprId, b: ExprId) -> bool {
        let exprs = &mut self.model.exprs;
        if let Some((a, b)) = regrouped(exprs, a).zip(regrouped(exprs, b)) {
            return self.same(given, a, b);
        }
        let ((op, left), (other, right)) = (exprs.view(a), exprs.view(b));
        if discriminant(op) != discriminant(other) || left.is_empty() {
            return false;
        }
        let pairs = left.iter().copied().zip(right.iter().copied()).collect_vec();
        match (op, other) {
            (Op::Sum(first), Op::Sum(second)) if first.constant != second.constant => false,
            (Op::And | Op::Or | Op::Sum(_) | Op::Mul | Op::Min | Op::Max, _) => {
                let op = op.clone();
                self.in_any_order(given, &op, [a, b])
            }
            _ if op != other || left.len() != right.len() => false,
            // Its operands are judged in other states.
            (Op::Modal(_), _) => pairs.into_iter().all(|(a, b)| self.same(ExprId::TRUE, a, b)),
            (Op::Ite, _) => {
                let condition = pairs[0].0;
                let cases = [given, exprs.and([given, condition]), exprs.and_not(given, condition)];
                cases.into_iter().zip(pairs).all(|(given, (a, b))| self.same(given, a, b))
            }
            _ => pairs.into_iter().all(|(a, b)| self.same(given, a, b)),
        }
    }

    /// Sets aside the operands that both have, and pairs the others by the variables that they read.
    fn in_any_order(&mut self, given: ExprId, op: &Op, sides: [ExprId; 2]) -> bool {
        let mut balance: OrderedMap<(Num, ExprId), i64> = OrderedMap::default();
        for (side, sign) in sides.into_iter().zip([1, -1]) {
            let Some(terms) = self.operands(op, side) else { return false };
            terms.into_iter().for_each(|term| *balance.entry(term).or_default() += sign);
        }
        let (mut groups, mut common) = (OrderedMap::<Vec<VarId>, [Terms; 2]>::default(), Vec::new());
        for (term, surplus) in balance {
            let support = self.support(term.1);
            match surplus {
                0 => common.push((term.1, support)),
                _ => groups.entry(support).or_default()[usize::from(surplus < 0)]
                    .extend(std::iter::repeat_n(term, surplus.unsigned_abs() as usize)),
            }
        }
        let (mut pairs, odd): (Vec<_>, Vec<_>) =
            groups.into_values().partition(|pair| pair.iter().all(|terms| !terms.is_empty()));
        let rest = [0, 1].map(|side| odd.iter().flat_map(|pair| pair[side].clone()).collect_vec());
        pairs.extend((!odd.is_empty()).then_some(rest));
        pairs.into_iter().all(|[left, right]| {
            let exprs = &mut self.model.exprs;
            let joined = match (&left[..], &right[..]) {
                ([(weight, a)], [(other, b)]) if weight == other => Some(*a).zip(Some(*b)),
                _ => join(exprs, op, left).zip(join(exprs, op, right)),
            };
            let Some((a, b)) = joined.filter(|&(a, b)| [a, b] != sides) else { return false };
            let read = exprs.support([a, b]);
            let near = common.iter().filter(|(_, support)| support.iter().any(|each| read.contains(each)));
            let undecided = near.map(|&(part, _)| match op {
                Op::And => part,
                Op::Or => exprs.not(part),
                _ => ExprId::TRUE,
            });
            let given = undecided.chain([given]).collect_vec();
            let given = exprs.and(given);
            self.same(given, a, b)
        })
    }

    /// Those of `id`, and of the nodes under it with the same operator.
    fn operands(&mut self, op: &Op, id: ExprId) -> Option<Terms> {
        if let (Op::Sum(linear), terms) = self.model.exprs.view(id) {
            return Some(linear.weights.iter().cloned().zip(terms.iter().copied()).collect());
        }
        let (mut open, mut operands) = (vec![id], Terms::new());
        while let Some(id) = open.pop() {
            match self.model.exprs.view(id) {
                (inner, args) if inner == op => open.extend(args),
                _ => operands.push((Num::ONE, id)),
            }
            self.spend(1).then_some(())?;
        }
        Some(operands)
    }

    fn support(&mut self, id: ExprId) -> Vec<VarId> {
        let support = self.model.exprs.support([id]).into_iter().sorted_unstable().collect_vec();
        self.spend(support.len());
        support
    }

    fn by_cases(&mut self, given: ExprId, a: ExprId, b: ExprId) -> bool {
        let Some(atom) = self.atom([a, b]) else { return false };
        let values: Vec<ExprId> = match self.model.exprs.op(atom) {
            &Op::Var(variable) => {
                let values = self.model.variable(variable).domain.values();
                values.map(|value| self.model.constant(variable, value)).collect()
            }
            _ => vec![ExprId::TRUE, ExprId::FALSE],
        };
        let rivals = match self.model.exprs.op(atom) {
            &Op::Fires(command) => self.model.blocks[self.model.block_of(command).index()].commands.clone(),
            _ => 0..0,
        };
        values.into_iter().all(|value| {
            let mut done = Map::default();
            let mut fix = |exprs: &mut Exprs, id| match exprs.op(id) {
                _ if id == atom => Some(value),
                Op::Fires(rival) if value == ExprId::TRUE && rivals.contains(&rival.index()) => {
                    Some(ExprId::FALSE)
                }
                Op::Modal(_) => Some(id),
                _ => None,
            };
            let [given, a, b] = [given, a, b].map(|id| self.model.exprs.replace(id, &mut done, &mut fix));
            self.spend(done.len()) && self.same(given, a, b)
        })
    }

    /// What to split on: a variable of few values, or a truth value that no connective makes.
    fn atom(&mut self, roots: [ExprId; 2]) -> Option<ExprId> {
        let (model, swap, mut atoms) = (&*self.model, self.swap, Vec::new());
        let is_moved = |id| match model.exprs.op(id) {
            &Op::Fires(command) => swap.command(command) != command,
            _ => model.exprs.support([id]).into_iter().any(|variable| swap.moves(variable)),
        };
        model.exprs.visit(roots, |id| {
            let (op, args) = model.exprs.view(id);
            let rank = match op {
                &Op::Var(variable) if !swap.moved_values(variable).is_empty() => Some(0),
                Op::Var(_) if model.exprs.is_boolean(id) => Some(1),
                Op::Fires(_) => Some(1),
                Op::Eq | Op::Le | Op::NoPower | Op::Modal(_) if model.exprs.is_boolean(id) => Some(2),
                _ => None,
            };
            // A test of one variable is split by its values, so that opposite tests cancel.
            let tested = args.first().filter(|_| matches!(op, Op::Eq | Op::Le)).filter(|&&arg| {
                let Op::Var(variable) = model.exprs.op(arg) else { return false };
                let domain = &model.variable(*variable).domain;
                matches!(domain, Domain::Names(_)) || domain.size() <= MOST_CASES
            });
            atoms.extend(tested.map(|&variable| (1, variable)).or(rank.map(|rank| (rank, id))));
            !matches!(op, Op::Modal(_))
        });
        let best = atoms.iter().min_by_key(|&&(rank, id)| (!is_moved(id), rank, model.exprs.size(id)));
        let best = best.map(|&(_, atom)| atom);
        best.filter(|_| self.spend(4 * atoms.len()))
    }
}

/// `None` for the least or the greatest of nothing.
fn join(exprs: &mut Exprs, op: &Op, terms: Terms) -> Option<ExprId> {
    let operands = terms.iter().map(|term| term.1);
    match op {
        Op::And | Op::Or => Some(exprs.make(op, &operands.collect_vec())),
        Op::Sum(_) => Some(exprs.linear(Num::ZERO, terms)),
        _ => operands.reduce(|a, b| exprs.make(op, &[a, b])),
    }
}
