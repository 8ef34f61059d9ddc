//! Comparing two protocols as a tester would, who cannot read what it cannot open.

use trust2smv_engine::lts::{self, Lts, Relation, Step, TAU};
use trust2smv_ir::{Answer, Budget, Map, NoAnswer, Observer, OrderedSet, View};

/// What a state or a step of a viewed system takes, with its share of the comparison.
const ITEM_BYTES: u64 = 64;

/// A system together with the memory of a tester.
struct Viewed {
    lts: Lts,
    /// By source, the step of the system behind each step here.
    originals: Map<(u32, Step), Step>,
}

impl Viewed {
    fn new(
        system: &Lts,
        observer: &dyn Observer,
        view: View,
        appearances: &mut OrderedSet<String>,
        budget: &Budget,
    ) -> Answer<Viewed> {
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
        Ok(Viewed { lts: Lts::new(labels, states.len(), 0, steps), originals })
    }

    fn original_run(&self, run: &[Step]) -> Vec<Step> {
        let sources = [0].into_iter().chain(run.iter().map(|step| step.target));
        sources.zip(run).map(|(source, &step)| self.originals[&(source, step)]).collect()
    }

    /// The step of the system that shows `appearance` after `run` and silent steps.
    fn original_action(&self, run: &[Step], appearance: &str) -> Option<Step> {
        let (mut reached, mut next) = (OrderedSet::from_iter([run.last().map_or(0, |step| step.target)]), 0);
        while let Some(&state) = reached.get_index(next) {
            let steps = self.lts.steps(state);
            if let Some(&step) = steps.iter().find(|step| self.lts.labels[step.label as usize] == appearance)
            {
                return Some(self.originals[&(state, step)]);
            }
            reached.extend(steps.iter().filter(|step| step.label == TAU).map(|step| step.target));
            next += 1;
        }
        None
    }
}

/// A difference that a tester can see, in the systems' own steps; `None` if no tester can see one.
pub fn compare(
    systems: [&Lts; 2],
    observers: [&dyn Observer; 2],
    relation: Relation,
    budget: &Budget,
) -> Answer<Option<lts::Difference>> {
    if lts::compare(systems, relation, |_| 0, budget)?.is_none() {
        return Ok(None);
    }
    let compare_in = |view| {
        let mut appearances = Lts::silent_labels();
        let mut viewed =
            |side: usize| Viewed::new(systems[side], observers[side], view, &mut appearances, budget);
        let viewed = [viewed(0)?, viewed(1)?];
        Ok::<_, NoAnswer>(
            lts::compare([&viewed[0].lts, &viewed[1].lts], relation, |_| 0, budget)?
                .map(|found| (found, viewed)),
        )
    };
    if let Some((found, viewed)) = compare_in(View::Coarse)? {
        let action = viewed[found.able].original_action(&found.runs[found.able], &found.action);
        let action = action.ok_or_else(|| {
            NoAnswer::Internal("a difference that a tester sees does not replay".to_owned())
        })?;
        let runs = [0, 1].map(|side| viewed[side].original_run(&found.runs[side]));
        return Ok(Some(lts::Difference {
            runs,
            action: systems[found.able].labels[action.label as usize].clone(),
            formula: None,
            ..found
        }));
    }
    compare_in(View::Fine)?.map_or(Ok(None), |_| {
        Err(NoAnswer::Unsupported(
            "the protocols differ only in messages that a tester can neither open nor rebuild, but that one of its rules \
             looks at, such as keys that it did not know; whether it can tell them apart is not decided".to_owned(),
        ))
    })
}
