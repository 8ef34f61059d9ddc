//! Each agent's local states and transitions, found by unfolding its closed terms.

use std::rc::Rc;

use trust2smv_ir::{
    AgentId, Chance, Code, Diagnostic, ExprId, Limit, Map, Num, OrderedMap, OrderedSet, Set, Span,
};

use super::actions::ActionId;
use super::attacks::Misconduct;
use super::value::{Actors, GroupId, Scope, Value};
use super::variables::Slot;
use super::{Lowered, Lowering, Stage};
use crate::tas::ast::{self, Expr, Indexed, Process};
use crate::tas::tables::FamilyKind;

/// The name of a local state is cut off after about this many bytes.
const NAME_LENGTH: usize = 60;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Act {
    Tau,
    Named(ActionId),
    Enter(GroupId),
    Escape(GroupId),
    /// `obs`, with whom it rates if that is named, and the position of the score.
    Rate(Option<AgentId>, usize),
    /// The silent step of the attack of that name.
    Whitewash,
}

/// What makes two weights the same: their value, or else their text and what its names are bound to.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Weight {
    Fixed(Num),
    Open(String, Vec<Value>),
}

type TermId = usize;

#[derive(Clone, PartialEq, Eq, Hash)]
enum Term {
    Nil,
    Call(Value),
    /// The most general adversary: a name for nothing but the detours of an attack.
    Adversary,
    Prefix(Act, Weight, TermId),
    Choice(Vec<TermId>),
    Chance(Weight, TermId, TermId),
}

/// Where a term was first written: its action or name, and its weight.
#[derive(Clone)]
struct Origin<'a> {
    span: Span,
    weight: Option<(&'a Expr, Scope<'a>)>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum FactorKind {
    Weight,
    /// The `p` of `+[p]`.
    Left,
    /// The `1 - p`.
    Right,
}

/// One factor of a local transition's weight. It may read the state, so it is evaluated later.
#[derive(Clone)]
pub struct Factor<'a> {
    pub expr: &'a Expr,
    pub scope: Scope<'a>,
    pub kind: FactorKind,
}

pub struct Transition<'a> {
    pub act: Act,
    pub factors: Vec<Factor<'a>>,
    pub source: i32,
    pub target: i32,
    /// Which `+` branch of the source state this belongs to.
    pub branch: u32,
    pub span: Span,
}

pub struct Automaton<'a> {
    /// State 0 is the initial one.
    pub names: Vec<String>,
    pub transitions: Vec<Vec<Transition<'a>>>,
    /// The states that are a process name.
    named: Map<Value, i32>,
}

#[derive(Default)]
struct Unfolding<'a> {
    terms: OrderedMap<Term, Origin<'a>>,
    states: OrderedSet<TermId>,
    /// The names being unfolded with no action in between.
    unguarded: Set<TermId>,
    factors: Vec<Factor<'a>>,
    branch: u32,
    misconduct: Misconduct,
    found: Vec<Transition<'a>>,
}

impl<'a> Unfolding<'a> {
    fn intern(&mut self, term: Term, span: Span, weight: Option<(&'a Expr, Scope<'a>)>) -> TermId {
        let entry = self.terms.entry(term);
        let id = entry.index();
        entry.or_insert(Origin { span, weight });
        id
    }

    fn term(&self, id: TermId) -> (Term, Origin<'a>) {
        let nil = || (Term::Nil, Origin { span: Span::default(), weight: None });
        self.terms.get_index(id).map_or_else(nil, |(term, origin)| (term.clone(), origin.clone()))
    }

    /// `body`, or one of an attack's detours and then `name` again.
    fn with_detours(&mut self, body: Option<TermId>, name: TermId, span: Span) -> TermId {
        let (detours, place) = (self.misconduct.detours.clone(), self.misconduct.span);
        let mut prefix =
            |then, &act| self.intern(Term::Prefix(act, Weight::Fixed(Num::ONE), then), place, None);
        let summands =
            body.into_iter().chain(detours.iter().map(|acts| acts.iter().rfold(name, &mut prefix))).collect();
        self.choice(summands, span)
    }

    fn choice(&mut self, summands: Vec<TermId>, span: Span) -> TermId {
        let flatten = |id| if let Term::Choice(inner) = self.term(id).0 { inner } else { vec![id] };
        let flat: Vec<TermId> = summands.into_iter().flat_map(flatten).collect();
        match flat[..] {
            [] => self.intern(Term::Nil, span, None),
            [only] => only,
            _ => self.intern(Term::Choice(flat), span, None),
        }
    }
}

impl<'a> Lowering<'a> {
    pub(super) fn build_automata(&mut self) -> Lowered<()> {
        self.membership.early_reads.clear();
        for agent in self.agent_ids() {
            let automaton = self.acting(Actors::of(agent), |this| this.automaton(agent))?;
            self.automata.push(Rc::new(automaton));
        }
        Ok(())
    }

    fn automaton(&mut self, agent: AgentId) -> Lowered<Automaton<'a>> {
        let individual = self.agent(agent).clone();
        let span = individual.family.member.name.span;
        let mut unfolding = Unfolding {
            misconduct: self.misconduct.get(&agent).cloned().unwrap_or_default(),
            ..Unfolding::default()
        };
        let start = match individual.family.kind {
            _ if self.is_outsider(agent) => unfolding.intern(Term::Adversary, span, None),
            FamilyKind::Agents(agents) => {
                self.term(&mut unfolding, &agents.process, &individual.scope, span)?
            }
            FamilyKind::Groups(_) => unfolding.intern(Term::Nil, span, None),
        };
        unfolding.states.insert(start);
        let mut automaton = Automaton { names: Vec::new(), transitions: Vec::new(), named: Map::default() };
        let mut taken = Set::default();
        while let Some(&term) = unfolding.states.get_index(automaton.transitions.len()) {
            let source = automaton.transitions.len() as i32;
            if unfolding.states.len() > Limit::LocalStates.get() {
                let error =
                    Limit::LocalStates.exceeded(span, &format!("local states of `{}`", individual.name));
                return Err(
                    error.hint(format!("does an index grow forever? If not, {}", Limit::LocalStates.cure()))
                );
            }
            self.unfold(&mut unfolding, term, source)?;
            automaton.transitions.push(std::mem::take(&mut unfolding.found));
            if let Term::Call(name) = unfolding.term(term).0 {
                automaton.named.insert(name, source);
            }
            let mut name = String::new();
            self.write_term(&unfolding, term, false, &mut name);
            automaton.names.push(if taken.insert(name.clone()) { name } else { format!("{name} #{source}") });
        }
        Ok(automaton)
    }

    /// Closes a process: evaluates its indices, and writes out its sums.
    fn term(
        &mut self,
        unfolding: &mut Unfolding<'a>,
        process: &'a Process,
        scope: &Scope<'a>,
        span: Span,
    ) -> Lowered<TermId> {
        self.deeper(span, |this| {
            Ok(match process {
                Process::Nil => unfolding.intern(Term::Nil, span, None),
                Process::Call(call) => {
                    unfolding.intern(Term::Call(this.called(call, scope)?), call.span, None)
                }
                Process::Prefix(act, weight, then) => {
                    let (act, at) = this.act(act, scope)?;
                    let key =
                        weight.as_ref().map_or(Weight::Fixed(Num::ONE), |weight| this.weight(weight, scope));
                    let then = this.term(unfolding, then, scope, at)?;
                    unfolding.intern(
                        Term::Prefix(act, key, then),
                        at,
                        weight.as_deref().map(|weight| (weight, scope.clone())),
                    )
                }
                Process::Chance(probability, left, right) => {
                    let key = this.weight(probability, scope);
                    let (left, right) =
                        (this.term(unfolding, left, scope, span)?, this.term(unfolding, right, scope, span)?);
                    unfolding.intern(
                        Term::Chance(key, left, right),
                        probability.span,
                        Some((probability, scope.clone())),
                    )
                }
                Process::Choice(summands) => {
                    let summands = summands
                        .iter()
                        .map(|summand| this.term(unfolding, summand, scope, span))
                        .collect::<Lowered<_>>()?;
                    unfolding.choice(summands, span)
                }
                Process::Sum(body, binders) => {
                    let scopes = this.constant_bindings(binders, scope)?;
                    let summands = scopes
                        .iter()
                        .map(|scope| this.term(unfolding, body, scope, span))
                        .collect::<Lowered<_>>()?;
                    unfolding.choice(summands, span)
                }
            })
        })
    }

    fn called(&mut self, call: &'a Indexed, scope: &Scope<'a>) -> Lowered<Value> {
        match scope.get(&call.name.text) {
            Some((process @ Value::Process(..), _)) if call.indices.is_empty() => Ok(process.clone()),
            Some((other, _)) if !self.tables.processes.contains_key(call.name.text.as_str()) => {
                Err(other.mismatch("a process", call.span))
            }
            _ => {
                let indices = self.constants(&call.indices, scope)?;
                self.process_name(&call.name.text, indices, call.span)
            }
        }
    }

    fn act(&mut self, act: &'a ast::Act, scope: &Scope<'a>) -> Lowered<(Act, Span)> {
        let call = match act {
            ast::Act::Tau(span) => return Ok((Act::Tau, *span)),
            ast::Act::Named(action) => {
                return Ok((Act::Named(self.ground_action(action, scope)?), action.span));
            }
            ast::Act::Special(call) => call,
        };
        let values = self.constants(&call.indices, scope)?;
        let span = |position: usize| call.indices[position].span;
        let act = match (call.name.text.as_str(), &values[..]) {
            ("ent", _) => Act::Enter(values[0].group(span(0))?),
            ("esc", _) => Act::Escape(values[0].group(span(0))?),
            (_, [score]) => Act::Rate(None, self.score_position(score, span(0))?),
            _ => Act::Rate(Some(values[0].agent(span(0))?), self.score_position(&values[1], span(1))?),
        };
        Ok((act, call.span))
    }

    fn weight(&mut self, expr: &'a Expr, scope: &Scope<'a>) -> Weight {
        let reads = self.membership.early_reads.len();
        let value =
            self.constant_number(expr, scope).ok().filter(|_| reads == self.membership.early_reads.len());
        self.membership.early_reads.truncate(reads);
        value.map(Weight::Fixed).unwrap_or_else(|| {
            let text = self.sources.quote(expr.span);
            let words = text.split(|c: char| !c.is_alphanumeric() && c != '_' && c != '\'');
            let bound = words.filter_map(|word| Some(scope.get(word)?.0.clone())).collect();
            Weight::Open(text.replace(' ', ""), bound)
        })
    }

    /// Adds the transitions of `term` to `unfolding.found`.
    fn unfold(&mut self, unfolding: &mut Unfolding<'a>, id: TermId, source: i32) -> Lowered<()> {
        let (term, Origin { span, weight }) = unfolding.term(id);
        let factor = |kind| weight.clone().map(|(expr, scope)| Factor { expr, scope, kind });
        self.deeper(span, |this| match term {
            Term::Nil => Ok(()),
            Term::Adversary => {
                let body = unfolding.with_detours(None, id, span);
                this.unfold(unfolding, body, source)
            }
            Term::Prefix(act, _, then) => {
                let factors = unfolding.factors.iter().cloned().chain(factor(FactorKind::Weight)).collect();
                let target = unfolding.states.insert_full(then).0 as i32;
                unfolding.found.push(Transition {
                    act,
                    factors,
                    source,
                    target,
                    branch: unfolding.branch,
                    span,
                });
                Ok(())
            }
            Term::Choice(_) if this.model.chance == Chance::Mdp && !unfolding.factors.is_empty() => {
                let error =
                    Diagnostic::of(Code::ChoiceUnderChance, "in an `mdp`, `+` cannot stand under `+[p]`");
                Err(error.at(unfolding.factors[0].expr.span).advise("put a `tau .` before the inner choice"))
            }
            Term::Choice(summands) => summands.into_iter().try_for_each(|summand| {
                unfolding.branch += u32::from(unfolding.factors.is_empty());
                this.unfold(unfolding, summand, source)
            }),
            Term::Chance(_, left, right) => [(left, FactorKind::Left), (right, FactorKind::Right)]
                .into_iter()
                .try_for_each(|(side, kind)| {
                    unfolding.factors.extend(factor(kind));
                    this.unfold(unfolding, side, source)?;
                    unfolding.factors.pop();
                    Ok(())
                }),
            Term::Call(name) => {
                if !unfolding.unguarded.insert(id) {
                    let error = Diagnostic::of(
                        Code::UnguardedRecursion,
                        format!("`{}` comes back to itself without an action", this.show(&name)),
                    );
                    return Err(error.at(span).advise("recursion must be guarded, as in `P = a . P`"));
                }
                let body = this.body(unfolding, &name, span)?;
                let body = unfolding.with_detours(Some(body), id, span);
                this.unfold(unfolding, body, source)?;
                unfolding.unguarded.remove(&id);
                Ok(())
            }
        })
    }

    fn body(&mut self, unfolding: &mut Unfolding<'a>, name: &Value, span: Span) -> Lowered<TermId> {
        let Value::Process(process, indices) = name else { return Err(name.mismatch("a process", span)) };
        let def = self.tables.processes[*process].1;
        let bind =
            |scope: Scope<'a>, (name, index): (&'a ast::Name, &Value)| scope.with(&name.text, index.clone());
        let scope = def.parameters.iter().zip(indices.iter()).fold(Scope::default(), bind);
        self.term(unfolding, &def.body, &scope, def.name.span)
    }

    pub(super) fn show_act(&self, act: Act) -> String {
        match act {
            Act::Tau => "tau".to_owned(),
            Act::Whitewash => "whitewash".to_owned(),
            Act::Named(action) => self.show_action(action),
            Act::Enter(group) => format!("ent({})", self.group_name(group)),
            Act::Escape(group) => format!("esc({})", self.group_name(group)),
            Act::Rate(None, score) => format!("obs({})", self.score(score)),
            Act::Rate(Some(agent), score) => {
                format!("obs({}, {})", self.agent_name(agent), self.score(score))
            }
        }
    }

    fn write_term(&self, unfolding: &Unfolding<'a>, id: TermId, nested: bool, text: &mut String) {
        if text.len() > NAME_LENGTH {
            return text.push_str(if text.ends_with("...") { "" } else { "..." });
        }
        let (summands, between) = match unfolding.term(id).0 {
            Term::Nil => return text.push('0'),
            Term::Adversary => return text.push_str("MGA"),
            Term::Call(name) => return text.push_str(&self.show(&name)),
            Term::Prefix(act, _, then) => {
                text.push_str(&format!("{} . ", self.show_act(act)));
                return self.write_term(unfolding, then, true, text);
            }
            Term::Choice(summands) => (summands, " + ".to_owned()),
            Term::Chance(Weight::Fixed(p), left, right) => (vec![left, right], format!(" +[{p}] ")),
            Term::Chance(Weight::Open(p, _), left, right) => (vec![left, right], format!(" +[{p}] ")),
        };
        text.push_str(if nested { "(" } else { "" });
        for (position, summand) in summands.into_iter().enumerate() {
            if text.ends_with("...") {
                return;
            }
            text.push_str(if position > 0 { &between } else { "" });
            self.write_term(unfolding, summand, true, text);
        }
        text.push_str(if nested && !text.ends_with("...") { ")" } else { "" });
    }

    pub(super) fn in_state(&mut self, agent: AgentId, state: i32, span: Span) -> Lowered<ExprId> {
        let (current, state) = (self.read_slot(Slot::Process(agent), span)?, self.exprs().int(state.into()));
        Ok(self.exprs().eq(current, state))
    }

    /// `at(agent, process)`.
    pub(super) fn is_at(&mut self, agent: AgentId, process: &Value, span: Span) -> Lowered<ExprId> {
        let (Value::Process(..), Some(automaton)) = (process, self.automata.get(agent.index())) else {
            return Err(if process.kind() == "a process" {
                super::value::not_constant(span)
            } else {
                process.mismatch("a process", span)
            });
        };
        match automaton.named.get(process).copied() {
            Some(state) if self.stage != Stage::Initial => self.in_state(agent, state, span),
            state => Ok(ExprId::of_bool(state == Some(0))),
        }
    }
}
