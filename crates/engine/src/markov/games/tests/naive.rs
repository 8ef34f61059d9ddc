//! The value of a game by its definition: every memoryless strategy is tried, with dense linear algebra.

use trust2smv_ir::{Measure, Num, Quantity};

use crate::markov::Scalar;
use crate::markov::games::{Game, Side, Span, Task};

/// In the order of worth, but for a missed goal, which either side's playing spoils.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Value {
    Finite(Num),
    Infinite,
    Missed,
}

impl Value {
    pub fn quantity(&self) -> Option<Quantity> {
        match self {
            Value::Finite(value) => Some(value.clone().into()),
            Value::Infinite => Some(Quantity::Infinite { negative: false }),
            Value::Missed => None,
        }
    }
}

fn amount(game: &Game<Num>, row: usize) -> Num {
    if let Task::Earned(gains, _) = &game.task { gains.amounts[row].clone() } else { Num::ZERO }
}

fn maximises(game: &Game<Num>, node: usize) -> bool {
    (game.arena.side(node) == Side::Players) == game.maximise
}

pub fn values(game: &Game<Num>) -> Vec<Value> {
    let (matrix, states) = (&game.arena.matrix, game.arena.states);
    if let Some(steps) = game.horizon() {
        return by_induction(game, steps).into_iter().map(Value::Finite).collect();
    }
    let strategies = |base: Vec<usize>, maximise: bool| {
        (0..matrix.states()).filter(|&node| maximises(game, node) == maximise).fold(
            vec![base],
            |all, node| {
                let with = |picks: &Vec<usize>, row| [&picks[..node], &[row], &picks[node + 1..]].concat();
                all.iter().flat_map(|picks| matrix.rows(node).map(move |row| with(picks, row))).collect()
            },
        )
    };
    let table: Vec<Vec<Vec<Value>>> = (strategies(vec![0; matrix.states()], true).into_iter())
        .map(|picks| {
            strategies(picks, false).iter().map(|picks| Chain::new(game, picks).values(game)).collect()
        })
        .collect();
    let value = |state: usize| match table.iter().flatten().any(|values| values[state] == Value::Missed) {
        true => Value::Missed,
        false => table
            .iter()
            .map(|row| row.iter().map(|values| &values[state]).min())
            .max()
            .flatten()
            .unwrap()
            .clone(),
    };
    (0..states).map(value).collect()
}

fn by_induction(game: &Game<Num>, steps: u64) -> Vec<Num> {
    fn best(game: &Game<Num>, node: usize, later: &[Num]) -> Num {
        let worth = |to: usize| later.get(to).cloned().unwrap_or_else(|| best(game, to, later));
        let mean = |row| Num::sum(game.arena.matrix.entries(row).map(|(to, chance)| chance * &worth(to)));
        let rows = game.arena.matrix.rows(node).map(|row| &amount(game, row) + &mean(row));
        if maximises(game, node) { rows.max() } else { rows.min() }.unwrap()
    }
    let last = |state: usize| match &game.task {
        Task::Plain(question) => (question.levels.get(state).map(|level| level.0.clone()))
            .unwrap_or_else(|| question.goal.contains(state).into()),
        Task::Earned(..) => Num::ZERO,
    };
    let is_over = |state| match &game.task {
        Task::Plain(question) if question.measure == Measure::Until => {
            question.goal.contains(state) || !question.hold.contains(state)
        }
        Task::Plain(question) => question.measure == Measure::Always && !question.goal.contains(state),
        Task::Earned(..) => false,
    };
    let states = || 0..game.arena.states;
    (0..steps).fold(states().map(last).collect(), |later: Vec<Num>, _| {
        states().map(|state| if is_over(state) { last(state) } else { best(game, state, &later) }).collect()
    })
}

/// What is left of a game once every node has picked.
struct Chain {
    chances: Vec<Vec<Num>>,
    gains: Vec<Num>,
    times: Vec<Num>,
}

impl Chain {
    fn new(game: &Game<Num>, picks: &[usize]) -> Chain {
        let (matrix, states) = (&game.arena.matrix, game.arena.states);
        let (mut chances, mut gains) = (vec![vec![Num::ZERO; states]; states], vec![Num::ZERO; states]);
        for state in 0..states {
            let mut pending = vec![(state, Num::ONE)];
            while let Some((node, share)) = pending.pop() {
                gains[state] = &gains[state] + &(&share * &amount(game, picks[node]));
                for (to, chance) in matrix.entries(picks[node]) {
                    match chances[state].get_mut(to) {
                        Some(sum) => *sum = &*sum + &(&share * chance),
                        None => pending.push((to, &share * chance)),
                    }
                }
            }
        }
        let time = |state| matrix.rates.get(state).map_or(Num::ONE, |rate| Num::ONE.over(rate));
        Chain { chances, gains, times: (0..states).map(time).collect() }
    }

    fn each<T>(&self, of: impl Fn(usize) -> T) -> Vec<T> {
        (0..self.gains.len()).map(of).collect()
    }

    /// The states with a path through `open` ones to a `goal`.
    fn reaching(&self, open: &[bool], goal: &[bool]) -> Vec<bool> {
        goal.iter().fold(goal.to_vec(), |found, _| {
            let steps_in =
                |state: usize| (0..found.len()).any(|to| found[to] && !self.chances[state][to].is_zero());
            self.each(|state| found[state] || (open[state] && steps_in(state)))
        })
    }

    /// Solves `x = gains + factor * P x` where `open`, and `x = gains` elsewhere.
    fn solve(&self, open: &[bool], gains: &[Num], factor: &Num) -> Vec<Num> {
        let mut rows = self.each(|state| {
            let chance = |to: usize| if open[state] { factor * &self.chances[state][to] } else { Num::ZERO };
            [self.each(|to| &Num::from(to == state) - &chance(to)), vec![gains[state].clone()]].concat()
        });
        for pivot in 0..rows.len() {
            let unit: Vec<Num> =
                rows[pivot].iter().map(|entry| entry.divide(&rows[pivot][pivot]).unwrap()).collect();
            for row in rows.iter_mut().filter(|row| !row[pivot].is_zero()) {
                *row = row.iter().zip(&unit).map(|(entry, unit)| entry - &(&row[pivot] * unit)).collect();
            }
            rows[pivot] = unit;
        }
        self.each(|state| rows[state][rows.len()].clone())
    }

    fn chance(&self, hold: &[bool], goal: &[bool]) -> Vec<Num> {
        let hopeful = self.reaching(hold, goal);
        self.solve(
            &self.each(|state| hopeful[state] && !goal[state]),
            &self.each(|state| goal[state].into()),
            &Num::ONE,
        )
    }

    /// `None` where the goal may be missed.
    fn sum_until(&self, gains: &[Num], goal: &[bool]) -> Vec<Option<Num>> {
        let chances = self.chance(&self.each(|_| true), goal);
        let open = self.each(|state| chances[state] == Num::ONE && !goal[state]);
        let gains = self.each(|state| if open[state] { gains[state].clone() } else { Num::ZERO });
        let sums = self.solve(&open, &gains, &Num::ONE);
        self.each(|state| (chances[state] == Num::ONE).then(|| sums[state].clone()))
    }

    /// A recurrent state has the gain of one round trip over its time.
    fn average(&self) -> Vec<Num> {
        let trip = |gains: &[Num], home: usize| {
            let sums = self.sum_until(gains, &self.each(|state| state == home));
            let mut steps = self.chances[home].iter().zip(sums).filter(|(chance, _)| !chance.is_zero());
            steps.try_fold(gains[home].clone(), |total, (chance, sum)| Some(&total + &(chance * &sum?)))
        };
        let rates = self.each(|home| Some(trip(&self.gains, home)?.over(&trip(&self.times, home)?)));
        let known = self.each(|state| rates[state].clone().unwrap_or(Num::ZERO));
        self.solve(&self.each(|state| rates[state].is_none()), &known, &Num::ONE)
    }

    fn values(&self, game: &Game<Num>) -> Vec<Value> {
        let finite = |values: Vec<Num>| values.into_iter().map(Value::Finite).collect();
        let or = |sums: Vec<Option<Num>>, other: Value| {
            sums.into_iter().map(|sum| sum.map_or(other.clone(), Value::Finite)).collect()
        };
        let all = self.each(|_| true);
        match &game.task {
            Task::Plain(question) => {
                let goal = self.each(|state| question.goal.contains(state));
                match question.measure {
                    Measure::Until => {
                        finite(self.chance(&self.each(|state| question.hold.contains(state)), &goal))
                    }
                    Measure::TimeUntil => or(self.sum_until(&self.times, &goal), Value::Infinite),
                    _ => {
                        let failing = self.chance(&all, &self.each(|state| !goal[state]));
                        finite(self.each(|state| &Num::ONE - &failing[state]))
                    }
                }
            }
            Task::Earned(_, Span::Until(goal)) => {
                or(self.sum_until(&self.gains, &self.each(|state| goal.contains(state))), Value::Missed)
            }
            Task::Earned(_, Span::Discounted(factor)) => finite(self.solve(&all, &self.gains, factor)),
            Task::Earned(..) => finite(self.average()),
        }
    }
}
