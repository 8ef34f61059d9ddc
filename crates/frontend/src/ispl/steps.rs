//! One step: a block for each agent's protocol picks its action, and the evolution blocks read those picks.

use std::sync::Arc;

use trust2smv_ir::passes::some_step;
use trust2smv_ir::{
    AgentId, Code, Command, CommandId, Diagnostic, Domain, ExprId, Label, OrderedMap, Span, VarId, Watch,
    WatchKind, WhenStuck,
};

use super::ast::{Agent, ENVIRONMENT, Expr, ExprKind, Line, Name, Operator, Relation};
use super::conditions::{Context, Term, operands};
use super::lowering::{Lowered, Lowering};

/// An evolution line. It is enabled where `condition` holds, but has a successor only where it `fits`.
struct Change {
    condition: ExprId,
    fits: ExprId,
    updates: Vec<(VarId, ExprId)>,
    span: Span,
}

impl<'a> Lowering<'a> {
    pub fn add_protocol(&mut self, agent: AgentId, declaration: &'a Agent) {
        let mut actions: Vec<&Name> = Vec::new();
        let first = self.model.commands.len();
        for name in &declaration.actions {
            let entry = self.members[agent.index()]
                .actions
                .entry(&name.text)
                .or_insert(CommandId::new(first + actions.len()));
            actions.extend((entry.index() == first + actions.len()).then_some(name));
        }
        let is_free = declaration.name.text == ENVIRONMENT
            && declaration.protocol.is_empty()
            && declaration.other.is_none();
        if is_free && actions.is_empty() {
            return;
        }
        let mut rules = Vec::new();
        for (condition, allowed) in &declaration.protocol {
            let condition = self.condition(condition, Context { agent: Some(agent), sees_actions: false });
            rules.extend(self.attempt(condition).map(|condition| (condition, allowed)));
        }
        let covered = self.model.exprs.or(rules.iter().filter(|_| !is_free).map(|rule| rule.0));
        let otherwise = if is_free { Some(&declaration.actions) } else { declaration.other.as_ref() };
        rules.extend(otherwise.map(|allowed| (self.model.exprs.not(covered), allowed)));
        let is_total =
            (otherwise.is_some() || covered == ExprId::TRUE) && rules.iter().all(|rule| !rule.1.is_empty());

        let mut conditions = vec![Vec::new(); actions.len()];
        for (condition, name) in rules
            .into_iter()
            .flat_map(|(condition, allowed)| allowed.iter().map(move |name| (condition, name)))
        {
            let command = self.action(agent, name);
            self.attempt(command)
                .into_iter()
                .for_each(|command| conditions[command.index() - first].push(condition));
        }
        let command = |(name, conditions): (&Name, Vec<ExprId>)| {
            let label = Label::new(agent, name.text.clone(), false);
            Command::new(self.model.exprs.or(conditions), Vec::new(), Some(label), name.span)
        };
        let commands = actions.into_iter().zip(conditions).map(command).collect();
        self.model.add_block(
            "action",
            Some(agent),
            if is_total { WhenStuck::Never } else { WhenStuck::NoStep },
            commands,
        );
    }

    /// One block for the agent, or under SingleAssignment one for each of its variables.
    pub fn add_evolution(&mut self, agent: AgentId, declaration: &'a Agent) {
        let mut blocks: OrderedMap<Option<VarId>, Vec<Change>> = OrderedMap::default();
        for line in &declaration.evolution {
            let change = self.change(agent, line);
            let Some(change) = self.attempt(change) else { continue };
            blocks
                .entry(self.system.single_assignment.then(|| change.updates[0].0))
                .or_default()
                .push(change);
        }
        for changes in blocks.into_values() {
            let overflows: Vec<_> = changes
                .iter()
                .map(|change| (self.model.exprs.and_not(change.condition, change.fits), change.span))
                .collect();
            let enabled = self.model.exprs.or(changes.iter().map(|change| change.condition));
            let command = |change: Change| {
                Command::new(
                    self.model.exprs.and([change.condition, change.fits]),
                    change.updates,
                    None,
                    change.span,
                )
            };
            let mut commands: Vec<Command> = changes.into_iter().map(command).collect();
            let may_overflow = overflows.iter().any(|(overflow, _)| *overflow != ExprId::FALSE);
            if may_overflow {
                commands.push(Command::new(
                    self.model.exprs.not(enabled),
                    Vec::new(),
                    None,
                    declaration.name.span,
                ));
            }
            self.model.add_block(
                "evolution",
                Some(agent),
                if may_overflow { WhenStuck::NoStep } else { WhenStuck::Stay },
                commands,
            );
            overflows.into_iter().for_each(|(overflow, span)| self.watch_overflow(overflow, span));
        }
    }

    fn watch_overflow(&mut self, overflow: ExprId, span: Span) {
        // Working out the condition can take long.
        if overflow == ExprId::FALSE || self.attempt(Diagnostic::checkpoint_now(span)).is_none() {
            return;
        }
        let Some(condition) =
            some_step(&mut self.model, overflow).filter(|&condition| condition != ExprId::FALSE)
        else {
            return;
        };
        let mut hint = "MCMAS drops that step without a word; guard the line, or widen the range".to_owned();
        if self.has_strategies() {
            hint += ". MCMAS also lets a group win by such a step, so its ATL verdicts may differ";
        }
        let warning = Diagnostic::of(
            Code::IsplOverflow,
            "this line can overflow in a reachable state, and then leads to no successor",
        )
        .at(span)
        .hint(hint);
        self.model.watches.push(Watch {
            kind: WatchKind::IfReached,
            conditions: vec![condition],
            diagnostic: Arc::new(warning),
        });
    }

    fn change(&mut self, agent: AgentId, line: &'a Line) -> Lowered<Change> {
        let span = line.assignments.span;
        let (mut updates, mut fits): (Vec<(VarId, ExprId)>, _) = (Vec::new(), Vec::new());
        for assignment in operands(&line.assignments, Operator::And) {
            let (variable, value, in_range) = self.assignment(agent, assignment)?;
            if updates.iter().any(|update| update.0 == variable) {
                return Err(Diagnostic::of(Code::TooManyAssignments, "this line assigns the variable twice")
                    .at(assignment.span));
            }
            updates.push((variable, value));
            fits.push(in_range);
        }
        if self.system.single_assignment && updates.len() > 1 {
            return Err(Diagnostic::of(
                Code::TooManyAssignments,
                "under SingleAssignment a line assigns one variable",
            )
            .at(span)
            .advise("give each its own line"));
        }
        let condition =
            self.condition(&line.condition, Context { agent: Some(agent), sees_actions: true })?;
        Ok(Change { condition, fits: self.model.exprs.and(fits), updates, span })
    }

    /// The variable, its new value, and where that is in range.
    fn assignment(&mut self, agent: AgentId, assignment: &'a Expr) -> Lowered<(VarId, ExprId, ExprId)> {
        let context = Context { agent: Some(agent), sees_actions: false };
        let (target, name, source) = match &assignment.kind {
            ExprKind::Binary(Operator::Compare(Relation::Equal), target, source)
                if let ExprKind::Name(None, name) = &target.kind =>
            {
                (target, name, source)
            }
            _ => {
                let error = Diagnostic::of(
                    Code::NotAssignable,
                    "expected an assignment to one of this agent's own variables",
                );
                return Err(error.at(assignment.span).advise("a line reads `x = 1 and y = 2 if CONDITION;`"));
            }
        };
        let variable = self.variable_of(self.model.agent_name(agent), name)?;
        let (value, fits) = match self.model.variable(variable).domain.clone() {
            Domain::Bool => (self.condition(source, context)?, ExprId::TRUE),
            Domain::Names(values) => (self.enumerated(variable, &values, source, context)?, ExprId::TRUE),
            domain => {
                self.check_literal(target, source, Relation::Equal, context)?;
                let (fits, value) =
                    self.quantity(source, context)?.within(domain.bounds(), &mut self.model.exprs);
                (value, fits)
            }
        };
        Ok((variable, value, fits))
    }

    fn enumerated(
        &mut self,
        variable: VarId,
        values: &[String],
        source: &'a Expr,
        context: Context,
    ) -> Lowered<ExprId> {
        match self.term(source, context)? {
            Term::Word(word) => {
                self.value_named(variable, word).map(|value| self.model.constant(variable, value))
            }
            Term::Enumerated(other, others) if others.iter().all(|value| values.contains(value)) => {
                let mut shared = self.shared_values(values, &others, source.span)?;
                let last = shared.pop().map_or(ExprId::ZERO, |(mine, _)| self.model.constant(variable, mine));
                Ok(shared.into_iter().rfold(last, |otherwise, (mine, theirs)| {
                    let (condition, value) =
                        (self.model.has_value(other, theirs), self.model.constant(variable, mine));
                    self.model.exprs.ite(condition, value, otherwise)
                }))
            }
            _ => {
                let title = format!(
                    "expected a value of `{}`, or a variable with the same values",
                    self.model.variable(variable).name
                );
                Err(Diagnostic::of(Code::WrongType, title).at(source.span))
            }
        }
    }
}
