//! PRISM text in which alike agents are counters.

use itertools::Itertools;
use trust2smv_engine::symmetry::{Aims, Division, divide};
use trust2smv_ir::{Answer, Control, Model, NoAnswer, Sources, comment};
use trust2smv_prism::{Files, Unasked};

use super::form::{CountedForm, Purpose};

/// The text for as many of the model's properties as can share counters with the first that has any.
pub fn prism_files(mut model: Model, sources: &Sources, undefined: &[String]) -> Answer<Files> {
    model.watches.clear();
    let (division, form) = counted(&model)?;
    let asked = division.properties.iter().enumerate().filter(|each| !form.left_out.contains(&each.0));
    let asked = asked.map(|each| *each.1).collect_vec();
    let legend = form.legend(&division.model).into_iter();
    let legend = legend.chain(form.obstacles.iter().map(|obstacle| format!("Not counted: {obstacle}.")));
    let legend: String = legend.map(|line| format!("\n// {}", comment(&line))).collect();
    let mut files = trust2smv_prism::standalone(form.model, sources, undefined)?;
    files.model.insert_str(files.model.find("\n\n").unwrap_or(0), &legend);
    files.unasked.iter_mut().for_each(|unasked| unasked.property = asked[unasked.property]);
    for property in (0..model.properties.len()).filter(|position| !asked.contains(position)) {
        let name = &model.properties[property].name;
        let cause = match division.properties.contains(&property) {
            true => "needs the counted agents to move in another way",
            false => "tells other agents apart",
        };
        let reason = format!("it {cause}; select it with {}", Control::Property(name));
        files.properties += &format!("\n// {}\n", comment(&format!("{name}: {reason}")));
        files.unasked.push(Unasked { property, reason });
    }
    files.unasked.sort_by_key(|unasked| unasked.property);
    Ok(files)
}

fn counted(model: &Model) -> Answer<(Division, CountedForm)> {
    let mut causes = Vec::new();
    for apart in [false, true] {
        let divisions = divide(model, Aims { weighted: true, apart })?.into_iter();
        for division in divisions.sorted_by_key(|division| division.properties.first().copied()) {
            if division.symmetry.classes.is_empty() {
                causes.extend(division.symmetry.reduction(model).map(|reduction| reduction.text));
                continue;
            }
            match CountedForm::new(&division.model, &division.symmetry, Purpose::Text) {
                Err(NoAnswer::Unsupported(cause)) => causes.insert(0, cause),
                form => return Ok((division, form?)),
            }
        }
    }
    let cause = causes.first().map_or("no two of them are interchangeable", String::as_str);
    Err(NoAnswer::Unsupported(format!("the agents cannot be counted: {cause}")))
}
