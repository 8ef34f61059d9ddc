//! Asking of one agent what a formula asks of each.
//!
//! `all(AG EF b.done for b in B)` follows every agent by itself, which would tell them all apart. But from a start
//! that no swap changes, it holds of all if it holds of one, and then only that one stands apart.

use itertools::Itertools;
use petgraph::unionfind::UnionFind;
use trust2smv_ir::Quantifier::{All, Exists};
use trust2smv_ir::{Answer, ExprId, Goal, Map, Modal, Op, Property, platform};

use super::classes::Symmetry;
use super::mirror::Images;
use super::proofs::Proofs;

/// The model must have one initial state.
pub struct Representatives<'a> {
    pub proofs: &'a mut Proofs,
    pub symmetry: &'a Symmetry,
}

impl Representatives<'_> {
    /// A property with the same answer, the same errors and the same warnings.
    pub fn property(&mut self, property: &Property) -> Answer<Property> {
        let mut property = property.clone();
        if let Goal::Holds(root) | Goal::Value(root) = &mut property.goal {
            *root = self.at_start(*root)?;
        }
        for fault in &mut property.faults {
            fault.condition = self.at_start(fault.condition)?;
        }
        for (premise, _) in &mut property.premises {
            *premise = self.thinned(*premise, false)?;
        }
        Ok(property)
    }

    /// An expression with the value of `root` in the initial state.
    fn at_start(&mut self, root: ExprId) -> Answer<ExprId> {
        let exprs = &self.proofs.mirror.model.exprs;
        let mut leaves = exprs.outermost(&[root], |id| matches!(exprs.op(id), Op::Modal(_)));
        leaves.sort_unstable();
        let mut chosen = Map::default();
        for (leaf, first) in leaves.iter().zip(self.firsts(&leaves)?) {
            let thinned = match chosen.get(&first) {
                Some(&known) => known,
                None => self.thinned(first, true).and_then(|id| self.thinned(id, false))?,
            };
            chosen.insert(*leaf, thinned);
        }
        let exprs = &mut self.proofs.mirror.model.exprs;
        let result = exprs.replace(root, &mut chosen, &mut |exprs, id| (!exprs.is_modal(id)).then_some(id));
        // Where all cancels, nothing would be left to explain the answer with.
        Ok(if exprs.is_modal(result) { result } else { root })
    }

    /// Drops the parts that are images of others, for a context that no swap changes and that distributes over
    /// `and` if it is `universal`, or else over `or`.
    fn thinned(&mut self, id: ExprId, universal: bool) -> Answer<ExprId> {
        let exprs = &self.proofs.mirror.model.exprs;
        let (op, mut args) = (exprs.op(id).clone(), exprs.args(id).to_vec());
        let (modal, plain): (Vec<ExprId>, Vec<ExprId>) = args.iter().partition(|&&arg| exprs.is_modal(arg));
        match (&op, universal, &modal[..]) {
            (_, _, []) => return Ok(id),
            (Op::Not, ..) => args[0] = self.thinned(args[0], !universal)?,
            (Op::And, true, _) | (Op::Or, false, _) => {
                args = plain;
                for part in self.firsts(&modal)?.into_iter().unique() {
                    args.push(self.thinned(part, universal)?);
                }
            }
            (Op::And | Op::Or, _, &[only]) => {
                let rest = self.proofs.mirror.model.exprs.make(&op, &plain);
                if self.is_invariant(rest) {
                    args = vec![rest, self.thinned(only, universal)?];
                }
            }
            (
                Op::Modal(Modal::Always(All, _) | Modal::Next(All) | Modal::Path(All) | Modal::Ltl),
                true,
                _,
            )
            | (Op::Modal(Modal::Next(Exists) | Modal::Path(Exists)), false, _)
            | (Op::Modal(Modal::PathNext), ..) => args[0] = self.thinned(args[0], universal)?,
            (Op::Modal(Modal::Until(Exists, _) | Modal::PathUntil), false, _)
                if self.is_invariant(args[0]) =>
            {
                args[1] = self.thinned(args[1], false)?;
            }
            _ => {}
        }
        Ok(self.proofs.mirror.model.exprs.with_args(id, &args))
    }

    fn is_invariant(&mut self, id: ExprId) -> bool {
        self.symmetry.swaps().all(|swap| self.proofs.leaves_alone(swap, &[id]))
    }

    /// For each of `parts`, the first among them that swaps turn it into.
    fn firsts(&mut self, parts: &[ExprId]) -> Answer<Vec<ExprId>> {
        let mirror = &mut self.proofs.mirror;
        let normals = parts.iter().map(|&part| mirror.normal(part)).collect_vec();
        let positions: Map<ExprId, usize> = normals.iter().copied().zip(0..).collect();
        let mut orbits = UnionFind::<usize>::new(parts.len());
        for swap in self.symmetry.swaps().filter(|_| parts.len() > 1) {
            platform::checkpoint()?;
            let mut known = Images::default();
            for (position, &normal) in normals.iter().enumerate() {
                if let Some(&other) = positions.get(&mirror.image(swap, &mut known, normal)) {
                    orbits.union(position, other);
                }
            }
        }
        let mut firsts = Map::default();
        Ok(orbits
            .into_labeling()
            .into_iter()
            .zip(parts)
            .map(|(orbit, &part)| *firsts.entry(orbit).or_insert(part))
            .collect())
    }
}
