//! Telling when a property fails only because an agent never gets to move, and which line cures that.
//!
//! A line is named only after the text has been compiled with it, and the property has held.

use std::ops::Range;
use std::time::Duration;

use itertools::Itertools;
use trust2smv_ir::Quantifier::{All, Exists};
use trust2smv_ir::passes::Slice;
use trust2smv_ir::{
    Annex, Budget, Choices, Code, CommandId, Diagnostic, Map, Modal, Model, Run, Stepper, Value,
};

use crate::{Loaded, Options};

/// The search for cures may take this long, or else so many times what the verdicts took.
const ALLOWANCE: (Duration, u32) = (Duration::from_secs(5), 2);
/// Checks that are spent on making the lines of one property fewer and weaker.
const MAX_TRIMS: usize = 12;
/// Where more members of a family need a line, one line speaks of them all.
const MAX_NAMED: usize = 3;

/// What an agent is promised.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Promise {
    None,
    Weak,
    Strong,
}

/// For each agent, the least promise that rules out the lasso `run` of `slice`. `None` if no promise does.
pub fn starved(annex: &Annex, slice: &Slice, run: &Run) -> Option<Vec<Promise>> {
    // In lockstep, whoever can move does.
    let start = run.loop_start.filter(|_| !annex.branches.is_empty() && !slice.model.steps_are_silent)?;
    let mover = |choices: &Choices| {
        let source = |command: &CommandId| slice.commands[command.index()].index();
        choices
            .iter()
            .flatten()
            .find_map(|command| Some(annex.branches.get(source(command))?.as_ref()?.owner.index()))
    };
    let (cycle, mut chances) = (start..run.steps.len(), vec![0; slice.model.agents.len()]);
    for state in &run.states[cycle.clone()] {
        let steps = Stepper::new(&slice.model).steps(state);
        steps.iter().filter_map(mover).unique().for_each(|agent| chances[agent] += 1);
    }
    run.steps[cycle.clone()].iter().filter_map(mover).for_each(|agent| chances[agent] = 0);
    let promise = |&count: &usize| match count {
        0 => Promise::None,
        _ if count == cycle.len() => Promise::Weak,
        _ => Promise::Strong,
    };
    chances.iter().any(|&count| count > 0).then(|| chances.iter().map(promise).collect())
}

/// A note for each of the `failures` that fairness cures: a position among the properties, and who is [`starved`].
/// The verdicts took `spent`. `check` gives the value of the one property of a model, if it can.
pub fn notes(
    loaded: &Loaded,
    options: &Options,
    failures: &[(usize, Vec<Promise>)],
    spent: Duration,
    check: &dyn Fn(&Loaded, &Options) -> Option<Value>,
) -> Vec<Diagnostic> {
    let allowance = ALLOWANCE.0.max(spent * ALLOWANCE.1);
    let allowance = options.budget.time_left().map_or(allowance, |left| allowance.min(left / 2));
    let budget = options.budget.clone().with_timeout(allowance);
    let found = failures.iter().filter(|failure| is_liveness(&loaded.model, failure.0)).filter_map(
        |(position, starved)| {
            let mut search = Search {
                loaded,
                options,
                budget: &budget,
                position: *position,
                check,
                tried: Map::default(),
            };
            let promises = search.first_cure(starved)?;
            Some((search, promises, starved))
        },
    );
    // Every property gets a cure before any gets a neater one.
    let trimmed = |(mut search, mut promises, starved): (Search, Vec<Promise>, &Vec<Promise>)| {
        let most = search.tried.len() + MAX_TRIMS;
        for lower in [Promise::None, Promise::Weak] {
            search.trim(&mut promises, 0..starved.len(), lower, most);
        }
        search.note(&promises, starved)
    };
    found.collect_vec().into_iter().map(trimmed).collect()
}

/// Whether fairness can bear on the verdict of a property. A bounded one has lassos too.
fn is_liveness(model: &Model, position: usize) -> bool {
    model.exprs.modal_nodes(model.properties[position].roots()).into_iter().any(|(_, operator)| {
        matches!(
            operator,
            Modal::Until(All, None) | Modal::Always(Exists, None) | Modal::ActionUntil(All) | Modal::Ltl
        )
    })
}

struct Search<'a> {
    loaded: &'a Loaded,
    options: &'a Options,
    budget: &'a Budget,
    position: usize,
    check: &'a dyn Fn(&Loaded, &Options) -> Option<Value>,
    /// Whether the property is known to hold with these lines.
    tried: Map<String, bool>,
}

impl Search<'_> {
    /// Other lassos may starve others, so after those of this one, everyone is tried.
    fn first_cure(&mut self, starved: &[Promise]) -> Option<Vec<Promise>> {
        let everyone = |promise| vec![promise; starved.len()];
        let always_able =
            starved.iter().map(|&p| if p == Promise::Weak { p } else { Promise::None }).collect();
        let needs_strong = !starved.contains(&Promise::Weak);
        let candidates = match needs_strong {
            true => vec![starved.to_vec(), everyone(Promise::Strong)],
            false => vec![always_able, everyone(Promise::Weak), everyone(Promise::Strong)],
        };
        candidates.into_iter().find(|promises| self.cures(promises))
    }

    /// Lowers the promises to `agents` where the cure survives that: all at once, or else by halves.
    fn trim(&mut self, promises: &mut Vec<Promise>, agents: Range<usize>, lower: Promise, most: usize) {
        let mut lowered = promises.clone();
        lowered[agents.clone()].iter_mut().for_each(|promise| *promise = lower.min(*promise));
        if lowered == *promises || self.tried.len() >= most {
            return;
        }
        if self.cures(&lowered) {
            *promises = lowered;
        } else if agents.len() > 1 {
            // Halves are cut between families first, which keeps a family's one line.
            let families = self.loaded.annex.families.iter().map(|family| family.members.start);
            let middle = agents.start.midpoint(agents.end);
            let inside = families.filter(|start| (agents.start + 1..agents.end).contains(start));
            let cut = inside.min_by_key(|start| start.abs_diff(middle)).unwrap_or(middle);
            self.trim(promises, cut..agents.end, lower, most);
            self.trim(promises, agents.start..cut, lower, most);
        }
    }

    fn cures(&mut self, promises: &[Promise]) -> bool {
        let lines = self.lines(promises);
        if lines.is_empty() {
            return false;
        }
        let holds = self.tried.get(&lines).copied().unwrap_or_else(|| self.holds_with(&lines) == Some(true));
        self.tried.insert(lines, holds);
        holds
    }

    fn holds_with(&self, lines: &str) -> Option<bool> {
        self.budget.check().ok()?;
        let (model, name) = (&self.loaded.model, &self.loaded.model.properties[self.position].name);
        let mut fairer = self.loaded.with_lines(lines, name, self.budget).ok()?;
        // An imported file may have changed meanwhile, or a host the model.
        if fairer.model.commands.len() != model.commands.len() {
            return None;
        }
        fairer.model.watches.clear();
        let (budget, properties) = (self.budget.clone(), vec![name.clone()]);
        let options = Options { budget, properties, traces: false, ..self.options.clone() };
        Some((self.check)(&fairer, &options)? == Value::Verdict(true))
    }

    fn lines(&self, promises: &[Promise]) -> String {
        let word = |promise| if promise == Promise::Strong { "fair strongly" } else { "fair" };
        let mut lines = Vec::new();
        for family in &self.loaded.annex.families {
            let named =
                family.members.clone().filter(|&agent| promises[agent] != Promise::None).collect_vec();
            let own = || named.iter().map(|&agent| promises[agent]);
            let is_uniform = named.len() == family.members.len() && named.len() > 1 && own().all_equal();
            match own().max() {
                Some(most) if is_uniform || named.len() > MAX_NAMED => {
                    let binder = if family.name == "a" { "each" } else { "a" };
                    lines.push(format!("{} moves({binder}) for {binder} in {};", word(most), family.name));
                }
                _ => lines.extend(named.iter().map(|&agent| {
                    format!("{} moves({});", word(promises[agent]), self.loaded.model.agents[agent].name)
                })),
            }
        }
        lines.join(" ")
    }

    fn note(&self, promises: &[Promise], starved: &[Promise]) -> Diagnostic {
        let (model, property) = (&self.loaded.model, &self.loaded.model.properties[self.position]);
        let promised = promises.iter().positions(|&promise| promise != Promise::None).collect_vec();
        let shown = promised.iter().copied().filter(|&agent| starved[agent] != Promise::None).collect_vec();
        let who = match &shown[..] {
            [] => "some agent".to_owned(),
            [agent] if promised.len() == 1 => model.agents[*agent].name.clone(),
            [agent, ..] => format!("an agent such as {}", model.agents[*agent].name),
        };
        let title = format!(
            "`{}` fails only because {who} can be starved: able to move, but never chosen",
            property.name
        );
        let hint = format!("it holds if you add `{}`", self.lines(promises));
        Diagnostic::of(Code::Starved, title).at(property.span).hint(hint)
    }
}
