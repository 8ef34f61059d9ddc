//! What the released calls do.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use trust2smv_driver::ir::{NoAnswer, Span, Stepper};
use trust2smv_driver::{
    Budget, Diagnostic, Engine, Error, ErrorKind, Export, Grid, Input, Language, Limit, Loaded, Num, Options,
    Quantity, Relation, Settings, Severity, Size, Sweep, System, Value,
};

const COUNTER: &str = "param top = 2; local x : 0..top = 0; process P = up . P;
    rule up when self.x < top do { self.x := self.x + 1; } agent A : P;
    property small = AG A.x < 2; query most = highest A.x;";

fn load(text: &str) -> Result<Loaded, Error> {
    Input::text("client.tas", text, Language::Tas).load(&Settings::default())
}

fn exact(value: i64) -> Value {
    Value::Number(Some(Quantity::Exact(Num::int(value))))
}

#[test]
fn a_check_gives_values_and_traces_in_file_order() {
    for engine in [Engine::Auto, Engine::Explicit, Engine::Symbolic] {
        let mut options = Options::default();
        options.engine = engine;
        let report = load(COUNTER).unwrap().check(&options).unwrap();
        let [small, most] = &report.outcomes[..] else { panic!("{report:?}") };
        assert_eq!(
            (&small.name[..], &small.value, &most.value),
            ("small", &Value::Verdict(false), &exact(2))
        );
        assert_eq!((small.trace.as_ref().unwrap().steps.len(), report.states), (2, Some(3u8.into())));
        assert_ne!(report.engine, Engine::Auto);
    }
}

#[test]
fn a_loaded_model_has_every_property_and_can_be_stepped() {
    let model = load(COUNTER).unwrap().model;
    let (stepper, start) = (Stepper::new(&model), model.sole_initial_state().unwrap());
    let steps = stepper.steps(&start);
    let x = model.variables.iter().position(|variable| variable.name == "A.x").unwrap();
    assert_eq!((model.properties.len(), steps.len(), stepper.apply(&start, &steps[0])[x]), (2, 1, 1));
}

/// No other test here reads credentials, so none meets the lower limit.
#[test]
fn setting_a_limit_sets_it_for_every_thread() {
    let members = || {
        let input = Input::text("client.rt", "A.r <- B\nA.r <- C\nA.r <- D\n", Language::Rt);
        (Limit::Credentials.get(), input.members(&Settings::default()).err().map(|error| error.kind))
    };
    Limit::Credentials.set(2);
    assert_eq!(std::thread::spawn(members).join().unwrap(), (2, Some(ErrorKind::Limit)));
    Limit::Credentials.set(0);
    assert_eq!(members(), (4_000_000, None));
}

#[test]
fn names_stay() {
    let limits: Vec<_> = Limit::all().take(17).map(Limit::name).collect();
    let released = "file-bytes tokens nesting expansion subexpressions members agents local-states moves digits table \
        credentials memberships derivations conditions message-size messages";
    assert_eq!(limits.join(" "), released);
    use Engine::*;
    let engines = [Auto, Explicit, Symbolic, NuSmv, Prism, Storm, Sample].map(Engine::name);
    assert_eq!(engines.join(" "), "auto explicit symbolic nusmv prism storm sample");
}

#[test]
fn defaults_stay() {
    let options = Options::default();
    assert_eq!(
        (options.engine, options.reduce, options.traces, options.threads),
        (Engine::Auto, true, true, None)
    );
    assert_eq!(
        (options.budget.memory, options.budget.check(), Limit::HIGHEST),
        (4 << 30, Ok(()), 2_000_000_000)
    );
}

#[test]
fn errors_keep_their_codes_and_kinds() {
    let code_and_kind = |text: &str, property: &[&str]| {
        let mut options = Options::default();
        options.properties = property.iter().map(|&name| name.to_owned()).collect();
        let error = load(text).and_then(|loaded| loaded.check(&options)).unwrap_err();
        (error.diagnostics[0].code, error.kind)
    };
    assert_eq!(code_and_kind("agent A : ;", &[]), ("E0102", ErrorKind::Input));
    assert_eq!(code_and_kind("agent A : 0; property p = nothing;", &[]), ("E0202", ErrorKind::Input));
    assert_eq!(code_and_kind(&COUNTER.replace("when self.x < top", ""), &[]), ("E0504", ErrorKind::Model));
    assert_eq!(code_and_kind(COUNTER, &["other"]), ("E0701", ErrorKind::Usage));
    assert_eq!(Limit::Agents.exceeded(Span::default(), "agents").code, "E0601");
}

#[test]
fn a_client_s_own_code_gives_the_severity_and_the_kind() {
    let severities = ["E9999", "W9999", "N9999"].map(|code| Diagnostic::new(code, "").severity());
    assert_eq!(severities, [Severity::Error, Severity::Warning, Severity::Note]);
    let kind = |code| Error::diagnosed(vec![Diagnostic::new(code, "")], Arc::default()).kind;
    let kinds = ["E0599", "E0699", "E0799", "E9999"].map(kind);
    assert_eq!(kinds, [ErrorKind::Model, ErrorKind::Limit, ErrorKind::Usage, ErrorKind::Input]);
}

#[test]
fn a_budget_ends_a_check() {
    let stopped = Budget::default().with_stop_flag(Arc::new(AtomicBool::new(true)));
    let late = Budget::default().with_timeout(Duration::ZERO);
    assert_eq!(stopped.check(), Err(NoAnswer::Interrupted));
    assert_eq!(late.clone().without_timeout().check(), Ok(()));
    for (budget, kind) in [(stopped, ErrorKind::Interrupted), (late, ErrorKind::Limit)] {
        let mut options = Options::default();
        options.budget = budget;
        assert_eq!(load(COUNTER).unwrap().check(&options).unwrap_err().kind, kind);
    }
}

#[test]
fn a_sweep_gives_each_point_once() {
    let mut settings = Settings::default();
    settings.defines.push(("top".to_owned(), "1..3".to_owned()));
    let input = Input::text("client.tas", COUNTER, Language::Tas);
    let sweep = Sweep::new(input, Grid::new(&settings).unwrap(), &Options::default()).unwrap();
    let mut found = Vec::new();
    let collect = |point, report: Result<trust2smv_driver::Report, Error>| {
        report.map(|mut report| found.push((point, report.outcomes.remove(1).value)))
    };
    sweep.run(&[0, 1, 2], Loaded::check, collect).unwrap();
    found.sort_by_key(|(point, _)| *point);
    assert_eq!(found, [(0, exact(1)), (1, exact(2)), (2, exact(3))]);
}

#[test]
fn systems_are_compared_and_exported() {
    let [slow, quick] = ["tau . a . 0", "a . 0"]
        .map(|term| System::from(load(&format!("rule a; agent A : {term};")).unwrap()));
    let options = Options::default();
    let differs = |relation| slow.compare(&quick, relation, &options).unwrap().difference.is_some();
    assert_eq!([Relation::Strong, Relation::Weak].map(differs), [true, false]);
    let exported = slow.export(&Export::Aut("tau".to_owned()), Some(Relation::Weak), &options).unwrap();
    assert_eq!(exported.sizes, [Size { states: 3, steps: 2 }, Size { states: 2, steps: 1 }]);
}

#[test]
fn a_simulation_takes_a_move_and_takes_it_back() {
    let loaded = load(COUNTER).unwrap();
    let mut simulation = loaded.simulate(0, &Budget::default()).unwrap();
    simulation.take(&simulation.moves().unwrap()[0]).unwrap();
    assert_eq!(simulation.evaluate("A.x", &Options::default()).unwrap(), exact(1));
    assert_eq!((simulation.undo(), simulation.undo(), simulation.steps()), (true, false, 0));
}
