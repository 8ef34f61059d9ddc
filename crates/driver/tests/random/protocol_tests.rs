//! The test that comes with a difference between two protocols, carried out naively on both.

use trust2smv_driver::{Engine, Input, Language, Settings, System};

use crate::dice::Dice;
use crate::protocols::{HEADER, Message};
use crate::seeds;
use crate::support::options;

/// By the rules of `std/dolev_yao`.
fn apply(rule: &str, premises: &[Message]) -> Option<Message> {
    use Message::{Call, Pair, Sealed};
    let boxed = |position: usize| Box::new(premises[position].clone());
    let kind = |key: &Message| if let Call(kind @ ("pk" | "sk"), _) = key { *kind } else { "shared" };
    match (rule, premises) {
        ("pair", _) => Some(Pair(boxed(0), boxed(1))),
        ("hash" | "pk", _) => Some(Call(if rule == "pk" { "pk" } else { "hash" }, boxed(0))),
        ("fst", [Pair(part, _)]) | ("snd", [Pair(_, part)]) => Some((**part).clone()),
        (_, [_, key]) if [("enc", "pk"), ("sign", "sk"), ("senc", "shared")].contains(&(rule, kind(key))) => {
            Some(Sealed(boxed(0), boxed(1)))
        }
        (_, [Sealed(content, own), key]) => {
            let opens = match (rule, &**own, key) {
                ("dec", Call("pk", owner), Call("sk", holder))
                | ("ver", Call("sk", owner), Call("pk", holder)) => owner == holder,
                _ => rule == "sdec" && **own == *key && kind(key) == "shared",
            };
            opens.then(|| (**content).clone())
        }
        _ => None,
    }
}

/// Reads a recipe off the front of `text`.
fn value(text: &mut &str, heard: &[Message]) -> Option<Message> {
    let (word, rest) = text.split_at(text.find(['(', ',', ')']).unwrap_or(text.len()));
    *text = rest;
    if !rest.starts_with('(') {
        let position = word.strip_prefix('#').and_then(|number| number.parse::<usize>().ok());
        assert!(position.is_some() || word == "a", "the tester does not know {word}");
        return Some(position.map_or(Message::Name("a"), |position| heard[position - 1].clone()));
    }
    let mut premises = Vec::new();
    while !text.starts_with(')') {
        *text = text[1..].trim_start();
        premises.push(value(text, heard)?);
    }
    *text = &text[1..];
    apply(word, &premises)
}

fn passes(test: &[String], sent: &[Message]) -> bool {
    let value = |mut recipe: &str| value(&mut recipe, sent);
    test.iter().filter_map(|line| line.strip_prefix("check that ")).all(|check| {
        let is_negated = check.starts_with("not ") || check.ends_with(" fails");
        let check = check.trim_start_matches("not ").trim_end_matches(" fails").trim_end_matches(" succeeds");
        let (first, second) = check.split_once(" = ").unwrap_or((check, check));
        (value(first).is_some() && value(first) == value(second)) != is_negated
    })
}

/// Each protocol sends one of a few lists of messages.
#[test]
fn a_test_succeeds_on_one_protocol_alone() {
    let mut tested = 0;
    for seed in seeds(150) {
        let dice = &mut Dice::new(seed);
        let pool = [2, 2, 2, 1, 0, 0].map(|depth| Message::random(dice, depth));
        let sides =
            [0, 1].map(|_| [0, 1].map(|_| [0, 3, 3].map(|first| pool[first + dice.below(3)].clone())));
        let texts = sides.each_ref().map(|lists| {
            let summands = lists.each_ref().map(|[a, b, c]| format!("tau . net!{a} . net!{b} . net!{c} . 0"));
            format!("{HEADER}intruder I knows a, pk(a); system {};", summands.join(" + "))
        });
        let [first, second] = texts.each_ref().map(|text| {
            System::from(Input::text("random", text, Language::Ccs).load(&Settings::default()).unwrap())
        });
        let comparison = first.compare(&second, first.usual_relation(), &options(Engine::Auto, true));
        let Some(difference) = comparison.ok().and_then(|comparison| comparison.difference) else { continue };
        let can_pass = sides.each_ref().map(|lists| lists.iter().any(|sent| passes(&difference.test, sent)));
        assert_eq!(
            can_pass,
            [0, 1].map(|side| side == difference.able),
            "seed {seed}: {:?}\n{texts:#?}",
            difference.test
        );
        tested += 1;
    }
    assert!(3 * tested > seeds(150).count());
}
