//! Looking through an expression, and through the `def`s that it calls.

use trust2smv_ir::{Diagnostic, Set};

use super::builtins::{Function, Word};
use super::expr::{Binders, Expr, ExprKind};
use super::ids::{SymbolId, TableId};
use super::model::{Init, Question, QuestionBody, Typed};

impl Binders {
    fn operands(&self) -> impl Iterator<Item = Expr> {
        self.each.iter().map(|binder| binder.set).chain(self.filter)
    }
}

impl ExprKind {
    /// Whether it looks past the current state, or at the moves that leave it.
    pub fn is_modal(&self) -> bool {
        match self {
            ExprKind::Apply(function, _) => function.is_modal(),
            ExprKind::Temporal(..) | ExprKind::Ltl(_) | ExprKind::Earned(_) | ExprKind::Played(..) => true,
            ExprKind::Enabled(_) | ExprKind::Word(Word::Deadlock) => true,
            _ => false,
        }
    }

    /// Those of a modal operator are left out, unless it is written as a call.
    fn operands(&self) -> Vec<Expr> {
        match self {
            ExprKind::Not(only) | ExprKind::Negate(only) | ExprKind::OneOrMany(only) => vec![*only],
            ExprKind::Binary(_, left, right) => vec![*left, *right],
            ExprKind::Choice(condition, then, otherwise) => vec![*condition, *then, *otherwise],
            ExprKind::Member(family, indices) => [&[*family], &indices[..]].concat(),
            ExprKind::Variable(access) => [&[access.owner], &access.indices[..]].concat(),
            ExprKind::Aggregate(_, body, binders) | ExprKind::Comprehension(body, binders) => {
                binders.operands().chain([*body]).collect()
            }
            ExprKind::Process(_, all) | ExprKind::Call(_, all) | ExprKind::Apply(_, all) => all.clone(),
            ExprKind::Set(all) | ExprKind::Foreign(_, _, all) | ExprKind::Missing(all) => all.clone(),
            _ => Vec::new(),
        }
    }
}

impl Typed {
    /// `expr` and all its parts, as they are written.
    fn parts(&self, expr: Expr) -> impl Iterator<Item = &ExprKind> {
        let mut waiting = vec![expr];
        std::iter::from_fn(move || {
            waiting.pop().map(|expr| &self[expr]).inspect(|kind| waiting.extend(kind.operands()))
        })
    }

    /// Whether a bound name occurs in `expr`, which has no modal operator.
    pub fn mentions(&self, expr: Expr, symbol: SymbolId) -> bool {
        self.parts(expr).any(|kind| matches!(kind, ExprKind::Bound(bound) if *bound == symbol))
    }

    /// Says in an `error` of `init` which row it was at, and which column if the faulty argument reads just one.
    pub fn blame_row(&self, init: &Init, (table, row): (TableId, u32), error: Diagnostic) -> Diagnostic {
        let at = error.labels.first().map(|label| label.0).unwrap_or_default();
        let covers =
            |expr: &Expr| expr.span.file == at.file && expr.span.range().contains(&(at.start as usize));
        let argument = [init.rater, init.rated, init.score, init.count].into_iter().find(covers);
        self[table].blame(row, argument.and_then(|argument| self.sole_column(argument, table)), error)
    }

    fn sole_column(&self, expr: Expr, table: TableId) -> Option<usize> {
        let column = |kind: &ExprKind| {
            if let ExprKind::Variable(access) = kind { access.field.column_in(table) } else { None }
        };
        let mut columns = self.parts(expr).filter_map(column);
        columns.next().filter(|&first| columns.all(|other| other == first))
    }

    /// Whether its results read only the initial state.
    pub fn is_timeless(&self, question: &Question) -> bool {
        matches!(question.body, QuestionBody::Formula(formula) if self.reads_one_state(formula))
    }

    /// Whether no modal operator is in it, or in what it calls.
    pub fn reads_one_state(&self, expr: Expr) -> bool {
        let (mut waiting, mut seen) = (vec![expr], Set::default());
        while let Some(expr) = waiting.pop() {
            for kind in self.parts(expr) {
                let called = match kind {
                    _ if kind.is_modal() => return false,
                    ExprKind::Call(def, _) => [Some(*def), None],
                    ExprKind::Apply(Function::Trust | Function::Trusts, _) => {
                        self.trust_model().map_or([None; 2], |model| [model.trust, model.trusts])
                    }
                    _ => continue,
                };
                waiting.extend(
                    called.into_iter().flatten().filter(|&def| seen.insert(def)).map(|def| self[def].body),
                );
            }
        }
        true
    }
}
