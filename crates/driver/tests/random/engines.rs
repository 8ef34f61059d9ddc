//! The built-in engines show the same runs, so that `auto` does whoever wins; and they stop when they are told.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use trust2smv_driver::ir::{Checker, ExprId, Modal, Model, Op};
use trust2smv_driver::{Budget, Engine, ErrorKind, Input, Language, Loaded, Options, Settings, Trace, Value};
use trust2smv_engine::{Explicit, Symbolic};

use crate::support::repository;
use crate::{sample, seeds};

/// `None` for the few random files that the compiler rightly refuses.
fn load(text: &str, language: Language) -> Option<Loaded> {
    Input::text("random", text, language).load(&Settings::default()).ok()
}

fn on(engine: Engine, budget: Budget) -> Options {
    let mut options = Options::default();
    (options.engine, options.budget) = (engine, budget);
    options
}

/// The value and the trace of each property, or the trace to a model error.
type Told = Result<Vec<(Value, Option<Trace>)>, Option<Box<Trace>>>;

fn told(loaded: &Loaded, options: &Options) -> Told {
    let report = loaded.check(options).map_err(|error| error.trace)?;
    Ok(report.outcomes.into_iter().map(|outcome| (outcome.value, outcome.trace)).collect())
}

#[test]
fn finite_traces_are_the_same_on_both_engines() {
    let mut compared = 0;
    for seed in seeds(180) {
        let (language, text) = sample(seed);
        let Some(loaded) = load(&text, language) else { continue };
        let [listed, symbolic] =
            [Engine::Explicit, Engine::Symbolic].map(|engine| told(&loaded, &on(engine, Budget::default())));
        let (Ok(listed), Ok(symbolic)) = (&listed, &symbolic) else {
            assert_eq!(listed.err(), symbolic.err(), "seed {seed}\n{text}");
            continue;
        };
        for (listed, symbolic) in listed.iter().zip(symbolic) {
            let is_lasso = |trace: &Trace| {
                trace.loop_start.is_some()
                    || trace.remarks.iter().any(|remark| remark.1.ends_with("forever."))
            };
            let is_unsupported =
                [listed, symbolic].iter().any(|told| matches!(told.0, Value::Unsupported(_)));
            if !is_unsupported && !listed.1.as_ref().is_some_and(is_lasso) {
                assert_eq!(listed, symbolic, "seed {seed}\n{text}");
                compared += usize::from(listed.1.as_ref().is_some_and(|trace| !trace.steps.is_empty()));
            }
        }
    }
    assert!(compared * 4 >= seeds(180).count(), "only {compared} traces were compared");
}

/// The modal nodes of a model's formulas and of their reductions, that both built-in engines have.
fn shared_formulas(model: &mut Model) -> Vec<ExprId> {
    let nodes = |model: &Model, roots: Vec<ExprId>| -> Vec<ExprId> {
        let lacks = |operator: &Modal| Explicit::lacks(operator).or(Symbolic::lacks(operator)).is_some();
        let is_shared = |&id: &ExprId| {
            !model.exprs.modal_nodes([id]).iter().any(|node| lacks(node.1))
                && !matches!(
                    model.exprs.op(id),
                    Op::Modal(Modal::Entered | Modal::PathNext | Modal::PathUntil)
                )
        };
        model.exprs.modal_nodes(roots).into_iter().map(|node| node.0).filter(is_shared).collect()
    };
    let mut roots = nodes(model, model.formulas().collect());
    roots.extend(roots.clone().into_iter().filter_map(|id| model.exprs.existential(id)));
    roots.push(model.exprs.modal(Modal::Keep(None), &[ExprId::TRUE]));
    nodes(model, roots)
}

#[test]
fn rivals_find_the_same_witnesses_however_the_relation_is_built() {
    let mut lassos = 0;
    for seed in seeds(180) {
        let ((language, text), budget) = (sample(seed), Budget::default());
        let Some(mut model) = load(&text, language).map(|loaded| loaded.model.clone()) else { continue };
        let (formulas, context) = (shared_formulas(&mut model), format!("seed {seed}\n{text}"));
        let Ok(mut listed) = Explicit::new(model.clone(), &budget, Some(5000), None) else { continue };
        listed.match_symbolic();
        let [mut whole, mut ringed] = [(); 2].map(|()| Symbolic::new(model.clone(), &budget, None));
        ringed.explore_ring_by_ring();
        let mut engines: [&mut dyn Checker; 3] = [&mut listed, &mut whole, &mut ringed];
        macro_rules! agreed {
            ($($question:tt)*) => {{
                let answers = engines.each_mut().map(|engine| engine.$($question)*.unwrap());
                assert!(answers.iter().all(|answer| *answer == answers[0]), "{answers:#?}\n{context}");
                let [first, ..] = answers;
                first
            }};
        }
        if agreed!(run_to_fault()).is_some() {
            continue;
        }
        agreed!(count_states());
        for formula in formulas {
            agreed!(initial_state(formula));
            let Some(run) = agreed!(run_to(formula)) else { continue };
            if let Op::Modal(Modal::Reach(_) | Modal::Keep(None)) = model.exprs.op(formula) {
                lassos += usize::from(agreed!(witness(formula, run.last())).loop_start.is_some());
            }
        }
    }
    assert!(lassos * 3 >= seeds(180).count(), "only {lassos} lassos were compared");
}

/// Too large for `auto` to list at once, with many runs of each length.
fn counters(top: u32) -> Loaded {
    let text = format!(
        "param top = {top};
         local digit : 0..top = 0;
         rule turn do {{ self.digit := (self.digit + 1) % (top + 1); }}
         process Dial = turn . Dial;
         agent D[i in 1..4] : Dial;
         property apart = AG not all(d.digit = 2 for d in D);
         property must_meet = AF all(d.digit = 1 for d in D);
         property may_meet = AG (any(d.digit = 3 for d in D) -> AF all(d.digit = 0 for d in D));"
    );
    load(&text, Language::Tas).expect("the model compiles")
}

#[test]
fn auto_shows_one_trace_on_any_number_of_threads() {
    let (loaded, callers) = (counters(15), Arc::new(Mutex::new(Vec::new())));
    let mut symbolic = on(Engine::Symbolic, Budget::default());
    symbolic.reduce = false;
    let expected = told(&loaded, &symbolic).unwrap();
    assert!(expected.iter().all(|told| told.1.is_some()));
    for (threads, has_threads) in [(1, true), (3, true), (3, false)] {
        let noted = callers.clone();
        let note = move |_: &str| noted.lock().unwrap().push(std::thread::current().id());
        let budget = Budget::default().with_progress(Arc::new(note));
        let mut options = on(Engine::Auto, if has_threads { budget } else { budget.without_threads() });
        (options.threads, options.reduce) = (Some(threads), false);
        assert_eq!(told(&loaded, &options).unwrap(), expected);
        drop(options);
        assert_eq!(Arc::strong_count(&callers), 1, "a thread still holds the budget");
        let callers = std::mem::take(&mut *callers.lock().unwrap());
        assert_eq!(callers.iter().all(|&caller| caller == std::thread::current().id()), !has_threads);
    }
}

/// The dials are interchangeable, and even their sorted states are too many to list quickly.
#[test]
fn auto_shows_one_trace_with_symmetry_too() {
    let loaded = counters(31);
    let [first, others @ ..] = [(3, false), (1, true), (3, true)].map(|(threads, has_threads)| {
        let budget = if has_threads { Budget::default() } else { Budget::default().without_threads() };
        let mut options = on(Engine::Auto, budget);
        options.threads = Some(threads);
        told(&loaded, &options).unwrap()
    });
    assert!(first.iter().all(|told| told.1.is_some()));
    assert!(others.iter().all(|other| *other == first));
}

#[test]
fn cancelling_stops_each_engine_wherever_it_reports() {
    let loaded = counters(3);
    for engine in [Engine::Explicit, Engine::Symbolic] {
        for reports in [1, 2, 4, 8] {
            let (flag, seen) = (Arc::new(AtomicBool::new(false)), AtomicUsize::new(0));
            let budget = Budget::default().with_stop_flag(flag.clone());
            let cancel = move |_: &str| {
                flag.store(seen.fetch_add(1, Ordering::Relaxed) + 1 >= reports, Ordering::Relaxed)
            };
            let outcome = loaded.check(&on(engine, budget.with_progress(Arc::new(cancel))));
            assert_eq!(outcome.err().map(|error| error.kind), Some(ErrorKind::Interrupted), "{engine:?}");
        }
    }
}

#[test]
fn costly_arithmetic_on_few_states_needs_few_nodes() {
    let text = std::fs::read_to_string(repository().join("examples/dsr.tas")).unwrap();
    let mut settings = Settings::default();
    (settings.trust, settings.attack) = (Some("rrs".into()), Some("collude".into()));
    settings.defines =
        [("N", "18"), ("w", "1"), ("d", "0.1")].map(|(name, value)| (name.into(), value.into())).into();
    let model = Input::text("dsr", &text, Language::Tas).load(&settings).unwrap().model.clone();
    let budget = Budget::default();
    let states = Explicit::new(model.clone(), &budget, None, None).unwrap().count_states().unwrap();
    assert_eq!(states, Some(677u32.into()));
    assert_eq!(Symbolic::new(model, &budget, Some(5_000_000)).count_states().unwrap(), states);
}
