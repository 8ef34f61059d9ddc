//! What formulas ask about a guest's state, in terms.

use trust2smv_ir::{ExprId, Model, Span};

use super::lexicon::{DEADLOCK, terms_of};
use super::terms::{Host, Outcome, foreign};
use crate::tas::lending::{Constant, Foreign, Operand, Reply, State};
use crate::term::Term;

/// The state of a guest language's model, as formulas see it.
pub trait Guest<'a> {
    /// One of [`Lexicon::questions`](super::Lexicon::questions), or `in` for a role and a name.
    fn ask(&mut self, host: &mut Host<'a>, question: &str, arguments: &[Term], span: Span) -> Outcome<Reply>;

    /// Those who can be members of a role.
    fn candidates(&mut self, _host: &mut Host<'a>, _role: &Term, _span: Span) -> Vec<Term> {
        Vec::new()
    }

    fn deadlock(&mut self, model: &mut Model) -> ExprId;

    /// Completes the model, once all has been asked.
    fn finish(self: Box<Self>, host: &mut Host<'a>) -> Outcome<()>;
}

pub struct GuestState<'a>(pub Box<dyn Guest<'a> + 'a>);

impl<'a> State<'a> for GuestState<'a> {
    fn answer(
        &mut self,
        host: &mut Host<'a>,
        word: &str,
        operands: &[Operand],
        span: Span,
    ) -> Outcome<Reply> {
        match word {
            DEADLOCK => Ok(Reply::Truth(self.0.deadlock(host.model()))),
            _ => self.0.ask(host, word, &terms_of(operands)?, span),
        }
    }

    fn contains(&mut self, host: &mut Host<'a>, role: &Foreign, (item, span): Operand) -> Outcome<Reply> {
        self.answer(host, "in", &[(Constant::Foreign(role.clone()), span), (item, span)], span)
    }

    fn candidates(&mut self, host: &mut Host<'a>, role: &Foreign, span: Span) -> Vec<Foreign> {
        let candidates = role.get().map(|role| self.0.candidates(host, role, span));
        candidates.into_iter().flatten().map(foreign).collect()
    }

    fn finish(self: Box<Self>, host: &mut Host<'a>) -> Outcome<()> {
        self.0.finish(host)
    }
}
