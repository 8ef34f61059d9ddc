//! The text for NuSMV alone: a specification for each property, whose verdict line a person can read.

use std::cell::RefCell;

use itertools::Itertools;
use trust2smv_ir::platform::checkpoint;
use trust2smv_ir::{Answer, ExprId, Model, OrderedMap, Set, Sources};

use crate::body::{Body, Line};
use crate::claim::{Claim, claim_of, fault_of};
use crate::document::{Context, NamedSpec};
use crate::encoding::Encoding;
use crate::expression::Printer;
use crate::formula::{Formulas, whole_condition};
use crate::names::Kind;
use crate::text::Text;

/// A condition with more nodes than this gets a name, to keep the verdict line short.
const LONGEST_CONDITION: usize = 40;

/// A property that the text has no specification for.
#[derive(Clone, Debug)]
pub struct Unasked {
    pub property: usize,
    pub reason: String,
}

fn root(path: &str) -> &str {
    path.split_once('.').map_or(path, |(root, _)| root)
}

/// The names that `main` declares, each up to its first dot.
fn roots(body: &Body) -> Set<&str> {
    [&body.inputs, &body.variables, &body.defines]
        .into_iter()
        .flatten()
        .map(|line| root(&line.name))
        .collect()
}

/// The `roots` that `texts` mention, as the parameters of a module.
fn parameters<'a>(texts: impl Iterator<Item = &'a String>, roots: &Set<&str>) -> String {
    let is_cut = |letter: char| !(letter.is_ascii_alphanumeric() || "_$.".contains(letter));
    let words = texts.flat_map(|text| text.split(is_cut)).filter(|word| !word.is_empty()).map(root);
    let read = words.filter(|word| roots.contains(word)).unique().join(", ");
    if read.is_empty() { read } else { format!("({read})") }
}

impl Encoding {
    /// The model with a named specification for each property, and the properties that have none.
    pub fn standalone_text(
        &mut self,
        model: &mut Model,
        sources: &Sources,
    ) -> Answer<(String, Vec<Unasked>)> {
        let body = self.body(model, sources)?;
        let (roots, mut specs, mut unasked) = (roots(&body), Vec::new(), Vec::new());
        for (position, property) in model.properties.clone().iter().enumerate() {
            let name = self.symbols.properties[position].clone();
            let mut remark =
                format!("line {}: {} = {}", sources.line(property.span), property.name, property.text);
            remark.extend(property.expect.map(|expect| format!(" (expected: {expect})")));
            let claim = claim_of(model, property);
            match claim.and_then(|claim| self.shown_spec(model, claim, &name, &remark, &roots)) {
                Ok(spec) => specs.push(spec),
                Err(reason) => {
                    checkpoint()?;
                    specs.push(NamedSpec::new(name, None, &format!("{remark} is left out: {reason}")));
                    unasked.push(Unasked { property: position, reason: reason.to_string() });
                    continue;
                }
            }
            let fault = fault_of(model, property);
            if self.integers.convert(model, fault)? != ExprId::FALSE {
                let claim = Claim::Initially(model.exprs.not(fault));
                let remark = format!(
                    "If this is false, {} has no meaning: run `trust2smv check` to see why.",
                    property.name
                );
                let name = self.symbols.names.fresh(&format!("no_model_error_in_{name}"));
                specs.push(self.shown_spec(model, claim, &name, &remark, &roots)?);
            }
        }
        let fault = model.any_fault();
        if self.integers.convert(model, fault)? != ExprId::FALSE {
            let remark = "If this is false the model has an error, and no verdict counts: run `trust2smv check` to see it.";
            let name = self.symbols.names.fresh("no_model_error");
            specs.push(self.shown_spec(model, Claim::Never(fault), &name, remark, &roots)?);
        }
        Ok((self.render(model, sources, body, specs)?, unasked))
    }

    /// A specification in a context of its own. NuSMV repeats it on one line, with no name that means nothing.
    fn shown_spec(
        &mut self,
        model: &mut Model,
        claim: Claim,
        name: &str,
        remark: &str,
        roots: &Set<&str>,
    ) -> Answer<NamedSpec> {
        let prepared = self.prepare(model, claim)?;
        let stem = self.symbols.names.stem("condition");
        let (printer, named) =
            (Printer::new(self, model).looking_back(), RefCell::new(OrderedMap::default()));
        let condition = |id: ExprId| {
            let plainly = printer.shown();
            let text = plainly.cost(id, LONGEST_CONDITION).map(|_| plainly.expr(id));
            // NuSMV breaks the line at each arm of a `case`.
            if let Some(text) = text.filter(|text| !text.0.contains(';')) {
                return Ok(text);
            }
            let position = named.borrow_mut().insert_full(id, whole_condition(printer, id)?.0).0;
            Ok(Text::atom(format!("{stem}{}", position + 1)))
        };
        let mut spec = Formulas { printer, condition: &condition }.spec(&prepared)?;
        let define = |(text, number)| Line::new(&format!("{stem}{number}"), text, "");
        let mut defines: Vec<Line> = named.take().into_values().zip(1..).map(define).collect();
        if spec.text == "TRUE" || spec.text == "FALSE" {
            let holds = self.symbols.names.shared(Kind::Global, "holds ");
            let value = std::mem::replace(&mut spec.text, holds);
            defines.push(Line::new(&spec.text, value, "The compiler has settled it."));
        }
        let parameters = parameters(defines.iter().map(|line| &line.text).chain([&spec.text]), roots);
        let mut spec = NamedSpec::new(name.to_owned(), Some(spec), remark);
        spec.context = Some(Context { parameters, defines });
        Ok(spec)
    }
}
