//! Knowledge and common knowledge.

use trust2smv_ir::{Answer, ExprId, Op};

use super::core::Core;
use super::diagram::{Bdd, Renaming};

/// How to find the states that look like those of a set.
enum View {
    /// The levels that the agent does not see.
    Hidden(Bdd),
    /// For a view that is more than variables: when two states look alike, and the levels of the second.
    Alike(Bdd, Renaming, Bdd),
}

impl Core {
    /// The states that no chain of `views` links to a fair state without `fact`.
    pub(super) fn knowledge(&mut self, fact: ExprId, views: &[ExprId]) -> Answer<Bdd> {
        let views = views.iter().map(|&view| self.view(view)).collect::<Answer<Vec<_>>>()?;
        let mut doubted = &self.fair.clone() - &self.truth(fact)?;
        loop {
            self.check()?;
            let before = doubted.clone();
            for view in &views {
                let alike = match view {
                    View::Hidden(levels) => doubted.exists(levels),
                    View::Alike(relation, to_next, next) => {
                        doubted.rename(to_next).and_exists(relation, next)
                    }
                };
                doubted = &alike & &self.fair;
            }
            if doubted == before || views.len() == 1 {
                return Ok(!&doubted);
            }
        }
    }

    fn view(&mut self, tuple: ExprId) -> Answer<View> {
        let exprs = &self.model.exprs;
        if exprs
            .args(tuple)
            .iter()
            .all(|&part| matches!(exprs.op(part), Op::Var(_) | Op::Number(_) | Op::Bool(_)))
        {
            let seen: trust2smv_ir::Set<_> = exprs.support([tuple]).into_iter().collect();
            let hidden = self.model.variable_ids().filter(|variable| !seen.contains(variable));
            return Ok(View::Hidden(
                self.manager.set(hidden.flat_map(|variable| self.levels.of_variable(variable)).copied()),
            ));
        }
        let to_next = self.manager.to_next(self.levels.state());
        let bits = self.tuple(tuple)?.into_iter().flat_map(|word| word.bits);
        let relation = self.manager.all(bits.map(|bit| bit.iff(&bit.rename(&to_next))));
        Ok(View::Alike(relation, to_next, self.manager.set(self.levels.state().map(|level| level + 1))))
    }
}
