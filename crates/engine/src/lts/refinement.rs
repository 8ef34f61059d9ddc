//! Strong and branching bisimilarity, by signature refinement. Only the states that lead into the smaller
//! parts of a split are looked at again, so strong bisimilarity takes about `m log n` steps. Signatures are
//! inductive (Blom and van de Pol 2009), and so never larger than a state's own steps.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use trust2smv_ir::platform::checkpoint_now_and_then;
use trust2smv_ir::{Answer, Budget, Map};

use super::partition::Partition;
use super::system::{Lts, Step, TAU};
use crate::groups::Groups;

/// In a signature, the label of a silent step within the block. Its target is the key of the state there.
const INERT: u32 = u32::MAX;
/// What a step and a state take here, in the copies and tables together.
const BYTES: (u64, u64) = (32, 48);
const STATES_PER_CHECK: usize = 1 << 16;

/// The quotient, and the class of each state. If `branching`, silent steps lead downwards in it.
pub fn reduce(lts: &Lts, branching: bool, budget: &Budget) -> Answer<(Lts, Vec<u32>)> {
    if BYTES.0 * lts.size() as u64 + BYTES.1 * lts.states() as u64 > budget.memory {
        return Err(budget.out_of_memory("reducing the system"));
    }
    let contracted = branching.then(|| lts.without_silent_cycles()).transpose()?;
    let acyclic = contracted.as_ref().map_or(lts, |(acyclic, _)| acyclic);
    let partition = Refinement::new(acyclic, branching)?.run(budget)?;
    // The first state of a class has no silent step within it, and so has all the steps of the class.
    let (mut numbers, mut firsts) = (vec![u32::MAX; partition.count()], Groups::default());
    for (&block, state) in partition.block_of.iter().zip(0..) {
        if numbers[block as usize] == u32::MAX {
            numbers[block as usize] = firsts.count() as u32;
            firsts.push_set([state]);
        }
    }
    let class_of: Vec<u32> = partition.block_of.iter().map(|&block| numbers[block as usize]).collect();
    let quotient = acyclic.quotient(&class_of, &firsts, !branching)?;
    let through = |(_, contracted): (Lts, Vec<u32>)| {
        contracted.into_iter().map(|state| class_of[state as usize]).collect()
    };
    Ok((quotient, contracted.map_or_else(|| class_of.clone(), through)))
}

struct Refinement<'a> {
    lts: &'a Lts,
    branching: bool,
    backwards: Groups<Step>,
    partition: Partition,
    /// For each marked state of the block in hand, the position of its signature. Otherwise 0.
    keys: Vec<u32>,
    signatures: Groups<Step>,
    table: HashTable<(u64, u32)>,
    signature: Vec<Step>,
}

impl<'a> Refinement<'a> {
    fn new(lts: &'a Lts, branching: bool) -> Answer<Self> {
        let (signatures, table, signature) = Default::default();
        let (partition, keys) = (Partition::new(lts.states()), vec![0; lts.states()]);
        Ok(Refinement {
            lts,
            branching,
            backwards: lts.backwards()?,
            partition,
            keys,
            signatures,
            table,
            signature,
        })
    }

    fn run(mut self, budget: &Budget) -> Answer<Partition> {
        let (mut marked, mut work) = (Vec::new(), 0);
        while let Some(block) = self.partition.pending.pop_front() {
            self.collect_marked(block, &mut marked)?;
            // A marked state has a step that no other in its block has, so none shares the key 0 with those.
            self.signatures.clear();
            self.signatures.close();
            if self.table.capacity() > 4 * marked.len() + 64 {
                self.table = HashTable::new()
            } else {
                self.table.clear()
            }
            for &state in &marked {
                checkpoint_now_and_then()?;
                self.keys[state as usize] = self.key(state, block);
            }
            let new = self
                .partition
                .split(block, &marked, self.signatures.count(), |state| self.keys[state as usize]);
            marked.iter().for_each(|&state| self.keys[state as usize] = 0);
            work += marked.len();
            marked.clear();
            new.clone().for_each(|new| marked.extend(self.partition.members(new)));
            for step in marked.iter().flat_map(|&moved| &self.backwards[moved as usize]) {
                checkpoint_now_and_then()?;
                // The signatures have already told the silent steps between the parts apart.
                let is_settled = |source| source == block || new.contains(&source);
                if !(self.branching && step.label == TAU && is_settled(self.partition.block(step.target))) {
                    self.partition.mark(step.target);
                }
            }
            if work > STATES_PER_CHECK {
                work = 0;
                budget.check()?;
                budget.report(|| format!("reducing: {} classes", self.partition.count()));
            }
        }
        Ok(self.partition)
    }

    /// The marked states and those that reach one silently within the block, each after its successors.
    fn collect_marked(&mut self, block: u32, marked: &mut Vec<u32>) -> Answer<()> {
        marked.clear();
        marked.extend(self.partition.marked(block));
        let mut next =
            if self.branching && marked.len() < self.partition.members(block).len() { 0 } else { usize::MAX };
        while let Some(&state) = marked.get(next) {
            checkpoint_now_and_then()?;
            for step in self.backwards[state as usize].iter().take_while(|step| step.label == TAU) {
                if self.partition.block(step.target) == block && self.partition.mark(step.target) {
                    marked.push(step.target);
                }
            }
            next += 1;
        }
        marked.sort_unstable();
        Ok(())
    }

    fn key(&mut self, state: u32, block: u32) -> u32 {
        self.signature.clear();
        self.signature.extend(self.lts.steps(state).iter().map(
            |step| match self.partition.block(step.target) {
                target if self.branching && step.label == TAU && target == block => {
                    Step { label: INERT, target: self.keys[step.target as usize] }
                }
                target => Step { target, ..*step },
            },
        ));
        self.signature.sort_unstable();
        self.signature.dedup();
        // A state that adds nothing to a silent successor is like it. Only the latest can have all the others.
        if let Some((&Step { label: INERT, target: key @ 1.. }, rest)) = self.signature.split_last() {
            let mut known = self.signatures[key as usize].iter();
            if rest.iter().all(|step| known.any(|other| other == step)) {
                return key;
            }
        }
        let hash = Map::<(), ()>::default().hasher().hash_one(&self.signature);
        let is_same =
            |&(other, key): &(u64, u32)| other == hash && self.signatures[key as usize] == self.signature;
        let entry = self.table.entry(hash, is_same, |entry| entry.0).or_insert_with(|| {
            self.signatures.items.extend(&self.signature);
            self.signatures.close();
            (hash, self.signatures.count() as u32 - 1)
        });
        entry.get().1
    }
}
