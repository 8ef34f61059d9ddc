//! Probabilistic bisimulation (Larsen and Skou 1991) among the states of some games, by refinement. Each step of
//! value iteration gives the states of one class one value, and so do the limits that the measures are.

use trust2smv_ir::{Answer, Num, OrderedSet};

use super::contest::{Contest, Reached};
use super::forms::{Forms, Name, Step};
use crate::markov::effort::Effort;

/// What a term of a form takes.
const TERM_BYTES: usize = 40;
/// Step by step, a value is worked out while it has at most so many binary digits.
const SHORT: u64 = 60;

/// The states of one game.
pub struct Part<'a> {
    pub contest: &'a Contest,
    pub reached: Reached,
    pub names: Vec<Name>,
    /// The states whose name is not fixed, each after its place among those reached.
    moving: Vec<(u32, u32)>,
}

impl<'a> Part<'a> {
    /// What can be reached from `roots`, up to the states that have a `fixed` name.
    pub fn new(contest: &'a Contest, roots: &[usize], fixed: impl Fn(usize) -> Option<Name>) -> Self {
        let reached = contest.reached(roots, |state| fixed(state).is_some());
        let (mut names, mut moving) = (vec![Name::Known(Num::ZERO); contest.game.arena.states], Vec::new());
        for (place, &state) in (0..).zip(&reached.states) {
            names[state as usize] = fixed(state as usize).unwrap_or_else(|| {
                moving.push((place, state));
                Name::Known(contest.last_worth(state as usize))
            });
        }
        Part { contest, reached, names, moving }
    }

    fn moving(&self) -> impl Iterator<Item = usize> {
        self.moving.iter().map(|&(_, state)| state as usize)
    }
}

/// The classes that refinement starts from. Any are sound, and good ones save rounds.
#[derive(Clone, Copy)]
pub enum Seed {
    /// Each state with itself in the other games.
    Places,
    /// The states whose bounds overlap.
    Values,
}

pub struct Lumps<'a, const N: usize> {
    pub parts: [Part<'a>; N],
}

impl<const N: usize> Lumps<'_, N> {
    /// Refines until the classes are stable, and then returns true, or until the caller `gives_up`.
    pub fn refine(
        &mut self,
        seed: Seed,
        mut gives_up: impl FnMut(&Self) -> bool,
        effort: &mut Effort,
    ) -> Answer<bool> {
        let mut count = self.sow(seed);
        while !gives_up(self) {
            let (mut forms, mut classes) = (Forms::default(), OrderedSet::default());
            for part in &mut self.parts {
                let (rates, rows) = (&part.contest.game.arena.matrix.rates, &part.contest.contenders.rows);
                let (step, mut renamed) =
                    (Step { contest: part.contest, rows, names: &part.names }, Vec::new());
                for state in part.moving() {
                    let key = (part.names[state].clone(), forms.of_node(step, state), rates.get(state));
                    renamed.push((state, classes.insert_full(key).0 as u32));
                    charge(&mut forms, effort)?;
                }
                renamed.into_iter().for_each(|(state, class)| part.names[state] = Name::Class(class));
            }
            if std::mem::replace(&mut count, classes.len()) == count {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Names the roots by their value with so many `steps` left, where the best rows may differ from step to step.
    pub fn unroll(&mut self, steps: u64, effort: &mut Effort) -> Answer<()> {
        for left in 1..=steps {
            let mut forms = Forms::default();
            for part in &mut self.parts {
                let rows = part.contest.contenders.with_steps_left(left);
                let (step, mut renamed) =
                    (Step { contest: part.contest, rows, names: &part.names }, Vec::new());
                let near = part.reached.within.get((steps - left) as usize).copied().unwrap_or(usize::MAX);
                for &(_, state) in part.moving.iter().take_while(|(place, _)| (*place as usize) < near) {
                    let form = forms.of_node(step, state as usize);
                    let short = forms.constant(form).filter(|value| value.bits() <= SHORT);
                    renamed.push((state as usize, short.map_or(Name::Class(form), Name::Known)));
                    charge(&mut forms, effort)?;
                }
                renamed.into_iter().for_each(|(state, name)| part.names[state] = name);
            }
            effort.spend(256)?;
        }
        Ok(())
    }

    /// Returns the number of classes.
    pub fn sow(&mut self, seed: Seed) -> usize {
        let mut spans = Vec::new();
        for (position, part) in self.parts.iter().enumerate() {
            spans.extend(part.moving().map(|state| {
                let [low, _, high] = match seed {
                    Seed::Places => [state as f64; 3],
                    Seed::Values => part.contest.rough_value(state).map_or([0.0; 3], |value| value.ends()),
                };
                (low, high, position as u32, state as u32)
            }));
        }
        spans.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let (mut classes, mut group, mut top) = (OrderedSet::default(), 0u32, f64::NEG_INFINITY);
        for (low, high, position, state) in spans {
            (group, top) = (group + u32::from(low > top), top.max(high));
            let (part, state) = (&mut self.parts[position as usize], state as usize);
            part.names[state] =
                Name::Class(classes.insert_full((group, part.contest.last_worth(state))).0 as u32);
        }
        classes.len()
    }
}

fn charge(forms: &mut Forms, effort: &mut Effort) -> Answer<()> {
    if (forms.size * TERM_BYTES) as u64 > effort.budget.memory / 4 {
        return Err(effort.budget.out_of_memory("looking for states that behave alike"));
    }
    effort.spend(std::mem::take(&mut forms.work))
}
