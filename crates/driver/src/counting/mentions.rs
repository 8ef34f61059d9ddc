//! Which members an expression of the source reads.

use std::rc::Rc;

use trust2smv_ir::{ExprId, Exprs, Map, Model};

use super::census::Census;
use super::crowd::Member;

/// Of one crowd: two that are singled out, and two more to tell one from many.
const MOST_LISTED: usize = 4;

/// What an expression says of one member.
#[derive(Clone, Copy)]
pub enum Atom {
    Slot(usize),
    /// In lockstep, whether it fires the command at this position of its block.
    Move(usize),
}

pub struct Mentions {
    pub atoms: Map<ExprId, (Member, Atom)>,
    /// The translations of expressions that read no member. Each modal node and each [`Op::Fires`] that is no
    /// atom must be here before anything that holds it is read.
    ///
    /// [`Op::Fires`]: trust2smv_ir::Op::Fires
    pub common: Map<ExprId, ExprId>,
    known: Map<ExprId, Rc<[Member]>>,
}

fn listed(mut members: Vec<Member>) -> Rc<[Member]> {
    members.sort_unstable();
    members.dedup();
    let by_crowd = members.chunk_by(|a, b| a.crowd == b.crowd);
    by_crowd.flat_map(|members| members.iter().take(MOST_LISTED)).copied().collect()
}

impl Mentions {
    pub fn new(source: &mut Model, target: &mut Model, census: &Census) -> Mentions {
        let mut mentions = Mentions { atoms: Map::default(), common: Map::default(), known: Map::default() };
        let mut held = vec![Vec::new(); source.variables.len()];
        for (crowd, each) in census.crowds.iter().enumerate() {
            for (rank, slots) in each.slots.iter().enumerate() {
                for (position, slot) in slots.iter().enumerate() {
                    mentions.atoms.insert(slot.read(source), (Member { crowd, rank }, Atom::Slot(position)));
                    held[slot.variable.index()].push(Member { crowd, rank });
                }
            }
        }
        for ((variable, copy), held) in source.variable_ids().zip(&census.kept).zip(held) {
            let Some(copy) = *copy else { continue };
            if held.is_empty() {
                mentions.common.insert(source.read(variable), target.read(copy));
                continue;
            }
            mentions.known.insert(source.read(variable), listed(held));
            for value in source.variable(variable).domain.values() {
                if !census.held.contains_key(&(variable, value)) {
                    mentions.common.insert(source.has_value(variable, value), target.has_value(copy, value));
                }
            }
        }
        mentions
    }

    /// In order, and only the first few of each crowd.
    pub fn of(&mut self, exprs: &Exprs, id: ExprId) -> Rc<[Member]> {
        if let Some(known) = self.known.get(&id) {
            return known.clone();
        }
        let members = match self.atoms.get(&id) {
            Some(atom) => vec![atom.0],
            None if self.common.contains_key(&id) => Vec::new(),
            None => exprs.args(id).iter().flat_map(|&arg| self.of(exprs, arg).to_vec()).collect(),
        };
        self.known.entry(id).or_insert(listed(members)).clone()
    }
}
