//! Resolving trust models, their instances, and attacks.

use trust2smv_ir::{Code, Diagnostic, Map};

use super::resolver::Resolver;
use crate::suggest::unknown;
use crate::tas::library::LIBRARY;
use crate::tas::syntax::ast::{self, Instance, ModelItem, Name};
use crate::tas::typed::builtins::{self, ATTACKS};
use crate::tas::typed::expr::Expr;
use crate::tas::typed::faults::twice;
use crate::tas::typed::ids::{DefId, ModelId};
use crate::tas::typed::model::{Attack, AttackPart, Handler, Trust, TrustModel};
use crate::tas::typed::symbols::SymbolKind;

impl<'a> Resolver<'a> {
    pub(super) fn trust_model(&mut self, written: &'a ast::TrustModel) {
        let symbol = self.declared(&written.name);
        self.place.model = Some(ModelId::new(self.typed.models.len()));
        let model = self.within(symbol, &[], |this, _| {
            written.parameters.iter().for_each(|(name, default)| this.param(name, default.as_ref()));
            let (mut scores, mut handlers) = (Vec::new(), Map::default());
            for item in &written.items {
                match item {
                    ModelItem::Scores(listed) => scores.extend(this.exprs(listed)),
                    ModelItem::Variable(variable) => this.variable(variable),
                    ModelItem::Def(def) => this.def(def),
                    ModelItem::Handler(handler) => this.handler(handler, &mut handlers),
                }
            }
            let [trust, trusts] = ["trust", "trusts"].map(|name| this.entry_point(name));
            let [on_obs, on_step] = ["obs", "step"].map(|event| handlers.remove(event));
            TrustModel { symbol, scores, trust, trusts, on_obs, on_step }
        });
        let needs =
            [("`def trust(i, j) = ...;`", model.trust.is_some()), ("`scores`", !model.scores.is_empty())];
        for (missing, _) in needs.into_iter().filter(|(_, present)| !present) {
            let title = format!("the trust model `{}` lacks {missing}", written.name.text);
            self.report(|_| Diagnostic::of(Code::IncompleteTrustModel, title).at(written.name.span));
        }
        self.place.model = None;
        self.typed.models.push(model);
    }

    /// A `def` of the model that the built-in function of that name calls.
    fn entry_point(&mut self, name: &str) -> Option<DefId> {
        let symbol = *self.inside(self.place.model)?.defs.get(name)?;
        let name = Name { text: name.to_owned(), span: self.typed[symbol].span };
        self.has_arity(&name, "parameter", &[2], self.names.arities[&symbol]);
        if let SymbolKind::Def(def) = self.mention(symbol, name.span) { Some(def) } else { None }
    }

    fn handler(&mut self, written: &'a ast::Handler, handlers: &mut Map<&'a str, Handler>) {
        let event = &written.event;
        match event.text.as_str() {
            "obs" => _ = self.has_arity(event, "parameter", &[3], written.parameters.len()),
            "step" => _ = self.has_arity(event, "parameter", &[0], written.parameters.len()),
            _ => self.report_unknown("event", event, ["obs", "step"]),
        }
        let handler = self.scoped(|this| Handler {
            parameters: written.parameters.iter().map(|name| this.bind(name)).collect(),
            effects: this.effects(&written.effects),
            span: event.span,
        });
        if let Some(first) = handlers.insert(&event.text, handler) {
            self.report(|_| twice(&format!("`{}`", event.text), event.span, first.span));
        }
    }

    /// The value of each argument, whose name must be among the `parameters`.
    fn arguments(&mut self, instance: &'a Instance, parameters: &[&str]) -> Vec<(&'a Name, Expr)> {
        let mut given: Vec<(&Name, Expr)> = Vec::new();
        for (name, value) in &instance.arguments {
            if !parameters.contains(&name.text.as_str()) {
                let what = format!("parameter of {}:", instance.name.text);
                self.report_unknown(&what, name, parameters.iter().copied());
            }
            if let Some((first, _)) = given.iter().find(|(other, _)| other.text == name.text) {
                self.report(|_| twice("this argument", name.span, first.span));
            }
            given.push((name, self.expr(value)));
        }
        given
    }

    pub(super) fn model_of(&self, instance: &Instance) -> Option<ModelId> {
        let symbol = *self.names.models.get(instance.name.text.as_str())?;
        if let SymbolKind::TrustModel(model) = self.typed[symbol].kind { Some(model) } else { None }
    }

    pub(super) fn trust(&mut self, name: &Name, instance: &'a Instance) {
        let (symbol, model, span) = (self.declared(name), self.model_of(instance), instance.name.span);
        let arguments = self.within(symbol, &[], |this, _| {
            let Some(inside) = this.inside(model) else {
                this.report(|this| this.unknown_model(&instance.name));
                return Vec::new();
            };
            this.mention(this.declared(&inside.declaration.name), span);
            let given = this.arguments(instance, &inside.parameters.keys().copied().collect::<Vec<_>>());
            for (parameter, _) in
                inside.declaration.parameters.iter().filter(|(_, default)| default.is_none())
            {
                if given.iter().all(|(name, _)| name.text != parameter.text) {
                    let title = format!("`{}` needs a value for `{}`", instance.name.text, parameter.text);
                    let error = Diagnostic::of(Code::WrongArity, title);
                    this.report(|_| error.at(span).label(parameter.span, "has no default"));
                }
            }
            let mut param =
                |name: &Name| match this.mention(*inside.parameters.get(name.text.as_str())?, name.span) {
                    SymbolKind::Param(param) => Some(param),
                    _ => None,
                };
            given.into_iter().map(|(name, value)| (param(name), value)).collect()
        });
        self.typed.trusts.push(Trust { symbol, model, arguments, span });
    }

    fn unknown_model(&self, name: &Name) -> Diagnostic {
        let error = unknown("trust model", &name.text, name.span, self.names.models.keys().copied());
        match LIBRARY.iter().find(|(_, text)| text.contains(&format!("model {}(", name.text))) {
            Some((path, _)) => error.hint(format!("it is in the library: add `import \"{path}\";`")),
            None => error,
        }
    }

    pub(super) fn attack(&mut self, name: &Name, parts: &'a [Instance]) {
        let symbol = self.declared(name);
        let parts = self
            .within(symbol, &[], |this, _| parts.iter().filter_map(|part| this.attack_part(part)).collect());
        self.typed.attacks.push(Attack { symbol, parts });
    }

    fn attack_part(&mut self, written: &'a Instance) -> Option<AttackPart> {
        let Some((kind, parameters)) = builtins::find(ATTACKS, &written.name.text) else {
            self.report_unknown("kind of attack", &written.name, builtins::names(ATTACKS));
            return None;
        };
        let given = self.arguments(written, parameters);
        let [by, target, scores, literal, identities] = ["by", "target", "scores", "literal", "identities"]
            .map(|wanted| given.iter().find(|(name, _)| name.text == wanted).map(|&(_, value)| value));
        Some(AttackPart { kind, by, target, scores, literal, identities, span: written.name.span })
    }
}
