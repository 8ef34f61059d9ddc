//! The value of an expression in one state.

use super::state::{Cell, Named, State, Term};
use super::system::System;
use super::tree::{Binders, Bindings, Fault, Number, Tree, Value, Word};

/// Gives the value here of what depends on other states.
pub type Oracle<'a> = &'a dyn Fn(&'static Tree, &Bindings) -> Value;

#[derive(Clone)]
pub struct Scope<'a> {
    pub system: &'a System,
    pub state: &'a State,
    pub bindings: Bindings,
    /// Whether the trust model's parameters and private definitions are in sight.
    pub in_model: bool,
    pub oracle: Option<Oracle<'a>>,
}

/// It holds nothing twice, and never `none`.
fn set(items: impl IntoIterator<Item = Value>) -> Value {
    let mut distinct = Vec::new();
    for item in items {
        if item != Value::None && !distinct.contains(&item) {
            distinct.push(item);
        }
    }
    Value::Set(distinct)
}

/// To 24 binary places, which keeps products of such numbers in range.
fn rounded(real: f64) -> Number {
    Number::new((real * f64::from(1 << 24)).round() as i128, 1 << 24)
}

fn arithmetic(function: Word, values: &[Value]) -> Result<Number, Fault> {
    let (numbers, zero): (Vec<_>, _) = (values.iter().map(Value::number).collect(), Number::from(0));
    Ok(match (function, &numbers[..]) {
        ("+" | "sum", _) => numbers.iter().sum(),
        ("*" | "product", _) => numbers.iter().product(),
        ("min", _) => numbers.into_iter().min().unwrap_or(zero),
        ("max", _) => numbers.into_iter().max().unwrap_or(zero),
        ("-", &[a]) => -a,
        ("-", &[a, b]) => a - b,
        ("/" | "%", &[_, b]) if b == zero => return Err("division by zero"),
        ("/", &[a, b]) => a / b,
        ("%", &[a, b]) => a - b * (a / b).floor(),
        ("^", &[a, b]) if b.is_integer() => a.pow(b.to_integer() as i32),
        ("^", _) => rounded(values[0].real().powf(values[1].real())),
        ("sqrt", _) => rounded(values[0].real().sqrt()),
        ("abs", &[a]) => a.max(-a),
        ("floor", &[a]) => a.floor(),
        ("ceil", &[a]) => a.ceil(),
        _ => panic!("there is no function `{function}` of {values:?}"),
    })
}

impl<'a> Scope<'a> {
    pub fn new(system: &'a System, state: &'a State) -> Self {
        Scope { system, state, bindings: Vec::new(), in_model: false, oracle: None }
    }

    pub fn with(&self, bindings: impl IntoIterator<Item = (Word, Value)>) -> Self {
        let mut scope = self.clone();
        scope.bindings.extend(bindings);
        scope
    }

    fn read(&self) -> &'a State {
        self.system.has_read_state.set(true);
        self.state
    }

    /// The value, if it has one and no state is needed for it.
    pub fn if_constant(&self, tree: &'static Tree) -> Option<Value> {
        self.system.has_read_state.set(false);
        self.value(tree).ok().filter(|_| !self.system.has_read_state.get())
    }

    pub fn bound(&self, name: Word) -> Option<Value> {
        self.bindings.iter().rev().find(|binding| binding.0 == name).map(|binding| binding.1.clone())
    }

    /// A scope for each binding.
    pub fn each(&self, binders: &'static Binders) -> Result<Vec<Self>, Fault> {
        let mut scopes = vec![self.clone()];
        for (name, set) in &binders.each {
            for scope in std::mem::take(&mut scopes) {
                scopes.extend(
                    scope
                        .items(&scope.value(set)?.present()?)
                        .into_iter()
                        .map(|item| scope.with([(*name, item)])),
                );
            }
        }
        let mut kept = Vec::new();
        for scope in scopes {
            kept.extend(scope.allows(binders.filter.as_deref())?.then_some(scope));
        }
        Ok(kept)
    }

    pub fn allows(&self, condition: Option<&'static Tree>) -> Result<bool, Fault> {
        condition.map_or(Ok(true), |condition| Ok(self.value(condition)?.truth()))
    }

    /// The elements of a set or a group. Anything else stands for itself.
    pub fn items(&self, value: &Value) -> Vec<Value> {
        match value {
            Value::Set(items) => items.clone(),
            Value::Group(group) => self.read().members(*group).into_iter().map(Value::Agent).collect(),
            _ => vec![value.clone()],
        }
    }

    pub fn values(&self, trees: &'static [Tree]) -> Result<Vec<Value>, Fault> {
        trees.iter().map(|tree| self.value(tree)).collect()
    }

    pub fn named(&self, tree: &'static Tree) -> Result<Named, Fault> {
        let (name, indices) = tree.indexed();
        Ok((name, self.values(indices)?))
    }

    /// The variable that `owner.name` or `owner.name[..]` is.
    pub fn cell(&self, tree: &'static Tree) -> Result<Cell, Fault> {
        let (field, indices) = match tree {
            Tree::Form("[", parts) => (&parts[0], &parts[1..]),
            _ => (tree, &[][..]),
        };
        let Tree::Form(".", parts) = field else { panic!("{tree:?} is no variable") };
        self.system.note_if(matches!(parts[0], Tree::Form(".", _)), "read through a held agent");
        self.system
            .note_if(indices.iter().any(|index| matches!(index, Tree::Form(".", _))), "index from the state");
        let cell =
            Cell::Variable(self.value(&parts[0])?.present()?, parts[1].indexed().0, self.values(indices)?);
        if self.state.cells.contains_key(&cell) { Ok(cell) } else { Err("no such index") }
    }

    pub fn value(&self, tree: &'static Tree) -> Result<Value, Fault> {
        let (operator, parts) = match tree {
            Tree::Constant(value) => return Ok(value.clone()),
            Tree::Temporal(_)
            | Tree::Name("deadlock")
            | Tree::Form("enabled" | "LTL" | "K" | "Tp" | "Tc", _) => {
                return Ok(self.oracle.expect("a formula stands in a question")(tree, &self.bindings));
            }
            Tree::Name(name) => return self.bound(name).map_or_else(|| self.call(name, &[]), Ok),
            Tree::Over(function, body, binders) => return self.aggregate(function, body, binders),
            Tree::Form(operator, parts) => (*operator, &parts[..]),
        };
        let holds = |part: usize| self.allows(Some(&parts[part]));
        Ok(match (operator, parts) {
            ("?", _) => self.value(&parts[if holds(0)? { 1 } else { 2 }])?,
            ("and", _) => Value::Bool(holds(0)? && holds(1)?),
            ("or", _) => Value::Bool(holds(0)? || holds(1)?),
            ("->", _) => Value::Bool(!holds(0)? || holds(1)?),
            ("[", [Tree::Name(name), indices @ ..]) => {
                let indices = self.values(indices)?;
                self.members(|member| member.0 == *name && member.1 == indices).remove(0)
            }
            ("." | "[", _) => {
                let cell = self.cell(tree)?;
                let is_attribute = matches!(cell, Cell::Variable(_, name, _) if self.system.variable(name).0.range.is_none());
                if is_attribute { self.state } else { self.read() }.get(&cell)
            }
            ("at", [agent, process]) => Value::Bool(
                *self.read().terms[self.value(agent)?.present()?.agent()] == Term::Call(self.named(process)?),
            ),
            _ => self.call(operator, &self.values(parts)?)?,
        })
    }

    /// The agents and groups that pass a test.
    fn members(&self, test: impl Fn(&Named) -> bool) -> Vec<Value> {
        let agents = self.system.agents.iter().zip((0..).map(Value::Agent));
        let groups = self.system.groups.iter().zip((0..).map(Value::Group));
        agents.chain(groups).filter(|(member, _)| test(member)).map(|(_, value)| value).collect()
    }

    fn aggregate(
        &self,
        function: Word,
        body: &'static Tree,
        binders: &'static Binders,
    ) -> Result<Value, Fault> {
        let scopes = self.each(binders)?;
        if function == "count" {
            return Ok(Value::whole(scopes.len()));
        }
        let values = scopes.iter().map(|scope| scope.value(body)).collect::<Result<Vec<_>, _>>()?;
        Ok(match function {
            "{" => set(values),
            "any" => Value::Bool(values.iter().any(Value::truth)),
            "all" => Value::Bool(values.iter().all(Value::truth)),
            _ => Value::Number(arithmetic(function, &values)?),
        })
    }

    /// A definition, a name of the file, or something built in.
    pub fn call(&self, name: Word, arguments: &[Value]) -> Result<Value, Fault> {
        let System { source, model, conduct, .. } = self.system;
        if ["trust", "trusts"].contains(&name) && arguments.contains(&Value::None) {
            return Err("through none");
        }
        if name == "trusts"
            && let Some(fixed) = conduct.get(&arguments[0].agent()).and_then(|conduct| conduct.trusts)
        {
            self.system.note_if(!fixed, "selfish");
            return Ok(Value::Bool(fixed));
        }
        let given = source.trusts[0].1.iter().find(|argument| self.in_model && argument.0 == name);
        if let Some((_, value)) = given {
            return Scope::new(self.system, self.state).value(value);
        }
        let private =
            model.definitions.get(name).filter(|_| self.in_model || ["trust", "trusts"].contains(&name));
        let Some((parameters, body)) = private.or(source.definitions.get(name)) else {
            return self.built_in(name, arguments);
        };
        let actors =
            self.bindings.iter().filter(|(name, _)| ["self", "peer", "peers"].contains(name)).cloned();
        let bindings = actors.chain(parameters.iter().copied().zip(arguments.iter().cloned())).collect();
        Scope { bindings, in_model: private.is_some(), ..*self }.value(body)
    }

    fn built_in(&self, name: Word, arguments: &[Value]) -> Result<Value, Fault> {
        let (system, enums) = (self.system, &self.system.source.enums);
        let place = |value| enums.values().find_map(|values| values.iter().position(|known| *known == value));
        Ok(match (name, arguments) {
            ("agents", []) => set((0..system.agents.len()).map(Value::Agent)),
            ("groups", []) => set((0..system.groups.len()).map(Value::Group)),
            ("scores", []) => set(system.scores.iter().copied().map(Value::Number)),
            ("{", _) => set(arguments.iter().cloned()),
            ("=" | "<->", [a, b]) => Value::Bool(a == b),
            ("!=", [a, b]) => Value::Bool(a != b),
            ("in", [item, set]) => Value::Bool(self.items(&set.clone().present()?).contains(item)),
            _ if arguments.contains(&Value::None) => return Err("through none"),
            (_, []) if enums.contains_key(name) => set(enums[name].iter().copied().map(Value::Enum)),
            (_, []) if place(name).is_some() => Value::Enum(name),
            (_, []) => {
                let single = self.members(|member| member.0 == name && member.1.is_empty()).pop();
                single.unwrap_or_else(|| set(self.members(|member| member.0 == name)))
            }
            ("groups", [agent]) => set(self.read().groups(agent.agent()).into_iter().map(Value::Group)),
            ("neighbours", [agent]) => {
                set(self.read().neighbours(agent.agent()).into_iter().map(Value::Agent))
            }
            ("id", [Value::Agent(position) | Value::Group(position)]) => Value::whole(position + 1),
            ("id", [Value::Enum(value)]) => Value::whole(place(value).expect("a value of an enum") + 1),
            ("opinions", [i, j, score]) => {
                self.read().get(&Cell::Opinion(i.agent(), j.agent(), score.number()))
            }
            ("pending", [i, j]) => self.read().get(&Cell::Pending(i.agent(), j.agent())),
            ("trusts", [i, _]) => {
                let threshold = self.state.get(&Cell::Variable(i.clone(), "threshold", Vec::new()));
                Value::Bool(self.call("trust", arguments)? >= threshold)
            }
            ("..", [low, high]) => {
                set((low.number().to_integer()..=high.number().to_integer()).map(|n| Value::Number(n.into())))
            }
            ("+", [a @ (Value::Set(_) | Value::Group(_)), b]) => set([self.items(a), self.items(b)].concat()),
            ("not", [a]) => Value::Bool(!a.truth()),
            ("<", [a, b]) => Value::Bool(a < b),
            ("<=", [a, b]) => Value::Bool(a <= b),
            (">", [a, b]) => Value::Bool(a > b),
            (">=", [a, b]) => Value::Bool(a >= b),
            _ => Value::Number(arithmetic(name, arguments)?),
        })
    }
}
