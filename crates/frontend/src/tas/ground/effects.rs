//! What a move writes: its own effects, then those of the trust model's handlers.

use trust2smv_ir::{AgentId, Code, Diagnostic, ExprId, Map, Op, OrderedMap, Span, VarId};

use super::hazards::{Cause, Hazard};
use super::value::{Actors, GroupId, Scope, Value};
use super::variables::Slot;
use super::{Lowered, Lowering};
use crate::tas::ast::{Effect, EffectKind, Expr, ExprKind};

/// One effect on one variable. Several may name the same variable.
#[derive(Clone, Copy)]
pub struct Write {
    pub update: Update,
    pub span: Span,
    /// Whether it is known never to meet another write to its variable.
    pub exclusive: bool,
}

/// `variable` becomes `value` where `when` holds.
#[derive(Clone, Copy)]
pub struct Update {
    pub variable: VarId,
    pub when: ExprId,
    pub value: ExprId,
}

/// A handler's updates and hazards, in terms of the state that it reads.
pub type Handled = (Vec<Update>, Vec<Hazard>);

impl<'a> Lowering<'a> {
    pub(super) fn write(&mut self, slot: Slot, value: ExprId, when: ExprId, span: Span) -> Lowered<Write> {
        Ok(Write { update: Update { variable: self.variable(slot)?, when, value }, span, exclusive: false })
    }

    /// `None` where the agent's membership is the same throughout.
    pub(super) fn membership_write(
        &mut self,
        agent: AgentId,
        group: GroupId,
        joins: bool,
        when: ExprId,
        span: Span,
    ) -> Lowered<Option<Write>> {
        let write =
            |this: &mut Self| this.write(Slot::Member(agent, group), ExprId::of_bool(joins), when, span);
        self.is_mobile(agent, group).then(|| write(self)).transpose()
    }

    pub(super) fn writes(&mut self, effects: &'a [Effect], scope: &Scope<'a>) -> Lowered<Vec<Write>> {
        let mut all = Vec::new();
        for effect in effects {
            for (condition, writes) in
                self.each(&effect.binders, scope, |this, scope| this.effect(effect, scope))?
            {
                for mut write in writes {
                    write.update.when = self.exprs().and([condition, write.update.when]);
                    all.push(write);
                }
            }
        }
        Ok(all)
    }

    fn effect(&mut self, effect: &'a Effect, scope: &Scope<'a>) -> Lowered<Vec<Write>> {
        let mut writes = Vec::new();
        match &effect.kind {
            EffectKind::Membership(group, joins) => {
                let agent = self.name("self", effect.span, &Scope::default())?.agent(effect.span)?;
                let value = self.eval(group, scope)?;
                for (when, value) in self.alternatives(value) {
                    writes.extend(self.membership_write(
                        agent,
                        value.group(group.span)?,
                        *joins,
                        when,
                        effect.span,
                    )?);
                }
            }
            EffectKind::Assign(target, expr) => {
                let (targets, value) = (self.targets(target, scope)?, self.eval(expr, scope)?);
                for (when, slot) in targets {
                    let variable = self.variable(slot)?;
                    let stored = self.provided(when, |this| this.stored(variable, &value, expr.span))?;
                    writes.push(self.write(slot, stored, when, effect.span)?);
                }
            }
        }
        Ok(writes)
    }

    /// The variables that the left side of `:=` can mean, each with its condition.
    fn targets(&mut self, target: &'a Expr, scope: &Scope<'a>) -> Lowered<Vec<(ExprId, Slot)>> {
        let (field, indices) = match &target.kind {
            ExprKind::Index(base, indices) => (&base.kind, &indices[..]),
            other => (other, &[][..]),
        };
        let refusal = |hint: String| {
            Diagnostic::of(Code::NotAssignable, "this cannot be assigned to").at(target.span).hint(hint)
        };
        let ExprKind::Field(owner, name) = field else {
            return Err(refusal("only a variable can, as in `self.x := 1`".to_owned()));
        };
        let mut cases = vec![(ExprId::TRUE, Vec::new())];
        for expr in [&**owner].into_iter().chain(indices) {
            let value = self.eval(expr, scope)?;
            let alternatives = self.alternatives(value);
            let extend = |((when, values), (case, value)): (&(ExprId, Vec<Value>), &(ExprId, Value))| {
                (self.model.exprs.and([*when, *case]), values.iter().chain([value]).cloned().collect())
            };
            cases = itertools::iproduct!(&cases, &alternatives).map(extend).collect();
        }
        let slot = |(when, values): (ExprId, Vec<Value>)| {
            let field = self.field(&values[0], &name.text, target.span)?;
            let constant = || {
                refusal(format!(
                    "`{0}` has no type, so it is a constant; declare it as `{0} : 0..3 = ...`",
                    name.text
                ))
            };
            Ok((when, self.field_slot(field, &values[1..], target.span)?.ok_or_else(constant)?))
        };
        cases.into_iter().map(slot).collect()
    }

    /// One update for each variable. Writes that disagree raise a hazard.
    fn resolve(&mut self, writes: Vec<Write>) -> Vec<Update> {
        let mut by_variable: OrderedMap<VarId, Vec<Write>> = OrderedMap::default();
        for write in writes.into_iter().filter(|write| write.update.when != ExprId::FALSE) {
            by_variable.entry(write.update.variable).or_default().push(write);
        }
        let mut updates = Vec::new();
        for (variable, writes) in by_variable {
            let exprs = self.exprs();
            let when = exprs.or(writes.iter().map(|write| write.update.when));
            let later_wins = |value, write: &Write| exprs.ite(write.update.when, write.update.value, value);
            let value = writes[1..].iter().fold(writes[0].update.value, later_wins);
            for write in writes[..writes.len() - 1].iter().filter(|write| !write.exclusive) {
                let differs = self.exprs().ne(write.update.value, value);
                let overruled = self.exprs().and([write.update.when, differs]);
                self.raise(overruled, Cause::Conflict(variable), write.span, None);
            }
            updates.push(Update { variable, when, value });
        }
        updates
    }

    /// The updates of a move with these `writes`, after `on obs` if it is a `rating`.
    pub(super) fn outcome(
        &mut self,
        agent: AgentId,
        writes: Vec<Write>,
        rating: Option<(AgentId, usize)>,
    ) -> Lowered<Vec<Update>> {
        let updates = self.resolve(writes);
        let Some((rated, score)) = rating else { return Ok(updates) };
        let score = Value::Number(self.model.exprs.number(self.score(score)));
        Ok(match self.handler("obs", &[Value::Agent(agent), Value::Agent(rated), score])? {
            Some(handled) => self.followed_by(updates, &handled),
            None => updates,
        })
    }

    pub(super) fn handler(&mut self, event: &str, arguments: &[Value]) -> Lowered<Option<Handled>> {
        let Some((_, handler)) = self.tables.model().and_then(|model| model.handlers.get(event)) else {
            return Ok(None);
        };
        let mut scope = Scope::empty(true);
        for (name, value) in handler.parameters.iter().zip(arguments) {
            scope = scope.with(&name.text, value.clone());
        }
        let updates =
            |this: &mut Self| this.writes(&handler.effects, &scope).map(|writes| this.resolve(writes));
        self.acting(Actors::default(), |this| this.catch(updates)).map(Some)
    }

    /// The value of the update's variable afterwards.
    pub(super) fn result_of(&mut self, update: Update) -> ExprId {
        let before = self.model.read(update.variable);
        self.exprs().ite(update.when, update.value, before)
    }

    /// `first`, and then a handler that reads the state so reached, as one set of updates.
    pub(super) fn followed_by(&mut self, first: Vec<Update>, (later, hazards): &Handled) -> Vec<Update> {
        let after: Map<VarId, ExprId> =
            first.iter().map(|&update| (update.variable, self.result_of(update))).collect();
        let mut done = Map::default();
        let mut shift = |this: &mut Self, id| {
            this.exprs().replace(id, &mut done, &mut |exprs, id| match exprs.op(id) {
                Op::Var(variable) => after.get(variable).copied(),
                _ => None,
            })
        };
        for hazard in hazards {
            let (condition, value) =
                (shift(self, hazard.condition), hazard.value.map(|value| shift(self, value)));
            self.raise(condition, hazard.cause, hazard.span, value);
        }
        let mut updates: OrderedMap<VarId, Update> =
            first.into_iter().map(|update| (update.variable, update)).collect();
        for &Update { variable, when, value } in later {
            let (mut when, mut value) = (shift(self, when), shift(self, value));
            if let Some(earlier) = updates.get(&variable) {
                value = self.exprs().ite(when, value, earlier.value);
                when = self.exprs().or([when, earlier.when]);
            }
            updates.insert(variable, Update { variable, when, value });
        }
        updates.into_values().filter(|update| update.when != ExprId::FALSE).collect()
    }
}
