//! A process cannot check a part that it only passes on, so a type there rules out attacks that are real.
//!
//! There is a warning only with a message outside the type that would make a difference: one that the process would
//! take out of a sealed message, or seal into one that somebody accepts.

use trust2smv_ir::{Code, Diagnostic, Map, OrderedMap, OrderedSet, Set, Span, platform};

use crate::ccs::ast::{Action, Expr, ExprKind, Process, ProcessKind, Test};
use crate::ccs::automata::{OpenInput, System};
use crate::ccs::deduction::{MessageId, Proof, has, makes, message_of};
use crate::ccs::moves::MoveKind;
use crate::ccs::names::{Names, mentions, parts};
use crate::ccs::patterns::{Scope, Type};
use crate::guest::Host;
use crate::term::{PAIR, SEALED, Term};

/// The search stops after so many steps, so that it never costs more than compiling does.
const EFFORT: usize = 500_000;

/// The outputs that pass on a variable, each with its message and the name that the variable has there.
type Outputs<'a> = Map<Span, (&'a Expr, &'a str)>;

/// A variable that is only passed on.
struct Forwarded<'a, 's> {
    kind: &'s Type,
    outputs: Outputs<'a>,
    /// Whether the intruder can put there whatever it derives.
    is_forgeable: bool,
    /// The sealed parts of the patterns around it that the intruder may replay, with the variable's position.
    seals: OrderedMap<&'s Term, (OpenInput<'a, 's>, usize)>,
}

struct Search<'a, 's> {
    system: &'s System<'a>,
    names: &'s Names<'a>,
    derivable: &'s [Option<Proof>],
    effort: usize,
}

pub fn narrow_forwarding<'a>(
    host: &mut Host<'a>,
    (system, names): (&System<'a>, &Names<'a>),
    derivable: &[Option<Proof>],
    secrets: &OrderedSet<MessageId>,
) -> Vec<Diagnostic> {
    let (mut search, mut wanted) = (Search { system, names, derivable, effort: EFFORT }, None);
    let mut warnings = Vec::new();
    for ((span, name), forwarded) in search.forwarded() {
        let found = search.opened(&forwarded).or_else(|| {
            let templates = search.templates(host, &forwarded).filter(|templates| !templates.is_empty())?;
            search.sealed(&forwarded, &templates, wanted.get_or_insert_with(|| wanted_seals(system, secrets)))
        });
        warnings.extend(found.map(|(value, effect)| {
            let title = format!(
                "`{name}` is only passed on, so its type may hide an attack: with `{value}` there, the process would {effect}"
            );
            Diagnostic::of(Code::NarrowForwarding, title)
                .at(span)
                .hint(format!("a process cannot check what it only passes on; add `{value}` to the type"))
        }));
    }
    warnings
}

fn reads(expr: &Expr, variable: &str) -> bool {
    let mut read = Set::default();
    mentions(expr, &mut read);
    read.contains(variable)
}

/// Whether the variable stands only as a part of tuples and under seals, if at all.
fn only_carries(message: &Expr, variable: &str) -> bool {
    match (&message.kind, parts(message)) {
        (ExprKind::Name(_), _) => true,
        (ExprKind::Call(head, _), [content, key]) if head.text == SEALED => {
            only_carries(content, variable) && !reads(key, variable)
        }
        (ExprKind::Call(head, _), items) if head.text == PAIR => {
            items.iter().all(|item| only_carries(item, variable))
        }
        (ExprKind::Choice(condition, then, otherwise), _) => {
            !reads(condition, variable) && only_carries(then, variable) && only_carries(otherwise, variable)
        }
        _ => !reads(message, variable),
    }
}

/// Whether the name means another variable in the parts of the process.
fn rebinds(process: &ProcessKind, variable: &str) -> bool {
    fn binds(expr: &Expr, variable: &str) -> bool {
        matches!(&expr.kind, ExprKind::Typed(name, _) if name.text == variable)
            || parts(expr).iter().any(|part| binds(part, variable))
    }
    match process {
        ProcessKind::Each { binders, .. } => binders.iter().any(|(name, _)| name.text == variable),
        ProcessKind::Test(Test::Inference { result, .. }, ..) => result.text == variable,
        _ => process.expressions().into_iter().any(|expr| binds(expr, variable)),
    }
}

/// By key, the sealed parts of what an input accepts or a formula asks about.
fn wanted_seals<'s>(
    system: &'s System,
    secrets: &OrderedSet<MessageId>,
) -> Map<&'s Term, OrderedSet<&'s Term>> {
    let received = system.moves().filter_map(|each| match each.kind {
        MoveKind::Receive(_, node) => Some(node),
        _ => None,
    });
    let accepted = received.chain(system.open_inputs().flat_map(OpenInput::refused)).map(message_of);
    let messages: OrderedSet<MessageId> = accepted.chain(secrets.iter().copied()).collect();
    let mut seals: Map<_, OrderedSet<_>> = Map::default();
    for part in messages.into_iter().flat_map(|message| system.deduction.messages[message].contents()) {
        part.key().into_iter().for_each(|key| _ = seals.entry(key).or_default().insert(part));
    }
    seals
}

impl<'a, 's> Search<'a, 's> {
    fn spend(&mut self) -> Option<()> {
        self.effort = self.effort.checked_sub(1)?;
        platform::checkpoint_now_and_then().inspect_err(|_| self.effort = 0).ok()
    }

    fn derives(&self, message: &Term) -> bool {
        let id = self.system.deduction.messages.get_index_of(message);
        matches!(message, Term::Number(_)) || id.is_some_and(|id| self.derivable[makes(id)].is_some())
    }

    /// By the place and the name of each.
    fn forwarded(&mut self) -> Vec<((Span, &'a str), Forwarded<'a, 's>)> {
        let mut all: OrderedMap<_, Option<Forwarded>> = OrderedMap::default();
        for input in self.system.open_inputs() {
            let (pattern, variables) = (&input.reception.pattern, &input.reception.variables.each);
            for (position, variable) in variables.iter().enumerate() {
                let place = Term::Variable(position);
                let first_sight = || {
                    let is_carried = pattern.message.contents().any(|part| *part == place)
                        && pattern.message.subterms().filter(|part| **part == place).count() == 1
                        && !pattern.channel.contains(&place)
                        && !variables
                            .iter()
                            .filter_map(|other| other.computed)
                            .any(|expr| reads(expr, variable.name));
                    let kind = variable.kind.as_ref().filter(|_| is_carried)?;
                    let outputs =
                        self.outputs(input.then, variable.name).filter(|outputs| !outputs.is_empty())?;
                    Some(Forwarded { kind, outputs, is_forgeable: false, seals: OrderedMap::default() })
                };
                let Some(forwarded) = all.entry((variable.span, variable.name)).or_insert_with(first_sight)
                else {
                    continue;
                };
                let mut around = pattern.message.contents().filter(|part| part.contains(&place));
                forwarded.is_forgeable |= around.all(|part| {
                    let Some(key) = part.key() else { return true };
                    forwarded.seals.insert(part, (input, position));
                    self.derives(key)
                });
            }
        }
        all.into_iter().filter_map(|(place, forwarded)| Some((place, forwarded?))).collect()
    }

    /// `None` if `process` does more with the variable than to pass it on.
    fn outputs(&mut self, process: &'a Process, variable: &'a str) -> Option<Outputs<'a>> {
        let (mut outputs, mut seen, mut pending) =
            (Map::default(), Set::default(), vec![(process, variable)]);
        while let Some((process, variable)) = pending.pop() {
            self.spend()?;
            let mut read = process.kind.expressions();
            match &process.kind {
                ProcessKind::Prefix(Action::Output(_, message), _) if only_carries(message, variable) => {
                    read.pop();
                    outputs.extend(reads(message, variable).then_some((process.span, (message, variable))));
                }
                ProcessKind::Call(call) => {
                    let definition = self.names.definitions[call.name.text.as_str()];
                    read.clear();
                    for (argument, parameter) in call.arguments.iter().zip(&definition.parameters) {
                        if !matches!(&argument.kind, ExprKind::Name(name) if name == variable) {
                            read.push(argument);
                        } else if seen.insert(parameter.span) {
                            pending.push((&definition.body, &parameter.text));
                        }
                    }
                }
                _ => {}
            }
            if read.into_iter().any(|expr| reads(expr, variable)) {
                return None;
            }
            if !rebinds(&process.kind, variable) {
                pending.extend(process.kind.parts().map(|part| (part, variable)));
            }
        }
        Some(outputs)
    }

    /// A value that the process would take out of a message that the intruder has.
    fn opened(&mut self, forwarded: &Forwarded) -> Option<(Term, String)> {
        let messages =
            self.system.deduction.messages.iter().enumerate().filter(|_| !forwarded.seals.is_empty());
        let had =
            messages.filter(|(id, message)| message.key().is_some() && self.derivable[has(*id)].is_some());
        for (_, message) in had.collect::<Vec<_>>() {
            for (seal, (input, position)) in &forwarded.seals {
                self.spend()?;
                let variables = &input.reception.variables;
                let mut bindings = variables.unbound();
                if !seal.matches(message, &mut bindings) {
                    continue;
                }
                let mut misfits =
                    variables.each.iter().zip(&bindings).enumerate().filter_map(|(at, (variable, value))| {
                        let (kind, value) = variable.kind.as_ref().zip(value.as_ref())?;
                        (!kind.contains(value)).then_some((at, value))
                    });
                if let (Some((at, value)), None) = (misfits.next(), misfits.next())
                    && at == *position
                    && !(forwarded.is_forgeable && self.derives(value))
                {
                    return Some((value.clone(), format!("accept `{message}`")));
                }
            }
        }
        None
    }

    /// What the process seals under a key that the intruder lacks, with variable 0 for the forwarded part.
    fn templates(&mut self, host: &mut Host<'a>, forwarded: &Forwarded<'a, '_>) -> Option<OrderedSet<Term>> {
        let (mut seen, mut templates) = (Set::default(), OrderedSet::default());
        let automata = self.system.automata.iter().filter(|_| forwarded.is_forgeable);
        for (place, scope) in
            automata.flat_map(|automaton| &automaton.states).flat_map(|state| state.prefixes())
        {
            let Some(&(message, variable)) = forwarded.outputs.get(&place.span) else { continue };
            self.spend()?;
            let others = scope.iter().filter(|bound| bound.0 != variable).cloned();
            let scope: Scope = others.chain([(variable, Term::ANYTHING)]).collect();
            if seen.insert((place.span, scope.clone())) {
                let sent = host.one_term(message, &scope).ok()?.map_variables(&mut |_| Term::Variable(0));
                let is_guarded =
                    |part: &&Term| !part.is_ground() && part.key().is_some_and(|key| !self.derives(key));
                templates.extend(sent.contents().filter(is_guarded).cloned());
            }
        }
        Some(templates)
    }

    /// A value of the intruder's that the process would seal into one of the `wanted` messages.
    fn sealed(
        &mut self,
        forwarded: &Forwarded,
        templates: &OrderedSet<Term>,
        wanted: &Map<&Term, OrderedSet<&Term>>,
    ) -> Option<(Term, String)> {
        for template in templates {
            for message in template.key().and_then(|key| wanted.get(key)).into_iter().flatten() {
                self.spend()?;
                let mut bindings = vec![None];
                if template.matches(message, &mut bindings)
                    && let Some(value) = bindings.remove(0)
                    && !forwarded.kind.contains(&value)
                    && self.derives(&value)
                {
                    return Some((value, format!("make `{message}` for the intruder")));
                }
            }
        }
        None
    }
}
