//! `emit`, and the bare pipe.

use serde_json::json;
use trust2smv_driver::{Error, Export, Exported, Relation};

use super::usage;
use crate::args::{Emit, Format, Target};
use crate::console::Console;
use crate::{Status, files, json, text};

pub fn run(Emit { model, target, common }: &Emit, console: &Console) -> Result<Status, Error> {
    let Target { to, output, props, undefined, minimise, silent_label } = target;
    let misplaced = [
        (
            *to != Format::Prism && (props.is_some() || !undefined.is_empty()),
            "--props and --undefined are for --to prism",
        ),
        (
            matches!(to, Format::Smv | Format::Prism) && minimise.is_some(),
            "--minimise is for --to aut and --to dot",
        ),
        (*to != Format::Aut && silent_label.is_some(), "--silent-label is for --to aut"),
    ];
    misplaced
        .into_iter()
        .try_for_each(|(is_misplaced, message)| if is_misplaced { Err(usage(message)) } else { Ok(()) })?;
    let mut options = common.options(console);
    options.undefined = undefined.clone();
    let format = clap::ValueEnum::to_possible_value(to).map(|value| value.get_name().to_owned());
    let mut object = json!({"schema": json::SCHEMA, "format": format, "notes": []});
    let (text, properties) = if matches!(to, Format::Smv | Format::Prism) {
        let loaded = common.input(&model.path)?.within(&options.budget).load(&common.settings())?;
        let mut emitted =
            if *to == Format::Smv { loaded.to_smv(&options)? } else { loaded.to_prism(&options)? };
        if *to == Format::Prism && props.is_none() && !console.json {
            emitted.diagnostics.retain(|diagnostic| !diagnostic.is(trust2smv_driver::Code::NotEmitted));
        }
        console.diagnose(&emitted.diagnostics, &loaded.sources);
        object["notes"] = json::notes(&emitted.diagnostics, &loaded.sources);
        (emitted.text, emitted.properties)
    } else {
        let export = if *to == Format::Dot {
            Export::Dot
        } else {
            Export::Aut(silent_label.clone().unwrap_or("tau".to_owned()))
        };
        let relation = minimise.map(Relation::from);
        let Exported { text, sizes, .. } = common.systems(&model.path, &[common.settings()], &options)?[0]
            .export(&export, relation, &options)?;
        object["size"] = json::size(sizes[0]);
        if let Some(relation) = relation {
            object["minimised"] = json::size(sizes[1]);
            console.remark(&text::shrinkage(relation, sizes));
        }
        (text, None)
    };
    let output = output.as_deref().filter(|output| output.as_os_str() != "-");
    let files = [output.zip(Some(&text)), props.as_deref().zip(properties.as_ref())];
    files::save(&files.into_iter().flatten().collect::<Vec<_>>(), &model.path)?;
    if console.json {
        properties.into_iter().for_each(|properties| object["properties"] = properties.into());
        let (key, value) = output.map_or(("text", text), |output| ("file", output.display().to_string()));
        object[key] = value.into();
        console.print_json(&object)?;
    } else if output.is_none() {
        console.print(|out| out.write_all(text.as_bytes()))?;
    }
    Ok(Status::Holds)
}
