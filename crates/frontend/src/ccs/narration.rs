//! A run as a protocol narration, with how the intruder derived each message.

use itertools::Itertools;
use trust2smv_ir::{Model, Narrator, OrderedMap, OrderedSet, Run, Trace};

use super::deduction::{Deduction, MessageId, Node, Proof, has, makes, message_of};

/// How one command is told.
#[derive(Debug)]
pub struct Line {
    /// Such as `A -> I(B) : {na, A}pk(B)`.
    pub text: String,
    /// The intruder's having what is sent, or its being able to make what is received.
    pub node: Option<Node>,
}

#[derive(Debug)]
pub struct Narration {
    pub lines: Vec<Line>,
    pub deduction: std::sync::Arc<Deduction>,
    /// The variable that says whether a message was heard.
    pub memory: Vec<(trust2smv_ir::VarId, MessageId)>,
    pub intruder: String,
    /// The messages that formulas ask about.
    pub secrets: OrderedSet<MessageId>,
}

impl Narration {
    /// The rules that lead to `goal`, each after those that it needs.
    fn derivation(
        &self,
        goal: Node,
        proofs: &[Option<Proof>],
        heard: &OrderedMap<MessageId, usize>,
    ) -> Vec<String> {
        let shown = |node: Node| &self.deduction.messages[message_of(node)];
        let (mut done, mut pending, mut lines) = (OrderedSet::default(), vec![goal], Vec::new());
        while let Some(&node) = pending.last() {
            let clause = if let Some(Proof::Clause(clause)) = proofs[node] {
                Some(&self.deduction.clauses[clause])
            } else {
                None
            };
            if let Some(&open) =
                clause.and_then(|clause| clause.premises.iter().find(|premise| !done.contains(*premise)))
            {
                pending.push(open);
                continue;
            }
            if let Some((clause, rule)) = clause.and_then(|clause| Some((clause, clause.rule?))) {
                let premises = clause
                    .premises
                    .iter()
                    .map(|&premise| format!("{} ", shown(premise)))
                    .join(", ")
                    .replace(" ,", ",");
                lines.push(format!("{}: {premises}|- {}", self.deduction.rule_names[rule], shown(node)));
            }
            done.extend(pending.pop());
        }
        if lines.is_empty() {
            let step =
                heard.get(&message_of(goal)).filter(|_| !self.deduction.initial.contains(&message_of(goal)));
            lines.push(match step {
                None => "known from the start".to_owned(),
                Some(0) => "heard before".to_owned(),
                Some(step) => format!("heard in step {step}"),
            });
        }
        lines
    }
}

impl Narrator for Narration {
    fn retell(&self, _: &Model, run: &Run, trace: &mut Trace) {
        trace.is_narration = true;
        // A run may start anywhere, so what was heard before it comes from its first state.
        let earlier = self.memory.iter().filter(|(variable, _)| run.states[0][variable.index()] == 1);
        let mut heard: OrderedMap<MessageId, usize> = earlier.map(|&(_, message)| (message, 0)).collect();
        let mut proofs = self.deduction.closure(heard.keys().copied());
        for (number, (step, choices)) in (1..).zip(trace.steps.iter_mut().zip(&run.steps)) {
            let Some(Line { text, node }) = choices[0].map(|command| &self.lines[command.index()]) else {
                continue;
            };
            step.deeds.iter_mut().for_each(|deed| deed.text.clone_from(text));
            match *node {
                Some(node) if node != has(message_of(node)) => {
                    step.notes = self.derivation(node, &proofs, &heard)
                }
                Some(node) if !heard.contains_key(&message_of(node)) => {
                    heard.insert(message_of(node), number);
                    let before =
                        std::mem::replace(&mut proofs, self.deduction.closure(heard.keys().copied()));
                    for &secret in self
                        .secrets
                        .iter()
                        .filter(|&&secret| before[makes(secret)].is_none() && proofs[makes(secret)].is_some())
                    {
                        step.notes.push(format!(
                            "{} now knows {}:",
                            self.intruder, self.deduction.messages[secret]
                        ));
                        step.notes.extend(
                            self.derivation(makes(secret), &proofs, &heard)
                                .iter()
                                .map(|line| format!("  {line}")),
                        );
                    }
                }
                _ => {}
            }
        }
    }
}
