//! The classes that are left where steps have names that matter: to an observer, or to the rules of a strategy.

use itertools::Itertools;
use trust2smv_ir::{AgentId, Answer, ExprId, Model, Set, platform};

use super::classes::Symmetry;
use super::finder::Finder;
use super::obstacle::Cause;
use super::proofs::Proofs;
use crate::strategy::Labels;

/// The classes whose swaps change no label, so that a state and its images are strongly bisimilar. They keep the
/// model errors, and no property, watch or fairness.
pub fn for_observer(model: &Model) -> Answer<Symmetry> {
    let (mut finder, alike) =
        Finder::new(&Model { watches: Vec::new(), fairness: Vec::new(), ..model.clone() })?;
    finder.refine(&alike, |proofs, swap| proofs.telltale(swap).map(Cause::Label).map_or(Ok(()), Err))
}

/// The classes of which rules need only know how many members are in each condition: their swaps change no label,
/// and no variable is about two members. The watches of `model` are made to fit.
pub fn for_rules(model: &mut Model, labels: &Labels) -> Answer<Symmetry> {
    let (mut finder, alike) = Finder::new(model)?;
    let barred = labels.barred.iter().map(|barred| barred.1).collect_vec();
    // What is proven of a class is proven of its swaps, so each test is made again on the classes that are left.
    let refine = |finder: &mut Finder, coarse: &Symmetry, members: &Set<AgentId>| {
        finder.refine(coarse, |proofs, swap| {
            let mut moved = swap.commands.iter().sorted();
            if let Some((&command, _)) =
                moved.find(|(from, to)| labels.of_command[from.index()] != labels.of_command[to.index()])
            {
                return Err(Cause::Choice(command));
            }
            let names = &proofs.mirror.names;
            let pair = names.touching[swap.agents[0].index()].iter().find(|id| {
                let held = names.values[id.index()].iter().flat_map(|values| values.iter());
                let own = &names.variables[id.index()].agents;
                let is_pair =
                    |more: &[AgentId]| !own.iter().chain(more).filter(|a| members.contains(a)).all_equal();
                held.map(|value| &value.agents[..]).chain([&[][..]]).any(is_pair)
            });
            pair.map_or(Ok(()), |&id| Err(Cause::Pair(id)))?;
            proofs.keeps(swap, &model.properties, true)?;
            let name = || model.properties.iter().map(|property| &property.name).join(", ");
            if proofs.leaves_alone(swap, &barred) { Ok(()) } else { Err(Cause::Property(name())) }
        })
    };
    let unnamed = refine(&mut finder, &alike, &Set::default())?;
    let mut symmetry = refine(&mut finder, &unnamed, &unnamed.members().into_iter().flatten().collect())?;
    let watches = finder.watches(&mut symmetry)?;
    if symmetry.merges_states() {
        *model = Model { watches, ..finder.proofs.mirror.model };
    }
    Ok(symmetry)
}

/// For each of `ids`, whether it has one value in a state and in all its images.
pub fn invariants(model: &Model, symmetry: &Symmetry, ids: &[ExprId]) -> Answer<Vec<bool>> {
    let mut proofs = Proofs::new(model.clone(), symmetry.names.clone());
    let is_invariant = |&id: &ExprId| {
        platform::checkpoint().map(|()| symmetry.swaps().all(|swap| proofs.leaves_alone(swap, &[id])))
    };
    ids.iter().map(is_invariant).collect()
}
