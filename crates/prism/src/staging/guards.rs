//! Narrowing a command.

use trust2smv_ir::{ExprId, Model};

/// Lets a command fire only where `condition` holds.
pub fn restrict(model: &mut Model, command: usize, condition: ExprId) {
    model.commands[command].guard = model.exprs.and([condition, model.commands[command].guard]);
}
