//! The whole SMV text: what the template is given, and how it is filled.

use serde::Serialize;
use trust2smv_ir::platform::{checkpoint, checkpoint_now_and_then};
use trust2smv_ir::{Answer, Model, NoAnswer, Sources, comment};

use crate::body::{Body, Line, Piece};
use crate::claim::{Logic, Spec};
use crate::encoding::Encoding;
use crate::expression::Printer;
use crate::text::Text;

/// In constraints.
const SHORTEST_BRACKET: usize = 12;

#[derive(Serialize)]
pub struct NamedSpec {
    keyword: &'static str,
    name: String,
    /// Empty for a property that is only mentioned.
    text: String,
    comment: String,
    pub context: Option<Context>,
}

/// A module for one specification to stand in. NuSMV prints no names, but it does print that of the context.
#[derive(Serialize)]
pub struct Context {
    /// What the specification reads of `main`, in brackets.
    pub parameters: String,
    pub defines: Vec<Line>,
}

impl NamedSpec {
    pub fn new(name: String, spec: Option<Spec>, remark: &str) -> NamedSpec {
        let keyword = match spec.as_ref().map(|spec| spec.logic) {
            Some(Logic::Ltl) => "LTLSPEC",
            Some(Logic::Invariant) => "INVARSPEC",
            _ => "CTLSPEC",
        };
        let text = spec.map_or(String::new(), |spec| spec.text);
        NamedSpec { keyword, name, text, comment: comment(remark), context: None }
    }
}

#[derive(Serialize)]
struct Document {
    source: String,
    main: Body,
    steps: Vec<Piece>,
    is_one_constraint: bool,
    /// Holds in the steps that set the variables by other means than the commands.
    jump: Option<String>,
    specs: Vec<NamedSpec>,
}

/// The two files of an interactive session.
pub struct SessionText {
    pub model: String,
    /// For NuSMV's `-i`.
    pub order: String,
}

impl Encoding {
    /// The model for an interactive session, with at most one specification, named `asked`.
    pub fn session_text(
        &mut self,
        model: &mut Model,
        sources: &Sources,
        asked: Option<Spec>,
    ) -> Answer<SessionText> {
        let specs =
            asked.map(|spec| NamedSpec::new("asked".to_owned(), Some(spec), "too long for a command line"));
        let body = self.body(model, sources)?;
        let order = body.order.iter().flat_map(|name| [name, "\n"]).collect();
        Ok(SessionText { model: self.render(model, sources, body, specs.into_iter().collect())?, order })
    }

    pub(crate) fn body(&mut self, model: &mut Model, sources: &Sources) -> Answer<Body> {
        let initial = self.integers.convert(model, model.initial)?;
        let sets: Vec<_> = model.state_fairness().collect();
        let fairness = sets.into_iter().map(|set| self.integers.convert(model, set));
        let fairness = fairness.collect::<Answer<Vec<_>>>()?;
        let (printer, mut body) = (Printer::new(self, model), Body::default());
        printer.declare_helpers(&mut body);
        printer.declare_variables(&mut body);
        body.initial.extend(model.exprs.conjuncts(initial).into_iter().map(|id| printer.expr(id).0));
        body.defines.extend(self.listed.iter().filter_map(|&variable| printer.listing(variable)));
        for (&id, name) in &self.defines.named {
            checkpoint_now_and_then()?;
            let quote = model.quotes.get(&id).filter(|&quote| quote != name);
            body.defines.push(Line::new(name, printer.body(id).0, quote.map_or("", String::as_str)));
        }
        printer.add_blocks(&mut body, sources)?;

        let words = &self.helpers.words;
        let fair = |set| match self.helpers.pauses() {
            true => format!(
                "{} = {} | {}",
                words.phase,
                words.halted,
                Text::all([Text::atom(&words.chi).negated(), printer.expr(set)]).0
            ),
            false => printer.expr(set).0,
        };
        body.fairness = fairness.into_iter().map(fair).collect();
        Ok(body)
    }

    /// Takes the constraints out of `body`, with those of no agent last.
    fn steps(&self, model: &Model, body: &mut Body) -> Vec<Piece> {
        let common = body.sections.shift_remove_entry(&None);
        let sections: Vec<_> = std::mem::take(&mut body.sections).into_iter().chain(common).collect();
        // NuSMV conjoins from the left, so without brackets each constraint costs a pass over the whole diagram.
        let bracket =
            sections.iter().map(|(_, pieces)| pieces.len()).sum::<usize>().isqrt().max(SHORTEST_BRACKET);
        let (mut steps, mut count) = (Vec::new(), 0);
        for (owner, pieces) in sections {
            let mut title = Some(owner.map_or("the whole system", |agent| model.agent_name(agent)));
            for piece in pieces {
                if self.shape.is_one_constraint && count > 0 && count % bracket == 0 {
                    steps.push(Piece::Bracket {});
                }
                steps.extend(title.take().map(|title| Piece::Title { title: comment(title) }));
                steps.push(piece);
                count += 1;
            }
        }
        steps
    }

    pub(crate) fn render(
        &self,
        model: &Model,
        sources: &Sources,
        mut main: Body,
        specs: Vec<NamedSpec>,
    ) -> Answer<String> {
        checkpoint()?;
        let document = Document {
            source: comment(sources.name(0)),
            steps: self.steps(model, &mut main),
            main,
            is_one_constraint: self.shape.is_one_constraint,
            jump: self.helpers.pairs.as_ref().map(|_| self.helpers.words.jump.clone()),
            specs,
        };
        let text = tera::Context::from_serialize(&document)
            .and_then(|context| tera::Tera::one_off(trust2smv_templates::SMV_MODEL, &context, false))
            .map_err(|error| NoAnswer::Internal(format!("the SMV template failed: {error}")))?;
        checkpoint()?;
        // NuSMV 2.5.4 hangs on a file that ends inside a comment.
        Ok(text.trim_end().to_owned() + "\n")
    }
}
