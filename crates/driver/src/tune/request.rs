//! The call, and what it accepts.

use std::str::FromStr;

use itertools::Itertools;
use trust2smv_ir::{Control, platform};

use super::results::{RegionAnswer, Tuning, Varied};
use super::search::Search;
use super::subject::Subject;
use super::{best, boxes, evidence, merging};
use crate::sweep::number;
use crate::{Engine, Error, ErrorKind, Input, Language, Options, Relation, Settings};

/// The boxes along a border grow with the precision to the power of one less than this.
const MAX_VARIED: usize = 3;

/// What to vary, and how closely.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TuneOptions {
    /// One to three.
    pub varied: Vec<Varied>,
    /// The share of the volume that may stay undecided.
    pub precision: f64,
    /// What it means to look the same with and without an attack.
    pub relation: Relation,
}

impl TuneOptions {
    /// To 1% of the volume, with weak bisimilarity.
    pub fn new(varied: impl IntoIterator<Item = Varied>) -> TuneOptions {
        TuneOptions { varied: varied.into_iter().collect(), precision: 0.01, relation: Relation::Weak }
    }

    fn refusal(&self, language: Language, settings: &Settings, engine: Engine) -> Option<String> {
        let names = || self.varied.iter().map(|varied| &varied.name);
        Some(if language == Language::Ispl {
            "ISPL has no `param` to vary".to_owned()
        } else if !(1..=MAX_VARIED).contains(&self.varied.len()) {
            format!(
                "vary one to {MAX_VARIED} parameters, not {}; `sweep` takes any number",
                self.varied.len()
            )
        } else if let Some(name) = names().duplicates().next() {
            format!("`{name}` is varied twice")
        } else if let Some(name) = names().find(|name| settings.defines.iter().any(|it| it.0 == **name)) {
            format!("`{name}` is varied, so {} cannot also fix it", Control::Define(name))
        } else if let Some(Varied { name, range }) = self.varied.iter().find(|it| it.range.is_empty()) {
            format!("the range {}..{} of `{name}` is empty; give the lower end first", range.from, range.to)
        } else if !(self.precision > 0.0 && self.precision < 1.0) {
            format!("the precision is a share of the volume, above 0 and below 1, not {}", self.precision)
        } else if engine == Engine::Sample {
            format!("{} proves nothing, so it cannot give regions", Control::Engine(engine.name()))
        } else {
            return None;
        })
    }
}

/// Reads `th=0..1/2`.
impl FromStr for Varied {
    type Err = Error;

    fn from_str(text: &str) -> Result<Varied, Error> {
        let parts =
            text.split_once('=').and_then(|(name, range)| Some((name.trim(), range.split_once("..")?)));
        let varied = parts.and_then(|(name, (from, to))| Some(Varied::new(name, number(from)?, number(to)?)));
        let advice = "write it as NAME=LOW..HIGH, with decimals or fractions; `sweep` takes lists and steps";
        varied.filter(|varied| !varied.name.is_empty()).ok_or_else(|| Error::new(ErrorKind::Usage, advice))
    }
}

impl Input {
    /// Answers one property or query for every real value of some `param`s; with an attack and neither, whether the
    /// system resists. Out of time, it gives what is proven so far, with a [`Tuning::shortfall`].
    pub fn tune(
        &self,
        settings: &Settings,
        wanted: &TuneOptions,
        options: &Options,
    ) -> Result<Tuning, Error> {
        if let Some(reason) = wanted.refusal(self.language, settings, options.engine) {
            return Err(Error::new(ErrorKind::Usage, reason));
        }
        let tune = || {
            let subject = Subject::new(self, settings, &wanted.varied, wanted.relation, options)?;
            let (ledger, unread) = Search::new(&subject, wanted.precision, &options.budget).run()?;
            let regions = merging::merged(ledger.regions);
            let undecided = regions.iter().filter(|region| region.answer == RegionAnswer::Undecided);
            let undecided = undecided.fold(0.0, |sum, it| sum + boxes::share(&it.stretches, &subject.range));
            let evidence = evidence::gather(&subject, &regions, options.traces)?;
            let stubborn = || "the undecided boxes do not shrink as they are cut".to_owned();
            Ok(Tuning {
                best: best::optima(&subject, &regions)?,
                subject: subject.name.clone(),
                asking: subject.asking,
                varied: wanted.varied.clone(),
                unread: unread.into_iter().map(|axis| wanted.varied[axis].name.clone()).collect(),
                regions,
                crossing: evidence.crossing,
                undecided,
                shortfall: (undecided > wanted.precision).then(|| ledger.obstacle.unwrap_or_else(stubborn)),
                diagnostics: evidence.diagnostics,
                sources: evidence.sources,
            })
        };
        platform::run(&options.budget, options.threads, tune)?
    }
}
