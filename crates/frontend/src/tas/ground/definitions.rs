//! Names, parameters and `def`s. Each definition is expanded once for the same arguments.

use std::rc::Rc;

use itertools::Itertools;
use trust2smv_ir::{Code, Diagnostic, ExprId, Gauge, Map, Set, Span};

use super::hazards::Hazard;
use super::value::{Actors, Scope, Value, not_constant};
use super::{Lowered, Lowering, Stage};
use crate::tas::ast::{Def, Expr, ExprKind};
use crate::tas::tables::Global;

/// A definition by where it stands, its arguments, the stage, and the actors if it read them.
type CallKey = (Span, Vec<Value>, Stage, Option<Actors>);

#[derive(Default)]
pub struct Definitions<'a> {
    calls: Map<CallKey, Rc<(Value, Vec<Hazard>, Vec<Gauge>)>>,
    /// By name, and whether it is the trust model's.
    params: Map<(&'a str, bool), Value>,
    /// What is being worked out now: a place in the source, and for whom.
    in_progress: Set<(Span, Option<Value>)>,
    /// How often `self`, `peer` or `peers` has been asked for.
    pub actor_reads: usize,
}

impl<'a> Lowering<'a> {
    /// Forgets every value that may have been worked out from the ids of agents and groups.
    pub(super) fn forget_definitions(&mut self) {
        self.definitions = Definitions::default();
    }

    pub(super) fn check_params(&mut self) {
        for (name, (span, _)) in
            self.tables.values.iter().filter(|(_, (_, global))| matches!(global, Global::Param(_)))
        {
            if self.has_given_up() {
                break;
            }
            let outcome = self.name(name, *span, &Scope::default());
            self.attempt(outcome);
        }
    }

    /// Runs `work`, unless the same is already under way.
    pub(super) fn acyclic<T>(
        &mut self,
        what: &str,
        key: (Span, Option<Value>),
        work: impl FnOnce(&mut Self) -> Lowered<T>,
    ) -> Lowered<T> {
        if !self.definitions.in_progress.insert(key.clone()) {
            return Err(Diagnostic::of(
                Code::CircularDefinition,
                format!("`{what}` is defined in terms of itself"),
            )
            .at(key.0));
        }
        let outcome = work(self);
        self.definitions.in_progress.remove(&key);
        outcome
    }

    pub(super) fn name(&mut self, name: &'a str, span: Span, scope: &Scope<'a>) -> Lowered<Value> {
        if let Some((value, hazards)) = scope.get(name) {
            self.hazards.extend(hazards);
            return Ok(value.clone());
        }
        if let Some((model, instance)) = self.tables.model().zip(self.tables.trust).filter(|_| scope.in_model)
        {
            if let Some((declared, default)) = model.parameters.get(name) {
                let given = instance.argument(name);
                if let Some(value) = given.or(*default) {
                    return self.param((name, true), *declared, value, given.is_none());
                }
            }
            if let Some((_, def)) = model.defs.get(name).filter(|(_, def)| def.parameters.is_empty()) {
                return self.acyclic(name, (def.name.span, None), |this| this.expand(def, true, Vec::new()));
            }
        }
        match self.tables.values.get(name) {
            Some((declared, Global::Param(value))) => self.param((name, false), *declared, value, false),
            Some((declared, Global::Def(def))) => {
                self.acyclic(name, (*declared, self.actors.me.clone()), |this| {
                    this.expand(def, false, Vec::new())
                })
            }
            Some((_, Global::Family(family))) => self.family_value(*family, span),
            None if self.tables.lexicon.is_some() => self.guest_name(name, span),
            None => self.built_in_name(name, span),
        }
    }

    fn param(
        &mut self,
        key: (&'a str, bool),
        declared: Span,
        value: &'a Expr,
        in_model: bool,
    ) -> Lowered<Value> {
        if let Some(known) = self.definitions.params.get(&key) {
            return Ok(known.clone());
        }
        let value = self.acyclic(key.0, (declared, None), |this| {
            this.acting(Actors::default(), |this| this.constant(value, &Scope::empty(in_model)))
        })?;
        let value = if key.1 { value } else { self.opened(key.0, value) };
        self.definitions.params.insert(key, value.clone());
        Ok(value)
    }

    fn built_in_name(&mut self, name: &str, span: Span) -> Lowered<Value> {
        let (actor, place) = match name {
            "self" => (&self.actors.me, "processes, clauses and initial values"),
            "peer" => (&self.actors.peer, "the `when`, `weight`, `prefer` and `do` of a `sync`"),
            "peers" => (&self.actors.peers, "the `when`, `weight`, `prefer` and `do` of a `broadcast`"),
            "agents" => return self.everyone(true, span),
            "groups" => return self.everyone(false, span),
            "scores" => return self.scores(span),
            "bound" => return self.bound(span).map(|bound| Value::Number(self.exprs().int(bound.into()))),
            "deadlock" => return self.deadlock(span).map(Value::Bool),
            _ => return self.process_name(name, Vec::new(), span),
        };
        self.definitions.actor_reads += 1;
        actor.clone().ok_or_else(|| {
            Diagnostic::of(Code::NoSuchRole, format!("there is no `{name}` here"))
                .at(span)
                .hint(format!("it has a meaning in {place}"))
        })
    }

    pub(super) fn process_name(&self, name: &str, indices: Vec<Value>, span: Span) -> Lowered<Value> {
        match self.tables.processes.get_full(name) {
            Some((position, _, (_, def))) if def.parameters.len() == indices.len() => {
                Ok(Value::Process(position, indices.into()))
            }
            Some((_, _, (_, def))) => {
                let title = format!(
                    "the process `{name}` has {} indices, not {}",
                    def.parameters.len(),
                    indices.len()
                );
                Err(Diagnostic::of(Code::WrongArity, title).at(span))
            }
            None => {
                Err(Diagnostic::of(Code::WrongArity, format!("`{name}` needs its arguments in `( )`"))
                    .at(span))
            }
        }
    }

    /// `base[indices]`.
    pub(super) fn index(
        &mut self,
        base: &'a Expr,
        indices: &'a [Expr],
        span: Span,
        scope: &Scope<'a>,
    ) -> Lowered<Value> {
        if let ExprKind::Field(owner, name) = &base.kind
            && self
                .tables
                .locals
                .get(name.text.as_str())
                .is_some_and(|(_, (local, _))| local.per_pair.is_some())
        {
            return self.read_variable(owner, name, indices, scope);
        }
        let mut values = Vec::new();
        for index in indices {
            let value = self.eval(index, scope)?;
            values.push(if self.is_fixed(&value) || value.kind() == "a set" {
                value
            } else {
                Err(not_constant(index.span))?
            });
        }
        if let ExprKind::Name(name) = &base.kind
            && scope.get(name).is_none()
            && !self.tables.values.contains_key(name.as_str())
            && self.tables.processes.contains_key(name.as_str())
        {
            return self.process_name(name, values, span);
        }
        match self.eval(base, scope)? {
            Value::Family(family) => self.family_member(family, &values, span),
            other => Err(other.mismatch("a family, which alone takes `[ ]`", base.span)),
        }
    }

    /// The value of a `def` on arguments, each with the hazards of evaluating it.
    pub(super) fn expand(
        &mut self,
        def: &'a Def,
        in_model: bool,
        arguments: Vec<(Value, Vec<Hazard>)>,
    ) -> Lowered<Value> {
        let reusable = arguments.iter().all(|(_, hazards)| hazards.is_empty());
        let mut key: CallKey =
            (def.name.span, arguments.iter().map(|(value, _)| value.clone()).collect(), self.stage, None);
        for actors in [None, Some(self.actors.clone())].into_iter().filter(|_| reusable) {
            key.3 = actors;
            if let Some(known) = self.definitions.calls.get(&key).cloned() {
                self.definitions.actor_reads += usize::from(key.3.is_some());
                self.hazards.extend(&known.1);
                self.shown.note(known.2.iter().cloned());
                return Ok(known.0.clone());
            }
        }
        let bind = |scope: Scope<'a>, (name, (value, hazards)): (&'a crate::syntax::Name, _)| {
            scope.with_hazards(&name.text, value, hazards)
        };
        let scope = def.parameters.iter().zip(arguments).fold(Scope::empty(in_model), bind);
        let (actor_reads, group_reads) = (self.definitions.actor_reads, self.membership.early_reads.len());
        let read_before = self.shown.reads.len();
        let (value, hazards) = self.catch(|this| this.eval(&def.body, &scope))?;
        self.hazards.extend(&hazards);
        if let Value::Bool(id) | Value::Number(id) = value
            && let Some(call) = self.name_expansion(id, def, &key.1)
        {
            if self.stage == Stage::Formula
                && !in_model
                && !self.sources.name(def.name.span.file as usize).starts_with("std/")
            {
                self.show_def(&call, id, &hazards);
            }
            self.model.quotes.insert(id, call);
        }
        // What read a group's first members must do so again, since that is checked afterwards.
        if reusable && group_reads == self.membership.early_reads.len() {
            key.3 = (actor_reads != self.definitions.actor_reads).then(|| self.actors.clone());
            self.definitions
                .calls
                .insert(key, Rc::new((value.clone(), hazards, self.shown.reads[read_before..].to_vec())));
        }
        Ok(value)
    }

    fn name_expansion(&self, id: ExprId, def: &Def, arguments: &[Value]) -> Option<String> {
        if self.model.exprs.args(id).is_empty() || !arguments.iter().all(|argument| self.is_fixed(argument)) {
            return None;
        }
        Some(match arguments {
            [] => def.name.text.clone(),
            _ => format!(
                "{}({})",
                def.name.text,
                arguments.iter().map(|argument| self.show(argument)).join(", ")
            ),
        })
    }
}
