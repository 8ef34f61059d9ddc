//! Keeping floats away from all that must be exact.

use trust2smv_ir::passes::Integers;
use trust2smv_ir::{Answer, ExprId, Map, Model, Op, VarId};

/// Rewrites expressions so that every comparison and every rounding is on small integers. Only weights,
/// rewards and the signs of open parameters are left to the solver's floats.
#[derive(Default)]
pub struct Arithmetic {
    integers: Integers,
    done: Map<ExprId, ExprId>,
}

impl Arithmetic {
    pub fn convert(&mut self, model: &mut Model, id: ExprId) -> Answer<ExprId> {
        if model.exprs.is_plain(id) {
            return Ok(id);
        }
        if let Some(&done) = self.done.get(&id) {
            return Ok(done);
        }
        let (exprs, mut args) = (&mut model.exprs, Vec::new());
        let is_whole = exprs.is_boolean(id) || matches!(exprs.op(id), Op::Floor | Op::Quotient);
        let result = match exprs.view(id) {
            _ if is_whole && !exprs.is_open(id) => self.integers.convert(model, id)?,
            (Op::Mod, &[a, b]) => {
                let quotient = exprs.make(&Op::Quotient, &[a, b]);
                let whole = exprs.mul(quotient, b);
                let rest = exprs.sub(a, whole);
                self.convert(model, rest)?
            }
            _ => {
                for arg in exprs.args(id).to_vec() {
                    args.push(self.convert(model, arg)?);
                }
                model.exprs.with_args(id, &args)
            }
        };
        if let Some(quote) = model.quotes.get(&id).cloned() {
            model.quotes.entry(result).or_insert(quote);
        }
        self.done.insert(id, result);
        Ok(result)
    }

    /// PRISM refuses a value that leaves the range even in an unreachable state, and Storm wraps it around.
    pub fn update(&mut self, model: &mut Model, variable: VarId, value: ExprId) -> Answer<ExprId> {
        let value = self.integers.convert_update(model, variable, value)?;
        if model.exprs.is_boolean(value) {
            return Ok(value);
        }
        let (low, high) = model.variable(variable).domain.bounds();
        let (low, high) = (model.exprs.int(low.into()), model.exprs.int(high.into()));
        let raised = model.exprs.max(value, low);
        Ok(model.exprs.min(raised, high))
    }
}
