//! The value of a small play as an exact function of the parameters.

use std::collections::BTreeMap;

use fixedbitset::FixedBitSet;
use trust2smv_ir::{Map, Num};

use crate::components::Components;
use crate::lifting::algebra::{Fraction, Term, Terms};
use crate::lifting::play::{Play, Span};

/// It is not tried on more nodes.
const MOST_NODES: usize = 2_000;

/// A constant, and the factor of the value of each of some nodes.
type Line = (Fraction, BTreeMap<usize, Fraction>);
type Values = Map<usize, Fraction>;

/// Each method gives `None` if it takes too long, or if the rows that are left of a node differ in value.
pub struct ClosedForm<'a> {
    play: &'a Play,
    dropped: &'a [FixedBitSet],
    terms: &'a mut Terms,
    /// The work on fractions at which it gives up.
    limit: u64,
}

impl<'a> ClosedForm<'a> {
    /// No circle of `play` may have choices of both sides. It gives up after so much `work`.
    pub fn new(play: &'a Play, dropped: &'a [FixedBitSet], terms: &'a mut Terms, work: u64) -> Self {
        ClosedForm { play, dropped, limit: terms.fractions.work + work, terms }
    }

    /// `reached` holds the nodes that `state` leads to.
    pub fn value(&mut self, state: usize, reached: &FixedBitSet) -> Option<Fraction> {
        let nodes: Vec<usize> = reached.ones().rev().collect();
        if nodes.len() > MOST_NODES || self.play.infinite.contains(state) {
            return None;
        }
        let mut values = match self.play.span {
            Span::Time(_) => return None,
            Span::Steps(steps) => self.stepped(&nodes, state, steps)?,
            Span::Average => self.averaged(&nodes)?,
            _ => self.summed(&nodes)?,
        };
        values.remove(&state)
    }

    fn fraction(&mut self, term: Term) -> Option<Fraction> {
        self.terms.fractions.of(&self.terms.exprs, term)
    }

    fn add(&mut self, sum: &mut Fraction, factor: &Fraction, more: &Fraction) -> Option<()> {
        self.terms.fractions.work += 8;
        *sum = self.terms.fractions.plus_multiple(sum, factor, more)?;
        (self.terms.fractions.work < self.limit).then_some(())
    }

    fn rows(&self, node: usize, level: usize) -> Vec<usize> {
        self.play
            .rows(node)
            .filter(|&row| self.dropped.get(level).is_none_or(|all| !all.contains(row)))
            .collect()
    }

    fn line(&mut self, row: usize, gain: Term) -> Option<Line> {
        let (play, mut factors) = (self.play, BTreeMap::new());
        for (to, chance) in play.course.entries(row) {
            let factor = match play.span {
                Span::Discounted(factor) if to < play.course.states => factor,
                _ => Term::ONE,
            };
            let (chance, factor) = (self.fraction(chance)?, self.fraction(factor)?);
            self.add(factors.entry(to).or_default(), &chance, &factor)?;
        }
        Some((self.fraction(gain)?, factors))
    }

    fn evaluated(&mut self, (constant, factors): &Line, values: &Values) -> Option<Fraction> {
        let mut sum = constant.clone();
        factors.iter().try_for_each(|(to, factor)| self.add(&mut sum, factor, values.get(to)?))?;
        Some(sum)
    }

    /// What all rows of a node are worth that are left.
    fn agreed(&mut self, node: usize, level: usize, values: &Values) -> Option<Fraction> {
        if let Some(value) = self.play.settled[node] {
            return self.fraction(value);
        }
        let mut found = None;
        for row in self.rows(node, level) {
            let line = self.line(row, self.play.gains[row])?;
            let value = self.evaluated(&line, values)?;
            let first = found.get_or_insert_with(|| value.clone());
            self.terms.fractions.minus(first, &value).filter(Fraction::is_zero)?;
        }
        found
    }

    fn stepped(&mut self, nodes: &[usize], start: usize, steps: u64) -> Option<Values> {
        let (play, steps) = (self.play, usize::try_from(steps).ok().filter(|&steps| steps <= MOST_NODES)?);
        let targets = |this: &Self, from: &[usize], level| {
            let rows = from.iter().flat_map(|&node| this.rows(node, level));
            let targets: FixedBitSet =
                rows.flat_map(|row| play.course.entries(row)).map(|entry| entry.0).collect();
            targets.ones().partition::<Vec<_>, _>(|&node| node < play.course.states)
        };
        // Before each step, the states that can be met then, and the decisions within it.
        let (mut layers, mut states) = (Vec::new(), vec![start]);
        for level in (0..steps).rev() {
            let (_, decisions) = targets(self, &states, level);
            let (next, _) = targets(self, &[&states[..], &decisions].concat(), level);
            layers.push((std::mem::replace(&mut states, next), decisions));
        }
        let mut values = Values::default();
        for &state in nodes.iter().filter(|&&node| node < play.course.states) {
            values.insert(state, self.fraction(play.settled[state].unwrap_or(play.last[state]))?);
        }
        for (level, (states, decisions)) in layers.into_iter().rev().enumerate() {
            for decision in decisions {
                let value = self.agreed(decision, level, &values)?;
                values.insert(decision, value);
            }
            values = states
                .into_iter()
                .map(|state| Some((state, self.agreed(state, level, &values)?)))
                .collect::<Option<_>>()?;
        }
        Some(values)
    }

    fn summed(&mut self, nodes: &[usize]) -> Option<Values> {
        let play = self.play;
        let values = self.solved(nodes, |this, node| match play.settled[node] {
            Some(value) => Some((this.fraction(value)?, BTreeMap::new())),
            None => this.rows(node, 0).first().and_then(|&row| this.line(row, play.gains[row])),
        })?;
        nodes
            .iter()
            .filter(|&&node| play.chooses(node))
            .try_for_each(|&node| self.agreed(node, 0, &values).map(drop))?;
        Some(values)
    }

    /// The rate of a closed class is what is gained between two visits to one state, over the time that takes.
    fn averaged(&mut self, nodes: &[usize]) -> Option<Values> {
        let (play, mut rows) = (self.play, Map::default());
        for &node in nodes {
            let &[only] = &self.rows(node, 0)[..] else { return None };
            rows.insert(node, only);
        }
        let shape = &play.course.shape;
        let targets: Vec<usize> =
            (0..shape.row_count()).flat_map(|row| shape.entries(row)).map(|entry| entry.0).collect();
        let edges = |node| rows.get(&node).map_or(0..0, |&row| shape.span(row));
        let components = Components::in_time(shape.states(), edges, |_, entry| Some(targets[entry])).ok()?;
        let mut rates = Values::default();
        for members in components.members().iter().filter(|members| rows.contains_key(&(members[0] as usize)))
        {
            let (hub, members) =
                (members[0] as usize, members.iter().rev().map(|&node| node as usize).collect::<Vec<_>>());
            if members
                .iter()
                .flat_map(|&node| edges(node))
                .any(|entry| components.of[targets[entry]] != components.of[hub])
            {
                continue;
            }
            let [gained, taken] = [false, true].map(|is_time| {
                let line = |this: &mut Self, node: usize| {
                    let once = if node < play.course.states { Term::ONE } else { Term::ZERO };
                    let time = play.course.rates.get(node).map_or(once, |&rate| this.terms.over(once, rate));
                    let mut line =
                        this.line(rows[&node], if is_time { time } else { play.gains[rows[&node]] })?;
                    line.1.remove(&hub);
                    Some(line)
                };
                self.solved(&members, line)?.remove(&hub)
            });
            let rate = self.terms.fractions.over(&gained?, &taken?)?;
            rates.extend(members.into_iter().map(|node| (node, rate.clone())));
        }
        self.solved(nodes, |this, node| match rates.get(&node) {
            Some(rate) => Some((rate.clone(), BTreeMap::new())),
            None => this.line(rows[&node], Term::ZERO),
        })
    }

    /// Gaussian elimination, in the order of `nodes`.
    fn solved(&mut self, nodes: &[usize], line: impl Fn(&mut Self, usize) -> Option<Line>) -> Option<Values> {
        let mut lines = nodes.iter().map(|&node| line(self, node)).collect::<Option<Vec<Line>>>()?;
        for (position, node) in nodes.iter().enumerate() {
            let ((constant, factors), later) = lines[position..].split_first_mut()?;
            if let Some(staying) = factors.remove(node) {
                let leaving = self.terms.fractions.minus(&Fraction::constant(&Num::ONE), &staying)?;
                for part in factors.values_mut().chain([&mut *constant]) {
                    *part = self.terms.fractions.over(part, &leaving)?;
                }
            }
            for (its_constant, its_factors) in later {
                let Some(share) = its_factors.remove(node) else { continue };
                self.add(its_constant, &share, constant)?;
                factors.iter().try_for_each(|(&to, factor)| {
                    self.add(its_factors.entry(to).or_default(), &share, factor)
                })?;
            }
        }
        let mut values = Values::default();
        for (&node, line) in nodes.iter().zip(&lines).rev() {
            let value = self.evaluated(line, &values)?;
            values.insert(node, value);
        }
        Some(values)
    }
}
