//! What a name means in an expression: alone, before `( )`, and after a dot.

use std::sync::Arc;

use trust2smv_ir::{Code, Diagnostic, Span};

use super::name_spaces::{Table, VariableNames};
use super::resolver::Resolver;
use crate::suggest::unknown;
use crate::syntax::Name;
use crate::tas::typed::builtins::{self, AGGREGATES, ARITHMETIC, FUNCTIONS, TALLIES, WORDS, Word};
use crate::tas::typed::expr::{Expr, ExprKind, Field, Notation};
use crate::tas::typed::ids::{SymbolId, TableId, VariableId};
use crate::tas::typed::symbols::SymbolKind;

impl<'a> Resolver<'a> {
    pub(super) fn value(&mut self, name: &str, span: Span) -> ExprKind {
        let (names, model) = (self.names, self.inside(self.place.model));
        let private_def = model.and_then(|model| model.defs.get(name));
        let private = || model?.parameters.get(name).or(private_def.filter(|def| names.arities[*def] == 0));
        if let Some(symbol) = self.bound(name).or_else(|| private().or(names.values.get(name)).copied()) {
            return self.named(symbol, span, Vec::new());
        }
        if let Some(vocabulary) = self.vocabulary {
            let name = Name { text: name.to_owned(), span };
            self.check(|this| vocabulary.check_name(&name, &mut this.values_in_scope()));
            return ExprKind::Foreign(Notation::Name, name.text, Vec::new());
        }
        match (builtins::find(WORDS, name), names.processes.get(name), private_def) {
            (Some(Word::None), Some(&process), _) => self.named(process, span, Vec::new()),
            (Some(word), ..) => ExprKind::Word(word),
            (_, Some(&process), _) => self.named(process, span, Vec::new()),
            (.., Some(&def)) => {
                self.mention(def, span);
                ExprKind::Faulty(Box::new(Diagnostic::of(Code::WrongArity, needs_arguments(name)).at(span)))
            }
            _ => {
                self.report(|this| this.unknown_value(name, span));
                ExprKind::Missing(Vec::new())
            }
        }
    }

    /// A declared or bound name, with the arguments or indices that it takes.
    pub(super) fn named(&mut self, symbol: SymbolId, span: Span, operands: Vec<Expr>) -> ExprKind {
        match self.mention(symbol, span) {
            SymbolKind::Param(param) => ExprKind::Param(param),
            SymbolKind::Def(def) => ExprKind::Call(def, operands),
            SymbolKind::Family(family) => ExprKind::Family(family),
            SymbolKind::Table(table) => ExprKind::Table(table),
            SymbolKind::Enum(id) => ExprKind::Enum(id),
            SymbolKind::EnumValue(id, _) => ExprKind::EnumValue(id, symbol),
            SymbolKind::Process(process) => ExprKind::Process(process, operands),
            _ => ExprKind::Bound(symbol),
        }
    }

    fn values_in_scope(&self) -> impl Iterator<Item = &str> {
        let parameters = self.inside(self.place.model).into_iter().flat_map(|model| model.parameters.keys());
        let declared = parameters.chain(self.names.values.keys()).chain(self.names.processes.keys());
        self.place.bound.iter().map(|(name, _)| name).chain(declared).copied()
    }

    fn unknown_value(&self, name: &str, span: Span) -> Diagnostic {
        let error = unknown("name", name, span, self.values_in_scope().chain(builtins::names(WORDS)));
        match self.field_here(name) {
            [Some(_), _] => error.hint(format!("a variable follows a dot: `self.{name}`")),
            [_, Some(_)] => error.hint(format!("a variable follows a dot: `GROUP.{name}`")),
            _ if self.names.rewards.contains_key(name) => error.hint(needs_measure(name)),
            _ if self.names.functions.contains_key(name) => error.hint(needs_arguments(name)),
            _ => self.if_private(name, error),
        }
    }

    /// Adds a hint if the name is that of a `def` inside a trust model.
    fn if_private(&self, name: &str, error: Diagnostic) -> Diagnostic {
        let Some(model) = self.names.insides.iter().find(|model| model.defs.contains_key(name)) else {
            return error;
        };
        let model = &model.declaration.name.text;
        error.hint(format!(
            "`{name}` is private to the model `{model}`; move its `def` out of the model to use it here"
        ))
    }

    /// The `def` that a call of `name` means. A model's own `trust` and `trusts` go the way of everyone's calls.
    pub(super) fn function(&self, name: &str) -> Option<SymbolId> {
        let model = self.inside(self.place.model);
        let declared = model.and_then(|model| model.defs.get(name)).or(self.names.functions.get(name));
        declared.copied().filter(|_| model.is_none() || !["trust", "trusts"].contains(&name))
    }

    /// What `name` is before `( )`, after checking how many arguments are `given`.
    pub(super) fn callee(&mut self, name: &Name, given: usize) -> Callee {
        let text = name.text.as_str();
        let built_ins = if self.vocabulary.is_some() { ARITHMETIC } else { FUNCTIONS };
        let is_def = |symbol: &&SymbolId| matches!(self.typed[**symbol].kind, SymbolKind::Def(_));
        let plain_def = self.names.values.get(text).filter(is_def);
        let foreign =
            self.vocabulary.filter(|vocabulary| plain_def.is_none() && vocabulary.has_function(text));
        let (callee, wanted) = match (self.function(text), builtins::find(built_ins, text), plain_def) {
            (Some(def), ..) => (Callee::Def(def), self.names.arities[&def]),
            (_, Some(function), _) if foreign.is_none() && (given > 0 || plain_def.is_none()) => {
                (Callee::BuiltIn(function), function.arity(given))
            }
            (.., Some(_)) => (Callee::Value, 0),
            _ => {
                let private = self.inside(self.place.model).into_iter().flat_map(|model| model.defs.keys());
                let declared = self.names.functions.keys().chain(private).copied();
                let mut known = declared.chain(builtins::names(built_ins));
                let Some(vocabulary) = self.vocabulary else {
                    self.report(|this| this.unknown_function(name, known.chain(builtins::names(TALLIES))));
                    return Callee::Missing;
                };
                self.check(|_| vocabulary.check_call(name, given, &mut known));
                return Callee::Foreign;
            }
        };
        if self.has_arity(name, "argument", &[wanted], given) { callee } else { Callee::Missing }
    }

    fn unknown_function<'b>(&self, name: &Name, known: impl Iterator<Item = &'b str>) -> Diagnostic {
        let text = name.text.as_str();
        let error = unknown("function", text, name.span, known);
        match builtins::find(AGGREGATES, text) {
            Some(_) => error.hint(format!("`{text}` is an aggregate: `{text}(EXPR for x in SET)`")),
            None if self.names.rewards.contains_key(text) => {
                error.hint(needs_measure(&format!("{text}(..)")))
            }
            None if text == "does" => error.advise(
                "`does` stands directly inside `LTL[..]`, and takes steps such as `Ann.send` or `_.send`",
            ),
            None if text == "moves" => {
                error.advise("`moves(a)` is a set of steps, for `fair`, `does` or `enabled`")
            }
            None if ["F", "G", "X", "LTL"].contains(&text) => {
                error.advise("a formula about every path is written `LTL[G F f]`, with any binders outside")
            }
            None => self.if_private(text, error),
        }
    }

    /// The local and the shared variable of that name: of the trust model that this is in or that is in use, or
    /// else of the file.
    fn field_here(&self, name: &str) -> [Option<SymbolId>; 2] {
        let (file, model) = (&self.names.variables, self.inside(self.place.model.or(self.in_use)));
        let find = |table: for<'t> fn(&'t VariableNames<'a>) -> &'t Table<'a>| {
            model.and_then(|model| table(&model.variables).get(name)).or(table(file).get(name)).copied()
        };
        [find(|names| &names.locals), find(|names| &names.shared)]
    }

    pub(super) fn field_named(&self, name: &str) -> Field {
        let variable = |symbol: Option<SymbolId>| match self.typed[symbol?].kind {
            SymbolKind::Variable(variable) => Some::<VariableId>(variable),
            _ => None,
        };
        let [local, shared] = self.field_here(name).map(variable);
        let column = |(id, table): (usize, &Arc<crate::table::Table>)| {
            Some((TableId::new(id), table.columns.iter().position(|column| column.name == name)?))
        };
        let columns = self.typed.tables.iter().enumerate().filter_map(column).collect();
        Field { name: name.to_owned(), local, shared, columns }
    }

    pub(super) fn field(&mut self, name: &Name) -> Field {
        let text = name.text.as_str();
        let everywhere =
            self.names.insides.iter().map(|model| &model.variables).chain([&self.names.variables]);
        let tables = everywhere.flat_map(|names| [&names.locals, &names.shared]);
        let mut symbols: Vec<SymbolId> = self.field_here(text).into_iter().flatten().collect();
        if symbols.is_empty() {
            symbols.extend(tables.clone().filter_map(|table| table.get(text)));
        }
        let field = self.field_named(text);
        if symbols.is_empty() && field.columns.is_empty() {
            let files = self.typed.tables.clone();
            let columns = files.iter().flat_map(|table| &table.columns).map(|column| column.name.as_str());
            let what = if files.is_empty() { "variable" } else { "variable or column" };
            self.report_unknown(what, name, tables.flat_map(|table| table.keys()).copied().chain(columns));
        }
        symbols.into_iter().for_each(|symbol| self.typed.symbols.refer(symbol, name.span));
        field
    }
}

pub enum Callee {
    Def(SymbolId),
    BuiltIn(builtins::Function),
    /// A `def` without parameters, which means the same with `()` as without.
    Value,
    Foreign,
    Missing,
}

fn needs_arguments(name: &str) -> String {
    format!("`{name}` needs its arguments in `( )`")
}

fn needs_measure(reward: &str) -> String {
    format!("a reward stands in a measure: `total({reward}, 10)`")
}
