//! Names, parameters and `def`s. Each definition is expanded once for the same arguments.

use std::rc::Rc;

use itertools::Itertools;
use trust2smv_ir::{Code, Diagnostic, ExprId, Gauge, Span};

use super::evaluator::{CallKey, Evaluator, Stage};
use crate::tas::ground::hazards::Hazard;
use crate::tas::ground::parameters;
use crate::tas::ground::scope::Scope;
use crate::tas::ground::value::{Actors, Grounded, Value, not_constant};
use crate::tas::typed::faults::{check_process_indices, no_actor, no_trust_model};
use crate::tas::typed::{
    Actor, Def, DefId, Expected, Expr, Notation, ParamId, ProcessId, SymbolId, Type, Word,
};

impl Evaluator<'_> {
    /// Runs `work`, unless the same is already under way.
    pub fn acyclic<T>(
        &mut self,
        what: &str,
        key: (Span, Option<Value>),
        work: impl FnOnce(&mut Self) -> Grounded<T>,
    ) -> Grounded<T> {
        if !self.memory.in_progress.insert(key.clone()) {
            return Err(Diagnostic::of(
                Code::CircularDefinition,
                format!("`{what}` is defined in terms of itself"),
            )
            .at(key.0));
        }
        let outcome = work(self);
        self.memory.in_progress.remove(&key);
        outcome
    }

    pub fn bound_value(&mut self, symbol: SymbolId, span: Span, scope: &Scope) -> Grounded<Value> {
        let Some((value, hazards)) = scope.get(symbol) else {
            // Only a guest can leave a variable without a value, and it is then a plain name.
            return self.foreign(Notation::Name, &self.typed[symbol].name, &[], span, scope);
        };
        self.out.hazards.extend_from_slice(hazards);
        Ok(value.clone())
    }

    pub fn param(&mut self, id: ParamId) -> Grounded<Value> {
        if let Some(known) = self.memory.params.get(&id) {
            return Ok(known.clone());
        }
        let (name, value) = (&self.typed[id].name, self.typed[id].value());
        let value = value.ok_or_else(|| no_trust_model(name.span))?;
        let value = match self.acyclic(&name.text, (name.span, None), |this| {
            this.acting(Actors::default(), |this| this.constant(value, &Scope::default()))
        })? {
            Value::Number(value) if self.out.open.params.contains(&id) => {
                Value::Number(parameters::open(&mut self.out.model, &name.text, value))
            }
            value => value,
        };
        self.memory.params.insert(id, value.clone());
        Ok(value)
    }

    pub fn word(&mut self, word: Word, span: Span) -> Grounded<Value> {
        match word {
            Word::Actor(actor) => self.actor(actor, span),
            Word::None => Ok(Value::None),
            Word::Agents => self.everyone(true, span),
            Word::Groups => self.everyone(false, span),
            Word::Scores => self.scores(span),
            Word::Bound => self.bound(span).map(|bound| Value::Number(self.exprs().int(bound.into()))),
            Word::Deadlock => self.deadlock(span).map(Value::Bool),
        }
    }

    pub fn actor(&mut self, actor: Actor, span: Span) -> Grounded<Value> {
        self.memory.actor_reads += 1;
        let value = match actor {
            Actor::Me => &self.actors.me,
            Actor::Peer => &self.actors.peer,
            Actor::Peers => &self.actors.peers,
        };
        value.clone().ok_or_else(|| no_actor(actor, span))
    }

    pub fn process_name(&self, process: ProcessId, indices: Vec<Value>, span: Span) -> Grounded<Value> {
        check_process_indices(&self.typed[process], indices.len(), span)?;
        Ok(Value::Process(process, indices.into()))
    }

    /// Those of a family or a process, which the state must not decide.
    pub fn indices(&mut self, indices: &[Expr], scope: &Scope) -> Grounded<Vec<Value>> {
        let index = |&index: &Expr| match self.eval(index, scope)? {
            value if self.is_fixed(&value) || value.kind() == Type::Set(None) => Ok(value),
            _ => Err(not_constant(index.span)),
        };
        indices.iter().map(index).collect()
    }

    /// `family[indices]`.
    pub fn member(&mut self, family: Expr, indices: &[Expr], span: Span, scope: &Scope) -> Grounded<Value> {
        let indices = self.indices(indices, scope)?;
        match self.eval(family, scope)? {
            Value::Family(family) => self.family_member(family, &indices, span),
            other => Err(other.mismatch(Expected::Family, family.span)),
        }
    }

    pub fn call(&mut self, def: DefId, arguments: &[Expr], scope: &Scope) -> Grounded<Value> {
        let (mut values, mut hazards) = (Vec::with_capacity(arguments.len()), Vec::new());
        for (position, &argument) in arguments.iter().enumerate() {
            let (value, its_hazards) = self.catch(|this| this.eval(argument, scope))?;
            values.push(value);
            if !its_hazards.is_empty() {
                hazards.resize(position, Vec::new());
                hazards.push(its_hazards);
            }
        }
        self.expand(def, values, hazards)
    }

    /// The value of a `def`. `hazards` are those of evaluating each argument, up to the last that has any.
    pub fn expand(&mut self, id: DefId, arguments: Vec<Value>, hazards: Vec<Vec<Hazard>>) -> Grounded<Value> {
        let (def, reusable) = (&self.typed[id], hazards.is_empty());
        let mut key: CallKey = (id, arguments, self.stage, None);
        if reusable && let Some(value) = self.recall(&mut key) {
            return Ok(value);
        }
        let mut scope = Scope::default();
        let mut hazards = hazards.into_iter();
        for (&parameter, value) in def.parameters.iter().zip(&key.1) {
            scope = scope.with_hazards(parameter, value.clone(), hazards.next().unwrap_or_default());
        }
        let (actor_reads, group_reads) = (self.memory.actor_reads, self.world.membership.early_reads.len());
        let read_before = self.memory.shown.reads.len();
        let body = |this: &mut Self| this.catch(|this| this.eval(def.body, &scope));
        let (value, hazards) = match def.parameters[..] {
            [] => self.acyclic(&def.name.text, (def.name.span, self.actors.me.clone()), body),
            _ => body(self),
        }?;
        self.out.hazards.extend(&hazards);
        if let Value::Bool(id) | Value::Number(id) = value {
            self.name_expansion(id, def, &key.1, &hazards);
        }
        // What read a group's first members must do so again, since that is checked afterwards.
        if reusable && group_reads == self.world.membership.early_reads.len() {
            key.3 = (actor_reads != self.memory.actor_reads).then(|| self.actors.clone());
            let shown = self.memory.shown.reads[read_before..].to_vec();
            self.memory.calls.insert(key, Rc::new((value.clone(), hazards, shown)));
        }
        Ok(value)
    }

    /// The value of an earlier expansion, for any actors or for these.
    fn recall(&mut self, key: &mut CallKey) -> Option<Value> {
        let memory = &mut self.memory;
        let (value, hazards, shown) = memory.calls.get(key).map(Rc::as_ref).or_else(|| {
            key.3 = Some(self.actors.clone());
            memory.calls.get(key).map(Rc::as_ref)
        })?;
        memory.actor_reads += usize::from(key.3.is_some());
        self.out.hazards.extend_from_slice(hazards);
        memory.shown.note(shown.iter().cloned());
        Some(value.clone())
    }

    /// Calls `value` by the name of its `def`. A trace shows it too, if it is the user's and a property reads it.
    fn name_expansion(&mut self, value: ExprId, def: &Def, arguments: &[Value], hazards: &[Hazard]) {
        if self.out.model.exprs.args(value).is_empty() || !arguments.iter().all(|value| self.is_fixed(value))
        {
            return;
        }
        let call = match arguments {
            [] => def.name.text.clone(),
            _ => {
                format!("{}({})", def.name.text, arguments.iter().map(|value| self.show(value)).format(", "))
            }
        };
        let is_users =
            || def.model.is_none() && !self.sources.name(def.name.span.file as usize).starts_with("std/");
        if self.stage == Stage::Formula && is_users() {
            let undefined = self.out.undefined(hazards);
            if [value, undefined].iter().all(|&id| !self.out.model.exprs.is_modal(id)) {
                self.memory.shown.note([Gauge { name: format!("{}{call}", Gauge::DEF), value, undefined }]);
            }
        }
        self.out.model.quotes.insert(value, call);
    }
}
