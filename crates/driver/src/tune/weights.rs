//! Cells in which the steps are fixed, and a weight, a reward or a number in the question still moves.

use std::sync::Arc;

use trust2smv_engine::Stretch;
use trust2smv_ir::{Model, Num};

use super::results::RegionAnswer;
use super::subject::Subject;
use crate::{Error, ErrorKind, Options};

/// Bounds the answer over the boxes of one cell.
pub enum Bounder {}

/// A box within such a cell.
#[derive(Clone)]
pub struct Inside {
    bounder: Arc<Bounder>,
    /// The parameter to cut, and where.
    pub advice: Option<(usize, Num)>,
}

impl Bounder {
    pub fn new(_: &Model, _: &[Num], _: &Options) -> Result<Bounder, Error> {
        let reason =
            "a varied parameter moves a weight or a number smoothly, and this version cannot bound that";
        Err(Error::new(ErrorKind::Limit, reason))
    }
}

impl From<Arc<Bounder>> for Inside {
    fn from(bounder: Arc<Bounder>) -> Inside {
        Inside { bounder, advice: None }
    }
}

impl Inside {
    /// The answer for a box, and what its parts start from if a cut could tell more.
    pub fn bound(
        &self,
        _: &[Stretch],
        _: &RegionAnswer,
        _: &Subject,
        _: &Options,
    ) -> Result<(RegionAnswer, Option<Inside>), Error> {
        match *self.bounder {}
    }
}
