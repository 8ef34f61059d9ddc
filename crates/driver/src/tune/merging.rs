//! Joining neighbouring boxes that have one answer.

use std::cmp::Ordering;

use trust2smv_engine::Stretch;

use super::results::Region;

/// In rising order of the first parameter, then of the next.
pub fn merged(mut regions: Vec<Region>) -> Vec<Region> {
    let axes = regions.first().map_or(0, |region| region.stretches.len());
    loop {
        let before = regions.len();
        (0..axes).rev().for_each(|axis| join_along(&mut regions, axis));
        if regions.len() == before {
            regions.sort_by(|a, b| order(a, b, 0..axes));
            return regions;
        }
    }
}

fn join_along(regions: &mut Vec<Region>, axis: usize) {
    let others = (0..regions.first().map_or(0, |it| it.stretches.len())).filter(|&other| other != axis);
    regions.sort_unstable_by(|a, b| order(a, b, others.clone().chain([axis])));
    regions.dedup_by(|later, earlier| {
        let is_beside = later.answer == earlier.answer && order(earlier, later, others.clone()).is_eq();
        let joined = earlier.stretches[axis].joined(&later.stretches[axis]).filter(|_| is_beside);
        joined.map(|joined| earlier.stretches[axis] = joined).is_some()
    });
}

fn order(a: &Region, b: &Region, axes: impl Iterator<Item = usize>) -> Ordering {
    let compare = |a: &Stretch, b: &Stretch| {
        (&a.from, !a.includes_from, &a.to, a.includes_to).cmp(&(
            &b.from,
            !b.includes_from,
            &b.to,
            b.includes_to,
        ))
    };
    let mut orders = axes.map(|axis| compare(&a.stretches[axis], &b.stretches[axis]));
    orders.find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
}
