//! What compiled expressions run on.

use trust2smv_ir::{Answer, Budget, Evaluator, ExprId, Exprs, Map, NoAnswer, Num, Op};

use super::sorter::Sorting;

/// In [`Frame::choices`], a block that fires no command.
pub const STAYS: u32 = u32::MAX;
/// Large nodes, or the like, between two looks at the budget.
const WORK_PER_CHECK: u64 = 1 << 12;
/// What a node costs in fractions, which can be long.
const EXACT_NODE_WORK: u64 = 16;

/// What one thread remembers between evaluations.
#[derive(Default)]
pub struct Scratch {
    pub(super) stamp: u64,
    pub(super) shared: Vec<(u64, i64)>,
    pub(super) exact: Map<(ExprId, bool, u128), i64>,
    pub(super) sorting: Sorting,
    /// Since the last look at the budget.
    pub work: u64,
    budget: Option<Budget>,
    stopped: Option<NoAnswer>,
}

impl Scratch {
    /// Under a budget an evaluation may give up midway, so no result counts until [`Scratch::check`] has passed.
    pub fn set_budget(&mut self, budget: Option<&Budget>) {
        (self.budget, self.stopped) = (budget.cloned(), None);
    }

    #[inline]
    pub fn check(&mut self) -> Answer<()> {
        if self.work < WORK_PER_CHECK { Ok(()) } else { self.look_at_budget() }
    }

    #[cold]
    fn look_at_budget(&mut self) -> Answer<()> {
        self.stopped = self.stopped.take().or_else(|| self.budget.as_ref()?.check().err());
        self.stopped.clone().map_or(Ok(()), Err).map(|()| self.work = 0)
    }
}

/// One state, and the step from it that is under way.
pub struct Frame<'a> {
    exprs: &'a Exprs,
    pub words: &'a [u64],
    pub(super) index: usize,
    pub choices: &'a mut [u32],
    pub scratch: &'a mut Scratch,
}

impl<'a> Frame<'a> {
    pub fn new(
        exprs: &'a Exprs,
        words: &'a [u64],
        index: usize,
        choices: &'a mut [u32],
        scratch: &'a mut Scratch,
    ) -> Self {
        scratch.stamp += 1;
        Frame { exprs, words, index, choices, scratch }
    }

    /// The value in fractions, given that of the `known` nodes. `None` once the budget is spent.
    pub(super) fn exactly(&mut self, id: ExprId, known: impl Fn(ExprId, &Op) -> Option<i64>) -> Option<Num> {
        let scratch = &mut *self.scratch;
        let value = Evaluator::new(self.exprs, |id, op| {
            scratch.work += EXACT_NODE_WORK;
            scratch.check().map_or(Some(0), |()| known(id, op)).map(Num::int)
        })
        .value(id);
        self.scratch.stopped.is_none().then_some(value)
    }
}
