//! Who has what to choose from at each node.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use itertools::Itertools;
use trust2smv_ir::platform::checkpoint_now_and_then;
use trust2smv_ir::{Answer, CommandId, ExprId, Map, OrderedSet};

use super::rules::{Case, Label};
use crate::markov::{Game, Side};

/// The branches that rules may name.
pub struct Labels {
    /// `None` for a command that is not the players' to choose.
    pub of_command: Vec<Option<Label>>,
    /// Who chooses each: its agent, or one for all if a scheduler picks the agent too. They rise.
    pub choosers: Vec<u32>,
    /// Where `without` bars a label. A rule would fit there all the same.
    pub barred: Vec<(Label, ExprId)>,
}

impl Labels {
    fn among(&self, commands: impl Iterator<Item = CommandId>) -> impl Iterator<Item = Label> {
        commands.filter_map(|command| self.of_command[command.index()])
    }

    fn chooser(&self, label: Label) -> u32 {
        self.choosers[label as usize]
    }
}

/// The choices that are made at one node.
pub struct Menu {
    /// For each chooser with more than one label, with every label allowed that is not barred.
    pub cases: Vec<Case>,
    /// For each row, the label of each case. Empty if the rows are not the players' to choose.
    pub rows: Vec<Vec<Label>>,
}

/// The labels of each row, each list ended by this; then those that are barred, and those that are left.
const END: Label = Label::MAX;

impl Menu {
    fn new(key: &[Label], labels: &Labels) -> Menu {
        let mut rows = key.split(|&label| label == END).collect_vec();
        let (left, barred) = (rows.pop().unwrap_or_default(), rows.pop().unwrap_or_default());
        let free = rows.iter().copied().flatten().chain(left).copied().sorted().dedup().collect_vec();
        let case = |own: &[Label]| {
            let chooser = labels.chooser(own[0]);
            let lost =
                barred.iter().filter(|label| labels.chooser(**label) == chooser && !own.contains(label));
            let options = own.iter().map(|&label| (label, true)).chain(lost.map(|&label| (label, false)));
            Some(Case { chooser, options: options.collect() }).filter(|case| case.options.len() > 1)
        };
        let cases =
            free.chunk_by(|&a, &b| labels.chooser(a) == labels.chooser(b)).filter_map(case).collect_vec();
        let label = |row: &[Label], case: &Case| {
            row.iter().copied().find(|&label| case.allows(label).is_some()).unwrap_or(case.options[0].0)
        };
        let rows = rows.into_iter().map(|row| cases.iter().map(|case| label(row, case)).collect()).collect();
        Menu { cases, rows }
    }

    /// The cases in which only so much is allowed that any labels together make a row that is `flagged`.
    pub fn narrowed(&self, flagged: &[bool]) -> Vec<Case> {
        let (mut cases, Some(first)) = (self.cases.clone(), flagged.iter().position(|&flag| flag)) else {
            return self.cases.clone();
        };
        for (case, &own) in cases.iter_mut().zip(&self.rows[first]) {
            case.options.iter_mut().for_each(|option| option.1 = option.0 == own);
        }
        for position in 0..cases.len() {
            let mut spoilt = Vec::new();
            for (row, _) in self.rows.iter().zip(flagged).filter(|(_, flag)| !**flag) {
                let mut others = cases.iter().zip(row).enumerate().filter(|(other, _)| *other != position);
                let may_be_met = others.all(|(_, (case, &label))| case.allows(label) == Some(true));
                spoilt.extend(may_be_met.then_some(row[position]));
            }
            for (option, &(label, is_free)) in
                cases[position].options.iter_mut().zip(&self.cases[position].options)
            {
                option.1 = is_free && !spoilt.contains(&label);
            }
        }
        cases
    }
}

pub struct Menus {
    pub all: Vec<Menu>,
    /// `None` where no rule is needed.
    pub of_node: Vec<Option<u32>>,
}

impl Menus {
    /// `barred` gives the states for each of [`Labels::barred`].
    pub fn new(game: &Game, labels: &Labels, barred: &[(Label, Arc<FixedBitSet>)]) -> Answer<Menus> {
        let (arena, matrix) = (&*game.arena, &*game.arena.matrix);
        let is_ours = |node| arena.side(node) == Side::Players && matrix.rows(node).len() > 1;
        let (mut keys, mut key) = (OrderedSet::<Vec<Label>>::default(), Vec::new());
        let mut of_node = Vec::with_capacity(matrix.states());
        for node in 0..matrix.states() {
            checkpoint_now_and_then()?;
            let state = arena.state_of(node);
            key.clear();
            for row in matrix.rows(node).filter(|_| is_ours(node)) {
                key.extend(labels.among(arena.commands(row)).chain([END]));
            }
            let rows = key.len();
            key.extend(barred.iter().filter(|(_, states)| states.contains(state)).map(|(label, _)| *label));
            let bars_any = key.len() > rows;
            key.push(END);
            if bars_any && node == state {
                key.extend(sole_labels(game, labels, state, &is_ours));
            }
            let is_idle = game.is_settled(state) || (rows == 0 && key.last() == Some(&END));
            let place = || keys.get_index_of(&key).unwrap_or_else(|| keys.insert_full(key.clone()).0) as u32;
            of_node.push((!is_idle).then(place));
        }
        Ok(Menus { all: keys.iter().map(|key| Menu::new(key, labels)).collect(), of_node })
    }
}

/// The label of each chooser that has only one in `state`, and so no row of its own.
fn sole_labels(game: &Game, labels: &Labels, state: usize, is_ours: &impl Fn(usize) -> bool) -> Vec<Label> {
    let (arena, mut sole) = (&*game.arena, Map::<u32, Option<Label>>::default());
    for row in arena.matrix.rows(state) {
        for ((target, _), fired) in arena.matrix.entries(row).zip(arena.steps(row)) {
            for label in labels.among(fired.iter().copied()) {
                let known = sole.entry(labels.chooser(label)).or_insert(Some(label));
                *known = known.filter(|&known| known == label && (target < arena.states || !is_ours(target)));
            }
        }
    }
    sole.into_values().flatten().sorted().collect()
}
