//! Compiling `.rt`, `.ccs` and ISPL: under a budget, and for some results only.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use trust2smv_driver::{Budget, Code, Engine, ErrorKind, Input, Language, Limit, Settings, Value};

use crate::support::options;

/// Keys that sign each other, so that a weight depends on every signature.
fn web_of_trust(keys: usize) -> String {
    let signature = |position: usize| {
        let (signer, signed) = (position / 5, (position / 5 + position % 5 + 1) % keys);
        format!("revocable k{signer}.signs <- k{signed} with 0.{}\n", 5 + position * 7 % 5)
    };
    (0..5 * keys).map(signature).collect::<String>()
        + "k0.valid <- k0.signs\nk0.valid <- k0.valid.signs\n\
           property p = k5 in k0.valid\nquery q = weight(k0.valid, k5)\n"
}

fn independent_agents(count: usize, formulas: &str) -> String {
    let agent = |number| {
        format!(
            "Agent A{number} Vars: x : 0..1; end Vars Actions = {{go}}; Protocol: Other : {{go}}; end Protocol
            Evolution: x = 1 if x = 0; end Evolution end Agent\n"
        )
    };
    (0..count).map(agent).collect::<String>()
        + &format!(
            "Evaluation p if A0.x = 1; end Evaluation InitStates A0.x = 0; end InitStates Formulae {formulas} end Formulae"
        )
}

fn only(name: &str) -> Settings {
    let mut settings = Settings::default();
    settings.only = vec![name.to_owned()];
    settings
}

/// The gauge is read at each checkpoint, so its readings tell how far the work went, without a clock.
#[test]
fn compiling_stops_soon_after_the_budget_is_spent() {
    const ALLOWED: u64 = 60;
    let chain: String = (0..20_000).map(|link| format!("A.r{link} <- A.r{}\n", link + 1)).collect();
    let protocol = "import \"std/dolev_yao\"; type N = 1..1000; system c?x: N . c?y: N . c!(x, y) . 0;";
    for (language, text) in [
        (Language::Rt, web_of_trust(20)),
        (Language::Rt, chain),
        (Language::Ccs, protocol.to_owned()),
        (Language::Ispl, independent_agents(1000, "AF p;")),
        (Language::Ispl, independent_agents(1, &"AF p;".repeat(4500))),
    ] {
        let readings = Arc::new(AtomicU64::new(0));
        let counter = readings.clone();
        let budget =
            Budget::default().with_memory_gauge(ALLOWED, move || counter.fetch_add(1, Ordering::Relaxed));
        let error = Input::text("model", &text, language)
            .within(&budget)
            .load(&Settings::default())
            .map(drop)
            .unwrap_err();
        assert_eq!(error.kind, ErrorKind::Limit, "{language:?}: {error}");
        assert!(error.message.contains("memory"), "{language:?}: {error}");
        assert!(readings.load(Ordering::Relaxed) < ALLOWED + 10, "{language:?}: {readings:?}");
    }
}

#[test]
fn a_result_that_is_not_selected_is_not_compiled() {
    let endless =
        "event e; process P = e . P; system P; property p = EF happened(e); query q = highest times(e);";
    let budget = Budget::default().with_limit(Limit::Conditions, 200_000);
    for (language, text, selected, code) in [
        (Language::Rt, web_of_trust(6), "p", Code::SizeLimit),
        (Language::Ccs, endless.to_owned(), "p", Code::SizeLimit),
        (Language::Ispl, independent_agents(1, "AF nothing; AF p;"), "formula2", Code::UnknownName),
    ] {
        let input = Input::text("model", &text, language).within(&budget);
        let code_of = |settings| input.load(&settings).map(drop).unwrap_err().diagnostics[0].typed_code();
        assert_eq!(code_of(Settings::default()), Some(code), "{language:?}");
        assert_eq!(code_of(only("absent")), Some(Code::UnknownSetting), "{language:?}");
        let report = input.load(&only(selected)).unwrap().check(&options(Engine::Symbolic, true)).unwrap();
        let outcomes: Vec<_> =
            report.outcomes.iter().map(|outcome| (&*outcome.name, &outcome.value)).collect();
        assert_eq!(outcomes, [(selected, &Value::Verdict(true))], "{language:?}");
    }
}

#[test]
fn an_ispl_agent_needs_no_variables() {
    let text = "Agent Environment Vars: on : boolean; end Vars Actions = {idle}; Protocol: Other : {idle}; end Protocol
          Evolution: on = true if Hand.Action = press; end Evolution end Agent
        Agent Hand Vars: end Vars Actions = {press}; Protocol: Other : {press}; end Protocol
          Evolution: end Evolution end Agent
        Evaluation lit if Environment.on = true; end Evaluation
        InitStates Environment.on = false; end InitStates
        Formulae AX lit; AX K(Hand, lit); end Formulae";
    let loaded = Input::text("model", text, Language::Ispl).load(&Settings::default()).unwrap();
    let report = loaded.check(&options(Engine::Auto, true)).unwrap();
    let verdicts: Vec<_> = report.outcomes.into_iter().map(|outcome| outcome.value).collect();
    assert_eq!(verdicts, [Value::Verdict(true), Value::Verdict(false)]);
}

#[test]
fn the_least_integer_is_no_bound_of_an_ispl_range() {
    let text = independent_agents(1, "AF p;").replace("0..1", "-9223372036854775808..1");
    let error = Input::text("model", &text, Language::Ispl).load(&Settings::default()).unwrap_err();
    assert_eq!(error.diagnostics[0].typed_code(), Some(Code::SizeLimit));
}
