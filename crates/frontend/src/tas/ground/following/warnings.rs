//! What a user must know about a strategy that is followed.

use std::sync::Arc;

use trust2smv_ir::{AgentId, Code, Diagnostic, ExprId, Fault, OrderedMap, Span, VarId, Watch, WatchKind};

use super::bans::{Ban, bans, can_stand_apart};
use super::choices::{Choice, is_global};
use super::fitting::Decision;
use crate::tas::ground::eval::Evaluator;
use crate::tas::typed::Following;
use crate::tas::wording;

pub struct Findings<'a> {
    following: &'a Following,
    /// Where the horizon is not yet passed, as far as a state tells.
    is_in_time: ExprId,
    /// By result.
    bans: Vec<Vec<Ban>>,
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
        let results = model.properties.iter().filter(|_| !following.is_apart);
        let bans = results.map(|property| bans(&model.exprs, property)).collect();
        let (by_spare_rule, overruled) = Default::default();
        Findings { following, is_in_time: model.exprs.not(is_over), bans, by_spare_rule, overruled }
    }

    pub fn look_at(&mut self, eval: &mut Evaluator, choice: &Choice, decision: &Decision) {
        let span = choice.alternatives[0].span;
        let condition = eval.exprs().and([choice.here, decision.undecided]);
        if condition != ExprId::FALSE {
            let names = choice.alternatives.iter().map(|alternative| alternative.name.as_str());
            let error = wording::no_rule_fits(who(eval, choice.chooser), names);
            let diagnostic = Arc::new(error.hint(self.following.differences.clone()).at(span));
            eval.out.model.faults.push(Fault { condition, diagnostic, value: None });
        }
        let condition = eval.exprs().and([choice.here, self.is_in_time, decision.by_spare_rule]);
        if condition != ExprId::FALSE {
            self.by_spare_rule.entry(choice.chooser).or_insert((span, Vec::new())).1.push(condition);
        }
        for (result, bans) in self.bans.iter().enumerate() {
            for ban in bans {
                let overruled = ban.overrules(eval.exprs(), choice, &decision.taken);
                let condition = eval.exprs().and([choice.here, overruled]);
                if condition != ExprId::FALSE {
                    self.overruled.entry(result).or_default().push(condition);
                }
            }
        }
    }

    /// Returns the results that must be compiled apart.
    pub fn report(self, eval: &mut Evaluator) -> Vec<String> {
        let watch = |kind, conditions, warning| Watch { kind, conditions, diagnostic: Arc::new(warning) };
        for (chooser, (span, conditions)) in self.by_spare_rule {
            let warning = wording::spare_rule(who(eval, chooser)).at(span);
            eval.out.model.watches.push(watch(WatchKind::ShowIfReached, conditions, warning));
        }
        let (mut apart, is_global) = (Vec::new(), is_global(eval, self.following));
        for (result, conditions) in self.overruled {
            let property = &eval.out.model.properties[result];
            if can_stand_apart(&eval.out.model.exprs, property, &self.bans[result], is_global) {
                apart.push(property.name.clone());
                continue;
            }
            let title = format!(
                "the strategy takes a branch that `without` bars in `{}`, so that result includes such moves",
                property.name
            );
            let warning = Diagnostic::of(Code::BarredButFollowed, title)
                .at(property.span)
                .advise("`without` overrules a strategy in a measure that is a query of its own");
            eval.out.model.watches.push(watch(WatchKind::IfReached, conditions, warning));
        }
        let note = wording::followed(&self.following.strategy);
        eval.out.remarks.push(note.hint(self.following.differences.clone()));
        apart
    }
}
