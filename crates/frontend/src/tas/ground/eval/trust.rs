//! Opinions, marks, and the two functions of the trust model. No particular model is known here.

use trust2smv_ir::{AgentId, Code, Diagnostic, Domain, ExprId, Num, OrderedSet, Span};

use super::evaluator::{Evaluator, Stage};
use crate::tas::ground::scope::Scope;
use crate::tas::ground::value::{Actors, Grounded, Value, not_constant};
use crate::tas::ground::world::{Conduct, Slot};
use crate::tas::typed::faults::{check_variable_indices, no_trust_model};
use crate::tas::typed::{DefId, TrustModel};
use crate::tas::wording::no_score;

impl<'a> Evaluator<'a> {
    fn trust_model(&self, span: Span) -> Grounded<&'a TrustModel> {
        self.typed.trust_model().ok_or_else(|| no_trust_model(span))
    }

    pub fn bound(&mut self, span: Span) -> Grounded<i32> {
        let expr = self.typed.bound.ok_or_else(|| {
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

    pub fn score_list(&mut self, span: Span) -> Grounded<&OrderedSet<Num>> {
        if self.world.opinions.scores.is_none() {
            let scores = self.trust_model(span)?.scores.iter().map(|&score| {
                self.acyclic("scores", (score.span, None), |this| {
                    this.constant_number(score, &Scope::default())
                })
            });
            self.world.opinions.scores = Some(scores.collect::<Grounded<_>>()?);
        }
        Ok(self.world.opinions.scores.get_or_insert_default())
    }

    pub fn scores(&mut self, span: Span) -> Grounded<Value> {
        let scores = self.score_list(span)?.clone();
        Ok(Value::Set(
            scores
                .into_iter()
                .map(|score| (ExprId::TRUE, Value::Number(self.exprs().number(score))))
                .collect(),
        ))
    }

    /// The position of a constant among the scores.
    pub fn score_position(&mut self, value: &Value, span: Span) -> Grounded<usize> {
        let score = self.fixed_number(value, span)?;
        let scores = self.score_list(span)?;
        scores.get_index_of(&score).ok_or_else(|| no_score(Some(&score), scores).at(span))
    }

    /// Where a number is the score at each position. Its being no score is a hazard.
    pub fn score_cases(&mut self, number: ExprId, span: Span) -> Grounded<Vec<(ExprId, usize)>> {
        let (scores, exprs) = (self.score_list(span)?.clone(), self.exprs());
        let case = |score: &Num| {
            let score = exprs.number(score.clone());
            exprs.eq(number, score)
        };
        let cases: Vec<_> = scores.iter().map(case).collect();
        let is_score = exprs.or(cases.iter().copied());
        let is_other = exprs.not(is_score);
        let cause = self.out.worded(no_score(None, &scores));
        self.out.raise(is_other, cause, span, Some(number));
        Ok(cases.into_iter().zip(0..).filter(|(case, _)| *case != ExprId::FALSE).collect())
    }

    pub fn prepare_trust(&mut self) -> Grounded<()> {
        if let Some(instance) = self.typed.trust {
            let span = self.typed[instance].span;
            self.score_list(span)?;
            self.bound(span)?;
        }
        Ok(())
    }

    pub fn pending(&mut self, i: AgentId, j: AgentId, span: Span) -> Grounded<ExprId> {
        match self.stage {
            Stage::Constant => Err(not_constant(span)),
            Stage::Step | Stage::Formula if self.world.membership.can_meet(i, j) => {
                self.read_slot(Slot::Pending(i, j), span)
            }
            _ => Ok(ExprId::FALSE),
        }
    }

    pub fn opinions(&mut self, i: AgentId, j: AgentId, score: &Value, span: Span) -> Grounded<ExprId> {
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
        if self.stage != Stage::Constant {
            self.count_first_opinions()?;
        }
        match self.stage {
            Stage::Constant => Err(not_constant(span)),
            Stage::Step | Stage::Formula
                if self.world.membership.can_meet(i, j)
                    || self.world.conduct.get(&j).is_some_and(Conduct::whitewashes) =>
            {
                self.read_slot(slot, span)
            }
            _ => Ok(self.out.model.exprs.int(self.world.opinions.first_count(slot).into())),
        }
    }

    /// A `def` of the trust model on two agents, with the place of its body.
    fn model_function(&mut self, def: DefId, i: AgentId, j: AgentId) -> Grounded<(Value, Span)> {
        self.world.opinions.asked.insert((i, j));
        let arguments = vec![Value::Agent(i), Value::Agent(j)];
        let value = self.acting(Actors::default(), |this| this.expand(def, arguments, Vec::new()))?;
        Ok((value, self.typed[def].body.span))
    }

    pub fn trust_value(&mut self, i: AgentId, j: AgentId, span: Span) -> Grounded<ExprId> {
        let Some(def) = self.trust_model(span)?.trust else { return Ok(ExprId::ZERO) };
        self.model_function(def, i, j).and_then(|(value, span)| value.number(span))
    }

    pub fn trusts(&mut self, i: AgentId, j: AgentId, span: Span) -> Grounded<ExprId> {
        if let Some(fixed) = self.world.conduct.get(&i).and_then(|conduct| conduct.trusts) {
            return Ok(ExprId::of_bool(fixed));
        }
        if let Some(def) = self.trust_model(span)?.trusts {
            return self.model_function(def, i, j).and_then(|(value, span)| value.truth(span));
        }
        let trust = self.trust_value(i, j, span)?;
        let threshold = self.cell(&Value::Agent(i), &self.typed.threshold, span).map_err(|error| {
            error.advise("declare `local threshold = ...;`, or give the trust model a `def trusts(i, j)`")
        })?;
        check_variable_indices(&self.typed[threshold.variable()], 0, span)?;
        let threshold = self.cell_value(threshold, None, span)?.number(span)?;
        let passes = self.exprs().le(threshold, trust);
        if !self.out.model.exprs.args(passes).is_empty() {
            self.out.model.quotes.insert(
                passes,
                format!(
                    "trusts({}, {})",
                    self.world.population.agent_name(i),
                    self.world.population.agent_name(j)
                ),
            );
        }
        Ok(passes)
    }
}
