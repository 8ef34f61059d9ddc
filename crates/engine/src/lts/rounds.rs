//! Refinement in rounds, on a system that is already reduced. After `k` rounds two states share a block if
//! `k` moves cannot tell them apart, so the history of the blocks explains every difference.
//!
//! This is also how weak bisimilarity is decided. Its signatures hold blocks and not states, so no system is
//! ever saturated.

use std::rc::Rc;

use fixedbitset::FixedBitSet;
use trust2smv_ir::platform::checkpoint_now_and_then;
use trust2smv_ir::{Answer, Budget, Map, OrderedSet, Set};

use super::game::{Challenge, Strategy};
use super::partition::Partition;
use super::system::{Lts, Relation, Step, TAU};
use crate::groups::Groups;

type Signature = Rc<[Step]>;

pub struct Rounds<'a> {
    lts: &'a Lts,
    relation: Relation,
    pub partition: Partition,
    /// For each block, the round that made it and the block that it left.
    births: Vec<(u32, u32)>,
    /// How much a challenge should avoid each label.
    pub reluctance: Vec<u8>,
}

/// What each state can do, in terms of the blocks.
struct Signatures<'a> {
    lts: &'a Lts,
    relation: Relation,
    backwards: Groups<Step>,
    /// For weak bisimilarity, the blocks that silent steps reach.
    silent: Vec<Signature>,
    all: Vec<Signature>,
    known: Set<Signature>,
    bytes: u64,
    seen: FixedBitSet,
}

impl Signatures<'_> {
    /// `states` and their sources by any step, or else by any number of silent ones. In rising order.
    fn before(&mut self, mut states: Vec<u32>, silently: bool) -> Answer<Vec<u32>> {
        self.seen.extend(states.iter().map(|&state| state as usize));
        let (mut next, given) = (0, states.len());
        while next < if silently { states.len() } else { given } {
            checkpoint_now_and_then()?;
            let steps = self.backwards[states[next] as usize]
                .iter()
                .take_while(|step| !silently || step.label == TAU);
            states.extend(steps.map(|step| step.target).filter(|&source| !self.seen.put(source as usize)));
            next += 1;
        }
        states.iter().for_each(|&state| self.seen.remove(state as usize));
        states.sort_unstable();
        Ok(states)
    }

    fn intern(&mut self, mut steps: Vec<Step>, budget: &Budget) -> Answer<Signature> {
        checkpoint_now_and_then()?;
        steps.sort();
        steps.dedup();
        if let Some(known) = self.known.get(&steps[..]) {
            return Ok(known.clone());
        }
        let size = |steps: &[Step]| 64 + 8 * steps.len() as u64;
        self.bytes += size(&steps);
        if self.bytes > budget.memory / 2 {
            self.known.retain(|signature| Rc::strong_count(signature) > 1);
            self.bytes = self.known.iter().map(|signature| size(signature)).sum();
            if self.bytes > budget.memory / 3 {
                return Err(budget.out_of_memory("following the silent steps of the reduced system"));
            }
        }
        budget.check()?;
        let signature: Signature = steps.into();
        self.known.insert(signature.clone());
        Ok(signature)
    }

    /// Works out again the signatures that `moved` states bear on, and returns whose those are.
    fn update(&mut self, mut moved: Vec<u32>, partition: &Partition, budget: &Budget) -> Answer<Vec<u32>> {
        if self.relation == Relation::Weak {
            moved = self.before(moved, true)?;
            for &state in &moved {
                let onward = self
                    .lts
                    .targets(state, TAU)
                    .flat_map(|target| self.silent[target as usize].iter().copied());
                let steps = onward.chain([Step { label: TAU, target: partition.block(state) }]).collect();
                self.silent[state as usize] = self.intern(steps, budget)?;
            }
        }
        let sources = self.before(moved, false)?;
        let stale = if self.relation == Relation::Strong { sources } else { self.before(sources, true)? };
        for &state in &stale {
            let mut steps = self.silent[state as usize].to_vec();
            for &Step { label, target } in self.lts.steps(state) {
                let block = partition.block(target);
                match self.relation {
                    Relation::Weak if label != TAU => {
                        steps.extend(self.silent[target as usize].iter().map(|step| Step { label, ..*step }))
                    }
                    Relation::Weak => steps.extend(self.all[target as usize].iter()),
                    Relation::Branching if label == TAU && block == partition.block(state) => {
                        steps.extend(self.all[target as usize].iter())
                    }
                    _ => steps.push(Step { label, target: block }),
                }
            }
            self.all[state as usize] = self.intern(steps, budget)?;
        }
        Ok(stale)
    }
}

impl<'a> Rounds<'a> {
    /// Stops early once the `watched` states are apart. Unless `relation` is strong, silent steps must lead
    /// downwards.
    pub fn new(lts: &'a Lts, relation: Relation, watched: Option<[u32; 2]>, budget: &Budget) -> Answer<Self> {
        let (mut partition, mut births) = (Partition::new(lts.states()), vec![(0, 0)]);
        let empty = vec![Signature::default(); lts.states()];
        let (backwards, seen) = (lts.backwards()?, FixedBitSet::with_capacity(lts.states()));
        let mut signatures = Signatures {
            lts,
            relation,
            backwards,
            silent: empty.clone(),
            all: empty,
            known: Set::default(),
            bytes: 0,
            seen,
        };
        let (mut moved, mut round) = (partition.members(0).to_vec(), 0);
        while !moved.is_empty() && watched.is_none_or(|[a, b]| partition.block(a) == partition.block(b)) {
            round += 1;
            signatures
                .update(std::mem::take(&mut moved), &partition, budget)?
                .into_iter()
                .for_each(|state| _ = partition.mark(state));
            while let Some(block) = partition.pending.pop_front() {
                checkpoint_now_and_then()?;
                let (marked, first) = (partition.marked(block).to_vec(), partition.members(block)[0]);
                let identity = |state: u32| signatures.all[state as usize].as_ptr();
                let keys: OrderedSet<_> =
                    [first].iter().chain(&marked).map(|&state| identity(state)).collect();
                for new in partition.split(block, &marked, keys.len(), |state| {
                    keys.get_index_of(&identity(state)).unwrap_or(0) as u32
                }) {
                    births.push((round, block));
                    moved.extend(partition.members(new));
                }
            }
            budget.report(|| {
                format!("{} bisimilarity: round {round}, {} classes", relation.name(), partition.count())
            });
        }
        Ok(Rounds { lts, relation, partition, births, reluctance: vec![0; lts.labels.len()] })
    }

    /// The blocks that `state` has been in, the latest first.
    fn history(&self, state: u32) -> impl Iterator<Item = u32> {
        std::iter::successors(Some(self.partition.block(state)), |&block| {
            (block > 0).then(|| self.births[block as usize].1)
        })
    }

    fn block_after(&self, state: u32, rounds: u32) -> u32 {
        self.history(state).find(|&block| self.births[block as usize].0 <= rounds).unwrap_or(0)
    }

    /// The moves of `state`, nearest first, given the blocks after
    /// so many `rounds`.
    fn moves(&self, state: u32, rounds: u32) -> Vec<Step> {
        let stays = |other| {
            self.relation == Relation::Weak
                || self.block_after(other, rounds) == self.block_after(state, rounds)
        };
        if self.relation == Relation::Strong {
            return self.lts.steps(state).to_vec();
        }
        let before = self.lts.closure([state], stays);
        let mut moves: OrderedSet<Step> = before.iter().map(|&target| Step { label: TAU, target }).collect();
        moves.extend(before.iter().flat_map(|&state| self.lts.steps(state)));
        let mut next = if self.relation == Relation::Weak { before.len() } else { usize::MAX };
        while let Some(&Step { label, target }) = moves.get_index(next) {
            moves.extend(self.lts.targets(target, TAU).map(|target| Step { label, target }));
            next += 1;
        }
        moves.into_iter().collect()
    }

    /// The states of a silent path within a block from `from` to one that has `step`.
    fn way_to(&self, from: u32, step: Step, rounds: u32) -> Vec<u32> {
        let inside = self
            .lts
            .closure([from], |other| self.block_after(other, rounds) == self.block_after(from, rounds));
        let mut came_from = Map::default();
        for &state in &inside {
            self.lts.targets(state, TAU).for_each(|target| _ = came_from.entry(target).or_insert(state));
        }
        let last = inside.iter().copied().find(|&state| self.lts.steps(state).contains(&step));
        std::iter::successors(last, |target| came_from.get(target).copied().filter(|_| *target != from))
            .collect()
    }
}

impl Strategy for Rounds<'_> {
    fn rank(&self, [a, b]: [u32; 2]) -> u32 {
        let rounds = self.history(a).chain(self.history(b)).map(|block| self.births[block as usize].0);
        rounds
            .filter(|&round| self.block_after(a, round) != self.block_after(b, round))
            .min()
            .unwrap_or(u32::MAX)
    }

    fn challenge(&self, pair: [u32; 2]) -> Option<Challenge> {
        let rounds = self.rank(pair) - 1;
        let moves = pair.map(|state| self.moves(state, rounds));
        let effect = |step: &Step| (step.label, self.block_after(step.target, rounds));
        let effects = moves.each_ref().map(|moves| moves.iter().map(effect).collect::<Set<_>>());
        let mut replies = [Map::<u32, usize>::default(), Map::default()];
        (0..2).for_each(|side| {
            effects[side].iter().for_each(|effect| *replies[side].entry(effect.0).or_default() += 1)
        });
        let unmatched = (0..2).flat_map(|side| {
            moves[side].iter().enumerate().map(move |(distance, step)| (side, distance, *step))
        });
        let (side, _, step) = unmatched
            .filter(|(side, _, step)| !effects[1 - side].contains(&effect(step)))
            .min_by_key(|&(side, distance, step)| {
                (self.reluctance[step.label as usize], replies[1 - side].get(&step.label), distance)
            })?;
        let mut challenge = Challenge { side, step, replies: Vec::new(), way: Vec::new(), exits: Vec::new() };
        // A formula with an until can differ within a block, so it needs every reply.
        let mut blocks = Set::default();
        let replies = moves[1 - side].iter().filter(|reply| reply.label == step.label);
        challenge.replies = replies
            .filter(|reply| blocks.insert(effect(reply)) || self.relation == Relation::Branching)
            .map(|reply| reply.target)
            .collect();
        if self.relation == Relation::Branching {
            let exits = moves[1 - side]
                .iter()
                .filter(|exit| exit.label == TAU && effect(exit).1 != self.block_after(pair[side], rounds));
            challenge.exits = exits.map(|exit| exit.target).collect();
            challenge.way = self.way_to(pair[side], step, rounds);
        }
        Some(challenge)
    }
}
