//! Constants for the values of variables that hold an enum, an agent or a group.

use trust2smv_ir::{Domain, Identifiers, Model, OrderedMap, VarId, Variable};

/// Whether it holds an agent's local state, whose terms make poor names.
pub fn is_local_state(model: &Model, variable: &Variable) -> bool {
    variable.owner.is_some_and(|agent| model.agent_name(agent) == variable.name)
}

#[derive(Default)]
pub struct ValueNames {
    /// The first so many variables are the source's.
    variables: usize,
    /// By the source's name of a value, and its number. Two types may number one name differently.
    pub constants: OrderedMap<(String, usize), String>,
}

impl ValueNames {
    pub fn new(model: &Model, variables: usize, identifiers: &mut Identifiers) -> ValueNames {
        let mut names = ValueNames { variables, ..ValueNames::default() };
        for variable in model.variable_ids() {
            for (number, name) in names.values(model, variable).iter().enumerate() {
                names.constants.entry((name.clone(), number)).or_insert_with(|| identifiers.fresh(name));
            }
        }
        names
    }

    fn values<'a>(&self, model: &'a Model, id: VarId) -> &'a [String] {
        let variable = model.variable(id);
        match &variable.domain {
            Domain::Names(values)
                if id.index() < self.variables && values.len() > 1 && !is_local_state(model, variable) =>
            {
                values
            }
            _ => &[],
        }
    }

    pub fn get(&self, model: &Model, variable: VarId, number: i64) -> Option<&String> {
        let number = usize::try_from(number).ok()?;
        self.constants.get(&(self.values(model, variable).get(number)?.clone(), number))
    }
}
