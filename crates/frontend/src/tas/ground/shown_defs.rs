//! The `def`s that each property reads, for its traces to show.

use trust2smv_ir::{Gauge, Model};

/// More would bury the steps of a trace.
const MOST_PER_PROPERTY: usize = 24;

#[derive(Default)]
pub struct ShownDefs {
    /// Those that the property in hand has read so far.
    pub reads: Vec<Gauge>,
    /// Those of the finished properties, each with its property's name.
    all: Vec<(String, Gauge)>,
}

impl ShownDefs {
    pub fn note(&mut self, reads: impl IntoIterator<Item = Gauge>) {
        let room = (MOST_PER_PROPERTY * MOST_PER_PROPERTY).saturating_sub(self.reads.len());
        self.reads.extend(reads.into_iter().take(room));
    }

    pub fn finish_property(&mut self, property: &str) {
        let reads = itertools::Itertools::unique_by(self.reads.drain(..).rev(), |gauge| gauge.name.clone());
        let mut outermost: Vec<_> = reads.take(MOST_PER_PROPERTY).collect();
        outermost.reverse();
        self.all.extend(outermost.into_iter().map(|gauge| (property.to_owned(), gauge)));
    }

    /// They travel as the last gauges of `model`, since `renumber` gives every expression a new id.
    pub fn carry(
        self,
        mut model: Model,
        renumber: impl FnOnce(Model) -> Model,
    ) -> (Model, Vec<(String, Gauge)>) {
        let (properties, gauges): (Vec<_>, Vec<_>) = self.all.into_iter().unzip();
        model.gauges.extend(gauges);
        let mut model = renumber(model);
        let gauges = model.gauges.split_off(model.gauges.len() - properties.len());
        (model, properties.into_iter().zip(gauges).collect())
    }
}
