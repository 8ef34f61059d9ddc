//! The transition relation, in pieces, and the images of sets under it.

use trust2smv_ir::passes::Item;
use trust2smv_ir::{Answer, ExprId, Map, Set, VarId};

use super::diagram::{Bdd, Event, Level, Manager, Renaming};
use super::levels::Levels;

/// Which relation is asked for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Wanted {
    /// What the steps must meet.
    pub condition: ExprId,
    /// A tuple of the commands whose choice stays in the images.
    pub team: Option<ExprId>,
    /// A tuple of conditions, each of which a step meets exactly if the tableau bit of that number is set before it.
    pub foretold: Option<ExprId>,
    /// Whether only steps from reachable states matter.
    pub confined: bool,
}

impl Wanted {
    pub const ALL: Wanted = Wanted { condition: ExprId::TRUE, team: None, foretold: None, confined: false };
}

/// One factor of a relation, with what it depends on.
#[derive(Clone)]
pub struct Factor {
    pub bdd: Bdd,
    /// Current values, and choices.
    pub reads: Set<Item>,
    /// Next values.
    pub writes: Vec<VarId>,
}

/// A factor, with the variables that no later one needs.
#[derive(Clone)]
pub struct Stage {
    factor: Bdd,
    choices: Bdd,
    /// The choices, and current values.
    forwards: Bdd,
    /// The choices, and next values.
    backwards: Bdd,
}

/// A conjunction of factors. The variables that none of them writes keep their values.
#[derive(Clone)]
pub enum Product {
    /// One diagram with its choices quantified, whose images take one pass.
    Whole(Event),
    Staged {
        stages: Vec<Stage>,
        written: Bdd,
        to_next: Renaming,
        to_current: Renaming,
    },
}

/// A union of products: many for an interleaving system, and one for agents that move at once.
pub struct Relation {
    pub products: Vec<Product>,
    /// The same products, if each is one diagram.
    pub events: Option<Vec<Event>>,
}

fn backwards(stages: &[Stage], next_values: Bdd) -> Bdd {
    stages.iter().fold(next_values, |set, stage| set.and_exists(&stage.factor, &stage.backwards))
}

impl Product {
    /// Every choice is quantified as early as it can be, but for those that are `kept`.
    pub fn new(manager: &Manager, levels: &Levels, factors: Vec<Factor>, kept: &Set<Item>) -> Product {
        let written: Vec<VarId> = factors.iter().flat_map(|factor| factor.writes.iter().copied()).collect();
        let mut last_reader: Map<Item, usize> =
            written.iter().map(|&variable| (Item::Variable(variable), 0)).collect();
        for (position, factor) in factors.iter().enumerate() {
            for item in factor.reads.iter().filter(|item| !kept.contains(item)) {
                if matches!(item, Item::Choice(_)) || last_reader.contains_key(item) {
                    last_reader.insert(*item, position);
                }
            }
        }
        let mut done_with = vec![Vec::new(); factors.len()];
        last_reader.into_iter().for_each(|(item, position)| done_with[position].push(item));
        let next = |variables: &[VarId]| {
            variables
                .iter()
                .flat_map(|&v| levels.of_variable(v))
                .map(|level| level + 1)
                .collect::<Vec<Level>>()
        };
        let schedule = |(factor, items): (Factor, Vec<Item>)| {
            let forwards = items.iter().flat_map(|&item| levels.of_item(item)).copied();
            let choices = items
                .iter()
                .filter(|item| matches!(item, Item::Choice(_)))
                .flat_map(|&item| levels.of_item(item))
                .copied();
            let backwards = manager.set(choices.clone().chain(next(&factor.writes)));
            Stage {
                factor: factor.bdd,
                choices: manager.set(choices),
                forwards: manager.set(forwards),
                backwards,
            }
        };
        let levels_written = || written.iter().flat_map(|&variable| levels.of_variable(variable)).copied();
        let stages: Vec<Stage> = factors.into_iter().zip(done_with).map(schedule).collect();
        let written = manager.set(levels_written());
        if let [Stage { factor, choices, .. }] = &stages[..] {
            return Product::Whole(Event { steps: factor.exists(choices), written });
        }
        let (to_next, to_current) = (manager.to_next(levels_written()), manager.to_current(levels_written()));
        Product::Staged { stages, written, to_next, to_current }
    }

    /// The steps from `sources` as one factor, if that stays within `max_nodes`. Going backwards through many
    /// factors passes over unreachable states, which can be far less regular than the reachable ones.
    pub fn confined(
        &self,
        sources: &Bdd,
        max_nodes: usize,
        check: impl Fn() -> Answer<()>,
    ) -> Answer<Option<Product>> {
        let (Product::Whole(Event { written, .. }) | Product::Staged { written, .. }) = self;
        let (mut steps, stages) = match self {
            Product::Whole(Event { steps, .. }) => (sources & steps, &[][..]),
            Product::Staged { stages, .. } => (sources.clone(), &stages[..]),
        };
        let mut stages = stages.iter();
        while steps.nodes(max_nodes) <= max_nodes {
            check()?;
            let Some(stage) = stages.next() else {
                return Ok(Some(Product::Whole(Event { steps, written: written.clone() })));
            };
            steps = steps.and_exists(&stage.factor, &stage.choices);
        }
        Ok(None)
    }

    pub fn after(&self, states: &Bdd) -> Bdd {
        match self {
            Product::Whole(Event { steps, written }) => states.image(steps, written, true),
            Product::Staged { stages, to_current, .. } => {
                let step = |set: Bdd, stage: &Stage| set.and_exists(&stage.factor, &stage.forwards);
                stages.iter().fold(states.clone(), step).rename(to_current)
            }
        }
    }

    /// The states of `within` that have a step into `states`.
    pub fn before(&self, states: &Bdd, within: &Bdd) -> Bdd {
        within
            & &match self {
                Product::Whole(Event { steps, written }) => states.image(steps, written, false),
                Product::Staged { stages, to_next, .. } => backwards(stages, states.rename(to_next)),
            }
    }
}

impl Relation {
    pub fn new(products: Vec<Product>) -> Relation {
        let event =
            |product: &Product| if let Product::Whole(event) = product { Some(event.clone()) } else { None };
        Relation { events: products.iter().map(event).collect(), products }
    }

    /// [`Relation::before`], for a set `among` which is far smaller than all that has a step into `states`.
    pub fn before_among(&self, manager: &Manager, states: &Bdd, among: &Bdd) -> Bdd {
        match &self.products[..] {
            [Product::Staged { stages, to_next, .. }] => backwards(stages, &states.rename(to_next) & among),
            _ => self.before(manager, states, among),
        }
    }

    pub fn after(&self, manager: &Manager, states: &Bdd) -> Bdd {
        match &self.events {
            Some(events) if events.len() > 1 => states.image_of_any(events, true),
            _ => manager.any(self.products.iter().map(|product| product.after(states))),
        }
    }

    pub fn before(&self, manager: &Manager, states: &Bdd, within: &Bdd) -> Bdd {
        match &self.events {
            Some(events) if events.len() > 1 => within & &states.image_of_any(events, false),
            _ => manager.any(self.products.iter().map(|product| product.before(states, within))),
        }
    }
}
