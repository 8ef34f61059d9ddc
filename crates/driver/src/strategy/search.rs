//! Solving a query, and having its rules extracted.

use trust2smv_engine::Explicit;
use trust2smv_engine::strategy::{Brief, Solved};
use trust2smv_engine::symmetry::{Symmetry, for_rules};
use trust2smv_frontend::{Parameters, Strategy};
use trust2smv_ir::passes::Slice;
use trust2smv_ir::platform::Stopwatch;
use trust2smv_ir::{Checker, Control, ExprId, NoAnswer, Payoff, Quantity, Value};

use super::census;
use super::choosers::Choosers;
use super::results::{ShortStrategy, StrategyOptions, StrategyReport};
use super::subject;
use super::telling::Teller;
use super::vocabulary::Vocabulary;
use crate::check::source_trace::SourceTracer;
use crate::check::{alike, plan};
use crate::{Engine, Error, ErrorKind, Loaded, Options, Report};

/// A query that has its answer, with the engine that gave it.
struct Answered {
    report: Report,
    engine: Explicit,
    solved: Solved,
    value: Quantity,
}

impl Loaded {
    /// The play that reaches the value of the one query that `options` name, as rules. The query must have just one
    /// `min` or `max` measure that players, or the scheduler of an `mdp`, choose for.
    pub fn strategy(&self, options: &Options, wanted: &StrategyOptions) -> Result<StrategyReport, Error> {
        let refuse = |message| Err(Error::new(ErrorKind::Usage, message));
        if !matches!(options.engine, Engine::Auto | Engine::Explicit) {
            let (asked, explicit) = (Control::Engine(options.engine.name()), Control::Engine("explicit"));
            return refuse(format!("{asked} finds no strategy; use {explicit}"));
        }
        if self.origin.1.follow.is_some() {
            return refuse(format!(
                "a strategy is found for the model as it is written; leave out {}",
                Control::Follow
            ));
        }
        let position = subject::property(self, &options.properties)?;
        subject::measure(&self.model, &self.model.properties[position])?;
        self.call(options, || self.with_words()?.search(position, options, wanted, options.reduce))
    }

    /// Compiled again with the names of its branches, and with its `def`s among the gauges.
    fn with_words(&self) -> Result<Loaded, Error> {
        let (input, mut settings) = (*self.origin).clone();
        settings.names_branches = true;
        let mut loaded =
            Loaded { origin: (input, settings).into(), ..self.clone() }.recompile(Parameters::Fixed)?;
        // Each `def` was tried with arguments that the user never gave it.
        let own = || self.model.watches.iter().map(|watch| &watch.diagnostic.title);
        loaded.model.watches.retain(|watch| own().any(|title| *title == watch.diagnostic.title));
        Ok(Loaded { diagnostics: self.diagnostics.clone(), ..loaded })
    }

    /// If it `may_sort`, rules count interchangeable agents, and do not name them.
    fn search(
        &self,
        position: usize,
        options: &Options,
        wanted: &StrategyOptions,
        may_sort: bool,
    ) -> Result<StrategyReport, Error> {
        let (started, mut model) = (Stopwatch::start(), self.model.clone());
        let name = &self.model.properties[position].name;
        let defs = self.annex.defs.iter().filter(|(reader, _)| reader.is_empty() || reader == name);
        model.gauges.extend(defs.map(|(_, def)| def.clone()));
        let mut slice = plan::to_check(&model, vec![position], options.reduce, &[]);
        let property = &slice.model.properties[0].clone();
        let measure = subject::measure(&slice.model, property)?;
        let no_measure = || NoAnswer::Internal("a strategy was asked of what is no measure".to_owned());
        let objective = slice.model.exprs.as_objective(measure).ok_or_else(no_measure)?;
        let choosers = Choosers::new(&self.annex, &model, &objective);
        let labels = choosers.labels(&mut slice, &objective);
        let earned = if let Payoff::Earned(reward, _) = objective.payoff { Some(reward) } else { None };
        let node = earned.map(|reward| slice.model.exprs.reward_node(reward));
        let reward =
            node.and_then(|node| slice.model.quotes.get(&node).cloned()).unwrap_or("gain".to_owned());
        let is_large = may_sort && !alike::is_small(&slice.model, options);
        let symmetry = is_large.then(|| for_rules(&mut slice.model, &labels)).transpose()?;
        let Answered { report, mut engine, solved, value } =
            self.answer(&slice, symmetry.as_ref(), measure, options)?;
        let solving = started.elapsed();

        options.budget.report(|| "extracting the rules".to_owned());
        let (mut vocabulary, symmetry) =
            (Vocabulary::new(&mut engine)?, symmetry.filter(Symmetry::merges_states));
        if let Some(symmetry) = &symmetry {
            let Some(words) = census::words(&mut engine, symmetry, &self.annex, vocabulary.words)? else {
                drop((engine, solved));
                return self.search(position, options, wanted, false);
            };
            vocabulary = Vocabulary { words };
        }
        let terms = vocabulary.terms(engine.model());
        let brief = Brief { labels, terms, most_rules: wanted.most_rules, run_length: wanted.steps };
        let found = solved.extract(&mut engine, &brief, &value)?;
        let run = engine.unfolded(found.illustration.run.clone(), symmetry.as_ref())?;
        let counter = &self.free_name("steps_left", &property.name, options);
        let teller = Teller {
            model: engine.model(),
            vocabulary: &vocabulary,
            choosers: &choosers,
            found: &found,
            counter,
        };
        let text = subject::text_of(&slice.model, property, measure);
        let has_bars = objective
            .seats
            .iter()
            .flat_map(|seat| &seat.branches)
            .any(|branch| branch.barred != ExprId::FALSE);
        let strategy = |rules, value: &Quantity| {
            let (mut strategy, settings) = (Strategy::default(), &self.origin.1);
            strategy.players =
                choosers.players.iter().map(|&agent| model.agent_name(agent).to_owned()).collect();
            strategy.rules = teller.rules(rules);
            strategy.otherwise =
                if found.is_partial || has_bars { choosers.last_resorts(&model) } else { Vec::new() };
            (strategy.horizon, strategy.counter) = (found.horizon, counter.clone());
            (strategy.query, strategy.value) = (text.clone(), value.to_string());
            (strategy.trust, strategy.attack) = (settings.trust.clone(), settings.attack.clone());
            strategy
        };
        let short = found.short.as_ref().map(|(rules, reached)| ShortStrategy {
            strategy: strategy(rules, reached),
            value: reached.clone(),
            loss: distance(&value, reached),
        });
        let gains = earned.map(|reward| teller.gains(reward));
        let mut run = SourceTracer::new(self).trace(&slice, &run.into(), None)?;
        teller.annotate(&mut run, gains.as_deref(), &reward);
        Ok(StrategyReport {
            strategy: strategy(&found.rules, &value),
            means: teller.means(),
            is_scheduled: choosers.is_scheduled,
            extracting: started.elapsed().saturating_sub(solving),
            measure: text,
            report,
            value,
            short,
            run,
            applied: found.illustration.applied.clone(),
            gains,
            reward,
            solving,
        })
    }

    /// Checks the property of `slice` as any other, but solves `measure` for its choices too.
    fn answer(
        &self,
        slice: &Slice,
        symmetry: Option<&Symmetry>,
        measure: ExprId,
        options: &Options,
    ) -> Result<Answered, Error> {
        let mut solved = Err(NoAnswer::Internal("a game was not solved".to_owned()));
        let (report, mut engine) =
            self.check_listed(slice, symmetry, options, |engine| solved = Solved::new(engine, measure))?;
        if let Value::Unsupported(reason) = &report.outcomes[0].value {
            return Err(NoAnswer::Unsupported(reason.clone()).into());
        }
        let start = engine.initial_state(ExprId::TRUE)?.unwrap_or_default();
        Ok(Answered { solved: solved?, value: engine.value(measure, &start)?, report, engine })
    }

    /// `name`, with primes if the model has such a name of its own.
    fn free_name(&self, name: &str, property: &str, options: &Options) -> String {
        let is_taken = |name: &String| {
            self.sources.files().any(|(_, text)| text.contains(name.as_str()))
                && self.with_lines(&format!("def {name} = 0;"), property, &options.budget).is_err()
        };
        (0..)
            .map(|primes| name.to_owned() + &"'".repeat(primes))
            .find(|name| !is_taken(name))
            .unwrap_or_default()
    }
}

fn distance(a: &Quantity, b: &Quantity) -> Quantity {
    let (high, low) = if a.to_f64() > b.to_f64() { (a, b) } else { (b, a) };
    match (high, low, high.ends(), low.ends()) {
        (Quantity::Exact(high), Quantity::Exact(low), ..) => (high - low).into(),
        (Quantity::Infinite { .. }, ..) => Quantity::Infinite { negative: false },
        (.., high, low) => Quantity::within(high[1] - low[1], (high[0] - low[2]).max(0.0), high[2] - low[0]),
    }
}
