//! The results that a followed strategy has compiled apart, because a `without` in them bars what its rules pick.

use trust2smv_frontend::Parameters;
use trust2smv_ir::{Code, Diagnostic, Outcome};

use super::input::Loaded;
use crate::error::Error;
use crate::options::Options;

impl Loaded {
    /// Replaces each such outcome by what `check` gives for its own model, and adds the warnings that are new.
    pub(crate) fn answer_apart(
        &self,
        (outcomes, diagnostics): (&mut [Outcome], &mut Vec<Diagnostic>),
        options: &Options,
        check: impl Fn(&Loaded, &Options) -> Result<(Vec<Outcome>, Vec<Diagnostic>), Error>,
    ) -> Result<(), Error> {
        let options = Options { properties: Vec::new(), ..options.clone() };
        for outcome in outcomes.iter_mut().filter(|outcome| self.annex.apart.contains(&outcome.name)) {
            let mut settings = self.origin.1.clone();
            (settings.only, settings.is_apart) = (vec![outcome.name.clone()], true);
            let (own, warnings) = check(&self.recompile_with(&settings, Parameters::Fixed)?, &options)?;
            own.into_iter().for_each(|own| *outcome = own);
            for warning in warnings {
                let is_new = diagnostics.iter().all(|known| known.title != warning.title);
                diagnostics.extend(is_new.then_some(warning));
            }
        }
        Ok(())
    }

    /// For text that has one model for all the `selected` results.
    pub(crate) fn warnings_of_bans(&self, selected: &[usize]) -> Vec<Diagnostic> {
        let properties = selected.iter().map(|&position| &self.model.properties[position]);
        let apart = properties.filter(|property| self.annex.apart.contains(&property.name));
        let warnings = apart.map(|property| {
            let title = format!(
                "this text keeps to the strategy even where `without` bars its branch, so `{}` may differ from its checked value",
                property.name
            );
            Diagnostic::of(Code::BarredButFollowed, title).at(property.span)
        });
        warnings.collect()
    }
}
