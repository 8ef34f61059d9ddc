//! Applying the settings: the trust instance, the attack, the values of parameters, the questions to ask, and the
//! strategy to follow.

use trust2smv_ir::{Code, Control, Diagnostic, Map};

use super::name_spaces::Table;
use super::resolver::Resolver;
use crate::settings::{Settings, check_selection, family_of};
use crate::suggest::did_you_mean;
use crate::tas::followed::Followed;
use crate::tas::program::Program;
use crate::tas::syntax::ast::{Declaration, ModelItem};
use crate::tas::typed::faults::twice;
use crate::tas::typed::ids::SymbolId;
use crate::tas::typed::model::Following;
use crate::tas::typed::symbols::SymbolKind;

fn no_such_setting(setting: &str, what: &str, name: &str, known: Vec<&str>) -> Diagnostic {
    let list = || match known[..] {
        [] => format!("the model declares no {what}"),
        _ => format!("the model declares {}", known.join(", ")),
    };
    Diagnostic::of(Code::UnknownSetting, format!("{setting}: there is no {what} of that name"))
        .hint(did_you_mean(name, known.iter().copied()).unwrap_or_else(list))
}

impl<'a> Resolver<'a> {
    /// What must be settled before any expression: the trust model in use decides which variables there are.
    pub(super) fn choose(&mut self, program: &'a Program, settings: &Settings) {
        let names = self.names;
        for (name, _) in &program.defines {
            let is_param = |symbol: &SymbolId| matches!(self.typed[*symbol].kind, SymbolKind::Param(_));
            if !names.values.get(name.as_str()).is_some_and(is_param) {
                let params =
                    names.values.iter().filter(|(_, symbol)| is_param(symbol)).map(|(name, _)| *name);
                let error =
                    no_such_setting(&Control::Define(name).to_string(), "param", name, params.collect());
                self.errors.push(error);
            }
        }
        let trust = settings.trust.as_deref().or(names.trusts.keys().next().copied());
        if let Some(SymbolKind::Trust(id)) = self.pick(Control::Trust, "trust instance", trust, &names.trusts)
        {
            let instance = |declaration: &'a Declaration| match declaration {
                Declaration::Trust(_, instance) => Some(instance),
                _ => None,
            };
            let instance = program.declarations.iter().filter_map(instance).nth(id.index());
            (self.typed.trust, self.in_use) =
                (Some(id), instance.and_then(|instance| self.model_of(instance)));
        }
        let attack = program.attack.as_deref();
        if let Some(SymbolKind::Attack(id)) = self.pick(Control::Attack, "attack", attack, &names.attacks) {
            let family = |name: &String| match self.typed[*names.values.get(name.as_str())?].kind {
                SymbolKind::Family(family) => Some(family),
                _ => None,
            };
            self.typed.attack = Some((id, program.outsiders.iter().filter_map(family).collect()));
        }
        self.check_model_variables();
        self.typed.threshold = self.field_named("threshold");
        let vision = self.function("vision").filter(|vision| names.arities[vision] == 2);
        if let Some(SymbolKind::Def(def)) = vision.map(|vision| self.typed[vision].kind) {
            self.typed.vision = Some(def);
        }
    }

    fn pick(
        &mut self,
        control: Control,
        what: &str,
        name: Option<&str>,
        table: &Table,
    ) -> Option<SymbolKind> {
        let name = name?;
        let Some(&symbol) = table.get(name) else {
            let known = table.keys().copied().collect();
            self.errors.push(no_such_setting(&format!("{control} {name}"), what, name, known));
            return None;
        };
        self.typed.symbols.need(None, symbol);
        Some(self.typed[symbol].kind)
    }

    /// Those of the trust model in use share the name spaces of the file's.
    fn check_model_variables(&mut self) {
        let (file, mut seen) = (&self.names.variables, Map::default());
        for item in self.inside(self.in_use).iter().flat_map(|model| &model.declaration.items) {
            let ModelItem::Variable(variable) = item else { continue };
            let (name, table) = (&variable.name, if variable.shared { &file.shared } else { &file.locals });
            let in_file = table.get(name.text.as_str()).map(|&symbol| self.typed[symbol].span);
            let first = *seen.entry((variable.shared, &name.text)).or_insert(in_file.unwrap_or(name.span));
            self.errors
                .extend((first != name.span).then(|| twice(&format!("`{}`", name.text), name.span, first)));
        }
    }

    pub(super) fn give_values(&mut self, program: &'a Program) {
        let mut given = self.typed.trust.map(|trust| self.typed[trust].arguments.clone()).unwrap_or_default();
        for (name, value) in &program.defines {
            let param =
                self.names.values.get(name.as_str()).and_then(|&symbol| match self.typed[symbol].kind {
                    SymbolKind::Param(param) => Some(param),
                    _ => None,
                });
            given.push((param, self.expr(value)));
        }
        for (param, value) in given.into_iter().filter_map(|(param, value)| Some((param?, value))) {
            self.typed.params[param.index()].given = Some(value);
        }
    }

    pub(super) fn follow(
        &mut self,
        Followed { strategy, conditions, counter, differences }: &'a Followed,
        is_apart: bool,
    ) {
        let (span, strategy, differences) = (counter.span, strategy.clone(), differences.clone());
        let (counter, conditions) =
            self.scoped(|this| (strategy.horizon.map(|_| this.bind(counter)), this.exprs(conditions)));
        self.typed.following = Some(Following { strategy, conditions, counter, differences, is_apart, span });
    }

    /// Formulas in the settings take the place of the file's own, and `only` picks among whichever there are.
    pub(super) fn select_questions(&mut self, program: &Program, settings: &Settings) {
        let all = &mut self.typed.questions;
        let replaced = if program.questions.is_empty() { 0 } else { all.len() - program.questions.len() };
        let offered = &mut all[replaced..];
        let names = offered.iter().map(|question| question.name.text.as_str());
        let families: Vec<String> = settings.only.iter().map(|name| family_of(name).to_owned()).collect();
        self.errors.extend(check_selection(&families, names).err());
        for question in
            offered.iter_mut().filter(|it| families.is_empty() || families.contains(&it.name.text))
        {
            question.is_asked = true;
            if !settings.selects(&question.name.text) {
                let own = settings.only.iter().filter(|name| family_of(name) == question.name.text);
                question.only = own.cloned().collect();
            }
            self.typed.symbols.need(None, question.symbol);
        }
    }
}
