//! The formulas on which fairness bears, as path formulas.

use super::formulas::Judge;
use super::linear::{Condition, Linear, Link, Part};
use super::tree::{Bindings, Path, Tree};

fn has_path_operator(tree: &Tree) -> bool {
    match tree {
        Tree::Form("F" | "G" | "X" | "U" | "does", _) => true,
        Tree::Form("not" | "and" | "or" | "->" | "<->", parts) => parts.iter().any(has_path_operator),
        _ => false,
    }
}

impl Judge<'_> {
    /// One for each binding of each `fair`.
    pub fn fairness(&self) -> Vec<Condition> {
        let mut conditions = Vec::new();
        for (is_strong, set, binders) in &self.system.source.fairness {
            for scope in self.scope(0, &Vec::new()).each(binders).expect("constant binders") {
                conditions
                    .push(Condition { is_strong: *is_strong, steps: self.steps_in(set, &scope.bindings) });
            }
        }
        conditions
    }

    /// The path formula that refutes `LTL[tree]`.
    pub fn refutation(&self, tree: &'static Tree, bindings: &Bindings) -> Linear {
        let mut linear = Linear::default();
        let whole = self.translate(&mut linear, tree, bindings);
        linear.add(Part::Not(whole));
        linear
    }

    fn translate(&self, linear: &mut Linear, tree: &'static Tree, bindings: &Bindings) -> usize {
        let (operator, operands) = match tree {
            Tree::Form("does", set) => return linear.add(Part::Does(self.steps_in(&set[0], bindings))),
            Tree::Form(operator, operands) if has_path_operator(tree) => (*operator, operands),
            _ => return linear.add(Part::State(self.truths(tree, bindings))),
        };
        let operands: Vec<_> = operands.iter().map(|tree| self.translate(linear, tree, bindings)).collect();
        let (first, last) = (operands[0], operands[operands.len() - 1]);
        let (always, not_first) =
            (linear.add(Part::State(self.each(|_| true))), linear.add(Part::Not(first)));
        let whole = match operator {
            "not" => Part::Not(first),
            "and" => Part::And(first, last),
            "or" => return linear.or(first, last),
            "->" => return linear.or(not_first, last),
            "<->" => {
                let not_last = linear.add(Part::Not(last));
                Part::And(linear.or(not_first, last), linear.or(not_last, first))
            }
            "X" => Part::Next(first),
            "U" => Part::Until(first, last),
            "F" => Part::Until(always, first),
            _ => Part::Not(linear.add(Part::Until(always, not_first))),
        };
        linear.add(whole)
    }

    /// The path formula that shows an `EG`, or refutes an `A` until. `None` for any other, or under a bound.
    pub fn endless_evidence(&self, path: &'static Path, bindings: &Bindings) -> Option<Linear> {
        if path.bound.is_some() || !matches!((path.head, path.shape), ("E", "G") | ("A", "U")) {
            return None;
        }
        let mut linear = Linear::default();
        let [hold, mut goal] =
            [&path.hold, &path.goal].map(|tree| linear.add(Part::State(self.truths(tree, bindings))));
        let holds_and_does = |linear: &mut Linear, set| {
            let does = linear.add(Part::Does(self.steps_in(set, bindings)));
            linear.add(Part::And(hold, does))
        };
        if path.shape == "G" {
            goal = linear.add(Part::Not(goal));
        } else if let Some(last) = &path.last {
            let (before, after) = (holds_and_does(&mut linear, last), linear.add(Part::Next(goal)));
            goal = linear.add(Part::And(before, after));
        }
        let hold = path.steps.as_ref().map_or(hold, |set| holds_and_does(&mut linear, set));
        let until = linear.add(Part::Until(hold, goal));
        linear.add(Part::Not(until));
        Some(linear)
    }

    /// Whether each state starts a fair path that satisfies `linear`.
    pub fn is_possible(&self, linear: &Linear) -> Vec<bool> {
        let of_state = |state: usize| {
            let steps = self.space.steps[state].iter().enumerate();
            steps.map(|(step, made)| Link { from: state, to: made.target, state, step }).collect::<Vec<_>>()
        };
        let (links, count) = (self.each(of_state).concat(), self.space.states.len());
        let under = |conditions: &[Condition]| linear.is_possible(count, &links, conditions);
        let (mut conditions, found) = (self.fairness(), under(&self.fairness()));
        if conditions.iter().any(|condition| condition.is_strong) {
            conditions.iter_mut().for_each(|condition| condition.is_strong = false);
            self.note_if(under(&conditions) != found, "strong fairness decides");
        }
        self.note_if(!conditions.is_empty() && under(&[]) != found, "fairness decides");
        self.note_if(found.contains(&true) && found.contains(&false), "path formula that tells states apart");
        found
    }
}
