//! The rows, columns and cells of tables.

use trust2smv_ir::{Diagnostic, ExprId, Limit, Span};

use super::evaluator::Evaluator;
use crate::table::Datum;
use crate::tas::ground::scope::Scope;
use crate::tas::ground::value::{Grounded, Members, Value};
use crate::tas::typed::faults::no_such_column;
use crate::tas::typed::{Access, Init, TableId};

impl Evaluator<'_> {
    pub fn rows(&mut self, table: TableId, span: Span) -> Grounded<Members> {
        let count = self.typed[table].rows();
        Limit::Members.allow(count, span, "members in a set")?;
        Ok((0..count as u32).map(|row| (ExprId::TRUE, Value::Row(table, row))).collect())
    }

    fn datum(&mut self, datum: &Datum) -> Value {
        match datum {
            Datum::Number(number) => Value::Number(self.exprs().number(number.clone())),
            Datum::Text(text) => Value::Text(text.clone()),
        }
    }

    /// `row.column` or `table.column`; `None` if the access is to a variable.
    pub fn read_column(
        &mut self,
        Access { owner, field, span, .. }: &Access,
        scope: &Scope,
    ) -> Grounded<Option<Value>> {
        if field.columns.is_empty() {
            return Ok(None);
        }
        let (holder, typed) = (self.eval(*owner, scope)?, self.typed);
        let (Value::Table(table) | Value::Row(table, _)) = holder else { return Ok(None) };
        let column = field.column_in(table).ok_or_else(|| no_such_column(field, *span))?;
        if let Value::Row(_, row) = holder {
            return Ok(Some(self.datum(typed[table].cell(row, column))));
        }
        let values = &typed[table].columns[column].values;
        Limit::Members.allow(values.len(), *span, "members in a set")?;
        self.out.spend_much(values.len(), *span)?;
        Ok(Some(Value::Set(values.iter().map(|value| (ExprId::TRUE, self.datum(value))).collect())))
    }

    /// Says in `error` which row of a table `init` was at.
    pub fn blame_row(&self, init: &Init, scope: &Scope, error: Diagnostic) -> Diagnostic {
        let row = init.binders.each.iter().find_map(|binder| match scope.get(binder.symbol)?.0 {
            &Value::Row(table, row) => Some((table, row)),
            _ => None,
        });
        row.into_iter().fold(error, |error, (table, row)| self.typed.blame_row(init, (table, row), error))
    }
}
