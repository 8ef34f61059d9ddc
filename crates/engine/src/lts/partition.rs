//! A partition of states into blocks, in which a split costs only as much as the states that were marked.

use std::ops::Range;

/// A stretch of [`Partition::members`], whose marked states come last.
#[derive(Clone, Copy)]
struct Block {
    start: u32,
    first_marked: u32,
    end: u32,
}

pub struct Partition {
    pub block_of: Vec<u32>,
    members: Vec<u32>,
    positions: Vec<u32>,
    blocks: Vec<Block>,
    /// The blocks that have a marked state.
    pub pending: std::collections::VecDeque<u32>,
    starts: Vec<u32>,
}

impl Partition {
    /// One block, with every state marked.
    pub fn new(states: usize) -> Partition {
        let all: Vec<u32> = (0..states as u32).collect();
        Partition {
            block_of: vec![0; states],
            members: all.clone(),
            positions: all,
            blocks: vec![Block { start: 0, first_marked: 0, end: states as u32 }],
            pending: [0].into(),
            starts: Vec::new(),
        }
    }

    pub fn count(&self) -> usize {
        self.blocks.len()
    }

    #[inline]
    pub fn block(&self, state: u32) -> u32 {
        self.block_of[state as usize]
    }

    pub fn members(&self, block: u32) -> &[u32] {
        let block = self.blocks[block as usize];
        &self.members[block.start as usize..block.end as usize]
    }

    pub fn marked(&self, block: u32) -> &[u32] {
        let block = self.blocks[block as usize];
        &self.members[block.first_marked as usize..block.end as usize]
    }

    /// Whether the mark is new. A block of one state cannot split, and gets none.
    #[inline]
    pub fn mark(&mut self, state: u32) -> bool {
        let (number, position) = (self.block(state), self.positions[state as usize]);
        let block = &mut self.blocks[number as usize];
        if position >= block.first_marked || block.end - block.start == 1 {
            return false;
        }
        if block.first_marked == block.end {
            self.pending.push_back(number);
        }
        block.first_marked -= 1;
        let other = self.members[block.first_marked as usize];
        self.members.swap(position as usize, block.first_marked as usize);
        self.positions.swap(state as usize, other as usize);
        true
    }

    /// Splits `block` by the key of each of its `marked` states. Keys lie below `keys`, and the states without a
    /// mark have the key 0. The largest part keeps the number, so a state moves only `log n` times.
    /// Returns the new blocks.
    pub fn split(&mut self, block: u32, marked: &[u32], keys: usize, key: impl Fn(u32) -> u32) -> Range<u32> {
        let Block { start, first_marked, .. } = self.blocks[block as usize];
        let ends = &mut self.starts;
        ends.clear();
        ends.resize(keys + 1, 0);
        marked.iter().for_each(|&state| ends[key(state) as usize + 1] += 1);
        ends[0] = first_marked;
        (1..=keys).for_each(|key| ends[key] += ends[key - 1]);
        for &state in marked {
            let position = &mut ends[key(state) as usize];
            (self.members[*position as usize], self.positions[state as usize]) = (state, *position);
            *position += 1;
        }
        let part = |key: usize| Block {
            start: if key == 0 { start } else { ends[key - 1] },
            first_marked: ends[key],
            end: ends[key],
        };
        let largest = (0..keys).max_by_key(|&key| part(key).end - part(key).start).unwrap_or(0);
        let first = self.blocks.len() as u32;
        self.blocks[block as usize] = part(largest);
        for new in (0..keys).filter(|&key| key != largest).map(part).filter(|new| new.start < new.end) {
            let members = &self.members[new.start as usize..new.end as usize];
            members.iter().for_each(|&state| self.block_of[state as usize] = self.blocks.len() as u32);
            self.blocks.push(new);
        }
        first..self.blocks.len() as u32
    }
}
