//! `Tp` and `Tc`, exactly and without a transitive closure.
//!
//! For one value of the vision, "another state with that value is ahead" is plain reachability, unless this
//! state is itself among those looked for. Two states differ exactly when some bit does, so those are then
//! settled bit by bit.

use trust2smv_ir::{Answer, ExprId, Trust, TrustKind};

use super::core::Core;
use super::diagram::Bdd;
use super::system::Steps;

impl Core {
    pub(super) fn trust(
        &mut self,
        trust: &Trust,
        condition: ExprId,
        content: ExprId,
        vision: ExprId,
    ) -> Answer<Bdd> {
        let (condition, content) = (self.truth(condition)?, self.truth(content)?);
        let (open, counted) = match trust.kind {
            TrustKind::Preconditional => (&(&self.fair & &condition) - &content, self.fair.clone()),
            TrustKind::Conditional => (&self.fair - &content, &self.fair & &condition),
        };
        let steps = self.steps(ExprId::TRUE, false)?;
        let bits: Vec<Bdd> = self.tuple(vision)?.into_iter().flat_map(|word| word.bits).collect();
        let (mut holds, mut classes) = (self.manager.no.clone(), vec![(self.reachable.clone(), &bits[..])]);
        while let Some((class, bits)) = classes.pop() {
            self.check()?;
            let (kept, broken) = (&(&class & &counted) & &content, &(&class & &counted) - &content);
            if kept.is_empty() || !class.meets(&open) {
                continue;
            }
            if let Some((bit, rest)) = bits.split_first() {
                classes.extend([(&class & bit, rest), (&class - bit, rest)]);
                continue;
            }
            let hopeful = &(&class & &open) & &self.leading_to(&steps, kept, &self.reachable)?;
            let doubtful =
                &hopeful & &self.leading_to(&steps, self.before(&steps, &broken), &self.reachable)?;
            let alone = if trust.revisit {
                self.manager.no.clone()
            } else {
                self.reaching_only_itself(&steps, &doubtful & &broken, &broken)?
            };
            holds = &(&holds | &(&hopeful - &doubtful)) | &alone;
        }
        Ok(holds)
    }

    /// The `candidates` from which no other state of `targets` can be reached.
    fn reaching_only_itself(&self, steps: &Steps, mut candidates: Bdd, targets: &Bdd) -> Answer<Bdd> {
        for bit in self.levels.state().map(|level| self.manager.variable(level)) {
            for side in [!&bit, bit] {
                if candidates.meets(&side) {
                    candidates =
                        &candidates - &(&side & &self.leading_to(steps, targets - &side, &self.reachable)?);
                }
            }
        }
        Ok(candidates)
    }
}
