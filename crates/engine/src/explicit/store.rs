//! A set of packed states, numbered in the order of insertion.

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;

/// The position of a state in a [`Store`].
pub type StateId = u32;

/// The table holds a key beside each id, so that a lookup seldom has to fetch the state itself. Lookups
/// wait on memory, and most of a search is lookups.
pub struct Store {
    width: usize,
    words: Vec<u64>,
    table: HashTable<Slot>,
}

#[derive(Clone, Copy)]
#[repr(Rust, packed(4))]
struct Slot {
    key: u64,
    id: StateId,
}

#[inline]
fn mix(word: u64) -> u64 {
    let product = u128::from(word ^ 0x243F_6A88_85A3_08D3) * 0x9E37_79B9_7F4A_7C15;
    product as u64 ^ (product >> 64) as u64
}

/// A state of one word is its own key.
#[inline]
fn key(words: &[u64]) -> u64 {
    words[1..].iter().fold(words[0], |key, &word| mix(key) ^ word)
}

impl Slot {
    #[inline]
    fn holds(self, key: u64, words: &[u64], all: &[u64]) -> bool {
        self.key == key
            && (words.len() == 1 || all[self.id as usize * words.len()..][..words.len()] == *words)
    }
}

impl Store {
    pub fn new(width: usize) -> Store {
        Store { width, words: Vec::new(), table: HashTable::new() }
    }

    pub fn count(&self) -> usize {
        self.table.len()
    }

    pub fn bytes(&self) -> u64 {
        (self.words.len() * 8 + self.table.allocation_size()) as u64
    }

    /// What adding so many states would take besides: a larger table, while the old one still exists.
    pub fn bytes_to_grow(&self, states: usize) -> u64 {
        if self.count() + states > self.table.capacity() {
            2 * self.table.allocation_size() as u64
        } else {
            0
        }
    }

    #[inline]
    pub fn get(&self, id: usize) -> &[u64] {
        &self.words[id * self.width..][..self.width]
    }

    #[inline]
    pub fn find(&self, words: &[u64]) -> Option<StateId> {
        let key = key(words);
        self.table.find(mix(key), |slot| slot.holds(key, words, &self.words)).map(|slot| slot.id)
    }

    /// Whether the state is new.
    #[inline]
    pub fn insert(&mut self, words: &[u64]) -> bool {
        let (key, id) = (key(words), self.count() as StateId);
        let entry =
            self.table.entry(mix(key), |slot| slot.holds(key, words, &self.words), |slot| mix(slot.key));
        let Entry::Vacant(entry) = entry else { return false };
        entry.insert(Slot { key, id });
        self.words.extend_from_slice(words);
        true
    }
}
