use trust2smv_ir::{AgentId, Diagnostic, Sources};

use super::analysis::Analysis;
use super::symbols::SymbolKind;
use super::types::Type;
use crate::{Compiled, File, Language, Loader, Parameters, Settings};

struct NoFiles;

impl Loader for NoFiles {
    fn load(&self, _: &str, _: &str) -> Result<File, String> {
        Err("there are no files".to_owned())
    }
}

fn file(text: &str) -> File {
    File { name: "model".to_owned(), identity: "model".to_owned(), text: text.to_owned() }
}

fn analysed(text: &str) -> Analysis {
    crate::analyse(file(text), &Settings::default(), &NoFiles, &mut Sources::default()).expect("it parses")
}

fn compiled(language: Language, text: &str, settings: &Settings) -> Result<Compiled, Vec<Diagnostic>> {
    crate::compile(language, file(text), (settings, Parameters::Fixed), &NoFiles, &mut Sources::default())
}

/// Each diagnostic as its code and the text that it points to.
fn said_in(language: Language, text: &str) -> Vec<String> {
    let all =
        compiled(language, text, &Settings::default()).map_or_else(|errors| errors, |ok| ok.diagnostics);
    all.iter().map(|each| format!("{} {}", each.code, &text[each.labels[0].0.range()])).collect()
}

fn said(text: &str) -> Vec<String> {
    said_in(Language::Tas, text)
}

const MARKET: &str = "param n = 3;
    local credit : 0..n = 0;  local boss = Shop;  shared open : bool = true;
    def richer(a, b) = a.credit > b.credit;
    def same(x, y) = x = y;
    def rivals = {b for b in Buyer if richer(b, Shop)};
    process Wait[k] = pay[k] . Wait[k];
    rule pay[k] for k in 1..n when Mall.open do { self.credit := k; }
    agent Buyer[i in 1..n] : Wait[i];  agent Shop : 0;  group Mall = agents;
    property fair = same(Buyer[1].boss, Shop) and same(1, 2) and rivals = {};";

#[test]
fn every_symbol_and_expression_has_its_type() {
    let analysis = analysed(MARKET);
    let typed = &analysis.typed;
    assert_eq!(analysis.diagnostics(), []);
    let type_of =
        |name| typed.symbols.iter().find(|(_, each)| each.name == name).unwrap().1.value_type.clone();
    for (name, wanted) in [
        ("n", Type::Number),
        ("credit", Type::Number),
        ("boss", Type::Agent),
        ("open", Type::Truth),
        ("richer", Type::Truth),
        ("a", Type::Agent),
        ("x", Type::Generic),
        ("rivals", Type::set_of(Type::Agent)),
        ("Wait", Type::Process),
        ("k", Type::Number),
        ("Buyer", Type::Family(Box::new(Type::Agent))),
        ("Mall", Type::Group),
        ("fair", Type::Truth),
    ] {
        assert_eq!(type_of(name), wanted, "{name}");
    }
    for expr in typed.exprs.iter() {
        assert_ne!(*typed.exprs.type_of(expr), Type::Unknown, "{}", &MARKET[expr.span.range()]);
    }
}

#[test]
fn the_index_leads_from_each_use_to_its_declaration_and_back() {
    let typed = analysed(MARKET).typed;
    let at = |text: &str| typed.symbols.at(0, MARKET.find(text).unwrap() as u32).map(|id| &typed[id]);
    let credit = at("credit := k").unwrap();
    assert!(matches!(credit.kind, SymbolKind::Variable(_)));
    let places = [credit.span].into_iter().chain(credit.references.clone()).map(|span| span.start as usize);
    assert!(places.eq(MARKET.match_indices("credit").map(|(start, _)| start)));
    // The two `k`s, and the two `b`s, are different names.
    assert_eq!(at("k; }").unwrap().span.start as usize, MARKET.find("k in 1..n").unwrap());
    assert_eq!(at("k] =").unwrap().references.len(), 2);
    assert_eq!(at("b, Shop").unwrap().span.start as usize, MARKET.find("b in Buyer").unwrap());
    assert_eq!(at("pay[k] .").unwrap().kind, SymbolKind::Action);
    assert!(at("when").is_none());
}

#[test]
fn its_size_does_not_depend_on_the_parameters() {
    let size = |text: &str| {
        let typed = analysed(text).typed;
        (typed.exprs.iter().len(), typed.behaviours.len(), typed.symbols.iter().count())
    };
    assert_eq!(size(MARKET), size(&MARKET.replace("n = 3", "n = 3000000000")));
}

#[test]
fn one_run_reports_each_type_error_once() {
    let text = "local x : 0..3 = 0;  shared pot : 0..3 = 0;  local fixed = 1;
        def twice(a) = a * 2;
        group G = {1, 2};
        rule go when self.x and 7 weight twice(true) + twice(self) do { self.x := false; self.fixed := 2; self.pot := 1; }
        agent A[i in 1..50] : go . ent(self) . 0;
        property p = AG (peer = A[1] or -G > 0);";
    let wanted = [
        "E0301 {1, 2}",
        "E0301 self.x",
        "E0301 7",
        "E0301 a",
        "E0301 false",
        "E0304 self.fixed",
        "E0207 self.pot",
        "E0301 self",
        "E0206 peer",
        "E0301 G",
    ];
    let sorted = |mut all: Vec<String>| {
        all.sort();
        all
    };
    assert_eq!(sorted(said(text)), sorted(wanted.map(str::to_owned).to_vec()));
}

#[test]
fn an_error_causes_no_others() {
    assert_eq!(said("property p = 1 + true + 2;"), ["E0301 true"]);
    assert_eq!(said("def bad = Ann + 1; agent Ann : 0; query q = bad * bad + abs(bad);"), ["E0301 Ann"]);
    assert_eq!(said("agent Ann : 0; query q = absent.x + 1; local x = 1;"), ["E0202 absent"]);
    assert_eq!(said("agent Ann : 0; query q = count(a for a in Ann + {Ann});"), ["E0301 Ann"]);
    assert_eq!(said("agent Ann : 0; query q = sum(a.x for a in 3); local x = 1;"), ["E0301 3"]);
    assert_eq!(said("rule go when EF AG deadlock; agent Ann : go . 0;"), ["E0305 EF AG deadlock"]);
}

#[test]
fn errors_of_names_and_of_types_come_together() {
    assert_eq!(said("query q = absent; query r = 1 + true;"), ["E0202 absent", "E0301 true"]);
}

#[test]
fn a_fault_that_is_never_evaluated_is_a_warning() {
    for text in [
        "def unused(a) = true + 1;",
        "def inner = true + 1; def outer = inner;",
        "def next(a) = a + 1; def unused = next(true + 0);",
        "process Idle = (tau, true) . 0;",
        "rule never weight true;",
        "param on = false; query q = on ? true + 1 : 0;",
        "property p = false and true > 1;",
        "query q = sum(true for i in 1..0);",
        "query q = count(-true for i in 1..3);",
        "agent A[i in 1..0] : (tau, true) . 0;",
        "model Spare() { scores true; def trust(i, j) = 1; }",
        "attack spare = selfish(by = true);",
    ] {
        assert_eq!(said(text), ["W0110 true"], "{text}");
        assert!(compiled(Language::Tas, text, &Settings::default()).is_ok(), "{text}");
    }
    assert_eq!(said_in(Language::Rt, "A.r <- B\ndef unused(a) = true + 1"), ["W0110 true"]);
}

#[test]
fn it_stays_a_warning_beside_an_error() {
    let text = "def unused = -true; property skips = 1 > 2 and 5; query wrong = 1 + false;";
    assert_eq!(said(text), ["E0301 false", "W0110 true", "W0110 5"]);
}

#[test]
fn a_def_serves_at_several_types() {
    let text = "agent Ann : 0;  group G = {Ann};  local size = 1;  shared size = true;
        def first(a, b) = a;
        def join(a, b) = a + b;
        def of(holder) = holder.size;
        def score(x, is_number) = is_number ? x + 1 : x ? 1 : 0;
        def wrap(s, n) = n = 0 ? 0 : wrap({s}, n - 1);
        property p = first(true, 1) and first(1, true) = 1 and Ann in join(G, {Ann}) and join(1, 2) = 3
            and of(G) and of(Ann) = 1 and score(1, true) + score(true, false) = 3 + wrap(1, 9);";
    assert_eq!(said(text), [""; 0]);
}

#[test]
fn only_the_selected_results_are_grounded() {
    let names = |language, text: &str, only: &str| {
        let settings = Settings { only: vec![only.to_owned()], ..Settings::default() };
        let compiled = compiled(language, text, &settings).map_err(|errors| errors[0].code)?;
        Ok(compiled.model.properties.into_iter().map(|property| property.name).collect::<Vec<_>>())
    };
    let questions = "property p = true;\nquery vast = count(i for i in 1..10^9);";
    for (language, model) in [(Language::Tas, ""), (Language::Rt, "A.r <- B"), (Language::Ccs, "system 0;")] {
        let text = format!("{model}\n{questions}");
        assert_eq!(names(language, &text, "p"), Ok(vec!["p".to_owned()]));
        assert_eq!(names(language, &text, "vast"), Err("E0601"));
        assert_eq!(names(language, &text, "absent"), Err("E0701"));
    }
}

/// Each command as its action, its owner, and its local state and branch.
fn branches(text: &str, settings: &Settings) -> Vec<String> {
    let Compiled { model, annex, .. } = compiled(Language::Tas, text, settings).expect("it compiles");
    assert_eq!(annex.branches.len(), model.commands.len());
    let describe = |(command, branch): (&trust2smv_ir::Command, &Option<trust2smv_ir::Branch>)| {
        let Some((label, branch)) = command.label.as_ref().zip(*branch) else { return "-".to_owned() };
        format!(
            "{}: {} {}.{}",
            label.action,
            model.agent_name(branch.owner),
            branch.local_state,
            branch.position
        )
    };
    model.commands.iter().zip(&annex.branches).map(describe).collect()
}

#[test]
fn each_command_knows_its_owner_and_branch() {
    let text = "mode dtmc;  local stuck : bool = false;
        rule never when self.stuck;  rule a;  rule b;  rule c;  rule d;  sync ask -> hear;
        process Rest = c . d . 0 + ask . 0;
        agent Ann : never . 0 + (a . 0 +[0.5] b . 0) + Rest;  agent Ear[i in 1..2] : hear . 0 + a . 0;
        group All = agents;";
    let wanted = [
        "a: Ann 0.1",
        "b: Ann 0.1",
        "c: Ann 0.2",
        "ask: Ann 0.3",
        "ask: Ann 0.3",
        "d: Ann 2.0",
        "a: Ear[1] 0.1",
        "a: Ear[2] 0.1",
    ];
    assert_eq!(branches(text, &Settings::default()), wanted);
    let contested = "mode lockstep; shared x : 0..2 = 0; rule set do { G.x := id(self); }
        agent Ann, Bob : set . 0; group G = agents;";
    assert_eq!(branches(contested, &Settings::default()), ["set: Ann 0.0", "set: Bob 0.0", "-", "-"]);
}

const ATTACKED: &str = "import \"std/beta\"; trust beta = Beta(); bound 1;
    process Idle = tau . Idle;
    agent Eve : Idle;  agent None[i in 1..0] : 0;  agent Shop[i in 1..2] : 0;  group Town = agents;
    attack mixed = whitewash(by = Eve) + sybil(identities = 2, target = Shop[1], scores = 1);";

#[test]
fn an_attack_adds_branches_and_a_family() {
    let settings = Settings { attack: Some("mixed".to_owned()), ..Settings::default() };
    let found = branches(ATTACKED, &settings);
    assert_eq!(
        found[..3],
        ["takes a silent step: Eve 0.0", "whitewashes its record: Eve 0.1", "joins Town: Adv[1] 0.0"]
    );
    let Compiled { model, annex, .. } = compiled(Language::Tas, ATTACKED, &settings).unwrap();
    let family = |agent| annex.family_of(AgentId::new(agent)).unwrap().name.as_str();
    assert_eq!(
        (0..model.agents.len()).map(family).collect::<Vec<_>>(),
        ["Eve", "Shop", "Shop", "Adv", "Adv"]
    );
    let attackers = annex.attackers.iter().map(|(kind, agent)| (kind.as_str(), model.agent_name(*agent)));
    assert!(attackers.eq([("whitewash", "Eve"), ("sybil", "Adv[1]"), ("sybil", "Adv[2]")]));
}
