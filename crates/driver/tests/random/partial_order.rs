//! Partial-order reduction against listing. The directed search must find the very same runs, and no others.

use trust2smv_driver::ir::{Budget, Checker, ExprId, Goal, Model, ReductionKind, VarId};
use trust2smv_driver::{Engine, Input, Language, Loaded, Outcome, Report, Settings, Value};
use trust2smv_engine::Explicit;
use trust2smv_engine::partial_order::{Directed, prioritise};

use crate::dice::Dice;
use crate::support::options;
use crate::{protocols, seeds, sessions, tas};

/// Models with more steps are left out.
const MOST_STEPS: u64 = 60_000;
const GOALS: usize = 12;

fn load(text: &str, language: Language) -> Option<Loaded> {
    Input::text("random", text, language).load(&Settings::default()).ok()
}

/// A guard, a comparison, or a value of a variable; or connectives on those.
fn condition(dice: &mut Dice, model: &mut Model, depth: usize) -> ExprId {
    let [first, second] = [0, 1].map(|_| VarId::new(dice.below(model.variables.len())));
    let value = dice.pick(&model.variable(first).domain.values().take(50).collect::<Vec<_>>());
    let [left, right] = [first, second].map(|variable| {
        let read = model.read(variable);
        if model.exprs.is_boolean(read) { model.exprs.ite(read, ExprId::ONE, ExprId::ZERO) } else { read }
    });
    let found = match dice.below(if depth == 0 { 6 } else { 16 }) {
        0 | 1 => model.commands[dice.below(model.commands.len())].guard,
        2 => model.exprs.lt(left, right),
        3..6 => model.has_value(first, value),
        choice => {
            let parts: Vec<_> = (0..2 + dice.below(2)).map(|_| condition(dice, model, depth - 1)).collect();
            if choice < 14 { model.exprs.and(parts) } else { model.exprs.or(parts) }
        }
    };
    if dice.one_in(5) { model.exprs.not(found) } else { found }
}

/// Returns how many goals were some steps away, and how many out of reach.
fn compare_runs(seed: u64, text: &str, language: Language) -> Option<[usize; 2]> {
    let (mut model, dice) = (load(text, language)?.model.clone(), &mut Dice::new(seed));
    let mut goals: Vec<ExprId> = model.watches.iter().flat_map(|watch| watch.conditions.clone()).collect();
    for formula in model.formulas().collect::<Vec<_>>() {
        let plain = model.exprs.outermost(&[formula], |id| !model.exprs.is_modal(id));
        for id in plain.into_iter().filter(|&id| model.exprs.last_command(id).is_none()).collect::<Vec<_>>() {
            if model.exprs.is_boolean(id) {
                goals.extend([id, model.exprs.not(id)]);
            }
        }
    }
    (model.properties, model.fairness) = (Vec::new(), Vec::new());
    (Directed::suits(&model) && !model.commands.is_empty() && !model.variables.is_empty()).then_some(())?;
    goals.extend((0..GOALS).map(|_| condition(dice, &mut model, 2)));
    goals.extend(trust2smv_driver::ir::passes::deadlock(&mut model));
    let budget = Budget::default();
    let mut listed = Explicit::new(model.clone(), &budget, Some(MOST_STEPS), None).ok()?;
    let mut directed = Directed::new(model, &budget, false).expect("a small model has an answer");
    let fault = listed.run_to_fault().expect("a small model has an answer");
    assert_eq!(directed.run_to_fault().expect("a small model has an answer"), fault, "seed {seed}\n{text}");
    let mut counts = [0, 0];
    for (position, &goal) in goals.iter().enumerate().filter(|_| fault.is_none()) {
        let run = listed.run_to(goal).expect("a small model has an answer");
        assert_eq!(
            directed.reaches(goal).expect("a small model has an answer"),
            run.is_some(),
            "seed {seed}, goal {position}\n{text}"
        );
        assert_eq!(
            directed.run_to(goal).expect("a small model has an answer"),
            run,
            "seed {seed}, goal {position}\n{text}"
        );
        counts[0] += usize::from(run.as_ref().is_some_and(|run| run.steps.len() > 2));
        counts[1] += usize::from(run.is_none() && goal != ExprId::FALSE);
    }
    Some(counts)
}

fn runs_agree(count: u64, language: Language, generate: impl Fn(u64) -> String) {
    let counts = seeds(count).filter_map(|seed| compare_runs(seed, &generate(seed), language));
    let [far, unreachable] = counts.fold([0, 0], |sums, counts| [sums[0] + counts[0], sums[1] + counts[1]]);
    eprintln!("{far} goals were some steps away, and {unreachable} out of reach");
    assert!(far.min(unreachable) * 5 > seeds(count).count());
}

#[test]
fn runs_of_random_processes_are_those_of_listing() {
    runs_agree(100, Language::Ccs, protocols::file);
}

#[test]
fn runs_of_random_sessions_are_those_of_listing() {
    runs_agree(100, Language::Ccs, sessions::protocol);
}

#[test]
fn runs_of_tas_models_are_those_of_listing() {
    runs_agree(200, Language::Tas, |seed| tas::model(seed, false));
    runs_agree(150, Language::Tas, sessions::workers);
}

/// All that a check asks of a model with one property.
#[derive(Debug, PartialEq)]
enum Answers {
    ModelError,
    Sound { verdict: bool, reached: Vec<bool> },
}

fn answers(model: Model) -> Option<(Answers, usize)> {
    let mut listed = Explicit::new(model, &Budget::default(), Some(MOST_STEPS), None).ok()?;
    if listed.run_to_fault().expect("a small model has an answer").is_some() {
        return Some((Answers::ModelError, 0));
    }
    let model = listed.model();
    let Goal::Holds(formula) = model.properties[0].goal else { return None };
    let mut sought: Vec<ExprId> = model.watches.iter().flat_map(|watch| watch.conditions.clone()).collect();
    sought.extend(model.properties[0].premises.iter().map(|premise| premise.0));
    sought.extend(trust2smv_driver::ir::passes::deadlock(model));
    let verdict = listed.initial_state(formula).expect("a small model has an answer").is_some();
    let reached = sought
        .into_iter()
        .map(|condition| listed.reaches(condition).expect("a small model has an answer"))
        .collect();
    Some((
        Answers::Sound { verdict, reached },
        listed.count_states().expect("the states are counted")?.try_into().ok()?,
    ))
}

fn priorities_change_nothing(count: u64, language: Language, generate: impl Fn(u64) -> String) {
    let mut smaller = 0;
    for seed in seeds(count) {
        let text = generate(seed);
        let Some(loaded) = load(&text, language) else { continue };
        for property in &loaded.model.properties {
            let model = Model { properties: vec![property.clone()], ..loaded.model.clone() };
            let Some((reduced, _)) =
                prioritise(&model, &Budget::default()).expect("a small model has an answer")
            else {
                continue;
            };
            let Some((expected, all)) = answers(model) else { continue };
            let (found, fewer) = answers(reduced).expect("a small model has an answer");
            assert_eq!(found, expected, "seed {seed}, {}\n{text}", property.name);
            smaller += usize::from(fewer < all);
        }
    }
    eprintln!("{smaller} models got smaller");
    assert!(smaller * 10 > seeds(count).count());
}

#[test]
fn putting_unseen_steps_first_changes_no_answer_on_protocols() {
    priorities_change_nothing(40, Language::Ccs, |seed| {
        sessions::protocol(seed) + &sessions::liveness(seed, Language::Ccs)
    });
}

#[test]
fn putting_unseen_steps_first_changes_no_answer_on_tas_models() {
    priorities_change_nothing(150, Language::Tas, |seed| {
        sessions::workers(seed) + &sessions::liveness(seed, Language::Tas)
    });
    priorities_change_nothing(150, Language::Tas, |seed| tas::model(seed, false));
}

/// The value, the length of its run if that ends and is `compared`, and the codes of the warnings.
fn told(report: &Report, compared: bool) -> (&Value, Option<usize>, Vec<String>) {
    let Outcome { value, trace, .. } = &report.outcomes[0];
    let trace = trace.as_ref().filter(|trace| compared && trace.loop_start.is_none());
    let codes = report.diagnostics.iter().map(|each| each.code.to_string());
    (value, trace.map(|trace| trace.steps.len()), codes.collect())
}

#[test]
fn a_check_tells_the_same_with_and_without_it() {
    let mut used = 0;
    for seed in seeds(80) {
        let (language, text) = match seed % 2 {
            0 => (Language::Ccs, sessions::protocol(seed)),
            _ => (Language::Tas, sessions::workers(seed)),
        };
        let text = text + &sessions::liveness(seed, language);
        let Some(loaded) = load(&text, language) else { continue };
        if Explicit::new(loaded.model.clone(), &Budget::default(), Some(MOST_STEPS / 2), None).is_err() {
            continue;
        }
        for property in &loaded.model.properties {
            let [listed, reduced] = [false, true].map(|reduce| {
                let mut options = options(Engine::Explicit, reduce);
                (options.properties, options.eager) = (vec![property.name.clone()], true);
                loaded
                    .check(&options)
                    .map_err(|error| (error.kind, error.trace.map(|trace| trace.steps.len())))
            });
            // Of several operators, any one that decides the verdict may be shown.
            let compared = loaded.model.exprs.modal_nodes(property.goal.roots()).len() == 1;
            assert_eq!(
                reduced.as_ref().map(|report| told(report, compared)),
                listed.as_ref().map(|report| told(report, compared)),
                "seed {seed}, {}\n{text}",
                property.name
            );
            let mut kinds =
                reduced.iter().flat_map(|report| &report.reductions).map(|reduction| reduction.kind);
            used += usize::from(kinds.any(|kind| kind == ReductionKind::PartialOrder));
        }
    }
    eprintln!("{used} checks used it");
    assert!(used > seeds(80).count());
}
