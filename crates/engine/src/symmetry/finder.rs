//! Sorting agents into classes: first by what the model does, then by what is asked of it.

use std::cmp::Reverse;
use std::sync::Arc;

use itertools::Itertools;
use trust2smv_ir::{AgentId, Answer, Map, Model, NoAnswer, Property, VarId, platform};

use super::classes::{Class, Symmetry};
use super::names::Names;
use super::obstacle::{Cause, Obstacle};
use super::proofs::Proofs;
use super::reader::Reading;
use super::swap::Swap;

/// An agent is compared with no more classes, so that agents which all differ cost little.
const MOST_TRIES: usize = 8;

pub struct Finder {
    pub proofs: Proofs,
    swaps: Map<[AgentId; 2], Result<Arc<Swap>, Cause>>,
}

impl Finder {
    /// With the agents that have the same steps, though perhaps with other chances, by the reading of names that
    /// finds most.
    pub fn new(model: &Model) -> Answer<(Finder, Symmetry)> {
        let mut best: Option<(Finder, Symmetry)> = None;
        for reading in [Reading::Agents, Reading::Indices, Reading::Companions] {
            if best.as_ref().is_some_and(|best| best.1.obstacles.is_empty()) {
                break;
            }
            let Some(names) = Names::of(model, reading) else { continue };
            let mut finder =
                Finder { proofs: Proofs::new(model.clone(), Arc::new(names)), swaps: Map::default() };
            let alike = finder.alike()?;
            best = best.filter(|best| best.1.gain() >= alike.gain()).or(Some((finder, alike)));
        }
        best.ok_or_else(|| NoAnswer::Internal("the names of a model were not read".to_owned()))
    }

    pub fn model(&mut self) -> &mut Model {
        &mut self.proofs.mirror.model
    }

    fn alike(&mut self) -> Answer<Symmetry> {
        let (model, names) = (&self.proofs.mirror.model, self.proofs.mirror.names.clone());
        let mut acts = vec![false; model.agents.len()];
        names
            .actions
            .iter()
            .flatten()
            .flat_map(|action| action.agents.first())
            .for_each(|actor| acts[actor.index()] = true);
        let kind = |touching: &Vec<VarId>| {
            let shapes = touching
                .iter()
                .map(|&id| (names.variables[id.index()].shape, model.variable(id).domain.size()));
            shapes.sorted_unstable().collect_vec()
        };
        let kinds = names.touching.iter().map(kind).collect_vec();
        let family = |agent: AgentId| model.agent_name(agent).split_once('[').map(|parts| parts.0.to_owned());
        let families = (0..kinds.len()).map(AgentId::new).map(family).collect_vec();
        let are_kin = |a: AgentId, b: AgentId| {
            families[a.index()].is_some() && families[a.index()] == families[b.index()]
        };
        let agents =
            (0..kinds.len()).filter(|&agent| acts[agent] || !kinds[agent].is_empty()).map(AgentId::new);

        let mut found = Symmetry { classes: Vec::new(), obstacles: Vec::new(), names: names.clone() };
        // Members of one family are compared even if they cannot be alike, to find the reason.
        let promise = |a: AgentId, b: AgentId| {
            2 * u8::from(kinds[a.index()] == kinds[b.index()]) + u8::from(are_kin(a, b))
        };
        self.sort(&agents.collect_vec(), promise, &mut |_, _| Ok(()), &mut found)?;
        found.obstacles.retain(|obstacle| {
            are_kin(obstacle.agents[0], obstacle.agents[1]) || obstacle.cause == Cause::Fairness
        });
        Ok(found)
    }

    /// The classes of `coarse`, split until each of their swaps passes `test`.
    pub fn refine(
        &mut self,
        coarse: &Symmetry,
        mut test: impl FnMut(&mut Proofs, &Swap) -> Result<(), Cause>,
    ) -> Answer<Symmetry> {
        let mut found = Symmetry { classes: Vec::new(), ..coarse.clone() };
        for class in &coarse.classes {
            self.sort(&class.members, |_, _| 1, &mut test, &mut found)?;
        }
        found.classes.sort_by_key(|class| class.members[0]);
        Ok(found)
    }

    /// Splits `coarse` by the `properties`, and by the chances of the steps if it is `weighted`.
    pub fn for_properties(
        &mut self,
        coarse: &Symmetry,
        properties: &[Property],
        weighted: bool,
    ) -> Answer<Symmetry> {
        self.refine(coarse, |proofs, swap| proofs.keeps(swap, properties, weighted))
    }

    /// Adds the classes of `agents` to `found`. Each joins a class if it can be swapped with its last member, among
    /// those of some `promise`.
    fn sort(
        &mut self,
        agents: &[AgentId],
        promise: impl Fn(AgentId, AgentId) -> u8,
        test: &mut dyn FnMut(&mut Proofs, &Swap) -> Result<(), Cause>,
        found: &mut Symmetry,
    ) -> Answer<()> {
        let mut classes: Vec<Class> = Vec::new();
        'agents: for &agent in agents {
            let rank = |(position, class): (usize, &Class)| {
                let last = *class.members.last()?;
                let promise = Some(promise(last, agent)).filter(|&promise| promise > 0)?;
                Some(Reverse((promise, class.members.len(), last, position)))
            };
            let (ranked, mut obstacle) =
                (classes.iter().enumerate().filter_map(rank).k_smallest(MOST_TRIES), None);
            for Reverse((_, _, last, position)) in ranked {
                platform::checkpoint()?;
                let (agents, proofs) = ([last, agent], &mut self.proofs);
                let swap =
                    self.swaps.entry(agents).or_insert_with(|| proofs.swap(agents).map(Arc::new)).clone();
                match swap.and_then(|swap| test(proofs, &swap).map(|()| swap)) {
                    Ok(swap) => {
                        classes[position].members.push(agent);
                        classes[position].swaps.push(swap);
                        continue 'agents;
                    }
                    Err(cause) => obstacle = obstacle.or(Some(Obstacle { agents, cause })),
                }
            }
            found.obstacles.extend(obstacle);
            classes.push(Class { members: vec![agent], swaps: Vec::new() });
        }
        found.classes.extend(classes.into_iter().filter(|class| class.members.len() > 1));
        Ok(())
    }
}
