//! Boxes: their sizes, their points, and cutting them.

use itertools::Itertools;
use trust2smv_engine::Stretch;
use trust2smv_engine::tuning::simplest_between;
use trust2smv_ir::Num;

/// One value for each varied parameter.
pub type Point = Vec<Num>;

/// A side that is a point counts as this wide where boxes take turns, so that faces get theirs.
const WIDTH_OF_POINT: f64 = 1.0 / 64.0;

/// The width of a stretch as a share of the range's.
pub fn side(stretch: &Stretch, range: &Stretch) -> f64 {
    stretch.width().divide(&range.width()).map_or(1.0, |share| share.to_f64())
}

/// Of the volume of the whole `range`.
pub fn share(stretches: &[Stretch], range: &[Stretch]) -> f64 {
    stretches.iter().zip(range).map(|(stretch, range)| side(stretch, range)).product()
}

/// As [`share`], but above 0 for a face too.
pub fn bulk(stretches: &[Stretch], range: &[Stretch]) -> f64 {
    let sides = stretches.iter().zip(range).map(|(stretch, range)| side(stretch, range));
    sides.map(|side| if side == 0.0 { WIDTH_OF_POINT } else { side }).product()
}

/// A simple fraction from so many 64ths of the way through a stretch to so many.
fn between(stretch: &Stretch, [first, last]: [i64; 2]) -> Num {
    let at = |part| &stretch.from + &(&stretch.width() * &Num::ratio(part, 64));
    simplest_between(&at(first), &at(last))
}

/// A simple fraction near the middle.
pub fn centre(stretch: &Stretch) -> Num {
    between(stretch, [26, 38])
}

pub fn middle(stretches: &[Stretch]) -> Point {
    stretches.iter().map(centre).collect()
}

/// A point a little inside each corner.
pub fn near_corners(stretches: &[Stretch]) -> Vec<Point> {
    let ends =
        |stretch| [[1, 2], [62, 63]].map(|parts| between(stretch, parts)).into_iter().dedup().collect_vec();
    stretches.iter().map(ends).multi_cartesian_product().collect()
}

/// The value in a stretch that is nearest to `target`. For an excluded end, a round number just inside.
pub fn nearest(stretch: &Stretch, target: &Num, range: &Stretch) -> Num {
    let end = target.clamp(&stretch.from, &stretch.to);
    let tens = range.width().to_f64().log10().floor().clamp(-300.0, 300.0) as i64 - 3;
    let first = Num::int(10).pow(&Num::int(tens)).unwrap_or(Num::ONE);
    let units = std::iter::successors(Some(first), |unit| Some(unit * &Num::ratio(1, 10)));
    let inside = units.filter_map(|unit| {
        let count = end.divide(&unit)?;
        Some(
            &unit
                * &if *end == stretch.from { &count.floor() + &Num::ONE } else { &count.ceil() - &Num::ONE },
        )
    });
    std::iter::once(end.clone()).chain(inside).find(|value| stretch.contains(value)).unwrap_or(end.clone())
}

pub fn as_box(point: &[Num]) -> Vec<Stretch> {
    point.iter().cloned().map(Stretch::point).collect()
}

pub fn holds(stretches: &[Stretch], point: &[Num]) -> bool {
    stretches.iter().zip(point).all(|(stretch, value)| stretch.contains(value))
}

/// The part of `stretch` that lies in `other`. It may be empty.
fn common(stretch: &Stretch, other: &Stretch) -> Stretch {
    let [_, above] = stretch.split(&other.from, !other.includes_from);
    let [between, _] = above.split(&other.to, other.includes_to);
    between
}

/// Whether `outer` holds all of `inner`; `None` if it holds nothing of it.
pub fn covers(outer: &[Stretch], inner: &[Stretch]) -> Option<bool> {
    let is_before = |a: &Stretch, b: &Stretch| (&a.to, a.includes_to && b.includes_from) <= (&b.from, false);
    outer.iter().zip(inner).try_fold(true, |so_far, (outer, inner)| {
        (!is_before(outer, inner) && !is_before(inner, outer)).then(|| {
            so_far
                && (&outer.from, !outer.includes_from) <= (&inner.from, !inner.includes_from)
                && (&inner.to, inner.includes_to) <= (&outer.to, outer.includes_to)
        })
    })
}

/// The two parts on either side of a value. The lower has it if so wished, unless that would leave no other.
pub fn cut(stretches: &[Stretch], axis: usize, value: &Num, lower_has_it: bool) -> Option<[Vec<Stretch>; 2]> {
    let ways = [lower_has_it, !lower_has_it].map(|lower| stretches[axis].split(value, lower));
    let parts = ways.into_iter().find(|parts| !parts.iter().any(Stretch::is_empty))?;
    Some(parts.map(|part| [&stretches[..axis], &[part], &stretches[axis + 1..]].concat()))
}

/// The part of a box that lies in `hull`, which it meets, and the rest as boxes.
pub fn carve(stretches: &[Stretch], hull: &[Stretch]) -> Vec<Vec<Stretch>> {
    let (mut inner, mut parts) = (stretches.to_vec(), Vec::new());
    for (axis, bounds) in hull.iter().enumerate() {
        let [below, _] = inner[axis].split(&bounds.from, !bounds.includes_from);
        let [_, above] = inner[axis].split(&bounds.to, bounds.includes_to);
        for outside in [below, above].into_iter().filter(|outside| !outside.is_empty()) {
            parts.push([&inner[..axis], &[outside], &inner[axis + 1..]].concat());
        }
        inner[axis] = common(&inner[axis], bounds);
    }
    parts.push(inner);
    parts
}
