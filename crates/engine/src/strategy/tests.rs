//! The quick ways of trying rules and tests against the plain ones, and the learners against their samples.

use fastrand::Rng;
use itertools::{Itertools, iproduct};
use trust2smv_ir::OrderedSet;

use super::covering::{Coverer, Preference};
use super::rules::{Case, Rule, Rules};
use super::splits::Splitter;
use super::table::{Comparison, Sample, Table, Test};
use super::tree;

const STATES: u32 = 48;
const STEPS: u32 = 6;

/// Three terms, of which the last has no order.
fn table() -> Table {
    let ranks = iproduct!(0..4, 0..4, 0..3).flat_map(<[u32; 3]>::from).collect();
    Table { is_ordered: vec![true, true, false], values: Vec::new(), ranks }
}

fn case(random: &mut Rng) -> Case {
    let sure = random.u32(..4);
    let option =
        |label| (label == sure || random.u8(..4) > 0).then(|| (label, label == sure || random.u8(..4) == 0));
    Case { chooser: 0, options: (0..4).filter_map(option).collect() }
}

fn samples(random: &mut Rng) -> (OrderedSet<Case>, Vec<Sample>) {
    let cases: OrderedSet<Case> = (0..random.usize(1..6)).map(|_| case(random)).collect();
    let mut samples = Vec::new();
    for state in 0..STATES {
        let mut low = random.u32(1..=2 * STEPS);
        while low <= STEPS {
            let high = random.u32(low..=STEPS);
            samples.push(Sample { state, low, high, case: random.u32(..cases.len() as u32) });
            low = high + random.u32(1..3);
        }
    }
    (cases, samples)
}

fn passes(table: &Table, test: &Test, state: u32, steps: u32) -> bool {
    test.admits(table.row(state).get(test.term).copied().unwrap_or(steps))
}

fn first_fit(table: &Table, rules: &[Rule], (state, steps): (u32, u32), case: &Case) -> Option<usize> {
    let fits = |rule: &Rule| rule.tests.iter().all(|test| passes(table, test, state, steps));
    rules.iter().position(|rule| case.allows(rule.label).is_some() && fits(rule))
}

#[test]
fn shared_and_implied_tests_change_no_choice() {
    let table = table();
    for seed in 0..100 {
        let (random, mut tests) = (&mut Rng::with_seed(seed), Vec::new());
        let rule = |_| {
            tests.truncate(random.usize(..=tests.len()));
            for _ in 0..random.usize(..3) {
                let kinds = [Comparison::AtLeast, Comparison::AtMost, Comparison::Is, Comparison::IsNot];
                let term = random.usize(..4);
                let comparison = kinds[random.usize([0..4, 0..4, 2..4, 0..2][term].clone())];
                tests.push(Test { term, comparison, rank: random.u32(1..3) });
            }
            Rule { tests: tests.clone(), label: random.u32(..4) }
        };
        let (rules, case) = (Rules::new((0..12).map(rule).collect()), case(random));
        let tidied = rules.list.iter().map(Rule::tidied).collect_vec();
        for (state, steps) in iproduct!(0..STATES, 1..=4) {
            let (found, low) = rules.first_fit(table.row(state), steps, &case);
            assert_eq!(found, first_fit(&table, &tidied, (state, steps), &case), "seed {seed}");
            assert!(
                (low..=steps).all(|steps| found == first_fit(&table, &rules.list, (state, steps), &case))
            );
        }
    }
}

#[test]
fn a_sweep_counts_what_passes_each_test() {
    let table = table();
    for seed in 0..50 {
        let ((_, samples), mut seen) = (samples(&mut Rng::with_seed(seed)), 0);
        let add = |position: usize, sums: &mut [f64]| sums[0] += position as f64 + 1.0;
        Splitter::new(&table).sweep(&samples, (1, add), |tests, sums| {
            for (test, sum) in tests.iter().zip(sums) {
                let passing = samples.iter().positions(|sample| {
                    (sample.low..=sample.high).any(|steps| passes(&table, test, sample.state, steps))
                });
                assert_eq!(
                    sum[0],
                    passing.map(|position| position as f64 + 1.0).sum(),
                    "seed {seed}, {test:?}"
                );
                seen += usize::from(sum[0] > 0.0);
            }
        });
        assert!(seen >= 20, "seed {seed}");
    }
}

#[test]
fn learnt_rules_serve_every_sample() {
    let table = table();
    for seed in 0..30 {
        let (cases, samples) = samples(&mut Rng::with_seed(seed));
        let mut lists = vec![tree::rules(&table, &cases, samples.clone()).unwrap()];
        let mut coverer = Coverer { cases: &cases, splitter: Splitter::new(&table), most_work: usize::MAX };
        let covered =
            coverer.rules(&samples, Preference::ALL[seed as usize % Preference::ALL.len()], usize::MAX);
        lists.push(coverer.pruned(covered.unwrap().unwrap(), &samples).unwrap());
        for (rules, sample) in iproduct!(&lists, &samples) {
            let case = &cases[sample.case as usize];
            for steps in sample.low..=sample.high {
                let rule = first_fit(&table, rules, (sample.state, steps), case).unwrap();
                assert_eq!(case.allows(rules[rule].label), Some(true), "seed {seed}");
            }
        }
    }
}
