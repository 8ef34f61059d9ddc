//! Expressions that read no state. A chain has far fewer different chances than steps, so each is made once.

use trust2smv_ir::{ExprId, Exprs, Map, Num, Op, Set};

use super::fractions::Fractions;
use crate::lifting::numbers::AXES;

/// A node of [`Terms::exprs`].
pub type Term = ExprId;

/// After the parameters, [`Op::Parameter`] stands for the time between two jumps of a uniformised chain,
pub const TICK: usize = AXES;
/// and then for each measure of a formula.
pub const FIRST_MEASURE: usize = TICK + 1;

/// Past this work on fractions, terms are left as they come.
const SIMPLIFYING_WORK: u64 = 1 << 19;

#[derive(Default)]
pub struct Terms {
    pub exprs: Exprs,
    pub fractions: Fractions,
    /// Those that are known never to be below 0.
    pub natural: Set<Term>,
    products: Map<(Term, Term), Term>,
    quotients: Map<(Term, Term), Term>,
    sums: Map<Vec<Term>, Term>,
    names: Map<Term, Term>,
    by_fingerprint: Map<Num, Vec<Term>>,
}

impl Terms {
    pub fn input(&mut self, position: usize) -> Term {
        self.exprs.make(&Op::Parameter(position), &[])
    }

    pub fn times(&mut self, a: Term, b: Term) -> Term {
        if a == Term::ONE || b == Term::ONE {
            return if a == Term::ONE { b } else { a };
        }
        if let Some(&product) = self.products.get(&(a, b)) {
            return product;
        }
        let product = match self.exprs.view(a) {
            (Op::Div, &[top, bottom]) if bottom == b => top,
            _ => self.exprs.mul(a, b),
        };
        let product = self.simplified(product);
        *self.products.entry((a, b)).or_insert(product)
    }

    /// `total` must be above 0.
    pub fn over(&mut self, part: Term, total: Term) -> Term {
        if part == total || total == Term::ONE {
            return if part == total { Term::ONE } else { part };
        }
        if let Some(&quotient) = self.quotients.get(&(part, total)) {
            return quotient;
        }
        self.natural.insert(total);
        let quotient = self.exprs.div(part, total);
        let quotient = self.simplified(quotient);
        *self.quotients.entry((part, total)).or_insert(quotient)
    }

    pub fn sum(&mut self, terms: &[Term]) -> Term {
        if let &[only] = terms {
            return only;
        }
        if let Some(&sum) = self.sums.get(terms) {
            return sum;
        }
        let sum = self.exprs.sum(terms.iter().copied());
        let sum = self.simplified(sum);
        *self.sums.entry(terms.to_vec()).or_insert(sum)
    }

    /// One minus `term`.
    pub fn rest(&mut self, term: Term) -> Term {
        self.exprs.sub(Term::ONE, term)
    }

    /// Bounds cannot see that `p * q + p * (1 - q)` is `p`.
    fn simplified(&mut self, term: Term) -> Term {
        if !self.exprs.is_open(term) || self.fractions.work > SIMPLIFYING_WORK {
            return term;
        }
        let fraction = self.fractions.of(&self.exprs, term);
        let linear = fraction.and_then(|fraction| self.fractions.as_linear(&fraction));
        linear.map_or(term, |linear| self.exprs.linear(Num::ZERO, linear))
    }

    /// A term that is the same function. Equal functions mostly get the same one.
    pub fn name(&mut self, term: Term) -> Term {
        if !self.exprs.is_open(term) {
            return term;
        }
        if let Some(&name) = self.names.get(&term) {
            return name;
        }
        let name = self.first_alike(term).unwrap_or(term);
        *self.names.entry(term).or_insert(name)
    }

    fn first_alike(&mut self, term: Term) -> Option<Term> {
        let Terms { exprs, fractions, by_fingerprint, .. } = self;
        let own = fractions.of(exprs, term)?;
        if let Some(value) = own.as_constant() {
            return Some(exprs.number(value));
        }
        let alike = by_fingerprint.entry(fractions.fingerprint(&own)).or_default();
        let is_same = |&other: &Term| {
            let difference = fractions.of(exprs, other).and_then(|other| fractions.minus(&own, &other));
            difference.is_some_and(|difference| difference.is_zero())
        };
        let found = alike.iter().copied().find(is_same);
        alike.extend(found.is_none().then_some(term));
        found
    }
}
