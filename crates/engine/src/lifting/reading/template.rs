//! An expression that reads parameters and the state, as a term for each state.

use trust2smv_ir::{Answer, Checker, Evaluator, ExprId, Exprs, Map, Num, Op};

use crate::compiled::{Code, Frame};
use crate::explicit::Explicit;
use crate::lifting::algebra::{Term, Terms};

pub struct Template {
    root: ExprId,
    /// The truth values and whole numbers by which it reads the state.
    atoms: Vec<(ExprId, Code)>,
    /// By the values of those.
    known: Map<Vec<i64>, Term>,
    key: Vec<i64>,
}

impl Template {
    /// `root` must be smooth. It may be for one `sole` state.
    pub fn new(engine: &mut Explicit, root: ExprId, sole: Option<usize>) -> Answer<Template> {
        let exprs = &engine.model().exprs;
        let is_atom = |id| {
            let is_whole = exprs.is_boolean(id) || exprs.is_plain(id) || exprs.args(id).is_empty();
            is_whole && !exprs.is_open(id) && *exprs.op(id) != Op::Tuple
        };
        let mut atoms = exprs.outermost(&[root], is_atom);
        atoms.retain(|&atom| exprs.as_constant(atom).is_none());
        let atoms =
            atoms.into_iter().map(|atom| Ok((atom, engine.code_for(atom, sole)?))).collect::<Answer<_>>()?;
        Ok(Template { root, atoms, known: Map::default(), key: Vec::new() })
    }

    /// `make` is given the way to make a term that is not known yet.
    pub fn term_by(
        &mut self,
        (exprs, frame): (&Exprs, &mut Frame),
        make: impl FnOnce(&dyn Fn(&mut Terms) -> Term) -> Term,
    ) -> Term {
        self.key.clear();
        self.key.extend(self.atoms.iter().map(|(_, code)| code.value(frame)));
        if let Some(&term) = self.known.get(&self.key) {
            return term;
        }
        let term = make(&|terms| self.copy(exprs, self.root, terms, &mut Map::default()));
        *self.known.entry(self.key.clone()).or_insert(term)
    }

    pub fn term(&mut self, state: (&Exprs, &mut Frame), terms: &mut Terms) -> Term {
        self.term_by(state, |make| make(terms))
    }

    fn value(&self, exprs: &Exprs, id: ExprId) -> Num {
        let known =
            |id, _: &Op| self.atoms.iter().position(|atom| atom.0 == id).map(|at| Num::int(self.key[at]));
        Evaluator::new(exprs, known).value(id)
    }

    fn copy(&self, exprs: &Exprs, id: ExprId, terms: &mut Terms, done: &mut Map<ExprId, Term>) -> Term {
        if let Some(&term) = done.get(&id) {
            return term;
        }
        let term = match exprs.view(id) {
            (op, _) if !exprs.is_open(id) && *op != Op::Tuple => match self.value(exprs, id) {
                truth if exprs.is_boolean(id) => Term::of_bool(!truth.is_zero()),
                number => terms.exprs.number(number),
            },
            (Op::Ite, &[condition, then, otherwise]) if !exprs.is_open(condition) => self.copy(
                exprs,
                if self.value(exprs, condition).is_zero() { otherwise } else { then },
                terms,
                done,
            ),
            (op, args) => {
                let args: Vec<Term> = args.iter().map(|&arg| self.copy(exprs, arg, terms, done)).collect();
                terms.exprs.make(op, &args)
            }
        };
        *done.entry(id).or_insert(term)
    }
}
