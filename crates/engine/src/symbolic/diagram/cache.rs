//! The latest results of operations. A new one takes the place of any with the same hash.

use fixedbitset::FixedBitSet;

use super::meter::Meter;
use super::nodes::{Edge, hash};

const FIRST_ENTRIES: usize = 1 << 9;

/// The bit of each operand that is part of the operation's number.
const SPARE: u32 = 1 << 31;

/// Three bits of the number go into the operands' spare bits. The fourth is the third operand, where there is none.
#[derive(Clone, Copy)]
pub enum Operation {
    And = 0,
    Meets = 1,
    Lower = 2,
    Ite = 3,
    AndExists = 4,
    After = 5,
    Before = 6,
    Xor = 8,
    Constrain = 9,
    Raise = 10,
}

/// An operation with its operands.
#[derive(Clone, Copy)]
pub struct Key(u32, u32, u32);

impl Key {
    #[inline(always)]
    pub fn new(operation: Operation, a: Edge, b: Edge, c: Edge) -> Key {
        let number = operation as u32;
        Key(a | (number << 31), b | (number << 30 & SPARE), c | (number << 29 & SPARE) | (number >> 3))
    }
}

/// All zero says that true and true is true, so that is what an empty entry holds.
type Entry = [u32; 4];

pub struct Cache {
    entries: Vec<Entry>,
    /// The results that it takes before it should grow.
    pub patience: isize,
}

impl Cache {
    pub fn new() -> Cache {
        Cache { entries: vec![[0; 4]; FIRST_ENTRIES], patience: FIRST_ENTRIES as isize }
    }

    #[inline(always)]
    fn place(&self, key: Key) -> usize {
        (hash(key.0, key.1, key.2) >> 32) as usize & (self.entries.len() - 1)
    }

    #[inline(always)]
    pub fn get(&self, key: Key) -> Option<Edge> {
        let entry = &self.entries[self.place(key)];
        if entry[0] == key.0 && entry[1] == key.1 && entry[2] == key.2 { Some(entry[3]) } else { None }
    }

    #[inline(always)]
    pub fn put(&mut self, key: Key, result: Edge) {
        let place = self.place(key);
        self.entries[place] = [key.0, key.1, key.2, result];
        self.patience -= 1;
    }

    /// Doubles, unless that gives more than `most` entries.
    #[cold]
    pub fn grow(&mut self, most: usize, meter: &mut Meter) -> Option<()> {
        let size = 2 * self.entries.len();
        if size <= most {
            for [a, b, c, result] in std::mem::replace(&mut self.entries, vec![[0; 4]; size]) {
                meter.chore()?;
                self.put(Key(a, b, c), result);
            }
        }
        self.patience = self.entries.len() as isize;
        Some(())
    }

    /// Forgets the results that mention any but these nodes.
    pub fn keep(&mut self, nodes: &FixedBitSet, meter: &mut Meter) -> Option<()> {
        let stays = |edge: u32| nodes.contains(((edge & !SPARE) >> 1) as usize);
        for entry in &mut self.entries {
            meter.chore()?;
            if !(stays(entry[0]) & stays(entry[1]) & stays(entry[2]) & stays(entry[3])) {
                *entry = [0; 4];
            }
        }
        Some(())
    }
}
