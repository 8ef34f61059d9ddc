//! A `total_until` of gains and losses for PRISM, where somebody chooses. A shift can be undone only after a fixed
//! number of steps, so the sum is cut off there, and a second property bounds what that leaves out.

use trust2smv_ir::{Answer, ExprId, Num, Reward};

use super::measures::{Operators, in_states};
use super::{Properties, beyond_prism};
use crate::amounts::{least, scaled};
use crate::expression::number;
use crate::query::Proviso;

const STEPS: i64 = 1000;
/// The most that the later steps may add or take.
const NEGLIGIBLE: &str = "1e-10";

impl Properties<'_> {
    pub(super) fn cut_off(
        &mut self,
        reward: Reward,
        name: &str,
        maximise: Option<bool>,
        goal: ExprId,
    ) -> Answer<Operators> {
        let timed = self.timed(reward);
        let sizes = [1, -1].map(|sign| {
            let signed = scaled(&mut self.model.exprs, timed, &Num::int(sign));
            least(self.model, signed).map(|low| low.abs())
        });
        let (Some(arrived), [Some(loss), Some(gain)]) = (self.has_held(goal), sizes) else {
            return beyond_prism(
                "PRISM has no negative rewards, so where somebody chooses, a `total_until` of gains and losses \
                 needs bounded amounts and a plain goal, and is asked only at the start",
            );
        };
        let by_now = self.model.exprs.or([arrived, goal]);
        let under_way = self.model.exprs.not(by_now);
        let (steps, constant) = self.cutoff_steps();
        self.model.quotes.entry(under_way).or_insert_with(|| format!("{} under way", self.stem));
        let [indicator, in_state, on_step] = [ExprId::ONE, reward.in_state, reward.on_step]
            .map(|amount| self.model.exprs.ite(under_way, amount, ExprId::ZERO));

        let (everyone, each_step) = (self.coalition(true), self.payable(in_states(ExprId::ONE)));
        let lasts = self.reward(in_states(indicator), &format!("{} lasts", self.stem))?;
        let rest = format!("{everyone}{}max=? [ F {} ]", self.reward(each_step, "steps")?, self.label(goal)?);
        let (size, states) = (number(&loss.max(gain).ceil()).0, self.label(under_way)?);
        self.provisos.push(Proviso {
            text: format!(
                "{size} * ({everyone}{lasts}max=? [ I={steps} ]) * filter(max, {rest}, {states} | \"init\") <= {NEGLIGIBLE}"
            ),
            suffix: "ends_in_time",
            failure: match &constant {
                Some(constant) => format!("play may last longer than the steps that are added up; raise {constant}"),
                None => format!("PRISM adds up gains and losses for {STEPS} steps, and play may last longer"),
            },
        });
        let path = (maximise, format!("C<={steps}"));
        let sum = self.with_shift(Reward { in_state, on_step }, &format!("{name} until"), path, &Num::ONE)?;
        let length = Num::int(if constant.is_some() { 1 } else { STEPS });
        Ok(Operators { offset: &sum.offset * &length, offset_times: constant, ..sum })
    }

    /// The steps of the text, and in a user's text the constant that holds those of the source.
    fn cutoff_steps(&mut self) -> (String, Option<String>) {
        let stride = self.staging.stride;
        if !self.is_for_user {
            return ((stride * STEPS).to_string(), None);
        }
        let entry = self.declared.horizons.entry(self.model.exprs.int(STEPS));
        let constant = entry.or_insert_with(|| self.vocabulary.taken.fresh("cutoff")).clone();
        (format!("({stride} * {constant})"), Some(constant))
    }
}
