//! A breadth-first search that goes only as far as it is asked to.

use trust2smv_ir::Answer;

use super::diagram::{Bdd, Level, Manager};

#[derive(Clone)]
pub struct Front {
    /// Each holds the states at one distance, and perhaps nearer ones. There is at least one.
    pub rings: Vec<Bdd>,
    /// The states of all rings.
    pub seen: Bdd,
}

impl Front {
    pub fn new(start: Bdd) -> Front {
        Front { rings: vec![start.clone()], seen: start }
    }

    pub fn last(&self) -> &Bdd {
        &self.rings[self.rings.len() - 1]
    }

    /// Adds what is one step from the last ring, and says whether any of that was new.
    pub fn advance(&mut self, manager: &Manager, image: &Bdd) -> Answer<bool> {
        let mut seen = self.seen.clone();
        let ring = seen.absorb(image);
        manager.sound()?;
        self.seen = seen;
        Ok(ring.map(|ring| self.rings.push(ring)).is_some())
    }

    pub fn moved(&self, levels: &[Level]) -> Front {
        Front {
            rings: self.rings.iter().map(|ring| ring.moved(levels)).collect(),
            seen: self.seen.moved(levels),
        }
    }
}
