//! Exact arithmetic for solvers that have only small integers.
//!
//! Fractions reach a solver only through comparisons, rounding and extremes. Each is decided here: by
//! clearing denominators where the numbers stay small, else by a table.

use super::tabulate::tabulate;
use crate::{Answer, Control, ExprId, Exprs, Limit, Map, Model, NoAnswer, Num, Op, VarId, platform};

/// These are multiplied out, since the table for a sum of squares grows by a factor with each term.
const SMALL_POWERS: [i64; 2] = [2, 3];

/// Rewrites expressions so that all arithmetic in them is [plain](Exprs::is_plain), and no modal operator
/// stands inside it.
#[derive(Default)]
pub struct Integers {
    done: Map<ExprId, ExprId>,
    fractions: Map<ExprId, Option<(ExprId, ExprId)>>,
}

/// A number as an integer that rises with it.
pub struct Ranked {
    pub rank: ExprId,
    /// The number that each rank stands for; `None` if they are the same.
    values: Option<Vec<Num>>,
}

impl Ranked {
    pub fn value(&self, rank: i64) -> Num {
        self.values.as_ref().map_or(Num::int(rank), |values| values[rank as usize].clone())
    }
}

impl Integers {
    /// The same truth value or tuple, or for a whole number the same number.
    pub fn convert(&mut self, model: &mut Model, id: ExprId) -> Answer<ExprId> {
        if model.exprs.is_plain(id) {
            return Ok(id);
        }
        if let Some(&done) = self.done.get(&id) {
            return Ok(done);
        }
        let (op, args) = model.exprs.view(id);
        let (op, mut args) = (op.clone(), args.to_vec());
        let result = match op {
            Op::Not | Op::And | Op::Or | Op::Iff | Op::Modal(_) => {
                for arg in &mut args {
                    *arg = self.convert(model, *arg)?;
                }
                model.exprs.with_args(id, &args)
            }
            // Tuples are only ever compared for equality, which ranks preserve.
            Op::Tuple => {
                for arg in &mut args {
                    let is_boolean = model.exprs.is_boolean(*arg);
                    *arg = if is_boolean { self.convert(model, *arg)? } else { self.rank(model, *arg)?.rank };
                }
                model.exprs.tuple(&args)
            }
            _ => match self.cleared(model, id, &op, &args) {
                Some(cleared) => cleared,
                None => self.table(model, id)?,
            },
        };
        if let Some(quote) = model.quotes.get(&id).cloned() {
            model.quotes.entry(result).or_insert(quote);
        }
        self.done.insert(id, result);
        Ok(result)
    }

    /// The value to write to `variable`. Where that is out of range, a fault or the guard rules the step out.
    pub fn convert_update(&mut self, model: &mut Model, variable: VarId, value: ExprId) -> Answer<ExprId> {
        if model.exprs.is_boolean(value) || model.exprs.is_plain(value) {
            return self.convert(model, value);
        }
        let (low, high) = model.variable(variable).domain.bounds();
        let (low, high) = (model.exprs.int(low.into()), model.exprs.int(high.into()));
        let raised = model.exprs.max(value, low);
        let clamped = model.exprs.min(raised, high);
        let whole = model.exprs.floor(clamped);
        let converted = self.convert(model, whole)?;
        if model.exprs.is_plain(converted) { Ok(converted) } else { Err(too_large(model, value)) }
    }

    pub fn rank(&mut self, model: &mut Model, id: ExprId) -> Answer<Ranked> {
        if model.exprs.is_plain(id) {
            return Ok(Ranked { rank: id, values: None });
        }
        let table = self.table(model, id)?;
        let exprs = &mut model.exprs;
        let leaves = exprs.outermost(&[table], |id| *exprs.op(id) != Op::Ite);
        let mut values: Vec<Num> = leaves.iter().filter_map(|&leaf| exprs.as_number(leaf).cloned()).collect();
        values.sort();
        let rank = exprs.replace(table, &mut Map::default(), &mut |exprs, id| match exprs.op(id) {
            Op::Ite => None,
            Op::Number(value) => Some(exprs.int(values.partition_point(|lower| lower < value) as i64)),
            _ => Some(id),
        });
        Ok(Ranked { rank, values: Some(values) })
    }

    fn table(&mut self, model: &mut Model, id: ExprId) -> Answer<ExprId> {
        let table = tabulate(&mut model.exprs, id);
        let table =
            table.ok_or_else(|| platform::checkpoint().err().unwrap_or_else(|| too_large(model, id)))?;
        // Modal atoms are left whole by the table, and may hold fractions of their own.
        let mut converted = Map::default();
        for leaf in model.exprs.modal_leaves(&[table]) {
            converted.insert(leaf, self.convert(model, leaf)?);
        }
        Ok(model.exprs.replace(table, &mut converted, &mut |exprs, id| (!exprs.is_modal(id)).then_some(id)))
    }

    /// A comparison or a whole number with its denominators multiplied out, if that is plain.
    fn cleared(&mut self, model: &mut Model, id: ExprId, op: &Op, args: &[ExprId]) -> Option<ExprId> {
        if model.exprs.is_modal(id) {
            return None;
        }
        let result = match (op, args) {
            (Op::Eq | Op::Le, &[a, b]) => {
                let (a, b, _) = self.over_one_denominator(model, a, b)?;
                model.exprs.make(op, &[a, b])
            }
            (Op::NoPower, _) => return None,
            _ => {
                let (numerator, denominator) = self.fraction(model, id)?;
                model.exprs.make(&Op::Quotient, &[numerator, denominator])
            }
        };
        model.exprs.is_plain(result).then_some(result)
    }

    fn over_one_denominator(
        &mut self,
        model: &mut Model,
        a: ExprId,
        b: ExprId,
    ) -> Option<(ExprId, ExprId, ExprId)> {
        let (a, b) = (self.fraction(model, a)?, self.fraction(model, b)?);
        Some(align(&mut model.exprs, a, b))
    }

    /// A plain numerator and a plain, positive denominator.
    fn fraction(&mut self, model: &mut Model, id: ExprId) -> Option<(ExprId, ExprId)> {
        if model.exprs.is_plain(id) {
            return Some((id, ExprId::ONE));
        }
        if let Some(&known) = self.fractions.get(&id) {
            return known;
        }
        let fraction = self.any_fraction(model, id).filter(|&(numerator, denominator)| {
            let exprs = &model.exprs;
            exprs.is_plain(numerator)
                && exprs.is_plain(denominator)
                && exprs.interval(denominator).is_positive()
        });
        self.fractions.insert(id, fraction);
        fraction
    }

    fn any_fraction(&mut self, model: &mut Model, id: ExprId) -> Option<(ExprId, ExprId)> {
        let (op, args) = model.exprs.view(id);
        let (op, args) = (op.clone(), args.to_vec());
        Some(match (&op, &args[..]) {
            (Op::Number(value), _) => split(&mut model.exprs, value),
            (Op::Sum(linear), _) => {
                let mut sum = split(&mut model.exprs, &linear.constant);
                for (weight, &arg) in linear.weights.iter().zip(&args) {
                    let (term, weight) = (self.fraction(model, arg)?, split(&mut model.exprs, weight));
                    let term = (model.exprs.mul(term.0, weight.0), model.exprs.mul(term.1, weight.1));
                    let (a, b, denominator) = align(&mut model.exprs, sum, term);
                    sum = (model.exprs.sum([a, b]), denominator);
                    model.exprs.is_plain(denominator).then_some(())?;
                }
                sum
            }
            (Op::Mul | Op::Div, &[a, b]) => {
                let (a, b) = (self.fraction(model, a)?, self.fraction(model, b)?);
                let b = if op == Op::Div { (b.1, b.0) } else { b };
                model.exprs.interval(b.1).is_positive().then_some(())?;
                (model.exprs.mul(a.0, b.0), model.exprs.mul(a.1, b.1))
            }
            (Op::Pow, &[base, exponent]) => {
                let exponent =
                    model.exprs.as_number(exponent)?.to_i64().filter(|n| SMALL_POWERS.contains(n))?;
                let (base, exprs) = (self.fraction(model, base)?, &mut model.exprs);
                (1..exponent).fold(base, |power, _| (exprs.mul(power.0, base.0), exprs.mul(power.1, base.1)))
            }
            (Op::Min | Op::Max, &[a, b]) => {
                let (a, b, denominator) = self.over_one_denominator(model, a, b)?;
                (model.exprs.make(&op, &[a, b]), denominator)
            }
            (Op::Ite, &[condition, a, b]) => {
                let (a, b) = (self.fraction(model, a)?, self.fraction(model, b)?);
                let condition = self.convert(model, condition).ok()?;
                let exprs = &mut model.exprs;
                if exprs.as_number(a.1).and(exprs.as_number(b.1)).is_none() {
                    return Some((exprs.ite(condition, a.0, b.0), exprs.ite(condition, a.1, b.1)));
                }
                let (a, b, denominator) = align(exprs, a, b);
                (exprs.ite(condition, a, b), denominator)
            }
            (Op::Abs, &[a]) => {
                let (numerator, denominator) = self.fraction(model, a)?;
                (model.exprs.abs(numerator), denominator)
            }
            (Op::Floor, &[a]) => {
                let (numerator, denominator) = self.fraction(model, a)?;
                (model.exprs.make(&Op::Quotient, &[numerator, denominator]), ExprId::ONE)
            }
            (Op::Quotient, &[a, b]) => {
                let (a, b, _) = self.over_one_denominator(model, a, b)?;
                (model.exprs.make(&op, &[a, b]), ExprId::ONE)
            }
            _ => return None,
        })
    }
}

fn split(exprs: &mut Exprs, value: &Num) -> (ExprId, ExprId) {
    let denominator = value.denominator();
    (exprs.number(value * &denominator), exprs.number(denominator))
}

/// The two numerators over a common denominator, and that denominator.
fn align(exprs: &mut Exprs, a: (ExprId, ExprId), b: (ExprId, ExprId)) -> (ExprId, ExprId, ExprId) {
    let (for_a, for_b) = match (exprs.as_number(a.1), exprs.as_number(b.1)) {
        _ if a.1 == b.1 => (ExprId::ONE, ExprId::ONE),
        (Some(x), Some(y)) => {
            let shared = x.gcd(y);
            let shared = exprs.number(shared);
            (exprs.div(b.1, shared), exprs.div(a.1, shared))
        }
        _ => (b.1, a.1),
    };
    (exprs.mul(a.0, for_a), exprs.mul(b.0, for_b), exprs.mul(a.1, for_a))
}

fn too_large(model: &Model, id: ExprId) -> NoAnswer {
    let quoted = model.exprs.outermost(&[id], |id| model.quotes.contains_key(&id));
    let variables = model.exprs.support([id]);
    let names: Vec<_> =
        variables.iter().take(6).map(|&variable| model.variable(variable).name.as_str()).collect();
    let over = format!("{}{}", names.join(", "), if variables.len() > names.len() { ", ..." } else { "" });
    let what = quoted.first().map_or("an expression".to_owned(), |id| format!("`{}`", model.quotes[id]));
    let (most, cure) = (Limit::Table.get(), Limit::Table.cure());
    NoAnswer::Limit(format!(
        "{what}, over {over}, needs a table of more than {most} entries to be exact on integers; lower the bounds, use {}, or {cure}",
        Control::Engine("explicit")
    ))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::expr::tests::{condition, model, number, states};

    #[test]
    fn converted_conditions_are_plain_and_mean_the_same() {
        for seed in 0..3000 {
            let mut model = model();
            let sample = condition(&mut model, &mut fastrand::Rng::with_seed(seed), 3);
            let converted = Integers::default().convert(&mut model, sample.id).unwrap();
            assert!(model.exprs.is_plain(converted), "seed {seed}");
            for (state, value) in states().iter().zip(&sample.values) {
                assert_eq!(
                    &model.exprs.in_state(state).value(converted),
                    value,
                    "seed {seed}, state {state:?}"
                );
            }
        }
    }

    #[test]
    fn small_powers_need_no_table() {
        for (seed, exponent) in (0..300).zip(SMALL_POWERS.into_iter().cycle()) {
            let (mut model, mut integers) = (model(), Integers::default());
            let base = number(&mut model, &mut fastrand::Rng::with_seed(seed), 1).id;
            let exponent = model.exprs.int(exponent);
            let power = model.exprs.pow(base, exponent);
            if integers.fraction(&mut model, base).is_none() {
                continue;
            }
            let (numerator, denominator) = integers.fraction(&mut model, power).unwrap();
            let quotient = model.exprs.div(numerator, denominator);
            for state in states() {
                let mut evaluator = model.exprs.in_state(&state);
                assert_eq!(evaluator.value(quotient), evaluator.value(power), "seed {seed}, state {state:?}");
            }
        }
    }

    #[test]
    fn ranks_stand_for_the_exact_values() {
        for seed in 0..2000 {
            let mut model = model();
            let sample = number(&mut model, &mut fastrand::Rng::with_seed(seed), 3);
            let ranked = Integers::default().rank(&mut model, sample.id).unwrap();
            assert!(model.exprs.is_plain(ranked.rank), "seed {seed}");
            for (state, value) in states().iter().zip(&sample.values) {
                let rank = model.exprs.in_state(state).value(ranked.rank).to_i64().unwrap();
                assert_eq!(&ranked.value(rank), value, "seed {seed}, state {state:?}");
            }
        }
    }
}
