//! Long-run averages: the rate of each end component, and then the best way to them.

use itertools::Itertools;
use trust2smv_ir::{Answer, NoAnswer};

use super::bounds::{Aim, Bounds};
use super::rate::Recurrence;
use super::reduction::{Merged, Reduced};
use super::system::System;
use super::writer::Writer;
use crate::lifting::algebra::{Slot, Term};
use crate::lifting::numbers::{Ends, Form};
use crate::markov::Effort;

/// How long the steps of an end component are.
enum Timing {
    Steps,
    /// In a `ctmc` with choices.
    Ticks,
    /// In one without: the same steps, each of which gains its time. However stiff the chain, they are few.
    Jumps(Recurrence),
}

struct Component {
    gains: Recurrence,
    timing: Timing,
    /// For its rate.
    slot: Slot,
    /// The rows of the play that leave it.
    exits: Vec<usize>,
}

pub struct Average {
    components: Vec<Component>,
    ways: Reduced,
}

impl Average {
    pub fn new(writer: &mut Writer, asked: &[usize], effort: &mut Effort) -> Answer<Average> {
        let (play, nodes) = (writer.play, 0..writer.play.course.nodes());
        let aims = nodes.filter(|&node| play.chooses(node)).map(|node| play.maximising.contains(node));
        let maximises = aims.dedup().at_most_one().map_err(|_| {
            NoAnswer::Unsupported(
                "a long-run average is not worked out where two opposing sides choose".to_owned(),
            )
        })?;
        let mut merged = Merged::new(play, maximises.unwrap_or(true), |_| true, effort)?;
        let mut positions = vec![0; play.course.nodes()];
        for members in merged.members.iter() {
            members.iter().enumerate().for_each(|(position, &node)| positions[node as usize] = position);
        }
        let components: Vec<Component> = merged
            .members
            .iter()
            .map(|members| Component::new(writer, members, &merged, &positions))
            .collect();
        merged.staying = components.iter().map(|component| component.slot).collect();
        Ok(Average { components, ways: Reduced::new(writer, &merged, asked)? })
    }

    pub fn bounds(&self, given: &[Form], tick: f64, aim: Aim, effort: &mut Effort) -> Answer<Bounds> {
        let (mut forms, mut rates) = (given.to_vec(), Vec::new());
        for Component { gains, timing, slot, .. } in &self.components {
            let limits = if let Timing::Steps = timing { aim.limits } else { Ends::ALL };
            let (rate, picks) = gains.rate(given, Aim { limits, ..aim }, effort)?;
            let in_time = match timing {
                Timing::Steps => rate,
                Timing::Ticks => rate.over(&Form::exactly(tick)),
                Timing::Jumps(times) => {
                    rate.over(&times.rate(given, Aim { limits: Ends::NATURAL, ..aim }, effort)?.0)
                }
            };
            forms[*slot as usize] = in_time.inside(aim.limits);
            rates.push((rate, picks));
        }
        let mut bounds = self.ways.bounds(&forms, aim, effort)?;
        let Some(dropped) = bounds.dropped.first_mut() else { return Ok(bounds) };
        for (Component { gains, exits, .. }, (rate, picks)) in self.components.iter().zip(&rates) {
            // A row that lags may still be the way to an exit.
            if gains.system.entries.count() > picks.len() && exits.iter().all(|&exit| dropped.contains(exit))
            {
                dropped.extend(gains.lagging((rate, picks), given, aim, effort)?);
            }
        }
        Ok(bounds)
    }
}

impl Component {
    fn new(writer: &mut Writer, members: &[u32], merged: &Merged, positions: &[usize]) -> Component {
        let (play, nodes) = (writer.play, || members.iter().map(|&node| node as usize));
        let staying = |node| play.rows(node).filter(|&row| merged.stays.contains(row));
        let (rates, has_choices) = (&play.course.rates, nodes().any(|node| staying(node).nth(1).is_some()));
        let mut system = System::default();
        for node in nodes() {
            for row in staying(node) {
                writer.take(row);
                if has_choices {
                    writer.uniformise(node, Term::ONE);
                }
                writer.lead(|to| positions[to]);
                writer.write(&mut system, row);
            }
            system.close_node(merged.maximises);
        }
        let gains = Recurrence { system, states: nodes().filter(|&node| node < play.course.states).count() };
        let timing = match (rates.is_empty(), has_choices) {
            (true, _) => Timing::Steps,
            (false, true) => Timing::Ticks,
            (false, false) => {
                let mut times = gains.clone();
                for (row, node) in times.system.rows.items.iter_mut().zip(nodes()) {
                    let time = rates.get(node).map_or(Term::ZERO, |&rate| writer.terms.over(Term::ONE, rate));
                    row.gain = writer.tape.slot(writer.terms, time);
                }
                Timing::Jumps(times)
            }
        };
        let exits =
            nodes().flat_map(|node| play.rows(node)).filter(|&row| !merged.stays.contains(row)).collect();
        Component { gains, timing, slot: writer.tape.spare(), exits }
    }
}
