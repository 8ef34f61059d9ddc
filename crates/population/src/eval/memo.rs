//! Remembering values until something that they read changes.

use trust2smv_ir::Map;

use super::evaluator::Evaluator;
use super::known::{Key, Known, Memo};
use crate::number::Number;
use crate::program::{Id, Node};
use crate::state::Reads;
use crate::stop::Outcome;
use crate::value::Value;

const BYTES_PER_ENTRY: usize = 160;

type Shelf<T> = fn(&mut Memo) -> &mut Map<Key, Known<T>>;

impl Evaluator<'_> {
    /// For `id` with the values of its slots, but for those `left_out`. `None` if one cannot be a key.
    #[inline]
    pub(super) fn memo_key(&mut self, id: Id, left_out: u64) -> Option<Key> {
        let (mut codes, mut count) = ([0; 3], 0);
        for slot in self.program.facts[id].each_slot().filter(|slot| left_out >> slot & 1 == 0) {
            let code = match *self.slot(slot) {
                Value::Agent(agent) => agent << 2,
                Value::Number(Number::Ratio(whole @ 0..0x3FFF_FFFF, 1)) => (whole as u32) << 2 | 1,
                _ => self.code_of(slot)?,
            };
            let (last, next) = (codes[2], self.memo.pair_codes.len() as u32);
            codes[count.min(2)] =
                if count < 3 { code } else { *self.memo.pair_codes.entry([last, code]).or_insert(next) };
            count += 1;
        }
        Some(Key::new(id, u32::from(self.is_exact()), codes))
    }

    fn code_of(&mut self, slot: usize) -> Option<u32> {
        let (value, next) =
            (Some(self.slot(slot).clone()).filter(Value::is_definite)?, self.memo.codes.len() as u32);
        Some(*self.memo.codes.entry(value).or_insert(next) << 2 | 2)
    }

    /// What `work` gives, with what it read. That counts as read by the caller too.
    #[inline]
    pub fn tracking<T>(&mut self, work: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<Known<T>> {
        let outer = std::mem::take(&mut self.reads);
        let outcome = work(self);
        let reads: Reads = std::mem::replace(&mut self.reads, outer);
        self.reads.merge(&reads);
        outcome.map(|value| Known { value, reads, since: self.state.clock })
    }

    /// From the `shelf` while that is up to date. `bytes` tells the size of a result.
    #[inline]
    pub(super) fn recalled<T: Clone>(
        &mut self,
        (shelf, bytes): (Shelf<T>, fn(&T) -> usize),
        key: Option<Key>,
        work: impl FnOnce(&mut Self, Option<&T>) -> Outcome<T>,
    ) -> Outcome<T> {
        let Some(key) = key else { return work(self, None) };
        let stale = match shelf(&mut self.memo).get(&key) {
            Some(known) if self.state.is_unchanged(&known.reads, known.since) => {
                self.reads.merge(&known.reads);
                return Ok(known.value.clone());
            }
            known => known.map(|known| known.value.clone()),
        };
        let known = self.tracking(|this| work(this, stale.as_ref()))?;
        let value = known.value.clone();
        if shelf(&mut self.memo).insert(key, known).is_none() {
            self.note_growth(BYTES_PER_ENTRY + bytes(&value));
        }
        Ok(value)
    }

    pub(super) fn note_growth(&mut self, bytes: usize) {
        self.memo.bytes += bytes;
        if self.memo.bytes > self.memo_room {
            // Keys that are in use up the stack need their codes.
            let Memo { codes, pair_codes, .. } = std::mem::take(&mut self.memo);
            self.memo = Memo { codes, pair_codes, ..Memo::default() };
        }
    }

    /// For a moment when no expression is being worked out.
    pub fn tidy(&mut self) {
        self.state.shorten_log();
        if (self.memo.codes.len() + self.memo.pair_codes.len()) * BYTES_PER_ENTRY > self.memo_room {
            self.memo = Memo::default();
        }
    }

    pub(super) fn remembered(&mut self, id: Id) -> Outcome<Value> {
        let bytes = |(value, _): &(Value, bool)| match value {
            Value::Crowd(agents) => 4 * agents.len(),
            Value::Set(members) => 48 * members.all.len(),
            _ => 0,
        };
        let key = self.memo_key(id, 0);
        let work = |this: &mut Self, stale: Option<&(Value, bool)>| {
            if let (Some((_, true)), Some(key), &Node::Aggregate(aggregate)) =
                (stale, key, &this.program.nodes[id])
                && let Some(value) = this.tallied(aggregate, key)?
            {
                return Ok((value, true));
            }
            let before = this.work;
            this.eval(id).map(|value| (value, this.work - before > 8 * this.program.few as u64))
        };
        self.recalled((|memo| &mut memo.values, bytes), key, work).map(|(value, _)| value)
    }
}
