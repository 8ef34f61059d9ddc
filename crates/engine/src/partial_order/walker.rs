//! Standing in one state of an abstraction: what holds there, what still can, and where a step leads.

use trust2smv_ir::{Answer, Exprs};

use super::abstraction::Abstraction;
use super::circuit::{Circuit, GOAL, Node};
use super::literal::Literal;
use super::meter::Meter;
use super::spread::Spread;
use crate::compiled::{Frame, Scratch};

/// What a state costs beside the pass over its circuit.
const VISIT: usize = 100;
/// What it costs to evaluate one node of an expression.
const EVALUATING: usize = 2;

pub struct Walker<'a> {
    exprs: &'a Exprs,
    pub circuit: &'a Circuit,
    pub meter: &'a mut Meter,
    scratch: &'a mut Scratch,
    /// The real state that searches start from.
    pub start: &'a [u64],
    pub spread: Spread<'a>,
    /// The literals that the state was entered with.
    pub given: Vec<Node>,
    /// The steps whose guards hold.
    pub enabled: Vec<Node>,
    /// The spread had reached so many nodes when it needed a step.
    present: u32,
}

impl<'a> Walker<'a> {
    pub fn new(
        (exprs, circuit): (&'a Exprs, &'a Circuit),
        start: &'a [u64],
        meter: &'a mut Meter,
        scratch: &'a mut Scratch,
    ) -> Walker<'a> {
        let (spread, given, enabled) = (Spread::new(circuit), Vec::new(), Vec::new());
        Walker { exprs, circuit, meter, scratch, start, spread, given, enabled, present: 0 }
    }

    pub fn is_true_in(&mut self, literal: &Literal, state: &[u64]) -> bool {
        literal.holds(&mut Frame::new(self.exprs, state, 0, &mut [], self.scratch))
    }

    pub fn first_state(&mut self, view: &Abstraction) -> Vec<u64> {
        let (circuit, mut state) = (self.circuit, self.start.to_vec());
        state.resize(view.width(), 0);
        for (position, &node) in view.loose.iter().enumerate() {
            if circuit.kind(node).literal().is_some_and(|literal| self.is_true_in(literal, self.start)) {
                view.set(&mut state, position);
            }
        }
        state
    }

    /// Goes to `state`, and adds to it all that follows without a step.
    pub fn enter(&mut self, view: &Abstraction, state: &mut [u64]) -> Answer<()> {
        self.given.clear();
        let (mut frame, mut read) = (Frame::new(self.exprs, state, 0, &mut [], self.scratch), 0);
        for &(node, literal) in &view.exact {
            read += literal.reads.len();
            self.given.extend(literal.holds(&mut frame).then_some(node));
        }
        let loose = || view.loose.iter().copied().enumerate();
        self.given
            .extend(loose().filter(|&(position, _)| view.is_set(state, position)).map(|(_, node)| node));
        self.spread.start(&self.given);
        self.spread.settle(|node| view.steps.contains(node as usize));
        self.present = self.spread.count();
        self.enabled.clone_from(&self.spread.held);
        loose()
            .filter(|&(_, node)| self.spread.has(node))
            .for_each(|(position, _)| view.set(state, position));
        self.meter.spend(VISIT + EVALUATING * read + self.circuit.size())
    }

    /// Finds all that [`Walker::is_possible`], and says whether the goal is.
    pub fn look_ahead(&mut self) -> bool {
        self.spread.release();
        self.spread.settle(|_| false);
        self.is_possible(GOAL)
    }

    pub fn holds(&self, node: Node) -> bool {
        self.spread.position(node) < self.present
    }

    /// If not, it holds in no state ahead.
    pub fn is_possible(&self, node: Node) -> bool {
        self.spread.has(node)
    }

    pub fn after(&mut self, view: &Abstraction, state: &[u64], command: Node) -> Vec<u64> {
        let (mut next, mut choices) = (state.to_vec(), []);
        let mut frame = Frame::new(self.exprs, state, 0, &mut choices, self.scratch);
        let writes = self.circuit.writes[command as usize].iter().filter(|write| view.tracks(write.variable));
        writes.for_each(|write| write.apply(&mut frame, &mut next));
        let achieved = self.circuit.outputs[command as usize].iter();
        achieved
            .filter_map(|node| view.loose.binary_search(node).ok())
            .for_each(|at| view.set(&mut next, at));
        next
    }
}
