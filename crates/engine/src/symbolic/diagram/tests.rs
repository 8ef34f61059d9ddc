//! Seeded random diagrams, against truth tables.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use trust2smv_ir::{Budget, NoAnswer};

use super::bdd::Bdd;
use super::manager::Manager;
use super::nodes::Level;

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
