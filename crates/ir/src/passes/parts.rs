//! The parts of a model that move side by side without ever reading each other.

use petgraph::unionfind::UnionFind;

use super::Selection;
use crate::{BlockId, ExprId, Model, Op, OrderedMap, VarId};

#[derive(Clone, Debug, Default)]
pub struct Part {
    pub variables: Vec<VarId>,
    pub blocks: Vec<BlockId>,
}

/// A model as a product of independent parts. While every part can always take a step, a formula without
/// trust operators means the same on the parts that it reads as on the whole.
pub struct Parts {
    pub parts: Vec<Part>,
    /// The part of each variable, then of each block.
    part_of: Vec<usize>,
}

/// The variable or block that a leaf reads, as a position in [`Parts::part_of`].
fn leaf(model: &Model, id: ExprId) -> Option<usize> {
    match model.exprs.op(id) {
        Op::Var(variable) => Some(variable.index()),
        Op::Fires(command) => Some(model.variables.len() + model.block_of(*command).index()),
        _ => None,
    }
}

struct Linker<'a> {
    model: &'a Model,
    sets: UnionFind<usize>,
    /// For each node that has been linked, one of the things that it reads.
    anchors: Vec<Option<Option<usize>>>,
}

impl Linker<'_> {
    fn link(&mut self, items: impl IntoIterator<Item = usize>) -> Option<usize> {
        items.into_iter().reduce(|first, other| {
            self.sets.union(first, other);
            first
        })
    }

    /// Puts all that an expression reads into one set.
    fn anchor(&mut self, id: ExprId) -> Option<usize> {
        if let Some(anchor) = self.anchors[id.index()] {
            return anchor;
        }
        let model = self.model;
        let operands: Vec<_> = model.exprs.args(id).iter().filter_map(|&arg| self.anchor(arg)).collect();
        let anchor = self.link(operands.into_iter().chain(leaf(model, id)));
        self.anchors[id.index()] = Some(anchor);
        anchor
    }
}

impl Parts {
    pub fn of(model: &Model) -> Parts {
        let (variables, items) = (model.variables.len(), model.variables.len() + model.blocks.len());
        let sets = UnionFind::new(items + model.agents.len());
        let mut linker = Linker { model, sets, anchors: vec![None; model.exprs.count()] };
        let owners =
            model.variables.iter().map(|v| v.owner).chain(model.blocks.iter().map(|block| block.owner));
        for (item, owner) in owners.enumerate() {
            linker.link([item].into_iter().chain(owner.map(|owner| items + owner.index())));
        }
        for (position, block) in model.blocks.iter().enumerate() {
            for command in model.commands_of(block) {
                let read: Vec<_> =
                    command.reads().chain([command.weight]).filter_map(|id| linker.anchor(id)).collect();
                let written = command.updates.iter().map(|(variable, _)| variable.index());
                linker.link(written.chain(read).chain([variables + position]));
            }
        }
        let faults = model.faults.iter().map(|fault| fault.condition);
        let watched = model.watches.iter().flat_map(|watch| watch.conditions.iter().copied());
        for id in model.exprs.conjuncts(model.initial).into_iter().chain(faults).chain(watched) {
            linker.anchor(id);
        }
        // A part with no fair path makes every path of the whole unfair, and a lasso must be fair in every part.
        if !model.fairness.is_empty() {
            linker.link(0..items);
        }

        let mut parts: OrderedMap<usize, Part> = OrderedMap::default();
        let mut place = |item: usize| {
            let entry = parts.entry(linker.sets.find_mut(item));
            let position = entry.index();
            let part = entry.or_default();
            match item.checked_sub(variables) {
                None => part.variables.push(VarId::new(item)),
                Some(block) => part.blocks.push(BlockId::new(block)),
            }
            position
        };
        let part_of = (0..items).map(&mut place).collect();
        Parts { parts: parts.into_values().collect(), part_of }
    }

    /// The parts that `roots` read, in rising order.
    pub fn read_by(&self, model: &Model, roots: Vec<ExprId>) -> Vec<usize> {
        let mut read = Vec::new();
        model.exprs.visit(roots, |id| {
            read.extend(leaf(model, id).map(|item| self.part_of[item]));
            true
        });
        read.sort_unstable();
        read.dedup();
        read
    }

    /// Selects some of the parts, with the given properties.
    pub fn select(&self, parts: &[usize], properties: Vec<usize>) -> Selection {
        let mut selection = Selection { properties, ..Selection::default() };
        for &part in parts {
            selection.variables.extend(&self.parts[part].variables);
            selection.blocks.extend(&self.parts[part].blocks);
        }
        selection.variables.sort_unstable();
        selection.blocks.sort_unstable();
        selection
    }
}
