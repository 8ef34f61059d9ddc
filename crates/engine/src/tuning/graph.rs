//! The states that have been met for any values of the parameters, each with its variants: the ways in which it
//! behaves. A variant is worked out once, and serves every box in which it is possible.

use trust2smv_ir::platform::checkpoint_now_and_then;
use trust2smv_ir::{Answer, Exprs, Num};

use super::forest::{Computation, Forest, Path};
use super::instances::{Within, too_wide};
use super::probe::Outcomes;
use super::steps::Steps;
use crate::compiled::{Frame, STAYS, Scratch};
use crate::explicit::Store;
use crate::groups::Groups;

/// A state with more variants makes a box too wide to be worth listing.
const MAX_VARIANTS: usize = 64;
/// What it costs to work a variant out, where meeting a known one costs 1.
const WORK_OF_NEW: usize = 8;
const NOT_MET: u32 = u32::MAX;

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Step {
    pub target: u32,
    /// A bit for each test of the formula.
    pub passed: u32,
}

/// The initial state comes first.
pub struct Graph {
    /// For each state, a tree that asks how instances come out, and ends in a variant.
    trees: Forest,
    pub variants: Variants,
    /// For each state, its position in the listing that is under way.
    positions: Vec<u32>,
    /// The listing so far, and in all.
    pub work: usize,
}

pub struct Variants {
    store: Store,
    pub steps: Groups<Step>,
    /// The values of [`Steps::in_states`].
    pub readings: Groups<u32>,
    /// The position of the model error, for a variant that has one. It then has no steps and no readings.
    faults: Vec<Option<u32>>,
    scratch: Scratch,
    choices: Vec<u32>,
    levels: Vec<u64>,
    key: Vec<i64>,
}

/// The states that may be reachable in one box, nearest first.
#[derive(Default)]
pub struct Listing {
    states: Vec<u32>,
    parents: Vec<u32>,
    /// Of each state.
    pub variants: Groups<u32>,
    /// The listing ends with the first state that may have a model error.
    pub fault: Option<usize>,
    /// Whether it ended for want of room.
    pub is_cut_short: bool,
}

/// Where a listing is cut short.
#[derive(Clone, Copy)]
pub struct Room {
    pub states: usize,
    pub bytes: usize,
    /// Counts only once a state has had several variants.
    pub work: usize,
}

struct Expansion<'a, 'b> {
    system: (&'b Exprs, &'b Steps),
    variants: &'b mut Variants,
    within: &'b mut Within<'a>,
    state: usize,
}

/// Keeps to a path, and extends it.
struct Following<'a, 'b> {
    within: &'b mut Within<'a>,
    path: &'b mut Path,
    key: &'b mut Vec<i64>,
    end: Answer<()>,
}

impl Graph {
    pub fn new(steps: &Steps, start: &[i32]) -> Graph {
        let mut store = Store::new(steps.layout.width);
        store.insert(&steps.layout.pack(start));
        let variants = Variants {
            store,
            steps: Groups::default(),
            readings: Groups::default(),
            faults: Vec::new(),
            scratch: Scratch::default(),
            choices: vec![STAYS; steps.blocks()],
            levels: vec![0; (steps.blocks() + 1) * steps.layout.width],
            key: Vec::new(),
        };
        Graph { trees: Forest::default(), variants, positions: Vec::new(), work: 0 }
    }

    pub fn bytes(&self) -> usize {
        let Variants { store, steps, readings, faults, .. } = &self.variants;
        let of_variants =
            size_of_val(&steps.items[..]) + size_of_val(&readings.items[..]) + 16 * faults.len();
        store.bytes() as usize + self.trees.bytes() + 4 * self.positions.len() + of_variants
    }

    /// Where a state is in the last listing.
    pub fn position(&self, state: u32) -> usize {
        self.positions[state as usize] as usize
    }

    pub fn list(&mut self, system: (&Exprs, &Steps), within: &mut Within, room: Room) -> Answer<Listing> {
        let mut listing = Listing { states: vec![0], parents: vec![0], ..Listing::default() };
        self.positions.fill(NOT_MET);
        self.positions.resize(self.variants.store.count(), NOT_MET);
        (self.positions[0], self.work) = (0, 0);
        while let Some(&state) = listing.states.get(listing.variants.count()) {
            checkpoint_now_and_then()?;
            let (position, known) = (listing.variants.count(), self.variants.faults.len());
            self.variants_of(state, system, within, &mut listing.variants.items)?;
            listing.variants.close();
            self.work +=
                listing.variants[position].len() + WORK_OF_NEW * (self.variants.faults.len() - known);
            self.positions.resize(self.variants.store.count(), NOT_MET);
            for &variant in &listing.variants[position] {
                if let Some(fault) = self.variants.faults[variant as usize] {
                    return Ok(Listing { fault: Some(fault as usize), ..listing });
                }
                for &Step { target, .. } in &self.variants.steps[variant as usize] {
                    if self.positions[target as usize] == NOT_MET {
                        self.positions[target as usize] = listing.states.len() as u32;
                        listing.states.push(target);
                        listing.parents.push(position as u32);
                    }
                }
            }
            if listing.states.len() > room.states
                || (self.work > room.work && !listing.is_exact())
                || (position.is_multiple_of(256) && self.bytes() + within.instances.bytes() > room.bytes)
            {
                return Ok(Listing { is_cut_short: true, ..listing });
            }
        }
        Ok(listing)
    }

    /// Asks again about the states on the way to the last that was expanded.
    pub fn retrace(
        &mut self,
        listing: &Listing,
        system: (&Exprs, &Steps),
        within: &mut Within,
    ) -> Answer<()> {
        let last = listing.variants.count().checked_sub(1);
        let mut way = std::iter::successors(last, |&at| (at > 0).then(|| listing.parents[at] as usize));
        way.try_for_each(|at| self.variants_of(listing.states[at], system, within, &mut Vec::new()))
    }

    fn variants_of(
        &mut self,
        state: u32,
        system: (&Exprs, &Steps),
        within: &mut Within,
        into: &mut Vec<u32>,
    ) -> Answer<()> {
        let mut expansion = Expansion { system, variants: &mut self.variants, within, state: state as usize };
        let are_all = self.trees.results(state as usize, &mut expansion, MAX_VARIANTS, into)?;
        if are_all { Ok(()) } else { Err(too_wide()) }
    }
}

impl Listing {
    /// Whether each state has just one variant.
    pub fn is_exact(&self) -> bool {
        self.variants.items.len() == self.variants.count()
    }
}

impl Computation for Expansion<'_, '_> {
    fn answers(&mut self, instance: u32, into: &mut Vec<u32>) -> Answer<()> {
        self.within.outcomes(instance).map(|outcomes| into.extend_from_slice(outcomes))
    }

    fn run(&mut self, path: &mut Path) -> Answer<u32> {
        let Variants { store, steps, readings, faults, scratch, choices, levels, key } = &mut *self.variants;
        let ((exprs, system), words) = (self.system, store.get(self.state).to_vec());
        choices.fill(STAYS);
        let frame = &mut Frame::new(exprs, &words, 0, choices, scratch);
        let mut following = Following { within: self.within, path, key, end: Ok(()) };
        let fault = system.faults.iter().position(|fault| fault.holds(frame, &mut following));
        let (mut read, mut found) = (Vec::new(), Vec::new());
        if fault.is_none() {
            read.extend(system.in_states.iter().map(|probe| probe.value(frame, &mut following) as u32));
            levels[..words.len()].copy_from_slice(&words);
            system.each(0, (frame, levels), &mut following, &mut |next, passed| {
                let target = store.find(next).unwrap_or_else(|| {
                    store.insert(next);
                    store.count() as u32 - 1
                });
                found.push(Step { target, passed });
                checkpoint_now_and_then()
            })?;
        }
        following.end?;
        steps.push_set(found);
        readings.items.append(&mut read);
        readings.close();
        faults.push(fault.map(|fault| fault as u32));
        Ok(faults.len() as u32 - 1)
    }
}

impl Outcomes for Following<'_, '_> {
    fn of(&mut self, site: usize, frame: &mut Frame) -> (u32, i64) {
        self.key.clear();
        self.key.push(site as i64);
        self.key.extend(self.within.sites[site].codes.iter().map(|code| code.value(frame)));
        let instance = self.within.instances.intern(self.key);
        let outcome = match self.path.iter().find(|known| known.0 == instance) {
            Some(&(_, outcome)) => outcome,
            None => match self.within.outcomes(instance) {
                Ok(outcomes) => {
                    self.path.push((instance, outcomes[0]));
                    outcomes[0]
                }
                Err(reason) => {
                    self.end = Err(reason);
                    return (0, 0);
                }
            },
        };
        let value = self.within.instances.outcomes[outcome as usize].as_ref();
        (outcome, value.and_then(Num::to_i64).unwrap_or(0))
    }
}
