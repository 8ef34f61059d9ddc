//! Random credentials, against the algorithm of Martinelli and Petrocchi's section 5.

use std::collections::BTreeMap;

use trust2smv_driver::{Input, Language, Num, Quantity, Settings, TrustEncoding, Value};

use crate::dice::Dice;
use crate::support::{ENGINES, options};
use crate::{agree, seeds};

const PRINCIPALS: [&str; 3] = ["A", "B", "C"];
const NAMES: [&str; 2] = ["r", "s"];

enum Body {
    Member(&'static str),
    Containment(String),
    Linking(String, &'static str),
    Intersection(String, String),
}

struct Credential {
    head: String,
    body: Body,
    weight: Option<Num>,
    prefix: &'static str,
}

struct Policy {
    semiring: &'static str,
    credentials: Vec<Credential>,
}

/// By role and member.
type Weights = BTreeMap<(String, String), Num>;

fn role(dice: &mut Dice) -> String {
    format!("{}.{}", dice.pick(&PRINCIPALS), dice.pick(&NAMES))
}

impl Policy {
    fn random(dice: &mut Dice, changing: usize) -> Policy {
        let semiring = dice.pick(&["max_product", "max_min", "min_sum"]);
        let credential = |position| {
            let body = match dice.below(7) {
                0..3 => Body::Member(dice.pick(&PRINCIPALS)),
                3 | 4 => Body::Containment(role(dice)),
                5 => Body::Linking(role(dice), dice.pick(&NAMES)),
                _ => Body::Intersection(role(dice), role(dice)),
            };
            let weight = (!dice.one_in(3))
                .then(|| Num::ratio(dice.below(11) as i64, if semiring == "min_sum" { 2 } else { 10 }));
            Credential {
                head: role(dice),
                body,
                weight,
                prefix: if position < changing { dice.pick(&["revocable ", "possible "]) } else { "" },
            }
        };
        Policy { semiring, credentials: (0..14).map(credential).collect() }
    }

    fn text(&self) -> String {
        let line = |Credential { head, body, weight, prefix }: &Credential| {
            let body = match body {
                Body::Member(member) => member.to_string(),
                Body::Containment(role) => role.clone(),
                Body::Linking(role, name) => format!("{role}.{name}"),
                Body::Intersection(first, second) => format!("{first} & {second}"),
            };
            format!(
                "{prefix}{head} <- {body}{}\n",
                weight.as_ref().map_or(String::new(), |weight| format!(" with {weight}"))
            )
        };
        format!("semiring {}\n{}", self.semiring, self.credentials.iter().map(line).collect::<String>())
    }

    fn link(&self, first: &Num, second: &Num) -> Num {
        match self.semiring {
            "max_product" => first * second,
            "max_min" => first.min(second).clone(),
            _ => first + second,
        }
    }

    fn aggregate(&self, first: &Num, second: &Num) -> Num {
        if self.semiring == "min_sum" { first.min(second) } else { first.max(second) }.clone()
    }

    /// Applies every credential to all that is known, until nothing changes.
    fn weights(&self, stands: impl Fn(usize) -> bool) -> Weights {
        let (mut known, unit) = (Weights::new(), Num::from(self.semiring != "min_sum"));
        loop {
            let before = known.clone();
            let holders = |role: &str| {
                before
                    .iter()
                    .filter(|(key, _)| key.0 == role)
                    .map(|(key, weight)| (key.1.clone(), weight.clone()))
                    .collect::<Vec<_>>()
            };
            for (_, Credential { head, body, weight, .. }) in
                self.credentials.iter().enumerate().filter(|(position, _)| stands(*position))
            {
                let mut found = Vec::new();
                match body {
                    Body::Member(member) => found.push((member.to_string(), unit.clone())),
                    Body::Containment(role) => found = holders(role),
                    Body::Linking(role, name) => {
                        for (way, near) in holders(role) {
                            found.extend(
                                holders(&format!("{way}.{name}"))
                                    .into_iter()
                                    .map(|(member, far)| (member, self.link(&near, &far))),
                            );
                        }
                    }
                    Body::Intersection(first, second) => {
                        for (member, weight) in holders(first) {
                            found.extend(
                                before
                                    .get(&(second.clone(), member.clone()))
                                    .map(|other| (member, self.aggregate(&weight, other))),
                            );
                        }
                    }
                }
                for (member, body) in found {
                    let weight = self.link(&body, weight.as_ref().unwrap_or(&unit));
                    known
                        .entry((head.clone(), member))
                        .and_modify(|old| *old = self.aggregate(old, &weight))
                        .or_insert(weight);
                }
            }
            if known == before {
                return known;
            }
        }
    }

    fn at_first(&self) -> Weights {
        self.weights(|position| self.credentials[position].prefix != "possible ")
    }
}

#[test]
fn members_have_the_papers_weights_and_each_chain_gives_its_weight() {
    let mut found = 0;
    for seed in seeds(1500) {
        let policy = Policy::random(&mut Dice::new(seed), 2);
        let text = policy.text();
        let (members, sources) =
            Input::text("random", &text, Language::Rt).members(&Settings::default()).unwrap();
        let listed: Vec<_> = members.list(None, None).unwrap().collect();
        let weights: Weights = listed
            .iter()
            .map(|member| ((member.role.to_string(), member.name.to_owned()), member.weight.clone()))
            .collect();
        assert_eq!((listed.len(), &weights), (weights.len(), &policy.at_first()), "seed {seed}\n{text}");
        for member in &listed {
            let chain = members.why(member).unwrap();
            let alone = policy
                .weights(|position| chain.iter().any(|reason| sources.line(reason.span) == position + 2));
            assert_eq!(
                alone[&(member.role.to_string(), member.name.to_owned())],
                member.weight,
                "seed {seed}\n{text}"
            );
            assert_eq!(chain.last().unwrap().member.weight, member.weight, "seed {seed}\n{text}");
            assert!(
                chain
                    .iter()
                    .enumerate()
                    .all(|(position, reason)| reason.premises.iter().all(|&premise| premise < position))
            );
        }
        found += listed.len();
    }
    assert!(found > 5 * seeds(1500).count());
}

/// For each subset, a formula that says that the subset's own members, with their weights, occur together.
#[test]
fn every_engine_sees_the_weights_of_every_subset() {
    const CHANGING: usize = 4;
    for seed in seeds(60) {
        let policy = Policy::random(&mut Dice::new(seed), CHANGING);
        let subsets: Vec<Weights> = (0..1 << CHANGING)
            .map(|subset| policy.weights(|position| position >= CHANGING || subset >> position & 1 == 1))
            .collect();
        let (mut text, mut expected, mut descriptions) = (policy.text(), Vec::new(), Vec::new());
        let facts = subsets.last().unwrap().keys();
        let number = |weight: Option<&Num>| Value::Number(weight.cloned().map(Quantity::Exact));
        for (position, fact @ (role, member)) in facts.clone().enumerate() {
            let weights = || subsets.iter().filter_map(|subset| subset.get(fact));
            for (kind, value) in
                [("", policy.at_first().get(fact)), ("highest", weights().max()), ("lowest", weights().min())]
            {
                text += &format!("query q{kind}{position} = {kind} weight({role}, {member})\n");
                expected.push(number(value));
            }
        }
        for (position, subset) in subsets.iter().enumerate() {
            let claim = |fact @ (role, member): &(String, String)| match subset.get(fact) {
                Some(weight) => format!(" and weight({role}, {member}) = {weight}"),
                None => format!(" and not {member} in {role} and not weight({role}, {member}) >= 0"),
            };
            descriptions.push(format!("(true{})", facts.clone().map(claim).collect::<String>()));
            text += &format!("property p{position} = EF {}\n", descriptions[position]);
        }
        text += &format!("property nothing_else = AG ({})", descriptions.join(" or "));
        expected.resize(expected.len() + subsets.len() + 1, Value::Verdict(true));
        let loaded = Input::text("random", &text, Language::Rt).load(&Settings::default()).unwrap();
        for engine in ENGINES {
            let values: Vec<_> = loaded
                .check(&options(engine, true))
                .unwrap()
                .outcomes
                .into_iter()
                .map(|outcome| outcome.value)
                .collect();
            assert_eq!(values, expected, "seed {seed}, {engine:?}\n{text}");
        }
    }
}

fn formula(dice: &mut Dice, depth: usize) -> String {
    let patterns: &[&str] = match depth {
        0 => &["$p in $r", "weight($r, $p) >= 0.5", "count(x for x in $r) > 1"],
        _ => &[
            "AG $f",
            "EF $f",
            "EX $f",
            "AX $f",
            "EG $f",
            "AF $f",
            "not $f",
            "($f or $f)",
            "E[$f U $f]",
            "A[$f U $f]",
            "EF<=2 $f",
        ],
    };
    dice.expand(patterns, |dice, kind| match kind {
        'p' => dice.pick(&PRINCIPALS).to_owned(),
        'r' => role(dice),
        _ => formula(dice, depth - 1),
    })
}

pub fn file(seed: u64) -> String {
    let dice = &mut Dice::new(seed);
    let policy = Policy::random(dice, 6).text();
    (1..5).fold(policy, |text, number| {
        text + &format!("property p{number} = {}\n", formula(dice, number.min(3)))
    })
}

#[test]
fn temporal_verdicts_agree() {
    agree(Language::Rt, 60, &[TrustEncoding::Symbolic], file);
}
