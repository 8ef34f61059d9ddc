//! A static variable order for decision diagrams: what is used together sits together.

use itertools::Itertools;

use super::choices::read_blocks;
use crate::{AgentId, BlockId, ExprId, Map, Model, Op, OrderedMap, OrderedSet, VarId};

/// Something that takes up levels of a decision diagram.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Item {
    Variable(VarId),
    /// Which command a block fires.
    Choice(BlockId),
}

/// The most pin visits spent on improving one starting order.
const EFFORT: usize = 4_000_000;

/// A condition on no more items than this is local, however small the model is.
const WIDE: usize = 11;

/// Items that a command uses together, with how much that should count.
struct Net {
    items: Vec<usize>,
    weight: f64,
}

/// The first of [`variable_orders`], in two forms.
#[doc(hidden)]
pub struct Order {
    pub items: Vec<Item>,
    /// With all that an agent owns moved up to the first of it.
    pub by_agent: Vec<Item>,
    /// In `by_agent`, the most bits on one side of a cut that the other side depends on.
    pub widest_cut: f64,
}

#[doc(hidden)]
pub fn best_order(model: &Model, formulas: &[ExprId]) -> Order {
    let Candidates { items, bits, nets, mut orders } = candidates(model, formulas, false);
    let order = orders.swap_remove(0);
    let mut firsts = Map::default();
    let mut place = |(position, &item): (usize, &usize)| {
        let first =
            owner(model, items[item]).map_or(position, |agent| *firsts.entry(agent).or_insert(position));
        (first, matches!(items[item], Item::Variable(_)), position, item)
    };
    let by_agent: Vec<usize> =
        order.iter().enumerate().map(&mut place).sorted().map(|(.., item)| item).collect();
    let widest_cut = cuts(nets.iter(), &bits, &by_agent).fold(0.0, f64::max);
    let [items, by_agent] =
        [order, by_agent].map(|order| order.into_iter().map(|item| items[item]).collect());
    Order { items, by_agent, widest_cut }
}

fn owner(model: &Model, item: Item) -> Option<AgentId> {
    match item {
        Item::Choice(block) => model.blocks[block.index()].owner,
        Item::Variable(variable) => model.variable(variable).owner,
    }
}

/// Orders of the variables, and of the choices that other blocks or `formulas` read. There is at least one,
/// and the most promising comes first.
pub fn variable_orders(model: &Model, formulas: &[ExprId]) -> Vec<Vec<Item>> {
    let Candidates { items, orders, .. } = candidates(model, formulas, model.blocks.len() == 1);
    orders.into_iter().map(|order| order.into_iter().map(|item| items[item]).collect()).collect()
}

struct Candidates {
    items: Vec<Item>,
    bits: Vec<f64>,
    nets: Vec<Net>,
    /// Of positions in `items`, the most promising first.
    orders: Vec<Vec<usize>>,
}

/// A condition on much of the model, such as a trust that asks everyone, can drown what is local to its command.
/// With `local_only` it does not count.
fn candidates(model: &Model, formulas: &[ExprId], local_only: bool) -> Candidates {
    let read = read_blocks(model, formulas);
    let chosen = (0..model.blocks.len()).filter(|&block| read[block] && model.blocks.len() > 1);
    let mut items: Vec<Item> = chosen.map(|block| Item::Choice(BlockId::new(block))).collect();
    items.extend(model.variable_ids().map(Item::Variable));
    items.sort_by_key(|&item| owner(model, item));
    let bits = |item: &Item| match *item {
        Item::Choice(block) => (model.blocks[block.index()].commands.len() as f64).log2().max(1.0),
        Item::Variable(variable) => (model.variable(variable).domain.size() as f64).log2(),
    };
    let widest = if local_only { (items.len() / 3).max(WIDE) } else { usize::MAX };
    let (bits, nets): (Vec<f64>, _) = (items.iter().map(bits).collect(), nets(model, &items, widest));
    let declared: Vec<usize> = (0..items.len()).collect();
    let mut orders = OrderedSet::from_iter(arrangements(&nets, &declared));
    // What nearly everything reads pulls all towards the middle. So the rest is also arranged without it.
    let hubs = hubs(&nets, items.len());
    if !hubs.is_empty() {
        let without = |net: &Net| Net {
            items: net.items.iter().copied().filter(|item| !hubs.contains(item)).collect(),
            ..*net
        };
        let rest: Vec<Net> = nets.iter().map(without).filter(|net| net.items.len() > 1).collect();
        let hubs_first = |order: Vec<usize>| {
            hubs.iter().copied().chain(order.into_iter().filter(|item| !hubs.contains(item))).collect()
        };
        orders.extend(arrangements(&rest, &declared).map(hubs_first));
    }
    orders.insert(declared);
    let mut ranked: Vec<_> = orders.into_iter().map(|order| (width(&nets, &bits, &order), order)).collect();
    ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
    Candidates { items, bits, nets, orders: ranked.into_iter().map(|(_, order)| order).collect() }
}

fn arrangements(nets: &[Net], declared: &[usize]) -> [Vec<usize>; 2] {
    [declared.to_vec(), breadth_first(nets, declared.len())].map(|start| sift(nets, force(nets, start)))
}

/// The items that stand in far more nets than most do.
fn hubs(nets: &[Net], items: usize) -> OrderedSet<usize> {
    let degrees: Vec<usize> = nets_of(nets, items).iter().map(Vec::len).collect();
    let mut sorted = degrees.clone();
    sorted.sort_unstable();
    let usual = sorted.get(items / 2).copied().unwrap_or(0).max(1);
    (0..items).filter(|&item| degrees[item] >= 3 * usual).collect()
}

/// An estimate of a diagram's size. A net over most of the model is cut wherever its items stand, so it says
/// nothing.
fn width(nets: &[Net], bits: &[f64], order: &[usize]) -> f64 {
    let local = nets.iter().filter(|net| net.items.len() <= (order.len() / 4).max(8));
    cuts(local, bits, order).map(|bits| bits.powi(2)).sum()
}

/// At each cut of the order, the bits on one side that the other depends on.
fn cuts<'a>(nets: impl Iterator<Item = &'a Net>, bits: &[f64], order: &[usize]) -> impl Iterator<Item = f64> {
    let positions = positions(order);
    let mut reach: Vec<(usize, usize)> = positions.iter().map(|&position| (position, position)).collect();
    for net in nets {
        let (first, last) = ends(net, &positions);
        net.items.iter().for_each(|&item| reach[item] = (reach[item].0.min(first), reach[item].1.max(last)));
    }
    let mut changes = vec![(0.0, 0.0); order.len()];
    for (item, &(first, last)) in reach.iter().enumerate() {
        changes[positions[item]].0 += bits[item];
        changes[last].0 -= bits[item];
        changes[first].1 += bits[item];
        changes[positions[item]].1 -= bits[item];
    }
    changes.into_iter().scan((0.0, 0.0), |(above, below): &mut (f64, f64), change| {
        (*above, *below) = (*above + change.0, *below + change.1);
        Some(above.min(*below))
    })
}

fn nets(model: &Model, items: &[Item], widest: usize) -> Vec<Net> {
    let index: Map<Item, usize> = items.iter().enumerate().map(|(index, &item)| (item, index)).collect();
    let mut nets: OrderedMap<Vec<usize>, f64> = OrderedMap::default();
    let mut reads: Map<ExprId, OrderedSet<Item>> = Map::default();
    for (position, block) in model.blocks.iter().enumerate() {
        for command in model.commands_of(block) {
            let mut used = vec![Item::Choice(BlockId::new(position))];
            used.extend(command.updates.iter().map(|&(variable, _)| Item::Variable(variable)));
            for part in command.reads().flat_map(|id| model.exprs.conjuncts(id)) {
                let read = reads.entry(part).or_insert_with(|| read_by(model, part));
                used.extend(read.iter().filter(|_| read.len() <= widest));
            }
            let mut used: Vec<usize> = used.iter().filter_map(|item| index.get(item).copied()).collect();
            used.sort_unstable();
            used.dedup();
            if used.len() > 1 {
                *nets.entry(used).or_default() += 1.0;
            }
        }
    }
    // Many commands over the same items tie them closer than one does, but not in proportion.
    nets.into_iter()
        .map(|(items, count)| Net { weight: f64::sqrt(count) / (items.len() - 1) as f64, items })
        .collect()
}

fn read_by(model: &Model, root: ExprId) -> OrderedSet<Item> {
    let mut read = OrderedSet::default();
    model.exprs.visit([root], |id| {
        match model.exprs.op(id) {
            Op::Var(variable) => _ = read.insert(Item::Variable(*variable)),
            Op::Fires(command) => _ = read.insert(Item::Choice(model.block_of(*command))),
            _ => {}
        }
        true
    });
    read
}

fn positions(order: &[usize]) -> Vec<usize> {
    let mut positions = vec![0; order.len()];
    order.iter().enumerate().for_each(|(position, &item)| positions[item] = position);
    positions
}

fn ends(net: &Net, positions: &[usize]) -> (usize, usize) {
    net.items
        .iter()
        .fold((usize::MAX, 0), |(first, last), &item| (first.min(positions[item]), last.max(positions[item])))
}

fn net_span(net: &Net, positions: &[usize]) -> f64 {
    let (first, last) = ends(net, positions);
    net.weight * (last - first) as f64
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
    let mut order = OrderedSet::default();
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
    let mut effort = EFFORT.min(order.len() * 10_000);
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
