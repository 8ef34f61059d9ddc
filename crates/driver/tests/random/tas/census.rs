//! Strategies that were found on sorted states, followed on the source.

use trust2smv_driver::{
    Engine, Input, Language, Loaded, Options, Quantity, ReductionKind, Settings, StrategyOptions,
    StrategyReport, Value,
};

use super::crowds;
use crate::seeds;
use crate::support::options;

const SHOP: &str = "mode dtmc; import \"std/beta\"; trust t = Beta(th = 0.5); bound 1;
local client : B or none = none;
process Buyer = order . (goods . obs(1) . Buyer + nothing . obs(-1) . Buyer);
process Store = take . (deliver . Store + keep . Store);
high sync order -> take do { peer.client := self; }
sync deliver -> goods when self.client = peer do { self.client := none; }
sync keep -> nothing when self.client = peer do { self.client := none; }
agent Shop : Store; agent B[i in 1..3] : Buyer; group Market = agents;
reward profit { on Shop.deliver earn 1; on Shop.keep earn 3; }
query g_play = <<Shop>> discounted_max(profit, 0.95);";

fn asking(reduce: bool) -> Options {
    let mut options = options(Engine::Explicit, reduce);
    (options.eager, options.properties, options.budget.memory) = (reduce, vec!["g_play".to_owned()], 4 << 20);
    options
}

fn load(text: &str, settings: &Settings) -> Option<Loaded> {
    Input::text("random", text, Language::Tas).load(settings).ok()
}

fn listed_value(loaded: &Loaded) -> Option<Quantity> {
    if let Value::Number(value) = loaded.check(&asking(false)).ok()?.outcomes.pop()?.value {
        value
    } else {
        None
    }
}

/// The strategy, if it was found on sorted states. Its rules reach on the source what the best play does there.
fn checked(text: &str) -> Option<StrategyReport> {
    let mut settings = Settings::default();
    let loaded = load(text, &settings)?;
    let best = listed_value(&loaded)?.to_f64();
    loaded.strategy(&asking(false), &StrategyOptions::default()).ok()?;
    let mut roomy = asking(true);
    roomy.budget.memory = 1 << 28;
    let found = loaded
        .strategy(&roomy, &StrategyOptions::default())
        .unwrap_or_else(|error| panic!("{error}\n{text}"));
    found.report.reductions.iter().find(|each| each.kind == ReductionKind::Symmetry && each.is_used)?;
    settings.follow = Some(found.strategy.clone().into());
    let followed =
        load(text, &settings).unwrap_or_else(|| panic!("{:?} do not fit\n{text}", found.strategy.rules));
    for value in [Some(found.value.clone()), listed_value(&followed)].into_iter().flatten() {
        let value = value.to_f64();
        assert!(
            value == best || (value - best).abs() <= 1e-6 * best.abs().max(1.0),
            "{value}, not {best}\n{text}"
        );
    }
    Some(found)
}

#[test]
fn a_seller_counts_its_buyers_and_names_none() {
    let found = checked(SHOP).expect("the buyers are interchangeable");
    let rules = format!("{:?}", found.strategy.rules);
    assert!(rules.contains("count(a for a in B if ") && !rules.contains("B["), "{rules}");
}

#[test]
fn rules_that_count_agents_reach_the_value_on_the_source() {
    let sorted = seeds(150).filter_map(|seed| checked(&crowds::model(seed, true))).count();
    assert!(sorted * 30 >= seeds(150).count(), "only {sorted} strategies were found on sorted states");
}
