//! Warnings for the places where MCMAS 1.3.0 does not do what was meant, and so may give another verdict.

use std::sync::Arc;

use trust2smv_ir::passes::deadlock;
use trust2smv_ir::{Code, Diagnostic, Domain, Quantifier, Set, Span, Watch, WatchKind};

use super::ast::{ENVIRONMENT, Formula, FormulaKind, Temporal};
use super::lowering::Lowering;

const BRACKETS: &str = "brackets make both read it alike";

fn differs(span: Span, why: &str) -> Diagnostic {
    Diagnostic::of(Code::McmasDiffers, format!("MCMAS may give another verdict: {why}")).at(span)
}

/// Whether MCMAS's CTL* parser would hand the end of `left` to a connective that follows it.
fn loses_its_end(left: &Formula, under_operator: bool) -> bool {
    let is_state_formula = |formula: &Formula| {
        use FormulaKind::*;
        matches!(formula.unbracketed().kind, Proposition(_) | Colour(..) | Epistemic(..) | Quantified(..))
    };
    match &left.kind {
        FormulaKind::Linear(_) | FormulaKind::Quantified(..) => {
            left.operands().last().is_some_and(|last| loses_its_end(last, true))
        }
        FormulaKind::Not(inner) | FormulaKind::And(_, inner) | FormulaKind::Or(_, inner) => {
            loses_its_end(inner, false)
        }
        _ => under_operator && is_state_formula(left),
    }
}

impl Lowering<'_> {
    fn subformulas(&self) -> impl Iterator<Item = &Formula> {
        self.system.formulas.iter().flat_map(Formula::subformulas)
    }

    pub fn has_strategies(&self) -> bool {
        self.subformulas().any(|formula| matches!(formula.kind, FormulaKind::Strategic(..)))
    }

    pub fn warn_of_differences(&mut self) {
        let mut warnings: Vec<Diagnostic> = self.phantom_action().into_iter().collect();
        let fair_atoms: Set<&str> = (self.system.fairness.iter().flat_map(Formula::subformulas))
            .filter_map(|formula| {
                if let FormulaKind::Proposition(name) = &formula.kind {
                    Some(name.text.as_str())
                } else {
                    None
                }
            })
            .collect();
        for formula in &self.system.formulas {
            let in_ctl_star = matches!(formula.kind, FormulaKind::CtlStar(_));
            warnings.extend(formula.subformulas().find_map(|part| match &part.kind {
                FormulaKind::And(left, _) | FormulaKind::Or(left, _) | FormulaKind::Implies(left, _) if in_ctl_star && loses_its_end(left, false) => {
                    Some(differs(part.span, "in CTL* it reads `F p and q` as `F (p and q)`").advise(BRACKETS))
                }
                FormulaKind::And(_, right) | FormulaKind::Or(_, right) | FormulaKind::Implies(_, right)
if in_ctl_star && matches!(right.kind, FormulaKind::Linear(Temporal::Until(..))) => {
Some(differs(part.span, "in CTL* it can read `p and q U r` as `(p and q) U r`").advise(BRACKETS))
}
_ if self.system.fairness.is_empty() => None,
                FormulaKind::Branching(Quantifier::All, Temporal::Until(..)) => {
                    Some(differs(part.span, "under fairness it lets a step into an unfair state refute `A(p U q)`"))
                }
                FormulaKind::Branching(Quantifier::Exists, temporal) if !matches!(temporal, Temporal::Always(_)) => {
                    let goal = temporal.operands().pop()?.unbracketed();
                    matches!(&goal.kind, FormulaKind::Proposition(name) if fair_atoms.contains(name.text.as_str()))
                        .then(|| differs(part.span, "it lets an atom of a Fairness entry hold in unfair states here"))
                }
                FormulaKind::Strategic(_, Temporal::Always(_)) => {
                    let title = "as in MCMAS, reaching a state without the goal refutes `<group>G` under fairness";
let hint = "the other ATL operators also let the group win by making every outcome unfair";
Some(Diagnostic::of(Code::FairStrategies, title).at(part.span).advise(hint))
                }
                _ => None,
            }));
        }
        self.diagnostics.extend(warnings);
        self.watch_strategic_always();
    }

    fn phantom_action(&self) -> Option<Diagnostic> {
        let (position, _, member) = self.members.get_full(ENVIRONMENT)?;
        let (declaration, count) = (member.declaration?, member.actions.len());
        let is_free = declaration.protocol.is_empty() && declaration.other.is_none();
        let is_tested = self.tested_actions.contains(&trust2smv_ir::AgentId::new(position));
        let why = "with an empty protocol, its Environment can also pick an action that is none of these";
        (is_free && is_tested && (count == 1 || !count.is_power_of_two()))
            .then(|| differs(declaration.actions[0].span, why))
    }

    fn watch_strategic_always(&mut self) {
        let fills_its_bits = |variable: &trust2smv_ir::Variable| {
            !matches!(variable.domain, Domain::Names(_)) || variable.domain.size().is_power_of_two()
        };
        let always = self
            .subformulas()
            .find(|formula| matches!(formula.kind, FormulaKind::Strategic(_, Temporal::Always(_))));
        let Some(span) =
            always.map(|formula| formula.span).filter(|_| self.model.variables.iter().all(fills_its_bits))
        else {
            return;
        };
        let warning =
            differs(span, "if every valuation is reachable, it finds `<group>G p` true even in a deadlock");
        let conditions = deadlock(&mut self.model).into_iter().collect();
        self.model.watches.push(Watch {
            kind: WatchKind::IfReached,
            conditions,
            diagnostic: Arc::new(warning),
        });
    }
}
