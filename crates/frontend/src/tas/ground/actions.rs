//! Actions with their indices, and the `sync`, `broadcast` and `rule` bindings in which each stands.

use std::rc::Rc;

use trust2smv_ir::{AgentId, Code, Diagnostic, ExprId, Map, OrderedSet, Set, Span};

use super::hazards::Hazard;
use super::process::Act;
use super::value::{Actors, Scope, Value};
use super::{Lowered, Lowering};
use crate::tas::ast::{Indexed, Interaction, InteractionKind, Level};

/// A position in [`Actions::ground`].
pub type ActionId = usize;

/// One binding of a declaration.
#[derive(Clone)]
pub struct Instance<'a> {
    pub interaction: &'a Interaction,
    pub condition: ExprId,
    pub scope: Scope<'a>,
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
pub struct Actions<'a> {
    ground: OrderedSet<(&'a str, Vec<Value>)>,
    roles: Map<ActionId, (Role, Level, Span)>,
    /// The declarations, as positions, that each name opens.
    opened_by: Map<&'a str, Vec<usize>>,
    /// By declaration, and by agent where its bindings depend on `self`.
    instances: Map<(usize, Option<AgentId>), Rc<Instances<'a>>>,
    /// Names, with their number of indices, whose declarations cannot be listed once and for all.
    open_families: Set<(&'a str, usize)>,
    /// The agents whose processes have each action, in order.
    offered_by: Map<ActionId, Vec<AgentId>>,
}

impl<'a> Lowering<'a> {
    pub(super) fn ground_action(&mut self, action: &'a Indexed, scope: &Scope<'a>) -> Lowered<ActionId> {
        let indices = self.constants(&action.indices, scope)?;
        Ok(self.actions.ground.insert_full((&action.name.text, indices)).0)
    }

    pub(super) fn action_name(&self, action: ActionId) -> &'a str {
        self.actions.ground[action].0
    }

    pub(super) fn action_indices(&self, action: ActionId) -> &[Value] {
        &self.actions.ground[action].1
    }

    pub(super) fn show_action(&self, action: ActionId) -> String {
        self.indexed(self.action_name(action), self.action_indices(action))
    }

    pub(super) fn offering(&self, action: ActionId) -> &[AgentId] {
        self.actions.offered_by.get(&action).map_or(&[], Vec::as_slice)
    }

    pub(super) fn index_interactions(&mut self) -> Lowered<()> {
        for (position, &interaction) in self.tables.interactions.iter().enumerate() {
            if self.tables.lockstep && interaction.kind != InteractionKind::Rule {
                let error = Diagnostic::of(
                    Code::CommunicationInLockstep,
                    "`mode lockstep` has no `sync` and no `broadcast`",
                );
                return Err(error
                    .at(interaction.action.span)
                    .advise("let the agents read each other's variables in a `rule`"));
            }
            self.actions.opened_by.entry(&interaction.action.name.text).or_default().push(position);
            let reads = self.definitions.actor_reads;
            let instances = self.list_instances(interaction);
            let needs_self = reads != self.definitions.actor_reads;
            if !needs_self {
                self.actions.instances.insert((position, None), Rc::new(instances?));
            }
            for action in interaction.input.iter().chain([&interaction.action]) {
                if needs_self || action.indices.is_empty() || interaction.clauses.binders.filter.is_some() {
                    self.actions.open_families.insert((&action.name.text, action.indices.len()));
                }
            }
        }
        for agent in self.agent_ids() {
            for transition in self.automata[agent.index()].clone().transitions.iter().flatten() {
                let Act::Named(action) = transition.act else { continue };
                let declared = self.check_declared(action, transition.span);
                self.attempt(declared);
                let agents = self.actions.offered_by.entry(action).or_default();
                agents.extend((agents.last() != Some(&agent)).then_some(agent));
            }
        }
        Ok(())
    }

    fn check_declared(&self, action: ActionId, span: Span) -> Lowered<()> {
        let family = (self.action_name(action), self.action_indices(action).len());
        if self.actions.roles.contains_key(&action) || self.actions.open_families.contains(&family) {
            return Ok(());
        }
        let title = format!("`{}` stands in no `sync`, `broadcast` or `rule`", self.show_action(action));
        Err(Diagnostic::of(Code::UndeclaredIndices, title)
            .at(span)
            .hint(format!("`{}` is declared, but not with these indices", family.0)))
    }

    fn list_instances(&mut self, interaction: &'a Interaction) -> Lowered<Instances<'a>> {
        let (bindings, hazards) =
            self.catch(|this| this.bindings(&interaction.clauses.binders, &Scope::default()))?;
        let level = if let InteractionKind::Sync(level) = interaction.kind { level } else { Level::Neither };
        let role = if interaction.input.is_some() { Role::Output } else { Role::Autonomous };
        let mut by_action: Map<_, Vec<_>> = Map::default();
        for (condition, scope) in bindings {
            let action = self.cast(&interaction.action, &scope, role, level)?;
            let input = interaction
                .input
                .as_ref()
                .map(|input| self.cast(input, &scope, Role::Input, level))
                .transpose()?;
            by_action.entry(action).or_default().push(Instance { interaction, condition, scope, input });
        }
        Ok(Instances { by_action, hazards })
    }

    /// Gives an action its role and level, which must agree with any that it has.
    fn cast(
        &mut self,
        action: &'a Indexed,
        scope: &Scope<'a>,
        role: Role,
        level: Level,
    ) -> Lowered<ActionId> {
        let id = self.ground_action(action, scope)?;
        let (first_role, first_level, first) =
            *self.actions.roles.entry(id).or_insert((role, level, action.span));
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
        let title = format!("`{}` cannot be both {there} and {here}", self.show_action(id));
        Err(Diagnostic::of(Code::ConflictingRoles, title)
            .label(action.span, format!("{here} here"))
            .label(first, format!("{there} here")))
    }

    /// The bindings in which `agent` can start `action`. Their hazards arise where `offered` holds.
    pub(super) fn instances(
        &mut self,
        agent: AgentId,
        action: ActionId,
        offered: ExprId,
    ) -> Lowered<Vec<Instance<'a>>> {
        let mut found = Vec::new();
        for position in self.actions.opened_by.get(self.action_name(action)).cloned().unwrap_or_default() {
            let known = |owner| self.actions.instances.get(&(position, owner)).cloned();
            let instances = match known(None).or_else(|| known(Some(agent))) {
                Some(instances) => instances,
                None => {
                    let interaction = self.tables.interactions[position];
                    let instances =
                        Rc::new(self.acting(Actors::of(agent), |this| this.list_instances(interaction))?);
                    self.actions.instances.insert((position, Some(agent)), instances.clone());
                    instances
                }
            };
            self.raise_where(offered, &instances.hazards);
            found.extend(instances.by_action.get(&action).into_iter().flatten().cloned());
        }
        Ok(found)
    }
}
