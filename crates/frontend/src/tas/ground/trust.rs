//! Opinions, marks, and the two functions of the trust model. No particular model is known here.

use trust2smv_ir::{AgentId, Code, Diagnostic, Domain, ExprId, Gauge, Map, Num, OrderedSet, Span};

use super::hazards::Cause;
use super::value::{Actors, Scope, Value, not_constant};
use super::variables::Slot;
use super::{Lowered, Lowering, Stage};
use crate::tas::tables::ModelTables;

#[derive(Default)]
pub struct TrustState {
    scores: Option<OrderedSet<Num>>,
    first_opinions: Map<Slot, i32>,
    /// The pairs whose trust something has asked for.
    asked: OrderedSet<(AgentId, AgentId)>,
}

impl<'a> Lowering<'a> {
    fn trust_model(&self, span: Span) -> Lowered<&'a ModelTables<'a>> {
        self.tables.model().ok_or_else(|| {
            Diagnostic::of(Code::NoTrustModel, "this needs a trust model, and none is in use")
                .at(span)
                .advise("choose one, for example: `import \"std/beta\"; trust beta = Beta(); bound 3;`")
        })
    }

    pub(super) fn bound(&mut self, span: Span) -> Lowered<i32> {
        let expr = self.tables.bound.ok_or_else(|| {
            Diagnostic::of(Code::BadCountBound, "no `bound` is declared")
                .at(span)
                .advise("a trust model needs one, such as `bound 3;`: opinion counts stop growing there")
        })?;
        let value =
            self.acyclic("bound", (expr.span, None), |this| this.constant_number(expr, &Scope::default()))?;
        let bound =
            value.to_i64().filter(|bound| (0..=Domain::LARGEST).contains(bound)).map(|bound| bound as i32);
        let title = || format!("the bound must be a whole number from 0 to {}, not {value}", Domain::LARGEST);
        bound.ok_or_else(|| Diagnostic::of(Code::BadCountBound, title()).at(expr.span))
    }

    pub(super) fn score_list(&mut self, span: Span) -> Lowered<&OrderedSet<Num>> {
        if self.trust.scores.is_none() {
            let scores = self.trust_model(span)?.scores.iter().map(|score| {
                self.acyclic("scores", (score.span, None), |this| {
                    this.constant_number(score, &Scope::empty(true))
                })
            });
            self.trust.scores = Some(scores.collect::<Lowered<_>>()?);
        }
        Ok(self.trust.scores.get_or_insert_default())
    }

    pub(super) fn scores(&mut self, span: Span) -> Lowered<Value> {
        let scores = self.score_list(span)?.clone();
        Ok(Value::Set(
            scores
                .into_iter()
                .map(|score| (ExprId::TRUE, Value::Number(self.exprs().number(score))))
                .collect(),
        ))
    }

    pub(super) fn score(&self, position: usize) -> Num {
        self.trust.scores.as_ref().map_or(Num::ZERO, |scores| scores[position].clone())
    }

    /// The position of a constant among the scores.
    pub(super) fn score_position(&mut self, value: &Value, span: Span) -> Lowered<usize> {
        let score = self.fixed_number(value, span)?;
        let scores = self.score_list(span)?;
        scores.get_index_of(&score).ok_or_else(|| {
            let known = scores.iter().map(Num::to_string).collect::<Vec<_>>().join(", ");
            Diagnostic::of(Code::UnknownScore, format!("{score} is not a score of the trust model"))
                .at(span)
                .hint(format!("its scores are {known}"))
        })
    }

    pub(super) fn prepare_trust(&mut self) -> Lowered<()> {
        if let Some(instance) = self.tables.trust {
            self.score_list(instance.name.span)?;
            self.bound(instance.name.span)?;
        }
        for init in &self.tables.inits {
            for scope in self.constant_bindings(&init.binders, &Scope::default())? {
                let values = self.constants(&init.arguments, &scope)?;
                let (i, j) =
                    (values[0].agent(init.arguments[0].span)?, values[1].agent(init.arguments[1].span)?);
                let slot = Slot::Opinion(i, j, self.score_position(&values[2], init.arguments[2].span)?);
                let (count, bound) =
                    (self.constant_number(&init.value, &scope)?, self.bound(init.value.span)?);
                let Some(whole) = count.to_i64().filter(|count| (0..=bound.into()).contains(count)) else {
                    let title = format!(
                        "a count must be a whole number from 0 to the bound, {bound}; this is {count}"
                    );
                    return Err(Diagnostic::of(Code::BadInitialOpinions, title).at(init.value.span));
                };
                if self
                    .trust
                    .first_opinions
                    .insert(slot, whole as i32)
                    .is_some_and(|earlier| earlier != whole as i32)
                {
                    return Err(Diagnostic::of(
                        Code::BadInitialOpinions,
                        "this count already has another initial value",
                    )
                    .at(init.value.span));
                }
            }
        }
        Ok(())
    }

    pub(super) fn first_opinions(&self, slot: Slot) -> i32 {
        self.trust.first_opinions.get(&slot).copied().unwrap_or(0)
    }

    pub(super) fn declare_opinions(&mut self) -> Lowered<()> {
        let slots: Vec<Slot> = self.trust.first_opinions.keys().copied().collect();
        slots.into_iter().try_for_each(|slot| self.variable(slot).map(drop))
    }

    pub(super) fn pending(&mut self, i: AgentId, j: AgentId, span: Span) -> Lowered<ExprId> {
        match self.stage {
            Stage::Constant => Err(not_constant(span)),
            Stage::Step | Stage::Formula if self.can_meet(i, j) => self.read_slot(Slot::Pending(i, j), span),
            _ => Ok(ExprId::FALSE),
        }
    }

    pub(super) fn opinions(&mut self, i: AgentId, j: AgentId, score: &Value, span: Span) -> Lowered<ExprId> {
        if !self.is_fixed(score) {
            let mut count = ExprId::ZERO;
            let scores = self.scores(span)?;
            for (_, candidate) in self.members(&scores, span)?.iter() {
                let (chosen, its_count) =
                    (self.equal(candidate, score, span)?, self.opinions(i, j, candidate, span)?);
                count = self.exprs().ite(chosen, its_count, count);
            }
            return Ok(count);
        }
        let slot = Slot::Opinion(i, j, self.score_position(score, span)?);
        match self.stage {
            Stage::Constant => Err(not_constant(span)),
            Stage::Step | Stage::Formula if self.can_meet(i, j) || self.whitewashes(j) => {
                self.read_slot(slot, span)
            }
            _ => Ok(self.model.exprs.int(self.first_opinions(slot).into())),
        }
    }

    /// The model's `def` of that name on two agents, if it has one.
    fn model_function(
        &mut self,
        name: &str,
        i: AgentId,
        j: AgentId,
        span: Span,
    ) -> Lowered<Option<(Value, Span)>> {
        let Some((_, def)) = self.trust_model(span)?.defs.get(name) else { return Ok(None) };
        self.trust.asked.insert((i, j));
        let arguments = vec![(Value::Agent(i), Vec::new()), (Value::Agent(j), Vec::new())];
        Ok(Some((self.acting(Actors::default(), |this| this.expand(def, true, arguments))?, def.body.span)))
    }

    pub(super) fn trust_value(&mut self, i: AgentId, j: AgentId, span: Span) -> Lowered<ExprId> {
        self.model_function("trust", i, j, span)?.map_or(Ok(ExprId::ZERO), |(value, span)| value.number(span))
    }

    pub(super) fn trusts(&mut self, i: AgentId, j: AgentId, span: Span) -> Lowered<ExprId> {
        if let Some(fixed) = self.fixed_trusts(i) {
            return Ok(ExprId::of_bool(fixed));
        }
        if let Some((value, span)) = self.model_function("trusts", i, j, span)? {
            return value.truth(span);
        }
        let trust = self.trust_value(i, j, span)?;
        let threshold = self.field(&Value::Agent(i), "threshold", span).map_err(|error| {
            error.advise("declare `local threshold = ...;`, or give the trust model a `def trusts(i, j)`")
        })?;
        let threshold = self.field_value(threshold, &[], span)?.number(span)?;
        let passes = self.exprs().le(threshold, trust);
        if !self.model.exprs.args(passes).is_empty() {
            self.model
                .quotes
                .insert(passes, format!("trusts({}, {})", self.agent_name(i), self.agent_name(j)));
        }
        Ok(passes)
    }

    /// Traces show the trust of each pair that a guard or a property asks about, or where one rates the other.
    pub(super) fn add_gauges(&mut self) {
        let mut pairs = std::mem::take(&mut self.trust.asked);
        let written = self.model.commands.iter().flat_map(|command| &command.updates);
        pairs.extend(written.filter_map(|(variable, _)| {
            match self.variables.slots.get_index(variable.index())? {
                (&Slot::Opinion(i, j, _), _) => Some((i, j)),
                _ => None,
            }
        }));
        pairs.sort_unstable();
        for (i, j) in pairs {
            // Nothing depends on a gauge, so one that cannot be worked out is only left out.
            let Ok((value, hazards)) = self.catch(|this| this.trust_value(i, j, Span::default())) else {
                continue;
            };
            let undefined =
                self.exprs().or(hazards.iter().filter(|h| h.cause != Cause::Premise).map(|h| h.condition));
            let name = format!("trust({}, {})", self.agent_name(i), self.agent_name(j));
            self.model.gauges.push(Gauge { name, value, undefined });
        }
    }
}
