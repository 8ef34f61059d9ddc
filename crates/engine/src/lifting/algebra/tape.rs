//! Terms compiled to a list of operations on forms.

use trust2smv_ir::{Map, Op};

use super::terms::{Term, Terms};
use crate::lifting::numbers::{Ends, Form};

/// A position on a tape.
pub type Slot = u32;

#[derive(Clone)]
enum Step {
    Constant(Form),
    Input(usize),
    Sum(Form, Vec<(Form, Slot)>),
    Apply(Op, Vec<Slot>),
}

#[derive(Clone, Default)]
pub struct Tape {
    /// Each with what its value is known to lie in.
    steps: Vec<(Step, Ends)>,
    slots: Map<Term, Slot>,
}

impl Tape {
    pub fn slot(&mut self, terms: &Terms, term: Term) -> Slot {
        if let Some(&slot) = self.slots.get(&term) {
            return slot;
        }
        let (op, args) = terms.exprs.view(term);
        let args: Vec<Slot> = args.iter().map(|&arg| self.slot(terms, arg)).collect();
        let step = match op {
            Op::Bool(truth) => Step::Constant(Form::of_truth(Some(*truth))),
            Op::Number(value) => Step::Constant(Form::of(value)),
            Op::Parameter(position) => Step::Input(*position),
            Op::Sum(linear) => {
                Step::Sum(Form::of(&linear.constant), linear.weights.iter().map(Form::of).zip(args).collect())
            }
            _ => Step::Apply(op.clone(), args),
        };
        let slot = self.push(step, if terms.natural.contains(&term) { Ends::NATURAL } else { Ends::ALL });
        *self.slots.entry(term).or_insert(slot)
    }

    /// Of a term that is a probability.
    pub fn chance(&mut self, terms: &Terms, term: Term) -> Slot {
        let slot = self.slot(terms, term);
        self.steps[slot as usize].1 = Ends::UNIT;
        slot
    }

    /// For a form that is put in after a run.
    pub fn spare(&mut self) -> Slot {
        self.push(Step::Constant(Form::level(0.0, Ends::ALL)), Ends::ALL)
    }

    fn push(&mut self, step: Step, limits: Ends) -> Slot {
        self.steps.push((step, limits));
        self.steps.len() as Slot - 1
    }

    pub fn reads(&self, input: usize) -> bool {
        self.steps.iter().any(|(step, _)| matches!(step, Step::Input(position) if *position == input))
    }

    /// The slot of each comparison, with those of its sides.
    pub fn comparisons(&self) -> impl Iterator<Item = (usize, [usize; 2])> {
        self.steps.iter().enumerate().filter_map(|(slot, (step, _))| match step {
            Step::Apply(Op::Le | Op::Eq, sides) => Some((slot, [sides[0] as usize, sides[1] as usize])),
            _ => None,
        })
    }

    /// The form of each slot.
    pub fn run(&self, input: impl Fn(usize) -> Form) -> Vec<Form> {
        let (mut forms, mut operands) = (Vec::<Form>::with_capacity(self.steps.len()), Vec::new());
        for (step, limits) in &self.steps {
            let form = match step {
                Step::Constant(form) => *form,
                Step::Input(position) => input(*position),
                Step::Sum(constant, terms) => terms
                    .iter()
                    .fold(*constant, |sum, (weight, slot)| sum.plus(&forms[*slot as usize].times(weight))),
                Step::Apply(op, slots) => {
                    operands.clear();
                    operands.extend(slots.iter().map(|&slot| forms[slot as usize]));
                    Form::apply(op, &operands)
                }
            };
            forms.push(if *limits == Ends::ALL { form } else { form.inside(*limits) });
        }
        forms
    }
}
