//! NuSMV as an engine.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use trust2smv_ir::passes::deadlock;
use trust2smv_ir::{
    Answer, BigUint, Budget, Checker, ExprId, Map, Modal, Model, NoAnswer, Num, Op, Quantifier, Run, Sources,
    State, Stepper, exact_value,
};
use trust2smv_smv::{
    Claim, Encoding, Logic, Moment, Reader, SessionText, Spec, has_path_quantifier, parse_state_count,
    parse_verdict,
};

use super::lasso;
use super::preparation::{narrow, trust_encoding, warnings_of_width};
use super::session::Session;
use crate::options::Options;

/// NuSMV's shell cuts a line at 65,536 bytes, and a pipe holds about as much.
const MAX_COMMAND_BYTES: usize = 30_000;

pub struct NuSmv {
    model: Model,
    sources: Arc<Sources>,
    budget: Budget,
    program: PathBuf,
    /// What the encoding is prepared for besides the properties.
    extra: Vec<ExprId>,
    trust: trust2smv_smv::TrustEncoding,
    encoding: Encoding,
    session: Session,
    verdicts: Map<Claim, bool>,
}

/// A run that ends at a limit has no report to carry warnings, so the likely cause goes into its message.
fn open(program: &Path, model: &Model, text: &SessionText, budget: &Budget) -> Answer<Session> {
    Session::start(program, text, budget).map_err(|reason| match (reason, warnings_of_width(model).first()) {
        (NoAnswer::Limit(reason), Some(wide)) => NoAnswer::Limit(format!("{reason}. {}", wide.title)),
        (reason, _) => reason,
    })
}

fn does_not_replay() -> NoAnswer {
    NoAnswer::Internal("a trace from NuSMV does not replay".to_owned())
}

impl NuSmv {
    /// `extra` are formulas that will be asked besides the model's properties.
    pub fn start(
        mut model: Model,
        mut extra: Vec<ExprId>,
        sources: Arc<Sources>,
        options: &Options,
        budget: &Budget,
    ) -> Answer<NuSmv> {
        budget.check()?;
        let program = options.nusmv.clone().map_or_else(crate::solvers::locate_nusmv, Ok)?;
        narrow(&mut model)?;
        let trust = trust_encoding(&model, options, budget)?;
        extra.extend(deadlock(&mut model));
        extra.extend(model.watches.iter().flat_map(|watch| &watch.conditions));
        let mut encoding = Encoding::new(&mut model, &extra, trust.clone(), Reader::Session)?;
        let text = encoding.session_text(&mut model, &sources, None)?;
        let session = open(&program, &model, &text, budget)?;
        Ok(NuSmv {
            model,
            sources,
            budget: budget.clone(),
            program,
            extra,
            trust,
            encoding,
            session,
            verdicts: Map::default(),
        })
    }

    /// The verdict on a claim, and all that NuSMV printed.
    fn ask(&mut self, claim: Claim, traced: bool) -> Answer<(bool, String)> {
        let spec = self.encoding.spec(&mut self.model, claim);
        let spec = spec.map(|spec| (spec.text.len() <= MAX_COMMAND_BYTES).then_some(spec));
        let command = match spec {
            Ok(Some(Spec { logic: Logic::Ctl, text })) => format!("check_ctlspec -p \"{text}\""),
            Ok(Some(Spec { logic: Logic::Ltl, text })) => format!("check_ltlspec -p \"{text}\""),
            Ok(Some(Spec { logic: Logic::Invariant, text })) => format!("check_invar -p \"{text}\""),
            // NuSMV starts again, on a text that holds the claim, names for its parts, and its tableaux.
            Ok(None) | Err(NoAnswer::Limit(_)) => {
                self.extra.extend(claim.formulas());
                let mut encoding = Encoding::for_claims(
                    &mut self.model,
                    &self.extra,
                    &[claim],
                    self.trust.clone(),
                    Reader::Session,
                )?;
                let spec = encoding.spec(&mut self.model, claim)?;
                self.encoding = encoding;
                let text = self.encoding.session_text(&mut self.model, &self.sources, Some(spec))?;
                self.session = open(&self.program, &self.model, &text, &self.budget)?;
                "check_property -P asked".to_owned()
            }
            Err(reason) => return Err(reason),
        };
        self.session.show_traces(traced);
        let output = self.session.ask(&command, &self.budget)?;
        // NuSMV finds everything true of a model without paths, which this one cannot be. For LTL it says the
        // same when only the tableau has none.
        let is_vacuous = output.contains("is empty")
            && claim.as_path(&mut self.model).is_none()
            && self.model.state_fairness().next().is_none()
            && self.model.sole_initial_state().is_some();
        let verdict = parse_verdict(&output)
            .filter(|_| !is_vacuous)
            .ok_or_else(|| self.session.failure("gave no verdict", &output))?;
        self.verdicts.insert(claim, verdict);
        Ok((verdict, output))
    }

    fn proves(&mut self, claim: Claim) -> Answer<bool> {
        self.verdicts.get(&claim).copied().map_or_else(|| Ok(self.ask(claim, false)?.0), Ok)
    }

    fn counterexample(&mut self, claim: Claim) -> Answer<Option<Vec<Moment>>> {
        match self.ask(claim, true)? {
            (true, _) => Ok(None),
            (false, output) => self
                .encoding
                .parse_trace(&self.model, &output)
                .map(Some)
                .ok_or_else(|| self.session.failure("gave no readable trace", &output)),
        }
    }

    fn replay(&self, moments: &[Moment]) -> Answer<Run> {
        let mut run = Run::at(moments.first().ok_or_else(does_not_replay)?.state.clone());
        for moment in &moments[1..] {
            let step = Stepper::new(&self.model)
                .find_step(run.last(), &moment.state, |block| moment.choices[block.index()]);
            run.push(step.filter(|_| moment.ordinary).ok_or_else(does_not_replay)?, moment.state.clone());
        }
        Ok(run)
    }

    /// The claim that `formula` holds in `state`, if `LTLSPEC` can make it. That speaks of initial states only.
    fn linear_claim(&mut self, formula: ExprId, state: &[i32]) -> Option<Claim> {
        Stepper::new(&self.model).is_initial(state).then_some(())?;
        let is_sole = self.model.sole_initial_state().is_some();
        let here = if is_sole { ExprId::TRUE } else { self.model.is_state(state) };
        let claim = Claim::Initially(self.model.exprs.implies(here, formula));
        claim.as_path(&mut self.model).map(|_| claim)
    }

    /// The claim that `formula` fails in `state`.
    fn fails_in(&mut self, formula: ExprId, state: &[i32]) -> Claim {
        let denial = self.model.exprs.not(formula);
        match self.linear_claim(denial, state) {
            Some(claim) => claim,
            None if self.model.sole_initial_state().is_some_and(|initial| initial == state) => {
                Claim::Initially(denial)
            }
            None => Claim::NeverWhere(self.model.is_state(state), formula),
        }
    }

    /// NuSMV explains `EX E[..]` through any successor, but a plain until by a shortest path.
    fn as_plain_until(&mut self, formula: ExprId, state: &[i32]) -> Answer<ExprId> {
        let (Op::Modal(Modal::Reach(None | Some(2..))), &[keep, last]) = self.model.exprs.view(formula)
        else {
            return Ok(formula);
        };
        if !self.model.exprs.entry_tests(&[keep, last]).is_empty()
            || !self.holds(keep, state)?
            || self.holds(last, state)?
        {
            return Ok(formula);
        }
        Ok(self.model.exprs.modal(Modal::Until(Quantifier::Exists, None), &[keep, last]))
    }
}

impl Checker for NuSmv {
    fn model(&mut self) -> &mut Model {
        &mut self.model
    }

    fn refusal(&self, operator: &Modal) -> Option<String> {
        trust2smv_smv::refusal(operator)
    }

    fn count_states(&mut self) -> Answer<Option<BigUint>> {
        if !self.encoding.counts_states() {
            return Ok(None);
        }
        Ok(parse_state_count(&self.session.ask("print_reachable_states", &self.budget)?).map(BigUint::from))
    }

    fn initial_state(&mut self, formula: ExprId) -> Answer<Option<State>> {
        if let Some(state) = self.model.sole_initial_state() {
            return Ok(self.holds(formula, &state)?.then_some(state));
        }
        let claim = Claim::InitiallyUnexplained(self.model.exprs.not(formula));
        Ok(self.counterexample(claim)?.map(|mut moments| moments.swap_remove(0).state))
    }

    fn reaches(&mut self, formula: ExprId) -> Answer<bool> {
        Ok(formula != ExprId::FALSE && !self.proves(Claim::Never(formula))?)
    }

    fn run_to(&mut self, formula: ExprId) -> Answer<Option<Run>> {
        let moments =
            if formula == ExprId::FALSE { None } else { self.counterexample(Claim::Never(formula))? };
        let run = moments.map(|moments| self.replay(&moments)).transpose()?;
        let misses = |run: &Run| {
            !self.model.exprs.is_modal(formula) && !self.model.exprs.in_state(run.last()).holds(formula)
        };
        if run.as_ref().is_some_and(misses) { Err(does_not_replay()) } else { Ok(run) }
    }

    fn holds(&mut self, formula: ExprId, state: &[i32]) -> Answer<bool> {
        if !self.model.exprs.is_modal(formula) {
            return Ok(self.model.exprs.in_state(state).holds(formula));
        }
        if has_path_quantifier(&self.model.exprs, formula) {
            // Taken apart, more of it is plain LTL, and each part needs its own tableaux only.
            if !matches!(self.model.exprs.op(formula), Op::Modal(_)) {
                return Ok(exact_value(self, formula, state)? == Num::ONE.into());
            }
            if let Some(claim) = self.linear_claim(formula, state) {
                return self.proves(claim);
            }
        }
        let claim = self.fails_in(formula, state);
        Ok(!self.proves(claim)?)
    }

    fn witness(&mut self, formula: ExprId, state: &[i32]) -> Answer<Run> {
        let shown = self.as_plain_until(formula, state)?;
        let claim = match self.fails_in(shown, state) {
            claim if claim.as_path(&mut self.model).is_some() => claim,
            Claim::NeverWhere(here, _) => Claim::Shows(Some(here), shown),
            _ => Claim::Shows(None, shown),
        };
        let moments = self.counterexample(claim)?.ok_or_else(does_not_replay)?;
        let start = moments
            .iter()
            .position(|moment| moment.ordinary && moment.state == state)
            .ok_or_else(does_not_replay)?;
        let run = self.replay(&moments[start..])?;
        let path = match self.model.exprs.view(formula) {
            (Op::Modal(Modal::Reach(_)), _) => return Ok(run),
            (Op::Modal(Modal::Path(_)), &[path]) => path,
            _ => ExprId::TRUE,
        };
        lasso::closed(self, run, path)?.ok_or_else(does_not_replay)
    }
}
