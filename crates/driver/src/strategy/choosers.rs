//! Whose branches the rules pick among, and what they are called.

use itertools::Itertools;
use trust2smv_engine::strategy::{Label, Labels};
use trust2smv_frontend::Rule;
use trust2smv_ir::passes::Slice;
use trust2smv_ir::{AgentId, Annex, ExprId, Model, Objective, OrderedMap, Role};

pub struct Choosers<'a> {
    /// Empty for a scheduler.
    pub players: Vec<AgentId>,
    /// Whether one scheduler picks the agent as well as its branch.
    pub is_scheduled: bool,
    /// The agent and the name of each label.
    names: Vec<(AgentId, &'a str)>,
    annex: &'a Annex,
}

impl<'a> Choosers<'a> {
    /// `annex` is that of the source.
    pub fn new(annex: &'a Annex, model: &Model, objective: &Objective) -> Choosers<'a> {
        let seats = objective.seats.iter().filter(|seat| seat.role == Role::Player);
        let players = seats.map(|seat| seat.agent).collect_vec();
        let branches = annex
            .branches
            .iter()
            .flatten()
            .filter(|branch| players.is_empty() || players.contains(&branch.owner));
        let named =
            branches.filter_map(|branch| Some((branch.owner, annex.branch_names.get(branch)?.as_str())));
        let names = named.unique().sorted_by_key(|name| name.0).collect();
        Choosers { is_scheduled: players.is_empty() && !model.steps_are_silent, players, names, annex }
    }

    /// `objective` is the slice's.
    pub fn labels(&self, slice: &mut Slice, objective: &Objective) -> Labels {
        let known: OrderedMap<_, Label> = self.names.iter().copied().zip(0..).collect();
        let label = |source: &trust2smv_ir::CommandId| {
            let branch = (*self.annex.branches.get(source.index())?)?;
            known.get(&(branch.owner, self.annex.branch_names.get(&branch)?.as_str())).copied()
        };
        let of_command = slice.commands.iter().map(label).collect_vec();
        let mut barred: OrderedMap<Label, ExprId> = OrderedMap::default();
        for branch in objective
            .seats
            .iter()
            .flat_map(|seat| &seat.branches)
            .filter(|branch| branch.barred != ExprId::FALSE)
        {
            if let Some(label) = branch.commands.first().and_then(|command| of_command[command.index()]) {
                let known = barred.entry(label).or_insert(ExprId::FALSE);
                *known = slice.model.exprs.or([*known, branch.barred]);
            }
        }
        let choosers = self.names.iter().map(|name| if self.is_scheduled { 0 } else { name.0.0 }).collect();
        Labels { of_command, choosers, barred: barred.into_iter().collect() }
    }

    pub fn rule(&self, model: &Model, label: Label, when: String) -> Rule {
        let (agent, branch) = self.names[label as usize];
        Rule::new(model.agent_name(agent), self.annex.written(&when), branch)
    }

    /// Rules of which one fits wherever there is a move.
    pub fn last_resorts(&self, model: &Model) -> Vec<Rule> {
        (0..self.names.len() as Label).map(|label| self.rule(model, label, "true".to_owned())).collect()
    }
}
