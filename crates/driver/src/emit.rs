//! Compiling a model to text for a solver.

use trust2smv_ir::{Diagnostic, NoAnswer};
use trust2smv_smv::Encoding;

use crate::{Error, Loaded, Options, nusmv, plan, with_deep_stack};

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Emitted {
    pub text: String,
    /// Warnings and notes. Each property that the text cannot ask is named here.
    pub diagnostics: Vec<Diagnostic>,
}

impl Loaded {
    /// SMV text that NuSMV runs as it is.
    pub fn to_smv(&self, options: &Options) -> Result<Emitted, Error> {
        let selected = self.select(&options.properties)?;
        if let Some(reason) = &self.unsupported {
            return Err(NoAnswer::Unsupported(reason.clone()).into());
        }
        with_deep_stack(|| {
            let mut model = plan::whole(&self.model, selected, options.reduce, &[]).model;
            let trust = nusmv::trust_encoding(&model, options, &options.budget)?;
            let (text, unasked) =
                Encoding::new(&mut model, &[], trust)?.standalone_text(&mut model, &self.sources)?;
            let left_out = unasked.into_iter().map(|unasked| {
                let property = &model.properties[unasked.property];
                Diagnostic::new(
                    "W0106",
                    format!("`{}` is not in the SMV text: {}", property.name, unasked.reason),
                )
                .at(property.span)
            });
            Ok(Emitted { text, diagnostics: self.diagnostics.iter().cloned().chain(left_out).collect() })
        })
    }
}
