//! Strongly connected components, by Tarjan's algorithm without recursion. Linear.

use std::ops::Range;

use trust2smv_ir::Answer;
use trust2smv_ir::platform::checkpoint_now_and_then;

use crate::groups::Groups;

/// No edge leads to a component with a higher number.
pub struct Components {
    pub of: Vec<u32>,
    /// Whether each component holds a cycle.
    pub cyclic: Vec<bool>,
}

impl Components {
    /// `edges` numbers those that leave a node, and `follow` gives where one leads, if it counts.
    /// Fails if the current call must stop.
    pub fn in_time(
        nodes: usize,
        edges: impl Fn(usize) -> Range<usize>,
        follow: impl Fn(usize, usize) -> Option<usize>,
    ) -> Answer<Components> {
        const NONE: u32 = u32::MAX;
        /// Above every place on the stack, so that an edge into a finished component lowers nothing.
        const DONE: u32 = NONE - 1;
        let mut of = vec![NONE; nodes];
        let mut low = vec![NONE; nodes];
        let (mut cyclic, mut open, mut calls) = (Vec::new(), Vec::new(), Vec::new());
        for root in 0..nodes {
            let mut entering = (low[root] == NONE).then_some(root);
            loop {
                if let Some(node) = entering.take() {
                    checkpoint_now_and_then()?;
                    // A node's place on the open stack serves as its number.
                    low[node] = open.len() as u32;
                    calls.push((node as u32, edges(node).start as u32, low[node]));
                    open.push(node as u32);
                }
                let Some((node, next_edge, number)) = calls.last_mut() else { break };
                let (node, number) = (*node as usize, *number);
                let mut least = low[node];
                for edge in *next_edge as usize..edges(node).end {
                    let Some(target) = follow(node, edge) else { continue };
                    if low[target] == NONE {
                        (entering, *next_edge) = (Some(target), edge as u32);
                        break;
                    }
                    least = least.min(low[target]);
                }
                low[node] = least;
                if entering.is_some() {
                    continue;
                }
                checkpoint_now_and_then()?;
                calls.pop();
                if low[node] == number {
                    let loops = || edges(node).any(|edge| follow(node, edge) == Some(node));
                    let is_cyclic = open.len() - number as usize > 1 || loops();
                    for member in open.drain(number as usize..) {
                        (of[member as usize], low[member as usize]) = (cyclic.len() as u32, DONE);
                    }
                    cyclic.push(is_cyclic);
                }
            }
        }
        Ok(Components { of, cyclic })
    }

    pub fn members(&self) -> Groups<u32> {
        Groups::new(self.cyclic.len(), self.of.iter().map(|&component| component as usize).zip(0..))
    }
}
