//! Seeded random rules on random models, through the library, against trying the rules one by one.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use itertools::Itertools;
use serde_json::json;
use trust2smv_driver::{Code, Input, Options, Settings};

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
        Case { mode, players, moves, rules: (0..14).map(rule).collect() }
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
        text + &format!("reward gain {{ {} }} query q = total_max(gain, {HORIZON});", gains.format(" "))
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

    /// The chance of each move, or `None` if no rule settles a choice.
    fn step(&self, state: usize, steps_left: usize) -> Option<Vec<(f64, &Move)>> {
        let weight = |moves: &[&Move]| moves.iter().map(|each| (each.weight + state) as f64).sum::<f64>();
        let all = self.moves.iter().filter(|each| each.from.contains(&state)).collect_vec();
        let mut chances = Vec::new();
        for own in all.chunk_by(|a, b| self.players == 0 || a.agent == b.agent) {
            let mut taken = own.to_vec();
            let follows = self.players == 0 || own[0].agent < self.players;
            if follows && !own.iter().map(|each| (each.agent, each.branch)).all_equal() {
                let is_of = |rule: &Rule, each: &Move| (rule.agent, rule.branch) == (each.agent, each.branch);
                let rule = self.rules.iter().find(|rule| {
                    rule.states.contains(&state)
                        && steps_left <= rule.most_steps_left
                        && own.iter().any(|each| is_of(rule, each))
                })?;
                taken.retain(|each| is_of(rule, each));
            }
            let scale = weight(own) / weight(&all) / weight(&taken);
            chances.extend(taken.iter().map(|&each| (scale * weight(&[each]), each)));
        }
        Some(chances)
    }

    /// It looks further than the horizon, since an open choice is an error there too.
    fn value(&self) -> Option<f64> {
        let (mut now, mut value) = (HashMap::from([(0, 1.0)]), 0.0);
        for time in 0..HORIZON + STATES {
            let mut next = HashMap::new();
            for (state, reach) in now {
                for (chance, each) in self.step(state, HORIZON.saturating_sub(time))? {
                    *next.entry(each.to).or_insert(0.0) += reach * chance;
                    value += if time < HORIZON { reach * chance * each.gain as f64 } else { 0.0 };
                }
            }
            now = next;
        }
        Some(value)
    }
}

#[test]
fn random_rules_give_the_value_of_trying_them_in_turn() {
    let mut outcomes = [0, 0];
    for seed in 0..150 {
        let case = Case::new(&mut Dice(seed));
        let files = [("m.tas", case.model()), ("s.json", case.strategy())];
        let host: HashMap<PathBuf, String> =
            files.iter().map(|(name, text)| (name.into(), text.clone())).collect();
        let input = Input::read_from(Arc::new(host), Path::new("m.tas"), None).unwrap();
        let loaded = input.following(Path::new("s.json")).unwrap().load(&Settings::default()).unwrap();
        outcomes[usize::from(case.value().is_some())] += 1;
        match (loaded.check(&Options::default()), case.value()) {
            (Ok(report), Some(expected)) => {
                let value = json!(report)["results"][0]["value"].as_f64().unwrap();
                assert!((value - expected).abs() < 1e-5, "seed {seed}: {value} for {expected} in {files:#?}");
            }
            (Err(error), None) => assert!(error.diagnostics[0].is(Code::UnfitStrategy), "{error}"),
            (found, expected) => panic!("seed {seed}: {:?} for {expected:?} in {files:#?}", found.err()),
        }
    }
    assert!(outcomes.iter().all(|&count| count >= 15), "{outcomes:?}");
}
