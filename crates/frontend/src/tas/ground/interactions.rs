//! The `sync`, `broadcast` and `rule` bindings in which each action stands.

use std::rc::Rc;

use trust2smv_ir::{AgentId, Code, Diagnostic, ExprId, Map, Set, Span};

use super::errors::Errors;
use super::eval::Evaluator;
use super::hazards::Hazard;
use super::scope::Scope;
use super::terms::ground_action;
use super::unfolding::Automaton;
use super::value::{Actors, Grounded};
use super::world::{Act, ActionId};
use crate::tas::typed::{Action, Interaction, InteractionKind, Level, SymbolId};

/// One binding of a declaration.
#[derive(Clone)]
pub struct Instance<'a> {
    pub interaction: &'a Interaction,
    pub condition: ExprId,
    pub scope: Scope,
    pub input: Option<ActionId>,
}

/// The bindings of one declaration by their first action, and the hazards of finding them.
struct Instances<'a> {
    by_action: Map<ActionId, Vec<Instance<'a>>>,
    hazards: Vec<Hazard>,
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Output,
    Input,
    Autonomous,
}

#[derive(Default)]
pub struct Interactions<'a> {
    declared: &'a [Interaction],
    roles: Map<ActionId, (Role, Level, Span)>,
    /// The declarations, as positions, that each name opens.
    opened_by: Map<SymbolId, Vec<usize>>,
    /// By declaration, and by agent where its bindings depend on `self`.
    instances: Map<(usize, Option<AgentId>), Rc<Instances<'a>>>,
    /// Names, with their number of indices, whose declarations cannot be listed once and for all.
    open_families: Set<(SymbolId, usize)>,
    /// The agents whose processes have each action, in order.
    offered_by: Map<ActionId, Vec<AgentId>>,
}

fn check_mode(eval: &Evaluator, interaction: &Interaction) -> Grounded<()> {
    if !eval.typed.lockstep || interaction.kind == InteractionKind::Rule {
        return Ok(());
    }
    let error =
        Diagnostic::of(Code::CommunicationInLockstep, "`mode lockstep` has no `sync` and no `broadcast`");
    Err(error.at(interaction.action.span).advise("let the agents read each other's variables in a `rule`"))
}

impl<'a> Interactions<'a> {
    /// The checks of [`Self::new`] that need no state. It lists only bindings that decide the indices of an action.
    pub fn check(eval: &mut Evaluator<'a>, automata: &[Automaton]) -> Grounded<()> {
        let mut all = Interactions::default();
        for interaction in &eval.typed.interactions {
            check_mode(eval, interaction)?;
            let actions = || interaction.input.iter().chain([&interaction.action]);
            let scopes = match actions().any(|action| !action.indices.is_empty()) {
                true => eval.constant_bindings(&interaction.binders, &Scope::default()).ok(),
                false => Some(vec![Scope::default()]),
            };
            let reads = eval.memory.actor_reads;
            let cast = scopes
                .iter()
                .flatten()
                .try_for_each(|scope| all.cast_both(eval, interaction, scope).map(drop));
            if scopes.is_none() || reads != eval.memory.actor_reads || interaction.binders.filter.is_some() {
                all.open_families.extend(actions().map(|action| (action.name, action.indices.len())));
            }
            cast.or_else(|error| if reads == eval.memory.actor_reads { Err(error) } else { Ok(()) })?;
        }
        automata.iter().flat_map(Automaton::all).try_for_each(|transition| match transition.act {
            Act::Named(action) => all.check_declared(eval, action, transition.span),
            _ => Ok(()),
        })
    }

    pub fn new(eval: &mut Evaluator<'a>, automata: &[Automaton], errors: &mut Errors) -> Grounded<Self> {
        let mut all = Interactions { declared: &eval.typed.interactions, ..Interactions::default() };
        for (position, interaction) in all.declared.iter().enumerate() {
            check_mode(eval, interaction)?;
            all.opened_by.entry(interaction.action.name).or_default().push(position);
            let reads = eval.memory.actor_reads;
            let instances = all.list_instances(eval, interaction);
            let needs_self = reads != eval.memory.actor_reads;
            if !needs_self {
                all.instances.insert((position, None), Rc::new(instances?));
            }
            for action in interaction.input.iter().chain([&interaction.action]) {
                if needs_self || action.indices.is_empty() || interaction.binders.filter.is_some() {
                    all.open_families.insert((action.name, action.indices.len()));
                }
            }
        }
        for (agent, automaton) in eval.world.population.agent_ids().zip(automata) {
            for transition in automaton.all() {
                let Act::Named(action) = transition.act else { continue };
                errors.attempt(all.check_declared(eval, action, transition.span));
                let agents = all.offered_by.entry(action).or_default();
                agents.extend((agents.last() != Some(&agent)).then_some(agent));
            }
        }
        Ok(all)
    }

    pub fn offering(&self, action: ActionId) -> &[AgentId] {
        self.offered_by.get(&action).map_or(&[], Vec::as_slice)
    }

    fn check_declared(&self, eval: &Evaluator, action: ActionId, span: Span) -> Grounded<()> {
        let (name, indices) = &eval.world.actions[action];
        if self.roles.contains_key(&action) || self.open_families.contains(&(*name, indices.len())) {
            return Ok(());
        }
        let title = format!("`{}` stands in no `sync`, `broadcast` or `rule`", eval.show_action(action));
        Err(Diagnostic::of(Code::UndeclaredIndices, title)
            .at(span)
            .hint(format!("`{}` is declared, but not with these indices", eval.typed[*name].name)))
    }

    fn list_instances(
        &mut self,
        eval: &mut Evaluator,
        interaction: &'a Interaction,
    ) -> Grounded<Instances<'a>> {
        let (bindings, hazards) =
            eval.catch(|eval| eval.bindings(&interaction.binders, &Scope::default()))?;
        let mut by_action: Map<_, Vec<_>> = Map::default();
        for (condition, scope) in bindings {
            let (action, input) = self.cast_both(eval, interaction, &scope)?;
            by_action.entry(action).or_default().push(Instance { interaction, condition, scope, input });
        }
        Ok(Instances { by_action, hazards })
    }

    /// The action and the input of one binding.
    fn cast_both(
        &mut self,
        eval: &mut Evaluator,
        interaction: &Interaction,
        scope: &Scope,
    ) -> Grounded<(ActionId, Option<ActionId>)> {
        let level = if let InteractionKind::Sync(level) = interaction.kind { level } else { Level::Neither };
        let role = if interaction.input.is_some() { Role::Output } else { Role::Autonomous };
        let action = self.cast(eval, &interaction.action, scope, role, level)?;
        let input = interaction.input.as_ref().map(|input| self.cast(eval, input, scope, Role::Input, level));
        Ok((action, input.transpose()?))
    }

    /// Gives an action its role and level, which must agree with any that it has.
    fn cast(
        &mut self,
        eval: &mut Evaluator,
        action: &Action,
        scope: &Scope,
        role: Role,
        level: Level,
    ) -> Grounded<ActionId> {
        let id = ground_action(eval, action, scope)?;
        let (first_role, first_level, first) = *self.roles.entry(id).or_insert((role, level, action.span));
        let as_role = |role| match role {
            Role::Output => "an output",
            Role::Input => "an input",
            Role::Autonomous => "autonomous",
        };
        let as_level = |level| match level {
            Level::High => "high",
            Level::Low => "low",
            Level::Neither => "without a level",
        };
        let (here, there) = match (first_role == role, first_level == level) {
            (true, true) => return Ok(id),
            (false, _) => (as_role(role), as_role(first_role)),
            (true, false) => (as_level(level), as_level(first_level)),
        };
        let title = format!("`{}` cannot be both {there} and {here}", eval.show_action(id));
        Err(Diagnostic::of(Code::ConflictingRoles, title)
            .label(action.span, format!("{here} here"))
            .label(first, format!("{there} here")))
    }

    /// The bindings in which `agent` can start `action`. Their hazards arise where `offered` holds.
    pub fn instances(
        &mut self,
        eval: &mut Evaluator,
        agent: AgentId,
        action: ActionId,
        offered: ExprId,
    ) -> Grounded<Vec<Instance<'a>>> {
        let mut found = Vec::new();
        for position in self.opened_by.get(&eval.world.actions[action].0).cloned().unwrap_or_default() {
            let known = |owner| self.instances.get(&(position, owner)).cloned();
            let instances = match known(None).or_else(|| known(Some(agent))) {
                Some(instances) => instances,
                None => {
                    let interaction = &self.declared[position];
                    let instances = Rc::new(
                        eval.acting(Actors::of(agent), |eval| self.list_instances(eval, interaction))?,
                    );
                    self.instances.insert((position, Some(agent)), instances.clone());
                    instances
                }
            };
            eval.out.raise_where(offered, &instances.hazards);
            found.extend(instances.by_action.get(&action).into_iter().flatten().cloned());
        }
        Ok(found)
    }
}
