//! Dividing a model's properties among jobs, so that what one of them tells apart does not cost the others.

use std::sync::Arc;

use itertools::Itertools;
use trust2smv_ir::{Answer, Model, OrderedMap, Property};

use super::classes::Symmetry;
use super::finder::Finder;
use super::representatives::Representatives;

/// Properties get jobs of their own unless those would list so many times the states of a joint one.
const MOST_EXTRA_WORK: f64 = 1.5;

#[derive(Clone, Copy, Debug, Default)]
pub struct Aims {
    /// Whether the chances of the steps matter even to a property that measures nothing.
    pub weighted: bool,
    /// Whether another job costs only its states. If not, all properties that leave some symmetry share one.
    pub apart: bool,
}

/// Some of the properties, with the classes that they leave.
pub struct Division {
    /// It has the variables and the commands of the source. Only the first has the watches.
    pub model: Model,
    /// Their positions in the source.
    pub properties: Vec<usize>,
    pub symmetry: Arc<Symmetry>,
}

/// At least one division, the most symmetric first.
pub fn divide(model: &Model, aims: Aims) -> Answer<Vec<Division>> {
    let (finder, alike) = Finder::new(model)?;
    let mut divider = Divider { finder, alike, aims, properties: model.properties.clone() };
    let mut groups = divider.groups()?;
    groups.sort_by(|a, b| b.1.gain().total_cmp(&a.1.gain()));
    let mut watches = divider.finder.watches(&mut groups[0].1)?;
    // Without classes nothing was rewritten, and the model is spared the images that were tried.
    let model = if divider.alike.classes.is_empty() { model } else { &*divider.finder.model() };
    let division = |(positions, symmetry): (Vec<usize>, Symmetry)| {
        let properties = positions.iter().map(|&position| divider.properties[position].clone()).collect();
        let model = Model { properties, watches: std::mem::take(&mut watches), ..model.clone() };
        Division { model, properties: positions, symmetry: Arc::new(symmetry) }
    };
    Ok(groups.into_iter().map(division).collect())
}

struct Divider {
    finder: Finder,
    alike: Symmetry,
    aims: Aims,
    properties: Vec<Property>,
}

impl Divider {
    fn groups(&mut self) -> Answer<Vec<(Vec<usize>, Symmetry)>> {
        let everything = (0..self.properties.len()).collect_vec();
        if self.alike.classes.is_empty() {
            return Ok(vec![(everything, self.alike.clone())]);
        }
        let mut groups: OrderedMap<_, (Vec<usize>, Symmetry)> = OrderedMap::default();
        for position in 0..self.properties.len() {
            let own = self.widest(position)?;
            let key = (own.merges_states(), if self.aims.apart { own.members() } else { Vec::new() });
            groups.entry(key).or_insert((Vec::new(), own)).0.push(position);
        }
        let mut groups = groups.into_values().collect_vec();
        for (positions, symmetry) in groups.iter_mut().filter(|(positions, _)| positions.len() > 1) {
            *symmetry = self.symmetry(positions)?;
        }
        if groups.len() == 1 {
            return Ok(groups);
        }
        let joint = self.symmetry(&everything)?;
        let work: f64 = groups.iter().map(|(_, own)| (joint.gain() - own.gain()).exp()).sum();
        Ok(if groups.is_empty() || work >= MOST_EXTRA_WORK { vec![(everything, joint)] } else { groups })
    }

    fn is_weighted(&mut self, properties: &[Property]) -> bool {
        let model = self.finder.model();
        let roots = properties.iter().flat_map(Property::roots).chain(model.fairness.iter().copied());
        self.aims.weighted || model.exprs.has_measure(roots)
    }

    fn symmetry(&mut self, positions: &[usize]) -> Answer<Symmetry> {
        let properties = positions.iter().map(|&position| self.properties[position].clone()).collect_vec();
        let weighted = self.is_weighted(&properties);
        self.finder.for_properties(&self.alike, &properties, weighted)
    }

    /// The classes of one property, which is rewritten if that makes them larger.
    fn widest(&mut self, position: usize) -> Answer<Symmetry> {
        let (written, property) = (self.symmetry(&[position])?, [self.properties[position].clone()]);
        let weighted = self.is_weighted(&property);
        let most = self.finder.for_properties(&self.alike, &[], weighted)?;
        if written.members() == most.members() || self.finder.model().sole_initial_state().is_none() {
            return Ok(written);
        }
        let rewritten =
            [Representatives { proofs: &mut self.finder.proofs, symmetry: &most }.property(&property[0])?];
        let wider = self.finder.for_properties(&self.alike, &rewritten, weighted)?;
        if wider.gain() <= written.gain() {
            return Ok(written);
        }
        [self.properties[position]] = rewritten;
        Ok(wider)
    }
}
