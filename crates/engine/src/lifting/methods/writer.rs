//! Putting the rows of a play into a system.

use trust2smv_ir::Set;

use super::system::{Entry, Row, System};
use crate::lifting::algebra::{Slot, TICK, Tape, Term, Terms};
use crate::lifting::numbers::{Axes, Form};
use crate::lifting::play::Play;

/// The rates of a `ctmc`, by which each box gets a tick of its own.
#[derive(Default)]
pub struct Pace {
    tape: Tape,
    rates: Set<Slot>,
}

impl Pace {
    /// A rate of jumps above that of every state, throughout the box.
    pub fn fastest(&self, axes: &Axes) -> f64 {
        let forms: Vec<Form> = self.tape.run(|axis| axes.parameter(axis));
        1.02 * self.rates.iter().map(|&rate| forms[rate as usize].range.high).fold(1e-100, f64::max)
    }
}

/// It holds one row at a time, to be changed before it is written.
pub struct Writer<'a> {
    pub play: &'a Play,
    pub terms: &'a mut Terms,
    pub tape: Tape,
    pub pace: Pace,
    pub gain: Term,
    pub entries: Vec<(usize, Term)>,
    parts: Vec<Term>,
}

impl<'a> Writer<'a> {
    pub fn new(play: &'a Play, terms: &'a mut Terms) -> Self {
        let (tape, pace, entries, parts) = Default::default();
        Writer { play, terms, tape, pace, gain: Term::ZERO, entries, parts }
    }

    pub fn take(&mut self, row: usize) {
        self.gain = self.play.gains[row];
        self.entries.clear();
        self.entries.extend(self.play.course.entries(row));
    }

    pub fn total(&mut self, counts: impl Fn(usize) -> bool) -> Term {
        self.parts.clear();
        self.parts.extend(self.entries.iter().filter(|entry| counts(entry.0)).map(|entry| entry.1));
        if self.parts.len() == self.entries.len() { Term::ONE } else { self.terms.sum(&self.parts) }
    }

    /// Makes a row of `state` one tick long, where a unit of time is stretched to `time`.
    pub fn uniformise(&mut self, state: usize, time: Term) {
        let Some(&rate) = self.play.course.rates.get(state) else { return };
        let (tick, stretched) = (self.terms.input(TICK), self.terms.times(rate, time));
        self.pace.rates.insert(self.pace.tape.slot(self.terms, stretched));
        let length = self.terms.times(time, tick);
        self.entries.retain(|entry| entry.0 != state);
        for term in self.entries.iter_mut().map(|entry| &mut entry.1).chain([&mut self.gain]) {
            let in_time = self.terms.times(*term, rate);
            *term = self.terms.times(in_time, length);
        }
        self.parts.clear();
        self.parts.extend(self.entries.iter().map(|entry| entry.1));
        let leaving = self.terms.sum(&self.parts);
        self.entries.push((state, self.terms.rest(leaving)));
    }

    /// Lets each entry to a state lead to `end` instead, unless it has the chance `factor`.
    pub fn discount(&mut self, factor: Term, end: usize) {
        let states = self.play.course.states;
        let (stepping, rest) = (self.total(|to| to < states), self.terms.rest(factor));
        for (_, chance) in self.entries.iter_mut().filter(|entry| entry.0 < states) {
            *chance = self.terms.times(*chance, factor);
        }
        self.entries.extend((stepping != Term::ZERO).then(|| (end, self.terms.times(stepping, rest))));
    }

    /// Takes the row again and again until it leaves `node`. Returns whether it ever does.
    pub fn leave(&mut self, node: usize) -> bool {
        if self.entries.iter().all(|entry| entry.0 == node) {
            return false;
        }
        let leaving = self.total(|to| to != node);
        self.entries.retain(|entry| entry.0 != node);
        for term in self.entries.iter_mut().map(|entry| &mut entry.1).chain([&mut self.gain]) {
            *term = self.terms.over(*term, leaving);
        }
        true
    }

    pub fn lead(&mut self, place: impl Fn(usize) -> usize) {
        self.entries.iter_mut().for_each(|entry| entry.0 = place(entry.0));
    }

    pub fn write(&mut self, system: &mut System, source: usize) {
        let Writer { terms, tape, entries, parts, .. } = self;
        let row = Row { gain: tape.slot(terms, self.gain), source: Some(source as u32) };
        entries.sort_unstable();
        let merged = entries.chunk_by(|a, b| a.0 == b.0).map(|same| {
            parts.clear();
            parts.extend(same.iter().map(|entry| entry.1));
            let chance = if same.len() == entries.len() { Term::ONE } else { terms.sum(parts) };
            Entry { target: same[0].0 as u32, chance: tape.chance(terms, chance) }
        });
        system.push_row(row, merged);
    }

    /// Writes a row that gains what is in a slot, and leads to `end`.
    pub fn write_last(&mut self, system: &mut System, gain: Slot, end: usize) {
        let chance = self.tape.chance(self.terms, Term::ONE);
        system.push_row(Row { gain, source: None }, [Entry { target: end as u32, chance }]);
    }
}
