//! Each relation against its definition and against `merc_reduction`, on seeded random systems.

use std::collections::BTreeSet;

use fastrand::Rng;
use merc_lts::LTS;
use merc_reduction::Equivalence;

use trust2smv_ir::Budget;

use super::*;

const RELATIONS: [Relation; 4] = [Relation::Strong, Relation::Branching, Relation::Weak, Relation::Trace];

fn system(states: usize, steps: &[(usize, Step)]) -> Lts {
    Lts::new(["tau", "a", "b"].map(String::from).into_iter().collect(), states, 0, steps.iter().copied())
        .reachable()
        .expect("nothing limits it")
}

/// The second is the first with one step more, which often changes little.
fn pair(seed: u64, max_states: usize) -> [Lts; 2] {
    let random = &mut Rng::with_seed(seed);
    let (states, reach, back) = (random.usize(2..max_states), random.usize(2..6), random.usize(..3));
    let mut steps = Vec::new();
    for source in (0..states).flat_map(|state| [state; 2]) {
        let target = (source + random.usize(..=reach + back)).saturating_sub(back).min(states - 1) as u32;
        steps.extend(
            (random.u8(..6) > 0)
                .then_some((source, Step { label: [TAU, TAU, 1, 1, 2][random.usize(..5)], target })),
        );
    }
    let first = system(states, &steps);
    if let Some(&(source, step)) = random.choice(&steps) {
        let onward = steps
            .iter()
            .filter(|other| other.0 == step.target as usize && other.1.label.min(step.label) == TAU);
        let shortcut = random
            .choice(onward.collect::<Vec<_>>())
            .map(|(_, next)| Step { label: next.label.max(step.label), ..*next });
        steps.push((
            source,
            shortcut.filter(|_| random.bool()).unwrap_or(Step { label: random.u32(..3), ..step }),
        ));
    }
    [first, system(states, &steps)]
}

fn after(lts: &Lts, states: &BTreeSet<u32>, label: u32) -> BTreeSet<u32> {
    states
        .iter()
        .flat_map(|&state| lts.steps(state))
        .filter(|step| step.label == label)
        .map(|step| step.target)
        .collect()
}

fn silently(lts: &Lts, states: BTreeSet<u32>) -> BTreeSet<u32> {
    let more = &states | &after(lts, &states, TAU);
    if more == states { states } else { silently(lts, more) }
}

fn weakly(lts: &Lts, states: BTreeSet<u32>, label: u32) -> BTreeSet<u32> {
    let before = silently(lts, states);
    if label == TAU { before } else { silently(lts, after(lts, &before, label)) }
}

fn by_definition([first, second]: [&Lts; 2], relation: Relation) -> bool {
    let (lts, start) = (
        &first.join(second).expect("nothing limits it"),
        (first.initial, first.states() as u32 + second.initial),
    );
    if relation == Relation::Trace {
        let (mut pending, mut seen) =
            (vec![[start.0, start.1].map(|state| BTreeSet::from([state]))], BTreeSet::new());
        while let Some(sets) = pending.pop() {
            if seen.insert(sets.clone()) {
                pending.extend([1, 2].map(|label| sets.clone().map(|set| weakly(lts, set, label))));
            }
        }
        return seen.iter().all(|[a, b]| a.is_empty() == b.is_empty());
    }
    let all = 0..lts.states() as u32;
    let mut related: BTreeSet<(u32, u32)> = itertools::iproduct!(all.clone(), all).collect();
    loop {
        let matches = |s: u32, t: u32| {
            lts.steps(s).iter().all(|&Step { label, target }| {
                let some =
                    |replies: BTreeSet<u32>| replies.iter().any(|&reply| related.contains(&(target, reply)));
                match relation {
                    Relation::Strong => some(after(lts, &[t].into(), label)),
                    Relation::Weak => some(weakly(lts, [t].into(), label)),
                    _ => {
                        let ready =
                            silently(lts, [t].into()).into_iter().filter(|&u| related.contains(&(s, u)));
                        (label == TAU && some([t].into())) || some(after(lts, &ready.collect(), label))
                    }
                }
            })
        };
        let kept: BTreeSet<_> =
            related.iter().copied().filter(|&(s, t)| matches(s, t) && matches(t, s)).collect();
        if kept == related {
            return related.contains(&start);
        }
        related = kept;
    }
}

fn satisfying(lts: &Lts, formula: &Formula) -> BTreeSet<u32> {
    let all = || 0..lts.states() as u32;
    let before = |label, goal: &BTreeSet<u32>| {
        all().filter(|&state| !after(lts, &[state].into(), label).is_disjoint(goal)).collect::<BTreeSet<_>>()
    };
    match formula {
        Formula::Not(inner) => &all().collect::<BTreeSet<_>>() - &satisfying(lts, inner),
        Formula::And(parts) => {
            parts.iter().fold(all().collect(), |states, part| &states & &satisfying(lts, part))
        }
        Formula::Step(label, then) => before(*label, &satisfying(lts, then)),
        Formula::Until(hold, label, goal) => {
            let (hold, goal) = (satisfying(lts, hold), satisfying(lts, goal));
            let last = label.map_or(goal.clone(), |label| &hold & &before(label, &goal));
            all().fold(last, |states, _| &states | &(&hold & &before(TAU, &states)))
        }
    }
}

/// The formula tells the systems apart, the runs are theirs and look alike, and only one can go on as said.
fn confirm(systems: [&Lts; 2], relation: Relation, difference: &Difference, context: &str) {
    let formula = difference.formula.as_ref().expect("a small system has a small formula");
    assert_eq!(
        systems.map(|lts| satisfying(lts, formula).contains(&lts.initial)),
        [true, false],
        "{context}: {formula:?}"
    );
    let shown =
        |run: &[Step]| run.iter().map(|step| step.label).filter(|&label| label != TAU).collect::<Vec<_>>();
    assert_eq!(shown(&difference.runs[0]), shown(&difference.runs[1]), "{context}");
    let action = difference.labels.get_index_of(&difference.action).expect("a label") as u32;
    for (side, (lts, run)) in systems.into_iter().zip(&difference.runs).enumerate() {
        let end = run
            .iter()
            .try_fold(lts.initial, |state, step| lts.steps(state).contains(step).then_some(step.target))
            .expect("a run");
        let onward = if relation == Relation::Strong {
            after(lts, &[end].into(), action)
        } else {
            weakly(lts, [end].into(), action)
        };
        assert!(onward.is_empty() != (side == difference.able), "{context}");
    }
}

#[test]
fn relations_follow_their_definitions() {
    let (budget, mut finest) = (Budget::default(), [0; 5]);
    for seed in 0..2500 {
        let systems = pair(seed, 9);
        let holds = RELATIONS.map(|relation| {
            let context = format!("seed {seed}, {relation:?}");
            let difference = compare(systems.each_ref(), relation, |_| 0, &budget).unwrap();
            assert_eq!(difference.is_none(), by_definition(systems.each_ref(), relation), "{context}");
            difference
                .iter()
                .for_each(|difference| confirm(systems.each_ref(), relation, difference, &context));
            assert!(
                by_definition([&systems[0], &systems[0].minimise(relation, &budget).unwrap()], relation),
                "{context}"
            );
            difference.is_none()
        });
        finest[holds.iter().position(|&holds| holds).unwrap_or(4)] += 1;
    }
    assert!(finest.iter().all(|&count| count > 40), "{finest:?}");
}

#[test]
fn a_difference_in_a_part_is_one_in_the_whole() {
    let mut found = 0;
    for (seed, relation) in itertools::iproduct!(0..1500, RELATIONS) {
        let systems = pair(seed, 14);
        let parts = systems.each_ref().map(|lts| {
            let explored = lts.states() * 3 / 4;
            let steps = lts
                .steps
                .numbered()
                .filter(|(state, _)| *state < explored)
                .map(|(state, &step)| (state, step));
            Lts {
                unexplored: std::iter::once(explored as u32..lts.states() as u32).collect(),
                ..Lts::new(lts.labels.clone(), lts.states(), 0, steps)
            }
        });
        if let Some(difference) = compare(parts.each_ref(), relation, |_| 0, &Budget::default()).unwrap() {
            assert!(!by_definition(systems.each_ref(), relation), "seed {seed}, {relation:?}");
            confirm(systems.each_ref(), relation, &difference, &format!("seed {seed}, {relation:?}"));
            found += 1;
        }
    }
    assert!(found > 300, "{found}");
}

#[test]
fn merc_agrees() {
    let relations = [Equivalence::StrongBisim, Equivalence::BranchingBisim, Equivalence::WeakBisim];
    let (budget, timing) = (Budget::default(), &mut merc_utilities::Timing::new());
    for (seed, (relation, theirs)) in itertools::iproduct!(0..400, RELATIONS.into_iter().zip(relations)) {
        let systems = pair(seed, 150);
        let read = |side: usize| merc_lts::read_mcrl2_aut(systems[side].to_aut("tau").as_bytes()).unwrap();
        let is_related = compare(systems.each_ref(), relation, |_| 0, &budget).unwrap().is_none();
        assert_eq!(
            is_related,
            merc_reduction::compare_lts(theirs, read(0), read(1), false, timing),
            "seed {seed}, {relation:?}"
        );
        let minimal =
            Lts::from_aut(&systems[0].to_aut("i"), true).unwrap().0.minimise(relation, &budget).unwrap();
        assert_eq!(
            minimal.states(),
            merc_reduction::reduce_lts(read(0), theirs, false, timing).num_of_states(),
            "seed {seed}, {relation:?}"
        );
    }
}
