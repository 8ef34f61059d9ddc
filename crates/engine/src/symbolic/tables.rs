//! Fractions and large numbers as diagrams that end in their exact values. Only the values that occur are worked
//! out, so a wide range costs nothing where few of its values are reached.

use trust2smv_ir::{Answer, Curve, ExprId, Extreme, Limit, Num, Op, VarId};

use super::core::Core;
use super::diagram::{Bdd, End, Level};

/// The most values of one variable in a table.
pub const MOST_VALUES: u64 = 1 << 10;

/// Of a variable with no more values than this, it does not pay to ask which occur.
const FEW_VALUES: u64 = 16;

/// The nodes that the tables of one comparison may make, before integers are tried in their place.
const TABLE_NODES: u64 = 1 << 18;

impl Core {
    /// What `work` gives, unless its tables are too large.
    fn with_tables<T>(&mut self, work: impl FnOnce(&mut Core) -> Answer<Option<T>>) -> Answer<Option<T>> {
        if self.shuns_tables {
            return Ok(None);
        }
        let nodes = TABLE_NODES.min(self.manager.capacity() as u64 / 4).min(Limit::Table.get() as u64);
        let mut result = None;
        let ends = self.manages(nodes, |core| work(core).map(|found| result = found))?;
        // A model has many expressions of one kind, and each would waste as much.
        self.shuns_tables |= !ends;
        Ok(result.filter(|_| ends))
    }

    /// Where a comparison holds.
    pub(super) fn truth_by_table(&mut self, comparison: ExprId) -> Answer<Option<Bdd>> {
        let (op, &[a, b]) = self.model.exprs.view(comparison) else { return Ok(None) };
        let op = op.clone();
        self.with_tables(|core| {
            let (Some(a), Some(b)) = (core.table(a)?, core.table(b)?) else { return Ok(None) };
            Ok(Some(core.test(&a, &b, |a, b| !op.apply(&[a, b]).is_zero())))
        })
    }

    /// That the next value of `variable` is `value`, or the nearest in its range.
    pub(super) fn update_by_table(&mut self, variable: VarId, value: ExprId) -> Answer<Option<Bdd>> {
        let (low, high) = self.model.variable(variable).domain.bounds();
        let (low, high) = (Num::int(low.into()), Num::int(high.into()));
        let offset =
            |value: Num| (&value.clamp(low.clone(), high.clone()) - &low).floor().to_i64().unwrap_or(0);
        self.with_tables(|core| {
            let Some(table) = core.table(value)? else { return Ok(None) };
            let bit = |(position, level): (usize, &Level)| {
                let is_set = core.test(&table, &table, |value, _| offset(value) >> position & 1 == 1);
                is_set.iff(&core.manager.variable(level + 1))
            };
            Ok(Some(core.manager.all(core.levels.of_variable(variable).iter().enumerate().map(bit))))
        })
    }

    pub(super) fn extremes_by_table(&mut self, extreme: Extreme) -> Answer<Option<Curve>> {
        let states = &self.truth(extreme.filter)? & &self.reachable;
        let key = extreme.key.unwrap_or(ExprId::ZERO);
        let tables = self.with_tables(|core| Ok(core.table(extreme.value)?.zip(core.table(key)?)))?;
        let Some((values, keys)) = tables else { return Ok(None) };
        let mut curve = Curve::new();
        for key in self.values(&keys, &states) {
            self.check()?;
            let found = self.values(&values, &(&states & &self.test(&keys, &keys, |other, _| other == key)));
            let best = if extreme.highest { found.last() } else { found.first() };
            curve.extend(best.map(|best| (key, best.clone().into())));
        }
        Ok(Some(curve))
    }

    /// The values that `table` has in `states`, in rising order.
    fn values(&self, table: &Bdd, states: &Bdd) -> Vec<Num> {
        let leaves = self.manager.leaves(&(table & states));
        let mut values: Vec<Num> = leaves.into_iter().map(|leaf| self.number(leaf)).collect();
        values.sort();
        values
    }

    fn number(&self, leaf: u32) -> Num {
        self.numbers.borrow()[leaf as usize].clone()
    }

    fn leaf_of(&self, number: Num) -> u32 {
        self.numbers.borrow_mut().insert_full(number).0 as u32
    }

    fn constant(&self, number: Num) -> Bdd {
        self.manager.leaf(self.leaf_of(number))
    }

    fn test(&self, a: &Bdd, b: &Bdd, holds: impl Fn(Num, Num) -> bool) -> Bdd {
        self.manager.combine(a, b, |a, b| End::Truth(holds(self.number(a), self.number(b))))
    }

    fn apply(&self, a: &Bdd, b: &Bdd, function: impl Fn(Num, Num) -> Num) -> Bdd {
        self.manager.combine(a, b, |a, b| End::Leaf(self.leaf_of(function(self.number(a), self.number(b)))))
    }

    /// `None` if it reads a variable of too many values.
    fn table(&mut self, id: ExprId) -> Answer<Option<Bdd>> {
        if let Some(known) = self.known.tables.get(&id) {
            return Ok(known.clone());
        }
        self.check()?;
        let (op, args) = self.model.exprs.view(id);
        let table = match (op.clone(), &args.to_vec()[..]) {
            _ if self.model.exprs.is_boolean(id) => {
                Some(self.truth(id)?.ite(&self.constant(Num::ONE), &self.constant(Num::ZERO)))
            }
            (Op::Number(number), _) => Some(self.constant(number)),
            (Op::Var(variable), _) => self.table_of_variable(variable),
            (Op::Ite, &[condition, a, b]) => {
                let (condition, branches) = (self.truth(condition)?, self.table(a)?.zip(self.table(b)?));
                branches.map(|(a, b)| condition.ite(&a, &b))
            }
            (Op::Modal(_) | Op::Parameter(_), _) => None,
            (op, args) => {
                let operands = args.iter().map(|&arg| self.table(arg)).collect::<Answer<Option<Vec<_>>>>()?;
                operands.and_then(|operands| self.table_of(&op, &operands))
            }
        };
        self.manager.sound()?;
        Ok(self.known.tables.entry(id).or_insert(table).clone())
    }

    fn table_of(&self, op: &Op, operands: &[Bdd]) -> Option<Bdd> {
        match (op, operands) {
            (Op::Sum(linear), _) => {
                // From the bottom up, so that each term passes the total once.
                let mut terms: Vec<_> = linear.weights.iter().zip(operands).collect();
                terms.sort_by_key(|(_, term)| term.top());
                Some(terms.into_iter().rfold(
                    self.constant(linear.constant.clone()),
                    |total, (weight, term)| {
                        self.apply(&total, term, |total, term| &total + &(weight * &term))
                    },
                ))
            }
            (_, [a]) => Some(self.apply(a, a, |a, _| op.apply(&[a]))),
            (_, [a, b]) => Some(self.apply(a, b, |a, b| op.apply(&[a, b]))),
            _ => None,
        }
    }

    /// It is right for the values that the variable has in the states that matter.
    fn table_of_variable(&self, variable: VarId) -> Option<Bdd> {
        let (domain, bits) = (&self.model.variable(variable).domain, self.levels.of_variable(variable));
        let states = self.known.care.as_ref().or(self.is_explored.then_some(&self.reachable));
        let mut occurring = self.in_domain(variable, 0);
        if let Some(states) = states.filter(|states| domain.size() > FEW_VALUES && !states.is_empty()) {
            occurring =
                states.exists(&self.manager.set(self.levels.state().filter(|level| !bits.contains(level))));
        }
        if occurring.count(bits.len()) > MOST_VALUES.into() {
            return None;
        }
        Some(self.where_it_matters(self.table_of_bits(&occurring, bits, domain.bounds().0.into())))
    }

    /// `base` plus the number in `bits`, wherever that is `occurring`.
    fn table_of_bits(&self, occurring: &Bdd, bits: &[Level], base: i64) -> Bdd {
        let Some((&level, lower)) = bits.split_last().filter(|_| !occurring.is_empty()) else {
            return self.constant(Num::int(base));
        };
        let bit = self.manager.variable(level);
        let (low, high) = (occurring.constrain(&!&bit), occurring.constrain(&bit));
        let of_low = || self.table_of_bits(&low, lower, base);
        let of_high = || self.table_of_bits(&high, lower, base + (1 << lower.len()));
        match (low.is_empty(), high.is_empty()) {
            (_, true) => of_low(),
            (true, _) => of_high(),
            _ => bit.ite(&of_high(), &of_low()),
        }
    }
}
