//! TCTL's accessibility, on the strongly connected components.

use fixedbitset::FixedBitSet;
use trust2smv_ir::Answer;
use trust2smv_ir::platform::checkpoint_now_and_then;

use super::graph::Graph;
use crate::components::Components;

/// The acyclic graph of the components, backwards.
pub struct Condensation {
    components: Components,
    predecessors: Vec<Vec<u32>>,
}

impl Condensation {
    pub fn of(graph: &Graph) -> Answer<Condensation> {
        let components = graph.components(|_, _| true)?;
        let mut predecessors = vec![Vec::new(); components.cyclic.len()];
        for target in 0..graph.states() {
            checkpoint_now_and_then()?;
            let own = components.of[target];
            let sources = graph.steps_into(target).map(|(source, _)| components.of[source]);
            predecessors[own as usize].extend(sources.filter(|&source| source != own));
        }
        for sources in &mut predecessors {
            checkpoint_now_and_then()?;
            sources.sort_unstable();
            sources.dedup();
        }
        Ok(Condensation { components, predecessors })
    }

    /// The states from which another of their class, and in `targets`, can be reached. With `revisit`, a
    /// state on a cycle counts as such another.
    ///
    /// Each class costs one search, confined to the components between its first and last member.
    pub fn accessible(
        &self,
        classes: &[Vec<u32>],
        targets: &FixedBitSet,
        revisit: bool,
    ) -> Answer<FixedBitSet> {
        let component = |state: u32| self.components.of[state as usize] as usize;
        let mut result = FixedBitSet::with_capacity(targets.len());
        let mut targets_inside = vec![0u32; self.predecessors.len()];
        // The last class for which each component has a target strictly ahead.
        let mut has_target_ahead = vec![usize::MAX; self.predecessors.len()];
        for (class, members) in classes.iter().enumerate() {
            let earliest = members.iter().map(|&state| component(state)).min().unwrap_or(0);
            let mut pending = Vec::new();
            for &state in members.iter().filter(|&&state| targets.contains(state as usize)) {
                pending.extend((targets_inside[component(state)] == 0).then_some(component(state)));
                targets_inside[component(state)] += 1;
            }
            while let Some(later) = pending.pop() {
                checkpoint_now_and_then()?;
                for &source in
                    self.predecessors[later].iter().rev().take_while(|&&source| source as usize >= earliest)
                {
                    if std::mem::replace(&mut has_target_ahead[source as usize], class) != class {
                        pending.push(source as usize);
                    }
                }
            }
            for &state in members {
                checkpoint_now_and_then()?;
                let own = component(state);
                let itself = targets.contains(state as usize) && !(revisit && self.components.cyclic[own]);
                result.set(
                    state as usize,
                    has_target_ahead[own] == class || targets_inside[own] > u32::from(itself),
                );
            }
            members.iter().for_each(|&state| targets_inside[component(state)] = 0);
        }
        Ok(result)
    }
}
