//! Bounds on steps, which PRISM keeps in 32 bits.

use trust2smv_ir::{Evaluator, ExprId, Model, Num, Op};

/// A bound that reads an `undefined` parameter is up to whoever sets that.
pub fn fits_prism(model: &Model, steps: ExprId, undefined: &[String]) -> bool {
    value(model, steps, undefined).is_none_or(|steps| steps <= Num::int(i32::MAX.into()))
}

fn value(model: &Model, id: ExprId, undefined: &[String]) -> Option<Num> {
    let mut is_known = true;
    let known = |_, op: &Op| {
        let &Op::Parameter(position) = op else { return None };
        let parameter = &model.parameters[position];
        let found = value(model, parameter.value, undefined).filter(|_| !undefined.contains(&parameter.name));
        is_known &= found.is_some();
        Some(found.unwrap_or(Num::ZERO))
    };
    let found = Evaluator::new(&model.exprs, known).value(id);
    is_known.then_some(found)
}
