//! What is asked, compiling it with the parameters open, and answering it at single points.

use std::sync::Arc;

use itertools::Itertools;
use trust2smv_engine::Stretch;
use trust2smv_ir::{Code, Control, Diagnostic, Extreme, Goal, Num, Sources, Trace, Value, platform};

use super::boxes;
use super::refusal::refusal;
use super::results::{Asking, RegionAnswer, Tuning, Varied};
use crate::attacks::why_not;
use crate::{Error, ErrorKind, Input, Loaded, Options, Relation, Settings, SharedSpaces, System};

pub struct Subject {
    input: Input,
    settings: Settings,
    relation: Relation,
    /// For one point. They report no progress.
    pub options: Options,
    pub names: Vec<String>,
    pub range: Vec<Stretch>,
    /// Of the property, the query or the attack.
    pub name: String,
    pub asking: Asking,
    /// The verdict that needs no explanation.
    pub hoped: bool,
    pub sources: Arc<Sources>,
}

/// What `check`, or `attack`, says at one point.
pub struct Examined {
    pub answer: RegionAnswer,
    pub trace: Option<Trace>,
    pub diagnostics: Vec<Diagnostic>,
    pub sources: Arc<Sources>,
}

/// What a box with this error carries. It is the same at each of its points.
pub fn error_of(diagnostic: &Diagnostic, sources: &Sources) -> RegionAnswer {
    RegionAnswer::Error(diagnostic.clone().hint(None).in_one_line(sources))
}

impl Subject {
    pub fn new(
        input: &Input,
        settings: &Settings,
        varied: &[Varied],
        relation: Relation,
        options: &Options,
    ) -> Result<Subject, Error> {
        let (mut settings, mut options) = (settings.clone(), options.clone());
        let is_asked =
            !(options.properties.is_empty() && settings.only.is_empty() && settings.formulas.is_empty());
        let attack = settings.attack.clone().filter(|_| !is_asked);
        // A question that is not asked must not keep a parameter from being varied.
        settings.formulas.extend(attack.as_ref().map(|_| "true".to_owned()));
        if settings.only.is_empty() && options.properties.iter().all(|name| !name.contains('[')) {
            settings.only.clone_from(&options.properties);
        }
        options.budget = options.budget.without_progress();
        options.shared.get_or_insert_with(|| Arc::new(SharedSpaces::new(options.budget.memory / 8)));
        let mut subject = Subject {
            input: input.clone().reading_once().within(&options.budget),
            settings,
            relation,
            options,
            names: varied.iter().map(|varied| varied.name.clone()).collect(),
            range: varied.iter().map(|varied| varied.range.clone()).collect(),
            name: attack.clone().unwrap_or_default(),
            asking: Asking::Resistance,
            hoped: true,
            sources: Arc::default(),
        };
        let loaded = subject.any_model()?;
        if attack.is_none() {
            subject.choose_result(&loaded)?;
        }
        Ok(Subject { sources: loaded.sources, ..subject })
    }

    /// The values in the middle may be to blame if it does not compile, so the file's own are tried too.
    fn any_model(&self) -> Result<Loaded, Error> {
        let middle = self.input.load(&self.settings_at(&boxes::middle(&self.range)));
        middle.or_else(|error| self.input.load(&self.settings).map_err(|_| error))
    }

    fn choose_result(&mut self, loaded: &Loaded) -> Result<(), Error> {
        let selected = loaded.select(&self.options.properties)?;
        let usage = |message| Err(Error::new(ErrorKind::Usage, message));
        let property = match selected[..] {
            [only] => &loaded.model.properties[only],
            [] => {
                return usage(format!(
                    "the model asks nothing; give a formula with {}",
                    Control::Formula("")
                ));
            }
            _ => {
                let names =
                    selected.iter().map(|&position| &loaded.model.properties[position].name).join(", ");
                return usage(format!(
                    "regions are for one result; pick one of {names} with {}",
                    Control::Property("")
                ));
            }
        };
        self.asking = match property.goal {
            Goal::Holds(_) => Asking::Property,
            Goal::Extreme(Extreme { key: Some(_), .. }) => {
                let name = &property.name;
                return usage(format!("`{name}` is a whole curve; fix its key with `where`, or use `sweep`"));
            }
            _ => Asking::Query,
        };
        (self.name, self.hoped) = (property.name.clone(), property.expect.unwrap_or(true));
        self.options.properties = vec![self.name.clone()];
        Ok(())
    }

    fn settings_at(&self, point: &[Num]) -> Settings {
        let mut settings = self.settings.clone();
        settings.defines.extend(self.names.iter().cloned().zip(point.iter().map(Tuning::fraction)));
        settings
    }

    /// The system, and for resistance also the one that it is compared with. The parameters are open, and each
    /// model's initial condition tells for which values around `point` it is right.
    pub fn open_models(&self, point: &[Num]) -> Result<Vec<Loaded>, Error> {
        let open = |is_control| {
            let mut settings = self.settings_at(point);
            (settings.varied, settings.is_control) = (self.names.clone(), is_control);
            let loaded = self
                .input
                .load(&settings)
                .map_err(|error| refusal(&self.input, &settings, &self.place(point), error))?;
            if !loaded.annex.apart.contains(&self.name) {
                return Ok(loaded);
            }
            (settings.only, settings.is_apart) = (vec![self.name.clone()], true);
            self.input.load(&settings)
        };
        let sides = if self.asking == Asking::Resistance { &[false, true][..] } else { &[false] };
        sides.iter().copied().map(open).collect()
    }

    /// Such as `th = 2/5, price = 3`.
    pub fn place(&self, point: &[Num]) -> String {
        self.names
            .iter()
            .zip(point)
            .map(|(name, value)| format!("{name} = {}", Tuning::fraction(value)))
            .join(", ")
    }

    /// `work` for each of `items`, side by side, each with its share of the threads and the memory.
    pub fn side_by_side<Item: Sync, T: Send>(
        &self,
        items: &[Item],
        work: impl Fn(&Item, &Options) -> T + Sync,
    ) -> Vec<T> {
        let (lanes, mut options) = (platform::threads().min(items.len()).max(1), self.options.clone());
        (options.threads, options.traces) = (Some(platform::threads() / lanes), false);
        options.budget.memory /= lanes as u64;
        platform::map(items.len(), |position| work(&items[position], &options))
    }

    /// A model error is an answer. A result that the engine lacks is an error of kind `Limit`.
    pub fn examine(&self, point: &[Num], options: &Options) -> Result<Examined, Error> {
        options.budget.check()?;
        let is_about_a_value =
            |first: &Diagnostic| first.is(Code::BadTemporalBound) || first.is(Code::UndefinedMeasure);
        let settings = self.settings_at(point);
        let examined = self.input.load(&settings).and_then(|loaded| match self.asking {
            Asking::Resistance => self.compare(loaded, settings, options),
            _ => check(&loaded, options),
        });
        examined.or_else(|error| match error.diagnostics.first() {
            Some(first) if error.kind == ErrorKind::Model || is_about_a_value(first) => Ok(Examined {
                answer: error_of(first, &error.sources),
                trace: error.trace.map(|trace| *trace),
                diagnostics: Vec::new(),
                sources: error.sources,
            }),
            _ => Err(error),
        })
    }

    fn compare(
        &self,
        attacked: Loaded,
        mut settings: Settings,
        options: &Options,
    ) -> Result<Examined, Error> {
        settings.is_control = true;
        let (control, sources) = (self.input.load(&settings)?, attacked.sources.clone());
        let idle = why_not(&control, &attacked).map(|reason| {
            Diagnostic::of(
                Code::DeadAction,
                format!("the attack changes no step, so resisting it shows nothing: {reason}"),
            )
        });
        let comparison = System::from(control).compare(&attacked.into(), self.relation, options)?;
        let trace = comparison.difference.map(|difference| {
            let [able, other] = [difference.able, 1 - difference.able].map(|side| SIDES[side]);
            let mut trace = difference.runs[1].clone();
            let remark = format!(
                "After the same visible steps {able} can do {}, and {other} cannot.",
                difference.action
            );
            trace.remarks.push((trace.steps.len(), remark));
            trace
        });
        Ok(Examined {
            answer: RegionAnswer::Verdict(trace.is_none()),
            trace,
            diagnostics: idle.into_iter().collect(),
            sources,
        })
    }
}

const SIDES: [&str; 2] = ["the system at peace", "the attacked system"];

fn check(loaded: &Loaded, options: &Options) -> Result<Examined, Error> {
    let mut report = loaded.check(options)?;
    let (answer, trace) = match report.outcomes.pop().map(|outcome| (outcome.value, outcome.trace)) {
        Some((Value::Verdict(verdict), trace)) => (RegionAnswer::Verdict(verdict), trace),
        Some((Value::Number(value), trace)) => (RegionAnswer::Value(value), trace),
        Some((Value::Unsupported(reason), _)) => return Err(Error::new(ErrorKind::Limit, reason)),
        _ => return Err(Error::new(ErrorKind::Limit, "the result is not one verdict or one number")),
    };
    Ok(Examined { answer, trace, diagnostics: report.diagnostics, sources: report.sources })
}
