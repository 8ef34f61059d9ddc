//! Working out an expression in one state with the parameters left as unknowns. Each comparison and rounding on
//! the way becomes a test on the sign of a polynomial.

use std::rc::Rc;

use trust2smv_ir::{ExprId, Exprs, Map, Num, Op};

use super::algebra::{Algebra, Literal, Opaque, Signs};
use super::polynomial::{Polynomial, Ratio};

/// A larger ratio becomes an unknown of its own before it is multiplied.
const MAX_SIZE: usize = 64;
/// A higher whole power is not multiplied out.
const MAX_EXPONENT: i64 = 256;

#[derive(Clone)]
enum Term {
    Number(Num),
    Moving(Rc<Ratio>),
}

pub struct Decision<'a> {
    exprs: &'a Exprs,
    algebra: &'a mut Algebra,
    /// Answers a test. Where it has a choice it must say no, which ends every search for a floor.
    ask: &'a mut dyn FnMut(&Algebra, Literal) -> bool,
    /// What the answers so far leave of each condition's signs.
    known: Map<usize, Signs>,
    done: Map<ExprId, Term>,
}

impl From<Ratio> for Term {
    fn from(ratio: Ratio) -> Term {
        ratio.as_constant().map_or_else(|| Term::Moving(Rc::new(ratio)), Term::Number)
    }
}

impl From<bool> for Term {
    fn from(truth: bool) -> Term {
        Term::Number(truth.into())
    }
}

impl Term {
    const ZERO: Term = Term::Number(Num::ZERO);
    const ONE: Term = Term::Number(Num::ONE);

    fn ratio(&self) -> Rc<Ratio> {
        match self {
            Term::Number(number) => Rc::new(Polynomial::constant(number.clone()).into()),
            Term::Moving(ratio) => ratio.clone(),
        }
    }

    fn number(&self) -> Option<Num> {
        if let Term::Number(number) = self { Some(number.clone()) } else { None }
    }
}

impl<'a> Decision<'a> {
    /// The value of `id`, given those of its `atoms`, wherever the tests come out as `ask` says. `None` if it still
    /// moves with the parameters there.
    pub fn outcome(
        (exprs, id): (&'a Exprs, ExprId),
        atoms: impl Iterator<Item = (ExprId, i64)>,
        algebra: &'a mut Algebra,
        ask: &'a mut dyn FnMut(&Algebra, Literal) -> bool,
    ) -> Option<Num> {
        let done = atoms.map(|(atom, value)| (atom, Term::Number(Num::int(value)))).collect();
        Decision { exprs, algebra, ask, known: Map::default(), done }.term(id).number()
    }

    fn holds(&mut self, id: ExprId) -> bool {
        self.term(id).number().is_some_and(|value| !value.is_zero())
    }

    fn term(&mut self, id: ExprId) -> Term {
        if let Some(known) = self.done.get(&id) {
            return known.clone();
        }
        let term = match self.exprs.view(id) {
            (Op::Parameter(position), _) => Ratio::from(Polynomial::unknown(*position)).into(),
            (Op::And, args) => args.iter().all(|&arg| self.holds(arg)).into(),
            (Op::Or, args) => args.iter().any(|&arg| self.holds(arg)).into(),
            (Op::Ite, &[condition, a, b]) => {
                let chosen = if self.holds(condition) { a } else { b };
                self.term(chosen)
            }
            (op, args) => {
                let operands: Vec<Term> = args.iter().map(|&arg| self.term(arg)).collect();
                self.apply(op, &operands)
            }
        };
        self.done.insert(id, term.clone());
        term
    }

    /// As [`Op::apply`], which gives 0 where there is no value.
    fn apply(&mut self, op: &Op, operands: &[Term]) -> Term {
        if let Some(numbers) = operands.iter().map(Term::number).collect::<Option<Vec<_>>>() {
            return Term::Number(op.apply(&numbers));
        }
        match (op, operands) {
            (Op::Sum(linear), _) => (linear.weights.iter().zip(operands))
                .fold(Term::Number(linear.constant.clone()), |sum, (weight, term)| {
                    self.plus(&sum, weight, term)
                }),
            (Op::Eq, [a, b]) => self.compares(a, Signs::ZERO, b).into(),
            (Op::Le, [a, b]) => self.compares(a, !Signs::POSITIVE, b).into(),
            (Op::Mul, [a, b]) => self.times(a, b),
            (Op::Div, [a, b]) => self.over(a, b),
            (Op::Min | Op::Max, [a, b]) => {
                if self.compares(a, !Signs::POSITIVE, b) == (*op == Op::Min) { a } else { b }.clone()
            }
            (Op::Abs, [a]) if self.has(a, Signs::NEGATIVE) => self.plus(&Term::ZERO, &Num::int(-1), a),
            (Op::Abs, [a]) => a.clone(),
            (Op::Floor, [a]) => Term::Number(self.floor(a)),
            (Op::Quotient, [a, b]) => {
                let ratio = self.over(a, b);
                Term::Number(self.floor(&ratio))
            }
            (Op::Mod, [a, b]) if !self.has(b, Signs::ZERO) => {
                let ratio = self.over(a, b);
                let times = -&self.floor(&ratio);
                self.plus(a, &times, b)
            }
            (Op::Pow, [base, exponent]) => self.power(base, exponent),
            (Op::NoPower, [base, exponent]) => self.has_no_power(base, exponent).into(),
            (Op::Sqrt | Op::Log, [a]) if self.has(a, Signs::POSITIVE) => self.opaque(Some(op), operands),
            (Op::Exp, _) => self.opaque(Some(op), operands),
            _ => Term::ZERO,
        }
    }

    fn opaque(&mut self, op: Option<&Op>, operands: &[Term]) -> Term {
        let operands = operands.iter().map(|operand| Ratio::clone(&operand.ratio())).collect();
        Ratio::from(self.algebra.unknown(Opaque { op: op.cloned(), operands })).into()
    }

    fn small(&mut self, term: &Term) -> Rc<Ratio> {
        let ratio = term.ratio();
        if ratio.size() <= MAX_SIZE { ratio } else { self.opaque(None, std::slice::from_ref(term)).ratio() }
    }

    fn plus(&mut self, a: &Term, factor: &Num, b: &Term) -> Term {
        match (a, b) {
            (Term::Number(a), Term::Number(b)) => Term::Number(a + &(factor * b)),
            _ => self.small(a).plus(factor, &self.small(b)).into(),
        }
    }

    fn times(&mut self, a: &Term, b: &Term) -> Term {
        self.small(a).times(&self.small(b)).into()
    }

    fn over(&mut self, a: &Term, b: &Term) -> Term {
        if self.has(b, Signs::ZERO) {
            return Term::ZERO;
        }
        let (sign, b) = (Num::int(if self.has(b, Signs::NEGATIVE) { -1 } else { 1 }), b.ratio());
        self.times(a, &Ratio::new(b.denominator.scaled(&sign), b.numerator.scaled(&sign)).into())
    }

    fn power(&mut self, base: &Term, exponent: &Term) -> Term {
        let whole = exponent.number().and_then(|exponent| exponent.to_i64());
        if let Some(whole) = whole.filter(|whole| (-MAX_EXPONENT..=MAX_EXPONENT).contains(whole)) {
            let power = (0..whole.abs()).fold(Term::ONE, |power, _| self.times(&power, base));
            return if whole < 0 { self.over(&Term::ONE, &power) } else { power };
        }
        if self.has(base, Signs::ZERO) {
            return self.has(exponent, Signs::ZERO).into();
        }
        if self.has(base, Signs::POSITIVE) {
            return self.opaque(Some(&Op::Pow), &[base.clone(), exponent.clone()]);
        }
        let Some(whole) = self.as_whole(exponent) else { return Term::ZERO };
        let sign = Op::Pow.apply(&[Num::int(-1), whole.clone()]);
        let magnitude = self.plus(&Term::ZERO, &Num::int(-1), base);
        let power = self.apply(&Op::Pow, &[magnitude, Term::Number(whole)]);
        self.plus(&Term::ZERO, &sign, &power)
    }

    fn has_no_power(&mut self, base: &Term, exponent: &Term) -> bool {
        (self.has(exponent, Signs::NEGATIVE) && self.has(base, Signs::ZERO))
            || (!exponent.number().is_some_and(|exponent| exponent.is_integer())
                && self.has(base, Signs::NEGATIVE)
                && self.as_whole(exponent).is_none())
    }

    fn as_whole(&mut self, term: &Term) -> Option<Num> {
        let whole = self.floor(term);
        self.compares(term, Signs::ZERO, &Term::Number(whole.clone())).then_some(whole)
    }

    /// By doubling and then halving, so that the tests are the same at every point until an answer differs.
    fn floor(&mut self, term: &Term) -> Num {
        if let Term::Number(number) = term {
            return number.floor();
        }
        let (mut low, mut high) = (Num::ZERO, Num::ONE);
        while self.compares(term, !Signs::NEGATIVE, &Term::Number(high.clone())) {
            (low, high) = (high.clone(), &high + &high);
        }
        while !low.is_positive() && self.compares(term, Signs::NEGATIVE, &Term::Number(low.clone())) {
            (low, high) = (&(&low + &low) - &Num::ONE, low);
        }
        while &high - &low > Num::ONE {
            let middle = (&(&low + &high) * &Num::ratio(1, 2)).floor();
            let is_above = self.compares(term, !Signs::NEGATIVE, &Term::Number(middle.clone()));
            *(if is_above { &mut low } else { &mut high }) = middle;
        }
        low
    }

    /// Whether `a - b` has one of `signs`.
    fn compares(&mut self, a: &Term, signs: Signs, b: &Term) -> bool {
        let difference = self.plus(a, &Num::int(-1), b);
        self.has(&difference, signs)
    }

    /// A factor that is an unknown is tested apart: it often is 0 at the end of a range, where the rest is not.
    fn has(&mut self, term: &Term, mut signs: Signs) -> bool {
        let (factors, rest) = match term {
            Term::Number(number) => return Signs::of(number).meets(signs),
            Term::Moving(ratio) => ratio.numerator.clone().factored(),
        };
        if let ([(unknown, 1)], Some(factor)) = (&factors[..], rest.as_constant())
            && !self.is_positive(*unknown)
        {
            return self.test(&Polynomial::unknown(*unknown).scaled(&factor), signs);
        }
        for (unknown, exponent) in factors {
            let factor = Polynomial::unknown(unknown);
            if self.is_positive(unknown) {
                continue;
            }
            if self.test(&factor, Signs::ZERO) {
                return signs.meets(Signs::ZERO);
            }
            if exponent % 2 == 1 && self.test(&factor, Signs::NEGATIVE) {
                signs = signs.negated();
            }
        }
        self.test(&rest, signs)
    }

    fn is_positive(&self, unknown: usize) -> bool {
        self.algebra.opaque(unknown).is_some_and(|it| matches!(it.op, Some(Op::Pow | Op::Exp | Op::Sqrt)))
    }

    fn test(&mut self, polynomial: &Polynomial, signs: Signs) -> bool {
        if let Some(constant) = polynomial.as_constant() {
            return Signs::of(&constant).meets(signs);
        }
        let literal = self.algebra.literal(polynomial, signs);
        let known = self.known.entry(literal.condition).or_insert(!Signs::NONE);
        let truth = known.among(literal.signs).unwrap_or_else(|| (self.ask)(self.algebra, literal));
        *known = *known & literal.with_truth(truth).signs;
        truth
    }
}
