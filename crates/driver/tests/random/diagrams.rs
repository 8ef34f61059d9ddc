//! What the symbolic engine does for large models gives the answers and the runs that its plain ways give.

use trust2smv_driver::ir::{Checker, Goal, Model};
use trust2smv_driver::{Budget, Input, Language, Settings};
use trust2smv_engine::{Explicit, Symbolic};

use crate::{ispl, sample, seeds};

fn load(text: &str, language: Language) -> Option<Model> {
    Some(Input::text("random", text, language).load(&Settings::default()).ok()?.model.clone())
}

/// All that an engine says of a model's properties, with a shortest run to where each holds and fails.
fn answers(engine: &mut dyn Checker, mut model: Model) -> Vec<String> {
    if let Some(run) = engine.run_to_fault().expect("a small model has an answer") {
        return vec![format!("{run:?}")];
    }
    let mut told = vec![format!("{:?}", engine.count_states().expect("the states are counted"))];
    model.properties.retain(|property| !model.exprs.has_measure(property.roots()));
    for property in model.properties {
        match property.goal {
            Goal::Holds(formula) => {
                let negation = engine.model().exprs.not(formula);
                told.extend([formula, negation].map(|formula| {
                    format!("{:?}", engine.run_to(formula).expect("a small model has an answer"))
                }));
            }
            Goal::Extreme(extreme) => {
                told.push(format!("{:?}", engine.extremes(extreme).expect("a small model has an answer")))
            }
            Goal::Value(_) => {}
        }
    }
    told
}

#[test]
fn reordering_tables_and_lists_change_no_answer() {
    let (budget, mut reordered, mut listed) = (Budget::default(), 0, 0);
    for seed in seeds(400) {
        let (language, text) =
            if seed % 4 == 0 { (Language::Ispl, ispl::system(seed, false)) } else { sample(seed) };
        let Some(model) = load(&text, language) else { continue };
        let [mut plain, mut restless] = [(); 2].map(|()| Symbolic::new(model.clone(), &budget, None));
        plain.use_diagrams_only();
        plain.explore_ring_by_ring();
        reordered += usize::from(restless.explore_restlessly() > 0);
        assert_eq!(answers(&mut restless, model.clone()), answers(&mut plain, model), "seed {seed}\n{text}");
        listed += usize::from(restless.has_listed_steps());
    }
    assert!(listed * 10 >= seeds(400).count(), "only {listed} models had their steps listed");
    assert!(reordered * 4 >= seeds(400).count(), "only {reordered} models changed their order");
}

#[test]
fn a_product_of_wide_ranges_is_worked_out_for_the_values_that_occur() {
    let text = "local x : 0..100000 = 99990;
        local y : 0..100000 = 99990;
        local z : 0..6 = 0;
        rule a when self.x < 100000 and self.x * self.y < 9999000000 do { self.x := self.x + 1; }
        rule b when self.y < 100000 and self.x * self.y < 9999000000
          do { self.y := self.y + 1; self.z := self.x * self.y % 7; }
        process L = a . L + b . L;
        agent M : L;
        property small = M.x * M.y < 9998500000;
        query most = highest M.x * M.y;
        query least = lowest M.x * M.y / (M.z + 1);";
    let (model, budget) = (load(text, Language::Tas).unwrap(), Budget::default());
    let listed = answers(&mut Explicit::new(model.clone(), &budget, None, None).unwrap(), model.clone());
    assert!(listed[3].contains("9999000025"), "{listed:?}");
    assert_eq!(answers(&mut Symbolic::new(model.clone(), &budget, Some(100_000)), model), listed);
}
