//! Seeded random rules on random models, through the library, against trying the rules one by one.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use itertools::Itertools;
use serde_json::json;
use trust2smv_driver::{Code, Error, Input, Options, Settings};

const STATES: usize = 4;
const AGENTS: [&str; 2] = ["Ann", "Bob"];
const BRANCHES: usize = 3;
const HORIZON: usize = 4;

struct Dice(u64);

impl Dice {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 33) as usize % bound
    }

    /// About `eighths` / 8 of the states.
    fn states(&mut self, eighths: usize) -> Vec<usize> {
        (0..STATES).filter(|_| self.below(8) < eighths).collect()
    }
}

fn is_among(states: &[usize]) -> String {
    states.iter().map(|state| format!("W.x = {state}")).chain(["false".to_owned()]).join(" or ")
}

struct Move {
    agent: usize,
    branch: usize,
    from: Vec<usize>,
    to: usize,
    /// Its weight is this and the state, together.
    weight: usize,
    gain: usize,
}

struct Rule {
    agent: usize,
    branch: usize,
    states: Vec<usize>,
    most_steps_left: usize,
}

struct Case {
    mode: &'static str,
    /// With none, the scheduler follows.
    players: usize,
    /// Two for each branch.
    moves: Vec<Move>,
    rules: Vec<Rule>,
    /// The moves that `without` names.
    banned: [usize; 2],
}

impl Case {
    fn new(dice: &mut Dice) -> Case {
        let (mode, players) = [("dtmc", 1), ("dtmc", 2), ("mdp", 0)][dice.below(3)];
        let each = |number: usize| Move {
            agent: number / 2 / BRANCHES,
            branch: number / 2 % BRANCHES,
            from: dice.states(4),
            to: dice.below(STATES),
            weight: 1 + dice.below(3),
            gain: dice.below(9),
        };
        let moves = (0..AGENTS.len() * BRANCHES * 2).map(each).collect();
        let rule = |_| Rule {
            agent: dice.below(if players == 0 { AGENTS.len() } else { players }),
            branch: dice.below(BRANCHES),
            states: dice.states(6),
            most_steps_left: dice.below(3 * HORIZON),
        };
        Case {
            mode,
            players,
            moves,
            rules: (0..14).map(rule).collect(),
            banned: [dice.below(6), dice.below(12)],
        }
    }

    fn model(&self) -> String {
        let mut text = format!("mode {}; group W = agents; shared x : 0..{} = 0;\n", self.mode, STATES - 1);
        for (number, Move { from, to, .. }) in self.moves.iter().enumerate() {
            text += &format!("rule m{number} when {} do {{ W.x := {to}; }}\n", is_among(from));
        }
        for (agent, name) in AGENTS.iter().enumerate() {
            let own = self.moves.iter().enumerate().filter(|(_, each)| each.agent == agent);
            let terms = own.map(|(number, each)| format!("(m{number}, {} + W.x) . Of{name}", each.weight));
            let branches = terms.tuples().map(|(left, right)| format!("({left} +[0.5] {right})")).join(" + ");
            text += &format!("process Of{name} = {branches}; agent {name} : Of{name};\n");
        }
        let gains =
            self.moves.iter().enumerate().map(|(number, each)| format!("on _.m{number} earn {};", each.gain));
        text + &format!("reward gain {{ {} }}", gains.format(" "))
    }

    fn strategy(&self) -> String {
        let rule = |rule: &Rule| {
            let first = 2 * (rule.agent * BRANCHES + rule.branch);
            let when = match rule.most_steps_left {
                most if most < HORIZON => format!("({}) and steps_left <= {most}", is_among(&rule.states)),
                _ if rule.states.len() == STATES => "true".to_owned(),
                _ => is_among(&rule.states),
            };
            json!({"agent": AGENTS[rule.agent], "when": when, "branch": format!("m{first} | m{}", first + 1)})
        };
        let (players, rules) = (&AGENTS[..self.players], self.rules.iter().map(rule).collect_vec());
        json!({"kind": "trust2smv strategy", "format": 1, "players": players, "horizon": HORIZON, "rules": rules})
            .to_string()
    }

    /// Those of `all` that `without` leaves.
    fn allowed<'a>(&self, all: &[&'a Move]) -> Vec<&'a Move> {
        let is_named =
            |each: &Move| self.banned.iter().any(|&banned| std::ptr::eq(each, &self.moves[banned]));
        let is_barred = |each: &Move| {
            all.iter()
                .any(|other| (other.agent, other.branch) == (each.agent, each.branch) && is_named(other))
        };
        let has_no_other =
            |each: &Move| all.iter().all(|other| other.agent != each.agent || is_barred(other));
        all.iter().copied().filter(|each| !is_barred(each) || has_no_other(each)).collect()
    }

    /// The moves of the branch that the rules pick among `moves`.
    fn picked<'a>(&self, moves: &[&'a Move], state: usize, steps_left: usize) -> Option<Vec<&'a Move>> {
        if moves.iter().map(|each| (each.agent, each.branch)).all_equal() {
            return Some(moves.to_vec());
        }
        let holds = |rule: &&Rule| rule.states.contains(&state) && steps_left <= rule.most_steps_left;
        let own = |rule: &Rule| {
            moves
                .iter()
                .copied()
                .filter(|each| (rule.agent, rule.branch) == (each.agent, each.branch))
                .collect_vec()
        };
        self.rules.iter().filter(holds).map(own).find(|own| !own.is_empty())
    }

    /// The chance of each move, or `None` if no rule settles a choice.
    fn step(&self, state: usize, steps_left: usize, bans: bool) -> Option<Vec<(f64, &Move)>> {
        let weight = |moves: &[&Move]| moves.iter().map(|each| (each.weight + state) as f64).sum::<f64>();
        let all = self.moves.iter().filter(|each| each.from.contains(&state)).collect_vec();
        let mut chances = Vec::new();
        for own in all.chunk_by(|a, b| self.players == 0 || a.agent == b.agent) {
            let mut taken = if bans { self.allowed(own) } else { own.to_vec() };
            if self.players == 0 || own[0].agent < self.players {
                let first = self.picked(own, state, steps_left)?;
                let stands = taken.iter().any(|&each| std::ptr::eq(each, first[0]));
                taken = match self.picked(&taken, state, steps_left) {
                    _ if stands => first,
                    Some(next) => next,
                    // What a scheduler would make of the rest is not worked out here.
                    None if self.players == 0 => return None,
                    None => taken,
                };
            }
            let scale = weight(own) / weight(&all) / weight(&taken);
            chances.extend(taken.iter().map(|&each| (scale * weight(&[each]), each)));
        }
        Some(chances)
    }

    /// It looks further than the horizon, since an open choice is an error there too.
    fn value(&self, bans: bool) -> Option<f64> {
        let (mut now, mut value) = (HashMap::from([(0, 1.0)]), 0.0);
        for time in 0..HORIZON + STATES {
            let mut next = HashMap::new();
            for (state, reach) in now {
                for (chance, each) in self.step(state, HORIZON.saturating_sub(time), bans)? {
                    *next.entry(each.to).or_insert(0.0) += reach * chance;
                    value += if time < HORIZON { reach * chance * each.gain as f64 } else { 0.0 };
                }
            }
            now = next;
        }
        Some(value)
    }
}

fn check(case: &Case, formula: &str) -> Result<f64, Error> {
    let files = [("m.tas".into(), case.model()), ("s.json".into(), case.strategy())];
    let host: Arc<HashMap<PathBuf, String>> = Arc::new(files.into());
    let input = Input::read_from(host, Path::new("m.tas"), None)?.following(Path::new("s.json"))?;
    let mut settings = Settings::default();
    settings.formulas = vec![formula.to_owned()];
    let report = input.load(&settings)?.check(&Options::default())?;
    Ok(json!(report)["results"][0]["value"].as_f64().unwrap_or(f64::NAN))
}

#[test]
fn random_rules_give_the_value_of_trying_them_in_turn() {
    let (plain, mut open, mut overruled) = (format!("total_max(gain, {HORIZON})"), 0, 0);
    for seed in 0..120 {
        let case = Case::new(&mut Dice(seed));
        let Some(value) = case.value(false) else {
            assert!(
                check(&case, &plain).is_err_and(|error| error.diagnostics[0].is(Code::UnfitStrategy)),
                "{seed}"
            );
            open += 1;
            continue;
        };
        let mut expected = vec![(plain.clone(), value)];
        if let Some(barred) = case.value(true) {
            let without = format!("<<without _.m{} or _.m{}>> {plain}", case.banned[0], case.banned[1]);
            expected.extend((case.players > 0).then(|| (format!("{plain} - {without}"), value - barred)));
            expected.push((without, barred));
            overruled += usize::from(barred != value);
        }
        for (formula, expected) in expected {
            let found = check(&case, &formula);
            let is_near = found.as_ref().is_ok_and(|found| (found - expected).abs() < 1e-5);
            assert!(
                is_near,
                "seed {seed}, {formula}: {found:?} for {expected}\n{}\n{}",
                case.model(),
                case.strategy()
            );
        }
    }
    assert!(open >= 10 && overruled >= 10, "{open}, {overruled}");
}
