//! Interchangeable agents: each swap against the stepper, the sorted states against the orbits, and what is reported.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use trust2smv_driver::ir::passes::{Selection, Slice};
use trust2smv_driver::ir::{Budget, Checker, Choices, Model, Num, State, Stepper};
use trust2smv_driver::{Engine, Options, ReductionKind, Relation, Report, System};
use trust2smv_engine::Explicit;
use trust2smv_engine::symmetry::{Aims, Symmetry, divide, for_observer};

use super::comparison::{Case, Sample, load};
use super::crowds;
use crate::seeds;
use crate::support::options;

const MOST_STATES: usize = 1500;

fn eagerly() -> Options {
    let mut options = options(Engine::Explicit, true);
    options.eager = true;
    options
}

/// The model of a text without its questions, and its classes.
fn classes(text: &str) -> Option<(Model, Symmetry)> {
    let source = load(text).ok()?.model;
    let mut model =
        Slice::new(&source, &Selection { properties: Vec::new(), ..Selection::all(&source) }).model;
    model.fairness.clear();
    let division = divide(&model, Aims { weighted: true, apart: true }).expect("there is no limit").remove(0);
    Some((division.model, Symmetry::clone(&division.symmetry)))
}

/// `None` if they are many, or one is a model error.
fn reachable(model: &Model) -> Option<BTreeSet<State>> {
    let (stepper, mut states, mut open) =
        (Stepper::new(model), BTreeSet::new(), vec![model.sole_initial_state()?]);
    while let Some(state) = open.pop() {
        if states.len() > MOST_STATES
            || model.faults.iter().any(|fault| model.exprs.in_state(&state).holds(fault.condition))
        {
            return None;
        }
        if states.insert(state.clone()) {
            open.extend(stepper.steps(&state).iter().map(|step| stepper.apply(&state, step)));
        }
    }
    Some(states)
}

fn steps(model: &Model, state: &[i32]) -> BTreeMap<Choices, (State, Num)> {
    let stepper = Stepper::new(model);
    let step = |choices: Choices| {
        let weights = choices
            .iter()
            .flatten()
            .map(|&id| stepper.during(state, &choices).value(model.command(id).weight));
        let outcome =
            (stepper.apply(state, &choices), weights.fold(Num::ONE, |product, weight| &product * &weight));
        (choices, outcome)
    };
    stepper.steps(state).into_iter().map(step).collect()
}

fn count_orbits(mut states: BTreeSet<State>, symmetry: &Symmetry) -> usize {
    let mut orbits = 0;
    while let Some(first) = states.pop_first() {
        let mut open = vec![first];
        while let Some(state) = open.pop() {
            open.extend(symmetry.swaps().filter_map(|swap| states.take(&swap.state(&state))));
        }
        orbits += 1;
    }
    orbits
}

fn count_sorted(model: &Model, symmetry: &Symmetry) -> usize {
    let mut engine = Explicit::unlisted(model.clone(), &Budget::default()).expect("it compiles");
    engine.use_symmetry(symmetry);
    engine.list(None, None).expect("it is small");
    engine
        .count_states()
        .expect("it is listed")
        .and_then(|count| count.try_into().ok())
        .expect("it is counted")
}

#[test]
fn each_swap_maps_steps_to_steps_and_each_orbit_is_listed_once() {
    let mut compared = 0;
    for seed in seeds(150) {
        let text = crowds::model(seed, seed % 2 == 0);
        let Some((model, symmetry)) = classes(&text).filter(|found| found.1.merges_states()) else {
            continue;
        };
        let Some(states) = reachable(&model) else { continue };
        for (state, swap) in
            states.iter().step_by(states.len() / 40 + 1).cartesian_product(symmetry.swaps().collect_vec())
        {
            let image = |(choices, (next, weight)): (Choices, (State, Num))| {
                (swap.choices(&choices), (swap.state(&next), weight))
            };
            let images: BTreeMap<_, _> = steps(&model, state).into_iter().map(image).collect();
            assert!(states.contains(&swap.state(state)), "seed {seed}\n{text}");
            assert_eq!(images, steps(&model, &swap.state(state)), "seed {seed}\n{text}");
        }
        assert_eq!(count_sorted(&model, &symmetry), count_orbits(states, &symmetry), "seed {seed}\n{text}");
        compared += 1;
    }
    assert!(compared * 4 >= seeds(150).count(), "only {compared} models were compared");
}

/// The numbers of graphs, of maps of a set to itself, and of tables of bits, up to the order of the agents.
#[test]
fn states_with_pairs_are_counted_as_unlabelled_structures_are() {
    let cases = [
        (
            "local knows[A] : bool = false; agent A[i in 1..6] : P; rule go for b in A if b != self do { self.knows[b] := true; b.knows[self] := true; }",
            156,
        ),
        (
            "local knows[A] : bool = false; agent A[i in 1..4] : P; rule go for b in A if b != self do { self.knows[b] := true; }",
            218,
        ),
        ("local next : A = self; agent A[i in 1..4] : P; rule go for b in A do { self.next := b; }", 19),
        (
            "local likes[S] : bool = false; agent A[i in 1..4] : P; agent S[j in 1..3] : 0; rule go for s in S do { self.likes[s] := true; }",
            87,
        ),
    ];
    for (text, count) in cases {
        let (model, symmetry) = classes(&format!("process P = go . P; {text}")).expect("it compiles");
        assert_eq!(count_sorted(&model, &symmetry), count, "{text}");
    }
}

fn told(report: &Report) -> String {
    report.reductions.iter().filter(|reduction| reduction.kind == ReductionKind::Symmetry).join(" | ")
}

/// What the report says of five agents with these clauses for their one rule. The answers are checked too.
fn reported(clauses: &str, rest: &str) -> String {
    let text = format!(
        "local x : 0..2 = 0; local mate : B or none = none; local pace = 1; shared s : 0..1 = 0;
         process P = (go, self.pace) . P + back . P; agent B[i in 1..5] : P with pace = i = 4 ? 2 : 1; group All = agents;
         rule back when All.s = 1 or self.x = 2 do {{ self.x := 0; All.s := 1 - All.s; }} rule go {clauses} {rest}"
    );
    let loaded = load(&text).unwrap_or_else(|error| panic!("{error}"));
    let [listed, sorted] = [options(Engine::Explicit, false), eagerly()]
        .map(|options| loaded.check(&options).unwrap_or_else(|error| panic!("{error}")));
    let values = |report: &Report| {
        report.outcomes.iter().map(|outcome| format!("{:.9?}", outcome.value)).collect_vec()
    };
    if !rest.contains("mode") {
        assert_eq!(values(&sorted), values(&listed), "{text}");
    }
    told(&sorted)
}

const RISE: &str = "when self.x < 2 do { self.x := self.x + 1; }";
const ALL_FIVE: &str = "symmetry: B[1..5] are interchangeable";

#[test]
fn ranging_over_agents_in_their_order_tells_none_apart() {
    let question = "property p = AG EF sum(b.x for b in B) = 3;";
    for clauses in [
        "when product(b.x + 1 for b in B) < 9 do { self.x := 2; }",
        "do { self.x := min(2, min(b.x for b in B if b != self) + 1); }",
        "do { self.x := min(2, 1 + max(b.x for b in B if b.x != self.x)); }",
        "for b in B if b != self when count(a for a in B if a.mate != none) < 2 and (self.mate = none or self.mate.x < 1) do { self.mate := b; self.x := 1; }",
        "for b in B when count(a for a in B if a.mate != none) < 2 do { self.mate := b.mate = none ? b : b.mate; self.x := b.mate = none ? 1 : b.mate.x; }",
    ] {
        assert_eq!(reported(clauses, question), ALL_FIVE, "{clauses}");
    }
}

#[test]
fn what_tells_agents_apart_splits_their_class_and_is_reported() {
    let cases = [
        (
            RISE,
            "property p = AG EF B[2].x = 2;",
            "symmetry: B[1], B[3..5] are interchangeable; `p` tells B[1] from B[2]",
        ),
        (
            RISE,
            "property p = all(AG EF b.x = 2 for b in B);",
            "symmetry: B[2..5] are interchangeable; `p` tells B[1] from B[2]",
        ),
        (
            RISE,
            "property p = AG (All.s = 1 -> all(AF b.x = 0 for b in B));",
            "symmetry: B[2..5] are interchangeable; `p` tells B[1] from B[2]",
        ),
        (RISE, "property p = AG all(b.x < 3 - All.s for b in B);", ALL_FIVE),
        (RISE, "fair _.go; property p = AF All.s = 1;", ALL_FIVE),
        (
            RISE,
            "fair moves(b) for b in B; property p = AF All.s = 1;",
            "symmetry not used: fairness for an agent of its own tells B[1] from B[2]",
        ),
        (RISE, "mode dtmc; property p = AG EF All.s = 1;", ALL_FIVE),
        (
            RISE,
            "mode dtmc; query p = P[F<=9 All.s = 1];",
            "symmetry: B[1..3], B[5] are interchangeable; the chance of the step `B[3].go` tells B[3] from B[4]",
        ),
        (
            "when self.x < 1 + id(self) % 2 do { self.x := self.x + 1; }",
            "property p = AG EF sum(b.x for b in B) = 3;",
            "symmetry: B[1], B[3], B[5] are interchangeable; so are B[2], B[4]; the step `B[1].go` tells B[1] from B[2]",
        ),
    ];
    for (clauses, rest, expected) in cases {
        assert_eq!(reported(clauses, rest), expected, "{clauses} {rest}");
    }
}

#[test]
fn answers_and_runs_on_sorted_states_are_those_of_the_reference() {
    let (used, asked) = (std::cell::Cell::new(0), std::cell::Cell::new(0));
    let check = |case: &Case| {
        for property in &case.loaded.model.properties {
            let mut options = eagerly();
            options.properties = vec![property.name.clone()];
            let is_used =
                case.loaded.check(&options).is_ok_and(|report| told(&report).starts_with("symmetry:"));
            used.set(used.get() + usize::from(is_used));
            asked.set(asked.get() + 1);
            case.compare_with(options);
        }
    };
    Sample::new(60, 6, |seed| crowds::model(seed + 1000, seed % 3 == 0)).each(check);
    assert!(used.get() * 5 >= asked.get(), "symmetry served {} of {}", used.get(), asked.get());
}

const BY_INDEX: &str = "param n = 3; local served[1..n] : bool = false;
process Buyer[i] = order[i] . goods[i] . Buyer[i];
process Store = sum(take[i] . give[i] . Store for i in 1..n);
sync order[i] -> take[i] for i in 1..n; sync give[i] -> goods[i] for i in 1..n do { self.served[i] := not self.served[i]; }
agent B[i in 1..n] : Buyer[i]; agent Shop : Store; group All = agents;
property p = AG EF all(Shop.served[i] for i in 1..n); property q = AF count(i for i in 1..n if Shop.served[i]) = 2;";

const WITH_COMPANIONS: &str = "param n = 3; local paid : bool = false; local busy : B or none = none;
process User = tap . pay . User; process Device = wake . Device; process Till = take . free . Till;
sync tap -> wake do { peer.paid := not peer.paid; } sync pay -> take do { peer.busy := self; }
rule free do { self.busy := none; }
agent B[i in 1..n] : User; agent Phone[i in 1..n] : Device; agent Shop : Till;
group Own[i in 1..n] = {B[i], Phone[i], Shop};
property p = AG EF (all(f.paid for f in Phone) and Shop.busy != none); property q = AF count(f for f in Phone if f.paid) = 2;";

#[test]
fn what_bears_the_index_of_an_agent_goes_with_it() {
    let interchangeable = "symmetry: B[1..3] are interchangeable";
    for (text, with) in [(BY_INDEX, ""), (WITH_COMPANIONS, ", each with its Phone")] {
        let loaded = load(text).unwrap_or_else(|error| panic!("{error}"));
        let [listed, sorted] = [options(Engine::Explicit, false), eagerly()]
            .map(|options| loaded.check(&options).unwrap_or_else(|error| panic!("{error}")));
        assert_eq!(told(&sorted), format!("{interchangeable}{with}"));
        for (sorted, listed) in sorted.outcomes.iter().zip(&listed.outcomes) {
            assert_eq!((&sorted.value, sorted.trace.is_some()), (&listed.value, listed.trace.is_some()));
        }
        let (model, symmetry) = classes(text).expect("it compiles");
        assert_eq!(
            count_sorted(&model, &symmetry),
            count_orbits(reachable(&model).expect("it is small"), &symmetry)
        );
    }
}

#[test]
fn an_observer_tells_apart_only_the_agents_whose_steps_it_sees() {
    let text = "import \"std/rfsn\"; trust t = Rfsn(th = 0.4); bound 1;
        process Buyer = order . (goods . obs(1) . Buyer + nothing . obs(-1) . Buyer);
        process Seller = take . (give . Seller + keep . Seller);
        process Fan = obs(S, 1) . Fan + obs(S, -1) . Fan;
        high sync order -> take; sync give -> goods; sync keep -> nothing;
        agent S : Seller; agent B[i in 1..2] : Buyer; agent F[i in 1..3] : Fan; group All = agents;
        init opinions(b, f, 1) = 1 for b in B, f in F;";
    let [plain, stricter] = ["0.4", "0.6"]
        .map(|threshold| System::from(load(&text.replace("0.4", threshold)).expect("it compiles")));
    let (model, _) = classes(text).expect("it compiles");
    assert_eq!(
        for_observer(&model).expect("there is no limit").reduction(&model).expect("there are classes").text,
        "F[1..3] are interchangeable; the visible step `S.give -> B[1].goods` tells B[1] from B[2]"
    );
    for relation in [Relation::Strong, Relation::Weak, Relation::Trace] {
        let [listed, sorted] = [options(Engine::Explicit, false), eagerly()].map(|options| {
            plain.compare(&stricter, relation, &options).unwrap_or_else(|error| panic!("{error}"))
        });
        assert_eq!(sorted.difference.is_some(), listed.difference.is_some(), "{relation:?}");
    }
}
