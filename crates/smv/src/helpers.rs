//! The variables that the encoding adds to the model.
//!
//! NuSMV's CTL sees neither labels nor finite paths, and has no trust operators. So a flag records whether
//! the last step was in an action set, a sink keeps every path infinite, and χ states stand between a
//! state and those accessible from it. The sink and the χ states are values of one variable, `phase`.

use trust2smv_ir::passes::deadlock;
use trust2smv_ir::{Answer, ExprId, Modal, Model, OnDeadlock, OrderedMap, Trust};

use crate::TrustEncoding;
use crate::document::{Line, Module};
use crate::expression::Printer;
use crate::names::Names;
use crate::paper::Pairs;
use crate::text::Text;

/// One accessibility relation: the paper's α^ij.
#[derive(Default)]
pub struct Alpha {
    pub description: String,
    /// The proposition that marks its χ states.
    pub name: String,
    /// Its value of `phase`, in a walk.
    pub phase: String,
}

/// The identifiers of the helpers, which step aside for any name of the source.
#[derive(Default)]
pub struct Words {
    pub phase: String,
    pub real: String,
    pub halted: String,
    pub probe: String,
    pub link: String,
    pub chi: String,
    pub pause: String,
    pub jump: String,
    pub goal: String,
    pub some: String,
    pub all: String,
    pub here: String,
    pub target: String,
    pub moved: String,
    pub watch: String,
    pub saved: Vec<String>,
    pub states: Vec<String>,
}

pub struct Helpers {
    /// The flag of each action set.
    pub flags: OrderedMap<ExprId, String>,
    /// By vision, and whether a state that comes round again counts.
    pub alphas: OrderedMap<(ExprId, bool), Alpha>,
    pub has_sink: bool,
    /// Whether a trust operator stands inside another. The χ states then carry a goal, so that each operand
    /// is written once.
    pub nested: bool,
    pub pairs: Option<Pairs>,
    pub words: Words,
}

impl Helpers {
    pub fn new(model: &mut Model, asked: &[ExprId], trust: TrustEncoding) -> Answer<Helpers> {
        let (mut flags, mut alphas, mut nested) = (OrderedMap::default(), OrderedMap::default(), false);
        for (id, operator) in model.exprs.modal_nodes(asked.iter().copied()) {
            let args = model.exprs.args(id);
            match operator {
                Modal::ActionUntil(_) => {
                    flags.extend(args[1..args.len() - 1].iter().map(|&steps| (steps, String::new())))
                }
                Modal::Trust(trust) if !model.exprs.is_modal(args[2]) => {
                    let Trust { truster, trustee, revisit, .. } = &**trust;
                    let description = format!("{truster} {trustee}{}", if *revisit { " again" } else { "" });
                    alphas.entry((args[2], *revisit)).or_insert(Alpha { description, ..Alpha::default() });
                    nested |= model.exprs.has_trust(args.iter().copied());
                }
                _ => {}
            }
        }
        let has_sink = match model.fairness.is_empty() {
            true => model.on_deadlock == OnDeadlock::Stop && deadlock(model) != Some(ExprId::FALSE),
            // Paths that end are unfair anyway; but NuSMV must not pass over a χ state for being unfair.
            false => !alphas.is_empty(),
        };
        let pairs = match trust {
            TrustEncoding::Paper(listing) if !alphas.is_empty() => {
                Some(Pairs::new(model, listing, alphas.keys().copied())?)
            }
            _ => None,
        };
        // A probe that finds no pair needs somewhere to go.
        let has_sink = has_sink || (nested && pairs.is_some());
        Ok(Helpers { flags, alphas, has_sink, nested, pairs, words: Words::default() })
    }

    pub fn name(&mut self, model: &Model, names: &mut Names) {
        for (position, flag) in self.flags.values_mut().enumerate() {
            *flag = names.fresh(&format!("did{}", position + 1));
        }
        for alpha in self.alphas.values_mut() {
            alpha.name = names.fresh(&format!("alpha {}", alpha.description));
            alpha.phase = names.fresh(&format!("walk {}", alpha.description));
        }
        let width = self.alphas.keys().map(|&(vision, _)| model.exprs.args(vision).len()).max().unwrap_or(0);
        let listed = self.pairs.as_ref().map_or(0, |pairs| pairs.states.len());
        self.words = Words {
            phase: names.fresh("phase"),
            real: names.fresh("ordinary"),
            halted: names.fresh("halted"),
            probe: names.fresh("probe"),
            link: names.fresh("link"),
            chi: names.fresh("chi"),
            pause: names.fresh("pause"),
            jump: names.fresh("jump"),
            goal: names.fresh("goal"),
            some: names.fresh("some"),
            all: names.fresh("all"),
            here: names.fresh("here"),
            target: names.fresh("target"),
            moved: names.fresh("moved"),
            watch: names.fresh("watch"),
            saved: (1..=width).map(|position| names.fresh(&format!("saved{position}"))).collect(),
            states: (0..listed).map(|position| names.fresh(&format!("state{position}"))).collect(),
        };
    }

    /// Whether some steps are not the model's own.
    pub fn pauses(&self) -> bool {
        self.has_sink || !self.alphas.is_empty()
    }

    pub fn is_empty(&self) -> bool {
        !self.pauses() && self.flags.is_empty()
    }
}

impl Printer<'_> {
    /// Holds in the steps that are not the model's own.
    pub fn pause(self) -> Option<Text> {
        self.encoding.helpers.pauses().then(|| self.global(&self.encoding.helpers.words.pause))
    }

    /// Holds in the steps that set the variables by other means than the commands.
    pub fn jump(self) -> Option<String> {
        self.encoding.helpers.pairs.as_ref().map(|_| self.global(&self.encoding.helpers.words.jump).0)
    }

    pub fn declare_helpers(self, main: &mut Module) {
        let Helpers { flags, alphas, has_sink, nested, pairs, words } = &self.encoding.helpers;
        for (&steps, flag) in flags {
            main.declare(flag, "boolean", "the last step was in an action set");
            main.initial.push(format!("!{flag}"));
            main.rule("", Text::atom(format!("next({flag})")).compare("=", self.expr(steps)).0);
        }
        if !self.encoding.helpers.pauses() {
            return;
        }
        let Words { phase, real, halted, probe, link, chi, pause, goal, some, all, here, .. } = words;
        let mut phases = vec![real];
        phases.extend(has_sink.then_some(halted));
        match pairs {
            Some(_) => phases.extend(nested.then_some(probe).into_iter().chain([link])),
            None => phases.extend(alphas.values().map(|alpha| &alpha.phase)),
        }
        main.declare(
            phase,
            &format!("{{{}}}", itertools::join(phases, ", ")),
            "whether this is a state of the source model",
        );
        main.initial.push(format!("{phase} = {real}"));
        main.defines.push(Line::new(chi, format!("{phase} != {real}"), ""));
        let stays = if *has_sink { format!(" | {phase} = {halted}") } else { String::new() };
        main.defines.push(Line::new(
            pause,
            format!("next({phase}) != {phase}{stays}"),
            "the agents stand still in this step",
        ));
        if *has_sink {
            let why = "NuSMV ignores paths that end, so any path may halt for good";
            main.rule(why, format!("{phase} = {halted} -> next({phase}) = {halted}"));
        }
        if *nested {
            main.declare(
                goal,
                &format!("{{{all}, {some}, {here}}}"),
                "which condition of a trust operator this path tests",
            );
            main.initial.push(format!("{goal} = {all}"));
            main.rule("", format!("{chi} -> next({goal}) = {goal}"));
            main.rule("", format!("!{chi} & !next({chi}) -> next({goal}) = {all}"));
        }
        match pairs {
            Some(pairs) => self.declare_pairs(pairs, main),
            None if alphas.is_empty() => {}
            None => self.declare_walk(main),
        }
    }
}
