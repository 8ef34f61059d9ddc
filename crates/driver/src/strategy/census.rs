//! Words that count interchangeable agents, in place of those that name one.
//!
//! Rules are learnt on one state for all orders of such agents, so they may read only what no order changes.

use itertools::Itertools;
use trust2smv_engine::strategy::{Comparison, Test};
use trust2smv_engine::symmetry::{Symmetry, invariants};
use trust2smv_ir::{AgentId, Annex, Answer, Checker, Domain, ExprId, Extreme, Model, Num, OrderedSet};

use super::vocabulary::{Kind, Word};

/// The members of a class may be in so many different conditions, since each takes a word.
const MOST_PROFILES: usize = 96;

/// Something that each member has.
struct Feature {
    /// With the bound name in the member's place.
    word: Word,
    /// For each member, the number or the truth value.
    of_members: Vec<ExprId>,
    /// The least value, and how many there are.
    range: (i64, i64),
    /// Whether it says that a variable of someone else holds the member.
    is_held: bool,
}

struct Census<'a> {
    members: &'a [AgentId],
    binder: &'a str,
    /// Such as `b in B if b != B[1] and `.
    binding: String,
    features: Vec<Feature>,
}

/// The `words` that no order changes, and counts that tell all sorted states apart. `None` if counts cannot.
pub fn words(
    engine: &mut dyn Checker,
    symmetry: &Symmetry,
    annex: &Annex,
    words: Vec<Word>,
) -> Answer<Option<Vec<Word>>> {
    let model = engine.model();
    let values = model.variables.iter().flat_map(|variable| names(&variable.domain));
    let texts =
        words.iter().map(|word| &word.name).chain(values).chain(model.agents.iter().map(|agent| &agent.name));
    let texts = texts.collect_vec();
    let mut binders = (0..).map(|primes| format!("a{}", "'".repeat(primes)));
    let binder = binders.find(|name| !texts.iter().any(|text| mentions(text, name))).unwrap_or_default();

    let (mut simple, mut joint) = (held_outsiders(model, symmetry, &words), Vec::new());
    for class in &symmetry.classes {
        let binding = binding(engine.model(), annex, &class.members, &binder);
        let mut census = Census { members: &class.members, binder: &binder, binding, features: Vec::new() };
        if census.find_features(engine.model(), symmetry, &words).is_none() {
            return Ok(None);
        }
        let Some(profiles) = census.profiles(engine)? else { return Ok(None) };
        let (single, combined) = census.words(engine.model(), &profiles);
        simple.extend(single);
        joint.extend(combined);
    }
    let ids = words.iter().map(|word| word.value).collect_vec();
    let kept = words.into_iter().zip(invariants(engine.model(), symmetry, &ids)?).filter(|word| word.1);
    let counts = simple.into_iter().chain(joint).collect_vec();
    let are_sound =
        invariants(engine.model(), symmetry, &counts.iter().map(|word| word.value).collect_vec())?;
    let words = kept.map(|word| word.0).chain(counts).unique_by(|word| word.value);
    Ok(are_sound.into_iter().all(|is_sound| is_sound).then(|| words.collect()))
}

/// For each variable that can hold a member, whether it holds each other value.
fn held_outsiders(model: &mut Model, symmetry: &Symmetry, words: &[Word]) -> Vec<Word> {
    let members = symmetry.classes.iter().flat_map(|class| &class.members).collect_vec();
    let mut found = Vec::new();
    for word in words {
        let Kind::Variable(id) = word.kind else { continue };
        let values = (0..).zip(names(&model.variable(id).domain).to_vec());
        let is_member = |value| symmetry.agents_in(id, value).iter().any(|agent| members.contains(&agent));
        let (inside, outside): (Vec<_>, Vec<_>) = values.partition(|(value, _)| is_member(*value));
        for (value, name) in outside.into_iter().filter(|_| !inside.is_empty()) {
            let name = format!("({} = {name})", word.name);
            found.push(Word { name, value: model.has_value(id, value), kind: Kind::Derived });
        }
    }
    found
}

fn binding(model: &Model, annex: &Annex, members: &[AgentId], binder: &str) -> String {
    let family = annex.family_of(members[0]).filter(|family| {
        family.members.len() < 2 * members.len()
            && members.iter().all(|agent| family.members.contains(&agent.index()))
    });
    let Some(family) = family else {
        return format!(
            "{binder} in {{{}}} if ",
            members.iter().map(|&agent| model.agent_name(agent)).join(", ")
        );
    };
    let others = family.members.clone().map(AgentId::new).filter(|agent| !members.contains(agent));
    let others = others.map(|agent| format!("{binder} != {} and ", model.agent_name(agent))).join("");
    format!("{binder} in {} if {others}", family.name)
}

impl Census<'_> {
    /// `None` if some variable that concerns the members cannot be said of a bound name.
    fn find_features(&mut self, model: &mut Model, symmetry: &Symmetry, words: &[Word]) -> Option<()> {
        let agents = self.members.iter().map(|&agent| model.agent_name(agent).to_owned()).collect_vec();
        for word in words {
            let alike = |agent: &String| {
                words.iter().find(|other| other.name == renamed(&word.name, &agents[0], agent))
            };
            let row = || agents.iter().map(alike).collect::<Option<Vec<_>>>();
            let name = renamed(&word.name, &agents[0], self.binder);
            let (kind, of_members, range) = match word.kind {
                Kind::Variable(id) | Kind::LocalState(id)
                    if symmetry.agents_of(id).contains(&self.members[0]) =>
                {
                    let (row, domain) = (row()?, &model.variable(id).domain);
                    let is_alike = |word: &&Word| matches!(word.kind, Kind::Variable(id) | Kind::LocalState(id) if model.variable(id).domain == *domain);
                    let is_named = |value: &String| agents.iter().any(|agent| mentions(value, agent));
                    (row.iter().all(is_alike) && !names(domain).iter().any(is_named)).then_some(())?;
                    let kind = if matches!(word.kind, Kind::Variable(_)) {
                        Kind::Variable(id)
                    } else {
                        Kind::LocalState(id)
                    };
                    (
                        kind,
                        row.iter().map(|word| word.value).collect(),
                        (domain.bounds().0.into(), domain.size() as i64),
                    )
                }
                Kind::Variable(id) | Kind::LocalState(id) => {
                    let (domain, first) = (model.variable(id).domain.clone(), &self.members[0]);
                    let mut values = 0..names(&domain).len() as i32;
                    if values.any(|value| symmetry.agents_in(id, value).contains(first)) {
                        let position = |agent| names(&domain).iter().position(|name| name == agent);
                        let holds = |agent| Some(model.has_value(id, position(agent)? as i32));
                        let of_members = agents.iter().map(holds).collect::<Option<_>>()?;
                        let name = format!("({} = {})", word.name, self.binder);
                        let word = Word { name, value: ExprId::TRUE, kind: Kind::Derived };
                        self.features.push(Feature { word, of_members, range: (0, 2), is_held: true });
                    }
                    continue;
                }
                Kind::Derived if name != word.name && model.exprs.is_boolean(word.value) => {
                    // It must be this member's alone, or it would read the order of the others.
                    let is_own = |id| {
                        let concerned = |agent| symmetry.agents_of(id).contains(agent);
                        let others = symmetry.classes.iter().flat_map(|class| &class.members);
                        !symmetry.holds_agents(id)
                            && !others.filter(|&&agent| agent != self.members[0]).any(concerned)
                    };
                    let is_own = model.exprs.support([word.value]).into_iter().all(is_own);
                    let Some(row) = row().filter(|_| is_own) else { continue };
                    (Kind::Derived, row.iter().map(|word| word.value).collect(), (0, 2))
                }
                _ => continue,
            };
            let word = Word { name, value: word.value, kind };
            self.features.push(Feature { word, of_members, range, is_held: false });
        }
        Some(())
    }

    /// The values that the features of one member take together. `None` if they are too many.
    fn profiles(&self, engine: &mut dyn Checker) -> Answer<Option<Vec<Vec<i64>>>> {
        let sizes = || self.features.iter().map(|feature| feature.range.1);
        if sizes().try_fold(1i64, i64::checked_mul).is_none() {
            return Ok(None);
        }
        let mut codes = OrderedSet::default();
        for member in 0..self.members.len() {
            let (exprs, mut code) = (&mut engine.model().exprs, ExprId::ZERO);
            for Feature { of_members, range: (low, size), .. } in self.features.iter().rev() {
                let value = of_members[member];
                let value =
                    if exprs.is_boolean(value) { exprs.ite(value, ExprId::ONE, ExprId::ZERO) } else { value };
                code = exprs.linear(Num::int(-low), [(Num::int(*size), code), (Num::ONE, value)]);
            }
            let extreme =
                Extreme { highest: true, value: ExprId::ZERO, filter: ExprId::TRUE, key: Some(code) };
            codes.extend(engine.extremes(extreme)?.into_iter().filter_map(|(code, _)| code.to_i64()));
            if codes.len() > MOST_PROFILES {
                return Ok(None);
            }
        }
        let profile = |mut code: i64| {
            let digit = |Feature { range: (low, size), .. }: &Feature| {
                let rest = code / size;
                low + std::mem::replace(&mut code, rest) % size
            };
            self.features.iter().map(digit).collect()
        };
        Ok(Some(codes.into_iter().sorted().map(profile).collect()))
    }

    /// The counts by one feature; and those by one feature of a member that is held, and by whole profiles.
    fn words(&self, model: &mut Model, profiles: &[Vec<i64>]) -> (Vec<Word>, Vec<Word>) {
        let tests = |profile: &Vec<i64>| profile.iter().copied().enumerate().collect_vec();
        let is_idle = |&(feature, value): &(usize, i64)| self.features[feature].is_held && value == 0;
        let single =
            profiles.iter().flat_map(tests).filter(|test| !is_idle(test)).sorted().dedup().collect_vec();
        let (held, own): (Vec<_>, Vec<_>) =
            single.iter().copied().partition(|test| self.features[test.0].is_held);
        // Those who are not held are the difference between two counts.
        let is_stored = |test: &(usize, i64)| match &self.features[test.0] {
            Feature { is_held: true, .. } => !is_idle(test),
            feature => !matches!(feature.word.kind, Kind::Derived),
        };
        let pairs = held.into_iter().cartesian_product(own).map(|(held, own)| vec![held, own]);
        let whole = profiles.iter().map(|profile| tests(profile).into_iter().filter(is_stored).collect_vec());
        let single = single.iter().map(|&test| self.count(model, &[test])).collect();
        (
            single,
            pairs
                .chain(whole)
                .filter(|tests| !tests.is_empty())
                .map(|tests| self.count(model, &tests))
                .collect(),
        )
    }

    /// How many members have each of these features at its value.
    fn count(&self, model: &mut Model, tests: &[(usize, i64)]) -> Word {
        let text = |&(feature, value): &(usize, i64)| {
            let test = Test { term: 0, comparison: Comparison::Is, rank: 0 };
            self.features[feature].word.tested(model, &[Num::int(value)], test)
        };
        let name =
            format!("count({} for {}{})", self.binder, self.binding, tests.iter().map(text).join(" and "));
        let exprs = &mut model.exprs;
        let counted = |member: usize| {
            let passes = |&(feature, value): &(usize, i64)| {
                let id = self.features[feature].of_members[member];
                let value = if exprs.is_boolean(id) { ExprId::of_bool(value != 0) } else { exprs.int(value) };
                exprs.eq(id, value)
            };
            let passed = tests.iter().map(passes).collect_vec();
            let all = exprs.and(passed);
            exprs.ite(all, ExprId::ONE, ExprId::ZERO)
        };
        let terms = (0..self.members.len()).map(counted).collect_vec();
        Word { name, value: exprs.sum(terms), kind: Kind::Derived }
    }
}

fn names(domain: &Domain) -> &[String] {
    if let Domain::Names(names) = domain { names } else { &[] }
}

fn mentions(text: &str, name: &str) -> bool {
    renamed(text, name, "") != text
}

/// `text` with `to` wherever `from` stands as a name of its own.
fn renamed(text: &str, from: &str, to: &str) -> String {
    let (is_inner, mut result, mut done) =
        (|c: char| c.is_alphanumeric() || "_'".contains(c), String::new(), 0);
    for (start, _) in text.match_indices(from) {
        let (before, after) = (&text[..start], &text[start + from.len()..]);
        if !before.ends_with(|c| is_inner(c) || c == '.') && !after.starts_with(is_inner) {
            result.extend([&text[done..start], to]);
            done = start + from.len();
        }
    }
    result + &text[done..]
}
