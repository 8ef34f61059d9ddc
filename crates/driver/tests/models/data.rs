//! What enums, held agents and arrays do beyond the answers that `tests/models` state.

use trust2smv_driver::{Engine, Input, Language, Report, Settings};

use crate::support::{ENGINES, options};
use crate::{named, written};

fn answers(report: &Report) -> Vec<String> {
    report.outcomes.iter().map(|outcome| format!("{} {}", outcome.name, written(&outcome.value))).collect()
}

#[test]
fn the_states_are_those_of_the_definition() {
    for (name, states) in [
        ("enums", 164u32),
        ("partners", 1319),
        ("arrays", 88),
        ("guards", 1416),
        ("halving", 25),
        ("old_names", 36),
    ] {
        let report = named(&format!("{name}.tas")).check(&options(Engine::Explicit, false)).unwrap();
        assert_eq!(report.states, Some(states.into()), "{name}");
    }
}

#[test]
fn a_key_with_names_gives_a_result_for_each() {
    let text = "enum Mood = {calm, wary, hostile};
        local mood : Mood or none = none; local k : 0..3 = 0;
        process Run = step . Run;
        rule step when self.k < 3 do { self.k := self.k + 1; self.mood := self.k = 2 ? wary : calm; }
        agent Ann : Run;
        query other = 1; query last = highest Ann.k by Ann.mood;";
    let loaded = Input::text("m", text, Language::Tas).load(&Settings::default()).unwrap();
    for engine in ENGINES {
        let mut options = options(engine, true);
        options.properties = vec!["last".to_owned()];
        let expected = ["last[none] 0", "last[calm] 2", "last[wary] 3", "last[hostile] null"];
        assert_eq!(answers(&loaded.check(&options).unwrap()), expected, "{engine:?}");
    }
}

#[test]
fn whitewashing_resets_each_cell_that_the_agent_indexes() {
    let text = r#"import "std/beta"; trust beta = Beta(); bound 1;
        local got[1..2, agents] : bool = false;
        shared owes[agents, agents] : 0..2 = 1;
        local suspect : agents or none = none;
        rule fill do {
          self.got[k, j] := true for k in 1..2, j in agents;
          G.owes[i, j] := 2 for i in agents, j in agents;
          self.suspect := Eve;
        }
        process Idle = 0;
        agent Ann : fill . 0; agent Eve : Idle; group G = agents;
        def cells = count(k for k in 1..2, j in agents if Ann.got[k, j]);
        query got = lowest cells where Ann.suspect = Eve;
        query owed = lowest sum(G.owes[i, j] for i in agents, j in agents) where Ann.got[1, Ann];
        property only_hers = EF (Ann.got[2, Ann] and not Ann.got[2, Eve] and G.owes[Ann, Ann] = 2);"#;
    let mut settings = Settings::default();
    settings.attack = Some("whitewash(by = Eve)".to_owned());
    let loaded = Input::text("m", text, Language::Tas).load(&settings).unwrap();
    let report = loaded.check(&options(Engine::Explicit, true)).unwrap();
    assert_eq!(answers(&report), ["got 2", "owed 5", "only_hers true"]);
}

#[test]
fn whitewashing_needs_no_trust_model() {
    let text = "local knows[agents] : bool = false; local last : agents or none = none;
        rule meet do { self.knows[j] := true for j in agents; self.last := Eve; }
        process Idle = 0;
        agent Ann : meet . 0; agent Eve : Idle;
        property forgets_her = EF (Ann.last = Eve and not Ann.knows[Eve]);
        property forgets_more = EF (Ann.knows[Ann] != (Ann.last = Eve));";
    let mut settings = Settings::default();
    settings.attack = Some("whitewash(by = Eve)".to_owned());
    let loaded = Input::text("m", text, Language::Tas).load(&settings).unwrap();
    let report = loaded.check(&options(Engine::Explicit, true)).unwrap();
    assert_eq!(answers(&report), ["forgets_her true", "forgets_more false"]);
}
