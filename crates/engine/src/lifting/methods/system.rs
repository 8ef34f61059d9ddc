//! Equations whose chances and gains are slots of a tape, and the arithmetic on one row.
//!
//! Give each node a plane. The *residual* of a row is what it gains, plus the mean plane of its targets, less the
//! plane of its own node. The distance of the true values from the planes is then the value of the same game with the
//! residuals as gains. So nothing rests on how the planes were found.

use std::array::from_fn;
use std::ops::Range;

use crate::groups::Groups;
use crate::lifting::algebra::Slot;
use crate::lifting::numbers::{AXES, Ends, Form, Jet, quadratic};

/// More than underflow can lose, and far from the floats that are slow.
pub const TINY: f64 = 1e-250;

/// Surely above what was rounded to `value`.
#[inline]
pub fn raised(value: f64) -> f64 {
    value + (2.0 * f64::EPSILON * value.abs() + TINY)
}

#[derive(Clone, Copy)]
pub struct Row {
    pub gain: Slot,
    /// The row of the play that it comes from.
    pub source: Option<u32>,
}

#[derive(Clone, Copy)]
pub struct Entry {
    pub target: u32,
    pub chance: Slot,
}

/// At every point, the chances of a row add up to 1.
#[derive(Clone, Default)]
pub struct System {
    pub rows: Groups<Row>,
    pub entries: Groups<Entry>,
    pub maximises: Vec<bool>,
}

impl System {
    pub fn nodes(&self) -> usize {
        self.maximises.len()
    }

    pub fn push_row(&mut self, row: Row, entries: impl IntoIterator<Item = Entry>) {
        self.rows.items.push(row);
        self.entries.items.extend(entries);
        self.entries.close();
    }

    pub fn close_node(&mut self, maximises: bool) {
        self.rows.close();
        self.maximises.push(maximises);
    }

    /// The positions of the entries of some nodes.
    pub fn span(&self, nodes: Range<usize>) -> Range<usize> {
        self.entries.span(self.rows.span(nodes))
    }
}

/// Above the plane, or below.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Way {
    Up,
    Down,
}

impl Way {
    pub const BOTH: [Way; 2] = [Way::Up, Way::Down];

    /// How far `ends` go this way.
    #[inline]
    pub fn of(self, ends: Ends) -> f64 {
        if self == Way::Up { ends.high } else { -ends.low }
    }
}

/// A plane for each node, and how far the node's value can be from it each [`Way`].
#[derive(Clone)]
pub struct Planes {
    pub values: Vec<f64>,
    pub slopes: [Vec<f64>; AXES],
    pub rests: [Vec<f64>; 2],
}

impl Planes {
    pub fn zero(nodes: usize) -> Planes {
        let zeros = |_| vec![0.0; nodes];
        Planes { values: zeros(0), slopes: from_fn(zeros), rests: from_fn(zeros) }
    }

    #[inline]
    pub fn jet(&self, node: usize) -> Jet {
        Jet { value: self.values[node], slopes: from_fn(|axis| self.slopes[axis][node]) }
    }

    #[inline]
    pub fn rest(&self, node: usize) -> Ends {
        Ends::new(-self.rests[Way::Down as usize][node], self.rests[Way::Up as usize][node])
    }

    #[inline]
    pub fn set(&mut self, node: usize, jet: Jet, rest: Ends) {
        self.values[node] = jet.value;
        (0..AXES).for_each(|axis| self.slopes[axis][node] = jet.slopes[axis]);
        Way::BOTH.into_iter().for_each(|way| self.rests[way as usize][node] = way.of(rest));
    }

    pub fn form(&self, node: usize, limits: Ends) -> Form {
        Form::new(self.jet(node), self.rest(node), limits)
    }
}

/// A system over one box.
#[derive(Clone, Copy)]
pub struct Weighed<'a> {
    pub system: &'a System,
    pub forms: &'a [Form],
}

impl Weighed<'_> {
    #[inline]
    pub fn gain(&self, row: usize) -> &Form {
        &self.forms[self.system.rows.items[row].gain as usize]
    }

    #[inline]
    pub fn entries(&self, row: usize) -> impl Iterator<Item = (usize, &Form)> {
        self.system.entries[row]
            .iter()
            .map(|entry| (entry.target as usize, &self.forms[entry.chance as usize]))
    }

    /// `start` plus the mean of `values` in the middle of the box.
    #[inline]
    pub fn mean(&self, row: usize, start: f64, values: &[f64]) -> f64 {
        self.entries(row).fold(start, |sum, (to, chance)| sum + chance.jet.value * values[to])
    }

    /// The best row of a node in the middle of the box, with its value.
    #[inline]
    pub fn best(&self, node: usize, values: &[f64]) -> (usize, f64) {
        let (rows, maximises) = (self.system.rows.range(node), self.system.maximises[node]);
        let mut best = (rows.start, 0.0);
        for row in rows.clone() {
            let value = self.mean(row, self.gain(row).jet.value, values);
            if row == rows.start || if maximises { value > best.1 } else { value < best.1 } {
                best = (row, value);
            }
        }
        best
    }

    /// The slopes that the value of a row would have if its targets had none.
    #[inline]
    pub fn drive(&self, row: usize, values: &[f64]) -> [f64; AXES] {
        let first = values[self.system.entries[row][0].target as usize];
        self.entries(row).skip(1).fold(self.gain(row).jet.slopes, |sum, (to, chance)| {
            from_fn(|axis| sum[axis] + chance.jet.slopes[axis] * (values[to] - first))
        })
    }

    /// The residual of a row over the box, where its node has the plane `own`, and it gains so much `less`.
    #[inline]
    pub fn residual(&self, row: usize, planes: &Planes, own: &Jet, less: &Jet) -> Ends {
        let gain = self.gain(row);
        let (mut jet, mut size) = (gain.jet.minus(less), gain.jet.size() + less.size());
        let (mut bend, mut low, mut high) = ([[0.0; AXES]; AXES], gain.rest.low, gain.rest.high);
        for (to, Form { jet: chance, rest, .. }) in self.entries(row) {
            let step = planes.jet(to).minus(own);
            jet.value += chance.value * step.value;
            for (axis, bend) in bend.iter_mut().enumerate() {
                jet.slopes[axis] += chance.value * step.slopes[axis] + chance.slopes[axis] * step.value;
                *bend = from_fn(|other| bend[other] + chance.slopes[axis] * step.slopes[other]);
            }
            let (one, two, wide) =
                (rest.low * step.value, rest.high * step.value, rest.size() * step.spread());
            low += if one < two { one } else { two } - wide;
            high += if one < two { two } else { one } + wide;
            size += (chance.size() + rest.size()) * step.size();
        }
        let (bend, spread) = (quadratic(&bend), jet.spread());
        let noise =
            |end: f64| (2 * self.system.entries[row].len() + 16) as f64 * f64::EPSILON * (size + end.abs());
        Ends::new(
            jet.value - spread + bend.low + low - noise(gain.rest.low) - TINY,
            jet.value + spread + bend.high + high + noise(gain.rest.high) + TINY,
        )
    }

    /// A bound on `start` plus the mean of `rests`, at any point of the box. Since the chances add up to 1, the mean
    /// may be taken of the distances from any pivot.
    #[inline]
    pub fn lifted(&self, row: usize, start: f64, rests: &[f64]) -> f64 {
        if let [only] = self.system.entries[row] {
            return raised(start + rests[only.target as usize]);
        }
        let (pivot, mut top, mut sum, mut size) = (self.mean(row, 0.0, rests), f64::NEG_INFINITY, 0.0, 0.0);
        for (to, chance) in self.entries(row) {
            let distance = rests[to] - pivot;
            let part = distance * if distance > 0.0 { chance.range.high } else { chance.range.low };
            (sum, size, top) = (sum + part, size + part.abs(), if rests[to] > top { rests[to] } else { top });
        }
        let bound = raised(pivot + (sum + (self.system.entries[row].len() + 4) as f64 * f64::EPSILON * size));
        // With an infinite rest that is no number.
        raised(start + if bound < top { bound } else { top })
    }

    /// How far a node can go one `way`, given how far each of its rows can.
    #[inline]
    pub fn farthest(&self, node: usize, way: Way, of_row: impl Fn(usize) -> f64) -> f64 {
        let rows = self.system.rows.range(node).map(of_row);
        match self.system.maximises[node] == (way == Way::Up) {
            true => rows.fold(f64::NEG_INFINITY, |far, row| if row > far { row } else { far }),
            false => rows.fold(f64::INFINITY, |far, row| if row < far { row } else { far }),
        }
    }

    /// Whether a row with this `residual` is worse than the best throughout the box. `rest` is that of its `node`.
    pub fn lags(&self, (node, row): (usize, usize), residual: Ends, rest: Ends, planes: &Planes) -> bool {
        let [better, worse] = if self.system.maximises[node] { Way::BOTH } else { [Way::Down, Way::Up] };
        self.lifted(row, better.of(residual), &planes.rests[better as usize]) < -worse.of(rest)
    }
}
