//! A number that goes with the command that a block fires, looked up and not added up.

use itertools::Itertools;
use trust2smv_ir::{CommandId, ExprId, Model, Op};

/// Fewer terms are as quickly added.
const FEWEST_TERMS: usize = 4;

pub struct Chosen {
    block: usize,
    first: u32,
    values: Box<[i64]>,
}

impl Chosen {
    /// Takes from the `terms` of a sum those that only ask which command of a block fires.
    pub fn among(model: &Model, terms: &mut Vec<(i64, ExprId)>) -> Vec<Chosen> {
        let asked = |term| match model.exprs.view(term) {
            (Op::Ite, &[fires, ExprId::ONE, ExprId::ZERO]) if let Op::Fires(id) = model.exprs.op(fires) => {
                Some(*id)
            }
            _ => None,
        };
        let choices =
            terms.iter().filter_map(|&(weight, term)| Some((asked(term)?, weight))).sorted().collect_vec();
        let by_block = choices.chunk_by(|a, b| model.block_of(a.0) == model.block_of(b.0));
        let table = |choices: &[(CommandId, i64)]| {
            let (first, last) = (choices[0].0, choices[choices.len() - 1].0);
            let mut values = vec![0; last.index() - first.index() + 1];
            choices.iter().for_each(|&(command, weight)| values[command.index() - first.index()] = weight);
            Chosen { block: model.block_of(first).index(), first: first.0, values: values.into() }
        };
        let tables = by_block.filter(|choices| choices.len() >= FEWEST_TERMS).map(table).collect_vec();
        let is_taken = |command| tables.iter().any(|table| table.block == model.block_of(command).index());
        terms.retain(|&(_, term)| !asked(term).is_some_and(is_taken));
        tables
    }

    #[inline]
    pub fn value(&self, choices: &[u32]) -> i64 {
        self.values.get(choices[self.block].wrapping_sub(self.first) as usize).copied().unwrap_or(0)
    }
}
