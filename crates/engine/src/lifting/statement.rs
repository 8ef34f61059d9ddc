//! What some expressions say in one state, as functions of the parameters and of the measures there.

use trust2smv_ir::{Num, Op};

use super::algebra::{FIRST_MEASURE, Slot, Tape, Term, Terms};
use super::doubt::Doubt;
use super::numbers::{Axes, Form};

/// One expression in one state, over a box.
#[derive(Clone)]
pub struct Reading {
    pub form: Form,
    /// If it is one number throughout.
    pub exact: Option<Num>,
    pub doubt: Doubt,
}

pub struct Statement {
    pub tape: Tape,
    /// Each with whether it is a truth value.
    roots: Vec<(Slot, bool, Option<Num>)>,
    /// The numbers that are asked or compared.
    subjects: Vec<(Term, Slot)>,
}

/// The size of the measures, by which an error counts as small.
fn scale(measures: &[Form]) -> f64 {
    measures.iter().map(|form| form.jet.value.abs()).fold(0.0, f64::max)
}

impl Statement {
    /// `tuple` lists the expressions.
    pub fn new(terms: &Terms, tuple: Term) -> Statement {
        let (exprs, mut tape) = (&terms.exprs, Tape::default());
        let root = |&root: &Term| (tape.slot(terms, root), exprs.is_boolean(root), exprs.as_constant(root));
        let roots = exprs.args(tuple).iter().map(root).collect();
        let numbers = exprs.outermost(exprs.args(tuple), |term| !exprs.is_boolean(term));
        let moving = numbers.into_iter().filter(|&term| !matches!(exprs.op(term), Op::Number(_)));
        let subjects = moving.map(|term| (term, tape.slot(terms, term))).collect();
        Statement { tape, roots, subjects }
    }

    fn run(&self, axes: &Axes, measures: &[Form]) -> Vec<Form> {
        self.tape.run(|input| {
            input.checked_sub(FIRST_MEASURE).map_or_else(|| axes.parameter(input), |at| measures[at])
        })
    }

    pub fn read(&self, axes: &Axes, measures: &[Form], readings: &mut Vec<Reading>) {
        let (forms, scale) = (self.run(axes, measures), scale(measures));
        let open = self.tape.comparisons().filter(|&(slot, _)| forms[slot].truth().is_none());
        let doubts = open
            .map(|(_, [a, b])| Doubt::of(&forms[a].minus(&forms[b]), forms[a].jet.value.abs().max(scale)));
        let of_truths = doubts.fold(Doubt::default(), Doubt::plus);
        readings.extend(self.roots.iter().map(|(slot, is_truth, constant)| {
            let form = forms[*slot as usize];
            let doubt = match is_truth {
                true if form.truth().is_some() => Doubt::default(),
                true => of_truths,
                false => Doubt::of(&form, form.jet.value.abs().max(scale)),
            };
            let exact =
                constant.clone().or_else(|| form.range.is_point().then(|| Num::from_f64(form.range.low))?);
            Reading { form, exact, doubt }
        }));
    }

    /// The numbers that leave something open, and whose slopes are below `flatness`, relative to their size. They may
    /// be constant.
    pub fn flat_subjects(&self, axes: &Axes, measures: &[Form], flatness: f64) -> Vec<Term> {
        let (forms, scale) = (self.run(axes, measures), scale(measures));
        let matters = |slot: Slot| {
            let is_compared = |(comparison, sides): (usize, [usize; 2])| {
                sides.contains(&(slot as usize)) && forms[comparison].truth().is_none()
            };
            let is_open = |root: &(Slot, bool, _)| !root.1 || forms[root.0 as usize].truth().is_none();
            self.roots.iter().any(|root| root.0 == slot)
                || (self.roots.iter().any(is_open) && self.tape.comparisons().any(is_compared))
        };
        let is_flat = |Form { jet, range, .. }: Form| {
            !range.is_point() && jet.spread() <= flatness * jet.value.abs().max(scale)
        };
        let flat = self.subjects.iter().filter(|&&(_, slot)| is_flat(forms[slot as usize]) && matters(slot));
        flat.map(|subject| subject.0).collect()
    }
}
