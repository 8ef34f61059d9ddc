//! What an attack changes about the agents. Outsiders are already declared, as agents that do nothing.

use std::collections::BTreeSet;

use trust2smv_ir::{AgentId, Code, Diagnostic, ExprId, Map, OrderedSet, Span};

use super::effects::Write;
use super::process::Act;
use super::value::{Scope, Value};
use super::variables::{Field, Slot};
use super::{Lowered, Lowering};
use crate::tas::ast::{Expr, Instance, Variable};
use crate::tas::program::brings_outsiders;
use crate::tas::tables::Table;

/// How one agent departs from its declaration.
#[derive(Clone, Default)]
pub struct Misconduct {
    /// The silent actions by which each of its named processes can come back to itself.
    pub detours: OrderedSet<Vec<Act>>,
    /// The scores that its `obs(v)` gives each target instead.
    pub false_scores: Map<AgentId, BTreeSet<usize>>,
    /// A liar trusts everyone, so that its own lies do not mislead it.
    is_credulous: bool,
    is_selfish: bool,
    pub passes_every_test: bool,
    pub span: Span,
}

impl<'a> Lowering<'a> {
    pub(super) fn is_outsider(&self, agent: AgentId) -> bool {
        self.tables.outsiders.iter().any(|name| *name == self.agent(agent).family.member.name.text)
    }

    pub(super) fn prepare_attack(&mut self) -> Lowered<()> {
        let mut outsiders = self.tables.outsiders.iter();
        for kind in
            self.tables.attack.iter().filter(|kind| !(self.tables.is_control && brings_outsiders(kind)))
        {
            let span = kind.name.span;
            self.scores(span).map_err(|error| match error.typed_code() {
                Some(Code::NoTrustModel) => Diagnostic {
                    title: "an attack needs a trust model to bend, and none is in use".to_owned(),
                    ..error
                },
                _ => error,
            })?;
            let name = kind.name.text.as_str();
            let attackers = match kind.argument("by") {
                _ if brings_outsiders(kind) => {
                    let family = outsiders.next();
                    self.agent_ids()
                        .filter(|&agent| family == Some(&self.agent(agent).family.member.name.text))
                        .collect()
                }
                Some(by) => self.one_or_many(by, Value::agent)?,
                None => Vec::new(),
            };
            if attackers.is_empty() {
                let hint = if name == "sybil" {
                    "give `identities = 2` or more"
                } else {
                    "name one or more, as in `by = Eve` or `by = {Eve, Mal}`"
                };
                return Err(Diagnostic::of(Code::NoAttacker, "this attack has no attacker")
                    .at(span)
                    .advise(hint));
            }
            for agent in attackers {
                self.attackers.push((name.to_owned(), agent));
                let mut misconduct =
                    self.misconduct.remove(&agent).unwrap_or(Misconduct { span, ..Misconduct::default() });
                match name {
                    "selfish" => misconduct.is_selfish = true,
                    "on_off" => misconduct.passes_every_test = true,
                    "whitewash" => _ = misconduct.detours.insert(vec![Act::Whitewash]),
                    _ => self.add_lies(kind, agent, &mut misconduct)?,
                }
                self.misconduct.insert(agent, misconduct);
            }
        }
        if self.tables.is_control {
            self.misconduct.retain(|_, misconduct| misconduct.is_credulous);
            self.misconduct.values_mut().for_each(|misconduct| {
                *misconduct = Misconduct { is_credulous: true, ..Misconduct::default() }
            });
        }
        Ok(())
    }

    fn one_or_many<T>(
        &mut self,
        expr: &'a Expr,
        read: impl Fn(&Value, Span) -> Lowered<T>,
    ) -> Lowered<Vec<T>> {
        let value = self.constant(expr, &Scope::default())?;
        if !value.is_collection() {
            return Ok(vec![read(&value, expr.span)?]);
        }
        self.members(&value, expr.span)?.iter().map(|(_, member)| read(member, expr.span)).collect()
    }

    /// The positions of the scores that an attack lies with.
    fn false_scores(&mut self, kind: &'a Instance) -> Lowered<Vec<usize>> {
        let all = 0..self.score_list(kind.name.span)?.len();
        Ok(match (kind.name.text.as_str(), kind.argument("scores")) {
            ("bad_mouthing", _) => all.min_by_key(|&score| self.score(score)).into_iter().collect(),
            ("ballot_stuffing", _) => all.max_by_key(|&score| self.score(score)).into_iter().collect(),
            (_, None) => all.collect(),
            (_, Some(given)) => {
                let scores = self.one_or_many(given, |score, _| Ok(score.clone()))?;
                scores.iter().map(|score| self.score_position(score, given.span)).collect::<Lowered<_>>()?
            }
        })
    }

    fn add_lies(&mut self, kind: &'a Instance, liar: AgentId, misconduct: &mut Misconduct) -> Lowered<()> {
        let literal = kind
            .argument("literal")
            .map(|literal| self.constant(literal, &Scope::default())?.truth(literal.span));
        let walks_in = literal.transpose()? == Some(ExprId::TRUE) || self.is_outsider(liar);
        misconduct.is_credulous |= !walks_in;
        let scores = self.false_scores(kind)?;
        let targets =
            kind.argument("target").map(|target| self.one_or_many(target, Value::agent)).transpose()?;
        for target in
            targets.unwrap_or_else(|| self.agent_ids().collect()).into_iter().filter(|&target| target != liar)
        {
            misconduct.false_scores.entry(target).or_default().extend(&scores);
            let mut ways_in = if walks_in { Vec::new() } else { vec![None] };
            for group in self.group_ids().filter(|_| walks_in) {
                ways_in
                    .extend(self.first_members(group)?.contains(&target).then_some(Some(Act::Enter(group))));
            }
            for (way_in, &score) in itertools::iproduct!(ways_in, &scores) {
                self.spend(kind.name.span)?;
                misconduct
                    .detours
                    .insert(way_in.into_iter().chain([Act::Rate(Some(target), score)]).collect());
            }
        }
        Ok(())
    }

    /// What `trusts` always is for an agent, if an attack fixes that.
    pub(super) fn fixed_trusts(&self, agent: AgentId) -> Option<bool> {
        let misconduct = self.misconduct.get(&agent)?;
        (misconduct.is_selfish || misconduct.is_credulous).then_some(!misconduct.is_selfish)
    }

    pub(super) fn whitewashes(&self, agent: AgentId) -> bool {
        self.misconduct
            .get(&agent)
            .is_some_and(|misconduct| misconduct.detours.contains(&[Act::Whitewash][..]))
    }

    /// Erases all that anyone holds about `agent`.
    pub(super) fn whitewash(&mut self, agent: AgentId, span: Span) -> Lowered<Vec<Write>> {
        let (mut slots, scores) = (Vec::new(), self.score_list(span)?.len());
        let per_pair = |table: &Table<(&Variable, bool)>| {
            let variables = table.values().map(|(_, (variable, _))| variable).enumerate();
            variables
                .filter(|(_, variable)| variable.per_pair.is_some() && variable.kind.is_some())
                .map(|(position, _)| position)
                .collect::<Vec<_>>()
        };
        for holder in self.agent_ids() {
            slots.extend(
                (0..scores)
                    .map(|score| Slot::Opinion(holder, agent, score))
                    .chain([Slot::Pending(holder, agent)]),
            );
            slots.extend(
                per_pair(&self.tables.locals)
                    .into_iter()
                    .map(|local| Slot::Field(Field::Local(local, holder), Some(agent))),
            );
        }
        for (shared, group) in itertools::iproduct!(per_pair(&self.tables.shared), self.group_ids()) {
            slots.push(Slot::Field(Field::Shared(shared, group), Some(agent)));
        }
        let erase = |slot| {
            let variable = self.variable(slot)?;
            let initial = self.model.variable(variable).initial.filter(|_| matches!(slot, Slot::Field(..)));
            let value = self.model.constant(variable, initial.unwrap_or(0));
            self.write(slot, value, ExprId::TRUE, span)
        };
        slots.into_iter().map(erase).collect()
    }
}
