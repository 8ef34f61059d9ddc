//! The moves of a crowd in lockstep, and which of them must be counted apart.

use itertools::Itertools;
use trust2smv_ir::{Answer, CommandId, ExprId, Exprs, Map, Model, Num, Op, Payoff};

use super::crowd::{Crowd, Member, refuse};
use super::local_states::{Change, anyone_moves, changes_in_lockstep, own_block};
use super::mentions::Atom;
use super::questions::{objectives, step_tests};
use super::translator::Translator;

pub struct Repertoire {
    /// Of each member, in one order.
    pub commands: Vec<Vec<CommandId>>,
    /// For each position among those, the first that no question tells from it. `None` if none asks about it.
    pub kinds: Vec<Option<usize>>,
    /// For each position, and then for sitting a step out.
    pub changes: Vec<Change>,
}

/// The member that fires each command of a crowd.
pub type Movers = Map<CommandId, Member>;

fn fired(exprs: &Exprs, roots: impl IntoIterator<Item = ExprId>) -> Vec<CommandId> {
    let mut commands = Vec::new();
    exprs.visit(roots, |id| {
        if let Op::Fires(command) = exprs.op(id) {
            commands.push(*command);
        }
        exprs.last_command(id).is_some()
    });
    commands
}

/// If each term of a reward reads the move of one member at most, the terms that read a first member's.
/// The mean of such a reward needs no count of who fired what.
pub fn first_terms(exprs: &Exprs, movers: &Movers, on_step: ExprId) -> Option<Vec<(usize, Num, ExprId)>> {
    let terms = match exprs.view(on_step) {
        (Op::Sum(linear), terms) => linear.weights.iter().cloned().zip(terms.iter().copied()).collect(),
        _ => vec![(Num::ONE, on_step)],
    };
    let mut firsts = Vec::new();
    for (weight, term) in terms {
        let read = fired(exprs, [term]).into_iter().filter_map(|command| movers.get(&command));
        let member = read.unique().at_most_one().ok()?;
        firsts.extend(member.filter(|member| member.rank == 0).map(|member| (member.crowd, weight, term)));
    }
    Some(firsts)
}

impl Repertoire {
    /// One for each crowd. The translator learns their commands.
    pub fn of_all(translator: &mut Translator) -> Answer<(Vec<Repertoire>, Movers)> {
        let Translator { source, census, mentions, .. } = translator;
        let (mut repertoires, mut movers) = (Vec::new(), Movers::default());
        for (crowd, each) in census.crowds.iter().enumerate() {
            let mut commands = vec![own_block(source, each)?.command_ids().collect_vec()];
            for (rank, swap) in each.swaps.iter().enumerate() {
                commands.push(commands[rank].iter().map(|&command| swap.command(command)).collect());
            }
            for (rank, own) in commands.iter().enumerate() {
                for (position, &command) in own.iter().enumerate() {
                    movers.insert(command, Member { crowd, rank });
                    mentions
                        .atoms
                        .insert(source.exprs.fires(command), (Member { crowd, rank }, Atom::Move(position)));
                }
            }
            repertoires.push(Repertoire {
                commands,
                kinds: Vec::new(),
                changes: changes_in_lockstep(source, each)?,
            });
        }
        let readers = readers(translator, &movers);
        let (source, crowds) = (&translator.source, &translator.census.crowds);
        for (position, repertoire) in repertoires.iter_mut().enumerate() {
            repertoire.kinds = kinds(&source.exprs, &repertoire.commands[0], &readers);
            repertoire.check(source, (crowds, position), &movers)?;
        }
        Ok((repertoires, movers))
    }

    /// Each member must draw its next local state on its own, and no other agent may single one out.
    fn check(&self, model: &Model, (crowds, own): (&[Crowd], usize), movers: &Movers) -> Answer<()> {
        let (Crowd { name, swaps, slots, .. }, first) = (&crowds[own], &self.commands[0]);
        let story = |id| {
            model.command(id).label.as_ref().map_or(String::new(), |label| model.describe(label, |_| true))
        };
        let is_outside = |id: &CommandId| model.command(*id).label.is_some() && !movers.contains_key(id);
        for (position, slot) in slots[0].iter().enumerate() {
            let variable = &model.variable(slot.variable).name;
            if slot.holding.is_some() {
                return refuse(format!("`{variable}` can hold one of {name}, who all move at once"));
            }
            if !fired(&model.exprs, self.changes.iter().map(|change| change.next[position]))
                .iter()
                .all(is_outside)
            {
                return refuse(format!(
                    "what becomes of `{variable}` depends on the moves of others among {name}"
                ));
            }
        }
        let mut outside = (0..model.commands.len()).map(CommandId::new).filter(is_outside);
        if let Some(id) = outside.find(|&id| swaps.iter().any(|swap| swap.command(id) != id)) {
            return refuse(format!("`{}` singles out one of {name}, who all move at once", story(id)));
        }
        let others =
            crowds.iter().enumerate().flat_map(|(crowd, each)| &each.swaps[usize::from(crowd == own)..]);
        let kind = |id: CommandId| first.binary_search(&id).ok().map(|position| self.kinds[position]);
        match first.iter().find(|&&id| others.clone().any(|swap| kind(swap.command(id)) != kind(id))) {
            Some(&id) => {
                refuse(format!("a question or an update reads `{}`, which is about two agents", story(id)))
            }
            None => Ok(()),
        }
    }
}

/// All that asks who fired what, but for the members' own variables.
fn readers(translator: &mut Translator, movers: &Movers) -> Vec<ExprId> {
    let anyone = anyone_moves(&mut translator.source);
    let Translator { source, census, .. } = &*translator;
    let mut readers = step_tests(source);
    for objective in objectives(source) {
        if let Payoff::Earned(reward, _) = objective.payoff {
            readers.extend(
                first_terms(&source.exprs, movers, reward.on_step).is_none().then_some(reward.on_step),
            );
        }
    }
    for command in source.commands.iter().filter(|command| command.label.is_none()) {
        let kept = command.updates.iter().filter(|update| census.kept[update.0.index()].is_some());
        readers.extend(kept.map(|update| update.1).chain((command.guard != anyone).then_some(command.guard)));
    }
    readers
}

/// Commands that are only ever read side by side in disjunctions are of one kind.
fn kinds(exprs: &Exprs, commands: &[CommandId], readers: &[ExprId]) -> Vec<Option<usize>> {
    let mut uses = vec![Vec::new(); commands.len()];
    let mut note = |id: ExprId, disjunction: Option<ExprId>| {
        if let Op::Fires(command) = exprs.op(id)
            && let Ok(position) = commands.binary_search(command)
        {
            uses[position].push(disjunction.unwrap_or(id));
        }
    };
    readers.iter().for_each(|&reader| note(reader, None));
    exprs.visit(readers.iter().copied(), |id| {
        exprs.args(id).iter().for_each(|&arg| note(arg, (*exprs.op(id) == Op::Or).then_some(id)));
        exprs.last_command(id).is_some()
    });
    uses.iter().map(|own| uses.iter().position(|other| other == own).filter(|_| !own.is_empty())).collect()
}
