//! Variables that hold an agent, a group, a value of an enum, or `none`.

use std::rc::Rc;

use trust2smv_ir::{AgentId, Code, Diagnostic, ExprId, OrderedSet, Span};

use super::evaluator::{Evaluator, Stage};
use crate::tas::ground::hazards::Cause;
use crate::tas::ground::scope::Scope;
use crate::tas::ground::value::{Actors, Grounded, Value, not_constant};
use crate::tas::ground::world::Listed;
use crate::tas::typed::faults::not_a_type;
use crate::tas::typed::{Domain, EnumId, Expr, SymbolId, Type, VariableId};
use crate::tas::wording;

impl Evaluator<'_> {
    pub fn enum_value(&self, id: EnumId, symbol: SymbolId) -> Value {
        Value::Enum(self.typed[id].name.clone(), symbol)
    }

    pub fn enum_values(&self, id: EnumId) -> Value {
        Value::Set(
            self.typed[id].values.iter().map(|&value| (ExprId::TRUE, self.enum_value(id, value))).collect(),
        )
    }

    /// A set in the declaration of a variable, and its members. A group stands for its first members.
    pub fn declared_set(&mut self, set: Expr) -> Grounded<(Value, OrderedSet<Value>)> {
        let reads = self.world.membership.early_reads.len();
        let list = |this: &mut Self| {
            let value = this.eval(set, &Scope::default())?;
            Ok((this.members(&value, set.span)?, value))
        };
        let (members, value) =
            self.acyclic(&self.sources.brief_quote(set.span), (set.span, None), |this| {
                this.acting(Actors::default(), |this| this.at_stage(Stage::Constant, list))
            })?;
        self.world.membership.early_reads.truncate(reads);
        if members.iter().any(|(present, _)| *present != ExprId::TRUE) {
            return Err(not_constant(set.span));
        }
        Ok((value, members.iter().map(|(_, member)| member.clone()).collect()))
    }

    /// What a variable can hold, with `none` first. `None` unless its type is a set.
    pub fn holdings(&mut self, variable: VariableId) -> Grounded<Option<Listed>> {
        let declaration = &self.typed[variable];
        let Some(Domain::Set { members: set, or_none }) = declaration.domain else { return Ok(None) };
        if let Some(known) = self.world.variables.holdings.get(&variable) {
            return Ok(Some(known.clone()));
        }
        let members = self.declared_set(set)?.1;
        if let Some(kind) = members.first().map(Value::kind).filter(|kind| !kind.admits_none()) {
            return Err(not_a_type(&Type::set_of(kind), set.span));
        }
        let values: OrderedSet<_> = or_none.then_some(Value::None).into_iter().chain(members).collect();
        if values.is_empty() {
            let title = format!("the type of `{}` has no values", declaration.name.text);
            return Err(Diagnostic::of(Code::EmptyType, title).at(set.span));
        }
        Ok(Some(self.world.variables.holdings.entry(variable).or_insert(Rc::new(values)).clone()))
    }

    /// What the `stored` position stands for.
    pub fn held(&mut self, holdings: &Listed, stored: ExprId, span: Span) -> Grounded<Value> {
        self.out.spend_much(holdings.len(), span)?;
        let exprs = self.exprs();
        let case = |(position, value): (i64, &Value)| {
            let position = exprs.int(position);
            (exprs.eq(stored, position), value.clone())
        };
        Ok(Value::Cases((0..).zip(holdings.iter()).map(case).collect()))
    }

    /// The position to store for `value` in the variable called `name`.
    pub fn holding(&mut self, holdings: &Listed, name: &str, value: &Value, span: Span) -> Grounded<ExprId> {
        let mut positions = Vec::new();
        for (case, value) in self.alternatives(value.clone()) {
            match (holdings.get_index_of(&value), holdings.last().map_or(Type::None, Value::kind)) {
                (Some(position), _) => {
                    positions.push((case, Value::Number(self.exprs().int(position as i64))))
                }
                (None, kind) if !kind.accepts(&value.kind()) && !value.kind().accepts(&kind) => {
                    return Err(value.mismatch(kind, span));
                }
                (None, _) => {
                    let shown = (value != Value::None).then(|| self.show(&value));
                    let cause = self.out.worded(wording::cannot_hold(
                        name,
                        shown.as_deref(),
                        &self.listing(holdings),
                    ));
                    self.out.raise(case, cause, span, None);
                }
            }
        }
        if positions.is_empty() { Ok(ExprId::ZERO) } else { self.one_of(positions, span)?.number(span) }
    }

    pub fn listing(&self, values: &OrderedSet<Value>) -> String {
        wording::listing(values.len(), |position| self.show(&values[position]))
    }

    /// `value` where it must be an agent, or else a group. Its being `none` is a hazard.
    pub fn present(&mut self, value: Value, is_group: bool, span: Span) -> Grounded<Value> {
        if value != Value::None && !value.has_cases() {
            return Ok(value);
        }
        let (absent, mut others): (Vec<_>, Vec<_>) =
            self.alternatives(value.clone()).into_iter().partition(|(_, value)| *value == Value::None);
        if absent.is_empty() {
            return Ok(value);
        }
        let absent = self.exprs().or(absent.into_iter().map(|(case, _)| case));
        self.out.raise(absent, Cause::UsesNone, span, None);
        if others.is_empty() {
            // A case that never holds gives whatever is read through it the right type.
            let population = &self.world.population;
            let (known, anyone) = match is_group {
                true => (&population.groups, Value::Group(0)),
                false => (&population.agents, Value::Agent(AgentId(0))),
            };
            others.push((ExprId::FALSE, known.get(&0).map(|_| anyone).ok_or_else(|| self.uses_none(span))?));
        }
        Ok(Value::Cases(others.into()))
    }

    pub fn uses_none(&self, span: Span) -> Diagnostic {
        wording::uses_none(&self.sources.brief_quote(span)).at(span)
    }
}
