//! The states that start a fair path.

use trust2smv_ir::{Answer, ExprId, StepFairness};

use super::core::{Core, Lasting};
use super::diagram::Bdd;
use super::system::Steps;

/// A fixpoint that is still shrinking in this round goes on in a list of the steps, if that pays.
const ROUNDS_BEFORE_LISTING: u64 = 4;

/// One thing that a fair cycle must do: take one of `steps`, or else pass a state that is `excused`.
pub struct Obligation {
    pub excused: Bdd,
    /// The condition on a step, and the steps in hand that meet it.
    pub steps: Option<(ExprId, Steps)>,
    /// Whether a cycle without such a step must be excused in all its states.
    pub strong: bool,
}

impl Obligation {
    pub fn to_visit(states: Bdd) -> Obligation {
        Obligation { excused: states, steps: None, strong: false }
    }
}

/// Steps, and what makes a path of them fair.
pub struct FairSystem {
    pub steps: Steps,
    pub obligations: Vec<Obligation>,
}

impl FairSystem {
    pub fn owes_steps(&self) -> bool {
        self.obligations.iter().any(|obligation| obligation.steps.is_some())
    }

    pub fn has_strong(&self) -> bool {
        self.obligations.iter().any(|obligation| obligation.strong)
    }
}

impl Core {
    /// `steps` under the model's fairness.
    pub(super) fn fair_system(&mut self, steps: Steps) -> Answer<FairSystem> {
        let mut obligations: Vec<_> = self.fairness.iter().cloned().map(Obligation::to_visit).collect();
        for StepFairness { steps: owed, enabled, strong, .. } in
            self.model.step_fairness().collect::<Vec<_>>()
        {
            let enabled = self.truth(enabled)?;
            if enabled.meets(&self.reachable) {
                let steps = Some((owed, self.restricted(&steps, owed)?));
                obligations.push(Obligation { excused: !&enabled, steps, strong });
            }
        }
        Ok(FairSystem { steps, obligations })
    }

    /// Where `system` can go on fairly for ever. It is worked out once for the `formula` that it stands for.
    pub(super) fn lasting(&mut self, formula: ExprId, system: &FairSystem) -> Answer<Lasting> {
        if let Some(known) = self.known.lasting.get(&formula) {
            return Ok(known.clone());
        }
        let hull = self.hull(system)?;
        let lasting = if system.has_strong() {
            Lasting { alive: self.leading_to(&system.steps, hull.clone(), &self.reachable)?, settled: hull }
        } else {
            let alive = self.before(&system.steps, &hull);
            Lasting { settled: alive.clone(), alive }
        };
        self.manager.sound()?;
        self.known.lasting.insert(formula, lasting.clone());
        Ok(lasting)
    }

    /// A set that holds every fair cycle, and from each of whose states a fair path runs within it (Emerson and
    /// Lei; Kesten, Pnueli and Raviv for strong fairness).
    ///
    /// A rule that has removed states is tried again at once: what one agent must do often takes many of its steps,
    /// and the other rules would only be asked in vain after each.
    fn hull(&mut self, FairSystem { steps, obligations }: &FairSystem) -> Answer<Bdd> {
        let mut hull =
            &self.reachable & &self.manager.any(steps.cases.iter().map(|case| case.targets.clone()));
        // The last rule is that a state needs a successor.
        let rules = obligations.len() + 1;
        let (mut rule, mut idle, mut rounds) = (0, 0, 0);
        let is_plain = rules == 1
            && steps.tableau.is_none()
            && steps.cases.iter().all(|case| case.condition == ExprId::TRUE);
        while idle < rules && !hull.is_empty() {
            self.check()?;
            rounds += 1;
            if is_plain
                && (rounds == ROUNDS_BEFORE_LISTING || self.is_restless)
                && let Some(listed) = self.listed()?
            {
                return Ok(listed.always(&listed.free_moves(), &hull));
            }
            let obligation = obligations.get(rule);
            let narrower = match obligation {
                Some(obligation) => self.able_to_meet(obligation, steps, &hull)?,
                None => &hull & &self.before(steps, &hull),
            };
            let has_shrunk = narrower != hull;
            hull = narrower;
            if has_shrunk {
                idle = 0;
            }
            if !has_shrunk || obligation.is_some_and(|obligation| obligation.steps.is_none()) {
                (rule, idle) = ((rule + 1) % rules, idle + 1);
            }
        }
        Ok(hull)
    }

    /// The states of `hull` that can meet an obligation without leaving it.
    fn able_to_meet(&self, obligation: &Obligation, steps: &Steps, hull: &Bdd) -> Answer<Bdd> {
        let excused = hull & &obligation.excused;
        if excused == *hull {
            return Ok(excused);
        }
        let taking =
            self.manager.any(obligation.steps.iter().map(|(_, owed)| hull & &self.before(owed, hull)));
        let at_once = &excused | &taking;
        match obligation.strong && at_once != *hull {
            true => Ok(&excused | &self.leading_to(steps, taking, hull)?),
            false => self.leading_to(steps, at_once, hull),
        }
    }
}
