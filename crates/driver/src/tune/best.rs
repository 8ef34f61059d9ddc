//! The least and the greatest value of a query, each with a point that has it.

use itertools::Itertools;
use trust2smv_engine::Stretch;

use super::boxes::{self, Point};
use super::evidence::confirm;
use super::results::{Optimum, Region, RegionAnswer};
use super::subject::Subject;
use crate::Error;

pub fn optima(subject: &Subject, regions: &[Region]) -> Result<Option<[Optimum; 2]>, Error> {
    let (least, greatest) = (optimum(subject, regions, false)?, optimum(subject, regions, true)?);
    Ok(least.zip(greatest).map(<[Optimum; 2]>::from))
}

/// It lies in the box that is proven to be best, or in the one that may be.
fn optimum(subject: &Subject, regions: &[Region], greatest: bool) -> Result<Option<Optimum>, Error> {
    let sign = if greatest { 1.0 } else { -1.0 };
    let best_by = |end: usize| {
        let ends = regions.iter().filter_map(|region| Some((region.answer.ends()?[end], region)));
        ends.rev().max_by(|a, b| (sign * a.0).total_cmp(&(sign * b.0)))
    };
    let Some(((bound, hopeful), (_, proven))) = best_by(greatest.into()).zip(best_by((!greatest).into()))
    else {
        return Ok(None);
    };
    let is_constant = |region: &&Region| matches!(region.answer, RegionAnswer::Value(_));
    let mut tries: Vec<(&Region, Point)> = Vec::new();
    for region in [proven, hopeful].into_iter().dedup() {
        let corners =
            if is_constant(&region) { Vec::new() } else { corners(&region.stretches, &subject.range) };
        tries.extend(
            corners.into_iter().chain([boxes::middle(&region.stretches)]).map(|point| (region, point)),
        );
    }
    let answers = subject.side_by_side(&tries, |(region, point), options| match is_constant(region) {
        true => Ok(Some(region.answer.clone())),
        false => confirm(subject, region, point, options).map(|examined| Some(examined?.answer)),
    });
    let mut best: Option<Optimum> = None;
    for ((_, point), answer) in tries.into_iter().zip(answers) {
        if let Some(RegionAnswer::Value(Some(value))) = answer?
            && best.as_ref().is_none_or(|best| sign * value.ends()[1] > sign * best.value.ends()[1])
        {
            best = Some(Optimum { point, value, bound });
        }
    }
    Ok(best)
}

fn corners(stretches: &[Stretch], range: &[Stretch]) -> Vec<Point> {
    let ends = |(stretch, range): (&Stretch, &Stretch)| {
        [&stretch.from, &stretch.to]
            .map(|end| boxes::nearest(stretch, end, range))
            .into_iter()
            .dedup()
            .collect_vec()
    };
    stretches.iter().zip(range).map(ends).multi_cartesian_product().collect()
}
