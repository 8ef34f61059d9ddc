//! Looking for warnings among sorted states.

use itertools::Itertools;
use trust2smv_ir::{Answer, ExprId, OrderedSet, Watch, platform};

use super::classes::Symmetry;
use super::finder::Finder;
use super::mirror::Images;
use super::obstacle::{Cause, Obstacle};

/// A warning that would take more conditions to say of all alike agents tells them apart.
const MOST_CONDITIONS: usize = 1 << 14;

impl Finder {
    /// A condition is reachable if any of its images is, so each watch is given all those.
    pub fn watches(&mut self, symmetry: &mut Symmetry) -> Answer<Vec<Watch>> {
        let mut watches = self.model().watches.clone();
        for watch in &mut watches {
            match self.with_images(&watch.conditions, symmetry)? {
                Some(conditions) => watch.conditions = conditions,
                None => {
                    // Classes that split get new swaps, and no property was proven for those.
                    let first = symmetry.classes.drain(..).map(|class| class.swaps[0].agents).next();
                    let obstacle = |agents| Obstacle { agents, cause: Cause::Warning };
                    symmetry.obstacles.extend(first.map(obstacle));
                }
            }
        }
        Ok(watches)
    }

    fn with_images(&mut self, conditions: &[ExprId], symmetry: &Symmetry) -> Answer<Option<Vec<ExprId>>> {
        let (any, proofs) = (self.model().exprs.or(conditions.iter().copied()), &mut self.proofs);
        if symmetry.swaps().all(|swap| proofs.leaves_alone(swap, &[any])) {
            return Ok(Some(conditions.to_vec()));
        }
        let mut swaps = symmetry.swaps().map(|swap| (swap, Images::default())).collect_vec();
        let (mut all, mut done) = (conditions.iter().copied().collect::<OrderedSet<_>>(), 0);
        while let Some(&condition) = all.get_index(done).filter(|_| all.len() <= MOST_CONDITIONS) {
            platform::checkpoint()?;
            all.extend(swaps.iter_mut().map(|(swap, known)| proofs.mirror.image(swap, known, condition)));
            done += 1;
        }
        Ok((done == all.len()).then(|| all.into_iter().collect()))
    }
}
