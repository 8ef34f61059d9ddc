//! The measures of a reward. PRISM refuses negative amounts, so each gets by without them where it can.

use trust2smv_ir::{Answer, Chance, ExprId, Map, Num, Reward, Tally};

use super::measures::{Operator, Operators, in_states};
use super::{Properties, beyond_prism, unsupported};
use crate::amounts::{Signs, least, mean, scaled};
use crate::query::Proviso;
use crate::rewards::below;
use crate::view::Dialect;

impl Properties<'_> {
    pub(super) fn sum(&mut self, reward: Reward, tally: Tally, maximise: Option<bool>) -> Answer<Operators> {
        let node = self.model.exprs.reward_node(reward);
        if self.model.exprs.is_modal(node) {
            return unsupported("about a reward that depends on a formula");
        }
        let name = self.model.quotes.get(&node).cloned().unwrap_or_else(|| format!("{}_reward", self.stem));
        self.declared.has_means = true;
        match tally {
            // Storm takes no time bound of 0.
            Tally::Total(ExprId::ZERO) => Ok(Operators::one(
                self.reward(in_states(ExprId::ZERO), "nothing")?,
                maximise,
                "C<=1".to_owned(),
            )),
            Tally::Total(horizon) => {
                let path = format!("C<={}", self.horizon(horizon)?);
                let mut sum = self.with_shift(reward, &name, (maximise, path), &Num::ONE)?;
                match self.model.exprs.as_constant(horizon) {
                    Some(length) => sum.offset = &sum.offset * &length,
                    None if sum.offset.is_zero() => {}
                    None => sum.offset_times = Some(self.constant(horizon)),
                }
                Ok(sum)
            }
            Tally::Discounted(factor) => {
                let factor = self.model.exprs.as_constant(factor);
                let mut discounts = self.staging.view.discounts.iter().zip(&self.staging.ended);
                let Some((factor, &ended)) = discounts.find(|(known, _)| Some(*known) == factor.as_ref())
                else {
                    return unsupported("about a discount that is left undefined");
                };
                self.model.quotes.entry(ended).or_insert_with(|| format!("discounted by {factor}"));
                let path = format!("F {}", self.label(ended)?);
                // PRISM's sound iteration may start from a false bound on a least sum, and then gives up.
                let is_negated = maximise == Some(false) && self.dialect == Dialect::Prism && !self.is_game();
                let sign = Num::int(if is_negated { -1 } else { 1 });
                let (reward, maximise) =
                    (scaled(&mut self.model.exprs, reward, &sign), maximise.map(|aim| aim != is_negated));
                let mut sum = self.with_shift(reward, &name, (maximise, path), &Num::ONE)?;
                sum.operators.iter_mut().for_each(|operator| operator.factor = &operator.factor * &sign);
                let offset = (&sum.offset * &sign).divide(&(&Num::ONE - factor)).unwrap_or(Num::ZERO);
                Ok(Operators { offset, ..sum })
            }
            Tally::Until(goal) => self.until(reward, &name, maximise, goal),
            Tally::Average => self.average(reward, &name, maximise),
        }
    }

    pub(super) fn average(
        &mut self,
        reward: Reward,
        name: &str,
        maximise: Option<bool>,
    ) -> Answer<Operators> {
        if self.model.chance == Chance::Mdp && self.dialect == Dialect::Prism {
            return beyond_prism("PRISM has no long-run value where somebody chooses");
        }
        let sojourn = self.model.exprs.as_constant(self.staging.sojourn);
        let pace =
            sojourn.and_then(|sojourn| Num::int(self.staging.stride).divide(&sojourn)).unwrap_or(Num::ONE);
        let sum = self.with_shift(reward, name, (maximise, "S".to_owned()), &pace)?;
        Ok(Operators {
            offset: sum.offset.divide(&Num::int(self.staging.stride)).unwrap_or(Num::ZERO),
            ..sum
        })
    }

    /// The number of steps varies, so no shift can be undone.
    fn until(
        &mut self,
        reward: Reward,
        name: &str,
        maximise: Option<bool>,
        goal: ExprId,
    ) -> Answer<Operators> {
        let path = format!("F {}", self.operand(goal, false)?);
        let signs = Signs::of(self.model, self.staging.chance, reward);
        let text = self.is_sure(&path)?;
        self.provisos.push(Proviso {
            text,
            suffix: "arrives",
            failure: "some way of playing may never reach its goal; widen the goal, or ask for `total` or `discounted`".to_owned(),
        });
        // Towards a least sum, Storm would go round a losing loop for ever in the states that have no value.
        let is_negated = match signs {
            Signs::Mixed if self.model.chance != Chance::Mdp => return self.in_parts(reward, name, &path),
            Signs::Mixed if self.dialect == Dialect::Prism => {
                return self.cut_off(reward, name, maximise, goal);
            }
            Signs::Mixed => maximise == Some(false),
            signs => signs == Signs::Losses,
        };
        let factor = Num::int(if is_negated { -1 } else { 1 });
        let reward = scaled(&mut self.model.exprs, reward, &factor);
        let reward = self.earned_in_steps(reward);
        let head =
            self.reward(reward, &if is_negated { format!("{name} negated") } else { name.to_owned() })?;
        Ok(Operators::one(head, maximise.map(|maximise| maximise != is_negated), path)
            .mapped(Num::ZERO, factor))
    }

    /// That `path` has probability 1, whatever is chosen.
    fn is_sure(&mut self, path: &str) -> Answer<String> {
        if self.dialect != Dialect::Prism {
            return Ok(format!("P>=1 [ {path} ]"));
        }
        // PRISM's explicit engine refuses to compare 1 with 1 once it has iterated. This sum is 0 or infinite.
        let head = self.reward(in_states(ExprId::ZERO), "nothing")?;
        let aim = if self.model.chance == Chance::Mdp { "max" } else { "" };
        Ok(format!("({}{head}{aim}=? [ {path} ]) = 0", self.coalition(true)))
    }

    /// `pace` times the reward, with so much added to each step that none loses. The offset is that of one step.
    pub(super) fn with_shift(
        &mut self,
        reward: Reward,
        name: &str,
        (maximise, path): (Option<bool>, String),
        pace: &Num,
    ) -> Answer<Operators> {
        let timed = self.timed(reward);
        let timed = scaled(&mut self.model.exprs, timed, pace);
        let timed = if self.model.chance == Chance::Ctmc { self.payable(timed) } else { timed };
        let shift = least(self.model, timed).map(|low| -&below(&low).min(Num::ZERO));
        let shift = match shift {
            // The solver's error is relative, and two parts are smaller than a shifted whole.
            Some(shift)
                if shift.is_zero() || self.dialect == Dialect::Both || self.model.chance == Chance::Mdp =>
            {
                shift
            }
            _ if self.model.chance != Chance::Mdp => return self.in_parts(reward, name, &path),
            _ => return beyond_prism("a reward cannot be negative, and no lower bound of this one is known"),
        };
        let name = if shift.is_zero() { name.to_owned() } else { format!("{name} shifted") };
        let in_state = self.model.exprs.linear(shift.clone(), [(Num::ONE, timed.in_state)]);
        let reward = self.payable(Reward { in_state, ..timed });
        Ok(Operators::one(self.reward(reward, &name)?, maximise, path).mapped(-&shift, Num::ONE))
    }

    /// Where nobody chooses, gains and losses can be added up apart.
    fn in_parts(&mut self, reward: Reward, name: &str, path: &str) -> Answer<Operators> {
        let (whole, mut operators) = (self.earned_in_steps(reward).in_state, Vec::new());
        for (sign, part) in [(1, "gains"), (-1, "losses")] {
            let signed = self.model.exprs.scale(Num::int(sign), whole);
            let amount = self.model.exprs.max(signed, ExprId::ZERO);
            let head = self.reward(in_states(amount), &format!("{name} {part}"))?;
            operators.push(Operator { head, maximise: None, path: path.to_owned(), factor: Num::int(sign) });
        }
        Ok(Operators { operators, offset: Num::ZERO, offset_times: None })
    }

    pub(super) fn earned_in_steps(&mut self, reward: Reward) -> Reward {
        let timed = self.timed(reward);
        self.payable(timed)
    }

    /// With what a state earns over the time that a step takes.
    pub(super) fn timed(&mut self, reward: Reward) -> Reward {
        Reward { in_state: self.model.exprs.mul(reward.in_state, self.staging.sojourn), ..reward }
    }

    /// As the text pays it, once in each step of the source: for a command if the choice of that matters, and
    /// otherwise in the state.
    pub(super) fn payable(&mut self, reward: Reward) -> Reward {
        if reward.on_step != ExprId::ZERO && self.model.chance == Chance::Mdp && !self.model.steps_are_silent
        {
            return reward;
        }
        let on_step = mean(self.model, reward.on_step, &mut Map::default());
        let whole = self.model.exprs.sum([reward.in_state, on_step]);
        in_states(self.model.exprs.ite(self.staging.stepping, whole, ExprId::ZERO))
    }
}
