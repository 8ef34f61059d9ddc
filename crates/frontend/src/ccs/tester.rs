//! What a tester sees of the messages that pass: not their text, but what it can do with them.
//!
//! It numbers each message that it comes to hold, and knows any other by its recipe: the rules that build it from
//! those. The coarse view is all that it finds by opening, rebuilding and comparing. That is complete unless a rule
//! looks at a message in some further way, and the fine view spells those messages out.

use std::collections::BTreeSet;
use std::sync::Arc;

use itertools::Itertools;
use trust2smv_ir::{Map, Observer, OrderedSet, Set, Sight, View};

use super::ast::{Expr, ExprKind};
use super::deduction::{Clause, Deduction, MessageId, Node, has, makes, message_of};
use super::names::parts;
use super::rules::{Rule, Shape};
use crate::term::Term;

#[derive(Debug)]
pub struct Tester {
    deduction: Arc<Deduction>,
    identity: String,
    /// For each visible label, its channel with its `!` or `?`, and its node.
    labels: Map<String, (String, Node)>,
    /// The clauses that give a message to hold.
    openings: Vec<usize>,
    /// The messages that a rule may tell from others by more than the coarse view shows.
    telling: Set<MessageId>,
}

/// The messages that a tester holds, in the order in which it got them.
type Held = OrderedSet<MessageId>;

/// Whether a condition looks no deeper than the outermost function of a variable.
fn is_shallow(condition: &Expr) -> bool {
    match &condition.kind {
        ExprKind::Number(_) | ExprKind::Bool(_) | ExprKind::Name(_) => true,
        ExprKind::Not(inner) | ExprKind::Negate(inner) => is_shallow(inner),
        ExprKind::Binary(_, left, right) => is_shallow(left) && is_shallow(right),
        ExprKind::Call(..) => {
            parts(condition).iter().all(|part| matches!(&part.kind, ExprKind::Name(name) if name == "_"))
        }
        _ => false,
    }
}

/// The functions that a shallow condition names.
fn heads<'a>(condition: &'a Expr, found: &mut Set<&'a str>) {
    match &condition.kind {
        ExprKind::Not(inner) | ExprKind::Negate(inner) => heads(inner, found),
        ExprKind::Binary(_, left, right) => [left, right].into_iter().for_each(|side| heads(side, found)),
        ExprKind::Call(head, _) => _ = found.insert(&head.text),
        _ => {}
    }
}

fn telling(deduction: &Deduction, rules: &[Rule]) -> Set<MessageId> {
    let (mut patterns, mut named, mut listed, mut is_deep) =
        (Vec::new(), Set::default(), Set::<&Term>::default(), false);
    for rule in rules.iter().filter(|rule| matches!(rule.shape, Shape::Builds | Shape::Opens(_))) {
        let whole = if let Shape::Opens(main) = rule.shape { &rule.premises[main] } else { &rule.conclusion };
        let inner = rule.premises.iter().chain([&rule.conclusion]).flat_map(Term::subterms);
        patterns.extend(
            inner
                .filter(|&part| part != whole && !matches!(part, Term::Variable(_)))
                .map(|part| (rule, part)),
        );
        listed.extend(
            rule.variables
                .each
                .iter()
                .flat_map(|variable| &variable.kind)
                .flat_map(|kind| kind.iter())
                .flat_map(Term::subterms),
        );
        if let Some(condition) = &rule.source.condition {
            let mut read = Set::default();
            super::names::mentions(condition, &mut read);
            read.retain(|name| {
                *name != "_" && rule.variables.each.iter().all(|variable| variable.name != *name)
            });
            heads(condition, &mut named);
            is_deep |= !is_shallow(condition) || !read.is_empty();
        }
    }
    let finite = deduction
        .clauses
        .iter()
        .filter(|clause| clause.rule.is_some_and(|rule| rules[rule].shape == Shape::Finite));
    let nodes = finite.flat_map(|clause| clause.premises.iter().chain([&clause.head]));
    listed.extend(nodes.flat_map(|&node| deduction.messages[message_of(node)].subterms()));
    let is_telling = |message: &Term| {
        is_deep
            || listed.contains(message)
            || named.contains(message.view().0)
            || patterns.iter().any(|(rule, pattern)| pattern.matches(message, &mut rule.variables.unbound()))
    };
    deduction.messages.iter().positions(is_telling).collect()
}

impl Tester {
    pub fn new(
        deduction: Arc<Deduction>,
        rules: &[Rule],
        labels: Map<String, (String, Node)>,
        rule_texts: Vec<String>,
    ) -> Tester {
        let knowledge = deduction.initial.iter().map(|&message| &deduction.messages[message]).sorted();
        let types = rules
            .iter()
            .flat_map(|rule| &rule.variables.each)
            .flat_map(|variable| &variable.kind)
            .map(|kind| kind.iter().sorted().join(","));
        let identity = format!(
            "{}\n{}\n{}",
            knowledge.format(", "),
            rule_texts.iter().sorted().format("\n"),
            types.sorted().format("\n")
        );
        let openings = deduction
            .clauses
            .iter()
            .positions(|clause| clause.head == has(message_of(clause.head)))
            .collect();
        Tester { telling: telling(&deduction, rules), deduction, identity, labels, openings }
    }

    /// `busy` has the messages whose recipes are being looked for.
    fn recipe(&self, node: Node, held: &Held, busy: &mut Vec<MessageId>) -> Option<String> {
        let id = message_of(node);
        match (&self.deduction.messages[id], held.get_index_of(&id)) {
            (Term::Number(value), _) => Some(value.to_string()),
            (_, Some(position)) => Some(format!("#{position}")),
            _ if node == has(id) || busy.contains(&id) => None,
            _ => self.builds(id, held, busy).into_iter().next(),
        }
    }

    fn builds(&self, id: MessageId, held: &Held, busy: &mut Vec<MessageId>) -> BTreeSet<String> {
        busy.push(id);
        let clauses = self.deduction.by_head[makes(id)].iter().map(|&clause| &self.deduction.clauses[clause]);
        let recipes = clauses.filter_map(|clause| self.application(clause, held, busy)).collect();
        busy.pop();
        recipes
    }

    fn application(&self, clause: &Clause, held: &Held, busy: &mut Vec<MessageId>) -> Option<String> {
        let rule = &self.deduction.rule_names[clause.rule?];
        let premises = clause
            .premises
            .iter()
            .map(|&premise| self.recipe(premise, held, busy))
            .collect::<Option<Vec<_>>>()?;
        Some(format!("{rule}({})", premises.join(", ")))
    }

    /// Opens all that can be opened, in an order that depends on the recipes alone, and tells how that went.
    fn open_all(&self, held: &mut Held) -> Vec<(String, MessageId)> {
        loop {
            let clauses = self.openings.iter().map(|&clause| &self.deduction.clauses[clause]);
            let opened = clauses.filter_map(|clause| {
                Some((self.application(clause, held, &mut Vec::new())?, message_of(clause.head)))
            });
            let opened = opened
                .sorted_by_key(|(recipe, result)| (recipe.clone(), &self.deduction.messages[*result]))
                .collect_vec();
            let before = held.len();
            held.extend(opened.iter().map(|(_, result)| *result));
            if held.len() == before {
                return opened;
            }
        }
    }
}

impl Observer for Tester {
    fn identity(&self) -> &str {
        &self.identity
    }

    fn see(&self, memory: &[u32], label: &str, view: View) -> Option<Sight> {
        let (messages, mut held): (_, Held) =
            (&self.deduction.messages, memory.iter().map(|&message| message as MessageId).collect());
        let (channel, node) = self.labels.get(label)?;
        if held.is_empty() {
            held.extend(self.deduction.initial.iter().copied().sorted_by_key(|&message| &messages[message]));
            self.open_all(&mut held);
        }
        let (id, mut facts) = (message_of(*node), Vec::new());
        if *node == has(id) && held.insert(id) {
            let opened = self.open_all(&mut held);
            let recipe = |message| self.recipe(makes(message), &held, &mut Vec::new()).unwrap_or_default();
            facts.extend(
                opened.into_iter().map(|(opening, result)| format!("{opening} = {}", recipe(result))),
            );
            let plain =
                held.iter().filter(|message| self.telling.contains(message)).chain(&self.deduction.initial);
            let plain: Set<&Term> = plain
                .filter(|_| view == View::Fine)
                .flat_map(|&message| messages[message].subterms())
                .collect();
            for &message in &held {
                let builds = self.builds(message, &held, &mut Vec::new());
                // What can be built shows in its parts.
                let text =
                    Some(&messages[message]).filter(|message| builds.is_empty() && plain.contains(message));
                facts.extend(
                    builds
                        .into_iter()
                        .chain(text.map(|text| format!("'{text}")))
                        .map(|same| format!("{} = {same}", recipe(message))),
                );
            }
        }
        let recipe = self.recipe(makes(id), &held, &mut Vec::new()).unwrap_or_default();
        Some(Sight {
            appearance: format!("{channel}{recipe} {}", facts.join("; ")),
            memory: held.into_iter().map(|message| message as u32).collect(),
        })
    }
}
