//! The opinions that agents start with, and who holds one about whom.

use trust2smv_ir::{AgentId, ExprId, Span};

use super::evaluator::Evaluator;
use crate::tas::counts::{add_opinions, set_twice, whole_count};
use crate::tas::ground::scope::Scope;
use crate::tas::ground::value::{Grounded, Value};
use crate::tas::ground::world::Slot;
use crate::tas::typed::Init;

impl Evaluator<'_> {
    /// Every `=` comes before any `+=`, since declarations have no order.
    pub fn count_first_opinions(&mut self) -> Grounded<()> {
        if std::mem::replace(&mut self.world.opinions.are_counted, true) {
            return Ok(());
        }
        let inits = |adds| self.typed.inits.iter().filter(move |init| init.adds == adds);
        for init in inits(false).chain(inits(true)).collect::<Vec<_>>() {
            for scope in self.constant_bindings(&init.binders, &Scope::default())? {
                self.count_in(init, &scope).map_err(|error| self.blame_row(init, &scope, error))?;
            }
        }
        Ok(())
    }

    fn count_in(&mut self, init: &Init, scope: &Scope) -> Grounded<()> {
        let (values, span) = (self.constants(&[init.rater, init.rated, init.score], scope)?, init.count.span);
        let (i, j) = (values[0].agent(init.rater.span)?, values[1].agent(init.rated.span)?);
        let score = self.score_position(&values[2], init.score.span)?;
        let (count, bound) = (self.constant_number(init.count, scope)?, self.bound(span)?);
        let count = whole_count(&count, (!init.adds).then_some(bound), span)?;
        let slots: Vec<_> =
            (0..self.score_list(span)?.len()).map(|score| Slot::Opinion(i, j, score)).collect();
        let opinions = &mut self.world.opinions;
        if !init.adds {
            let earlier = opinions.first_counts.insert(slots[score], count as i32);
            return if earlier.is_some_and(|earlier| earlier != count as i32) {
                Err(set_twice(span))
            } else {
                Ok(())
            };
        }
        let mut counts: Vec<_> = slots.iter().map(|&slot| opinions.first_count(slot)).collect();
        add_opinions(&mut counts, score, count, bound, self.typed.halves);
        for (slot, count) in slots.into_iter().zip(counts) {
            if count != opinions.first_count(slot) {
                opinions.first_counts.insert(slot, count);
            }
        }
        Ok(())
    }

    /// `rated(agent)` if it `is_rater`, else `raters(agent)`.
    pub fn acquaintances(&mut self, agent: AgentId, is_rater: bool, span: Span) -> Grounded<Value> {
        let ([scores, agents], mut members) = ([self.scores(span)?, self.everyone(true, span)?], Vec::new());
        let scores = self.members(&scores, span)?;
        for (_, member) in self.members(&agents, span)?.iter() {
            self.out.spend_much(scores.len(), span)?;
            let other = member.agent(span)?;
            let (i, j) = if is_rater { (agent, other) } else { (other, agent) };
            let mut ways = Vec::new();
            for (_, score) in scores.iter() {
                let count = self.opinions(i, j, score, span)?;
                ways.push(self.exprs().lt(ExprId::ZERO, count));
            }
            let holds_one = self.exprs().or(ways);
            members.extend((holds_one != ExprId::FALSE).then(|| (holds_one, member.clone())));
        }
        Ok(Value::Set(members.into()))
    }
}
