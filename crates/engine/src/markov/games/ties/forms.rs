//! The value of a node as a formula in the values of the states after it. Equal formulas get one number.

use fixedbitset::FixedBitSet;
use trust2smv_ir::{Num, OrderedSet};

use super::contest::Contest;
use crate::markov::games::game::Task;
use crate::markov::scalar::Scalar;

/// What stands for the value of a state.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Name {
    Known(Num),
    /// Shared by states that are not told apart yet.
    Class(u32),
    /// Shared by states that are proven to have one value.
    Label(u32),
}

/// A form is a weighted sum of the first four, or the best of some options.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Term {
    One,
    Class(u32),
    Label(u32),
    /// A form with options.
    Choice(u32),
    /// With a weight of 1 if the greatest is best.
    Option(u32),
}

type Form = Vec<(Term, Num)>;

/// One step of a game.
#[derive(Clone, Copy)]
pub struct Step<'a> {
    pub contest: &'a Contest,
    pub rows: &'a FixedBitSet,
    /// Of the states after it.
    pub names: &'a [Name],
}

#[derive(Default)]
pub struct Forms {
    known: OrderedSet<Form>,
    spare: Vec<Form>,
    /// The terms that are kept.
    pub size: usize,
    /// In the units of an `Effort`, for the caller to take.
    pub work: u64,
}

impl Step<'_> {
    fn options(&self, node: usize) -> impl Iterator<Item = usize> + Clone {
        self.contest.game.arena.matrix.rows(node).filter(|&row| self.rows.contains(row))
    }

    fn sole_option(&self, node: usize) -> Option<usize> {
        let mut options = self.options(node);
        options.next().filter(|_| options.next().is_none())
    }
}

fn scaled(weight: &Num, share: &Num) -> Num {
    if *share == Num::ONE { weight.clone() } else { weight * share }
}

impl Forms {
    pub fn of_node(&mut self, step: Step, node: usize) -> u32 {
        if let Some(row) = step.sole_option(node) {
            return self.of_row(step, row);
        }
        let (mut form, aim) = (self.spare.pop().unwrap_or_default(), step.contest.maximising.contains(node));
        form.extend(step.options(node).map(|row| (Term::Option(self.of_row(step, row)), Num::from(aim))));
        form.sort_unstable_by_key(|entry| entry.0);
        form.dedup();
        match form[..] {
            [(Term::Option(only), _)] => only,
            _ => self.number(form),
        }
    }

    /// The number that a form is, if it is one.
    pub fn constant(&self, form: u32) -> Option<Num> {
        match &self.known[form as usize][..] {
            [] => Some(Num::ZERO),
            [(Term::One, value)] => Some(value.clone()),
            _ => None,
        }
    }

    fn of_row(&mut self, step: Step, row: usize) -> u32 {
        let mut form = self.spare.pop().unwrap_or_default();
        self.add_row(step, row, &Num::ONE, &mut form);
        self.work += form.iter().map(|(_, weight)| 4 * weight.cost()).sum::<u64>() + 16;
        form.sort_unstable_by_key(|entry| entry.0);
        form.dedup_by(|later, first| {
            let is_same = later.0 == first.0;
            if is_same {
                first.1 = &first.1 + &later.1;
            }
            is_same
        });
        form.retain(|(_, weight)| !weight.is_zero());
        self.number(form)
    }

    /// A decision that is no real choice leaves no trace, so that a game can be matched with a chain.
    fn add_row(&mut self, step: Step, row: usize, share: &Num, form: &mut Form) {
        let game = &step.contest.game;
        if let Task::Earned(gains, _) = &game.task {
            form.push((Term::One, scaled(&gains.amounts[row], share)));
        }
        for (to, weight) in game.arena.matrix.entries(row) {
            let weight = scaled(weight, share);
            match step.names.get(to) {
                Some(Name::Known(value)) => form.push((Term::One, value * &weight)),
                Some(&Name::Class(class)) => form.push((Term::Class(class), weight)),
                Some(&Name::Label(label)) => form.push((Term::Label(label), weight)),
                None => self.add_decision(step, to, weight, form),
            }
        }
    }

    fn add_decision(&mut self, step: Step, node: usize, share: Num, form: &mut Form) {
        if let Some(row) = step.sole_option(node) {
            return self.add_row(step, row, &share, form);
        }
        let number = self.of_node(step, node);
        match &self.known[number as usize][..] {
            [(Term::Option(_), _), ..] => form.push((Term::Choice(number), share)),
            terms => form.extend(terms.iter().map(|(term, weight)| (*term, weight * &share))),
        }
    }

    fn number(&mut self, mut form: Form) -> u32 {
        let number = self.known.get_index_of(&form).unwrap_or_else(|| {
            self.size += form.len() + 2;
            self.known.insert_full(form.clone()).0
        });
        form.clear();
        self.spare.push(form);
        number as u32
    }
}
