//! Leaving open the `param`s that only set weights and horizons, for a solver that runs experiments on them.

use trust2smv_ir::{ExprId, Map, Op, Parameter, Set};

use super::Lowering;
use super::value::Value;

#[derive(Default)]
pub struct OpenParameters<'a> {
    pub names: Vec<&'a str>,
    /// The tests that a weight is above 0, which are the only comparisons that may read one.
    pub sign_tests: Set<ExprId>,
    closed: Map<ExprId, ExprId>,
}

impl Lowering<'_> {
    /// What a `param` stands for, given its value.
    pub(super) fn opened(&mut self, name: &str, value: Value) -> Value {
        let (Value::Number(value), true) = (&value, self.open.names.contains(&name)) else { return value };
        let position =
            self.model.parameters.iter().position(|known| known.name == name).unwrap_or_else(|| {
                self.model.parameters.push(Parameter { name: name.to_owned(), value: *value });
                self.model.parameters.len() - 1
            });
        Value::Number(self.exprs().make(&Op::Parameter(position), &[]))
    }

    /// `id` with the value of each parameter put in.
    pub(super) fn closed(&mut self, mut id: ExprId) -> ExprId {
        while self.model.exprs.is_open(id) {
            let parameters = &self.model.parameters;
            id = self.model.exprs.replace(id, &mut self.open.closed, &mut |exprs, id| match exprs.op(id) {
                Op::Parameter(position) => Some(parameters[*position].value),
                _ => (!exprs.is_open(id)).then_some(id),
            });
        }
        id
    }

    /// Whether a parameter is read by anything but the smooth arithmetic of weights and horizons.
    pub(super) fn parameters_leak(&self) -> bool {
        let (model, exprs) = (&self.model, &self.model.exprs);
        let mut exact: Vec<ExprId> = model.commands.iter().flat_map(|command| command.reads()).collect();
        let mut smooth: Vec<ExprId> = model.commands.iter().map(|command| command.weight).collect();
        smooth.extend(model.parameters.iter().map(|parameter| parameter.value));
        exact.extend(model.properties.iter().flat_map(|property| property.goal.roots()));
        let (mut seen, mut leaks) = (Set::default(), false);
        while let Some((id, is_smooth)) =
            smooth.pop().map(|id| (id, true)).or_else(|| exact.pop().map(|id| (id, false)))
        {
            if !exprs.is_open(id) || !seen.insert((id, is_smooth)) {
                continue;
            }
            match (exprs.view(id), exprs.as_measure(id)) {
                (_, Some(measured)) => {
                    exact.extend([measured.hold, measured.operand]);
                    smooth.extend(measured.horizon);
                }
                ((Op::Parameter(_), _), _) => leaks |= !is_smooth,
                ((_, args), _) if self.open.sign_tests.contains(&id) => smooth.extend(args),
                (
                    (
                        Op::Sum(_)
                        | Op::Mul
                        | Op::Div
                        | Op::Pow
                        | Op::Ite
                        | Op::Min
                        | Op::Max
                        | Op::Sqrt
                        | Op::Exp
                        | Op::Log,
                        args,
                    ),
                    _,
                ) if is_smooth => smooth.extend(args),
                ((_, args), _) => exact.extend(args),
            }
        }
        leaks
    }
}
