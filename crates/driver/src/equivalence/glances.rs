//! Comparing two systems by their labels, listing no more of them than it takes.

use itertools::Itertools;
use trust2smv_engine::lts::{self, Relation};
use trust2smv_ir::{Budget, Model, Reduction, ReductionKind};

use super::casts::{Cast, casts};
use super::shrinking::Shrinking;
use super::system::{Listing, System};
use super::unshared::have_same_steps;
use crate::{Error, Options};

/// Each system is first listed only this far, in case a difference lies near the start.
const GLANCES: [usize; 2] = [4000, 100_000];
/// With these, a small system is treated as a large one is.
const EAGER_GLANCES: [usize; 2] = [2, 6];

pub struct Glances<'a> {
    pub systems: [&'a System; 2],
    pub relation: Relation,
    pub options: &'a Options,
    /// For each listing.
    pub share: Budget,
    /// Where there is a choice, the formula has the labels for which this is least.
    pub reluctance: &'a dyn Fn(&str) -> u8,
}

/// The verdict, with the listings that it rests on.
pub struct Seen<'a> {
    pub difference: Option<lts::Difference>,
    pub listings: [Listing<'a>; 2],
    /// Whether each listing has all that its system can do.
    pub are_whole: [bool; 2],
    pub reductions: Vec<Reduction>,
}

impl<'a> Glances<'a> {
    pub fn look(&self) -> Result<Seen<'a>, Error> {
        let [near, far] = if self.options.eager { EAGER_GLANCES } else { GLANCES };
        let mut seen = self.compare(self.list_both(near, None)?)?;
        for extent in [far, usize::MAX] {
            if seen.difference.is_some() || seen.are_whole == [true; 2] {
                break;
            }
            if let Some(models) = seen.models().filter(|_| extent > far && self.options.reduce) {
                if have_same_steps(models) {
                    break;
                }
                if let Some(found) = self.among_a_few(models)? {
                    return Ok(found);
                }
            }
            for side in (0..2).filter(|&side| !seen.are_whole[side]) {
                seen.listings[side] = self.list(side, extent, Some(self.shrinking(None)))?;
            }
            seen = self.compare(seen.listings)?;
        }
        Ok(seen)
    }

    /// A difference that shows while most agents keep still.
    fn among_a_few(&self, models: [&Model; 2]) -> Result<Option<Seen<'a>>, Error> {
        let Some(loaded) = self.systems.iter().filter_map(|system| system.loaded()).collect_array() else {
            return Ok(None);
        };
        for cast in casts(loaded, models) {
            let seen = self.compare(self.list_both(GLANCES[1], Some(self.shrinking(Some(&cast))))?)?;
            if seen.difference.is_some() {
                let text = format!("the difference shows while only {} of the agents act", cast.len());
                let reductions = vec![Reduction::used(ReductionKind::OnTheFly, text)];
                return Ok(Some(Seen { are_whole: [false; 2], reductions, ..seen }));
            }
        }
        Ok(None)
    }

    fn shrinking<'b>(&self, cast: Option<&'b Cast<'b>>) -> Shrinking<'b> {
        Shrinking { relation: self.relation, cast }
    }

    fn list(&self, side: usize, extent: usize, shrinking: Option<Shrinking>) -> Result<Listing<'a>, Error> {
        self.systems[side].list(self.options, &self.share, extent, shrinking)
    }

    fn list_both(&self, extent: usize, shrinking: Option<Shrinking>) -> Result<[Listing<'a>; 2], Error> {
        Ok([self.list(0, extent, shrinking)?, self.list(1, extent, shrinking)?])
    }

    fn compare(&self, listings: [Listing<'a>; 2]) -> Result<Seen<'a>, Error> {
        let systems = listings.each_ref().map(Listing::lts);
        let difference = lts::compare(systems, self.relation, self.reluctance, &self.options.budget)?;
        let reductions =
            listings.iter().flat_map(Listing::reductions).unique_by(|each| &each.text).cloned().collect();
        Ok(Seen { difference, are_whole: systems.map(|lts| !lts.is_partial()), reductions, listings })
    }
}

impl Seen<'_> {
    fn models(&self) -> Option<[&Model; 2]> {
        self.listings.iter().filter_map(Listing::model).collect_array()
    }
}
