//! The typing rules of declarations.

use super::checker::{Checker, Context, Findings, Place};
use crate::tas::typed::builtins::{Actor, Word};
use crate::tas::typed::expr::{Expr, ExprKind};
use crate::tas::typed::faults::{check_answer, not_assignable};
use crate::tas::typed::ids::FamilyId;
use crate::tas::typed::model::{
    AttackPart, Effect, EffectKind, FamilyKind, Interaction, Question, QuestionBody, TrustModel, Typed,
};
use crate::tas::typed::symbols::SymbolKind;
use crate::tas::typed::types::{Expected, Type};

/// Fills in the types and the faults. `uses` are the expressions of a language that borrows this one.
pub fn infer(typed: &mut Typed, uses: Option<&[Expr]>) {
    let mut checker = Checker::new(typed, uses.is_some());
    checker.unnamed(uses.unwrap_or_default());
    // What is used comes first, so that no fault is put down to an unused caller if a used one has it too.
    checker.declarations(true);
    checker.declarations(false);
    let Findings { expr_types, symbol_types, mut faults } = checker.found;
    faults.sort_by_key(|fault| fault.site);
    (typed.exprs.types, typed.faults) = (expr_types, faults);
    typed.symbols.complete(symbol_types);
}

impl Checker<'_> {
    fn unnamed(&mut self, uses: &[Expr]) {
        let typed = self.typed;
        self.expect(typed.bound, Type::Number);
        for init in &typed.inits {
            self.under(&init.binders, |this| {
                this.expect([init.rater, init.rated], Type::Agent);
                this.expect([init.score, init.count], Type::Number);
            });
        }
        typed.fairness.iter().for_each(|fairness| self.fairness(fairness));
        self.exprs(uses);
        if let Some(following) = &typed.following {
            self.in_context(Context::new(Place::Anywhere, None), |this| {
                following.counter.into_iter().for_each(|counter| this.bind(counter, Type::Number));
                this.expect(following.conditions.iter().copied(), Type::Truth);
            });
        }
    }

    /// Checks either those that are used or the others.
    fn declarations(&mut self, used: bool) {
        let typed = self.typed;
        for (id, symbol) in typed.symbols.iter() {
            if self.is_used[id.index()] == used && symbol.kind != SymbolKind::Bound {
                self.within(id, Place::Anywhere, |this| this.declaration(symbol.kind));
            }
        }
        for interaction in &typed.interactions {
            if self.is_used[interaction.action.name.index()] == used {
                self.within(interaction.action.name, Place::Agent, |this| this.interaction(interaction));
            }
        }
        for question in &typed.questions {
            if self.is_used[question.symbol.index()] == used {
                let answer = self.within(question.symbol, Place::Question, |this| this.question(question));
                self.found.symbol_types[question.symbol.index()] = answer;
            }
        }
    }

    fn declaration(&mut self, kind: SymbolKind) {
        let typed = self.typed;
        let unknown = |parameters: &[_]| vec![Type::Unknown; parameters.len()];
        if !matches!(kind, SymbolKind::Def(_)) {
            self.context.place = Place::Constant;
        }
        match kind {
            SymbolKind::Param(param) => _ = self.param(param),
            SymbolKind::Def(def) => _ = self.def_call(def, unknown(&typed[def].parameters), None),
            SymbolKind::Process(process) => self.process(process, unknown(&typed[process].parameters), None),
            SymbolKind::Reward(reward) => self.reward(reward, unknown(&typed[reward].parameters), None),
            SymbolKind::Family(family) => self.members(family),
            SymbolKind::Variable(variable) => _ = self.variable(variable),
            SymbolKind::Enum(id) => {
                self.found.symbol_types[typed[id].symbol.index()] = Type::set_of(self.enum_value(id))
            }
            SymbolKind::EnumValue(id, position) => {
                self.found.symbol_types[typed[id].values[position].index()] = self.enum_value(id)
            }
            SymbolKind::TrustModel(model) => self.trust_model(&typed[model]),
            SymbolKind::Trust(trust) => {
                typed[trust].arguments.iter().for_each(|&(_, value)| _ = self.expr(value))
            }
            SymbolKind::Attack(attack) => typed[attack].parts.iter().for_each(|part| self.attack(part)),
            SymbolKind::Table(_) | SymbolKind::Action | SymbolKind::Question | SymbolKind::Bound => {}
        }
    }

    fn members(&mut self, id: FamilyId) {
        let family = &self.typed[id];
        self.family(id);
        self.binders(&family.binders);
        match &family.kind {
            FamilyKind::Groups(members) => {
                let set = self.expr(*members);
                if self.member_of(&set, members.span).unify(&Type::Agent).is_none() {
                    self.mismatch(&set, Type::set_of(Type::Agent), members.span);
                }
            }
            FamilyKind::Agents { start, with, .. } => {
                self.context.place = Place::Agent;
                self.behaviour(*start);
                for &(variable, value) in with {
                    let wanted = variable.and_then(|variable| self.declared(variable).value);
                    self.expect([value], wanted.unwrap_or(Type::Unknown));
                }
            }
        }
    }

    fn trust_model(&mut self, model: &TrustModel) {
        self.expect(model.scores.iter().copied(), Type::Number);
        for (def, wanted) in [(model.trust, Type::Number), (model.trusts, Type::Truth)] {
            let Some(def) = def else { continue };
            // It has no actors, and a question may be its only caller.
            let found = self
                .within(model.symbol, Place::Question, |this| this.def_call(def, vec![Type::Agent; 2], None));
            self.require(&found, &wanted, self.typed[def].body.span);
        }
        for handler in model.on_obs.iter().chain(&model.on_step) {
            let arguments = [Type::Agent, Type::Agent, Type::Number];
            handler.parameters.iter().zip(arguments).for_each(|(&name, argument)| self.bind(name, argument));
            handler.effects.iter().for_each(|effect| self.effect(effect));
        }
    }

    fn attack(&mut self, part: &AttackPart) {
        for (given, wanted) in
            [(part.by, Type::Agent), (part.target, Type::Agent), (part.scores, Type::Number)]
        {
            let Some(given) = given else { continue };
            let found = self.one_or_many(given);
            self.require(&found, &wanted, given.span);
        }
        self.expect(part.literal, Type::Truth);
        // It is checked where it bounds the family of outsiders.
        self.expect(part.identities, Type::Unknown);
    }

    fn interaction(&mut self, interaction: &Interaction) {
        self.binders(&interaction.binders);
        interaction
            .input
            .iter()
            .chain([&interaction.action])
            .for_each(|action| _ = self.exprs(&action.indices));
        self.context.place = Place::Clause(interaction.kind);
        self.expect(interaction.when, Type::Truth);
        self.expect(interaction.weight.into_iter().chain(interaction.prefer), Type::Number);
        interaction.effects.iter().for_each(|effect| self.effect(effect));
    }

    fn effect(&mut self, effect: &Effect) {
        self.under(&effect.binders, |this| match effect.kind {
            EffectKind::Membership(group, _) => {
                this.word(Word::Actor(Actor::Me), effect.span);
                this.expect([group], Type::Group);
            }
            EffectKind::Assign(target, value) => {
                let wanted = this.target(target);
                this.record(target, &wanted);
                this.expect([value], wanted);
            }
        });
    }

    /// The type of what may be assigned to it.
    fn target(&mut self, target: Expr) -> Type {
        let typed = self.typed;
        let attribute = match &typed[target] {
            ExprKind::Variable(access) => {
                match self.access(access).map(|variable| self.declared(variable).value) {
                    Some(None) => Some(access.field.name.as_str()),
                    declared => return declared.flatten().unwrap_or(Type::Unknown),
                }
            }
            ExprKind::Missing(_) => return self.expr(target),
            _ => {
                self.expr(target);
                None
            }
        };
        self.fault(not_assignable(attribute, target.span));
        Type::Unknown
    }

    fn question(&mut self, question: &Question) -> Type {
        self.binders(&question.binders);
        let answer = match question.body {
            QuestionBody::Formula(formula) => match self.expr(formula) {
                answer @ (Type::Truth | Type::Number) => answer,
                other => self.mismatch(&other, Expected::Answer, formula.span),
            },
            QuestionBody::Extreme { value, filter, key, .. } => {
                self.expect(filter, Type::Truth);
                if let Some((found, span)) = key.map(|key| (self.expr(key), key.span))
                    && !found.admits_none()
                {
                    self.require(&found, &Type::Number, span);
                }
                self.expect([value], Type::Number)
            }
        };
        self.check(check_answer(&question.name.text, question.kind, &answer, question.span));
        self.context.place = Place::Constant;
        self.expect(question.expect, Type::Truth);
        answer
    }
}
