//! What a user must know about a strategy that is followed.

use std::sync::Arc;

use itertools::Itertools;
use trust2smv_ir::{
    AgentId, Code, Diagnostic, ExprId, Fault, Map, OrderedMap, Span, VarId, Watch, WatchKind,
};

use super::choices::{Choice, listed, unfit};
use super::fitting::Decision;
use crate::tas::ground::eval::Evaluator;
use crate::tas::typed::Following;

/// A `without` in some result.
struct Ban {
    result: usize,
    /// Where the branch of each command is barred.
    barred: Map<usize, ExprId>,
}

pub struct Findings<'a> {
    following: &'a Following,
    /// Where the horizon is not yet passed, as far as a state tells.
    is_in_time: ExprId,
    bans: Vec<Ban>,
    /// For each chooser, a place and the conditions.
    by_spare_rule: OrderedMap<Option<AgentId>, (Span, Vec<ExprId>)>,
    /// For each result, where a rule takes a branch that it bars.
    overruled: OrderedMap<usize, Vec<ExprId>>,
}

fn who(eval: &Evaluator, chooser: Option<AgentId>) -> String {
    chooser.map_or("the scheduler".to_owned(), |agent| format!("`{}`", eval.out.model.agent_name(agent)))
}

impl<'a> Findings<'a> {
    pub fn new(eval: &mut Evaluator, following: &'a Following, counter: Option<VarId>) -> Findings<'a> {
        let model = &mut eval.out.model;
        let is_over = counter.map_or(ExprId::FALSE, |counter| model.has_value(counter, 0));
        let mut bans = Vec::new();
        for (result, property) in model.properties.iter().enumerate() {
            let measures = model.exprs.modal_nodes(property.roots());
            for objective in measures.into_iter().filter_map(|(id, _)| model.exprs.as_objective(id)) {
                let branches = objective.seats.iter().flat_map(|seat| &seat.branches);
                let barred: Map<_, _> = branches
                    .filter(|branch| branch.barred != ExprId::FALSE)
                    .flat_map(|branch| branch.commands.iter().map(|command| (command.index(), branch.barred)))
                    .collect();
                bans.extend((!barred.is_empty()).then_some(Ban { result, barred }));
            }
        }
        let (by_spare_rule, overruled) = Default::default();
        Findings { following, is_in_time: model.exprs.not(is_over), bans, by_spare_rule, overruled }
    }

    pub fn look_at(&mut self, eval: &mut Evaluator, choice: &Choice, decision: &Decision) {
        let span = choice.alternatives[0].span;
        let condition = eval.exprs().and([choice.here, decision.undecided]);
        if condition != ExprId::FALSE {
            let names = listed(choice.alternatives.iter().map(|alternative| alternative.name.as_str()));
            let reason = format!("no rule fits where {} chooses among {names}", who(eval, choice.chooser));
            let diagnostic = Arc::new(unfit(self.following, &reason).at(span));
            eval.out.model.faults.push(Fault { condition, diagnostic, value: None });
        }
        let condition = eval.exprs().and([choice.here, self.is_in_time, decision.by_spare_rule]);
        if condition != ExprId::FALSE {
            self.by_spare_rule.entry(choice.chooser).or_insert((span, Vec::new())).1.push(condition);
        }
        self.look_for_bans(eval, choice, decision);
    }

    /// `without` spares an agent's only branch, and a follower has no other.
    fn look_for_bans(&mut self, eval: &mut Evaluator, choice: &Choice, decision: &Decision) {
        let exprs = eval.exprs();
        let all: Vec<_> = choice.alternatives.iter().zip(&decision.taken).collect();
        for Ban { result, barred } in &self.bans {
            for own in all.chunk_by(|a, b| a.0.branch.owner == b.0.branch.owner) {
                let (mut free, mut defied) = (Vec::new(), Vec::new());
                for &(alternative, &taken) in own {
                    let barred = barred.get(&alternative.commands[0]).copied().unwrap_or(ExprId::FALSE);
                    free.push(exprs.and_not(alternative.can_move, barred));
                    defied.push(exprs.and([barred, taken]));
                }
                let parts = [choice.here, self.is_in_time, exprs.or(free), exprs.or(defied)];
                let condition = exprs.and(parts);
                if condition != ExprId::FALSE {
                    self.overruled.entry(*result).or_default().push(condition);
                }
            }
        }
    }

    pub fn report(self, eval: &mut Evaluator) {
        let watch = |kind, conditions, warning| Watch { kind, conditions, diagnostic: Arc::new(warning) };
        for (chooser, (span, conditions)) in self.by_spare_rule {
            let title = format!(
                "{} reaches a choice that the strategy was not made for, and takes the first branch that it lists",
                who(eval, chooser)
            );
            let warning = Diagnostic::of(Code::NoRuleFits, title).at(span).advise(
                "that is harmless after its query's goal or horizon; elsewhere, find the strategy anew",
            );
            eval.out.model.watches.push(watch(WatchKind::ShowIfReached, conditions, warning));
        }
        for (result, conditions) in self.overruled {
            let property = &eval.out.model.properties[result];
            let title = format!(
                "the strategy takes a branch that `without` bars in `{}`, so that result includes such moves",
                property.name
            );
            let warning = Diagnostic::of(Code::BarredButFollowed, title).at(property.span).advise(
                "a follower has only the branch that its rule picks, and `without` never takes the last one",
            );
            eval.out.model.watches.push(watch(WatchKind::IfReached, conditions, warning));
        }
        let strategy = &self.following.strategy;
        let subject = match &strategy.players[..] {
            [] => "the scheduler keeps".to_owned(),
            [only] => format!("{only} keeps"),
            players => format!("{} keep", players.iter().join(", ")),
        };
        let note = Diagnostic::of(Code::Followed, format!("{subject} to the rules of {}", strategy.source));
        eval.out.remarks.push(note.hint(self.following.differences.clone()));
    }
}
