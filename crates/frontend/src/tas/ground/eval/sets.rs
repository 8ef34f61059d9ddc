//! Sets, binders and aggregates. A member that depends on the state carries its condition.

use trust2smv_ir::{ExprId, Limit, Num, Op, OrderedMap, Span};

use super::evaluator::{Evaluator, Stage};
use crate::tas::ground::hazards::Cause;
use crate::tas::ground::scope::Scope;
use crate::tas::ground::value::{Grounded, Members, Value, not_constant};
use crate::tas::typed::{Aggregate, Binder, Binders, Expected, Expr, Operator, Type};

impl Evaluator<'_> {
    /// The set of the `candidates` whose conditions hold, each counted once.
    pub fn set_of(&mut self, mut candidates: Vec<(ExprId, Value)>, span: Span) -> Grounded<Value> {
        candidates.retain(|(_, value)| value.kind() != Type::None);
        if let Some((_, first)) = candidates.first()
            && self.hosting.is_none()
            && let Some((_, odd)) = candidates.iter().find(|(_, other)| {
                other.kind() != first.kind() && !(other.kind().is_cell() && first.kind().is_cell())
            })
        {
            return Err(odd.mismatch(Expected::Alike(first.kind()), span));
        }
        let mut conditions: OrderedMap<Value, Vec<ExprId>> = OrderedMap::default();
        for (condition, value) in candidates {
            for (case, value) in self.alternatives(value) {
                conditions.entry(value).or_default().push(self.out.model.exprs.and([condition, case]));
            }
        }
        conditions.shift_remove(&Value::None);
        let all_fixed = conditions.keys().all(|value| self.is_fixed(value));
        let mut members: Vec<(ExprId, Value)> = Vec::new();
        for (value, conditions) in conditions {
            let mut condition = self.exprs().or(conditions);
            for (present, earlier) in if all_fixed { &[][..] } else { &members[..] } {
                self.out.spend(span)?;
                let equal = self.equal(earlier, &value, span)?;
                let repeated = self.exprs().and([*present, equal]);
                condition = self.exprs().and_not(condition, repeated);
            }
            members.extend((condition != ExprId::FALSE).then_some((condition, value)));
        }
        Ok(Value::Set(members.into()))
    }

    pub fn members(&mut self, set: &Value, span: Span) -> Grounded<Members> {
        match set {
            Value::Set(members) => Ok(members.clone()),
            Value::Family(family) => self.family_members(*family, span),
            Value::Foreign(collection) if set.is_collection() => self.foreign_members(collection, span),
            Value::Table(table) => self.rows(*table, span),
            Value::Group(group) => self.group_members(*group, span),
            Value::Range(low, high) => self.range_members(*low, *high, span),
            Value::None => {
                self.out.raise(ExprId::TRUE, Cause::UsesNone, span, None);
                Ok(Members::default())
            }
            Value::Either(..) | Value::Cases(_) => {
                let mut candidates = Vec::new();
                for (case, set) in self.alternatives(set.clone()) {
                    let members = self.provided(case, |this| this.members(&set, span))?;
                    candidates.extend(
                        members
                            .iter()
                            .map(|(present, m)| (self.out.model.exprs.and([case, *present]), m.clone())),
                    );
                }
                let union = self.set_of(candidates, span)?;
                self.members(&union, span)
            }
            other => Err(other.mismatch(Type::Set(None), span)),
        }
    }

    fn range_members(&mut self, low: ExprId, high: ExprId, span: Span) -> Grounded<Members> {
        let exprs = self.exprs();
        let first = exprs.interval(low).low.as_ref().and_then(|low| low.ceil().to_i64());
        let last = exprs.interval(high).high.as_ref().and_then(|high| high.floor().to_i64());
        let ends =
            first.zip(last).filter(|(first, last)| last.saturating_sub(*first) < Limit::Members.get() as i64);
        let (first, last) = ends.ok_or_else(|| Limit::Members.exceeded(span, "members in a set"))?;
        let member = |value| {
            let value = exprs.int(value);
            let within = [exprs.le(low, value), exprs.le(value, high)];
            (exprs.and(within), Value::Number(value))
        };
        Ok((first..=last).map(member).collect())
    }

    pub fn contains(&mut self, set: &Value, item: &Value, set_span: Span, span: Span) -> Grounded<ExprId> {
        let found = self.for_each_case(&[set.clone(), item.clone()], span, &mut |this, pair| {
            Ok(Value::Bool(match (&pair[0], &pair[1]) {
                (Value::Group(_), Value::None) => ExprId::FALSE,
                (Value::Group(group), item) => this.is_member(item.agent(span)?, *group, span)?,
                (set @ Value::Foreign(collection), item) if set.is_collection() => {
                    return this.foreign_contains(collection, item, span);
                }
                (Value::Range(..), Value::Foreign(_) | Value::Text(_)) => ExprId::FALSE,
                (Value::Range(low, high), item) => {
                    let (item, exprs) = (item.number(span)?, this.exprs());
                    let whole = exprs.floor(item);
                    let tests = [exprs.le(*low, item), exprs.le(item, *high), exprs.eq(whole, item)];
                    exprs.and(tests)
                }
                (set, item) => {
                    let mut matches = Vec::new();
                    for (present, member) in this.members(set, set_span)?.iter() {
                        let equal = this.equal(member, item, span)?;
                        matches.push(this.exprs().and([*present, equal]));
                    }
                    this.exprs().or(matches)
                }
            }))
        })?;
        found.truth(span)
    }

    pub fn is_subset(&mut self, part: &Value, whole: &Value, span: Span) -> Grounded<ExprId> {
        let mut tests = Vec::new();
        for (present, member) in self.members(part, span)?.iter() {
            let contained = self.contains(whole, member, span, span)?;
            tests.push(self.exprs().implies(*present, contained));
        }
        Ok(self.exprs().and(tests))
    }

    /// Each binding, as a scope, with the condition under which it exists.
    pub fn bindings(&mut self, binders: &Binders, scope: &Scope) -> Grounded<Vec<(ExprId, Scope)>> {
        let mut bindings = vec![(ExprId::TRUE, scope.clone())];
        for &Binder { symbol, set } in &binders.each {
            let mut longer = Vec::new();
            for (condition, scope) in bindings {
                let members = self.provided(condition, |this| {
                    let value = this.eval(set, &scope)?;
                    this.members(&value, set.span)
                })?;
                for (present, member) in members.iter() {
                    self.out.spend(set.span)?;
                    let both = self.exprs().and([condition, *present]);
                    longer
                        .extend((both != ExprId::FALSE).then(|| (both, scope.with(symbol, member.clone()))));
                }
                if longer.len() > Limit::Members.get() {
                    return Err(Limit::Members.exceeded(set.span, "bindings of one `for`"));
                }
            }
            bindings = longer;
        }
        for (condition, scope) in &mut bindings {
            *condition = self.and_then(*condition, binders.filter, scope)?;
        }
        bindings.retain(|(condition, _)| *condition != ExprId::FALSE);
        Ok(bindings)
    }

    /// The bindings of binders that may not read the state.
    pub fn constant_bindings(&mut self, binders: &Binders, scope: &Scope) -> Grounded<Vec<Scope>> {
        let bindings = self.at_stage(Stage::Constant, |this| this.bindings(binders, scope))?;
        let first = binders.each.first().map(|binder| binder.set).or(binders.filter);
        let fixed = |(condition, scope)| {
            if condition == ExprId::TRUE {
                Ok(scope)
            } else {
                Err(not_constant(first.map(|expr| expr.span).unwrap_or_default()))
            }
        };
        bindings.into_iter().map(fixed).collect()
    }

    /// The result of `work` for each binding, with the binding's condition.
    pub fn each<T>(
        &mut self,
        binders: &Binders,
        scope: &Scope,
        mut work: impl FnMut(&mut Self, &Scope) -> Grounded<T>,
    ) -> Grounded<Vec<(ExprId, T)>> {
        let bindings = self.bindings(binders, scope)?;
        let run = |(condition, scope)| Ok((condition, self.provided(condition, |this| work(this, &scope))?));
        bindings.into_iter().map(run).collect()
    }

    pub fn aggregate(
        &mut self,
        aggregate: Aggregate,
        body: Expr,
        binders: &Binders,
        scope: &Scope,
    ) -> Grounded<Value> {
        let terms = self.each(binders, scope, |this, scope| match aggregate {
            Aggregate::Count => Ok(ExprId::ONE),
            Aggregate::Any | Aggregate::All => this.truth(body, scope),
            _ => this.number(body, scope),
        })?;
        let mut padded = |neutral| -> Vec<ExprId> {
            terms.iter().map(|&(present, term)| self.out.model.exprs.ite(present, term, neutral)).collect()
        };
        Ok(match aggregate {
            Aggregate::Any => {
                let terms = padded(ExprId::FALSE);
                Value::Bool(self.exprs().or(terms))
            }
            Aggregate::All => {
                let terms = padded(ExprId::TRUE);
                Value::Bool(self.exprs().and(terms))
            }
            Aggregate::Sum | Aggregate::Count => {
                let (mut terms, mut constant) = (padded(ExprId::ZERO), Num::ZERO);
                for term in &mut terms {
                    let Some(value) = self.out.model.exprs.as_number(*term) else { continue };
                    (constant, *term) = (&constant + value, ExprId::ZERO);
                    self.out.spend_on(&constant, body.span)?;
                }
                terms.push(self.exprs().number(constant));
                Value::Number(self.exprs().sum(terms))
            }
            Aggregate::Product => {
                let terms = padded(ExprId::ONE);
                let times = |product, term| self.arithmetic(Operator::Times, product, term, body.span);
                Value::Number(terms.into_iter().try_fold(ExprId::ONE, times)?)
            }
            _ => Value::Number(
                self.extreme(if aggregate == Aggregate::Min { &Op::Min } else { &Op::Max }, &terms).1,
            ),
        })
    }

    /// Whether any term is present, and the extreme of those that are, else 0. Halving keeps it shallow.
    pub fn extreme(&mut self, op: &Op, terms: &[(ExprId, ExprId)]) -> (ExprId, ExprId) {
        let (left, right) = match terms {
            [] => return (ExprId::FALSE, ExprId::ZERO),
            [(present, term)] => return (*present, self.exprs().ite(*present, *term, ExprId::ZERO)),
            _ => terms.split_at(terms.len() / 2),
        };
        let ((has_left, left), (has_right, right)) = (self.extreme(op, left), self.extreme(op, right));
        let exprs = self.exprs();
        let both = exprs.make(op, &[left, right]);
        let with_left = exprs.ite(has_right, both, left);
        (exprs.or([has_left, has_right]), exprs.ite(has_left, with_left, right))
    }
}
