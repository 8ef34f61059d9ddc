//! Action sets, as conditions on which commands fire.

use trust2smv_ir::{AgentId, CommandId, ExprId, Map, Span};

use super::evaluator::Evaluator;
use crate::tas::ground::scope::Scope;
use crate::tas::ground::value::{Grounded, Value};
use crate::tas::ground::world::{Act, ActionId};
use crate::tas::typed::faults::Construct;
use crate::tas::typed::{Actions, Expr, Side, SymbolId};

/// Where an expression means each agent.
type Whoever = Map<AgentId, ExprId>;

fn means(whoever: &Whoever, agent: AgentId) -> ExprId {
    whoever.get(&agent).copied().unwrap_or(ExprId::FALSE)
}

/// A [`Side`] with its agent and indices evaluated. `None` matches anything.
struct Pattern {
    agent: Option<Whoever>,
    name: Option<SymbolId>,
    indices: Option<Vec<Value>>,
}

enum Matcher {
    Any,
    Tau,
    Moves(Whoever),
    Side(Pattern),
    Pair(Pattern, Pattern),
    Not(Box<Matcher>),
    And(Box<[Matcher; 2]>),
    Or(Box<[Matcher; 2]>),
}

impl Evaluator<'_> {
    /// Holds in every step but a deadlock's stutter.
    pub fn any_step(&mut self) -> ExprId {
        self.fired_with(|_, _| ExprId::TRUE)
    }

    fn fired_with(&mut self, mut condition: impl FnMut(&mut Self, CommandId) -> ExprId) -> ExprId {
        let mut cases = Vec::new();
        for command in (0..self.world.steps.len()).map(CommandId::new) {
            let condition = condition(self, command);
            if condition != ExprId::FALSE {
                let fires = self.exprs().fires(command);
                cases.push(self.exprs().and([fires, condition]));
            }
        }
        self.exprs().or(cases)
    }

    /// Holds in the steps of `set`.
    pub fn steps_in(&mut self, set: Option<&Actions>, scope: &Scope) -> Grounded<ExprId> {
        let matcher = set.map_or(Ok(Matcher::Any), |set| self.matcher(set, scope))?;
        if !self.typed.lockstep {
            return Ok(self.fired_with(|this, command| {
                this.combine(&matcher, &mut |this, leaf| this.matches(leaf, command))
            }));
        }
        let matched = self.combine(&matcher, &mut |this, leaf| match leaf {
            Matcher::Any | Matcher::Tau => ExprId::TRUE,
            _ => this.fired_with(|this, command| this.matches(leaf, command)),
        });
        let idle = self
            .combine(&matcher, &mut |_, leaf| ExprId::of_bool(matches!(leaf, Matcher::Any | Matcher::Tau)));
        // Asking that someone moves ties all agents together, so it is asked only where it matters.
        let moves = if idle == ExprId::FALSE { ExprId::TRUE } else { self.any_step() };
        Ok(self.exprs().and([matched, moves]))
    }

    /// For each command, where it is a move in `set`. In lockstep that is the agent's own move, not the whole step.
    pub fn moves_in(&mut self, set: &Actions, scope: &Scope) -> Grounded<Vec<ExprId>> {
        let (matcher, count) = (self.matcher(set, scope)?, self.world.steps.len());
        let is_in = |command| {
            let matches = self.combine(&matcher, &mut |this, leaf| this.matches(leaf, command));
            let guard = self.out.model.command(command).guard;
            self.exprs().and([guard, matches])
        };
        Ok((0..count).map(CommandId::new).map(is_in).collect())
    }

    pub fn enabled(&mut self, set: &Actions, span: Span, scope: &Scope) -> Grounded<ExprId> {
        self.require_formula(Construct::Enabled, span)?;
        let steps = self.steps_in(Some(set), scope)?;
        self.out.possible(steps, span)
    }

    pub fn deadlock(&mut self, span: Span) -> Grounded<ExprId> {
        self.require_formula(Construct::Deadlock, span)?;
        let guards = self.out.model.commands[..self.world.steps.len()].iter().map(|command| command.guard);
        let live = self.out.model.exprs.or(guards);
        let stuck = self.exprs().not(live);
        self.out.model.quotes.insert(stuck, "deadlock".to_owned());
        Ok(stuck)
    }

    fn matcher(&mut self, set: &Actions, scope: &Scope) -> Grounded<Matcher> {
        let mut both = |[left, right]: &[Actions; 2]| {
            Ok::<_, trust2smv_ir::Diagnostic>(Box::new([
                self.matcher(left, scope)?,
                self.matcher(right, scope)?,
            ]))
        };
        Ok(match set {
            Actions::Any => Matcher::Any,
            Actions::Tau => Matcher::Tau,
            Actions::Moves(agent) => Matcher::Moves(self.whoever(*agent, scope)?),
            Actions::And(parts) => Matcher::And(both(parts)?),
            Actions::Or(parts) => Matcher::Or(both(parts)?),
            Actions::Not(inner) => Matcher::Not(Box::new(self.matcher(inner, scope)?)),
            Actions::Side(side) => Matcher::Side(self.pattern(side, scope)?),
            Actions::Pair(sides) => {
                Matcher::Pair(self.pattern(&sides[0], scope)?, self.pattern(&sides[1], scope)?)
            }
        })
    }

    fn whoever(&mut self, agent: Expr, scope: &Scope) -> Grounded<Whoever> {
        let value = self.eval(agent, scope)?;
        let (value, mut whoever) = (self.present(value, false, agent.span)?, Whoever::default());
        for (case, value) in self.alternatives(value) {
            let known = whoever.entry(value.agent(agent.span)?).or_insert(case);
            *known = self.exprs().or([*known, case]);
        }
        Ok(whoever)
    }

    fn pattern(&mut self, side: &Side, scope: &Scope) -> Grounded<Pattern> {
        let agent = side.agent.map(|agent| self.whoever(agent, scope)).transpose()?;
        let indexed = side.action.as_ref().filter(|action| !action.indices.is_empty());
        let indices = indexed.map(|action| self.constants(&action.indices, scope)).transpose()?;
        Ok(Pattern { agent, name: side.action.as_ref().map(|action| action.name), indices })
    }

    fn combine(&mut self, matcher: &Matcher, leaf: &mut impl FnMut(&mut Self, &Matcher) -> ExprId) -> ExprId {
        match matcher {
            Matcher::Not(inner) => {
                let inner = self.combine(inner, leaf);
                self.exprs().not(inner)
            }
            Matcher::And(both) | Matcher::Or(both) => {
                let parts = both.each_ref().map(|part| self.combine(part, leaf));
                if matches!(matcher, Matcher::And(_)) {
                    self.exprs().and(parts)
                } else {
                    self.exprs().or(parts)
                }
            }
            _ => leaf(self, matcher),
        }
    }

    /// When a command matches a set without connectives. Who receives a broadcast depends on the state.
    fn matches(&mut self, leaf: &Matcher, command: CommandId) -> ExprId {
        let who = self.world.steps[command.index()];
        if let Matcher::Moves(agent) = leaf {
            return means(agent, who.branch.owner);
        }
        let (Act::Named(action), Some(label)) = (who.act, &self.out.model.command(command).label) else {
            return ExprId::of_bool(matches!(leaf, Matcher::Any | Matcher::Tau));
        };
        let fits = |pattern: &Pattern, agent: AgentId, action: ActionId| {
            let (name, indices) = &self.world.actions[action];
            let is_action = pattern.name.is_none_or(|wanted| wanted == *name)
                && pattern.indices.as_ref().is_none_or(|wanted| wanted == indices);
            pattern
                .agent
                .as_ref()
                .filter(|_| is_action)
                .map_or(ExprId::of_bool(is_action), |wanted| means(wanted, agent))
        };
        let (sender, receiver) = match leaf {
            Matcher::Side(either) => (either, either),
            Matcher::Pair(sender, receiver) => (sender, receiver),
            _ => return ExprId::of_bool(matches!(leaf, Matcher::Any)),
        };
        let (sends, receivers) =
            (fits(sender, label.actor, action), label.partners.iter().flat_map(|partners| &partners.agents));
        let ways: Vec<_> = receivers
            .filter_map(|&(agent, present)| Some([present, fits(receiver, agent, who.input?)]))
            .collect();
        let exprs = self.exprs();
        let ways: Vec<_> = ways.into_iter().map(|way| exprs.and(way)).collect();
        let receives = exprs.or(ways);
        if matches!(leaf, Matcher::Side(_)) {
            exprs.or([sends, receives])
        } else {
            exprs.and([sends, receives])
        }
    }
}
