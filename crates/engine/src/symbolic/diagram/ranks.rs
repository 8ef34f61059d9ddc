//! Numbering the points of a small set, so that its subsets can be bit sets and its relations lists.

use fixedbitset::FixedBitSet;
use trust2smv_ir::Map;

use super::bdd::Bdd;
use super::nodes::{Edge, FALSE, Level, Nodes, TRUE};
use super::saturation::Event;

/// The places below all levels: that of no point, and that of one.
const NOWHERE: u32 = 0;
const END: u32 = 1;

/// What is left of the set below some values of the upper levels. No level is skipped.
#[derive(Clone, Copy)]
struct Place {
    level: Level,
    edge: Edge,
    points: u32,
    next: [u32; 2],
}

pub struct Ranks {
    /// It keeps the nodes of the places.
    set: Bdd,
    places: Vec<Place>,
    root: u32,
}

/// A step between two ranks, with a bit for each level of a choice. Along a path these add up.
#[derive(Clone, Copy, Default)]
pub struct Step {
    pub source: u32,
    pub target: u32,
    pub choice: u64,
}

impl Ranks {
    /// `levels` rise, and hold all that `set` depends on. It must have fewer than 2^32 points.
    pub fn new(set: &Bdd, levels: &[Level]) -> Option<Ranks> {
        set.ask(|store| {
            let end = |edge, points| Place { level: Level::MAX, edge, points, next: [NOWHERE; 2] };
            let mut places = vec![end(FALSE, 0), end(TRUE, 1)];
            let root = place(&mut store.nodes, set.root, levels, &mut places, &mut Map::default())?;
            Some((places, root))
        })
        .map(|(places, root)| Ranks { set: set.clone(), places, root })
    }

    pub fn count(&self) -> usize {
        self.places[self.root as usize].points as usize
    }

    /// The places below one, each with how many ranks come before it.
    fn below(&self, place: u32) -> [(u32, u32); 2] {
        let [low, high] = self.places[place as usize].next;
        [(low, 0), (high, self.places[low as usize].points)]
    }

    /// The ranks of the points in `states`.
    pub fn of(&self, states: &Bdd) -> FixedBitSet {
        let listed = states.ask(|store| {
            let (mut ranks, mut open) =
                (FixedBitSet::with_capacity(self.count()), vec![(self.root, states.root, 0)]);
            while let Some((place, states, first)) = open.pop() {
                store.nodes.meter.step()?;
                let Place { level, edge, points, .. } = self.places[place as usize];
                if states == TRUE || states == edge {
                    ranks.insert_range(first as usize..(first + points) as usize);
                } else if states != FALSE && place > END {
                    let ((low, high), [lower, upper]) =
                        (store.nodes.branches(states, level), self.below(place));
                    open.extend([(lower.0, low, first), (upper.0, high, first + upper.1)]);
                }
            }
            Some(ranks)
        });
        listed.unwrap_or_else(|| FixedBitSet::with_capacity(self.count()))
    }

    /// The points with these ranks.
    pub fn points(&self, ranks: &FixedBitSet) -> Bdd {
        let ranks: Vec<u32> = ranks.ones().map(|rank| rank as u32).collect();
        self.set.derive(|store| self.part(&mut store.nodes, self.root, 0, &ranks))
    }

    fn part(&self, nodes: &mut Nodes, place: u32, first: u32, ranks: &[u32]) -> Option<Edge> {
        let Place { level, edge, points, .. } = self.places[place as usize];
        if ranks.is_empty() || ranks.len() == points as usize {
            return Some(if ranks.is_empty() { FALSE } else { edge });
        }
        nodes.meter.step()?;
        let [lower, upper] = self.below(place);
        let (low, high) = ranks.split_at(ranks.partition_point(|&rank| rank < first + upper.1));
        let (low, high) =
            (self.part(nodes, lower.0, first, low)?, self.part(nodes, upper.0, first + upper.1, high)?);
        nodes.make(level, low, high)
    }

    /// The steps of `event` within the set, unless there are more than `most`. It also reads the rising levels of
    /// `choices`, of which there are at most 64.
    pub fn steps(&self, event: &Event, choices: &[Level], most: u64) -> Option<Vec<Step>> {
        let written: FixedBitSet = event.written.support().into_iter().map(|level| level as usize).collect();
        let (start, forks) = self.set.ask(|store| {
            let (nodes, forks, known) =
                (&mut store.nodes, vec![Fork { steps: 1, ways: Vec::new() }], Map::default());
            let mut walk = Walk { ranks: self, nodes, written: &written, choices, forks, known, most };
            Some((walk.from(event.steps.root, self.root, self.root, 0)?, walk.forks))
        })?;
        let (mut steps, mut open) = (Vec::new(), Vec::from_iter(start));
        while let Some((so_far, fork)) = open.pop() {
            steps.extend((fork == 0).then_some(so_far));
            open.extend(forks[fork as usize].ways.iter().map(|&(more, fork)| (so_far.plus(more), fork)));
        }
        Some(steps)
    }
}

fn place(
    nodes: &mut Nodes,
    edge: Edge,
    levels: &[Level],
    places: &mut Vec<Place>,
    known: &mut Map<(Edge, Level), u32>,
) -> Option<u32> {
    let Some((&level, lower)) = levels.split_first().filter(|_| edge != FALSE) else {
        return Some(if edge == FALSE { NOWHERE } else { END });
    };
    if let Some(&known) = known.get(&(edge, level)) {
        return Some(known);
    }
    nodes.meter.step()?;
    let (low, high) = nodes.branches(edge, level);
    let next = [place(nodes, low, lower, places, known)?, place(nodes, high, lower, places, known)?];
    let points = next.iter().map(|&next| places[next as usize].points).sum();
    places.push(Place { level, edge, points, next });
    Some(*known.entry((edge, level)).or_insert(places.len() as u32 - 1))
}

impl Step {
    fn plus(self, more: Step) -> Step {
        Step {
            source: self.source + more.source,
            target: self.target + more.target,
            choice: self.choice | more.choice,
        }
    }
}

/// A stretch without a fork, with the position of the fork after it. The first stands for the end.
type Way = (Step, u32);

struct Fork {
    steps: u64,
    ways: Vec<Way>,
}

/// Follows a relation along with the set before and after a step. Its paths are long, so they are first made a
/// graph of their forks alone.
struct Walk<'a> {
    ranks: &'a Ranks,
    nodes: &'a mut Nodes,
    written: &'a FixedBitSet,
    choices: &'a [Level],
    forks: Vec<Fork>,
    known: Map<(Edge, u32, u32, u32), Option<Way>>,
    most: u64,
}

impl Walk<'_> {
    /// The outer `None` gives up, and the inner one says that there is no step.
    fn from(&mut self, relation: Edge, source: u32, target: u32, chosen: u32) -> Option<Option<Way>> {
        if relation == FALSE || source == NOWHERE || target == NOWHERE {
            return Some(None);
        }
        let level = self.ranks.places[source as usize].level;
        let choice = self.choices.get(chosen as usize).copied().filter(|&choice| choice < level);
        if source == END && choice.is_none() {
            return Some(Some((Step::default(), 0)));
        }
        let key = (relation, source, target, chosen);
        if let Some(&known) = self.known.get(&key) {
            return Some(known);
        }
        self.nodes.meter.step().filter(|()| (self.known.len() as u64) < self.most)?;
        let (low, high) = self.nodes.branches(relation, choice.unwrap_or(level));
        let mut ways = [None; 4];
        for (value, relation) in
            [low, high].into_iter().enumerate().filter(|&(_, relation)| relation != FALSE)
        {
            if choice.is_some() {
                let step = Step { choice: (value as u64) << chosen, ..Step::default() };
                ways[value] =
                    self.from(relation, source, target, chosen + 1)?.map(|way| (step.plus(way.0), way.1));
                continue;
            }
            let (low, high) = self.nodes.branches(relation, level + 1);
            for (next, relation) in [low, high].into_iter().enumerate() {
                if next == value || self.written.contains(level as usize) {
                    let (source, target) = (self.ranks.below(source)[value], self.ranks.below(target)[next]);
                    let step = Step { source: source.1, target: target.1, choice: 0 };
                    let rest = self.from(relation, source.0, target.0, chosen)?;
                    ways[2 * value + next] = rest.map(|way| (step.plus(way.0), way.1));
                }
            }
        }
        let mut way = ways.into_iter().flatten().next();
        if ways.iter().flatten().count() > 1 {
            let ways: Vec<Way> = ways.into_iter().flatten().collect();
            let steps = Some(ways.iter().map(|way| self.forks[way.1 as usize].steps).sum());
            way = Some((Step::default(), self.forks.len() as u32));
            self.forks.push(Fork { steps: steps.filter(|&steps| steps <= self.most)?, ways });
        }
        Some(*self.known.entry(key).or_insert(way))
    }
}
