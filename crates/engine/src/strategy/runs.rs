//! Random runs in which the players keep to rules, and their opponents do their best.

use fastrand::Rng;
use trust2smv_ir::CommandId;

use super::play::Field;
use super::rules::Rules;
use crate::ties::Steps;

/// A row that was taken at a node.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Turn {
    pub node: usize,
    pub row: usize,
    pub steps_left: Steps,
}

/// One step, with the state that it leads to.
pub struct Stride<'a> {
    /// The second is for a decision within the step.
    pub turns: [Option<Turn>; 2],
    pub fired: &'a [CommandId],
    pub state: usize,
}

impl Stride<'_> {
    pub fn turns(&self) -> impl Iterator<Item = Turn> + use<> {
        self.turns.into_iter().flatten()
    }
}

/// From the initial state until nothing counts any more. Where no rule fits, the best row is taken.
/// The players make the share `slips` of their choices at random.
pub fn run<'a>(
    field: Field<'a>,
    rules: &'a Rules,
    (seed, slips): (u64, f64),
) -> impl Iterator<Item = Stride<'a>> {
    let (arena, mut rng, mut node) = (&*field.game.arena, Rng::with_seed(seed), 0);
    (0..).map_while(move |made| {
        let steps_left = field.steps_left(made).filter(|_| !field.game.is_settled(node))?;
        let (mut turns, mut fired) = ([None; 2], &[][..]);
        for turn in &mut turns {
            let row = match slips > 0.0 && field.is_ours(node) && rng.f64() < slips {
                true => rng.usize(field.rows(node)),
                false => field
                    .ruled_row(rules, node, steps_left)
                    .0
                    .unwrap_or_else(|| field.best_row(node, steps_left)),
            };
            *turn = Some(Turn { node, row, steps_left });
            let mut draw = rng.f64();
            for ((target, chance), step) in arena.matrix.entries(row).zip(arena.steps(row)) {
                (node, fired, draw) = (target, step, draw - chance);
                if draw < 0.0 {
                    break;
                }
            }
            if node < arena.states {
                break;
            }
        }
        Some(Stride { turns, fired, state: node })
    })
}
