//! What trying attacks came to, in words and as one HTML page. The template escapes every text.

use itertools::Itertools;
use serde_json::{Value as Json, json};
use trust2smv_ir::{Outcome, Value};
use trust2smv_templates::{ATTACK_REPORT, REPORT_STYLE};

use super::phrases::{brief_result, result};
use crate::{AttackReport, AttackResult, Error, ErrorKind, Leverage, Play};

impl AttackResult {
    /// In a word or two, such as `harmed`.
    pub fn verdict(&self) -> String {
        match (self.is_resisted(), self.changed_kind()) {
            (None, _) => "no answer".to_owned(),
            (Some(false), _) => "harmed".to_owned(),
            (_, Some(kind)) => format!("{kind} change"),
            _ if self.does_not_apply.is_some() => "does not apply".to_owned(),
            _ => "resists".to_owned(),
        }
    }

    /// What the results that change are, if any does.
    fn changed_kind(&self) -> Option<&'static str> {
        let is_verdict = |[before, _]: &[Outcome; 2]| matches!(before.value, Value::Verdict(_));
        self.changes().next().map(|_| if self.changes().any(is_verdict) { "results" } else { "numbers" })
    }

    fn caveat(&self) -> Option<String> {
        let change = |[before, after]: &[Outcome; 2]| match before.value {
            Value::Curve(_) => before.name.clone(),
            _ => format!("{} from {} to {}", before.name, brief_result(before), brief_result(after)),
        };
        match (&self.comparison, self.changed_kind()) {
            (Err(reason), _) => Some(format!("no answer: {reason}")),
            (Ok(comparison), _) if comparison.difference.is_some() => None,
            (_, Some(kind)) => Some(format!(
                "same actions, but these {kind} change: {}",
                self.changes().map(change).join(", ")
            )),
            _ => match &self.does_not_apply {
                Some(reason) => Some(format!("does not apply, because {reason}")),
                None => self.room_to_choose(),
            },
        }
    }

    fn room_to_choose(&self) -> Option<String> {
        let range = |Leverage { without, least, greatest, .. }: &Leverage| {
            let [least, greatest] = [least, greatest].map(|play| brief_result(&play.outcome));
            format!("{} as low as {least} or as high as {greatest}", without.name)
        };
        let ranges = self.movable().map(range).join(", ");
        (!ranges.is_empty())
            .then(|| format!("same actions and results, but attackers who choose can make {ranges}"))
    }
}

impl AttackReport {
    /// What each [`AttackResult::verdict`] leaves unsaid.
    pub fn caveats(&self) -> Vec<String> {
        let is_plainly_resisted =
            |result: &AttackResult| result.is_resisted() == Some(true) && result.caveat().is_none();
        let chance = (self.has_chance && self.results().iter().any(is_plainly_resisted)).then(|| {
            "\"resists\" compares which actions can happen, not how likely they are; a query shows that."
                .to_owned()
        });
        let named = |result: &AttackResult| {
            Some(format!("{} against {}: {}", result.attack, result.trust, result.caveat()?))
        };
        self.results().iter().filter_map(named).chain(chance).collect()
    }

    /// Each [`Leverage`], with the result that it is of.
    pub fn leverage(&self) -> impl Iterator<Item = (&AttackResult, &Leverage)> {
        self.results().iter().flat_map(|result| result.leverage.iter().map(move |each| (result, each)))
    }

    /// The verdicts, the results and the leverage as one page that needs no other file. `command` tells a reader
    /// how to see the play behind a [`Play::formula`] of a result.
    pub fn html(
        &self,
        title: &str,
        command: &dyn Fn(&AttackResult, &str) -> String,
    ) -> Result<String, Error> {
        let verdict = |tried: &AttackResult| {
            let kind = match tried.is_resisted() {
                Some(false) => "fails",
                Some(true) if tried.caveat().is_none() => "holds",
                _ => "open",
            };
            let outcomes = tried.outcomes.iter().map(|[before, after]| {
                let is_changed = tried.changes().any(|[changed, _]| changed.name == before.name);
                json!({"name": before.name, "without": result(before), "with": result(after), "is_changed": is_changed})
            });
            json!({
                "attack": tried.attack,
                "trust": tried.trust,
                "verdict": tried.verdict(),
                "kind": kind,
                "outcomes": outcomes.collect::<Json>(),
            })
        };
        let row = |(tried, leverage): (&AttackResult, &Leverage)| {
            let play = |Play { outcome, formula }: &Play| json!({"value": result(outcome), "command": formula.as_ref().map(|formula| command(tried, formula))});
            json!({
                "attack": tried.attack,
                "trust": tried.trust,
                "query": leverage.without.name,
                "without": result(&leverage.without),
                "plays": [play(&leverage.least), play(&leverage.greatest)],
            })
        };
        let page = json!({
            "title": title,
            "version": env!("CARGO_PKG_VERSION"),
            "verdicts": self.results().iter().map(verdict).collect::<Json>(),
            "has_outcomes": self.results().iter().any(|tried| !tried.outcomes.is_empty()),
            "caveats": self.caveats(),
            "leverage": self.leverage().map(row).collect::<Json>(),
            "style": REPORT_STYLE,
        });
        let text = tera::Context::from_serialize(&page)
            .and_then(|context| tera::Tera::one_off(ATTACK_REPORT, &context, true));
        text.map_err(|error| Error::new(ErrorKind::Limit, format!("cannot make the report: {error}")))
    }
}
