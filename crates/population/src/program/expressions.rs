//! From typed expressions to nodes.

use trust2smv_frontend::typed::faults::no_trust_model;
use trust2smv_frontend::typed::{Actor, Aggregate, Expr, ExprKind, Function, Operator, Word};
use trust2smv_ir::{Code, Diagnostic, Limit, NoAnswer, Span};

use super::compiler::Compiler;
use super::nodes::{Access, Gather, Id, ME, Node, PEER, PEERS};
use crate::number::Number;
use crate::stop::{Outcome, Stop};
use crate::value::Value;

impl Compiler<'_> {
    pub fn expr(&mut self, expr: Expr) -> Id {
        self.attempt(expr.span, |this| this.node(expr))
    }

    pub fn exprs(&mut self, exprs: &[Expr]) -> Vec<Id> {
        exprs.iter().map(|&expr| self.expr(expr)).collect()
    }

    fn node(&mut self, expr: Expr) -> Outcome<Id> {
        let (typed, census, span) = (self.typed, self.program.census, expr.span);
        let node = match &typed[expr] {
            ExprKind::Number(number) => Node::Constant(Value::Number(Number::of(number))),
            ExprKind::Truth(truth) => Node::Constant(Value::Truth(*truth)),
            ExprKind::Text(text) => Node::Constant(Value::Text(text.clone())),
            ExprKind::Table(table) => Node::Constant(Value::Table(*table)),
            ExprKind::Bound(symbol) => match self.bound.iter().rfind(|(bound, _)| bound == symbol) {
                Some(&(_, id)) if matches!(self.program.nodes[id], Node::Slot(_) | Node::Constant(_)) => {
                    self.program.nodes[id].clone()
                }
                Some(&(_, id)) => return Ok(id),
                None => return Err(NoAnswer::Internal("a name is not bound".to_owned()).into()),
            },
            ExprKind::Param(param) => {
                Node::Constant(Value::of(census.params[param.index()].as_ref().map_err(Clone::clone)?))
            }
            ExprKind::Family(family) if typed[*family].binders.each.is_empty() => {
                let only = census.families[family.index()].members.start;
                Node::Constant(if typed[*family].has_agents() {
                    Value::Agent(only)
                } else {
                    Value::Group(only)
                })
            }
            ExprKind::Family(family) => Node::Constant(Value::Family(*family)),
            ExprKind::Enum(id) => {
                Node::Constant(Value::set(typed[*id].values.iter().copied().map(Value::Enum).collect()))
            }
            ExprKind::EnumValue(_, symbol) => Node::Constant(Value::Enum(*symbol)),
            ExprKind::Word(word) => self.word(*word, span)?,
            ExprKind::Process(process, indices) => Node::Process(*process, self.exprs(indices)),
            ExprKind::Not(inner) => Node::Not(self.expr(*inner)),
            ExprKind::Negate(inner) => {
                Node::Binary(Operator::Minus, self.constant(Value::ZERO, span), self.expr(*inner))
            }
            ExprKind::Binary(operator, left, right) => {
                match (operator, self.expr(*left), self.expr(*right)) {
                    (Operator::And, left, right) => Node::And(left, right),
                    (Operator::Or, left, right) => Node::Or(left, right),
                    (Operator::Implies, left, right) => Node::Or(self.add(Node::Not(left), span), right),
                    (_, left, right) => Node::Binary(*operator, left, right),
                }
            }
            ExprKind::Choice(condition, then, otherwise) => {
                Node::Choice(self.expr(*condition), self.expr(*then), self.expr(*otherwise))
            }
            ExprKind::Member(family, indices) => Node::Member(self.expr(*family), self.exprs(indices)),
            ExprKind::Variable(it) => Node::Access(Box::new(Access {
                owner: self.expr(it.owner),
                field: it.field.clone(),
                indices: self.exprs(&it.indices),
            })),
            ExprKind::Call(def, arguments) => {
                let arguments = self.exprs(arguments);
                return self.call(*def, arguments, span);
            }
            ExprKind::Apply(function, arguments) if !function.is_modal() => {
                return self.apply(*function, arguments, span);
            }
            ExprKind::Aggregate(aggregate, body, binders) => {
                let binders = self.binders(binders)?;
                let term = if *aggregate == Aggregate::Count {
                    self.constant(Value::ONE, span)
                } else {
                    self.expr(*body)
                };
                return Ok(self.gathered(gather(*aggregate), &binders, term, span));
            }
            ExprKind::Comprehension(body, binders) => {
                let (binders, term) = (self.binders(binders)?, self.expr(*body));
                return Ok(self.gathered(Gather::Collect, &binders, term, span));
            }
            ExprKind::Set(members) => Node::Set(self.exprs(members)),
            ExprKind::OneOrMany(inner) => Node::OneOrMany(self.expr(*inner)),
            ExprKind::Faulty(error) => return Err(Diagnostic::clone(error).into()),
            ExprKind::Missing(_) => return Err(Limit::Nesting.exceeded(span, "levels of nesting").into()),
            ExprKind::Enabled(_) => return Err(Stop::Unrollable("tell `enabled`")),
            _ => Node::Measure(Box::new(self.measure(expr)?)),
        };
        Ok(self.add(node, span))
    }

    fn word(&mut self, word: Word, span: Span) -> Outcome<Node> {
        let census = self.program.census;
        Ok(Node::Constant(match word {
            Word::Actor(Actor::Me) => return Ok(Node::Slot(ME)),
            Word::Actor(Actor::Peer) => return Ok(Node::Slot(PEER)),
            Word::Actor(_) => return Ok(Node::Slot(PEERS)),
            Word::Deadlock => return Ok(Node::Deadlock),
            Word::Agents => Value::Everyone,
            Word::Groups => Value::set((0..census.groups.len() as u32).map(Value::Group).collect()),
            Word::Scores if self.typed.trust.is_none() => return Err(no_trust_model(span).into()),
            Word::Scores => Value::set(self.program.scores.iter().cloned().map(Value::Number).collect()),
            Word::Bound => Value::int(
                census.bound.clone().map_err(|error| Diagnostic { labels: Vec::new(), ..error }.at(span))?,
            ),
            _ => Value::None,
        }))
    }

    fn apply(&mut self, function: Function, written: &[Expr], span: Span) -> Outcome<Id> {
        if let (Function::At, &[agent, state]) = (function, written)
            && let ExprKind::LocalState(name) = &self.typed[state]
        {
            return self.at_spelt(agent, name, state.span);
        }
        let arguments = self.exprs(written);
        let node = match (function, &arguments[..]) {
            (Function::Min | Function::Max, &[first, ref others @ ..]) => {
                let extreme =
                    |so_far, &next| self.add(Node::Extreme(function == Function::Max, so_far, next), span);
                return Ok(others.iter().fold(first, extreme));
            }
            (Function::Trust, &[i, j]) => return self.trust(i, j, span),
            (Function::Trusts, &[i, j]) => return self.trusts(i, j, span),
            (Function::Opinions, &[i, j, score]) => {
                self.typed.trust.ok_or_else(|| no_trust_model(span))?;
                let facts = self.program.facts[score];
                let position = Node::Score(score, facts.slots == 0 && !facts.reads_state);
                Node::Opinions([i, j, self.add(position, written[2].span)])
            }
            (Function::Pending, &[i, j]) => Node::Pending([i, j]),
            (Function::At, &[agent, state]) => Node::At(agent, state),
            (
                Function::Id | Function::Groups | Function::Neighbours | Function::Rated | Function::Raters,
                _,
            ) => Node::About(function, arguments[0]),
            _ => Node::Numeric(function, arguments[0]),
        };
        Ok(self.add(node, span))
    }

    fn at_spelt(&mut self, agent: Expr, name: &str, span: Span) -> Outcome<Id> {
        let mut states = self.program.census.automata.iter().flat_map(|automaton| &automaton.0);
        if !states.any(|state| state.spelt_at.contains(&span)) {
            let error = Diagnostic::of(Code::UnknownName, format!("no agent has the local state `{name}`"));
            return Err(error.at(span).advise("write it as a trace shows it").into());
        }
        let agent = self.expr(agent);
        Ok(self.add(Node::AtSpelt(agent, span), span))
    }

    /// A trust model may ignore an argument, and yet that must be an agent.
    fn agents(&mut self, both: [Id; 2]) -> [Id; 2] {
        both.map(|id| match self.program.nodes[id] {
            Node::Slot(_) | Node::Constant(Value::Agent(_)) | Node::Agent(_) => id,
            _ => self.add(Node::Agent(id), self.program.spans[id]),
        })
    }

    fn trust(&mut self, i: Id, j: Id, span: Span) -> Outcome<Id> {
        let (model, both) =
            (self.typed.trust_model().ok_or_else(|| no_trust_model(span))?, self.agents([i, j]));
        match model.trust {
            Some(def) => self.call(def, both.to_vec(), span),
            None => Ok(self.constant(Value::ZERO, span)),
        }
    }

    pub fn trusts(&mut self, i: Id, j: Id, span: Span) -> Outcome<Id> {
        let (model, [i, j]) =
            (self.typed.trust_model().ok_or_else(|| no_trust_model(span))?, self.agents([i, j]));
        let test = match model.trusts {
            Some(def) => self.call(def, vec![i, j], span)?,
            None => {
                let threshold = Access { owner: i, field: self.typed.threshold.clone(), indices: Vec::new() };
                let (trust, threshold) =
                    (self.trust(i, j, span)?, self.add(Node::Access(Box::new(threshold)), span));
                self.add(Node::Binary(Operator::AtLeast, trust, threshold), span)
            }
        };
        let is_bent = self.program.census.conduct.values().any(|conduct| conduct.trusts.is_some());
        Ok(if is_bent { self.add(Node::Trusts(i, test), span) } else { test })
    }
}

fn gather(aggregate: Aggregate) -> Gather {
    match aggregate {
        Aggregate::Product => Gather::Product,
        Aggregate::Min => Gather::Min,
        Aggregate::Max => Gather::Max,
        Aggregate::Any => Gather::Any,
        Aggregate::All => Gather::All,
        _ => Gather::Sum,
    }
}
