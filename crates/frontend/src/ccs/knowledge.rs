//! What the intruder can derive, as conditions on which messages it has heard.

use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;
use trust2smv_ir::{ExprId, Limit, Map, Model, OrderedSet, Span};

use super::deduction::{Deduction, Node, Proof};
use super::patterns::Lowered;

pub struct Knowledge {
    /// The condition for having each message that can be heard.
    heard: Map<Node, ExprId>,
    /// Each with its depth.
    known: Map<Node, (ExprId, usize)>,
}

/// What holds at the start, and what holds if all is heard.
pub type Bounds = [Vec<Option<Proof>>; 2];

impl Knowledge {
    pub fn new(heard: Map<Node, ExprId>) -> Knowledge {
        Knowledge { heard, known: Map::default() }
    }

    /// Where nodes depend on each other, as many rounds as there are nodes reach the least fixed point.
    pub fn conditions(
        &mut self,
        model: &mut Model,
        deduction: &Deduction,
        [least, most]: &Bounds,
        goals: &[Node],
        span: Span,
    ) -> Lowered<Vec<ExprId>> {
        let usable = |node: Node| {
            let clauses = deduction.by_head[node].iter().map(|&clause| &deduction.clauses[clause].premises);
            clauses.filter(move |premises| {
                premises.iter().all(|&premise| premise != node && most[premise].is_some())
            })
        };
        let (mut found, mut next): (OrderedSet<Node>, _) = (goals.iter().copied().collect(), 0);
        let mut graph = DiGraphMap::<Node, ()>::new();
        while let Some(&node) = found.get_index(next) {
            next += 1;
            if least[node].is_some() || most[node].is_none() {
                self.known.insert(node, (ExprId::of_bool(least[node].is_some()), 0));
            }
            if !self.known.contains_key(&node) {
                graph.add_node(node);
                for &premise in usable(node).flatten() {
                    graph.add_edge(node, premise, ());
                    found.insert(premise);
                }
            }
        }
        for mut component in kosaraju_scc(&graph) {
            component.retain(|node| !self.known.contains_key(node));
            for _ in 0..component.len() {
                let mut is_stable = true;
                for &node in &component {
                    let value =
                        |premise: &Node| self.known.get(premise).copied().unwrap_or((ExprId::FALSE, 0));
                    let ways: Vec<ExprId> = usable(node)
                        .map(|premises| model.exprs.and(premises.iter().map(|premise| value(premise).0)))
                        .collect();
                    let depth = usable(node).flatten().map(|premise| value(premise).1).max().unwrap_or(0) + 2;
                    let condition = model.exprs.or(ways.into_iter().chain(self.heard.get(&node).copied()));
                    Limit::Subexpressions.allow(model.exprs.count(), span, "distinct subexpressions")?;
                    Limit::Nesting.allow(depth, span, "levels of nesting in what the intruder derives")?;
                    if self.known.get(&node).is_none_or(|known| known.0 != condition) {
                        self.known.insert(node, (condition, depth));
                        is_stable = false;
                    }
                }
                if is_stable {
                    break;
                }
            }
        }
        Ok(goals.iter().map(|goal| self.known[goal].0).collect())
    }
}
