//! The warnings that an answer may be an artefact of bounds or rounding, and the `def`s in a trace.

use trust2smv_driver::{Code, Input, Language, Reading, Report, Settings};

use crate::support::{ENGINES, options};

fn reports(text: &str) -> [Report; 3] {
    let loaded =
        Input::text("model.tas", text, Language::Tas).load(&Settings::default()).expect("a valid model");
    ENGINES.map(|engine| loaded.check(&options(engine, true)).expect("an answer"))
}

fn warns(text: &str, code: Code) -> [bool; 3] {
    reports(text).map(|report| report.diagnostics.iter().any(|warning| warning.is(code)))
}

fn shop(ratings: &str) -> String {
    format!(
        "import \"std/beta\"; process Buyer = order . ({ratings}); process Seller = serve . Seller;
        high sync order -> serve; agent Ann : Buyer; agent Shop : Seller; group Town = agents;
        trust beta = Beta(th = 0); bound 3; property p = EF trust(Ann, Shop) > 0.7;"
    )
}

#[test]
fn two_saturated_counts_have_their_own_warning_and_no_advice_to_raise_the_bound() {
    for (ratings, both) in
        [("obs(1) . Buyer + obs(-1) . Buyer", true), ("obs(1) . Buyer + obs(-1) . 0", false)]
    {
        assert_eq!(warns(&shop(ratings), Code::BothCountsAtBound), [both; 3], "{ratings}");
        let [report, ..] = reports(&shop(ratings));
        let bounded = report.diagnostics.iter().find(|warning| warning.is(Code::CountAtBound)).unwrap();
        assert_eq!(bounded.hint.is_none(), both);
    }
}

#[test]
fn rounding_that_freezes_a_variable_is_warned_of() {
    for (value, is_frozen) in [
        ("self.x * 0.99", true),
        ("self.x * 0.9", true),
        ("min(20, self.x + 0.1)", true),
        ("self.x + (20 - self.x) / 8", true),
        // These end within one step of their limits.
        ("self.x * 0.5", false),
        ("floor(4 * 0.99 * self.x) / 4", false),
        ("max(0, self.x - 0.25)", false),
        ("10.1", false),
    ] {
        for mode in ["", "mode lockstep;"] {
            let text = format!(
                "{mode} local x : 0..20 step 0.25 = 10; process P = tick . P; agent A : P;
                rule tick do {{ self.x := {value}; }} query least = lowest A.x;"
            );
            assert_eq!(warns(&text, Code::FrozenDecay), [is_frozen; 3], "{mode} {value}");
        }
    }
}

#[test]
fn a_trace_shows_the_defs_of_its_own_property() {
    let text = "local x : 0..3 = 0; rule up when self.x < 3 do { self.x := self.x + 1; }
        process P = up . P; agent A : P;
        def share(a) = 6 / (3 - a.x); def rich = A.x >= 2; def safe = AG !rich; def other = A.x = 1;
        property first = safe; property again = safe and AG (A.x = 3 or share(A) < 9); property last = EF other;";
    for report in reports(text) {
        let traces: Vec<_> = report.outcomes.iter().map(|outcome| outcome.trace.as_ref().unwrap()).collect();
        let names = |position: usize| -> Vec<&str> {
            traces[position].initial_gauges.iter().map(|(name, _)| name.as_str()).collect()
        };
        assert_eq!(
            [0, 1, 2].map(names),
            [vec!["def rich"], vec!["def rich", "def share(A)"], vec!["def other"]]
        );
        let change = ("def rich".to_owned(), Reading::Bool(false), Reading::Bool(true));
        assert_eq!(traces[0].steps[1].gauges, [change]);
    }
}
