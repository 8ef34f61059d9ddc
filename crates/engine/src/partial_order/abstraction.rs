//! A circuit in which only some variables are tracked. A literal that reads any other is *loose*: once true, it stays
//! so. Every real run is then a run too, and a command that writes nothing tracked can only help, so it fires at once.

use fixedbitset::FixedBitSet;
use trust2smv_ir::VarId;

use super::circuit::{Circuit, Node};
use super::literal::Literal;

/// A state is the packed variables, of which only the tracked ones change, and then a bit for each loose literal.
pub struct Abstraction<'a> {
    pub tracked: FixedBitSet,
    pub exact: Vec<(Node, &'a Literal)>,
    /// Rising.
    pub loose: Vec<Node>,
    /// The commands that write a tracked variable.
    pub steps: FixedBitSet,
    /// The words that the variables take.
    packed: usize,
}

impl<'a> Abstraction<'a> {
    /// Tracks `variables`, and all that their values are computed from.
    pub fn new(
        circuit: &'a Circuit,
        packed: usize,
        variables: impl Iterator<Item = usize>,
    ) -> Abstraction<'a> {
        let mut tracked = FixedBitSet::with_capacity(circuit.matter.len());
        let mut steps = FixedBitSet::with_capacity(circuit.kinds.len());
        let mut pending: Vec<usize> = variables.collect();
        while let Some(variable) = pending.pop() {
            if tracked.put(variable) {
                continue;
            }
            for &writer in &circuit.writers[variable] {
                steps.insert(writer as usize);
                let own =
                    circuit.writes[writer as usize].iter().filter(|own| own.variable.index() == variable);
                pending.extend(own.flat_map(|write| write.reads()).map(|read| read.index()));
            }
        }
        let (mut exact, mut loose) = (Vec::new(), Vec::new());
        for (node, kind) in (0..).zip(&circuit.kinds) {
            match kind.literal() {
                Some(literal) if literal.variables().all(|read| tracked.contains(read.index())) => {
                    exact.push((node, literal))
                }
                Some(_) => loose.push(node),
                None => {}
            }
        }
        Abstraction { tracked, exact, loose, steps, packed }
    }

    /// The real thing.
    pub fn none(circuit: &'a Circuit, packed: usize) -> Abstraction<'a> {
        Abstraction::new(circuit, packed, circuit.matter.ones())
    }

    /// The words of a state.
    pub fn width(&self) -> usize {
        self.packed + self.loose.len().div_ceil(64)
    }

    pub fn tracks(&self, variable: VarId) -> bool {
        self.tracked.contains(variable.index())
    }

    pub fn is_exact(&self, literal: &Literal) -> bool {
        literal.variables().all(|variable| self.tracks(variable))
    }

    /// Of the loose literal at `position`.
    pub fn is_set(&self, state: &[u64], position: usize) -> bool {
        state[self.packed + position / 64] >> (position % 64) & 1 == 1
    }

    pub fn set(&self, state: &mut [u64], position: usize) {
        state[self.packed + position / 64] |= 1 << (position % 64);
    }
}
