//! Tabulating an expression over its integer subexpressions, into a reduced decision diagram.

use crate::{Evaluator, ExprId, Exprs, Limit, Map, Num, Op, platform};

/// The largest parts of `id` that need no fractions: plain or modal subexpressions, other than constants.
/// Their values decide its value.
pub fn atoms(exprs: &Exprs, id: ExprId) -> Vec<ExprId> {
    let is_atom = |id| match exprs.view(id) {
        (Op::Sum(_), [_]) => false,
        (op, args) => {
            exprs.is_plain(id) || matches!(op, Op::Modal(_)) || args.is_empty() || exprs.compares_measures(id)
        }
    };
    let mut atoms = exprs.outermost(&[id], is_atom);
    atoms.retain(|&atom| exprs.as_constant(atom).is_none());
    atoms
}

/// The same function as `id`, as choices on its [`atoms`] that end in constants. `None` past
/// [`Limit::Table`], or if the call must stop.
pub(super) fn tabulate(exprs: &mut Exprs, id: ExprId) -> Option<ExprId> {
    let node_limit = exprs.count() + Limit::Table.get() / 2;
    Table { exprs, entries: 0, node_limit, done: Map::default() }.expand(id)
}

struct Table<'a> {
    exprs: &'a mut Exprs,
    entries: usize,
    node_limit: usize,
    done: Map<ExprId, ExprId>,
}

impl Table<'_> {
    /// Fixes one atom after another. Simplification and hash-consing merge equal remainders, and interval
    /// analysis cuts off those that are already decided.
    fn expand(&mut self, id: ExprId) -> Option<ExprId> {
        let settled = self.exprs.is_boolean(id) && self.exprs.is_plain(id);
        if settled || self.exprs.as_constant(id).is_some() {
            return Some(id);
        }
        if let Some(&table) = self.done.get(&id) {
            return Some(table);
        }
        let atoms = atoms(self.exprs, id);
        let exprs = &*self.exprs;
        // Modal atoms come first, since no solver takes them inside arithmetic.
        let cost = |&atom: &ExprId| {
            (!exprs.is_modal(atom), exprs.interval(atom).ends().map_or(i64::MAX, |(low, high)| high - low))
        };
        let atom = atoms.iter().copied().min_by_key(cost)?;
        let (low, high) = self.exprs.interval(atom).ends()?;
        self.entries += usize::try_from(high - low).ok()? + 1;
        if self.entries > Limit::Table.get() || self.exprs.count() > self.node_limit {
            return None;
        }
        let mut rows: Vec<(i64, ExprId)> = Vec::new();
        for value in low..=high {
            platform::checkpoint_now_and_then().ok()?;
            let remainder = self.fix(id, atom, value, atoms.len() == 1);
            let entry = self.expand(remainder)?;
            match rows.last_mut() {
                Some(row) if row.1 == entry => row.0 = value,
                _ => rows.push((value, entry)),
            }
        }
        let table = self.choose(atom, &rows);
        self.done.insert(id, table);
        Some(table)
    }

    fn fix(&mut self, id: ExprId, atom: ExprId, value: i64, only_atom: bool) -> ExprId {
        let constant = |exprs: &mut Exprs, like: ExprId, value: Num| {
            if exprs.is_boolean(like) { ExprId::of_bool(!value.is_zero()) } else { exprs.number(value) }
        };
        if only_atom {
            // Evaluating leaves no intermediate nodes behind.
            let result = Evaluator::new(self.exprs, |id, _| (id == atom).then(|| Num::int(value))).value(id);
            return constant(self.exprs, id, result);
        }
        let value = constant(self.exprs, atom, Num::int(value));
        self.exprs.substitute(id, atom, value)
    }

    /// Each row holds the last value of `atom` that it covers. Halving keeps the result shallow.
    fn choose(&mut self, atom: ExprId, rows: &[(i64, ExprId)]) -> ExprId {
        if let [(_, only)] = rows {
            return *only;
        }
        let (below, above) = rows.split_at(if rows.len() > 32 { rows.len() / 2 } else { 1 });
        let is_below = if self.exprs.is_boolean(atom) {
            self.exprs.not(atom)
        } else {
            let last = self.exprs.int(below[below.len() - 1].0);
            self.exprs.le(atom, last)
        };
        let (below, above) = (self.choose(atom, below), self.choose(atom, above));
        self.exprs.ite(is_below, below, above)
    }
}
