//! Seeded random diagrams, against truth tables.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use trust2smv_ir::{Budget, NoAnswer};

use super::bdd::Bdd;
use super::leaves::End;
use super::manager::Manager;
use super::nodes::Level;
use super::ranks::Ranks;
use super::saturation::{Event, Firing};

const LEVELS: Level = 7;
const POINTS: usize = 1 << LEVELS;

/// A bit for each point, which has a bit for each level.
type Table = u128;

fn table(holds: impl Fn(usize) -> bool) -> Table {
    (0..POINTS).map(|point| Table::from(holds(point)) << point).sum()
}

fn has(table: Table, point: usize) -> bool {
    table >> point & 1 == 1
}

fn values(point: usize) -> Vec<bool> {
    (0..LEVELS).map(|level| point >> level & 1 == 1).collect()
}

/// One random operation on `pool`, done both ways.
fn combined(manager: &Manager, pool: &[(Bdd, Table)], random: &mut fastrand::Rng) -> (Bdd, Table) {
    let [(a, x), (b, y), (c, z)] = [(); 3].map(|()| pool[random.usize(..pool.len())].clone());
    let mask = random.usize(..POINTS / 2) & random.usize(..);
    let levels = (0..LEVELS).filter(|level| mask >> level & 1 == 1);
    match random.u8(..10) {
        0 => (&a & &b, x & y),
        1 => (&a | &!&b, x | !y),
        2 | 3 => (&a ^ &b, x ^ y),
        4 => (a.ite(&b, &c), x & y | !x & z),
        5 => {
            let exists = |point| (0..=mask).any(|other| has(x & y, point & !mask | other & mask));
            (a.and_exists(&b, &manager.set(levels)), table(exists))
        }
        6 if y != 0 => {
            let nearest = |point: usize| {
                (0..POINTS)
                    .map(|far| point ^ far.reverse_bits() >> (usize::BITS - LEVELS))
                    .find(|&near| has(y, near))
            };
            (a.constrain(&b), table(|point| nearest(point).is_some_and(|near| has(x, near))))
        }
        7 => {
            let (written, forwards) = (mask & 0b010101, random.bool());
            let levels = || levels.clone().filter(|level| written >> level & 1 == 1);
            let states = a.constrain(&manager.cube(levels().map(|level| (level + 1, false))));
            let holds = |point: usize| {
                (0..=written).map(|other| point & !written | other & written).any(|other| {
                    let (from, to) = if forwards { (other, point) } else { (point, other) };
                    has(x, other & !(written << 1)) && has(y, from & !(written << 1) | (to & written) << 1)
                })
            };
            (states.image(&b, &manager.set(levels()), forwards), table(holds))
        }
        8 => (a.rename(&manager.to_next(levels)), table(|point| has(x, point & !mask | point >> 1 & mask))),
        _ => {
            let raised = table(|point| has(x, point & !(mask << 1) | (point & mask) << 1));
            (a.rename(&manager.to_current(levels)), raised)
        }
    }
}

#[test]
fn operations_agree_with_truth_tables_while_nodes_are_collected() {
    for seed in 0..8u64 {
        let mut random = fastrand::Rng::with_seed(seed);
        // Every other manager is so small that it fills again and again.
        let budget = Budget::default().with_memory(if seed.is_multiple_of(2) { 30_000 } else { 1 << 30 });
        let manager = Manager::new(LEVELS, &budget);
        let variable = |level| (manager.variable(level), table(|point| point >> level & 1 == 1));
        let mut pool: Vec<_> = (0..3 * LEVELS).map(|level| variable(level % LEVELS)).collect();
        for _ in 0..600 {
            let (diagram, expected) = combined(&manager, &pool, &mut random);
            let points = || (0..POINTS).filter(|&point| has(expected, point)).map(values);
            assert_eq!(table(|point| diagram.contains(&values(point))), expected, "seed {seed}");
            assert_eq!(diagram.count(LEVELS as usize), expected.count_ones().into(), "seed {seed}");
            for (other, table) in &pool {
                assert_eq!(
                    (diagram == *other, diagram.meets(other)),
                    (expected == *table, expected & table != 0)
                );
            }
            let mut precedence: Vec<Level> = (0..LEVELS).collect();
            random.shuffle(&mut precedence);
            let key = |values: &Vec<bool>| {
                precedence.iter().map(|&level| values[level as usize]).collect::<Vec<_>>()
            };
            assert_eq!(manager.least(&diagram, precedence.clone()), points().min_by_key(key), "seed {seed}");
            let place = random.usize(LEVELS as usize..pool.len());
            pool[place] = (diagram, expected);
        }
        assert_eq!(manager.sound(), Ok(()), "seed {seed}");
    }
}

/// A union of `cubes` random conjunctions, each of about `width` of the `levels`.
fn scattered(
    manager: &Manager,
    levels: &[Level],
    cubes: usize,
    width: usize,
    random: &mut fastrand::Rng,
) -> Bdd {
    let mut cube = || {
        let literal = |&level: &Level| (random.usize(..levels.len()) < width).then(|| (level, random.bool()));
        manager.cube(levels.iter().filter_map(literal))
    };
    manager.any((0..cubes).map(|_| cube()))
}

#[test]
fn saturation_finds_what_stepping_does() {
    let (current, mut turns, mut grown): (Vec<Level>, _, _) = ((0..8).map(|bit| 2 * bit).collect(), 0, 0);
    for seed in 0..1500 {
        let (random, manager) = (&mut fastrand::Rng::with_seed(seed), Manager::new(16, &Budget::default()));
        let count = [1, 1, 3, 8][random.usize(..4)];
        let mut event = || {
            let written: Vec<Level> =
                current.iter().copied().filter(|_| random.usize(..count + 2) < 2).collect();
            let mut step = || {
                let (kept, set): (Vec<_>, Vec<_>) = written.iter().partition(|_| random.bool());
                let effect = &manager.unchanged(kept)
                    & &manager.cube(set.iter().map(|level| (level + 1, random.bool())));
                &effect & &scattered(&manager, &current, 2, 2, random)
            };
            Event { steps: manager.any((0..8 / count + 1).map(|_| step())), written: manager.set(written) }
        };
        let events: Vec<Event> = (0..count).map(|_| event()).collect();
        let (start, forwards) = (scattered(&manager, &current, 2, 7, random), random.bool());
        let region =
            if random.bool() { manager.yes.clone() } else { scattered(&manager, &current, 6, 2, random) };
        let step = |states: &Bdd| {
            manager.any(events.iter().map(|event| states.image(&event.steps, &event.written, forwards)))
        };
        assert!(start.image_of_any(&events, forwards) == step(&start), "seed {seed}");
        let mut expected = start.clone();
        while expected.absorb(&(&step(&expected) & &region)).is_some() {}
        grown += usize::from(expected != &start | &(&step(&start) & &region));
        for firing in [Firing::WhereItReads, Firing::WhereItWrites] {
            let (mut found, mut is_closed, mut turn) = (start.clone(), false, 1 << random.u8(..12));
            while !is_closed {
                (found, is_closed) = found.saturate(&events, &region, forwards, firing, turn);
                (turn, turns) = (2 * turn, turns + 1);
            }
            assert!(found == expected, "seed {seed}");
        }
    }
    assert!(grown > 700 && turns > 6000, "{grown} sets needed several steps, in {turns} turns");
}

#[test]
fn a_sifted_order_gives_the_same_functions_in_the_promised_nodes() {
    let (levels, mut gains): (Vec<Level>, _) = ((0..10).collect(), 0);
    for seed in 0..200 {
        let (random, manager) = (&mut fastrand::Rng::with_seed(seed), Manager::new(10, &Budget::default()));
        let roots =
            [5, 3].map(|cubes| &scattered(&manager, &levels, cubes, 2, random) ^ &manager.variable(9));
        let ends: Vec<Level> = (0..=10).filter(|end| end % 10 == 0 || random.u8(..3) > 0).collect();
        let groups: Vec<_> = ends.windows(2).map(|ends| ends[0]..ends[1]).collect();
        let sifted = manager.sift(&roots, &groups, 1 << random.u8(4..16)).unwrap();
        let mut places = vec![0; 10];
        for (level, place) in sifted.order.iter().flat_map(|&group| groups[group].clone()).zip(0..) {
            places[level as usize] = place;
        }
        let moved = roots.each_ref().map(|root| root.moved(&places));
        assert_eq!(
            (sifted.before, sifted.after),
            (manager.nodes(&roots), manager.nodes(&moved)),
            "seed {seed}"
        );
        assert!(sifted.after <= sifted.before, "seed {seed}");
        gains += usize::from(sifted.after < sifted.before);
        for point in 0..1 << 10 {
            let values: Vec<bool> = (0..10).map(|level| point >> level & 1 == 1).collect();
            let old: Vec<bool> = places.iter().map(|&place| values[place as usize]).collect();
            assert_eq!(moved[0].contains(&values), roots[0].contains(&old), "seed {seed}");
        }
        let matters = |&level: &Level| roots[0].exists(&manager.set([level])) != roots[0];
        assert_eq!(
            roots[0].support(),
            levels.iter().copied().filter(matters).collect::<Vec<_>>(),
            "seed {seed}"
        );
    }
    assert!(gains > 100, "only {gains} orders were improved");
}

#[test]
fn ranks_list_the_points_and_the_steps_of_a_set() {
    let (state, choices, mut listed) = ([1, 3, 6, 8], [0, 5, 10], 0);
    for seed in 0..200 {
        let (random, manager) = (&mut fastrand::Rng::with_seed(seed), Manager::new(11, &Budget::default()));
        let [set, part] = [(); 2].map(|()| scattered(&manager, &state, 3, 2, random));
        let written: Vec<Level> = state.into_iter().filter(|_| random.u8(..4) > 0).collect();
        let read: Vec<Level> =
            state.into_iter().chain(choices).chain(written.iter().map(|level| level + 1)).collect();
        let event =
            Event { steps: scattered(&manager, &read, 4, 4, random), written: manager.set(written.clone()) };
        let bits = |levels: &[Level], number: usize| {
            manager.cube(levels.iter().zip(0..).map(|(&level, bit)| (level, number >> bit & 1 == 1)))
        };
        let points: Vec<Bdd> =
            (0..16).map(|number| bits(&[8, 6, 3, 1], number)).filter(|point| point.meets(&set)).collect();
        let ranks = Ranks::new(&set, &state).unwrap();
        let inside = ranks.of(&part);
        assert!(inside.ones().eq((0..points.len()).filter(|&rank| points[rank].meets(&part))), "seed {seed}");
        assert!(ranks.points(&inside) == &set & &part, "seed {seed}");
        let mut expected = Vec::new();
        for (source, choice) in itertools::iproduct!(0..points.len(), 0..8) {
            let steps = event.steps.constrain(&bits(&choices, choice));
            let after = points[source].image(&steps, &event.written, true);
            let targets = (0..points.len()).filter(|&target| points[target].meets(&after));
            expected.extend(targets.map(|target| (source as u32, choice as u64, target as u32)));
        }
        let steps = ranks.steps(&event, &choices, 1 << 20).unwrap();
        let mut found: Vec<_> = steps.iter().map(|step| (step.source, step.choice, step.target)).collect();
        found.sort_unstable();
        assert_eq!(found, expected, "seed {seed}");
        assert!(
            found.len() < 2 || ranks.steps(&event, &choices, found.len() as u64 - 1).is_none(),
            "seed {seed}"
        );
        listed += found.len();
    }
    assert!(listed > 10_000, "only {listed} steps were listed");
}

#[test]
fn tables_combine_leaf_by_leaf() {
    let (levels, manager): (Vec<Level>, _) =
        ((0..LEVELS).collect(), Manager::new(LEVELS, &Budget::default()));
    for seed in 0..50 {
        let random = &mut fastrand::Rng::with_seed(seed);
        let [a, b, c] = [(); 3].map(|()| scattered(&manager, &levels, 3, 2, random));
        let [zero, one, two, four] = [0, 1, 2, 4].map(|number| manager.leaf(number));
        let sum =
            manager.combine(&a.ite(&one, &zero), &b.ite(&two, &c.ite(&four, &zero)), |x, y| End::Leaf(x + y));
        for point in (0..POINTS).map(values) {
            let [a, b, c] = [&a, &b, &c].map(|set| u32::from(set.contains(&point)));
            let (expected, only) = (a + 2 * b + 4 * c * (1 - b), manager.cube((0..).zip(point.clone())));
            assert_eq!(manager.leaves(&(&sum & &only)), [expected], "seed {seed}");
            assert_eq!(manager.combine(&sum, &two, |x, y| End::Truth(x < y)).contains(&point), expected < 2);
        }
    }
}

/// Two diagrams of about `2^bits` nodes, whose conjunction has about the square of that.
fn halves(manager: &Manager, bits: Level) -> [Bdd; 2] {
    let equal = |bit| manager.variable(bit).iff(&manager.variable(bit + 2 * bits));
    [0, bits].map(|first| manager.all((first..first + bits).map(equal)))
}

#[test]
fn cancelling_stops_one_operation_half_way() {
    let flag = Arc::new(AtomicBool::new(false));
    let manager = Manager::new(48, &Budget::default().with_stop_flag(flag.clone()));
    let [a, b] = halves(&manager, 12);
    flag.store(true, std::sync::atomic::Ordering::Relaxed);
    let _ = &a & &b;
    assert_eq!(manager.sound(), Err(NoAnswer::Interrupted));
    assert!(manager.no.store.borrow().nodes.used < 100_000);
}

#[test]
fn work_goes_on_after_the_memory_or_an_allowance_ran_out() {
    let manager = Manager::new(32, &Budget::default().with_memory(1 << 20));
    let [a, b] = halves(&manager, 8);
    let _ = &a & &b;
    assert!(manager.sound().is_err_and(|reason| reason.to_string().contains("memory limit of 1 MiB")));
    assert!(manager.recover());
    let earlier = manager.allow(10);
    let _ = &a & &b;
    assert!(manager.sound().is_err() && manager.restore(earlier));
    assert_eq!((&a & &manager.variable(31)).count(32), (1u32 << 23).into());
    assert_eq!(manager.sound(), Ok(()));
}
