//! Every engine against the reference interpreter, which shows the faults of the compiler too.

use trust2smv_driver::ir::Chance;
use trust2smv_driver::{Engine, Value};

use super::comparison::{Case, Sample, load};
use super::reference::{Answer, Meaning};
use super::{data, families, games, liveness};
use crate::support::{ENGINES, options};

/// What some step of a compared model must have done, whatever its mode.
const ALWAYS_REACHED: &[&str] = &[
    "tau",
    "ent",
    "esc",
    "obs with a mark",
    "obs without a mark",
    "rule",
    "high sync",
    "low sync",
    "sync",
    "broadcast",
    "indexed action",
    "binder",
    "weight 0",
    "prefer",
    "rounding",
    "count at its bound",
    "per-pair variable",
    "shared variable",
    "join",
    "leave",
    "on obs",
    "on step",
    "lockstep",
    "deadlock",
    "+[p]",
    "shared weight",
];

const MODES: &[&str] = &["dtmc", "mdp", "ctmc", "lockstep dtmc", "lockstep mdp"];

fn verdicts_agree(case: &Case) {
    for engine in ENGINES {
        // Starting a solver costs more than all the rest.
        if engine != Engine::NuSmv || case.seed.is_multiple_of(3) {
            case.compare(engine, false, |_| true);
            case.compare(engine, true, |_| true);
        }
    }
}

fn measures_agree(case: &Case) {
    case.compare(Engine::Explicit, case.seed.is_multiple_of(2), |_| true);
    if matches!(case.meaning, Meaning::Sound(_)) && case.loaded.model.chance != Chance::Mdp {
        case.compare(Engine::Sample, true, |name| name.starts_with('m') && name != "m_ever");
    }
}

#[test]
fn states_verdicts_and_model_errors_follow_the_source() {
    let wanted = [
        "lie",
        "bad_mouthing",
        "ballot_stuffing",
        "literal",
        "outsider",
        "sybil",
        "selfish",
        "on_off",
        "whitewash",
        "several writers",
        "several receivers",
        "division by zero",
        "negative weight",
        "out of range",
        "effects disagree",
    ];
    Sample::new(300, 6, |seed| families::model(seed, false))
        .each(verdicts_agree)
        .has(1, ALWAYS_REACHED)
        .has(1, &wanted);
}

#[test]
fn measures_follow_the_source() {
    Sample::new(200, 6, |seed| families::model(seed, true))
        .each(measures_agree)
        .has(1, ALWAYS_REACHED)
        .has(1, MODES);
}

#[test]
fn data_and_guards_follow_the_source() {
    let wanted = [
        "stores an agent",
        "stores a group",
        "stores an enum",
        "stores none",
        "read through a held agent",
        "written through a held agent",
        "several indices",
        "index from the state",
        "constant guard",
        "open guard",
        "closed guard",
        "obs from the state",
        "obs of none",
        "halving",
        "halving of another score",
        "whitewash",
        "lockstep",
    ];
    let errors = ["through none", "no such index", "outside its type", "no score", "effects disagree"];
    Sample::new(240, 5, |seed| data::model(seed, false)).each(verdicts_agree).has(3, &wanted).has(1, &errors);
}

#[test]
fn measures_over_data_follow_the_source() {
    let check = |case: &Case| {
        measures_agree(case);
        if case.seed.is_multiple_of(8) {
            case.compare(Engine::Storm, true, |name| name.starts_with('m'));
        }
    };
    Sample::new(120, 5, |seed| data::model(seed, true))
        .each(check)
        .has(1, MODES)
        .has(3, &["closed guard", "halving"]);
}

#[test]
fn fairness_and_ltl_follow_the_source() {
    let check = |case: &Case| {
        verdicts_agree(case);
        case.compare(Engine::Auto, true, |_| true);
    };
    let wanted = ["fairness decides", "path formula that tells states apart", "fair lasso"];
    let rarer = ["strong fairness decides", "lockstep", "deadlock", "broadcast", "sync"];
    Sample::new(150, 3, liveness::model).each(check).has(20, &wanted).has(5, &rarer);
}

/// Asks whether each measure equals its fraction, which no interval can settle.
fn values_are_exact(case: &Case) {
    let Meaning::Sound(sound) = case.meaning else { return };
    let equation = |line: &str| {
        let (name, measure) = line.strip_prefix("query ")?.strip_suffix(';')?.split_once(" = ")?;
        let Answer::Exact(value) = &sound.answers[name] else { return None };
        let is_excused = games::may_be_unsupported(measure, case.loaded.model.chance);
        (!is_excused).then(|| format!("property {name} = {measure} = {value};"))
    };
    let lines = case
        .text
        .lines()
        .filter_map(|line| if line.starts_with("query") { equation(line) } else { Some(line.to_owned()) });
    let text = lines.collect::<Vec<_>>().join("\n");
    let report =
        load(&text).and_then(|loaded| loaded.check(&options(Engine::Auto, true))).expect("it checked before");
    for outcome in report.outcomes {
        assert_eq!(
            outcome.value,
            Value::Verdict(true),
            "{}: {:?}",
            outcome.name,
            sound.answers[&*outcome.name]
        );
    }
}

#[test]
fn rewards_and_games_agree_with_trying_every_strategy() {
    let check = |case: &Case| {
        measures_agree(case);
        values_are_exact(case);
        if case.seed.is_multiple_of(8) {
            case.compare(Engine::Storm, true, |_| true);
        }
    };
    let measures =
        ["total", "total_until", "discounted", "average", "steady", "time_until", "expected", "U", "G", "X"];
    let wanted = [
        "players in dtmc",
        "players in ctmc",
        "players in mdp",
        "players in lockstep dtmc",
        "players in lockstep mdp",
        "two sides in total_until",
        "two sides in time_until",
        "two sides in discounted",
        "two sides in U",
        "two sides in G",
        "without bars a branch",
        "without would leave nothing",
        "negative value",
        "infinite time",
        "goal that may be missed",
        "deadlock",
        "sync",
    ];
    let on_storm =
        ["m_total", "g_without", "g_total", "g_until", "g_discounted", "g_average", "g_time", "g_reach"];
    let on_storm = on_storm.map(|name| &*format!("Storm answers {name}").leak());
    Sample::new(150, 3, games::model).each(check).has(5, &measures).has(1, &wanted).has(2, &on_storm);
}
