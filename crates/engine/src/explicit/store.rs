//! A set of packed states, numbered in the order of insertion.

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;

/// The position of a state in a [`Store`].
pub type StateId = u32;

/// Costs the words of each state, and 5 to 10 bytes of table.
pub struct Store {
    width: usize,
    words: Vec<u64>,
    table: HashTable<StateId>,
}

#[inline]
fn hash(words: &[u64]) -> u64 {
    words.iter().fold(0x243F_6A88_85A3_08D3, |hash: u64, &word| {
        let product = u128::from(hash ^ word) * 0x9E37_79B9_7F4A_7C15;
        product as u64 ^ (product >> 64) as u64
    })
}

/// Faster than `==` on slices of a word or two, which calls `memcmp`.
#[inline]
fn same(all: &[u64], id: StateId, words: &[u64]) -> bool {
    all[id as usize * words.len()..].iter().zip(words).all(|(a, b)| a == b)
}

impl Store {
    pub fn new(width: usize) -> Store {
        Store { width, words: Vec::new(), table: HashTable::new() }
    }

    pub fn count(&self) -> usize {
        self.table.len()
    }

    /// What it may come to hold at its next growth, when the old and the new table exist together.
    pub fn bytes(&self) -> u64 {
        (self.words.len() * 8 + self.table.allocation_size() * 3) as u64
    }

    #[inline]
    pub fn get(&self, id: usize) -> &[u64] {
        &self.words[id * self.width..][..self.width]
    }

    #[inline]
    pub fn find(&self, words: &[u64]) -> Option<StateId> {
        self.table.find(hash(words), |&id| same(&self.words, id, words)).copied()
    }

    /// Whether the state is new.
    #[inline]
    pub fn insert(&mut self, words: &[u64]) -> bool {
        let (next, all, width) = (self.count() as StateId, &self.words, self.width);
        let rehash = |&id: &StateId| hash(&all[id as usize * width..][..width]);
        let Entry::Vacant(entry) = self.table.entry(hash(words), |&id| same(all, id, words), rehash) else {
            return false;
        };
        entry.insert(next);
        self.words.extend_from_slice(words);
        true
    }
}
