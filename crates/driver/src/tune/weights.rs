//! Cells in which the steps are fixed, and a weight, a reward or a number in the question still moves.

use std::sync::Arc;

use trust2smv_engine::{Finding, Judged, Lead, Lifted, Stretch};
use trust2smv_ir::{Model, Num};

use super::results::RegionAnswer;
use crate::{Error, ErrorKind, Options};

/// Bounds the answer over the boxes of one cell.
pub struct Bounder(Lifted);

/// A box within such a cell.
#[derive(Clone)]
pub struct Inside {
    bounder: Arc<Bounder>,
    lead: Lead,
    /// The parameter to cut, and where.
    pub advice: Option<(usize, Num)>,
}

impl Bounder {
    pub fn new(model: &Model, point: &[Num], options: &Options) -> Result<Bounder, Error> {
        Ok(Bounder(Lifted::new(model.clone(), &model.properties[0], point, &options.budget)?))
    }
}

impl From<Arc<Bounder>> for Inside {
    fn from(bounder: Arc<Bounder>) -> Inside {
        Inside { bounder, lead: Lead::default(), advice: None }
    }
}

impl Inside {
    /// The answer for a box, and what its parts start from if a cut could tell more. `enclosing` is the answer
    /// for a box that holds it.
    pub fn bound(
        &self,
        stretches: &[Stretch],
        enclosing: &RegionAnswer,
    ) -> Result<(RegionAnswer, Option<Inside>), Error> {
        let Judged { finding, lead, split, .. } = self.bounder.0.judge(stretches, &self.lead)?;
        let answer = match finding {
            Finding::Verdict(verdict) => RegionAnswer::Verdict(verdict),
            Finding::Exactly(value) => RegionAnswer::Value(Some(value)),
            Finding::Nothing => RegionAnswer::Value(None),
            Finding::Between(low, high) => {
                let [least, greatest] = enclosing.ends().unwrap_or([low, high]);
                RegionAnswer::Interval(low.max(least), high.min(greatest))
            }
            Finding::Open(reason) if split.is_none() => return Err(Error::new(ErrorKind::Limit, reason)),
            Finding::Open(_) => enclosing.clone(),
        };
        Ok((answer, split.is_some().then(|| Inside { bounder: self.bounder.clone(), lead, advice: split })))
    }
}
