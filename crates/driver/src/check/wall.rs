//! What to say when there are too many states: which variables multiply them, and what would help.

use itertools::Itertools;
use trust2smv_engine::Need;
use trust2smv_ir::passes::narrow_ranges;
use trust2smv_ir::{
    Chance, Code, Control, Diagnostic, Model, OrderedMap, Property, ReductionKind, Set, VarId, Variable,
};

use super::outlook::needs;
use super::plan::Job;
use crate::{Engine, Loaded, Options};

/// With fewer digits in the number of combinations, a limit has another cause.
const LEAST_DIGITS: f64 = 5.0;
const MOST_NAMED: usize = 3;
/// A range with more values is worth narrowing.
const WIDE: u64 = 16;

/// A job that met a limit, with the positions in it of the properties that have no answer.
pub struct Wall {
    pub job: Job,
    pub open: Vec<usize>,
}

/// The variables of one array, or the same variable of each agent of a family.
struct Group<'a> {
    pattern: String,
    members: Vec<&'a Variable>,
}

impl Group<'_> {
    /// Of the number of combinations, in base 10.
    fn logarithm(&self) -> f64 {
        self.members.iter().map(|variable| (variable.domain.size() as f64).log10()).sum()
    }

    fn widest(&self) -> u64 {
        self.members.iter().map(|variable| variable.domain.size()).max().unwrap_or(0)
    }

    fn name(&self) -> &str {
        if let [only] = self.members[..] { &only.name } else { &self.pattern }
    }

    fn is_local_state(&self, model: &Model) -> bool {
        self.members[0].owner.is_some_and(|owner| model.agent_name(owner) == self.members[0].name)
    }

    fn describe(&self, model: &Model) -> String {
        let what = if self.is_local_state(model) { "the local state of " } else { "" };
        let (name, values, logarithm) = (self.name(), self.widest(), self.logarithm());
        let combinations = match logarithm < 6.0 {
            true => format!("{:.0}", 10f64.powf(logarithm)),
            false => format!("10^{logarithm:.0}"),
        };
        match self.members.len() {
            1 => format!("{what}`{name}` (up to {values} values)"),
            count => {
                format!("{what}`{name}` ({count} of up to {values} values each, {combinations} combinations)")
            }
        }
    }
}

/// A name without its indices and its numbers, such as `B[..].debt[..]`.
fn pattern(name: &str) -> String {
    let (mut pattern, mut depth) = (String::new(), 0usize);
    for character in name.chars() {
        match character {
            '[' | '(' => {
                pattern.extend([character, '.', '.'].into_iter().filter(|_| depth == 0));
                depth += 1;
            }
            ']' | ')' => {
                depth = depth.saturating_sub(1);
                pattern.extend((depth == 0).then_some(character));
            }
            _ if depth > 0 => {}
            '0'..='9' => pattern.extend((!pattern.ends_with('*')).then_some('*')),
            _ => pattern.push(character),
        }
    }
    pattern
}

/// Those with the most combinations first.
fn groups(model: &Model) -> Vec<Group<'_>> {
    let mut groups: OrderedMap<String, Vec<&Variable>> = OrderedMap::default();
    let written: Set<VarId> =
        model.commands.iter().flat_map(|command| &command.updates).map(|update| update.0).collect();
    let varies = |&id: &VarId| written.contains(&id) || model.variable(id).initial.is_none();
    for variable in model.variable_ids().filter(varies).map(|id| model.variable(id)) {
        groups.entry(pattern(&variable.name)).or_default().push(variable);
    }
    let groups = groups.into_iter().map(|(pattern, members)| Group { pattern, members });
    groups.sorted_by(|a, b| b.logarithm().total_cmp(&a.logarithm())).collect()
}

impl Wall {
    /// `None` if the states are too few to be the cause.
    pub fn note(self, loaded: &Loaded, options: &Options) -> Option<Diagnostic> {
        let Job { slice, mut reductions, symmetry, .. } = self.job;
        let mut model = slice.model;
        reductions.extend(symmetry.and_then(|symmetry| symmetry.reduction(&model)));
        // Only these say what stands in the way.
        reductions.retain(|reduction| !reduction.is_used || reduction.kind == ReductionKind::Symmetry);
        let on_properties = help_with_properties(&mut model, &self.open, options);
        // The time is up, and this takes a moment.
        options.budget.clone().without_timeout().apply(|| narrow_ranges(&mut model, WIDE)).ok()?;
        let mut groups = groups(&model);
        let total: f64 = groups.iter().map(Group::logarithm).sum();
        let most = groups.first().filter(|_| total >= LEAST_DIGITS)?.logarithm();
        groups.retain(|group| 8.0 * group.logarithm() >= most);
        groups.truncate(MOST_NAMED);
        let named = groups.iter().map(|group| group.describe(&model)).join(", then by ");
        let helps =
            groups.iter().flat_map(|group| help_with(group, &model, loaded)).unique().chain(on_properties);
        let helps = Some(helps.collect_vec()).filter(|helps| !helps.is_empty());
        let hints = helps.map(|helps| format!("try {}", helps.join("; ")));
        let hint = hints.into_iter().chain(reductions.iter().map(ToString::to_string)).join(". ");
        let note = Diagnostic::of(Code::TooManyStates, format!("the states are multiplied most by {named}"));
        Some(note.at(groups[0].members[0].span).hint(Some(hint).filter(|hint| !hint.is_empty())))
    }
}

fn help_with(group: &Group, model: &Model, loaded: &Loaded) -> Vec<String> {
    let mut helps = Vec::new();
    if group.pattern == "opinions(..)" {
        helps.extend((group.widest() > 2).then(|| format!("a `bound` below {}", group.widest() - 1)));
    } else if group.widest() > WIDE && !group.is_local_state(model) {
        helps.push(format!("fewer values for `{}`", group.name()));
    }
    let families = group.members.iter().filter_map(|variable| loaded.annex.family_of(variable.owner?));
    let largest =
        families.max_by_key(|family| family.members.len()).filter(|family| family.members.len() > 2);
    helps.extend(
        largest.map(|family| format!("fewer than {} agents `{}`", family.members.len(), family.name)),
    );
    helps
}

fn help_with_properties(model: &mut Model, open: &[usize], options: &Options) -> Vec<String> {
    let properties: Vec<Property> = open.iter().map(|&position| model.properties[position].clone()).collect();
    let has_measure = model.exprs.has_measure(properties.iter().flat_map(|property| property.goal.roots()));
    let mut helps = Vec::new();
    if !options.reduce {
        helps.push(format!("leaving out {}", Control::Unreduced));
    } else if matches!(options.engine, Engine::Auto | Engine::Explicit)
        && model.state_fairness().next().is_none()
    {
        let mut steps = |property: &Property| {
            needs(model, &property.goal.roots())
                .iter()
                .map(|need| need.steps)
                .max()
                .filter(|&steps| steps > 1)
        };
        let furthest =
            properties.iter().filter_map(|property| Some((steps(property)?, &property.name))).max();
        helps.extend(match furthest {
            Some((steps, name)) if steps < Need::ALL.steps => {
                Some(format!("fewer than {steps} steps in `{name}`"))
            }
            Some(_) if has_measure && model.chance == Chance::Ctmc => None,
            Some((_, name)) => Some(format!(
                "step bounds in `{name}`, as in `{}`",
                if has_measure { "P[F<=10 ..]" } else { "AG<=10" }
            )),
            None => None,
        });
    }
    if let (true, [first, _, ..]) = (options.reduce, &properties[..]) {
        helps.push(format!("one result at a time, as with {}", Control::Property(&first.name)));
    }
    match options.engine {
        _ if has_measure => helps.push(format!("an estimate, with {}", Control::Engine("sample"))),
        Engine::Auto => {}
        _ => helps.push(Control::Engine("auto").to_string()),
    }
    helps
}
