//! Compiling a model, declaration by declaration.

use trust2smv_frontend::census::{Act, Census, Closure, FactorKind};
use trust2smv_frontend::typed::{
    self, EffectKind, Handler, InteractionKind, Level, Operator, QuestionBody, SymbolId,
};
use trust2smv_ir::{Map, NoAnswer, Sources};

use super::compiler::Compiler;
use super::layout::Layout;
use super::linear::tabulate;
use super::nodes::{Binders, Id, ME, Node, PEER};
use super::remembering::remember;
use super::whole::{Change, Effect, Interaction, Program};
use crate::number::Number;
use crate::state::Line;
use crate::stop::{Outcome, Stop, unsupported};
use crate::value::Value;

/// `constants` finds the nodes that have the same value in every state.
pub fn compile<'a>(
    (census, sources): (&'a Census, &'a Sources),
    few: usize,
    constants: impl FnOnce(&Program) -> Vec<(Id, Value)>,
) -> Outcome<Program<'a>> {
    let mut compiler = Compiler::new(empty((census, sources), few)?);
    compiler.declarations()?;
    let Compiler { mut program, recursive, .. } = compiler;
    program.spread_facts();
    for (id, value) in constants(&program) {
        (program.nodes[id], program.facts[id]) = (Node::Constant(value), Default::default());
    }
    let tabulated: Vec<_> = recursive.iter().map(|&function| tabulate(&mut program, function)).collect();
    remember(&mut program, &recursive);
    for (body, slot) in tabulated.into_iter().flatten() {
        program.wrap(body, |inner| Node::Tabulated(inner, slot));
    }
    program.spread_facts();
    Ok(program)
}

fn empty<'a>((census, sources): (&'a Census, &'a Sources), few: usize) -> Outcome<Program<'a>> {
    let (agents, typed) = (census.agents.len(), &census.typed);
    if agents.max(census.groups.len()).max(census.actions.len()) >= Line::MOST
        || u32::try_from(agents * census.scores.len()).is_err()
    {
        return Err(
            NoAnswer::Limit("this model has too many agents to number their opinions".to_owned()).into()
        );
    }
    let states = || census.automata.iter().map(|automaton| &automaton.0);
    let mut acts = states().flatten().flat_map(|state| &state.transitions).map(|transition| &transition.act);
    let mut effects = typed.interactions.iter().flat_map(|interaction| &interaction.effects);
    let named = states().map(|states| {
        states.iter().zip(0..).filter_map(|(it, at)| Some((Value::of(it.process.as_ref()?), at))).collect()
    });
    Ok(Program {
        census,
        sources,
        few,
        nodes: Vec::new(),
        spans: Vec::new(),
        facts: Vec::new(),
        functions: Vec::new(),
        products: Map::default(),
        scores: census.scores.iter().map(Number::of).collect(),
        layouts: census
            .variables
            .iter()
            .map(|variable| Some(Layout::new(variable.as_ref()?, agents)))
            .collect(),
        indices: census
            .families
            .iter()
            .map(|family| family.indices.iter().map(|it| Value::all(it)).collect())
            .collect(),
        actions: census.actions.iter().map(|(name, indices)| (*name, Value::all(indices))).collect(),
        named_states: named.collect(),
        is_mobile: acts.any(|act| matches!(act, Act::Enter(_) | Act::Escape(_)))
            || effects.any(|effect| matches!(effect.kind, EffectKind::Membership(..))),
        closures: Map::default(),
        interactions: Vec::new(),
        on_obs: Vec::new(),
        on_step: Vec::new(),
        inits: Vec::new(),
        conditions: Map::default(),
        questions: Map::default(),
    })
}

impl Compiler<'_> {
    fn declarations(&mut self) -> Outcome<()> {
        let (typed, census) = (self.typed, self.program.census);
        for transition in
            census.automata.iter().flat_map(|automaton| &automaton.0).flat_map(|state| &state.transitions)
        {
            let read = if let Act::RateAsRead(both) = &transition.act { &both[..] } else { &[] };
            transition.guards.iter().chain(read).for_each(|closure| self.closure(None, closure));
            transition.factors.iter().for_each(|(kind, closure)| self.closure(Some(*kind), closure));
        }
        for written in &typed.interactions {
            let interaction = self.scoped(|this| this.interaction(written))?;
            self.program.interactions.push(interaction);
        }
        if let Some(model) = typed.trust_model() {
            (self.program.on_obs, self.program.on_step) =
                (self.handler(&model.on_obs)?, self.handler(&model.on_step)?);
        }
        for init in &typed.inits {
            let compiled = self.scoped(|this| this.init(init))?;
            self.program.inits.push(compiled);
        }
        let counter = typed.following.as_ref().and_then(|following| following.counter);
        for (&agent, rules) in &census.rules {
            let conditions = rules.iter().map(|rule| self.with_names(counter, rule.condition)).collect();
            self.program.conditions.insert(agent, conditions);
        }
        for (position, question) in
            typed.questions.iter().enumerate().filter(|(_, question)| question.is_asked)
        {
            self.unrollable = None;
            let body = match question.body {
                QuestionBody::Formula(formula) => {
                    self.with_names(question.binders.each.iter().map(|it| it.symbol), formula)
                }
                _ => self.attempt(question.span, |_| unsupported("range over all states")),
            };
            let body = self
                .unrollable
                .map_or(body, |what| self.add(Node::Fails(Stop::Unrollable(what)), question.span));
            self.program.questions.insert(position, body);
        }
        Ok(())
    }

    fn with_names(&mut self, names: impl IntoIterator<Item = SymbolId>, expr: typed::Expr) -> Id {
        self.attempt(expr.span, |this| {
            names.into_iter().try_for_each(|name| this.bind(name).map(drop))?;
            Ok(this.expr(expr))
        })
    }

    fn closure(&mut self, kind: Option<FactorKind>, closure: &Closure) {
        let (key, span) = ((kind, closure.clone()), closure.expr.span);
        if self.program.closures.contains_key(&key) {
            return;
        }
        let mut id = self.scoped(|this| {
            for (symbol, constant) in &closure.scope {
                let value = this.constant(Value::of(constant), span);
                this.bound.push((*symbol, value));
            }
            this.expr(closure.expr)
        });
        if kind == Some(FactorKind::Right) {
            let one = self.constant(Value::ONE, span);
            id = self.add(Node::Binary(Operator::Minus, one, id), span);
        }
        let id = kind.map_or(id, |kind| self.add(Node::Weight(id, kind != FactorKind::Weight), span));
        self.program.closures.insert(key, id);
    }

    fn init(&mut self, init: &typed::Init) -> Outcome<(Binders, [Id; 4])> {
        let binders = self.binders(&init.binders)?;
        let [rater, rated, score, count] =
            [init.rater, init.rated, init.score, init.count].map(|expr| self.expr(expr));
        self.typed.trust.ok_or_else(|| typed::faults::no_trust_model(init.score.span))?;
        Ok((binders, [rater, rated, self.add(Node::Score(score, true), init.score.span), count]))
    }

    fn interaction(&mut self, written: &typed::Interaction) -> Outcome<Interaction> {
        let (binders, span) = (self.binders(&written.binders)?, written.action.span);
        let trust_test = match written.kind {
            InteractionKind::Sync(level @ (Level::High | Level::Low)) => {
                let [me, peer] = [ME, PEER].map(|slot| self.add(Node::Slot(slot), span));
                let trusts = self.attempt(span, |this| this.trusts(me, peer, span));
                Some(if level == Level::High { trusts } else { self.add(Node::Not(trusts), span) })
            }
            _ => None,
        };
        let weight = written.weight.map(|weight| (self.expr(weight), weight.span));
        Ok(Interaction {
            kind: written.kind,
            action: (written.action.name, self.exprs(&written.action.indices)),
            input: written.input.as_ref().map(|input| (input.name, self.exprs(&input.indices))),
            binders,
            when: written.when.map(|when| self.expr(when)),
            trust_test,
            weight: weight.map(|(weight, span)| self.add(Node::Weight(weight, false), span)),
            prefer: written.prefer.map(|prefer| self.expr(prefer)),
            effects: self.effects(&written.effects)?,
        })
    }

    fn handler(&mut self, handler: &Option<Handler>) -> Outcome<Vec<Effect>> {
        let Some(handler) = handler else { return Ok(Vec::new()) };
        self.scoped(|this| {
            handler.parameters.iter().try_for_each(|&name| this.bind(name).map(drop))?;
            this.effects(&handler.effects)
        })
    }

    fn effects(&mut self, written: &[typed::Effect]) -> Outcome<Vec<Effect>> {
        written.iter().map(|effect| self.scoped(|this| this.effect(effect))).collect()
    }

    fn effect(&mut self, written: &typed::Effect) -> Outcome<Effect> {
        let (binders, span) = (self.binders(&written.binders)?, written.span);
        let change = match written.kind {
            EffectKind::Assign(target, value) => {
                let node = Node::Stored(self.expr(target), self.expr(value));
                let stored = self.add(node, value.span);
                let changes = self.add(Node::Changes(stored), span);
                Change::Assign {
                    stored,
                    matters: binders.filter.map_or(changes, |it| self.add(Node::And(it, changes), span)),
                }
            }
            EffectKind::Membership(group, joins) => Change::Membership(self.expr(group), joins),
            _ => return unsupported("carry out this effect"),
        };
        Ok(Effect { binders, change, span })
    }
}
