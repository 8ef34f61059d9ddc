//! The ways to share members out among outcomes, and the chance of each.

use trust2smv_ir::{ExprId, Exprs, Map, Num};

/// A solver reads a longer fraction as a float.
const MOST_BITS_IN_TEXT: u64 = 62;

/// Each list of so many `parts` that add up to `total`.
pub fn shares(total: usize, parts: usize) -> Vec<Vec<usize>> {
    let with_last = |last| {
        let mut lists = shares(total - last, parts - 1);
        lists.iter_mut().for_each(|list| list.push(last));
        lists
    };
    match parts {
        0 => Vec::from_iter((total == 0).then(Vec::new)),
        1 => vec![vec![total]],
        _ => (0..=total).flat_map(with_last).collect(),
    }
}

/// About how many [`shares`] there are.
pub fn count_shares(total: usize, parts: usize) -> f64 {
    (1..parts).map(|part| (total + part) as f64 / part as f64).product()
}

#[derive(Default)]
pub struct Multinomials {
    /// Whether the chances are for a solver's text. Long fractions are then rounded, and powers left to it.
    is_for_text: bool,
    binomials: Map<usize, Vec<Num>>,
    powers: Map<(ExprId, usize), ExprId>,
}

impl Multinomials {
    pub fn for_text() -> Multinomials {
        Multinomials { is_for_text: true, ..Multinomials::default() }
    }

    /// The chance that so many members draw each outcome, where one draws them with `chances`.
    pub fn chance(&mut self, exprs: &mut Exprs, counts: &[usize], chances: &[ExprId]) -> ExprId {
        let (mut drawn, mut factor, mut product) = (0, Num::ONE, ExprId::ONE);
        for (&count, &chance) in counts.iter().zip(chances) {
            drawn += count;
            factor = &factor * self.binomial(drawn, count);
            let power = self.power(exprs, chance, count);
            match exprs.as_number(power) {
                Some(power) => factor = &factor * power,
                None => product = exprs.mul(product, power),
            }
        }
        let chance = exprs.scale(factor, product);
        self.shortened(exprs, chance)
    }

    pub fn times(&self, exprs: &mut Exprs, a: ExprId, b: ExprId) -> ExprId {
        let product = exprs.mul(a, b);
        self.shortened(exprs, product)
    }

    fn shortened(&self, exprs: &mut Exprs, id: ExprId) -> ExprId {
        let long = exprs.as_number(id).filter(|number| self.is_for_text && number.bits() > MOST_BITS_IN_TEXT);
        let rounded = long.and_then(|number| Num::from_f64(number.to_f64().max(f64::MIN_POSITIVE)));
        rounded.map_or(id, |rounded| exprs.number(rounded))
    }

    fn binomial(&mut self, total: usize, chosen: usize) -> &Num {
        let next = |last: &mut Num, chosen: usize| {
            let next = &*last * &Num::ratio((total - chosen) as i64, chosen as i64 + 1);
            Some(std::mem::replace(last, next))
        };
        &self.binomials.entry(total).or_insert_with(|| (0..=total).scan(Num::ONE, next).collect())[chosen]
    }

    /// The engine works out products in floats, but [`trust2smv_ir::Op::Pow`] in fractions.
    fn power(&mut self, exprs: &mut Exprs, base: ExprId, exponent: usize) -> ExprId {
        if let Some(&known) = self.powers.get(&(base, exponent)) {
            return known;
        }
        let power = if exponent < 2 || (self.is_for_text && exprs.as_number(base).is_none()) {
            let exponent = exprs.int(exponent as i64);
            exprs.pow(base, exponent)
        } else {
            let [a, b] = [exponent / 2, exponent.div_ceil(2)].map(|half| self.power(exprs, base, half));
            self.times(exprs, a, b)
        };
        *self.powers.entry((base, exponent)).or_insert(power)
    }
}
