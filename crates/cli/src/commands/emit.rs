//! `emit`, and the bare pipe.

use serde_json::json;
use trust2smv_driver::{Code, Error, Export, Exported, JSON_SCHEMA, Relation, check_outputs, replace_file};

use crate::args::{Emit, Format, Target};
use crate::console::Console;
use crate::status::{Status, usage};
use crate::text;

pub fn run(Emit { model, target, common }: &Emit, console: &Console) -> Result<Status, Error> {
    let Target { to, output, props, undefined, merge_values, counted, minimise, silent_label, visible_i } =
        target;
    let misplaced = [
        (
            *to != Format::Prism && (props.is_some() || !undefined.is_empty()),
            "--props and --undefined are for --to prism",
        ),
        (
            matches!(to, Format::Smv | Format::Prism) && (minimise.is_some() || *visible_i),
            "--minimise and --visible-i are for --to aut and --to dot",
        ),
        (
            !matches!(to, Format::Smv | Format::Prism) && *merge_values,
            "--merge-values is for --to smv and --to prism",
        ),
        (*to != Format::Prism && *counted, "--counted is for --to prism"),
        (*to != Format::Aut && silent_label.is_some(), "--silent-label is for --to aut"),
    ];
    misplaced
        .into_iter()
        .try_for_each(|(is_misplaced, message)| if is_misplaced { Err(usage(message)) } else { Ok(()) })?;
    let mut options = common.options(console);
    options.undefined = undefined.clone();
    options.merge_emitted = *merge_values;
    options.counted = *counted;
    let format = clap::ValueEnum::to_possible_value(to).map(|value| value.get_name().to_owned());
    let mut object = json!({"schema": JSON_SCHEMA, "format": format, "notes": []});
    let output = output.as_deref().filter(|output| output.as_os_str() != "-");
    let targets: Vec<_> = output.into_iter().chain(props.as_deref()).collect();
    let (text, properties, diagnostics, sources) = if matches!(to, Format::Smv | Format::Prism) {
        let loaded = common.input(&model.path)?.within(&options.budget).load(&common.settings())?;
        check_outputs(&targets, &loaded.sources)?;
        let mut emitted =
            if *to == Format::Smv { loaded.to_smv(&options)? } else { loaded.to_prism(&options)? };
        if *to == Format::Prism && props.is_none() && !console.json {
            emitted.diagnostics.retain(|diagnostic| !diagnostic.is(Code::NotEmitted));
        }
        (emitted.text, emitted.properties, emitted.diagnostics, loaded.sources)
    } else {
        let export = if *to == Format::Dot {
            Export::Dot
        } else {
            Export::Aut(silent_label.clone().unwrap_or("tau".to_owned()))
        };
        let relation = minimise.map(Relation::from);
        let system = common.systems(&model.path, &[common.settings()], *visible_i, &options)?.remove(0);
        check_outputs(&targets, &system.sources())?;
        let Exported { text, sizes, diagnostics, .. } = system.export(&export, relation, &options)?;
        object["size"] = json!(sizes[0]);
        if let Some(relation) = relation {
            object["minimised"] = json!(sizes[1]);
            console.remark(&text::shrinkage(relation, sizes));
        }
        (text, None, diagnostics, system.sources())
    };
    for (target, text) in output.zip(Some(&text)).into_iter().chain(props.as_deref().zip(properties.as_ref()))
    {
        replace_file(target, |out| out.write_all(text.as_bytes()))?;
    }
    if console.json {
        object["notes"] = diagnostics.iter().map(|diagnostic| diagnostic.in_one_line(&sources)).collect();
        properties.into_iter().for_each(|properties| object["properties"] = properties.into());
        let (key, value) = output.map_or(("text", text), |output| ("file", output.display().to_string()));
        object[key] = value.into();
        console.print_json(&object)?;
    } else if output.is_none() {
        console.print(|out| out.write_all(text.as_bytes()))?;
    }
    console.diagnose(&diagnostics, &sources);
    Ok(Status::Holds)
}
