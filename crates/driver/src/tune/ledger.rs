//! The boxes that are done with.

use trust2smv_engine::Stretch;
use trust2smv_ir::platform;

use super::boxes;
use super::piece::Piece;
use super::results::{Region, RegionAnswer};
use crate::{Error, ErrorKind};

pub struct Ledger<'a> {
    range: &'a [Stretch],
    pub regions: Vec<Region>,
    /// The shares of the volume that are done: with an answer, and without.
    pub decided: f64,
    pub lost: f64,
    /// The first reason to leave a box undecided.
    pub obstacle: Option<String>,
}

impl<'a> Ledger<'a> {
    pub fn new(range: &'a [Stretch]) -> Ledger<'a> {
        Ledger { range, regions: Vec::new(), decided: 0.0, lost: 0.0, obstacle: None }
    }

    pub fn finish(&mut self, Piece { stretches, answer, .. }: Piece) {
        let total = if answer == RegionAnswer::Undecided { &mut self.lost } else { &mut self.decided };
        *total += boxes::share(&stretches, self.range);
        self.regions.push(Region { stretches, answer });
    }

    /// A limit that only one box or cell ran into is noted, and the search goes on.
    pub fn tolerate(&mut self, error: Error) -> Result<(), Error> {
        platform::checkpoint()?;
        if error.kind != ErrorKind::Limit {
            return Err(error);
        }
        self.obstacle.get_or_insert(error.message);
        Ok(())
    }
}
