//! PRISM text with counters, run on Storm, against listing every state of the source.

use trust2smv_driver::{Engine, ErrorKind, Input, Language, Loaded, Options, Settings, Value};

use super::emitted::{compare, storm, storm_reads};
use crate::seeds;
use crate::support::options;
use crate::tas::herds;

fn counted(properties: &[&str]) -> Options {
    let mut options = options(Engine::Auto, true);
    (options.counted, options.properties) = (true, properties.iter().map(|&name| name.to_owned()).collect());
    options
}

fn load(text: &str) -> Option<Loaded> {
    let loaded = Input::text("random", text, Language::Tas).load(&Settings::default());
    // Agents in lockstep may write one variable, which these modes refuse.
    loaded.inspect_err(|error| assert_eq!(error.diagnostics[0].code, "E0414", "{error}\n{text}")).ok()
}

fn storm_agrees(count: u64, lockstep: bool) {
    let mut compared = 0;
    for seed in seeds(count) {
        let (text, mut unreduced) = (herds::model(seed, lockstep, true), options(Engine::Explicit, false));
        unreduced.budget.memory = 8 << 20;
        let Some(loaded) = load(&text) else { continue };
        let Ok(listed) = loaded.check(&unreduced) else { continue };
        let expected: Vec<Value> = listed.outcomes.into_iter().map(|outcome| outcome.value).collect();
        if expected.iter().any(|value| matches!(value, Value::Unsupported(why) if why.contains("memory"))) {
            continue;
        }
        let asked =
            if seed % 2 == 0 { &["g_first", "g_play"][..] } else { &["m_ever", "m_sum", "m_long", "f1"] };
        let context = format!("seed {seed}\n{text}");
        match loaded.to_prism(&counted(asked)) {
            Ok(emitted) => {
                assert!(emitted.text.contains("_in_0 counts"), "{}\n{context}", emitted.text);
                compared += compare((&loaded, &expected, &context), emitted, storm(), storm_reads);
            }
            Err(error) => assert_eq!(error.kind, ErrorKind::Limit, "{error}\n{context}"),
        }
    }
    eprintln!("{compared} results were compared");
    assert!(compared >= seeds(count).count(), "only {compared} results were compared");
}

#[test]
fn storm_runs_counters_in_lockstep() {
    storm_agrees(10, true);
}

#[test]
fn storm_runs_counters_that_interleave() {
    storm_agrees(10, false);
}

#[test]
fn a_refusal_names_its_cause() {
    let model = |mode, rule| {
        format!(
            "mode {mode} dtmc; local on : bool = false; local mate : A or none = none; local knows[A] : bool = false;
             process P = go . P; agent A[i in 1..4] : P; rule go {rule}
             query ever = P[F all(a.on or a.mate != none or any(a.knows[b] for b in A) for a in A)];"
        )
    };
    for (mode, rule, cause) in [
        ("", "for b in A do { self.knows[b] := true; }", "is about two of A[1..4]"),
        ("lockstep", "for b in A do { self.mate := b; }", "`A[1].mate` can hold one of A[1..4]"),
        ("", "when A[id(self) % 4 + 1].on = self.on do { self.on := not self.on; }", "tells A[1] from A[2]"),
    ] {
        let error = load(&model(mode, rule)).expect("it compiles").to_prism(&counted(&[])).expect_err(rule);
        assert!(error.message.contains("cannot be counted") && error.message.contains(cause), "{error}");
    }
}
