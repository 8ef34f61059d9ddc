//! Inference rules, and the three shapes for which the intruder's closure is known to end.

use std::rc::Rc;

use itertools::Itertools;
use trust2smv_ir::{Code, Diagnostic, Set};

use super::ast::RuleDef;
use super::names::{Names, mentions};
use super::patterns::{Lowered, Variables, expand, if_well_typed};
use crate::guest::Host;
use crate::term::{Bindings, Term};

pub struct Rule<'a> {
    pub source: &'a RuleDef,
    pub variables: Variables<'a>,
    pub premises: Vec<Term>,
    pub conclusion: Term,
    pub shape: Shape,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// Only processes apply it.
    Private,
    /// Every variable has a type, so its instances can be listed.
    Finite,
    /// Its premises are parts of its conclusion, so it is tried backwards from a goal.
    Builds,
    /// Its conclusion is a part of this premise. It is tried forwards, and only on messages that the intruder did
    /// not build itself, since opening those gives nothing new.
    Opens(usize),
}

/// A rule with its variables filled in.
pub struct Instance {
    pub premises: Vec<Term>,
    pub conclusion: Term,
}

pub fn compile<'a>(host: &mut Host<'a>, names: &Names, sources: &'a [RuleDef]) -> Lowered<Vec<Rule<'a>>> {
    let mut rules =
        sources.iter().map(|source| Rule::new(host, names, source)).collect::<Lowered<Vec<_>>>()?;
    let mut open: Vec<usize> = (0..rules.len())
        .filter(|&rule| rules[rule].shape == Shape::Private && !sources[rule].is_private)
        .collect();
    // Each rule is justified by those accepted before it, so no argument goes round.
    while let Some((position, main)) = open
        .iter()
        .enumerate()
        .find_map(|(position, &rule)| Some((position, rules[rule].main_premise(&rules)?)))
    {
        host.spend(sources[open[position]].span)?;
        rules[open.remove(position)].shape = Shape::Opens(main);
    }
    let Some(&refused) = open.first() else { return Ok(rules) };
    let title = format!("the closure under the rule `{}` is not known to end", sources[refused].name.text);
    Err(Diagnostic::of(Code::UnboundedRule, title).at(sources[refused].span).advise(
        "the intruder can use a rule that builds its conclusion from the premises, one that takes apart what another \
         built, or one whose variables all have types, as in `rule r(x: Agent)`; or hide it with `private rule`",
    ))
}

fn is_inside(part: &Term, whole: &Term) -> bool {
    part != whole && whole.contains(part)
}

impl<'a> Rule<'a> {
    fn new(host: &mut Host<'a>, names: &Names, source: &'a RuleDef) -> Lowered<Self> {
        let mut variables = Variables::default();
        for (name, kind) in &source.variables {
            let kind =
                kind.as_ref().map(|kind| expand(host, names, std::slice::from_ref(kind))).transpose()?;
            variables.add(&name.text, kind.map(Rc::new), name.span);
        }
        let premises = source
            .premises
            .iter()
            .map(|premise| variables.pattern(host, names, premise, &[]))
            .collect::<Lowered<Vec<_>>>()?;
        let conclusion = variables.pattern(host, names, &source.conclusion, &[])?;
        let mut rule = Rule { source, variables, premises, conclusion, shape: Shape::Private };
        let mut read = Set::default();
        source
            .premises
            .iter()
            .chain([&source.conclusion])
            .chain(&source.condition)
            .for_each(|expr| mentions(expr, &mut read));
        if let Some(position) = rule.untyped().find(|&variable| {
            !rule.premises.iter().any(|premise| premise.contains(&Term::Variable(variable)))
        }) {
            let variable = &rule.variables.each[position];
            let hint = if read.contains(variable.name) {
                "give it a type, or put it in a premise"
            } else {
                "the rule does not use it"
            };
            let title = format!(
                "unbound variable `{}`: no premise of `{}` gives it a value",
                variable.name, source.name.text
            );
            return Err(Diagnostic::of(Code::UnknownName, title).at(variable.span).advise(hint));
        }
        let is_part = |premise: &Term| premise.is_ground() || is_inside(premise, &rule.conclusion);
        rule.shape = match () {
            () if source.is_private => Shape::Private,
            () if rule.untyped().next().is_none() => Shape::Finite,
            () if rule.premises.iter().all(is_part) && !rule.computes() => Shape::Builds,
            () => Shape::Private,
        };
        Ok(rule)
    }

    fn untyped(&self) -> impl Iterator<Item = usize> {
        self.variables
            .each
            .iter()
            .positions(|variable| variable.kind.is_none() && variable.computed.is_none())
    }

    pub fn computes(&self) -> bool {
        self.variables.each.iter().any(|variable| variable.computed.is_some())
    }

    fn main_premise(&self, rules: &[Rule]) -> Option<usize> {
        self.premises.iter().position(|main| {
            !self.computes()
                && is_inside(&self.conclusion, main)
                && self.untyped().all(|variable| main.contains(&Term::Variable(variable)))
                && rules
                    .iter()
                    .filter(|rule| rule.shape == Shape::Builds)
                    .all(|builder| self.undoes(main, builder, rules))
        })
    }

    /// Whether applying this rule to what `builder` built gives only what the accepted `rules` give without it.
    fn undoes(&self, main: &Term, builder: &Rule, rules: &[Rule]) -> bool {
        let shifted = |term: &Term| {
            term.map_variables(&mut |variable| Term::Variable(variable + self.variables.each.len()))
        };
        let mut unifier = vec![None; self.variables.each.len() + builder.variables.each.len()];
        if !unify(main, &shifted(&builder.conclusion), &mut unifier) {
            return true;
        }
        let others = self.premises.iter().filter(|premise| *premise != main).cloned();
        let mut known: Vec<Term> = builder
            .premises
            .iter()
            .map(shifted)
            .chain(others)
            .map(|term| resolved(&term, &unifier))
            .collect();
        let is_plain = |rule: &&Rule| {
            rule.source.condition.is_none() && rule.untyped().count() == rule.variables.each.len()
        };
        let opened = |known: &[Term]| {
            rules.iter().filter(is_plain).cartesian_product(known).find_map(|(rule, term)| {
                let (Shape::Opens(main), mut bindings) = (rule.shape, rule.variables.unbound()) else {
                    return None;
                };
                let applies = rule.premises[main].matches(term, &mut bindings)
                    && rule.premises.iter().all(|premise| known.contains(&premise.filled(&bindings)));
                Some(rule.conclusion.filled(&bindings)).filter(|part| applies && !known.contains(part))
            })
        };
        while let Some(part) = opened(&known) {
            known.push(part);
        }
        known.contains(&resolved(&self.conclusion, &unifier))
    }

    /// The instances in which each of these patterns of the rule is that message.
    pub fn instances<'t>(
        &self,
        host: &mut Host<'a>,
        given: impl IntoIterator<Item = (&'t Term, &'t Term)>,
    ) -> Lowered<Vec<Instance>> {
        let (mut bindings, mut instances) = (self.variables.unbound(), Vec::new());
        if !given.into_iter().all(|(pattern, term)| pattern.matches(term, &mut bindings)) {
            return Ok(instances);
        }
        for way in self.variables.complete(host, bindings, &[], self.source.span)? {
            let holds = |condition| if_well_typed(host.holds(condition, &self.variables.scope(&way, &[])));
            if self.source.condition.as_ref().map_or(Ok(Some(true)), holds)? == Some(true) {
                let conclusion = self.conclusion.filled(&way);
                trust2smv_ir::Limit::MessageSize.allow(
                    conclusion.size(),
                    self.source.span,
                    "symbols in one message",
                )?;
                instances.push(Instance {
                    premises: self.premises.iter().map(|premise| premise.filled(&way)).collect(),
                    conclusion,
                });
            }
        }
        Ok(instances)
    }
}

fn resolved(term: &Term, unifier: &Bindings) -> Term {
    term.map_variables(&mut |variable| {
        unifier[variable].as_ref().map_or(Term::Variable(variable), |value| resolved(value, unifier))
    })
}

fn unify(first: &Term, second: &Term, unifier: &mut Bindings) -> bool {
    match (resolved(first, unifier), resolved(second, unifier)) {
        (first, second) if first == second => true,
        (Term::Variable(variable), value) | (value, Term::Variable(variable)) => {
            !value.contains(&Term::Variable(variable)) && unifier[variable].replace(value).is_none()
        }
        (Term::Apply(first), Term::Apply(second)) => {
            first.head == second.head
                && first.arguments.len() == second.arguments.len()
                && first
                    .arguments
                    .iter()
                    .zip(&second.arguments)
                    .all(|(first, second)| unify(first, second, unifier))
        }
        _ => false,
    }
}
