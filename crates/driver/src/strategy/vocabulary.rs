//! What rules may read, and their tests as `.tas` text.

use itertools::Itertools;
use trust2smv_engine::strategy::{Comparison, Term, Test};
use trust2smv_ir::{Answer, Checker, Domain, ExprId, Gauge, Map, Model, Num, Reading, VarId};

/// Each costs a pass over the states.
const MOST_TRUSTS: usize = 24;
const MOST_PAIRS: usize = 12;
/// A threshold that takes more characters is rounded, as far as that changes nothing.
const SHORT_NUMBER: usize = 5;

pub enum Kind {
    Trust,
    /// A `def`, or the test of a trust against its threshold.
    Derived,
    Variable(VarId),
    /// The name is that of the agent.
    LocalState(VarId),
    /// One variable less another, whose name this is.
    Lead(String),
}

pub struct Word {
    pub name: String,
    pub value: ExprId,
    pub kind: Kind,
}

/// The words that say most come first.
pub struct Vocabulary {
    pub words: Vec<Word>,
}

impl Vocabulary {
    /// The gauges of the engine's model must include its `def`s.
    pub fn new(engine: &mut dyn Checker) -> Answer<Vocabulary> {
        let (mut defs, mut trusts) = (Vec::new(), Vec::new());
        for Gauge { name, value, undefined } in engine.model().gauges.clone() {
            let (words, name, kind) = match name.strip_prefix(Gauge::DEF) {
                Some(call) => (&mut defs, call.to_owned(), Kind::Derived),
                None if trusts.len() < MOST_TRUSTS => (&mut trusts, name, Kind::Trust),
                None => continue,
            };
            // To read what has no value would be a model error.
            if undefined == ExprId::FALSE || !engine.reaches(undefined)? {
                words.push(Word { name, value, kind });
            }
        }
        let model = engine.model();
        let quoted: Map<&str, ExprId> =
            model.quotes.iter().map(|(&id, quote)| (quote.as_str(), id)).collect();
        let passes = |trust: &Word| {
            let name = trust.name.replacen("trust", "trusts", 1);
            Some(Word { value: *quoted.get(name.as_str())?, name, kind: Kind::Derived })
        };
        let tests = trusts.iter().filter_map(passes).collect_vec();
        let variables = model.variable_ids().map(|id| variable(model, id)).collect_vec();
        let is_variable = |word: &Word| variables.iter().any(|variable| variable.value == word.value);
        let derived =
            [tests, trusts, defs].into_iter().flatten().filter(|word| !is_variable(word)).collect_vec();
        let words = [derived, variables, leads(model)].into_iter().flatten().unique_by(|word| word.value);
        Ok(Vocabulary { words: words.filter(|word| model.exprs.as_constant(word.value).is_none()).collect() })
    }

    pub fn terms(&self, model: &Model) -> Vec<Term> {
        self.words.iter().map(|word| Term { value: word.value, is_ordered: word.is_ordered(model) }).collect()
    }
}

fn variable(model: &mut Model, id: VarId) -> Word {
    let (value, variable) = (model.read(id), model.variable(id));
    let is_local_state = variable.owner.is_some_and(|owner| model.agent_name(owner) == variable.name);
    let kind = if is_local_state { Kind::LocalState(id) } else { Kind::Variable(id) };
    Word { name: variable.name.clone(), value, kind }
}

/// The differences between the same variable of two agents, if they are few.
fn leads(model: &mut Model) -> Vec<Word> {
    let is_counted = |&id: &VarId| matches!(model.variable(id).domain, Domain::Range { .. });
    let alike = model
        .variable_ids()
        .filter(is_counted)
        .into_group_map_by(|&id| model.variable(id).local_name.clone());
    let pairs = alike.values().flat_map(|ids| ids.iter().copied().tuple_combinations::<(_, _)>());
    let pairs = pairs.take(MOST_PAIRS + 1).sorted().collect_vec();
    let lead = |&(a, b): &(VarId, VarId)| {
        let (one, other) = (variable(model, a), variable(model, b));
        Word { name: one.name, value: model.exprs.sub(one.value, other.value), kind: Kind::Lead(other.name) }
    };
    pairs.iter().filter(|_| pairs.len() <= MOST_PAIRS).map(lead).collect()
}

impl Word {
    pub fn is_ordered(&self, model: &Model) -> bool {
        let (Kind::Variable(id) | Kind::LocalState(id)) = self.kind else { return true };
        !matches!(model.variable(id).domain, Domain::Names(_))
    }

    /// What a `value` of its expression stands for.
    pub fn reading(&self, model: &Model, value: &Num) -> Reading {
        match self.kind {
            Kind::Variable(id) | Kind::LocalState(id) => {
                model.variable(id).domain.reading(value.to_i64().unwrap_or(0) as i32)
            }
            _ if model.exprs.is_boolean(self.value) => Reading::Bool(!value.is_zero()),
            _ => Reading::Number(value.clone()),
        }
    }

    /// As an expression.
    pub fn text(&self) -> String {
        if let Kind::Lead(other) = &self.kind {
            format!("{} - {other}", self.name)
        } else {
            self.name.clone()
        }
    }

    /// `values` are those that it takes, rising.
    pub fn tested(&self, model: &Model, values: &[Num], Test { comparison, rank, .. }: Test) -> String {
        let (name, rank) = (&self.name, rank as usize);
        let not = |holds: bool| if holds { "" } else { "not " };
        let number = |rank: usize| match self.reading(model, values.get(rank)?) {
            Reading::Number(number) => Some(number),
            _ => None,
        };
        let is_equal = comparison != Comparison::IsNot;
        let value = match self.reading(model, &values[rank]) {
            Reading::Bool(value) => return format!("{}{name}", not(value == is_equal)),
            Reading::Number(value) => value,
            held if matches!(self.kind, Kind::LocalState(_)) => {
                return format!("{}at({name}, \"{held}\")", not(is_equal));
            }
            held => return format!("{name} {} {held}", if is_equal { "=" } else { "!=" }),
        };
        let (below, above) = (rank.checked_sub(1).and_then(number), number(rank + 1));
        let (sign, bound) = match (comparison, &self.kind) {
            (Comparison::Is, _) => ("=", value),
            (Comparison::IsNot, _) => ("!=", value),
            (Comparison::AtLeast, Kind::Lead(_)) if value == Num::ONE => (">", Num::ZERO),
            (Comparison::AtMost, Kind::Lead(_)) if value == Num::int(-1) => ("<", Num::ZERO),
            (Comparison::AtLeast, Kind::Variable(_)) if above.is_none() => ("=", value),
            (Comparison::AtMost, Kind::Variable(_)) if below.is_none() => ("=", value),
            (Comparison::AtLeast, _) => (">=", rounded(value, below)),
            (Comparison::AtMost, _) => ("<=", rounded(value, above)),
        };
        match &self.kind {
            Kind::Lead(other) if bound.is_zero() => format!("{name} {sign} {other}"),
            _ => format!("{} {sign} {bound}", self.text()),
        }
    }
}

/// `value` if it is short, or else the shortest decimal from it towards `neighbour`, short of that.
fn rounded(value: Num, neighbour: Option<Num>) -> Num {
    let Some(neighbour) = neighbour.filter(|_| value.to_string().len() > SHORT_NUMBER) else { return value };
    let decimal = |digits| {
        let scaled = &value * &Num::int(10i64.pow(digits));
        let whole = if neighbour < value { scaled.floor() } else { scaled.ceil() };
        whole
            .divide(&Num::int(10i64.pow(digits)))
            .filter(|bound| bound.cmp(&neighbour) == value.cmp(&neighbour))
    };
    (0..=10).find_map(decimal).unwrap_or(value)
}
