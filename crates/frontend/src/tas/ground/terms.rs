//! Closed process terms: indices evaluated, sums written out, and equal terms made one.

use trust2smv_ir::{Num, OrderedMap, Span};

use super::eval::Evaluator;
use super::readings::{Reading, constant_truth, if_constant, phrase};
use super::scope::Scope;
use super::value::{Grounded, Value};
use super::world::{Act, ActionId, Conduct, PhraseId};
use crate::tas::typed::{self, Action, Behaviour, BehaviourId, Expr, Type};

/// The name of a local state is cut off after about this many bytes.
const NAME_LENGTH: usize = 60;

/// What makes two weights the same: their value, or else their text and what its names are bound to.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Weight {
    Fixed(Num),
    Open(String, Vec<Value>),
}

pub type TermId = usize;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Term {
    Nil,
    Call(Value),
    /// The most general adversary: a name for nothing but the detours of an attack.
    Adversary,
    Prefix(Act, Weight, TermId),
    Choice(Vec<TermId>),
    Chance(Weight, TermId, TermId),
    When(PhraseId, TermId),
}

/// Where a term was first written: its action or name, and its weight.
#[derive(Clone)]
pub struct Origin {
    pub span: Span,
    pub weight: Option<(Expr, Scope)>,
    /// The condition of a `when`, or the arguments of an `obs` that reads the state.
    pub readings: Vec<Reading>,
}

/// Those of one agent.
#[derive(Default)]
pub struct Terms(OrderedMap<Term, Origin>);

impl Terms {
    pub fn intern(&mut self, term: Term, span: Span, weight: Option<(Expr, Scope)>) -> TermId {
        self.intern_with(term, Origin { span, weight, readings: Vec::new() })
    }

    fn intern_with(&mut self, term: Term, origin: Origin) -> TermId {
        let entry = self.0.entry(term);
        let id = entry.index();
        entry.or_insert(origin);
        id
    }

    pub fn get(&self, id: TermId) -> &Term {
        self.0.get_index(id).map_or(&Term::Nil, |(term, _)| term)
    }

    pub fn origin(&self, id: TermId) -> &Origin {
        &self.0[id]
    }

    /// `body`, or one of the agent's detours and then `name` again.
    pub fn with_detours(
        &mut self,
        body: Option<TermId>,
        name: TermId,
        conduct: &Conduct,
        span: Span,
    ) -> TermId {
        let mut prefix =
            |then, &act| self.intern(Term::Prefix(act, Weight::Fixed(Num::ONE), then), conduct.span, None);
        let detours = conduct.detours.iter().map(|acts| acts.iter().rfold(name, &mut prefix));
        let summands = body.into_iter().chain(detours).collect();
        self.choice(summands, span)
    }

    fn choice(&mut self, summands: Vec<TermId>, span: Span) -> TermId {
        let flatten = |id| if let Term::Choice(inner) = self.get(id) { inner.clone() } else { vec![id] };
        let flat: Vec<TermId> = summands.into_iter().flat_map(flatten).collect();
        match flat[..] {
            [] => self.intern(Term::Nil, span, None),
            [only] => only,
            _ => self.intern(Term::Choice(flat), span, None),
        }
    }

    pub fn close(
        &mut self,
        eval: &mut Evaluator,
        behaviour: BehaviourId,
        scope: &Scope,
        span: Span,
    ) -> Grounded<TermId> {
        let typed = eval.typed;
        eval.deeper(span, |eval| {
            Ok(match &typed[behaviour] {
                Behaviour::Nil => self.intern(Term::Nil, span, None),
                Behaviour::Adversary => self.intern(Term::Adversary, span, None),
                Behaviour::Call { bound, declared, indices, span } => {
                    let bound = bound.and_then(|symbol| scope.get(symbol)).map(|(value, _)| value);
                    let name = match (bound, declared) {
                        (Some(process @ Value::Process(..)), _) if indices.is_empty() => process.clone(),
                        (_, Some(process)) => {
                            let indices = eval.constants(indices, scope)?;
                            eval.process_name(*process, indices, *span)?
                        }
                        _ => {
                            return Err(bound
                                .map_or(Type::Unknown, Value::kind)
                                .mismatch(Type::Process, *span));
                        }
                    };
                    self.intern(Term::Call(name), *span, None)
                }
                Behaviour::Prefix { act, span, weight, then } => {
                    let (act, readings) = close_act(eval, act, scope)?;
                    let key =
                        weight.map_or(Weight::Fixed(Num::ONE), |weight| identify_weight(eval, weight, scope));
                    let then = self.close(eval, *then, scope, *span)?;
                    let weight = weight.map(|weight| (weight, scope.clone()));
                    self.intern_with(Term::Prefix(act, key, then), Origin { span: *span, weight, readings })
                }
                &Behaviour::When(expr, body) => match constant_truth(eval, expr, scope)? {
                    Some(true) => self.close(eval, body, scope, span)?,
                    Some(false) => self.intern(Term::Nil, span, None),
                    None => {
                        let term =
                            Term::When(phrase(eval, expr.span, scope), self.close(eval, body, scope, span)?);
                        let readings = vec![Reading { expr, scope: scope.clone() }];
                        self.intern_with(term, Origin { span: expr.span, weight: None, readings })
                    }
                },
                Behaviour::Chance(probability, left, right) => {
                    let key = identify_weight(eval, *probability, scope);
                    let (left, right) =
                        (self.close(eval, *left, scope, span)?, self.close(eval, *right, scope, span)?);
                    self.intern(
                        Term::Chance(key, left, right),
                        probability.span,
                        Some((*probability, scope.clone())),
                    )
                }
                Behaviour::Choice(summands) => {
                    let summands = summands.iter().map(|&summand| self.close(eval, summand, scope, span));
                    let summands = summands.collect::<Grounded<_>>()?;
                    self.choice(summands, span)
                }
                Behaviour::Sum(body, binders) => {
                    let scopes = eval.constant_bindings(binders, scope)?;
                    let summands = scopes.iter().map(|scope| self.close(eval, *body, scope, span));
                    let summands = summands.collect::<Grounded<_>>()?;
                    self.choice(summands, span)
                }
            })
        })
    }

    /// What a process name stands for.
    pub fn body(&mut self, eval: &mut Evaluator, name: &Value, span: Span) -> Grounded<TermId> {
        let Value::Process(process, indices) = name else { return Err(name.mismatch(Type::Process, span)) };
        let process = &eval.typed[*process];
        self.close(eval, process.body, &Scope::of(&process.parameters, indices), process.name.span)
    }

    pub fn write(&self, eval: &Evaluator, id: TermId, nested: bool, text: &mut String) {
        if text.len() > NAME_LENGTH {
            return text.push_str(if text.ends_with("...") { "" } else { "..." });
        }
        let (summands, between) = match self.get(id).clone() {
            Term::Nil => return text.push('0'),
            Term::Adversary => return text.push_str("MGA"),
            Term::Call(name) => return text.push_str(&eval.show(&name)),
            Term::Prefix(act, _, then) => {
                text.push_str(&format!("{} . ", eval.show_act(act)));
                return self.write(eval, then, true, text);
            }
            Term::When(condition, body) => {
                text.push_str(&format!("when({}) ", eval.world.phrases[condition]));
                return self.write(eval, body, true, text);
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
            self.write(eval, summand, true, text);
        }
        text.push_str(if nested && !text.ends_with("...") { ")" } else { "" });
    }
}

pub fn ground_action(eval: &mut Evaluator, action: &Action, scope: &Scope) -> Grounded<ActionId> {
    let indices = eval.constants(&action.indices, scope)?;
    Ok(eval.world.actions.insert_full((action.name, indices)).0)
}

/// An action of a process, with the arguments that it reads from the state.
fn close_act(eval: &mut Evaluator, act: &typed::Act, scope: &Scope) -> Grounded<(Act, Vec<Reading>)> {
    if let typed::Act::Rate { rated: Some(rated), score } = *act {
        let (subject, value) = (if_constant(eval, rated, scope)?, if_constant(eval, score, scope)?);
        if value.is_none() || subject.is_none_or(|subject| subject == Value::None) {
            let arguments = phrase(eval, Span { end: score.span.end, ..rated.span }, scope);
            let readings = [rated, score].map(|expr| Reading { expr, scope: scope.clone() });
            return Ok((Act::RateAsRead(arguments), readings.into()));
        }
    }
    Ok((ground_act(eval, act, scope)?, Vec::new()))
}

pub fn ground_act(eval: &mut Evaluator, act: &typed::Act, scope: &Scope) -> Grounded<Act> {
    Ok(match act {
        typed::Act::Tau => Act::Tau,
        typed::Act::Whitewash => Act::Whitewash,
        typed::Act::Named(action) => Act::Named(ground_action(eval, action, scope)?),
        typed::Act::Enter(group) => Act::Enter(eval.constant(*group, scope)?.group(group.span)?),
        typed::Act::Escape(group) => Act::Escape(eval.constant(*group, scope)?.group(group.span)?),
        typed::Act::Rate { rated, score } => {
            let rated = rated.map(|rated| eval.constant(rated, scope)?.agent(rated.span)).transpose()?;
            let value = eval.constant(*score, scope)?;
            Act::Rate(rated, eval.score_position(&value, score.span)?)
        }
    })
}

fn identify_weight(eval: &mut Evaluator, expr: Expr, scope: &Scope) -> Weight {
    let reads = eval.world.membership.early_reads.len();
    let value =
        eval.constant_number(expr, scope).ok().filter(|_| reads == eval.world.membership.early_reads.len());
    eval.world.membership.early_reads.truncate(reads);
    value.map(Weight::Fixed).unwrap_or_else(|| {
        let text = eval.sources.quote(expr.span);
        let words = text.split(|c: char| !c.is_alphanumeric() && c != '_' && c != '\'');
        let bound = words.filter_map(|word| scope.named(eval.typed, word)).collect();
        Weight::Open(text.replace(' ', ""), bound)
    })
}
