//! Applying an attack: each of its parts becomes a [`Deviation`], so that no later stage knows their kinds.

use trust2smv_ir::{Code, Diagnostic, Span};

use super::builtins::{Aggregate, AttackKind, Function, Word};
use super::expr::{Binder, Binders, Expr, ExprKind};
use super::faults::no_trust_model;
use super::ids::{BehaviourId, FamilyId};
use super::model::{AttackPart, FamilyKind, Typed};
use super::process::{Act, Behaviour, Change, Deviation};
use super::symbols::SymbolKind;
use super::types::Type;
use crate::tas::syntax::ast::{Name, Operator};

/// Rewrites the model by the attack that the settings chose, if they chose one. The control is the system that
/// the attack is compared with: nobody misbehaves, but the liars trust everyone.
pub fn apply_attack(typed: &mut Typed, is_control: bool) -> Result<(), Diagnostic> {
    let Some((attack, outsiders)) = typed.attack.take() else { return Ok(()) };
    outsiders.iter().for_each(|&family| make_outsiders(typed, family));
    let mut next_outsiders = outsiders.iter();
    for part in typed[attack].parts.clone() {
        let brings_outsiders = part.kind.brings_outsiders();
        if is_control && brings_outsiders {
            continue;
        }
        // A model may keep its reputations in arrays of its own.
        if typed.trust.is_none() && !matches!(part.kind, AttackKind::Whitewash) {
            let title = "an attack needs a trust model to bend, and none is in use".to_owned();
            return Err(Diagnostic { title, ..no_trust_model(part.span) });
        }
        let mut writer = Writer { typed, part: &part };
        let by = match brings_outsiders {
            true => next_outsiders.next().map(|&family| writer.family(family)),
            false => part.by,
        };
        let (agents, attacker) = writer.each(by.ok_or_else(|| no_attacker(&part))?, "attacker", Type::Agent);
        let mut changes = match part.kind {
            AttackKind::Selfish => vec![(Binders::default(), Change::Trusts(false))],
            AttackKind::OnOff => vec![(Binders::default(), Change::SkipsTrustTests)],
            AttackKind::Whitewash => vec![(Binders::default(), Change::Detour(vec![Act::Whitewash]))],
            _ => writer.lies(attacker, &outsiders),
        };
        changes.retain(|(_, change)| !is_control || matches!(change, Change::Trusts(true)));
        let (name, span, if_nobody) = (part.kind.name(), part.span, no_attacker(&part));
        typed.deviations.push(Deviation { name, agents, changes, span, if_nobody });
    }
    Ok(())
}

fn make_outsiders(typed: &mut Typed, family: FamilyId) {
    let start = BehaviourId::new(typed.behaviours.len());
    typed.behaviours.push(Behaviour::Adversary);
    typed.families[family.index()].kind = FamilyKind::Agents { start, with: Vec::new(), is_outsider: true };
}

fn no_attacker(part: &AttackPart) -> Diagnostic {
    let hint = match part.kind {
        AttackKind::Sybil => "give `identities = 2` or more",
        _ => "name one or more, as in `by = Eve` or `by = {Eve, Mal}`",
    };
    Diagnostic::of(Code::NoAttacker, "this attack has no attacker").at(part.span).advise(hint)
}

/// Adds the expressions that one part of an attack stands for.
struct Writer<'a> {
    typed: &'a mut Typed,
    part: &'a AttackPart,
}

impl Writer<'_> {
    fn add(&mut self, kind: ExprKind, value_type: Type) -> Expr {
        self.typed.exprs.add(kind, self.part.span, value_type)
    }

    fn test(&mut self, operator: Operator, left: Expr, right: Expr) -> Expr {
        self.add(ExprKind::Binary(operator, left, right), Type::Truth)
    }

    fn family(&mut self, family: FamilyId) -> Expr {
        let value_type = self.typed[self.typed[family].symbol].value_type.clone();
        let named = self.add(ExprKind::Family(family), value_type);
        self.add(ExprKind::OneOrMany(named), Type::set_of(Type::Agent))
    }

    /// A binder over `values`, which may also be one value, and its variable.
    fn each(&mut self, values: Expr, name: &str, member: Type) -> (Binder, Expr) {
        let name = Name { text: name.to_owned(), span: Span::default() };
        let (symbol, exprs) = (self.typed.symbols.add(&name, SymbolKind::Bound), &mut self.typed.exprs);
        let set = exprs.add(ExprKind::OneOrMany(values), values.span, Type::set_of(member.clone()));
        (Binder { symbol, set }, exprs.add(ExprKind::Bound(symbol), values.span, member))
    }

    fn false_scores(&mut self) -> Expr {
        let all = self.add(ExprKind::Word(Word::Scores), Type::set_of(Type::Number));
        let extreme = match self.part.kind {
            AttackKind::BadMouthing => Aggregate::Min,
            AttackKind::BallotStuffing => Aggregate::Max,
            _ => return self.part.scores.unwrap_or(all),
        };
        let (binder, score) = self.each(all, "score", Type::Number);
        self.add(
            ExprKind::Aggregate(extreme, score, Binders { each: vec![binder], filter: None }),
            Type::Number,
        )
    }

    /// An outsider, and a liar that follows the definition literally, enters a group of its target before each
    /// lie. Any other liar lies from where it is, and trusts everyone, so that its own lies do not mislead it.
    fn lies(&mut self, liar: Expr, outsiders: &[FamilyId]) -> Vec<(Binders, Change)> {
        let mut walks_in = self.part.literal.unwrap_or_else(|| self.add(ExprKind::Truth(false), Type::Truth));
        for &family in outsiders {
            let family = self.family(family);
            let is_outsider = self.test(Operator::In, liar, family);
            walks_in = self.test(Operator::Or, walks_in, is_outsider);
        }
        let stays = self.add(ExprKind::Not(walks_in), Type::Truth);

        let agents = Type::set_of(Type::Agent);
        let targets =
            self.part.target.unwrap_or_else(|| self.add(ExprKind::Word(Word::Agents), agents.clone()));
        let (target, rated) = self.each(targets, "target", Type::Agent);
        let scores = self.false_scores();
        let (scores, score) = self.each(scores, "score", Type::Number);
        let groups = self.add(ExprKind::Apply(Function::Groups, vec![rated]), Type::set_of(Type::Group));
        let (groups, group) = self.each(groups, "group", Type::Group);
        let is_another = self.test(Operator::Unequal, liar, rated);
        let nobody = self.add(ExprKind::Set(Vec::new()), agents.clone());
        let mut target_if = |condition| Binder {
            set: self.add(ExprKind::Choice(condition, target.set, nobody), agents.clone()),
            ..target
        };

        let over = |each: &[Binder]| Binders { each: each.to_vec(), filter: Some(is_another) };
        let rate = Act::Rate { rated: Some(rated), score };
        vec![
            (Binders { each: Vec::new(), filter: Some(stays) }, Change::Trusts(true)),
            (over(&[target, scores]), Change::Rescore { rated, score }),
            (over(&[target_if(stays), scores]), Change::Detour(vec![rate.clone()])),
            (over(&[target_if(walks_in), groups, scores]), Change::Detour(vec![Act::Enter(group), rate])),
        ]
    }
}
