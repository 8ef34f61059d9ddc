//! Following a formula into the subformula that decides it, on any engine.

use trust2smv_ir::Quantifier::{All, Exists};
use trust2smv_ir::{
    Answer, Checker, ExprId, Exprs, Modal, Model, NoAnswer, Op, Run, Trust, TrustKind, platform,
};

use super::witness::{checked_witness, on_entering};

/// A bounded `EG` that no lasso shows is followed step by step, this far at most.
const MAX_BOUNDED_STEPS: u64 = 200;

#[derive(Clone, Debug)]
pub struct Explanation {
    pub run: Run,
    /// Each is about the state after so many steps.
    pub remarks: Vec<(usize, String)>,
    /// Goes on from the start of the run's cycle.
    pub detour: Option<Box<Explanation>>,
    /// Whether a limit ended it, which another engine might not meet.
    pub is_cut_short: bool,
}

impl From<Run> for Explanation {
    fn from(run: Run) -> Explanation {
        Explanation { run, remarks: Vec::new(), detour: None, is_cut_short: false }
    }
}

impl Explanation {
    pub fn is_empty(&self) -> bool {
        self.run.steps.is_empty() && self.remarks.is_empty()
    }

    pub fn remark(&mut self, text: String) {
        self.remarks.push((self.run.steps.len(), text));
    }
}

/// Makes every formula that explaining `roots` can pass through. Parts are tried in the order in which they were
/// made, which must not be left to the engine.
pub fn prepare(model: &mut Model, roots: Vec<ExprId>) {
    let exprs = &mut model.exprs;
    let nodes =
        |exprs: &Exprs, roots| exprs.modal_nodes(roots).into_iter().map(|node| node.0).collect::<Vec<_>>();
    let reduced = nodes(exprs, roots).into_iter().filter_map(|id| exprs.existential(id)).collect();
    for id in nodes(exprs, reduced) {
        if let (Op::Modal(Modal::Reach(_)), &[_, last]) = exprs.view(id) {
            let tests = exprs.entry_tests(&[last]);
            (0..1 << tests.len()).for_each(|passed| _ = exprs.after_entry(last, &tests, passed));
        }
    }
}

pub struct Explainer<'a> {
    pub checker: &'a mut dyn Checker,
}

impl Explainer<'_> {
    fn exprs(&mut self) -> &mut Exprs {
        &mut self.checker.model().exprs
    }

    fn holds(&mut self, formula: ExprId, at: &Explanation) -> Answer<bool> {
        if self.exprs().is_modal(formula) {
            self.checker.holds(formula, at.run.last())
        } else {
            Ok(self.exprs().in_state(at.run.last()).holds(formula))
        }
    }

    /// Extends `story` to show that `formula` has `value` in its last state.
    pub fn explain(&mut self, formula: ExprId, value: bool, story: &mut Explanation) -> Answer<()> {
        if !self.exprs().is_modal(formula) {
            return Ok(());
        }
        platform::checkpoint()?;
        let (op, args) = self.exprs().view(formula);
        let (op, args) = (op.clone(), args.to_vec());
        match (&op, &args[..], value) {
            (Op::Not, &[inner], _) => self.explain(inner, !value, story),
            (Op::And, _, true) | (Op::Or, _, false) => {
                self.best_of(args.iter().rev().map(|&part| (part, value)).collect(), story)
            }
            (Op::And | Op::Or, ..) => {
                let mut parts = args;
                parts.sort_by_key(|&part| self.exprs().is_modal(part));
                for (position, &part) in parts.iter().enumerate() {
                    if position + 1 == parts.len() || self.holds(part, story)? == value {
                        return self.explain(part, value, story);
                    }
                }
                Ok(())
            }
            (Op::Iff, &[a, b], _) => {
                let first = self.holds(a, story)?;
                self.best_of(vec![(a, first), (b, first == value)], story)
            }
            (Op::Modal(operator), ..) => self.modal(formula, operator, &args, value, story),
            _ => Ok(()),
        }
    }

    /// Of parts that all matter, explains the first that has a run to show, or else one that has a remark.
    fn best_of(&mut self, parts: Vec<(ExprId, bool)>, story: &mut Explanation) -> Answer<()> {
        let mut remarked = None;
        for (part, value) in parts {
            let mut attempt = story.clone();
            self.explain(part, value, &mut attempt)?;
            if attempt.run.steps.len() > story.run.steps.len() {
                *story = attempt;
                return Ok(());
            }
            remarked = remarked.or((attempt.remarks.len() > story.remarks.len()).then_some(attempt));
        }
        remarked.into_iter().for_each(|remarked| *story = remarked);
        Ok(())
    }

    fn modal(
        &mut self,
        formula: ExprId,
        operator: &Modal,
        args: &[ExprId],
        value: bool,
        story: &mut Explanation,
    ) -> Answer<()> {
        match (operator, args, value) {
            (
                Modal::Next(quantifier)
                | Modal::Until(quantifier, _)
                | Modal::Always(quantifier, _)
                | Modal::ActionUntil(quantifier),
                ..,
            ) if (*quantifier == Exists) == value => {
                let reduced = self.exprs().existential(formula).unwrap_or(ExprId::TRUE);
                self.explain(reduced, value, story)
            }
            (Modal::Always(Exists, _), &[kept], false) if !self.holds(kept, story)? => {
                self.explain(kept, false, story)
            }
            (Modal::Reach(_), &[_, last], true) => {
                let last = self.follow(formula, last, story)?;
                self.explain(last, true, story)
            }
            (Modal::Keep(bound), &[keep], true) => self.keep(keep, *bound, story),
            (Modal::Path(Exists), _, true) => self.append_witness(formula, story),
            (Modal::Path(All) | Modal::Ltl, &[path], false) => {
                let violation = self.exprs().not(path);
                let violated = self.exprs().modal(Modal::Path(Exists), &[violation]);
                self.append_witness(violated, story)
            }
            (Modal::Trust(trust), &[condition, content, vision], _) => {
                self.trust(trust, [condition, content, vision], value, story)
            }
            (Modal::Knows, &[fact, view], false) => self.doubt(formula, fact, view, story),
            _ => {
                let quote = self.checker.model().quotes.get(&formula).filter(|_| !story.run.steps.is_empty());
                quote.into_iter().for_each(|quote| story.remark(format!("Here `{quote}` is {value}.")));
                Ok(())
            }
        }
    }

    fn append_witness(&mut self, formula: ExprId, story: &mut Explanation) -> Answer<()> {
        story.run.append(checked_witness(self.checker, formula, story.run.last())?);
        Ok(())
    }

    /// Appends the witness of a [`Modal::Reach`], and returns what `last` says of the state that it enters.
    fn follow(&mut self, reach: ExprId, last: ExprId, story: &mut Explanation) -> Answer<ExprId> {
        self.append_witness(reach, story)?;
        let last = on_entering(self.checker, last, &story.run, story.run.steps.len() - 1);
        if !self.exprs().is_modal(last) && !self.holds(last, story)? {
            return Err(NoAnswer::Internal("a witness does not end in its goal".to_owned()));
        }
        Ok(last)
    }

    fn keep(&mut self, keep: ExprId, bound: Option<u64>, story: &mut Explanation) -> Answer<()> {
        let forever = self.exprs().modal(Modal::Keep(None), &[keep]);
        if let Some(bound) = bound
            && !self.holds(forever, story)?
        {
            for left in (0..bound).rev().take(MAX_BOUNDED_STEPS as usize) {
                let onward = self.exprs().modal(Modal::Keep(Some(left)), &[keep]);
                let last = self.exprs().and([keep, onward]);
                let step = self.exprs().modal(Modal::Reach(Some(1)), &[ExprId::FALSE, last]);
                self.follow(step, last, story)?;
            }
            story.remarks.extend(
                (bound > MAX_BOUNDED_STEPS)
                    .then(|| (story.run.steps.len(), "The run goes on like this.".to_owned())),
            );
            return Ok(());
        }
        // The formula says nothing of the states past its bound.
        let end = (story.run.steps.len() as u64).saturating_add(bound.unwrap_or(u64::MAX));
        self.append_witness(forever, story)?;
        let Some(start) = story
            .run
            .loop_start
            .filter(|&start| start as u64 <= end && self.exprs().entry_tests(&[keep]).is_empty())
        else {
            return Ok(());
        };
        let mut detour = Explanation::from(Run::at(story.run.last().clone()));
        self.explain(keep, true, &mut detour)?;
        if detour.run.steps.is_empty() {
            story.remarks.extend(detour.remarks.into_iter().map(|(_, text)| (start, text)));
        } else {
            story.detour = Some(Box::new(detour));
        }
        Ok(())
    }

    /// Holds in the fair states that agree with `state` on the tuple.
    fn agreeing(&mut self, tuple: ExprId, state: &[i32]) -> ExprId {
        let model = self.checker.model();
        let mut tests = vec![model.fair_states()];
        for part in model.exprs.args(tuple).to_vec() {
            let value = model.exprs.in_state(state).value(part);
            let value = if model.exprs.is_boolean(part) {
                ExprId::of_bool(!value.is_zero())
            } else {
                model.exprs.number(value)
            };
            tests.push(model.exprs.eq(part, value));
        }
        model.exprs.and(tests)
    }

    fn trust(
        &mut self,
        trust: &Trust,
        [condition, content, vision]: [ExprId; 3],
        value: bool,
        story: &mut Explanation,
    ) -> Answer<()> {
        let (state, is_conditional) = (story.run.last().clone(), trust.kind == TrustKind::Conditional);
        let name =
            format!("{}({}, {}, ..)", if is_conditional { "Tc" } else { "Tp" }, trust.truster, trust.trustee);
        if self.exprs().is_modal(vision) {
            story.remark(format!("Here {name} is {value}."));
            return Ok(());
        }
        let model = self.checker.model();
        let readings: Vec<String> =
            model.exprs.args(vision).iter().map(|&part| model.reading(part, &state).to_string()).collect();
        let seen = format!(
            "v^{}({}) = {}",
            trust.truster,
            trust.trustee,
            if let [only] = &readings[..] { only.clone() } else { format!("({})", readings.join(", ")) }
        );
        let which = if is_conditional { " that satisfies its antecedent" } else { "" };
        if value {
            story.remark(format!("Here {name} holds: its content is false now, and true in every accessible state{which} ({seen})."));
            return Ok(());
        }
        if !is_conditional && !self.holds(condition, story)? {
            story.remark(format!("Here {name} fails: its precondition is false."));
            return self.explain(condition, false, story);
        }
        if self.holds(content, story)? {
            story.remark(format!("Here {name} fails: its content already holds."));
            return self.explain(content, true, story);
        }
        let itself = if trust.revisit { ExprId::FALSE } else { self.checker.model().is_state(&state) };
        let (agreeing, exprs) = (self.agreeing(vision, &state), self.exprs());
        let (other, broken) = (exprs.not(itself), exprs.not(content));
        let breach =
            exprs.and([agreeing, other, broken, if is_conditional { condition } else { ExprId::TRUE }]);
        let breached = exprs.modal(Modal::Reach(None), &[ExprId::TRUE, breach]);
        if !self.holds(breached, story)? {
            story.remark(format!("Here {name} fails: there is no accessible state{which}, that is, no other state ahead with {seen}."));
            return Ok(());
        }
        story.remark(format!("Here {name} fails: its content is false in an accessible state. Here {seen}; the way there follows."));
        self.follow(breached, breach, story)?;
        let antecedent = if is_conditional { "the antecedent holds and " } else { "" };
        story.remark(format!(
            "Here {seen} too, so this state is accessible; but {antecedent}the content is false."
        ));
        self.explain(content, false, story)
    }

    /// Names a state that the knower cannot tell from this one, and in which `fact` is false.
    fn doubt(&mut self, knows: ExprId, fact: ExprId, view: ExprId, story: &mut Explanation) -> Answer<()> {
        let state = story.run.last().clone();
        if !self.holds(fact, story)? {
            return self.explain(fact, false, story);
        }
        let agreeing = self.agreeing(view, &state);
        let doubt = self.exprs().and_not(agreeing, fact);
        let Some(run) = self.checker.run_to(doubt)? else { return Ok(()) };
        let model = self.checker.model();
        let differing =
            model.variables.iter().zip(run.last()).zip(&state).filter(|((_, there), here)| there != here);
        let differences: Vec<_> = differing
            .map(|((variable, &there), _)| format!("{} = {}", variable.name, variable.domain.reading(there)))
            .collect();
        let name =
            model.quotes.get(&knows).map_or("the knowledge formula".to_owned(), |quote| format!("`{quote}`"));
        story.remark(format!(
            "Here {name} fails: the fact is false in a state that looks the same, which has {}.",
            differences.join(", ")
        ));
        Ok(())
    }
}
