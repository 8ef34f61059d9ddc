//! Expressions as PRISM text. PRISM and Storm group some operators differently, so those get brackets.

use itertools::Itertools;
use trust2smv_ir::{Domain, ExprId, Identifiers, Linear, Map, Model, Num, Op, OrderedMap, Set, VarId};

use crate::actions::Item;
use crate::names::{ValueNames, is_local_state};

/// A part that is used twice gets a name from this many nodes up.
const NAME_FROM: u32 = 8;
/// Both solvers recurse over a chain of operators.
const LONGEST_CHAIN: usize = 200;

/// How tightly text binds.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Binding {
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Atom,
}

pub struct Printer<'a> {
    model: &'a Model,
    totals: &'a Set<ExprId>,
    pub parameters: Vec<String>,
    pub variables: Vec<String>,
    /// Whether each variable of the text counts from 0, and not from the least value of the model's.
    pub counts_from_zero: bool,
    pub values: ValueNames,
    /// Each after those that it uses.
    pub formulas: OrderedMap<ExprId, String>,
}

impl<'a> Printer<'a> {
    /// Names the parts of `roots` that the source names, or that are large and shared.
    pub fn new(
        model: &'a Model,
        totals: &'a Set<ExprId>,
        roots: &[ExprId],
        parameters: Vec<String>,
        names: &mut Identifiers,
    ) -> Self {
        let exprs = &model.exprs;

        let variables = model
            .variables
            .iter()
            .map(|variable| match variable.domain {
                Domain::Names(_) if is_local_state(model, variable) => {
                    names.fresh(&format!("{} state", variable.name))
                }
                _ => names.fresh(&variable.name),
            })
            .collect();
        let mut numbers = 1..;
        let mut numbered = |stem| format!("{stem}{}", numbers.next().unwrap_or(0));
        let mut uses: Map<ExprId, usize> = roots.iter().copied().counts().into_iter().collect();
        exprs.visit(roots.iter().copied(), |id| {
            exprs.args(id).iter().for_each(|&arg| *uses.entry(arg).or_default() += 1);
            true
        });
        let stem = |(id, uses): (ExprId, usize)| match model.quotes.get(&id) {
            _ if exprs.size(id) < 4 => None,
            Some(quote) => Some((id, quote.clone())),
            None if totals.contains(&id) => Some((id, numbered("total"))),
            None if uses > 1 && exprs.size(id) >= NAME_FROM => {
                Some((id, numbered(if exprs.is_boolean(id) { "when" } else { "value" })))
            }
            None => None,
        };
        let formulas =
            uses.into_iter().sorted().filter_map(stem).map(|(id, stem)| (id, names.fresh(&stem))).collect();
        Printer {
            model,
            totals,
            parameters,
            variables,
            counts_from_zero: false,
            values: ValueNames::default(),
            formulas,
        }
    }

    /// The value of the model's variable where that of the text is 0.
    pub fn origin(&self, variable: VarId) -> i64 {
        if self.counts_from_zero { self.model.variable(variable).domain.bounds().0.into() } else { 0 }
    }

    /// `(x' = ...)`.
    pub fn update(&self, variable: VarId, value: ExprId) -> String {
        let value = self
            .by_name(variable, value)
            .unwrap_or_else(|| plus(self.within(value, Binding::Sum), -self.origin(variable)).0);
        format!("({}' = {value})", self.variables[variable.index()])
    }

    /// A value for a variable whose values have names, if it is one of them or a choice among them.
    fn by_name(&self, variable: VarId, value: ExprId) -> Option<String> {
        match self.model.exprs.view(value) {
            (Op::Number(number), _) => self.values.get(self.model, variable, number.to_i64()?).cloned(),
            (Op::Ite, &[condition, a, b]) if !self.formulas.contains_key(&value) => {
                let (a, b) = (self.by_name(variable, a)?, self.by_name(variable, b)?);
                Some(format!("({} ? {a} : {b})", self.within(condition, Binding::Comparison)))
            }
            _ => None,
        }
    }

    /// The guard and the value of a reward. PRISM refuses one that is negative or infinite anywhere: by rounding,
    /// or in a pattern of bits that is no value of a variable. Those patterns fail each test against a constant.
    pub fn reward(&self, Item { action, guard, amount }: &Item, is_signed: bool) -> String {
        let exprs = &self.model.exprs;
        let bounded = |variable: VarId| {
            let domain = &self.model.variable(variable).domain;
            let least = i64::from(domain.bounds().0) - self.origin(variable);
            (!domain.size().is_power_of_two())
                .then(|| format!("{} >= {least}", self.variables[variable.index()]))
        };
        let guard = (*guard != ExprId::TRUE).then(|| self.within(*guard, Binding::And));
        let tests =
            guard.into_iter().chain(exprs.support([*amount]).into_iter().filter_map(bounded)).collect_vec();
        let guard = if tests.is_empty() { "true".to_owned() } else { chain(tests, " & ") };
        let action = action.as_ref().map_or(String::new(), |action| format!("[{action}] "));
        let is_exact = exprs.is_plain(*amount) || exprs.as_number(*amount).is_some();
        match is_signed || (is_exact && exprs.interval(*amount).at_least(&Num::ZERO)) {
            true => format!("{action}{guard} : {}", self.text(*amount)),
            false => format!("{action}{guard} : max(0, {})", self.text(*amount)),
        }
    }

    /// The text, in brackets if it binds less tightly than `needed`.
    pub fn within(&self, id: ExprId, needed: Binding) -> String {
        if let Some(name) = self.formulas.get(&id) {
            return name.clone();
        }
        match self.body(id) {
            (text, binding) if binding < needed => format!("({text})"),
            (text, _) => text,
        }
    }

    pub fn text(&self, id: ExprId) -> String {
        self.within(id, Binding::Or)
    }

    /// The expression itself, even if it has a name.
    pub fn body(&self, id: ExprId) -> (String, Binding) {
        let exprs = &self.model.exprs;
        let (atom, term, text) =
            (|id| self.within(id, Binding::Atom), |id| self.within(id, Binding::Sum), |id| self.text(id));
        let compare = |a, relation, b| (self.comparison(a, relation, b), Binding::Comparison);
        let parts = |parts: &[ExprId]| {
            let sorted = parts
                .iter()
                .sorted_by_key(|&&part| (exprs.is_open(part), exprs.as_assignment(part).is_none()));
            sorted.map(|&part| self.within(part, Binding::Comparison)).collect_vec()
        };
        let whole = match exprs.view(id) {
            (Op::Bool(value), _) => value.to_string(),
            (Op::Number(value), _) => return number(value),
            (Op::Var(variable), _) if self.model.variable(*variable).domain.size() == 1 => {
                return number(&Num::int(self.model.variable(*variable).domain.bounds().0.into()));
            }
            (Op::Var(variable), _) => {
                return plus(self.variables[variable.index()].clone(), self.origin(*variable));
            }
            (Op::Parameter(position), _) => self.parameters[*position].clone(),
            (Op::Not, &[inner]) => {
                return match exprs.view(inner) {
                    (Op::Eq, &[a, b]) if !self.formulas.contains_key(&inner) => compare(a, ["!=", "!="], b),
                    (Op::Le, &[a, b]) if !self.formulas.contains_key(&inner) => compare(a, [">", "<"], b),
                    _ => (format!("!{}", atom(inner)), Binding::Comparison),
                };
            }
            (Op::And, all) => return (chain(parts(all), " & "), Binding::And),
            (Op::Or, any) => return (chain(parts(any), " | "), Binding::Or),
            (Op::Iff | Op::Eq, &[a, b]) => return compare(a, ["=", "="], b),
            (Op::Le, &[a, b]) => return compare(a, ["<=", ">="], b),
            (Op::Ite, &[condition, a, b]) => {
                format!("({} ? {} : {})", self.within(condition, Binding::Comparison), term(a), term(b))
            }
            (Op::Sum(linear), terms) => return self.sum(id, linear, terms),
            (Op::Mul, &[a, b]) => {
                return (format!("{}{} * {}", self.widening(id), atom(a), atom(b)), Binding::Product);
            }
            (Op::Div, &[a, b]) if self.totals.contains(&b) || exprs.interval(b).is_positive() => {
                return (format!("{} / {}", atom(a), atom(b)), Binding::Product);
            }
            // PRISM checks a weight in unreachable states too, so it needs a value in each.
            (Op::Div, &[a, b]) => format!("({} = 0 ? 0 : {} / {})", term(b), atom(a), atom(b)),
            (Op::Log, &[a]) => format!("({} > 0 ? log({}, {}) : 0)", term(a), text(a), std::f64::consts::E),
            (Op::Sqrt, &[a]) => format!("pow(max({}, 0.0), 0.5)", text(a)),
            (Op::Exp, &[a]) => format!("pow({}, {})", std::f64::consts::E, text(a)),
            (Op::Pow, &[a, b]) => format!("pow(1.0 * {}, {})", atom(a), text(b)),
            (Op::Quotient, &[a, b]) => format!("floor({} / {})", atom(a), atom(b)),
            (Op::Mod, &[a, b]) if exprs.interval(a).at_least(&Num::ZERO) => {
                format!("mod({}, {})", text(a), text(b))
            }
            // Storm's remainder of a negative multiple of the divisor is the divisor.
            (Op::Mod, &[a, b]) => format!("mod(mod({}, {1}), {1})", text(a), text(b)),
            (Op::Min, &[a, b]) => format!("min({}, {})", text(a), text(b)),
            (Op::Max, &[a, b]) => format!("max({}, {})", text(a), text(b)),
            (Op::Abs, &[a]) => format!("max({}, -{})", text(a), atom(a)),
            (Op::Floor, &[a]) => format!("floor({})", text(a)),
            // No solver knows this name, so a slip cannot become a result.
            _ => "not_translated_".to_owned(),
        };
        (whole, Binding::Atom)
    }

    /// `x - y <= -1` reads better as `x + 1 <= y`.
    fn comparison(&self, a: ExprId, [relation, mirrored]: [&str; 2], b: ExprId) -> String {
        let exprs = &self.model.exprs;
        let (a, relation, b) = if exprs.as_number(a).is_some() { (b, mirrored, a) } else { (a, relation, b) };
        if let (&Op::Var(variable), "=" | "!=") = (exprs.op(a), relation)
            && let Some(name) = self.by_name(variable, b)
        {
            return format!("{} {relation} {name}", self.variables[variable.index()]);
        }
        if let ((Op::Sum(linear), terms), Some(bound), false) =
            (exprs.view(a), exprs.as_number(b), self.formulas.contains_key(&a))
        {
            let [added, taken] =
                self.sides(a, &Linear { constant: &linear.constant - bound, ..Linear::clone(linear) }, terms);
            return format!("{} {relation} {}", total(added), total(taken));
        }
        format!("{} {relation} {}", self.within(a, Binding::Sum), self.within(b, Binding::Sum))
    }

    /// Makes a float of a whole number that could pass 32 bits.
    fn widening(&self, id: ExprId) -> &'static str {
        let exprs = &self.model.exprs;
        if exprs.interval(id).integer && !exprs.is_plain(id) { "1.0 * " } else { "" }
    }

    /// The terms that a sum adds, and those that it takes away.
    fn sides(&self, id: ExprId, linear: &Linear, terms: &[ExprId]) -> [Vec<String>; 2] {
        let product = |(weight, &term): (&Num, &ExprId)| {
            let text = match weight.abs() {
                factor if factor == Num::ONE => self.within(term, Binding::Product),
                factor => format!("{} * {}", number(&factor).0, self.within(term, Binding::Atom)),
            };
            (weight.is_negative(), format!("{}{text}", self.widening(id)))
        };
        let constant = (!linear.constant.is_zero())
            .then(|| (linear.constant.is_negative(), number(&linear.constant.abs()).0));
        let parts = linear.weights.iter().zip(terms).map(product).chain(constant).collect_vec();
        [false, true].map(|negative| {
            parts.iter().filter(|part| part.0 == negative).map(|part| part.1.clone()).collect()
        })
    }

    fn sum(&self, id: ExprId, linear: &Linear, terms: &[ExprId]) -> (String, Binding) {
        let [added, taken] = self.sides(id, linear, terms);
        match taken.len() {
            0 if added.len() == 1 => (total(added), Binding::Product),
            0 => (total(added), Binding::Sum),
            1 => (format!("{} - {}", total(added), total(taken)), Binding::Sum),
            _ => (format!("{} - ({})", total(added), total(taken)), Binding::Sum),
        }
    }
}

fn plus(text: String, amount: i64) -> (String, Binding) {
    match amount {
        0 => (text, Binding::Atom),
        ..0 => (format!("{text} - {}", -amount), Binding::Sum),
        _ => (format!("{text} + {amount}"), Binding::Sum),
    }
}

fn total(terms: Vec<String>) -> String {
    if terms.is_empty() { "0".to_owned() } else { chain(terms, " + ") }
}

fn chain(parts: Vec<String>, operator: &str) -> String {
    if parts.len() <= LONGEST_CHAIN {
        return parts.join(operator);
    }
    parts.chunks(LONGEST_CHAIN).map(|group| format!("({})", group.join(operator))).join(operator)
}

/// Exact where its digits fit PRISM's integers, else the nearest float.
pub fn number(value: &Num) -> (String, Binding) {
    let exact = value.to_string();
    let fits = exact.contains('.') || exact.split('/').all(|part| part.parse::<i32>().is_ok());
    let text = if fits { exact } else { format!("{:e}", value.to_f64()) };
    let binding = match text.contains('/') {
        _ if value.is_negative() => Binding::Sum,
        true => Binding::Product,
        false => Binding::Atom,
    };
    (text, binding)
}
