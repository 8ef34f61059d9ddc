//! Leaving open the `param`s that only set weights and horizons, for a solver that runs experiments on them.

use trust2smv_ir::{ExprId, Map, Model, Op, Parameter, Set};

use crate::tas::typed::ParamId;

#[derive(Default)]
pub struct OpenParameters {
    pub params: Vec<ParamId>,
    /// The tests that a weight is above 0, which are the only comparisons that may read one.
    pub sign_tests: Set<ExprId>,
    closed: Map<ExprId, ExprId>,
}

/// What stands for an open `param` that has this `value`.
pub fn open(model: &mut Model, name: &str, value: ExprId) -> ExprId {
    let position = model.parameters.iter().position(|known| known.name == name).unwrap_or_else(|| {
        model.parameters.push(Parameter { name: name.to_owned(), value });
        model.parameters.len() - 1
    });
    model.parameters[position].value = value;
    model.exprs.make(&Op::Parameter(position), &[])
}

impl OpenParameters {
    /// `id` with the value of each parameter put in.
    pub fn closed(&mut self, model: &mut Model, mut id: ExprId) -> ExprId {
        while model.exprs.is_open(id) {
            let parameters = &model.parameters;
            id = model.exprs.replace(id, &mut self.closed, &mut |exprs, id| match exprs.op(id) {
                Op::Parameter(position) => Some(parameters[*position].value),
                _ => (!exprs.is_open(id)).then_some(id),
            });
        }
        id
    }

    /// Whether a parameter is read by anything but the smooth arithmetic of weights and horizons.
    pub fn leak(&self, model: &Model) -> bool {
        let exprs = &model.exprs;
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
                ((_, args), _) if self.sign_tests.contains(&id) => smooth.extend(args),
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
