//! The warnings that depend on what is reachable: counts at their bound, frozen decays, actions that never fire, and
//! ratings that may go to the wrong agent.

use std::sync::Arc;

use trust2smv_ir::{AgentId, ExprId, Exprs, Map, OrderedMap, Set, Span, Watch, WatchKind};

use super::eval::Evaluator;
use super::hazards::Hazard;
use super::unfolding::Automaton;
use super::world::{Act, Slot};
use crate::tas::typed::{ExprKind, Function};
use crate::tas::wording;

/// A named action is one wherever it stands; the built-in ones are told apart by their place.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Site {
    Named(Act),
    Placed(Span),
}

impl Site {
    fn of(act: Act, span: Span) -> Site {
        if matches!(act, Act::Named(_)) { Site::Named(act) } else { Site::Placed(span) }
    }
}

/// Holds where at least two of `conditions` do.
pub fn two_of(exprs: &mut Exprs, conditions: Vec<ExprId>) -> ExprId {
    let count = |(one, two), this| {
        let both = exprs.and([one, this]);
        (exprs.or([one, this]), exprs.or([two, both]))
    };
    conditions.into_iter().fold((ExprId::FALSE, ExprId::FALSE), count).1
}

pub fn add_watches(eval: &mut Evaluator, automata: &[Automaton]) {
    if !eval.typed.halves {
        watch_counts(eval);
    }
    // Leaving moves out is what a strategy is for.
    if eval.typed.following.is_none() {
        watch_actions(eval, automata);
    }
    watch_ratings(eval);
}

/// Aldini (2018) calls a system well defined if no `obs(v)` ever has two marks to choose from.
fn watch_ratings(eval: &mut Evaluator) {
    type ByRated = OrderedMap<AgentId, Vec<ExprId>>;
    let mut sites: OrderedMap<Span, OrderedMap<(AgentId, Act), ByRated>> = OrderedMap::default();
    for (who, command) in eval.world.steps.iter().zip(&eval.out.model.commands) {
        if let (Act::Rate(None, _), Some(rated), Some(label)) = (who.act, who.rated, &command.label) {
            let rater = sites.entry(who.span).or_default().entry((label.actor, who.act)).or_default();
            rater.entry(rated).or_default().push(command.guard);
        }
    }
    for (span, raters) in sites {
        let exprs = &mut eval.out.model.exprs;
        let has_a_choice = |guards: ByRated| {
            let ways: Vec<_> = guards.into_values().map(|guards| exprs.or(guards)).collect();
            Some(two_of(exprs, ways)).filter(|&two| two != ExprId::FALSE)
        };
        let conditions: Vec<_> = raters.into_values().filter_map(has_a_choice).collect();
        let warning = wording::ambiguous_mark().at(span);
        let watch = Watch { kind: WatchKind::ShowIfReached, conditions, diagnostic: Arc::new(warning) };
        eval.out.model.watches.extend((!watch.conditions.is_empty()).then_some(watch));
    }
}

/// One warning for each assignment, in the name of the first variable that it freezes.
pub fn watch_rounding(eval: &mut Evaluator, frozen: &[Hazard]) {
    let mut sites: OrderedMap<Span, Watch> = OrderedMap::default();
    for hazard in frozen {
        let watch = || Watch {
            kind: WatchKind::IfReached,
            conditions: Vec::new(),
            diagnostic: Arc::new(eval.describe_hazard(hazard)),
        };
        sites.entry(hazard.span).or_insert_with(watch).conditions.push(hazard.condition);
    }
    eval.out.model.watches.extend(sites.into_values());
}

fn reads_counts(eval: &Evaluator) -> bool {
    let mut evaluated = eval.typed.exprs.iter().filter(|expr| eval.memory.evaluated[expr.index()]);
    evaluated.any(|expr| matches!(eval.typed[expr], ExprKind::Apply(Function::Opinions, _)))
}

fn watch_counts(eval: &mut Evaluator) {
    let Some((span, Ok(bound))) = eval.typed.bound.map(|bound| (bound.span, eval.bound(bound.span))) else {
        return;
    };
    // `bound 0` is how a model says that it keeps no counts.
    if bound == 0 && !reads_counts(eval) {
        return;
    }
    let mut by_pair: OrderedMap<(AgentId, AgentId), Vec<ExprId>> = OrderedMap::default();
    for (slot, &count) in &eval.world.variables.slots {
        if let &Slot::Opinion(rater, rated, _) = slot {
            by_pair.entry((rater, rated)).or_default().push(eval.out.model.has_value(count, bound));
        }
    }
    let (written, conditions) =
        (eval.sources.brief_quote(span), by_pair.values().flatten().copied().collect());
    let warning = wording::count_at_bound(bound, &written).at(span);
    eval.out.model.watches.push(Watch {
        kind: WatchKind::IfReached,
        conditions,
        diagnostic: Arc::new(warning),
    });
    let pairs = by_pair.into_values().filter(|_| bound > 0);
    let conditions = pairs.map(|at_bound| two_of(eval.exprs(), at_bound)).collect();
    let warning = wording::both_counts_at_bound(bound, &written).at(span);
    eval.out.model.watches.push(Watch {
        kind: WatchKind::IfReached,
        conditions,
        diagnostic: Arc::new(warning),
    });
}

fn watch_actions(eval: &mut Evaluator, automata: &[Automaton]) {
    let mut sites: OrderedMap<Site, (Act, Span, Vec<ExprId>)> = OrderedMap::default();
    for transition in automata.iter().flat_map(Automaton::all) {
        let is_detour = eval.typed.deviations.iter().any(|deviation| deviation.span == transition.span);
        if matches!(transition.act, Act::Named(_) | Act::Rate(..) | Act::RateAsRead(_) | Act::Escape(_))
            && !is_detour
        {
            sites.entry(Site::of(transition.act, transition.span)).or_insert((
                transition.act,
                transition.span,
                Vec::new(),
            ));
        }
    }
    let mut inputs_of: Map<Act, Set<Act>> = Map::default();
    for (who, command) in eval.world.steps.iter().zip(&eval.out.model.commands) {
        let input = who.input.map(Act::Named);
        inputs_of.entry(who.act).or_default().extend(input);
        for act in input.into_iter().chain([who.act]) {
            sites.entry(Site::of(act, who.span)).and_modify(|(_, _, guards)| guards.push(command.guard));
        }
    }
    // An input that is some output's only partner fires whenever that does: one warning is enough.
    let implied: Set<Act> = inputs_of.into_values().filter(|inputs| inputs.len() == 1).flatten().collect();
    for (act, span, conditions) in sites.into_values().filter(|(act, ..)| !implied.contains(act)) {
        let warning = wording::dead_action(&eval.show_act(act), matches!(act, Act::Rate(None, _))).at(span);
        eval.out.model.watches.push(Watch {
            kind: WatchKind::IfNeverReached,
            conditions,
            diagnostic: Arc::new(warning),
        });
    }
}
