//! Each agent's local states and transitions, found by unfolding its closed terms.

use trust2smv_ir::{AgentId, Chance, Code, Diagnostic, ExprId, Limit, OrderedSet, Set, Span};

use super::branch_names::name_branches;
use super::eval::Evaluator;
use super::readings::Reading;
use super::scope::Scope;
use super::terms::{Origin, Term, TermId, Terms};
use super::value::{Actors, Grounded};
use super::world::{Act, Conduct, LocalStates};
use crate::tas::census::FactorKind;
use crate::tas::typed::{Expr, FamilyKind};

/// One factor of a local transition's weight. It may read the state, so it is evaluated later.
#[derive(Clone)]
pub struct Factor {
    pub expr: Expr,
    pub scope: Scope,
    pub kind: FactorKind,
}

pub struct Transition {
    pub act: Act,
    /// Those of an `obs` that reads the state.
    pub arguments: Vec<Reading>,
    /// The conditions of the `when`s above it, the outermost first.
    pub guards: Vec<Reading>,
    pub factors: Vec<Factor>,
    pub source: i32,
    pub target: i32,
    /// Which `+` branch this belongs to. The numbers rise through the agent's transitions.
    pub branch: u32,
    /// The same, counted from 0 in the source state.
    pub local_branch: u32,
    pub span: Span,
}

impl Transition {
    /// Where `agent`, whose transition this is, offers it.
    pub fn offered(&self, eval: &mut Evaluator, agent: AgentId) -> Grounded<ExprId> {
        let here = eval.in_state(agent, self.source, self.span)?;
        self.guards.iter().try_fold(here, |so_far, Reading { expr, scope }| {
            eval.acting(Actors::of(agent), |eval| eval.and_then(so_far, Some(*expr), scope))
        })
    }
}

/// The transitions of each local state.
pub struct Automaton(pub Vec<Vec<Transition>>);

impl Automaton {
    pub fn all(&self) -> impl Iterator<Item = &Transition> {
        self.0.iter().flatten()
    }
}

/// The automaton of each agent.
pub fn unfold_agents(eval: &mut Evaluator) -> Grounded<Vec<Automaton>> {
    eval.world.membership.early_reads.clear();
    let agents = eval.world.population.agent_ids();
    agents.map(|agent| eval.acting(Actors::of(agent), |eval| automaton(eval, agent))).collect()
}

fn automaton(eval: &mut Evaluator, agent: AgentId) -> Grounded<Automaton> {
    let individual = eval.world.population.agent(agent).clone();
    let (family, conduct) = (&eval.typed[individual.family], eval.world.conduct.get(&agent).cloned());
    let mut unfolding = Unfolding { conduct: conduct.unwrap_or_default(), ..Unfolding::default() };
    if let FamilyKind::Agents { start, .. } = family.kind {
        let start = unfolding.terms.close(eval, start, &individual.scope, family.name.span)?;
        unfolding.states.insert(start);
    }
    let (mut transitions, mut states, mut taken) = (Vec::new(), LocalStates::default(), Set::default());
    while let Some(&term) = unfolding.states.get_index(transitions.len()) {
        let source = transitions.len() as i32;
        if unfolding.states.len() > Limit::LocalStates.get() {
            let error = Limit::LocalStates
                .exceeded(family.name.span, &format!("local states of `{}`", individual.name));
            return Err(
                error.hint(format!("does an index grow forever? If not, {}", Limit::LocalStates.cure()))
            );
        }
        unfolding.unfold(eval, term, source)?;
        if eval.typed.names_branches || eval.typed.following.is_some() {
            states.branch_names.push(name_branches(eval, &unfolding.terms, &unfolding.branches()));
        }
        transitions.push(std::mem::take(&mut unfolding.found));
        if let Term::Call(name) = unfolding.terms.get(term) {
            states.named.insert(name.clone(), source);
        }
        let mut name = String::new();
        unfolding.terms.write(eval, term, false, &mut name);
        states.names.push(if taken.insert(name.clone()) { name } else { format!("{name} #{source}") });
    }
    eval.world.local_states.push(states);
    Ok(Automaton(transitions))
}

#[derive(Default)]
struct Unfolding {
    terms: Terms,
    states: OrderedSet<TermId>,
    conduct: Conduct,
    /// The names being unfolded with no action in between.
    unguarded: Set<TermId>,
    guards: Vec<Reading>,
    factors: Vec<Factor>,
    branch: u32,
    found: Vec<Transition>,
}

impl Unfolding {
    /// The first actions of each branch that was `found`, each with the term that follows it.
    fn branches(&self) -> Vec<Vec<(Act, TermId)>> {
        let start = |transition: &Transition| (transition.act, self.states[transition.target as usize]);
        self.found
            .chunk_by(|a, b| a.branch == b.branch)
            .map(|branch| branch.iter().map(start).collect())
            .collect()
    }

    /// Adds the transitions of `term` to `found`.
    fn unfold(&mut self, eval: &mut Evaluator, id: TermId, source: i32) -> Grounded<()> {
        let (term, Origin { span, weight, readings }) =
            (self.terms.get(id).clone(), self.terms.origin(id).clone());
        let factor = |kind| weight.clone().map(|(expr, scope)| Factor { expr, scope, kind });
        eval.deeper(span, |eval| match term {
            Term::Nil => Ok(()),
            Term::Adversary => {
                let body = self.terms.with_detours(None, id, &self.conduct, span);
                self.unfold(eval, body, source)
            }
            Term::Prefix(act, _, then) => {
                let factors = self.factors.iter().cloned().chain(factor(FactorKind::Weight)).collect();
                let target = self.states.insert_full(then).0 as i32;
                let (branch, last) = (self.branch, self.found.last());
                let local_branch =
                    last.map_or(0, |last| last.local_branch + u32::from(last.branch != branch));
                let (arguments, guards) = (readings, self.guards.clone());
                self.found.push(Transition {
                    act,
                    arguments,
                    guards,
                    factors,
                    source,
                    target,
                    branch,
                    local_branch,
                    span,
                });
                Ok(())
            }
            Term::When(_, body) => {
                self.guards.extend(readings);
                self.unfold(eval, body, source)?;
                self.guards.pop();
                Ok(())
            }
            Term::Choice(_) if eval.out.model.chance == Chance::Mdp && !self.factors.is_empty() => {
                let error =
                    Diagnostic::of(Code::ChoiceUnderChance, "in an `mdp`, `+` cannot stand under `+[p]`");
                Err(error.at(self.factors[0].expr.span).advise("put a `tau .` before the inner choice"))
            }
            Term::Choice(summands) => summands.into_iter().try_for_each(|summand| {
                self.branch += u32::from(self.factors.is_empty());
                self.unfold(eval, summand, source)
            }),
            Term::Chance(_, left, right) => [(left, FactorKind::Left), (right, FactorKind::Right)]
                .into_iter()
                .try_for_each(|(side, kind)| {
                    self.factors.extend(factor(kind));
                    self.unfold(eval, side, source)?;
                    self.factors.pop();
                    Ok(())
                }),
            Term::Call(name) => {
                if !self.unguarded.insert(id) {
                    let error = Diagnostic::of(
                        Code::UnguardedRecursion,
                        format!("`{}` comes back to itself without an action", eval.show(&name)),
                    );
                    return Err(error.at(span).advise("recursion must be guarded, as in `P = a . P`"));
                }
                let body = self.terms.body(eval, &name, span)?;
                let body = self.terms.with_detours(Some(body), id, &self.conduct, span);
                self.unfold(eval, body, source)?;
                self.unguarded.remove(&id);
                Ok(())
            }
        })
    }
}
