//! Looking for a difference near the start of two systems that are only partly listed.
//! A move counts only if every reply to it is known.

use trust2smv_ir::Map;
use trust2smv_ir::platform::checkpoint_now_and_then;

use super::game::{Challenge, Strategy};
use super::system::{Lts, TAU};

const MAX_DEPTH: u32 = 24;

pub struct Probe<'a> {
    lts: &'a Lts,
    is_strong: bool,
    won: Map<[u32; 2], (u32, Challenge)>,
    /// The depth to which a pair was searched in vain.
    failed: Map<[u32; 2], u32>,
    replies: Map<(u32, u32), Option<Vec<u32>>>,
    work_left: usize,
}

impl<'a> Probe<'a> {
    /// `None` if about so much `work` shows no difference, or if the current call must stop.
    pub fn new(lts: &'a Lts, is_strong: bool, pair: [u32; 2], work: usize) -> Option<Self> {
        let (won, failed, replies) = Default::default();
        let mut probe = Probe { lts, is_strong, won, failed, replies, work_left: work };
        (1..=MAX_DEPTH).any(|depth| probe.wins(pair, depth)).then_some(probe)
    }

    fn replies(&mut self, state: u32, label: u32) -> Option<Vec<u32>> {
        let lts = self.lts;
        let find = || {
            let before = lts.closure([state], |_| !self.is_strong);
            let stays = label == TAU && !self.is_strong;
            let after = if stays {
                before.clone()
            } else {
                lts.closure(before.iter().flat_map(|&state| lts.targets(state, label)), |_| !self.is_strong)
            };
            self.work_left = self.work_left.saturating_sub(before.len() + after.len());
            let mut passed = before.iter().chain(after.iter().filter(|_| !self.is_strong));
            passed.all(|&state| lts.is_explored(state)).then(|| after.iter().copied().collect())
        };
        let replies = self.replies.entry((state, label)).or_insert_with(find).clone();
        self.work_left = self.work_left.saturating_sub(1 + replies.as_ref().map_or(0, Vec::len) / 8);
        replies
    }

    fn wins(&mut self, pair: [u32; 2], depth: u32) -> bool {
        if let Some((rank, _)) = self.won.get(&pair) {
            return *rank <= depth;
        }
        if checkpoint_now_and_then().is_err() {
            self.work_left = 0;
        }
        if self.work_left == 0 || depth <= self.failed.get(&pair).copied().unwrap_or(0) {
            return false;
        }
        for (side, &step) in
            (0..2).flat_map(|side| self.lts.steps(pair[side]).iter().map(move |step| (side, step)))
        {
            let Some(replies) = self.replies(pair[1 - side], step.label) else { continue };
            if replies.iter().all(|&reply| self.wins(sorted([step.target, reply]), depth - 1)) {
                let rank =
                    1 + replies.iter().map(|&reply| self.rank([step.target, reply])).max().unwrap_or(0);
                // A search further down may have come back to this pair, and found a quicker win.
                self.won
                    .entry(pair)
                    .or_insert((rank, Challenge { side, step, replies, way: Vec::new(), exits: Vec::new() }));
                return true;
            }
        }
        self.failed.insert(pair, depth);
        false
    }
}

/// The states of the first system have the lower numbers.
fn sorted([a, b]: [u32; 2]) -> [u32; 2] {
    [a.min(b), a.max(b)]
}

impl Strategy for Probe<'_> {
    fn rank(&self, pair: [u32; 2]) -> u32 {
        self.won.get(&sorted(pair)).map_or(u32::MAX, |won| won.0)
    }

    fn challenge(&self, pair: [u32; 2]) -> Option<Challenge> {
        let challenge = self.won.get(&sorted(pair))?.1.clone();
        Some(Challenge { side: challenge.side ^ usize::from(pair != sorted(pair)), ..challenge })
    }
}
