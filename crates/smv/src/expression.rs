//! Plain expressions as SMV text.

use trust2smv_ir::{CommandId, Domain, ExprId, Model, Num, Op, VarId};

use crate::body::Line;
use crate::defines::{HIDDEN, hidden};
use crate::encoding::Encoding;
use crate::symbols::Choice;
use crate::text::{Binding, Text, cases, choose, in_groups, number};

#[derive(Clone, Copy)]
pub struct Printer<'a> {
    pub encoding: &'a Encoding,
    pub model: &'a Model,
    /// Whether NuSMV will show the text, which then does without the hidden names.
    is_shown: bool,
    /// Whether the text stands outside `TRANS`, where a choice that is no input tells of the step before.
    looks_back: bool,
}

impl<'a> Printer<'a> {
    pub fn new(encoding: &'a Encoding, model: &'a Model) -> Printer<'a> {
        Printer { encoding, model, is_shown: false, looks_back: false }
    }

    pub fn looking_back(self) -> Printer<'a> {
        Printer { looks_back: !self.encoding.shape.chooses_by_inputs, ..self }
    }

    pub fn shown(self) -> Printer<'a> {
        Printer { is_shown: true, ..self }
    }

    fn name(self, id: ExprId) -> Option<&'a String> {
        let looks_ahead = self.looks_back && self.model.exprs.last_command(id).is_some();
        let name = self.encoding.defines.named.get(&id).filter(|_| !looks_ahead);
        name.filter(|name| !(self.is_shown && name.starts_with(HIDDEN)))
    }

    pub fn expr(self, id: ExprId) -> Text {
        let opposite = || self.name(*self.encoding.defines.opposites.get(&id)?);
        let named = self.name(id).map(Text::atom).or_else(|| Some(Text::atom(opposite()?).negated()));
        named.unwrap_or_else(|| self.body(id))
    }

    /// The nodes that printing `id` writes out, or `None` past `limit`.
    pub fn cost(self, id: ExprId, limit: usize) -> Option<usize> {
        if self.name(id).is_some() {
            return Some(1);
        }
        let mut operands = self.model.exprs.args(id).iter();
        operands.try_fold(1, |cost: usize, &arg| Some(cost + self.cost(arg, limit.checked_sub(cost)?)?))
    }

    pub fn fires(self, command: CommandId) -> Text {
        let block = self.model.block_of(command).index();
        let Some(choice) = &self.encoding.symbols.choices[block] else { return Text::atom("TRUE") };
        let constant = &choice.symbol.constants[command.index() - self.model.blocks[block].commands.start];
        self.chooses(choice, constant)
    }

    /// Holds in the steps in which a block makes this choice.
    pub fn chooses(self, choice: &Choice, constant: &str) -> Text {
        let name = &choice.symbol.name;
        match self.encoding.shape.chooses_by_inputs || self.looks_back {
            true => Text(format!("{name} = {constant}"), Binding::Comparison),
            false => Text(format!("next({name}) = {constant}"), Binding::Comparison),
        }
    }

    /// Holds in the steps that are not the model's own.
    pub fn pause(self) -> Option<Text> {
        self.encoding.helpers.pauses().then(|| Text::atom(&self.encoding.helpers.words.pause))
    }

    /// Holds in the steps that change one of the variables.
    pub fn changes(self, variables: impl Iterator<Item = VarId>) -> Text {
        let names = variables.filter_map(|variable| self.variable(variable));
        Text::any(names.map(|name| Text(format!("next({name}) != {name}"), Binding::Comparison)))
    }

    /// The SMV variable itself, whatever its type.
    pub fn variable(self, variable: VarId) -> Option<&'a str> {
        self.encoding.symbols.variables[variable.index()].as_ref().map(|symbol| symbol.name.as_str())
    }

    /// Empty unless the SMV variable is an enumeration.
    fn constants(self, variable: VarId) -> &'a [String] {
        self.encoding.symbols.variables[variable.index()].as_ref().map_or(&[], |symbol| &symbol.constants)
    }

    /// One value of a variable, in the variable's own type.
    pub fn literal(self, variable: VarId, value: i32) -> Text {
        match (&self.model.variable(variable).domain, self.constants(variable)) {
            (Domain::Bool, []) => Text::atom(if value == 0 { "FALSE" } else { "TRUE" }),
            (_, []) => number(value.into()),
            (_, constants) => Text::atom(&constants[value as usize]),
        }
    }

    /// `None` if the variable has no other value.
    pub fn has_value(self, variable: VarId, value: i32) -> Option<Text> {
        let name = Text::atom(self.variable(variable)?);
        Some(match (&self.model.variable(variable).domain, self.constants(variable)) {
            (Domain::Bool, []) if value == 0 => name.negated(),
            (Domain::Bool, []) => name,
            _ => name.compare("=", self.literal(variable, value)),
        })
    }

    /// An expression for `variable` to take, in the variable's own type.
    pub fn value_for(self, variable: VarId, id: ExprId) -> Text {
        let domain = &self.model.variable(variable).domain;
        let constant = self.model.exprs.as_constant(id).and_then(|value| value.to_i64());
        match (self.model.exprs.view(id), constant) {
            _ if self.constants(variable).is_empty() => self.expr(id),
            (_, Some(value)) => self.literal(variable, value as i32),
            ((Op::Var(read), _), _) if *read == variable => {
                Text::atom(self.variable(variable).unwrap_or_default())
            }
            _ if *domain == Domain::Bool => {
                choose(self.expr(id), self.literal(variable, 1), self.literal(variable, 0))
            }
            ((Op::Ite, &[condition, a, b]), _) => {
                choose(self.expr(condition), self.value_for(variable, a), self.value_for(variable, b))
            }
            _ => cases(
                domain
                    .values()
                    .map(|k| (self.expr(id).compare("=", number(k.into())), self.literal(variable, k))),
            ),
        }
    }

    /// The expression itself, even if it has a name.
    pub fn body(self, id: ExprId) -> Text {
        let exprs = &self.model.exprs;
        let natural = |id| exprs.interval(id).at_least(&Num::ZERO);
        let product = |a: Text, operator: &str, b: Text| {
            Text(
                format!("{} {operator} {}", a.within(Binding::Atom), b.within(Binding::Atom)),
                Binding::Product,
            )
        };
        match exprs.view(id) {
            (Op::Bool(value), _) => Text::atom(if *value { "TRUE" } else { "FALSE" }),
            (Op::Number(value), _) => number(value.to_i64().unwrap_or(0)),
            (Op::Var(variable), _) => self.read(*variable),
            (Op::Fires(command), _) => self.fires(*command),
            (Op::Not, &[inner]) if self.name(inner).is_some() => self.expr(inner).negated(),
            (Op::Not, &[inner]) => match exprs.view(inner) {
                (Op::Eq, &[a, b]) => self.equation(a, "!=", b),
                (Op::Le, &[a, b]) => self.expr(a).compare(">", self.expr(b)),
                (&Op::Var(variable), _) => self.has_value(variable, 0).unwrap_or_else(|| Text::atom("TRUE")),
                _ => self.expr(inner).negated(),
            },
            (Op::And, parts) => Text::all(parts.iter().map(|&part| self.expr(part))),
            (Op::Or, parts) => Text::any(parts.iter().map(|&part| self.expr(part))),
            (Op::Iff | Op::Eq, &[a, b]) => self.equation(a, "=", b),
            (Op::Le, &[a, b]) => self.expr(a).compare("<=", self.expr(b)),
            (Op::Ite, &[condition, ExprId::ONE, ExprId::ZERO]) => {
                Text::atom(format!("toint({})", self.expr(condition).0))
            }
            (Op::Ite, _) => self.choices(id),
            (Op::Sum(linear), terms) => self.sum(linear, terms),
            (Op::Mul, &[a, b]) => product(self.expr(a), "*", self.expr(b)),
            (Op::Quotient, &[a, b]) if natural(a) => product(self.expr(a), "/", self.expr(b)),
            (Op::Mod, &[a, b]) if natural(a) => product(self.expr(a), "mod", self.expr(b)),
            // NuSMV truncates towards zero, so a negative remainder needs correcting.
            (op @ (Op::Quotient | Op::Mod), &[a, b]) => {
                let truncated =
                    || product(self.expr(a), if *op == Op::Mod { "mod" } else { "/" }, self.expr(b));
                let correction = if *op == Op::Mod {
                    format!("+ {}", self.expr(b).within(Binding::Atom))
                } else {
                    "- 1".to_owned()
                };
                let negative = product(self.expr(a), "mod", self.expr(b)).compare("<", number(0));
                choose(negative, Text(format!("{} {correction}", truncated().0), Binding::Sum), truncated())
            }
            (op @ (Op::Min | Op::Max), &[a, b]) if exprs.as_number(a).is_some() => self.extreme(op, b, a),
            (op @ (Op::Min | Op::Max), &[a, b]) => self.extreme(op, a, b),
            (Op::Abs, &[a]) => {
                let opposite = Text(format!("-{}", self.expr(a).within(Binding::Atom)), Binding::Sum);
                choose(self.expr(a).compare("<", number(0)), opposite, self.expr(a))
            }
            // NuSMV refuses this word, so a slip in the integer pass cannot become a verdict.
            (op, _) => {
                Text::atom(format!("not_plain_{}", crate::names::Names::default().fresh(&format!("{op:?}"))))
            }
        }
    }

    fn extreme(self, op: &Op, a: ExprId, b: ExprId) -> Text {
        choose(
            self.expr(a).compare(if *op == Op::Min { "<" } else { ">" }, self.expr(b)),
            self.expr(a),
            self.expr(b),
        )
    }

    /// A variable as a truth value or a number.
    fn read(self, variable: VarId) -> Text {
        let Some(name) = self.variable(variable) else {
            return number(self.model.variable(variable).domain.bounds().0.into());
        };
        match self.model.variable(variable).domain {
            Domain::Bool => self.has_value(variable, 1).unwrap_or_else(|| Text::atom(name)),
            Domain::Names(_) => self.by_cases(variable),
            _ if !self.is_shown && self.encoding.listed.contains(&variable) => Text::atom(hidden(name)),
            _ => Text::atom(name),
        }
    }

    /// A variable's integer, with an arm for each value.
    fn by_cases(self, variable: VarId) -> Text {
        let values = self.model.variable(variable).domain.values();
        cases(values.filter_map(|value| Some((self.has_value(variable, value)?, number(value.into())))))
    }

    /// The hidden name through which arithmetic reads a variable that is [listed](Encoding::listed).
    pub fn listing(self, variable: VarId) -> Option<Line> {
        Some(Line::new(&hidden(self.variable(variable)?), self.by_cases(variable).0, ""))
    }

    fn equation(self, a: ExprId, relation: &str, b: ExprId) -> Text {
        if let (Op::Var(variable), Some(value)) =
            (self.model.exprs.op(a), self.model.exprs.as_number(b).and_then(Num::to_i64))
            && let Some(name) = self.variable(*variable)
        {
            return Text::atom(name).compare(relation, self.literal(*variable, value as i32));
        }
        self.expr(a).compare(relation, self.expr(b))
    }

    fn choices(self, mut id: ExprId) -> Text {
        let mut arms = Vec::new();
        while let (Op::Ite, &[condition, then, otherwise]) = self.model.exprs.view(id)
            && (arms.is_empty() || self.name(id).is_none())
        {
            arms.push((self.expr(condition), self.expr(then)));
            id = otherwise;
        }
        arms.push((Text::atom("TRUE"), self.expr(id)));
        cases(arms)
    }

    fn sum(self, linear: &trust2smv_ir::Linear, terms: &[ExprId]) -> Text {
        let mut parts: Vec<(bool, String)> = Vec::new();
        for (weight, &term) in linear.weights.iter().zip(terms) {
            let factor =
                if weight.abs() == Num::ONE { String::new() } else { format!("{} * ", weight.abs()) };
            parts.push((weight.is_negative(), format!("{factor}{}", self.expr(term).within(Binding::Atom))));
        }
        parts.extend(
            (!linear.constant.is_zero())
                .then(|| (linear.constant.is_negative(), linear.constant.abs().to_string())),
        );
        let side = |negative: bool| {
            parts.iter().filter(|part| part.0 == negative).map(|part| part.1.clone()).collect::<Vec<_>>()
        };
        let (added, taken) = (side(false), side(true));
        let added = if added.is_empty() { "0".to_owned() } else { in_groups(&added, " + ") };
        Text(
            match &taken[..] {
                [] => added,
                [only] => format!("{added} - {only}"),
                _ => format!("{added} - ({})", in_groups(&taken, " + ")),
            },
            Binding::Sum,
        )
    }
}
