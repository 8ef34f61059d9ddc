//! A static variable order for decision diagrams: what is used together sits together.

use super::read_blocks;
use crate::{BlockId, ExprId, Model, Op, OrderedMap, VarId};

/// Something that takes up levels of a decision diagram.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Item {
    Variable(VarId),
    /// Which command a block fires.
    Choice(BlockId),
}

/// The most pin visits spent on improving one starting order.
const EFFORT: usize = 20_000_000;

/// Items that a command uses together, with how much that should count.
struct Net {
    items: Vec<usize>,
    weight: f64,
}

/// Orders the variables, and the choices that other blocks or `formulas` read.
pub fn variable_order(model: &Model, formulas: &[ExprId]) -> Vec<Item> {
    let read = read_blocks(model, formulas);
    let chosen = (0..model.blocks.len()).filter(|&block| read[block] && model.blocks.len() > 1);
    let mut items: Vec<Item> = chosen.map(|block| Item::Choice(BlockId::new(block))).collect();
    items.extend(model.variable_ids().map(Item::Variable));
    items.sort_by_key(|item| match *item {
        Item::Choice(block) => model.blocks[block.index()].owner,
        Item::Variable(variable) => model.variable(variable).owner,
    });
    let nets = nets(model, &items);
    let declared: Vec<usize> = (0..items.len()).collect();
    let starts = [force(&nets, declared.clone()), force(&nets, breadth_first(&nets, items.len())), declared];
    let improved = starts.into_iter().map(|order| sift(&nets, order));
    let best =
        improved.map(|order| (span(&nets, &positions(&order)), order)).min_by(|a, b| a.0.total_cmp(&b.0));
    best.into_iter().flat_map(|(_, order)| order).map(|item| items[item]).collect()
}

fn nets(model: &Model, items: &[Item]) -> Vec<Net> {
    let index: crate::Map<Item, usize> =
        items.iter().enumerate().map(|(index, &item)| (item, index)).collect();
    let mut nets: OrderedMap<Vec<usize>, f64> = OrderedMap::default();
    for (position, block) in model.blocks.iter().enumerate() {
        for command in model.commands_of(block) {
            let mut used = vec![Item::Choice(BlockId::new(position))];
            used.extend(command.updates.iter().map(|&(variable, _)| Item::Variable(variable)));
            model.exprs.visit(command.reads(), |id| {
                match model.exprs.op(id) {
                    Op::Var(variable) => used.push(Item::Variable(*variable)),
                    Op::Fires(command) => used.push(Item::Choice(model.block_of(*command))),
                    _ => {}
                }
                true
            });
            let mut used: Vec<usize> = used.iter().filter_map(|item| index.get(item).copied()).collect();
            used.sort_unstable();
            used.dedup();
            if used.len() > 1 {
                *nets.entry(used).or_default() += 1.0;
            }
        }
    }
    // Many commands over the same items tie them closer than one does, but not in proportion.
    nets.into_iter().map(|(items, count)| Net { items, weight: f64::sqrt(count) }).collect()
}

fn positions(order: &[usize]) -> Vec<usize> {
    let mut positions = vec![0; order.len()];
    order.iter().enumerate().for_each(|(position, &item)| positions[item] = position);
    positions
}

fn net_span(net: &Net, positions: &[usize]) -> f64 {
    let places = net.items.iter().map(|&item| positions[item]);
    net.weight * (places.clone().max().unwrap_or(0) - places.min().unwrap_or(0)) as f64
}

fn span(nets: &[Net], positions: &[usize]) -> f64 {
    nets.iter().map(|net| net_span(net, positions)).sum()
}

fn nets_of(nets: &[Net], items: usize) -> Vec<Vec<&Net>> {
    let mut nets_of = vec![Vec::new(); items];
    nets.iter().for_each(|net| net.items.iter().for_each(|&item| nets_of[item].push(net)));
    nets_of
}

fn breadth_first(nets: &[Net], items: usize) -> Vec<usize> {
    let nets_of = nets_of(nets, items);
    let mut order = crate::OrderedSet::default();
    let mut next = 0;
    for root in 0..items {
        order.insert(root);
        while let Some(&item) = order.get_index(next) {
            order.extend(nets_of[item].iter().flat_map(|net| &net.items));
            next += 1;
        }
    }
    order.into_iter().collect()
}

/// FORCE (Aloul, Markov and Sakallah): each item moves to the mean centre of its nets.
fn force(nets: &[Net], mut order: Vec<usize>) -> Vec<usize> {
    let mut best = (f64::INFINITY, order.clone());
    for _ in 0..30 {
        let positions = positions(&order);
        let span = span(nets, &positions);
        if span < best.0 {
            best = (span, order.clone());
        }
        let mut pull: Vec<(f64, f64)> =
            positions.iter().map(|&position| (position as f64 * 1e-6, 1e-6)).collect();
        for net in nets {
            let centre =
                net.items.iter().map(|&item| positions[item] as f64).sum::<f64>() / net.items.len() as f64;
            for &item in &net.items {
                pull[item] = (pull[item].0 + centre * net.weight, pull[item].1 + net.weight);
            }
        }
        order.sort_by(|&a, &b| (pull[a].0 / pull[a].1).total_cmp(&(pull[b].0 / pull[b].1)));
    }
    best.1
}

/// Slides each item through a window around it, and leaves it where the total span is least.
fn sift(nets: &[Net], mut order: Vec<usize>) -> Vec<usize> {
    const WINDOW: usize = 12;
    let nets_of = nets_of(nets, order.len());
    let mut positions = positions(&order);
    // The same effort for each item, so that the cost is linear in the model.
    let mut effort = EFFORT.min(order.len() * 50_000);
    let mut swap = |order: &mut Vec<usize>, positions: &mut Vec<usize>, at: usize| {
        let (a, b) = (order[at], order[at + 1]);
        let touched = || nets_of[a].iter().chain(&nets_of[b]);
        let before: f64 = touched().map(|net| net_span(net, positions)).sum();
        order.swap(at, at + 1);
        positions.swap(a, b);
        effort = effort.saturating_sub(touched().map(|net| net.items.len()).sum());
        (touched().map(|net| net_span(net, positions)).sum::<f64>() - before, effort > 0)
    };
    for _ in 0..3 {
        let mut gained = false;
        for item in 0..order.len() {
            let start = positions[item];
            let (first, last) = (start.saturating_sub(WINDOW), (start + WINDOW).min(order.len() - 1));
            let (mut change, mut best, mut may_go_on) = (0.0, (-1e-9, start), true);
            for at in (first..start).rev().chain(first..last) {
                let (delta, effort_left) = swap(&mut order, &mut positions, at);
                (change, may_go_on) = (change + delta, effort_left);
                if change < best.0 {
                    best = (change, positions[item]);
                }
            }
            (best.1..last).rev().for_each(|at| _ = swap(&mut order, &mut positions, at));
            gained |= best.1 != start;
            if !may_go_on {
                return order;
            }
        }
        if !gained {
            break;
        }
    }
    order
}
