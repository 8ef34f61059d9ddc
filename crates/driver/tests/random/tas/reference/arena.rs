//! Who chooses what in each state, and the steps that are then left to chance.

use std::collections::{BTreeMap, BTreeSet};

use super::formulas::Judge;
use super::moves::{Move, product};
use super::space::Step;
use super::tree::{Fraction, Tree, Value};

/// Steps by their positions, with their weights.
pub type Draw = Vec<(usize, Fraction)>;
/// For each pick of the side that the measure's `min` or `max` speaks for, the draw after each reply of the other.
pub type Choices = Vec<Vec<Draw>>;
/// An agent and one of its `+` branches.
type Branch = (usize, usize);

#[derive(Default)]
pub struct Sides {
    pub players: Vec<usize>,
    opponents: Vec<usize>,
    without: Option<&'static Tree>,
}

fn branch(made: &Move) -> Branch {
    (made.agent, made.branch)
}

impl Sides {
    /// The prefix of a measure, and the measure without it.
    pub fn of(judge: &Judge, tree: &'static Tree) -> (Sides, &'static Tree) {
        let Tree::Form("<<", parts) = tree else { return (Sides::default(), tree) };
        let (scope, none) = (judge.scope(0, &Vec::new()), &Vec::new());
        let agents = |list| {
            let named = scope.items(&judge.constant(list, none));
            named.iter().flat_map(|set| scope.items(set)).map(|agent| Value::agent(&agent)).collect()
        };
        (Sides { players: agents(&parts[1]), opponents: agents(&parts[2]), without: parts.get(3) }, &parts[0])
    }

    /// For each agent that has a move, the branches that have one and that `without` leaves it.
    fn branches(&self, judge: &Judge, state: usize) -> BTreeMap<usize, Vec<Branch>> {
        let (mut all, mut barred) = (BTreeMap::<usize, BTreeSet<Branch>>::new(), BTreeSet::new());
        for made in judge.space.steps[state].iter().flat_map(|step| &step.moves) {
            all.entry(made.agent).or_default().insert(branch(made));
            barred
                .extend(self.without.filter(|set| judge.is_move_in(set, state, made)).map(|_| branch(made)));
        }
        let left = |(agent, own): (usize, BTreeSet<Branch>)| {
            let left = &own - &barred;
            judge.note_if(left.is_empty(), "without would leave nothing");
            judge.note_if(!left.is_empty() && left != own, "without bars a branch");
            (agent, if left.is_empty() { own } else { left }.into_iter().collect())
        };
        all.into_iter().map(left).collect()
    }

    pub fn choices(&self, judge: &Judge, state: usize) -> Choices {
        let (steps, branches) = (&judge.space.steps[state], self.branches(judge, state));
        let (has_scheduler, in_turns) = (judge.system.has_mode("mdp"), !judge.system.has_mode("lockstep"));
        let lists = |is_chosen: &dyn Fn(&usize) -> bool| -> Vec<Vec<Branch>> {
            branches.iter().filter(|(agent, _)| is_chosen(agent)).map(|(_, own)| own.clone()).collect()
        };
        let others = lists(&|agent| !self.players.contains(agent));
        let replies = |pick: &Vec<Branch>| -> Vec<Draw> {
            let ways: Vec<Vec<Branch>> = if branches.is_empty() {
                vec![Vec::new()]
            } else if has_scheduler && in_turns {
                [pick.clone(), others.concat()].concat().into_iter().map(|only| vec![only]).collect()
            } else {
                let opposes = |agent: &usize| {
                    self.opponents.contains(agent) || has_scheduler && !self.players.contains(agent)
                };
                let undecided = lists(&|agent| !opposes(agent) && !self.players.contains(agent)).concat();
                product(&lists(&opposes))
                    .into_iter()
                    .map(|reply| [&pick[..], &reply, &undecided].concat())
                    .collect()
            };
            ways.iter().map(|allowed| draw(steps, allowed, in_turns)).collect()
        };
        let choices: Choices =
            product(&lists(&|agent| self.players.contains(agent))).iter().map(replies).collect();
        // Without players, what the scheduler picks is what the measure speaks of.
        if self.players.is_empty() {
            choices.concat().into_iter().map(|draw| vec![draw]).collect()
        } else {
            choices
        }
    }
}

/// The steps whose moves are all in `allowed` branches. Agents that take turns keep the weight of all their moves.
fn draw(steps: &[Step], allowed: &[Branch], in_turns: bool) -> Draw {
    let is_allowed = |step: &Step| step.moves.iter().all(|made| allowed.contains(&branch(made)));
    let weighed = |(position, step): (usize, &Step)| {
        let agent = |step: &Step| step.moves.first().map(|made| made.agent);
        let own = || steps.iter().filter(|other| agent(other) == agent(step));
        if !in_turns || own().all(is_allowed) {
            return (position, step.weight.clone());
        }
        let whole: Fraction = own().map(|step| &step.weight).sum();
        let kept: Fraction = own().filter(|step| is_allowed(step)).map(|step| &step.weight).sum();
        (position, &step.weight * whole / kept)
    };
    steps.iter().enumerate().filter(|(_, step)| is_allowed(step)).map(weighed).collect()
}
