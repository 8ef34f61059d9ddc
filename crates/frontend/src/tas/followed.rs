//! Reading the strategy that a model is to keep to.

use std::sync::Arc;

use itertools::Itertools;
use trust2smv_ir::{Code, Control, Diagnostic, Severity, Sources, Span};

use super::syntax::ast::{Expr, Name};
use super::syntax::parse::{self, Dialect};
use crate::settings::Settings;
use crate::strategy::Strategy;

/// How every error about a strategy starts.
pub const UNFIT: &str = "the strategy does not fit the model";

pub struct Followed {
    pub strategy: Arc<Strategy>,
    /// Of each of its rules.
    pub conditions: Vec<Expr>,
    pub counter: Name,
    /// How the settings that it was found under differ from those in force.
    pub differences: Option<String>,
}

/// What the name of each rule's source starts with.
fn rule_prefix(strategy: &Strategy) -> String {
    format!("{}, rule ", strategy.source)
}

impl Followed {
    /// Each condition is a source of its own, so that messages can point into it.
    pub fn read(
        strategy: &Arc<Strategy>,
        settings: &Settings,
        sources: &mut Sources,
    ) -> Result<Followed, Vec<Diagnostic>> {
        let file = sources.add(strategy.source.as_str(), strategy.counter.as_str());
        let counter =
            Name { text: strategy.counter.clone(), span: Span::new(file, 0, strategy.counter.len()) };
        let conditions = strategy.all_rules().zip(1..).map(|(rule, number)| {
            let file = sources.add(format!("{}{number}", rule_prefix(strategy)), rule.when.as_str());
            parse::expression(file, &rule.when, Dialect::Tas)
        });
        Ok(Followed {
            strategy: strategy.clone(),
            conditions: conditions.try_collect()?,
            counter,
            differences: differences(strategy, settings),
        })
    }
}

fn differences(strategy: &Strategy, settings: &Settings) -> Option<String> {
    let both = [
        (Control::Trust, &strategy.trust, &settings.trust),
        (Control::Attack, &strategy.attack, &settings.attack),
    ];
    let told = both.into_iter().filter(|(_, then, now)| then != now).map(|(control, then, _)| match then {
        Some(name) => format!("with {control} {name}"),
        None => format!("without {control}"),
    });
    Some(told.format(" and ").to_string())
        .filter(|told| !told.is_empty())
        .map(|told| format!("it was found {told}"))
}

/// An error in a rule's condition is the strategy's, and not the model's.
pub fn blame(errors: &mut [Diagnostic], strategy: &Strategy, sources: &Sources) {
    let prefix = rule_prefix(strategy);
    let is_in_a_rule = |error: &Diagnostic| {
        error.labels.first().is_some_and(|(span, _)| sources.name(span.file as usize).starts_with(&prefix))
    };
    for error in errors.iter_mut().filter(|error| error.severity() == Severity::Error && !error.is_limit()) {
        if is_in_a_rule(error) && !error.is(Code::UnfitStrategy) {
            (error.code, error.title) = (Code::UnfitStrategy.text(), format!("{UNFIT}: {}", error.title));
        }
    }
}
