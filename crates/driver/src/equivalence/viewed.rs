//! A protocol as a tester sees it.

use trust2smv_engine::lts::{Lts, Step, TAU};
use trust2smv_ir::{Answer, Budget, Map, NoAnswer, Observer, OrderedMap, OrderedSet, View};

/// What a state or a step of a viewed system takes, with its share of the comparison.
const ITEM_BYTES: u64 = 64;

/// A system together with the memory of a tester.
pub struct Viewed<'a> {
    system: &'a Lts,
    pub observer: &'a dyn Observer,
    pub lts: Lts,
    /// By source, the step of the system behind each step here.
    originals: Map<(u32, Step), Step>,
}

impl<'a> Viewed<'a> {
    pub fn new(
        system: &'a Lts,
        observer: &'a dyn Observer,
        view: View,
        appearances: &mut OrderedSet<String>,
        budget: &Budget,
    ) -> Answer<Self> {
        let (mut memories, mut states) =
            (OrderedSet::from_iter([Vec::new()]), OrderedSet::from_iter([(system.initial, 0)]));
        let (mut sights, mut originals, mut next, mut text) = (Map::default(), Map::default(), 0, 0);
        while let Some(&(state, memory)) = states.get_index(next) {
            for &step in system.steps(state) {
                let look = || {
                    let sight = observer.see(&memories[memory], &system.labels[step.label as usize], view)?;
                    text += (sight.appearance.len() + 4 * sight.memory.len()) as u64;
                    Some((
                        appearances.insert_full(sight.appearance).0 as u32,
                        memories.insert_full(sight.memory).0,
                    ))
                };
                let seen = if step.label == TAU {
                    Some((TAU, memory))
                } else {
                    *sights.entry((memory, step.label)).or_insert_with(look)
                };
                let (label, memory) =
                    seen.ok_or_else(|| NoAnswer::Internal("a tester meets an unknown step".to_owned()))?;
                originals.insert(
                    (next as u32, Step { label, target: states.insert_full((step.target, memory)).0 as u32 }),
                    step,
                );
            }
            next += 1;
            budget.check()?;
            if text + ITEM_BYTES * (states.len() + originals.len()) as u64 > budget.memory {
                return Err(budget.out_of_memory("following what a tester remembers"));
            }
        }
        // Only the numbers of the appearances matter, and they are much shorter.
        let labels = Lts::silent_labels()
            .into_iter()
            .chain((1..appearances.len()).map(|label| label.to_string()))
            .collect();
        let steps = originals.keys().map(|&(source, step)| (source as usize, step));
        Ok(Viewed { system, observer, lts: Lts::new(labels, states.len(), 0, steps), originals })
    }

    pub fn original_run(&self, run: &[Step]) -> Vec<Step> {
        let sources = [0].into_iter().chain(run.iter().map(|step| step.target));
        sources.zip(run).map(|(source, &step)| self.originals[&(source, step)]).collect()
    }

    pub fn original_label(&self, source: u32, step: Step) -> &'a str {
        &self.system.labels[self.originals[&(source, step)].label as usize]
    }

    pub fn appearance(&self, step: Step) -> &str {
        &self.lts.labels[step.label as usize]
    }

    /// `run`, followed by silent steps and one that shows `appearance`.
    pub fn continued(&self, run: &[Step], appearance: &str) -> Option<Vec<Step>> {
        // Each state, with the position of the one before it and the step from there.
        let mut reached =
            OrderedMap::from_iter([(run.last().map_or(0, |step| step.target), None::<(usize, Step)>)]);
        let mut next = 0;
        while let Some((&state, &way)) = reached.get_index(next) {
            let steps = self.lts.steps(state);
            if let Some(&last) = steps.iter().find(|&&step| self.appearance(step) == appearance) {
                let backwards: Vec<_> = std::iter::successors(way, |&(before, _)| reached[before]).collect();
                let silent = backwards.into_iter().rev().map(|(_, step)| step);
                return Some(run.iter().copied().chain(silent).chain([last]).collect());
            }
            for &step in steps.iter().filter(|step| step.label == TAU) {
                reached.entry(step.target).or_insert(Some((next, step)));
            }
            next += 1;
        }
        None
    }
}
