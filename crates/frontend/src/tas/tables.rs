//! Reading the files that `table` declarations name.

use std::io::ErrorKind;
use std::sync::Arc;

use itertools::Itertools;
use trust2smv_ir::{Code, Control, Diagnostic, Limit, Sources};

use super::syntax::ast::{self, Declaration};
use super::typed::faults::twice;
use crate::loader::Loader;
use crate::settings::Settings;
use crate::suggest::did_you_mean;
use crate::table::{self, Table};

/// Each file joins the `sources`, so that a sweep's digest covers it, and no output overwrites it.
pub fn load(
    declarations: &[Declaration],
    settings: &Settings,
    loader: &dyn Loader,
    sources: &mut Sources,
) -> Result<Vec<Arc<Table>>, Diagnostic> {
    let declared = declarations
        .iter()
        .filter_map(|each| if let Declaration::Table(table) = each { Some(table) } else { None });
    let names = declared.clone().map(|table| table.name.text.as_str());
    if let Some((name, _)) = settings.tables.iter().find(|(name, _)| !names.clone().contains(name.as_str())) {
        let title = format!("{}: there is no table of that name", Control::Table(name));
        return Err(Diagnostic::of(Code::UnknownSetting, title).hint(did_you_mean(name, names)));
    }
    declared.map(|table| load_one(table, settings, loader, sources).map(Arc::new)).collect()
}

fn load_one(
    ast::Table { name, path, columns }: &ast::Table,
    settings: &Settings,
    loader: &dyn Loader,
    sources: &mut Sources,
) -> Result<Table, Diagnostic> {
    if let Some((first, again)) = columns.iter().tuple_combinations().find(|(a, b)| a.text == b.text) {
        return Err(twice(&format!("the column `{}`", again.text), again.span, first.span));
    }
    let file = match settings.tables.iter().rfind(|(given, _)| *given == name.text) {
        Some((_, given)) => loader.load_table("", given),
        None => loader.load_table(sources.name(path.span.file as usize), &path.text),
    };
    if file.as_ref().is_err_and(|reason| reason.kind() == ErrorKind::FileTooLarge) {
        return Err(Limit::TableBytes.exceeded(path.span, "bytes in one table"));
    }
    let file = file.map_err(|reason| {
        let error =
            Diagnostic::of(Code::ImportNotFound, format!("cannot read the table `{}`: {reason}", name.text));
        error
            .at(path.span)
            .hint(format!("give its file with {}", Control::Table(&format!("{}=FILE", name.text))))
    })?;
    let columns = columns.iter().map(|column| column.text.as_str()).collect_vec();
    let table = table::read(&file.name, &file.text, &columns, name.span)?;
    sources.add(file.name, file.text);
    Ok(table)
}
