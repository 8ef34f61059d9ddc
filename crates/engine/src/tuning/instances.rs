//! Sites with their atoms put in, and how each can come out in a box.

use std::ops::Range;

use trust2smv_ir::platform::checkpoint_now_and_then;
use trust2smv_ir::{Answer, Exprs, Map, NoAnswer, Num, OrderedSet};

use super::algebra::{Algebra, Literal, Signs};
use super::decision::Decision;
use super::forest::{Computation, Forest, Path};
use super::probe::Site;
use super::view::View;
use crate::stretch::Stretch;

/// An instance with more ways through its tests makes a box too wide to be worth listing.
const MAX_WAYS: usize = 64;
/// What a key takes besides its numbers.
const KEY_BYTES: usize = 64;

#[derive(Default)]
pub struct Instances {
    /// A site, followed by the values of its atoms.
    keys: OrderedSet<Box<[i64]>>,
    key_bytes: usize,
    /// A tree of tests for each instance.
    trees: Forest,
    /// `None` is a number that moves with the parameters.
    pub outcomes: OrderedSet<Option<Num>>,
}

/// The instances as they are in one box.
pub struct Within<'a> {
    pub instances: &'a mut Instances,
    pub sites: &'a [Site],
    exprs: &'a Exprs,
    algebra: &'a mut Algebra,
    view: View<'a>,
    /// For each instance, its place in `possible`; empty until it is asked about.
    places: Vec<Range<u32>>,
    possible: Vec<u32>,
    /// The signs under which the tests that the box settles come out as they did.
    relied_on: Map<usize, Signs>,
    /// Whether an instance had an outcome that moves with the parameters.
    pub has_moving: bool,
}

struct Testing<'a, 'b> {
    within: &'b mut Within<'a>,
    instance: usize,
}

pub fn too_wide() -> NoAnswer {
    NoAnswer::Limit("the box holds too many different systems".to_owned())
}

impl Instances {
    pub fn intern(&mut self, key: &[i64]) -> u32 {
        self.keys.get_index_of(key).unwrap_or_else(|| {
            self.key_bytes += KEY_BYTES + size_of_val(key);
            self.keys.insert_full(key.into()).0
        }) as u32
    }

    pub fn bytes(&self) -> usize {
        self.key_bytes + self.trees.bytes()
    }

    pub fn within<'a>(
        &'a mut self,
        (exprs, sites): (&'a Exprs, &'a [Site]),
        algebra: &'a mut Algebra,
        stretches: &'a [Stretch],
    ) -> Within<'a> {
        let (view, (places, possible, relied_on, has_moving)) = (View::new(stretches), Default::default());
        Within { instances: self, sites, exprs, algebra, view, places, possible, relied_on, has_moving }
    }
}

impl Within<'_> {
    /// The numbers of the outcomes that an instance may have.
    pub fn outcomes(&mut self, instance: u32) -> Answer<&[u32]> {
        let instance = instance as usize;
        self.places.resize(self.places.len().max(instance + 1), 0..0);
        if self.places[instance].is_empty() {
            checkpoint_now_and_then()?;
            let (mut trees, mut found) = (std::mem::take(&mut self.instances.trees), Vec::new());
            let walked =
                trees.results(instance, &mut Testing { within: self, instance }, MAX_WAYS, &mut found);
            self.instances.trees = trees;
            if !walked? {
                return Err(too_wide());
            }
            found.sort_unstable();
            found.dedup();
            self.has_moving |=
                found.iter().any(|&outcome| self.instances.outcomes[outcome as usize].is_none());
            let start = self.possible.len() as u32;
            self.possible.append(&mut found);
            self.places[instance] = start..self.possible.len() as u32;
        }
        let Range { start, end } = self.places[instance];
        Ok(&self.possible[start as usize..end as usize])
    }

    /// Asks about every instance of a site, whether or not a reachable state has it.
    pub fn try_all(&mut self, site: usize) -> Answer<()> {
        let ends = |&atom| self.exprs.interval(atom).ends().unwrap_or_default();
        let ends: Vec<(i64, i64)> = self.sites[site].atoms.iter().map(ends).collect();
        let mut key: Vec<i64> = [site as i64].into_iter().chain(ends.iter().map(|ends| ends.0)).collect();
        loop {
            let instance = self.instances.intern(&key);
            self.outcomes(instance)?;
            let Some(rising) = (0..ends.len()).find(|&atom| key[atom + 1] < ends[atom].1) else {
                return Ok(());
            };
            key[rising + 1] += 1;
            (0..rising).for_each(|atom| key[atom + 1] = ends[atom].0);
        }
    }

    /// Starts afresh on what is relied on.
    pub fn forget(&mut self) {
        (self.places, self.possible, self.relied_on, self.has_moving) = Default::default();
    }

    /// At a point: wherever these hold, each instance that was asked about comes out as it did.
    pub fn literals(&self) -> Vec<Literal> {
        self.relied_on.iter().map(|(&condition, &signs)| Literal { condition, signs }).collect()
    }
}

impl Computation for Testing<'_, '_> {
    fn answers(&mut self, question: u32, into: &mut Vec<u32>) -> Answer<()> {
        let (Within { algebra, view, relied_on, .. }, literal) =
            (&mut *self.within, Literal::unpacked(question));
        let Some(truth) = view.truth(algebra, literal) else {
            into.extend([0, 1]);
            return Ok(());
        };
        let signs = relied_on.entry(literal.condition).or_insert(!Signs::NONE);
        *signs = *signs & literal.with_truth(truth).signs;
        into.push(truth.into());
        Ok(())
    }

    fn run(&mut self, path: &mut Path) -> Answer<u32> {
        let Within { instances, sites, exprs, algebra, view, .. } = &mut *self.within;
        let (key, mut asked) = (&instances.keys[self.instance], 0);
        let mut ask = |algebra: &Algebra, literal: Literal| {
            if asked == path.len() {
                path.push((literal.packed(), view.truth(algebra, literal).unwrap_or(false).into()));
            }
            asked += 1;
            path[asked - 1].1 == 1
        };
        let site = &sites[key[0] as usize];
        let atoms = site.atoms.iter().copied().zip(key[1..].iter().copied());
        let outcome = Decision::outcome((exprs, site.id), atoms, algebra, &mut ask);
        Ok(instances.outcomes.insert_full(outcome).0 as u32)
    }
}
