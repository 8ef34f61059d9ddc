//! The variables that the encoding adds to the model.
//!
//! NuSMV's CTL sees neither labels nor finite paths, and has no trust operators. So a flag records whether
//! the last step was in an action set, a sink keeps every path infinite, and χ states stand between a
//! state and those accessible from it. The sink and the χ states are values of one variable, `phase`.

use trust2smv_ir::passes::{deadlock, returning_variables};
use trust2smv_ir::{Answer, ExprId, Modal, Model, OnDeadlock, OrderedMap, OrderedSet, Trust, VarId};

use crate::defines::hidden;
use crate::duties::{Duty, has_fair_sets};
use crate::names::Names;
use crate::pairs::{Listing, Pairs};
use crate::shape::Reader;
use crate::tableau::{Sought, Tableau, sought};

/// Without χ states, a trust operator's operands are written once for each value of its vision.
const MOST_VISION_VALUES: i64 = 8;

/// How `Tp` and `Tc` become CTL.
#[derive(Clone, Debug, Default)]
pub enum TrustEncoding {
    /// χ is a walk through the model, or is not needed.
    #[default]
    Walk,
    /// A χ state for each accessible pair of the listed states.
    Paper(Listing),
}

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
    pub changed: String,
    pub watch: String,
    pub settled: String,
    pub owed: String,
    pub waived: String,
    pub seeking: String,
    pub nothing: String,
    pub guesses: Vec<String>,
    pub promises: Vec<String>,
    pub saved: Vec<String>,
    pub states: Vec<String>,
}

pub struct Helpers {
    /// The flag of each action set.
    pub flags: OrderedMap<ExprId, String>,
    /// By vision, and whether a state that comes round again counts.
    pub alphas: OrderedMap<(ExprId, bool), Alpha>,
    /// Whether the trust operators do without χ states. No state can then be left and entered again, so a run
    /// ends in another state than its first if its last step changes anything.
    pub is_onward: bool,
    /// For a walk, the variables that can come back to a value.
    pub returning: Vec<VarId>,
    pub has_sink: bool,
    /// Whether a trust operator stands inside another. The χ states then carry a goal, so that each operand
    /// is written once.
    pub nested: bool,
    pub pairs: Option<Pairs>,
    pub duties: Vec<Duty>,
    pub tableaux: OrderedMap<Sought, Tableau>,
    pub words: Words,
}

impl Helpers {
    /// `branching` are those of the formulas `asked` that will be written as CTL.
    pub fn new(
        model: &mut Model,
        asked: &[ExprId],
        branching: &[ExprId],
        duties: Vec<Duty>,
        trust: TrustEncoding,
        reader: Reader,
    ) -> Answer<Helpers> {
        // Where a choice is no input, the next state holds it, but not the state that it was made in.
        let needs_flag = |steps: ExprId| model.blocks.len() > 1 && !model.exprs.support([steps]).is_empty();
        let (mut flags, mut alphas, mut nested) = (OrderedMap::default(), OrderedMap::default(), false);
        for (id, operator) in model.exprs.modal_nodes(asked.iter().copied()) {
            let args = model.exprs.args(id);
            match operator {
                Modal::ActionUntil(_) => {
                    flags.extend(args[1..args.len() - 1].iter().map(|&steps| (steps, String::new())))
                }
                Modal::Entered if needs_flag(args[0]) => _ = flags.insert(args[0], String::new()),
                Modal::Trust(trust) if !model.exprs.is_modal(args[2]) => {
                    let Trust { truster, trustee, revisit, .. } = &**trust;
                    let description = format!("{truster} {trustee}{}", if *revisit { " again" } else { "" });
                    alphas.entry((args[2], *revisit)).or_insert(Alpha { description, ..Alpha::default() });
                    nested |= model.exprs.has_trust(args.iter().copied());
                }
                _ => {}
            }
        }
        flags.extend(
            duties.iter().filter(|duty| needs_flag(duty.steps)).map(|duty| (duty.steps, String::new())),
        );
        let walks = matches!(trust, TrustEncoding::Walk) && !alphas.is_empty();
        let returning = if walks { returning_variables(model) } else { Vec::new() };
        let is_onward = reader != Reader::Session
            && walks
            && !nested
            && returning.is_empty()
            && !has_fair_sets(model)
            && alphas.keys().all(|&(vision, revisit)| !revisit && has_few_values(model, vision));
        if is_onward {
            alphas.clear();
        }
        let has_sink = match has_fair_sets(model) {
            false => model.on_deadlock == OnDeadlock::Stop && deadlock(model) != Some(ExprId::FALSE),
            // Paths that end are unfair anyway; but NuSMV must not pass over a χ state for being unfair.
            true => !alphas.is_empty(),
        };
        let pairs = match trust {
            TrustEncoding::Paper(listing) if !alphas.is_empty() => {
                Some(Pairs::new(model, listing, alphas.keys().copied())?)
            }
            _ => None,
        };
        // A probe that finds no pair needs somewhere to go.
        let has_sink = has_sink || (nested && pairs.is_some());
        let (tableaux, words) = (tableaux(model, branching), Words::default());
        Ok(Helpers { flags, alphas, is_onward, returning, has_sink, nested, pairs, duties, tableaux, words })
    }

    pub fn name(&mut self, model: &Model, names: &mut Names) {
        for (position, flag) in self.flags.values_mut().enumerate() {
            *flag = names.fresh(&format!("did{}", position + 1));
        }
        for alpha in self.alphas.values_mut() {
            alpha.name = names.fresh(&format!("alpha {}", alpha.description));
            alpha.phase = names.fresh(&format!("walk {}", alpha.description));
        }
        for (guess, number) in self.duties.iter_mut().filter_map(|duty| duty.guess.as_mut()).zip(1..) {
            *guess = hidden(&names.fresh(&format!("duty{number}")));
        }
        for (tableau, number) in self.tableaux.values_mut().zip(1..) {
            tableau.name(&format!("path{number}"), names);
        }
        let mut if_strong = |word| if self.has_strong_duty() { names.fresh(word) } else { String::new() };
        let [settled, owed, waived] = ["settled", "owed", "waived"].map(&mut if_strong);
        let mut if_nested = |word| if self.tableaux.is_empty() { String::new() } else { names.fresh(word) };
        let [seeking, nothing] = ["seeking", "nothing"].map(&mut if_nested);
        let most = |count: fn(&Tableau) -> usize| 1..=self.tableaux.values().map(count).max().unwrap_or(0);
        let guesses = most(|tableau| tableau.nested.len())
            .map(|number| names.fresh(&format!("guess{number}")))
            .collect();
        let promise = |number| hidden(&names.fresh(&format!("promise{number}")));
        let promises = most(|tableau| tableau.promises.len()).map(promise).collect();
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
            changed: names.fresh("changed"),
            watch: names.fresh("watch"),
            settled,
            owed,
            waived,
            seeking,
            nothing,
            guesses,
            promises,
            saved: (1..=width).map(|position| names.fresh(&format!("saved{position}"))).collect(),
            states: (0..listed).map(|position| names.fresh(&format!("state{position}"))).collect(),
        };
    }

    /// Whether some steps are not the model's own.
    pub fn pauses(&self) -> bool {
        self.has_sink || !self.alphas.is_empty()
    }

    pub fn has_strong_duty(&self) -> bool {
        self.duties.iter().any(|duty| duty.guess.is_some())
    }

    pub fn is_empty(&self) -> bool {
        let guesses = self.has_strong_duty() || !self.tableaux.is_empty();
        !self.pauses() && self.flags.is_empty() && !self.is_onward && !guesses
    }
}

fn tableaux(model: &mut Model, formulas: &[ExprId]) -> OrderedMap<Sought, Tableau> {
    let exprs = &mut model.exprs;
    let nodes = exprs.modal_nodes(formulas.iter().copied());
    let paths: OrderedSet<Sought> = nodes
        .into_iter()
        .filter_map(|(id, operator)| Some(sought(exprs, operator, exprs.args(id))?.0))
        .collect();
    paths.into_iter().filter_map(|path| Some((path, Tableau::new(exprs, path)?))).collect()
}

fn has_few_values(model: &Model, vision: ExprId) -> bool {
    let count = model.exprs.args(vision).iter().try_fold(1i64, |count, &part| {
        let (low, high) = model.exprs.interval(part).ends()?;
        count.checked_mul(high - low + 1)
    });
    count.is_some_and(|count| count <= MOST_VISION_VALUES)
}
