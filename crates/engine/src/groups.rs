//! Lists of items, one for each number, in one allocation.

use std::convert::Infallible;
use std::ops::{Index, Range};

use trust2smv_ir::Answer;
use trust2smv_ir::platform::checkpoint_now_and_then;

#[derive(Clone, Debug)]
pub struct Groups<T> {
    starts: Vec<u32>,
    pub items: Vec<T>,
}

impl<T> Default for Groups<T> {
    fn default() -> Self {
        Groups { starts: vec![0], items: Vec::new() }
    }
}

impl<T: Copy + Default> Groups<T> {
    /// Sorts items by their number, keeping their order within each. Linear.
    pub fn new(count: usize, numbered: impl Iterator<Item = (usize, T)> + Clone) -> Groups<T> {
        let Ok(groups) = Groups::sorted(count, numbered, || Ok::<_, Infallible>(()));
        groups
    }

    /// The same, unless the current call must stop.
    pub fn in_time(count: usize, numbered: impl Iterator<Item = (usize, T)> + Clone) -> Answer<Groups<T>> {
        Groups::sorted(count, numbered, checkpoint_now_and_then)
    }

    fn sorted<E>(
        count: usize,
        mut numbered: impl Iterator<Item = (usize, T)> + Clone,
        check: impl Fn() -> Result<(), E>,
    ) -> Result<Groups<T>, E> {
        let mut starts = vec![0u32; count + 2];
        numbered.clone().try_for_each(|(number, _)| {
            starts[number + 2] += 1;
            check()
        })?;
        (2..count + 2).for_each(|number| starts[number] += starts[number - 1]);
        let mut items = vec![T::default(); starts[count + 1] as usize];
        numbered.try_for_each(|(number, item)| {
            items[starts[number + 1] as usize] = item;
            starts[number + 1] += 1;
            check()
        })?;
        starts.pop();
        Ok(Groups { starts, items })
    }
}

impl<T: Copy + Ord> Groups<T> {
    /// Adds a group of `items`, sorted and each once.
    pub fn push_set(&mut self, items: impl IntoIterator<Item = T>) {
        let start = self.items.len();
        self.items.extend(items);
        let end = self.gather(start..self.items.len(), start);
        self.items.truncate(end);
        self.close();
    }

    /// Sorts each group, and keeps each of its items once.
    pub fn make_sets(&mut self) {
        let mut start = 0;
        for group in 0..self.count() {
            let end = self.starts[group + 1] as usize;
            self.starts[group + 1] = self.gather(start..end, self.starts[group] as usize) as u32;
            start = end;
        }
        self.items.truncate(self.starts[self.count()] as usize);
    }

    /// Moves the distinct items of `from` down to `start`, in order, and returns where they end.
    fn gather(&mut self, from: Range<usize>, start: usize) -> usize {
        self.items[from.clone()].sort_unstable();
        let mut end = start;
        for position in from {
            if end == start || self.items[end - 1] != self.items[position] {
                self.items[end] = self.items[position];
                end += 1;
            }
        }
        end
    }
}

impl<T> Groups<T> {
    /// Makes the items that were pushed since the last call a group.
    pub fn close(&mut self) {
        self.starts.push(self.items.len() as u32);
    }

    pub fn append(&mut self, mut other: Groups<T>) {
        let offset = self.items.len() as u32;
        self.starts.extend(other.starts[1..].iter().map(|start| start + offset));
        self.items.append(&mut other.items);
    }

    pub fn clear(&mut self) {
        self.starts.truncate(1);
        self.items.clear();
    }

    /// The positions of the items of several groups.
    pub fn span(&self, groups: Range<usize>) -> Range<usize> {
        self.starts[groups.start] as usize..self.starts[groups.end] as usize
    }

    pub fn count(&self) -> usize {
        self.starts.len() - 1
    }

    /// The positions of a group's items.
    #[inline]
    pub fn range(&self, group: usize) -> Range<usize> {
        self.starts[group] as usize..self.starts[group + 1] as usize
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &[T]> + ExactSizeIterator + Clone {
        (0..self.count()).map(|group| &self[group])
    }

    /// Each item with the number of its group.
    pub fn numbered(&self) -> impl Iterator<Item = (usize, &T)> + Clone {
        self.iter().enumerate().flat_map(|(group, items)| items.iter().map(move |item| (group, item)))
    }
}

impl<T> Index<usize> for Groups<T> {
    type Output = [T];

    #[inline]
    fn index(&self, group: usize) -> &[T] {
        &self.items[self.range(group)]
    }
}
