//! Deciding whether the goal can be reached. Where an abstract run does not replay, the search goes on in two cases
//! that each lack it, or else tracks the variables that it was wrong about.

use std::rc::Rc;

use itertools::Itertools;
use trust2smv_ir::{Answer, Map, NoAnswer, VarId};

use super::abstraction::Abstraction;
use super::circuit::Node;
use super::exploration::explore;
use super::forks::Forks;
use super::replay::{Replay, replay};
use super::walker::Walker;

/// How often a split on each variable has settled a case at once. A split that the proof does not need doubles it.
pub type Merits = Map<VarId, u64>;

/// With so many variables tracked, those of all flaws are added at once.
const MANY_TRACKED: usize = 12;
/// What a case costs beside its search, in passes over the circuit.
const PASSES_PER_CASE: usize = 1;

/// The runs that fire no barred command.
struct Case<'a> {
    barred: Vec<Node>,
    view: Rc<Abstraction<'a>>,
    /// The variable whose split has just made it.
    split_on: Option<VarId>,
}

/// The commands of a run to the goal; `None` if there is no such run.
pub fn decide(at: &mut Walker, merits: &mut Merits) -> Answer<Option<Vec<Node>>> {
    let (circuit, packed) = (at.circuit, at.start.len());
    let (real, mut forks) = (Abstraction::none(circuit, packed), Forks::new(circuit));
    let view = Rc::new(Abstraction::new(circuit, packed, std::iter::empty()));
    let mut cases = vec![Case { barred: Vec::new(), view, split_on: None }];
    while let Some(Case { barred, view, split_on }) = cases.pop() {
        at.meter.spend(PASSES_PER_CASE * circuit.size())?;
        at.spread.barred.clone_from(&barred);
        let Some(steps) = explore(at, &view)? else {
            split_on.into_iter().for_each(|variable| *merits.entry(variable).or_default() += 1);
            continue;
        };
        let Replay { commands, flaws } = replay(at, [&view, &real], &steps)?;
        if flaws.is_empty() {
            return Ok(Some(commands));
        }
        let (mut splits, mut to_track) = (Vec::new(), Vec::new());
        for flaw in flaws.iter().rev().unique_by(|flaw| flaw.variables().collect_vec()) {
            let split = match flaw.range {
                Some((variable, _)) => {
                    forks.split(variable, &commands, &barred)?.map(|sets| (variable, sets))
                }
                None => None,
            };
            match split {
                Some(split) => splits.push(split),
                None if to_track.is_empty() || view.tracked.count_ones(..) >= MANY_TRACKED => {
                    to_track.extend(flaw.variables().filter(|&read| !view.tracks(read)))
                }
                None => {}
            }
        }
        splits.reverse();
        if !to_track.is_empty() {
            let tracked = view.tracked.ones().chain(to_track.iter().map(|variable| variable.index()));
            cases.push(Case {
                barred,
                view: Rc::new(Abstraction::new(circuit, packed, tracked)),
                split_on: None,
            });
            continue;
        }
        let (variable, sets) = (splits.into_iter().max_by_key(|split| merits.get(&split.0)))
            .ok_or_else(|| NoAnswer::Internal("a run fails on variables that are tracked".to_owned()))?;
        let case = |set: Vec<Node>| Case {
            barred: [&barred[..], &set].concat(),
            view: view.clone(),
            split_on: Some(variable),
        };
        cases.extend(sets.into_iter().rev().map(case));
    }
    Ok(None)
}
