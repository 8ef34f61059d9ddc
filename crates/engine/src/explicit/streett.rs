//! Cycles that pay their debts, in any graph whose edges carry [`Debts`].

use std::collections::VecDeque;

use fixedbitset::FixedBitSet;
use trust2smv_ir::platform::checkpoint_now_and_then;
use trust2smv_ir::{Answer, NoAnswer};

use super::moves::{Debts, Edge};
use crate::components::Components;
use crate::groups::Groups;

/// What the searches here take for each node.
pub const NODE_BYTES: usize = 40;

pub struct Streett<'a> {
    pub edges: &'a Groups<Edge>,
    /// By label. All have one length.
    pub debts: &'a [Debts],
    /// The positions of the edges that a path may take.
    pub allowed: FixedBitSet,
}

/// Strongly connected parts, apart from each other, that each pay all they owe. Every fair cycle lies in one.
struct FairParts {
    nodes: FixedBitSet,
    edges: FixedBitSet,
}

impl Streett<'_> {
    /// The nodes that start a fair path.
    pub fn fair_nodes(&self) -> Answer<FixedBitSet> {
        let components = self.components(&self.allowed)?;
        let (parts, members) = (self.fair_parts(&components)?, components.members());
        let mut fair = FixedBitSet::with_capacity(self.edges.count());
        for members in members.iter() {
            checkpoint_now_and_then()?;
            let nodes = members.iter().map(|&node| node as usize);
            let leads_on = |edge| self.allowed[edge] && fair[self.target(edge)];
            if nodes.clone().any(|node| parts.nodes[node] || self.edges.range(node).any(leads_on)) {
                fair.extend(nodes);
            }
        }
        Ok(fair)
    }

    /// The positions of the edges to the nearest fair part and round it, and how many come before the cycle.
    pub fn lasso(&self, start: usize) -> Answer<(Vec<usize>, usize)> {
        let parts = self.fair_parts(&self.components(&self.allowed)?)?;
        let mut path = match parts.nodes[start] {
            true => Vec::new(),
            false => self.shortest(start, &self.allowed, |edge| parts.nodes[self.target(edge)])?,
        };
        let end = |path: &[usize]| path.last().map_or(start, |&edge| self.target(edge));
        let (loop_start, home) = (path.len(), end(&path));
        // What every edge owes is known before the first is chosen.
        let mut total = self.no_debts();
        total.owes.insert_range(..);
        self.debts.iter().for_each(|debts| total.owes.intersect_with(&debts.owes));
        loop {
            let unpaid = total.unpaid();
            if unpaid.is_clear() && path.len() > loop_start && end(&path) == home {
                return Ok((path, loop_start));
            }
            let stretch = self.shortest(end(&path), &parts.edges, |edge| match unpaid.is_clear() {
                true => self.target(edge) == home,
                false => !self.debts_of(edge).pays.is_disjoint(&unpaid),
            })?;
            stretch.iter().for_each(|&edge| total.add(self.debts_of(edge)));
            path.extend(stretch);
        }
    }

    fn target(&self, edge: usize) -> usize {
        self.edges.items[edge].target as usize
    }

    fn debts_of(&self, edge: usize) -> &Debts {
        &self.debts[self.edges.items[edge].label as usize]
    }

    fn no_debts(&self) -> Debts {
        let none = FixedBitSet::with_capacity(self.debts.first().map_or(0, |debts| debts.owes.len()));
        Debts { owes: none.clone(), pays: none }
    }

    fn components(&self, edges: &FixedBitSet) -> Answer<Components> {
        let follow = |_, edge| edges[edge].then(|| self.target(edge));
        Components::in_time(self.edges.count(), |node| self.edges.range(node), follow)
    }

    /// A component that leaves a debt unpaid loses the edges that owe it, and is split again. So there is at most
    /// one more round than there are strong conditions, and each is linear.
    fn fair_parts(&self, components: &Components) -> Answer<FairParts> {
        let mut parts = FairParts {
            nodes: FixedBitSet::with_capacity(self.edges.count()),
            edges: FixedBitSet::with_capacity(self.allowed.len()),
        };
        let mut open = self.settle(components, &self.allowed, &mut parts)?;
        while !open.is_clear() {
            open = self.settle(&self.components(&open)?, &open, &mut parts)?;
        }
        Ok(parts)
    }

    /// Adds the fair components to `parts`, and returns the edges of the others that may still be on a fair cycle.
    fn settle(
        &self,
        components: &Components,
        open: &FixedBitSet,
        parts: &mut FairParts,
    ) -> Answer<FixedBitSet> {
        let mut left = FixedBitSet::with_capacity(open.len());
        let mut seen_in = vec![usize::MAX; self.debts.len()];
        let members = components.members();
        for component in (0..members.count()).filter(|&component| components.cyclic[component]) {
            let nodes = members[component].iter().map(|&node| node as usize);
            let inner = nodes.clone().flat_map(|node| self.edges.range(node));
            let inner =
                inner.filter(|&edge| open[edge] && components.of[self.target(edge)] as usize == component);
            let mut total = self.no_debts();
            for edge in inner.clone() {
                checkpoint_now_and_then()?;
                if std::mem::replace(&mut seen_in[self.edges.items[edge].label as usize], component)
                    != component
                {
                    total.add(self.debts_of(edge));
                }
            }
            let unpaid = total.unpaid();
            if unpaid.is_clear() {
                parts.nodes.extend(nodes);
                parts.edges.extend(inner);
            } else {
                left.extend(inner.filter(|&edge| self.debts_of(edge).owes.is_disjoint(&unpaid)));
            }
        }
        Ok(left)
    }

    /// The shortest path of `edges` from `start` that ends in a `last` one.
    fn shortest(
        &self,
        start: usize,
        edges: &FixedBitSet,
        last: impl Fn(usize) -> bool,
    ) -> Answer<Vec<usize>> {
        let mut came_by: Vec<Option<(u32, u32)>> = vec![None; self.edges.count()];
        let mut queue = VecDeque::from([start as u32]);
        while let Some(node) = queue.pop_front() {
            checkpoint_now_and_then()?;
            for edge in self.edges.range(node as usize).filter(|&edge| edges[edge]) {
                let target = self.target(edge);
                if last(edge) {
                    let back =
                        std::iter::successors(Some((node, edge as u32)), |step| came_by[step.0 as usize]);
                    let mut path: Vec<usize> = back.map(|(_, edge)| edge as usize).collect();
                    path.reverse();
                    return Ok(path);
                }
                if target != start && came_by[target].is_none() {
                    came_by[target] = Some((node, edge as u32));
                    queue.push_back(target as u32);
                }
            }
        }
        Err(NoAnswer::Internal("the explicit engine found no fair lasso for a formula that holds".to_owned()))
    }
}

impl Debts {
    fn add(&mut self, other: &Debts) {
        self.owes.union_with(&other.owes);
        self.pays.union_with(&other.pays);
    }

    fn unpaid(&self) -> FixedBitSet {
        let mut unpaid = self.owes.clone();
        unpaid.difference_with(&self.pays);
        unpaid
    }
}
