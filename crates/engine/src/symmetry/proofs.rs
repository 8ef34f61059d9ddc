//! Proving that a swap leaves an expression or a formula as it is.

use std::sync::Arc;

use itertools::Itertools;
use trust2smv_ir::{ExprId, Map, Model, Op, Property, VarId};

use super::mirror::{Images, Mirror};
use super::names::Names;
use super::obstacle::Cause;
use super::prover::Prover;
use super::swap::Swap;

/// The nodes that one search for a proof may look at, and the least that it may once searches in vain have used up
/// [`WASTE`].
const FUEL: (usize, usize) = (1 << 18, 1 << 9);
const WASTE: usize = 1 << 20;

pub struct Proofs {
    pub mirror: Mirror,
    /// For each variable that holds agents, the model errors that read it. What is read through `none` is arbitrary.
    faults: Map<VarId, Vec<ExprId>>,
    waste_left: usize,
}

impl Proofs {
    pub fn new(model: Model, names: Arc<Names>) -> Proofs {
        let (mut mirror, mut faults) = (Mirror::new(model, names), Map::<VarId, Vec<ExprId>>::default());
        let (any, exprs) = (mirror.model.any_fault(), &mirror.model.exprs);
        for fault in exprs.outermost(&[any], |id| *exprs.op(id) != Op::Or) {
            let holders =
                exprs.support([fault]).into_iter().filter(|id| mirror.names.values[id.index()].is_some());
            holders.for_each(|holder| faults.entry(holder).or_default().push(fault));
        }
        Proofs { mirror, faults, waste_left: WASTE }
    }

    fn same(&mut self, swap: &Swap, given: ExprId, a: ExprId, b: ExprId) -> bool {
        let fuel = self.waste_left.clamp(FUEL.1, FUEL.0);
        let mut prover = Prover { model: &mut self.mirror.model, swap, fuel };
        let is_proven = prover.same(given, a, b);
        if !is_proven {
            self.waste_left = self.waste_left.saturating_sub(fuel - prover.fuel);
        }
        is_proven
    }

    /// Whether `a` and `b` are equal in each step from a state with no model error where `guard` holds.
    pub fn same_in_step(&mut self, swap: &Swap, guard: ExprId, a: ExprId, b: ExprId) -> bool {
        a == b || {
            let exprs = &mut self.mirror.model.exprs;
            let faults = exprs.support([a, b]).into_iter().filter_map(|id| self.faults.get(&id)).flatten();
            let sound = faults.map(|&fault| exprs.not(fault)).chain([guard]).collect_vec();
            let given = exprs.and(sound);
            self.same(swap, given, a, b)
        }
    }

    /// Fails unless the swap keeps the `properties`, and the chances of the steps if it is `weighted`.
    pub fn keeps(&mut self, swap: &Swap, properties: &[Property], weighted: bool) -> Result<(), Cause> {
        if let Some(command) = swap.uneven.filter(|_| weighted) {
            return Err(Cause::Weight(command));
        }
        properties.iter().try_for_each(|property| match property.roots() {
            roots if self.leaves_alone(swap, &roots) => Ok(()),
            roots if self.mirror.model.exprs.has_trust(roots.iter().copied()) => {
                Err(Cause::Trust(property.name.clone()))
            }
            _ => Err(Cause::Property(property.name.clone())),
        })
    }

    /// Whether each of `roots` has one value in any state and in its image, and so has each formula within them
    /// that an engine works out for a set of states.
    pub fn leaves_alone(&mut self, swap: &Swap, roots: &[ExprId]) -> bool {
        let roots = roots.iter().map(|&root| self.mirror.normal(root)).collect_vec();
        let (exprs, mut inner, mut known) = (&self.mirror.model.exprs, Vec::new(), Images::default());
        exprs.visit(roots.iter().copied(), |id| {
            inner.extend((matches!(exprs.op(id), Op::Modal(_)) || exprs.compares_measures(id)).then_some(id));
            exprs.is_modal(id)
        });
        // These count the other states, of which a state's own images are some.
        if exprs.has_trust(roots.iter().copied()) {
            return false;
        }
        inner.sort_unstable();
        inner.into_iter().chain(roots).all(|id| {
            let image = self.mirror.image(swap, &mut known, id);
            known.nodes.insert(id, id);
            self.same(swap, ExprId::TRUE, image, id)
        })
    }
}
