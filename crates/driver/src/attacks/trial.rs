//! Trying each attack on each trust instance.

use std::time::Duration;

use trust2smv_ir::{Chance, Outcome, Property, Value};

use super::applicability::why_not;
use super::leverage::leverage;
use super::results::{AttackReport, AttackResult};
use crate::{Error, ErrorKind, Input, Loaded, Options, Relation, Settings, System};

/// The attacks that are tried for each agent where a file declares none, and the argument that names it.
const STANDARD: [(&str, &str); 6] = [
    ("bad_mouthing", "by"),
    ("ballot_stuffing", "by"),
    ("selfish", "by"),
    ("on_off", "by"),
    ("whitewash", "by"),
    ("outsider", "target"),
];
/// Nobody chose a standard attack, so one that is too large must not hold up the rest.
const STANDARD_TIME: Duration = Duration::from_secs(10);

impl Input {
    /// Tries the attack of `settings`, or else every one, on its trust instance, or without an attack on
    /// every one. The time limit holds for each comparison and each check apart.
    pub fn try_attacks(
        &self,
        settings: &Settings,
        relation: Relation,
        options: &Options,
    ) -> Result<AttackReport, Error> {
        let (input, mut peace) = (self.clone().reading_once(), settings.clone());
        peace.attack = None;
        let declared = input.load(&peace)?;
        if declared.trusts.is_empty() {
            let message = "an attack needs a trust model to bend, and this model has no `trust` declaration";
            return Err(Error::new(ErrorKind::Input, message));
        }
        let mut trusts = settings.trust.clone().map_or(declared.trusts.clone(), |trust| vec![trust]);
        trusts.truncate(if settings.attack.is_some() { 1 } else { usize::MAX });
        let mut attacks = settings.attack.clone().map_or(declared.attacks.clone(), |attack| vec![attack]);
        let are_standard = attacks.is_empty();
        for agent in declared.model.agents.iter().filter(|_| are_standard) {
            attacks.extend(STANDARD.map(|(kind, argument)| format!("{kind}({argument} = {})", agent.name)));
        }
        let trial = Trial { input: &input, relation, options, are_standard };
        let mut results = Vec::new();
        for trust in &trusts {
            peace.trust = Some(trust.clone());
            let before = trial.outcomes(&input.load(&peace)?, false)?;
            for attack in &attacks {
                results.push(trial.attack(&peace, attack, &before)?);
            }
        }
        #[allow(deprecated)]
        Ok(AttackReport {
            trusts,
            attacks,
            has_chance: declared.model.chance != Chance::None,
            assaults: results,
        })
    }
}

struct Trial<'a> {
    input: &'a Input,
    relation: Relation,
    options: &'a Options,
    are_standard: bool,
}

impl Trial<'_> {
    fn options(&self) -> Options {
        let budget = self.options.budget.restarted(self.are_standard.then_some(STANDARD_TIME));
        Options { budget, traces: false, ..self.options.clone() }
    }

    /// The inner error is one after which the other attacks can still be tried.
    fn tolerated<T>(&self, outcome: Result<T, Error>, is_attacked: bool) -> Result<Result<T, String>, Error> {
        match outcome {
            Err(error) if error.kind == ErrorKind::Limit => Ok(Err(error.message)),
            Err(error)
                if self.are_standard
                    && is_attacked
                    && matches!(error.kind, ErrorKind::Input | ErrorKind::Model) =>
            {
                Ok(Err(error.message))
            }
            outcome => outcome.map(Ok),
        }
    }

    fn outcomes(&self, loaded: &Loaded, is_attacked: bool) -> Result<Vec<Outcome>, Error> {
        let selected = loaded.select(&self.options.properties)?;
        if selected.is_empty() {
            return Ok(Vec::new());
        }
        let report = self.tolerated(loaded.check(&self.options()), is_attacked)?;
        Ok(report.map_or_else(|reason| unanswered(loaded, selected, &reason), |report| report.outcomes))
    }

    /// Every property of a model in which the attackers play. The verdicts stand whatever goes wrong here.
    fn played(&self, game: &Loaded) -> Result<Vec<Outcome>, Error> {
        if game.model.properties.is_empty() {
            return Ok(Vec::new());
        }
        match game.check(&Options { properties: Vec::new(), ..self.options() }) {
            Err(error) if error.kind != ErrorKind::Interrupted => {
                Ok(unanswered(game, 0..game.model.properties.len(), &error.message))
            }
            report => Ok(report?.outcomes),
        }
    }

    fn attack(&self, peace: &Settings, attack: &str, before: &[Outcome]) -> Result<AttackResult, Error> {
        let (mut settings, trust) = (peace.clone(), peace.trust.clone().unwrap_or_default());
        self.options.budget.report(|| format!("{attack} against {trust}"));
        settings.attack = Some(attack.to_owned());
        let (comparison, after, idle, leverage) = match self.tolerated(self.input.load(&settings), true)? {
            Err(reason) => (Err(reason), Vec::new(), None, Vec::new()),
            Ok(attacked) => {
                settings.is_control = true;
                let (after, control) = (self.outcomes(&attacked, true)?, self.input.load(&settings));
                let leverage = leverage(&attacked, before, |game| self.played(game))?;
                let idle = control.as_ref().ok().and_then(|control| why_not(control, &attacked));
                let comparison = control.and_then(|control| {
                    System::from(control).compare(&attacked.into(), self.relation, &self.options())
                });
                (self.tolerated(comparison, true)?, after, idle, leverage)
            }
        };
        let outcomes = before.iter().cloned().zip(after).map(|(before, after)| [before, after]).collect();
        let mut result = AttackResult {
            trust,
            attack: attack.to_owned(),
            comparison,
            outcomes,
            does_not_apply: None,
            leverage,
        };
        // A formula can read what no step does, such as whom a selfish agent trusts.
        result.does_not_apply = idle.filter(|_| result.changes().next().is_none());
        Ok(result)
    }
}

fn unanswered(loaded: &Loaded, positions: impl IntoIterator<Item = usize>, reason: &str) -> Vec<Outcome> {
    let outcome = |position: usize| {
        let Property { name, expect, .. } = &loaded.model.properties[position];
        let value = Value::Unsupported(reason.to_owned());
        Outcome { name: name.clone(), value, expect: *expect, trace: None, estimate: None }
    };
    positions.into_iter().map(outcome).collect()
}
