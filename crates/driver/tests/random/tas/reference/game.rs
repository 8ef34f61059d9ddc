//! A measure as a game: the choices in each state, where each leads, and what a run is worth.

use num_traits::{One, Zero};

use super::arena::{Draw, Sides};
use super::formulas::Judge;
use super::space::Step;
use super::tree::{Fraction, Tree, Value, Word};

#[derive(Clone, PartialEq)]
pub enum Tally {
    Steps(usize),
    Time(f64),
    /// The last value of the first state that is not open, and this if there is none.
    Outcome(bool),
    TotalUntil,
    TimeUntil,
    Discounted(Fraction),
    Average,
}

/// One step, once all have chosen.
#[derive(Clone, PartialEq)]
pub struct Turn {
    /// Each target with its probability.
    pub next: Vec<(usize, Fraction)>,
    /// The means of what it earns and how long it takes.
    pub gain: Fraction,
    pub time: Fraction,
}

pub struct Game {
    pub name: Word,
    pub tally: Tally,
    pub maximise: bool,
    pub has_players: bool,
    /// What a run gets for ending in each state.
    pub last: Vec<Fraction>,
    /// For each state, pick and reply. A state that ends the run has none.
    pub turns: Vec<Vec<Vec<Turn>>>,
}

fn amount(value: &Value) -> Fraction {
    if let Value::Bool(truth) = *value { Value::whole(truth.into()).fraction() } else { value.fraction() }
}

/// What a reward gives in a state for each step or unit of time, or else for one `step` of it.
fn earned(judge: &Judge, reward: &'static Tree, state: usize, step: Option<&Step>) -> Fraction {
    let (name, arguments) =
        if let Tree::Form(name, parts) = reward { (*name, &parts[..]) } else { reward.indexed() };
    let (parameters, earnings) = &judge.system.source.rewards[name];
    let arguments = arguments.iter().map(|argument| judge.constant(argument, &Vec::new()));
    let (scope, mut sum) =
        (judge.scope(state, &parameters.iter().copied().zip(arguments).collect()), Fraction::zero());
    for earning in earnings.iter().filter(|earning| earning.steps.is_some() == step.is_some()) {
        for scope in scope.each(&earning.binders).expect("binders have a value") {
            if earning
                .steps
                .as_ref()
                .zip(step)
                .is_none_or(|(set, step)| judge.matches(set, state, step, &scope.bindings))
            {
                sum += scope.value(&earning.amount).expect("an amount has a value").fraction();
            }
        }
    }
    sum
}

impl Game {
    /// `None` if the tree is no measure.
    pub fn of(judge: &Judge, tree: &'static Tree) -> Option<Game> {
        let ((sides, tree), none, is_timed) =
            (Sides::of(judge, tree), &Vec::new(), judge.system.has_mode("ctmc"));
        let amounts = |tree| judge.values(tree, none).iter().map(amount).collect::<Vec<_>>();
        let horizon = |tree| match judge.constant(tree, none).real() {
            time if is_timed => Tally::Time(time),
            steps => Tally::Steps(steps as usize),
        };
        let zeros = judge.each(|_| Fraction::zero());
        let (mut last, mut income, mut is_open, mut reward) =
            (zeros.clone(), zeros, judge.each(|_| true), None);
        let (head, name, tally) = match tree {
            Tree::Temporal(path) if path.head.starts_with('P') => {
                let (hold, goal) = (judge.truths(&path.hold, none), judge.truths(&path.goal, none));
                last = amounts(&path.goal);
                is_open = judge
                    .each(|state| path.shape == "X" || hold[state] && goal[state] == (path.shape == "G"));
                let tally = path.bound.as_ref().map_or(Tally::Outcome(path.shape == "G"), horizon);
                (path.head, path.shape, if path.shape == "X" { Tally::Steps(1) } else { tally })
            }
            Tree::Form(head, parts) => {
                let name = head.trim_end_matches("_min").trim_end_matches("_max");
                let tally = match name {
                    "expected" | "total" => horizon(&parts[1]),
                    "total_until" => Tally::TotalUntil,
                    "time_until" => Tally::TimeUntil,
                    "discounted" => Tally::Discounted(judge.constant(&parts[1], none).fraction()),
                    "steady" | "average" => Tally::Average,
                    _ => return None,
                };
                match name {
                    "expected" => last = amounts(&parts[0]),
                    "steady" => income = amounts(&parts[0]),
                    "time_until" => income.fill(Fraction::one()),
                    _ => {
                        reward = Some(&parts[0]);
                        income = judge.each(|state| earned(judge, &parts[0], state, None));
                    }
                }
                if name.ends_with("until") {
                    is_open = judge.truths(&parts[parts.len() - 1], none).iter().map(|goal| !goal).collect();
                }
                (*head, name, tally)
            }
            _ => return None,
        };
        let turns = |state: usize| {
            let steps = &judge.space.steps[state];
            let bonus =
                |step| reward.map_or(Fraction::zero(), |reward| earned(judge, reward, state, Some(step)));
            let bonuses: Vec<_> = steps.iter().map(bonus).collect();
            let turn = |draw: &Draw| {
                let total: Fraction = draw.iter().map(|(_, weight)| weight).sum();
                let time = if is_timed { total.recip() } else { Fraction::one() };
                let bonus: Fraction = draw.iter().map(|(step, weight)| weight * &bonuses[*step]).sum();
                let next = draw.iter().map(|(step, weight)| (steps[*step].target, weight / &total)).collect();
                Turn { next, gain: &income[state] * &time + bonus / total, time }
            };
            sides.choices(judge, state).iter().map(|replies| replies.iter().map(turn).collect()).collect()
        };
        let turns = judge.each(|state| if is_open[state] { turns(state) } else { Vec::new() });
        Some(Game {
            name,
            tally,
            maximise: head.ends_with("max"),
            has_players: !sides.players.is_empty(),
            last,
            turns,
        })
    }

    /// The better of two values for the side that picks, or else for the side that replies.
    pub fn better<T: PartialOrd>(&self, picks: bool, a: T, b: T) -> T {
        if (a > b) == (self.maximise == picks) { a } else { b }
    }

    /// What the side that picks can guarantee, given the value of each pick and reply.
    pub fn guaranteed<T, V: PartialOrd>(&self, picks: &[Vec<T>], value: impl Fn(&T) -> V) -> Option<V> {
        let worst = |replies: &Vec<T>| replies.iter().map(&value).reduce(|a, b| self.better(false, a, b));
        picks.iter().filter_map(worst).reduce(|a, b| self.better(true, a, b))
    }
}
