//! The simulator on random models of every language: its runs replay, and so do the traces of a check.

use trust2smv_driver::ir::Gauge;
use trust2smv_driver::{
    Budget, Engine, ErrorKind, Input, Language, SavedStep, SavedTrace, Settings, Trace, Value,
};

use crate::support::options;
use crate::{sample, seeds};

fn saved(trace: &Trace) -> SavedTrace {
    let step = |step: &trust2smv_driver::TraceStep| SavedStep {
        deeds: step.deeds.iter().map(|deed| deed.text.as_str()).collect::<Vec<_>>().join(", "),
        changes: step.changes.clone(),
    };
    SavedTrace {
        initial: trace.initial.clone(),
        steps: trace.steps.iter().map(step).collect(),
        loop_start: trace.loop_start,
        remarks: trace.remarks.clone(),
        detour: trace.detour.as_deref().map(saved).map(Box::new),
    }
}

/// A replay belongs to no property, so it shows no `def`s.
fn without_defs(mut trace: Trace) -> Trace {
    trace.initial_gauges.retain(|gauge| !gauge.0.starts_with(Gauge::DEF));
    trace.steps.iter_mut().for_each(|step| step.gauges.retain(|gauge| !gauge.0.starts_with(Gauge::DEF)));
    Trace { detour: trace.detour.map(|detour| Box::new(without_defs(*detour))), ..trace }
}

#[test]
fn runs_and_traces_replay() {
    let mut steps = 0;
    for seed in seeds(240) {
        let (language, text) = sample(seed);
        // Some Markov models have two writers of one variable.
        let Ok(loaded) = Input::text("random", &text, language).load(&Settings::default()) else { continue };
        let (report, simulation) =
            (loaded.check(&options(Engine::Auto, true)), loaded.simulate(seed, &Budget::default()));
        let (report, mut simulation) = match report.and_then(|report| Ok((report, simulation?))) {
            Err(error) if error.kind == ErrorKind::Model => continue,
            both => both.unwrap(),
        };
        let taken = simulation.wander(8).unwrap();
        assert!(taken == 8 || simulation.moves().unwrap().is_empty(), "seed {seed}\n{text}");
        if language != Language::Ispl {
            let is_stuck = Value::Verdict(simulation.moves().unwrap().is_empty());
            for formula in ["deadlock", "deadlock and AX deadlock"] {
                assert_eq!(
                    simulation.evaluate(formula, &options(Engine::Auto, true)).unwrap(),
                    is_stuck,
                    "seed {seed}\n{text}"
                );
            }
        }
        for trace in report.outcomes.into_iter().filter_map(|outcome| outcome.trace).chain(simulation.trace())
        {
            let again = simulation
                .replay(&saved(&trace))
                .unwrap_or_else(|error| panic!("seed {seed}: {error}\n{text}"));
            assert_eq!(again, without_defs(trace.clone()), "seed {seed}\n{text}");
            steps += trace.steps.len();
        }
    }
    assert!(steps > 4 * seeds(240).count());
}

#[test]
fn random_steps_follow_the_weights() {
    let text = "mode dtmc; rule a; rule b; process P = (a, 1) . P + (b, 3) . P; agent Ann : P;";
    let loaded = Input::text("coin", text, Language::Tas).load(&Settings::default()).unwrap();
    let mut simulation = loaded.simulate(1, &Budget::default()).unwrap();
    simulation.wander(10_000).unwrap();
    let rare = simulation.trace().unwrap().steps.iter().filter(|step| step.deeds[0].text == "Ann.a").count();
    assert!((2350..2650).contains(&rare), "{rare}");
}
