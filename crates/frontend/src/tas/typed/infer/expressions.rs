//! The typing rules of expressions.

use trust2smv_ir::Span;

use super::checker::{Checker, Place};
use crate::tas::syntax::ast::{Operator, PathHead};
use crate::tas::typed::builtins::{Aggregate, Function, Word};
use crate::tas::typed::expr::{Access, Actions, Binders, Expr, ExprKind, Path, PathShape, Side};
use crate::tas::typed::faults::{
    Construct, check_variable_indices, no_actor, no_such_column, no_such_variable, outside_a_question,
};
use crate::tas::typed::ids::VariableId;
use crate::tas::typed::types::{Expected, Type};

impl Checker<'_> {
    /// With a fault inside, its type may not be what was meant, and so is held against nothing else.
    pub(super) fn expr(&mut self, expr: Expr) -> Type {
        let failures = self.context.failures;
        let found = self.deeper(|this| this.kind(expr)).unwrap_or(Type::Unknown);
        self.record(expr, &found);
        if failures == self.context.failures { found } else { Type::Unknown }
    }

    pub(super) fn exprs(&mut self, exprs: &[Expr]) -> Vec<Type> {
        exprs.iter().map(|&expr| self.expr(expr)).collect()
    }

    /// Checks that each has the `wanted` type, and gives that.
    pub(super) fn expect(&mut self, exprs: impl IntoIterator<Item = Expr>, wanted: Type) -> Type {
        for expr in exprs {
            let found = self.expr(expr);
            self.require(&found, &wanted, expr.span);
        }
        wanted
    }

    fn kind(&mut self, expr: Expr) -> Type {
        let (typed, span) = (self.typed, expr.span);
        match &typed[expr] {
            ExprKind::Number(_) => Type::Number,
            ExprKind::Truth(_) => Type::Truth,
            ExprKind::Text(_) => Type::Text,
            ExprKind::Table(table) => Type::Table(*table),
            ExprKind::Bound(symbol) => self.type_of_bound(*symbol),
            ExprKind::Param(param) => self.param(*param),
            ExprKind::Family(family) => self.family(*family),
            ExprKind::Enum(id) => Type::set_of(self.enum_value(*id)),
            ExprKind::EnumValue(id, _) => self.enum_value(*id),
            ExprKind::Word(word) => self.word(*word, span),
            ExprKind::Process(process, indices) => self.process_call(*process, indices, span),
            ExprKind::LocalState(_) => Type::Process,
            ExprKind::Not(inner) => self.expect([*inner], Type::Truth),
            ExprKind::Negate(inner) => self.expect([*inner], Type::Number),
            ExprKind::Binary(operator, left, right) => self.binary(*operator, *left, *right, span),
            ExprKind::Choice(condition, then, otherwise) => self.choice(*condition, *then, *otherwise),
            ExprKind::Member(base, indices) => match (self.expr(*base), self.exprs(indices)) {
                (Type::Family(member), _) => *member,
                // A choice between two families is a set, and yet takes indices if constants decide it.
                (Type::Set(_), _) if !matches!(typed[*base], ExprKind::Word(_) | ExprKind::Set(_)) => {
                    Type::Unknown
                }
                (other, _) => self.mismatch(&other, Expected::Family, base.span),
            },
            ExprKind::Variable(access) if let Some(found) = self.column(access) => found,
            ExprKind::Variable(access) => self.access(access).map_or(Type::Unknown, |id| self.variable(id)),
            ExprKind::Call(def, arguments) => {
                let arguments = self.exprs(arguments);
                self.def_call(*def, arguments, Some(span))
            }
            ExprKind::Apply(function, arguments) => self.apply(*function, arguments, span),
            ExprKind::Aggregate(aggregate, body, binders) => self.under(binders, |this| match aggregate {
                Aggregate::Any | Aggregate::All => this.expect([*body], Type::Truth),
                Aggregate::Count => {
                    this.expr(*body);
                    Type::Number
                }
                _ => this.expect([*body], Type::Number),
            }),
            ExprKind::Set(members) => {
                let members = self.exprs(members);
                self.set_of(members, span)
            }
            ExprKind::Comprehension(body, binders) => {
                Type::set_of(self.under(binders, |this| this.expr(*body)))
            }
            ExprKind::OneOrMany(inner) => Type::set_of(self.one_or_many(*inner)),
            ExprKind::Temporal(head, path) => self.temporal(*head, path, span),
            ExprKind::Enabled(set) => self.modal(Construct::Enabled, span, |this| {
                this.action_set(set);
                Type::Truth
            }),
            ExprKind::Ltl(path) => self.ltl(path, span),
            ExprKind::Earned(earned) => self.earned(earned, span),
            ExprKind::Played(players, measure) => self.played(players, *measure),
            ExprKind::Foreign(_, _, parts) | ExprKind::Missing(parts) => {
                self.exprs(parts);
                Type::Unknown
            }
            ExprKind::Faulty(error) => {
                self.fault(*error.clone());
                Type::Unknown
            }
        }
    }

    pub(super) fn word(&mut self, word: Word, span: Span) -> Type {
        match word {
            Word::Actor(actor) => self.context.place.actor(actor).unwrap_or_else(|| {
                self.fault(no_actor(actor, span));
                Type::Unknown
            }),
            Word::Agents => Type::set_of(Type::Agent),
            Word::Groups => Type::set_of(Type::Group),
            Word::Scores => Type::set_of(Type::Number),
            Word::None => Type::None,
            Word::Bound => Type::Number,
            Word::Deadlock => self.modal(Construct::Deadlock, span, |_| Type::Truth),
        }
    }

    fn binary(&mut self, operator: Operator, left: Expr, right: Expr, span: Span) -> Type {
        use Operator::*;
        match operator {
            Iff | Implies | Or | And => self.expect([left, right], Type::Truth),
            Minus | Times | Over | Modulo | Power => self.expect([left, right], Type::Number),
            Range => Type::set_of(self.expect([left, right], Type::Number)),
            Less | AtMost | Greater | AtLeast => {
                self.expect([left, right], Type::Number);
                Type::Truth
            }
            Equal | Unequal => {
                let (first, second) = (self.expr(left), self.expr(right));
                self.unify(&first, &second, right.span);
                Type::Truth
            }
            In => {
                let (item, set) = (self.expr(left), self.expr(right));
                let member = self.member_of(&set, right.span);
                self.unify(&member, &item, left.span);
                Type::Truth
            }
            Plus => self.plus(left, right, span),
        }
    }

    /// A sum or a union.
    fn plus(&mut self, left: Expr, right: Expr, span: Span) -> Type {
        match (self.expr(left), self.expr(right)) {
            (Type::Unknown, Type::Unknown) => Type::Unknown,
            (Type::Unknown, set) if let Some(member) = set.member() => {
                self.set_of(vec![Type::Unknown, member], span)
            }
            (set, other) if let Some(member) = set.member() => {
                let members = vec![member, self.member_of(&other, right.span)];
                self.set_of(members, span)
            }
            (Type::Number, set) if set.is_collection() => self.mismatch(&set, Type::Number, right.span),
            (other, set) if set.is_collection() => self.mismatch(&other, Type::Number, left.span),
            (first, second) => {
                self.require(&first, &Type::Number, left.span);
                self.require(&second, &Type::Number, right.span);
                Type::Number
            }
        }
    }

    fn unify(&mut self, first: &Type, second: &Type, span: Span) -> Type {
        first.unify(second).unwrap_or_else(|| self.mismatch(second, first.clone(), span))
    }

    fn choice(&mut self, condition: Expr, then: Expr, otherwise: Expr) -> Type {
        self.expect([condition], Type::Truth);
        let outer = std::mem::replace(&mut self.context.is_optional, self.context.call.is_some());
        let (first, second) = (self.expr(then), self.expr(otherwise));
        let either = self.unify(&first, &second, otherwise.span);
        self.context.is_optional = outer;
        either
    }

    fn set_of(&mut self, members: Vec<Type>, span: Span) -> Type {
        let mut common = Type::Unknown;
        for member in members.into_iter().filter(|member| *member != Type::None) {
            common = match (common, member) {
                (Type::Unknown, _) if self.allows_mixed_sets => return Type::Set(None),
                (Type::Unknown, known) | (known, Type::Unknown) => known,
                (first, other) => match first.unify(&other) {
                    Some(both) if (first == Type::Group) == (other == Type::Group) => both,
                    _ => return Type::set_of(self.mismatch(&other, Expected::Alike(first), span)),
                },
            };
        }
        Type::set_of(common)
    }

    /// The type of one value, or of the members of a collection.
    pub(super) fn one_or_many(&mut self, expr: Expr) -> Type {
        let found = self.expr(expr);
        found.member().unwrap_or(found)
    }

    /// Binds the names, until the enclosing [`Self::under`] or declaration ends.
    pub(super) fn binders(&mut self, binders: &Binders) {
        for binder in &binders.each {
            let set = self.expr(binder.set);
            let member = self.member_of(&set, binder.set.span);
            self.bind(binder.symbol, member);
        }
        self.expect(binders.filter, Type::Truth);
    }

    pub(super) fn under<T>(&mut self, binders: &Binders, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.context.bound.len();
        self.binders(binders);
        let result = work(self);
        self.context.bound.truncate(outer);
        result
    }

    /// The type of `row.column` or `table.column`. What a cell holds is up to the file.
    fn column(&mut self, Access { owner, field, .. }: &Access) -> Option<Type> {
        field.columns.first()?;
        match self.expr(*owner) {
            Type::Table(table) => field.column_in(table).map(|_| Type::Set(None)),
            Type::Row(table) => field.column_in(table).map(|_| Type::Unknown),
            Type::Unknown => Some(Type::Unknown),
            _ => None,
        }
    }

    /// The variable that is meant, if the types tell.
    pub(super) fn access(&mut self, Access { owner, field, indices, span }: &Access) -> Option<VariableId> {
        let (holder, given) = (self.expr(*owner), self.exprs(indices));
        let variable = match holder {
            Type::Agent => field.local,
            Type::Group => field.shared,
            Type::Unknown | Type::None => Some(field.local.xor(field.shared)?),
            Type::Table(_) | Type::Row(_) => {
                self.fault(no_such_column(field, *span));
                return None;
            }
            _ => {
                self.mismatch(&holder, Expected::Holder, *span);
                return None;
            }
        };
        if variable.is_none() && field.local.or(field.shared).is_some() {
            self.fault(no_such_variable(&holder.to_string(), field, *span));
        }
        let variable = variable?;
        self.check(check_variable_indices(&self.typed[variable], given.len(), *span));
        for ((index, found), wanted) in indices.iter().zip(&given).zip(self.declared(variable).indices) {
            self.require(found, &wanted, index.span);
        }
        Some(variable)
    }

    fn apply(&mut self, function: Function, arguments: &[Expr], span: Span) -> Type {
        let (parameters, result) = function.signature();
        let check = |this: &mut Self| {
            for (position, (&argument, wanted)) in arguments.iter().zip(parameters.iter().cycle()).enumerate()
            {
                let found = this.expr(argument);
                if position > 0 || !function.also_takes(&found) {
                    this.require(&found, wanted, argument.span);
                }
            }
            if let Some(vision) = this.typed.vision.filter(|_| function.needs_vision()) {
                this.def_call(vision, vec![Type::Agent; 2], Some(span));
            }
            result
        };
        if function.is_modal() { self.modal(Construct::Function(function), span, check) } else { check(self) }
    }

    /// Checks what only a question may have. If it is out of place, then that is not said again of its operands.
    pub(super) fn modal(
        &mut self,
        construct: Construct,
        span: Span,
        operands: impl FnOnce(&mut Self) -> Type,
    ) -> Type {
        let place = self.context.place;
        if ![Place::Question, Place::Anywhere].contains(&place) {
            self.fault(outside_a_question(construct, span));
            self.context.place = Place::Anywhere;
        }
        let found = operands(self);
        self.context.place = place;
        found
    }

    fn temporal(&mut self, head: PathHead, path: &Path, span: Span) -> Type {
        self.modal(Construct::Temporal, span, |this| {
            this.expect(path.bound, Type::Number);
            if let PathShape::Until { hold, steps, last } = &path.shape {
                this.expect([*hold], Type::Truth);
                steps.iter().chain(last).for_each(|set| this.action_set(set));
            }
            this.expect([path.goal], Type::Truth);
            if matches!(head, PathHead::Probability(_)) { Type::Number } else { Type::Truth }
        })
    }

    pub(super) fn action_set(&mut self, set: &Actions) {
        match set {
            Actions::Any | Actions::Tau => {}
            Actions::Moves(agent) => _ = self.expect([*agent], Type::Agent),
            Actions::Side(only) => self.side(only),
            Actions::Pair(both) => both.iter().for_each(|side| self.side(side)),
            Actions::Not(inner) => self.action_set(inner),
            Actions::And(both) | Actions::Or(both) => {
                self.action_set(&both[0]);
                self.action_set(&both[1]);
            }
        }
    }

    fn side(&mut self, side: &Side) {
        self.expect(side.agent, Type::Agent);
        self.exprs(side.action.as_ref().map_or(&[], |action| &action.indices));
    }
}
