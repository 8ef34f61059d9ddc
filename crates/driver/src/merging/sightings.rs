//! Meeting watched conditions on random runs. A warning that is known to be due need not be looked for again.

use std::ops::ControlFlow;

use itertools::Itertools;
use trust2smv_ir::platform::checkpoint_now_and_then;
use trust2smv_ir::{Answer, BlockId, Choices, CommandId, Model, Stepper};

/// The steps of all runs, times the nodes that one step may evaluate.
const EFFORT: usize = 20_000_000;
const FIRST_LENGTH: usize = 128;
/// Commands are up to 2 to this power times as likely as each other.
const MAX_BIAS: u32 = 6;

/// Those of the `wanted` watches for which a state was met, on a run without a model error.
pub fn sighted(model: &Model, mut wanted: Vec<usize>) -> Answer<Vec<usize>> {
    let (mut found, stepper) = (Vec::new(), Stepper::new(model));
    let Some(start) = model.sole_initial_state() else { return Ok(found) };
    let blocks = (0..model.blocks.len()).map(BlockId::new).collect_vec();
    let (mut random, mut length) = (fastrand::Rng::with_seed(0), FIRST_LENGTH);
    let (mut state, mut taken, mut odds) = (start.clone(), 0, vec![1.0; model.commands.len()]);
    for _ in 0..EFFORT / (model.exprs.count() + 500) {
        checkpoint_now_and_then()?;
        let is_sound = {
            let mut evaluator = model.exprs.in_state(&state);
            let is_sound = !model.faults.iter().any(|fault| evaluator.holds(fault.condition));
            let is_met = |watch: &mut usize| {
                model.watches[*watch].conditions.iter().any(|&id| is_sound && evaluator.holds(id))
            };
            found.extend(wanted.extract_if(.., is_met));
            is_sound
        };
        if wanted.is_empty() || !is_sound {
            break;
        }
        // Of exponential waits, the shortest falls to each command in proportion to its odds.
        let mut draw = |_, _: &Choices, options: &mut Vec<Option<CommandId>>| {
            let waits =
                options.iter().map(|option| option.map_or(0.0, |id| -random.f64().ln() / odds[id.index()]));
            *options =
                waits.position_min_by(f64::total_cmp).map(|first| options[first]).into_iter().collect();
        };
        let mut choices = vec![None; blocks.len()];
        let step = stepper.search(&blocks, &state, &mut choices, &mut draw, &mut |_| ControlFlow::Break(()));
        if step.is_break() && choices.iter().any(Option::is_some) && taken < length {
            (state, taken) = (stepper.apply(&state, &choices), taken + 1);
        } else {
            // Each run has a bias of its own, since a far state often needs one choice made again and again.
            odds.fill_with(|| f64::from(1 << random.u32(0..=MAX_BIAS)));
            length += if taken == length { length / 4 } else { 0 };
            (state, taken) = (start.clone(), 0);
        }
    }
    Ok(found)
}
