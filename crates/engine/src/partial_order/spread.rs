//! Truth spreading through a circuit, as if nothing ever became false. Linear.

use super::circuit::{Circuit, Node};

const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Mark {
    /// How many more of its inputs it waits for.
    missing: u32,
    /// Its position in [`Spread::order`].
    position: u32,
    /// The input that it waited for last.
    cause: Node,
}

pub struct Spread<'a> {
    circuit: &'a Circuit,
    blank: Vec<Mark>,
    marks: Vec<Mark>,
    /// The nodes that need no input.
    sources: Vec<Node>,
    order: Vec<Node>,
    /// How many of those have been passed on or held.
    done: usize,
    /// The commands whose guards hold, and that have not fired.
    pub held: Vec<Node>,
    /// The commands that it never reaches. Each has a guard.
    pub barred: Vec<Node>,
}

impl<'a> Spread<'a> {
    pub fn new(circuit: &'a Circuit) -> Spread<'a> {
        let missing = circuit.kinds.iter().zip(circuit.inputs.iter());
        let missing = missing.map(|(kind, inputs)| if kind.needs_all() { inputs.len() as u32 } else { 1 });
        let blank: Vec<_> = missing.map(|missing| Mark { missing, position: NONE, cause: NONE }).collect();
        let sources = (0..).zip(&blank).filter(|(_, mark)| mark.missing == 0).map(|(node, _)| node).collect();
        let (order, held, barred) = Default::default();
        Spread { circuit, marks: blank.clone(), blank, sources, order, done: 0, held, barred }
    }

    /// Starts again from the literals that are `given`.
    pub fn start(&mut self, given: &[Node]) {
        self.marks.copy_from_slice(&self.blank);
        self.barred.iter().for_each(|&command| self.marks[command as usize].missing = 0);
        self.order.clear();
        self.held.clear();
        self.done = 0;
        self.order.extend(given.iter().chain(&self.sources));
        for (position, &node) in (0..).zip(&self.order) {
            self.marks[node as usize] = Mark { missing: 0, position, cause: NONE };
        }
    }

    /// Goes on as far as it can without the commands to `hold`.
    pub fn settle(&mut self, hold: impl Fn(Node) -> bool) {
        while let Some(&node) = self.order.get(self.done) {
            self.done += 1;
            if hold(node) { self.held.push(node) } else { self.pass_on(node) }
        }
    }

    /// Fires the commands that were held.
    pub fn release(&mut self) {
        for position in 0..self.held.len() {
            self.pass_on(self.held[position]);
        }
        self.held.clear();
    }

    #[inline]
    fn pass_on(&mut self, node: Node) {
        for &output in &self.circuit.outputs[node as usize] {
            let mark = &mut self.marks[output as usize];
            if mark.missing == 1 {
                *mark = Mark { missing: 0, position: self.order.len() as u32, cause: node };
                self.order.push(output);
            } else if mark.missing > 1 {
                mark.missing -= 1;
            }
        }
    }

    /// How many nodes it has reached.
    pub fn count(&self) -> u32 {
        self.order.len() as u32
    }

    /// How many nodes it reached before this one; more than any count, if it has not.
    pub fn position(&self, node: Node) -> u32 {
        self.marks[node as usize].position
    }

    pub fn has(&self, node: Node) -> bool {
        self.position(node) != NONE
    }

    pub fn cause(&self, node: Node) -> Option<Node> {
        Some(self.marks[node as usize].cause).filter(|&cause| cause != NONE)
    }

    /// The inputs on which a node that it has reached rests.
    pub fn grounds(&self, node: Node) -> &[Node] {
        let cause = &self.marks[node as usize].cause;
        match self.circuit.kind(node).needs_all() {
            true => &self.circuit.inputs[node as usize],
            false if *cause == NONE => &[],
            false => std::slice::from_ref(cause),
        }
    }
}
