//! `doctor`.

use std::io::Result as Written;

use codespan_reporting::term::termcolor::WriteColor;
use serde_json::{Value as Json, json};
use trust2smv_driver::{Error, JSON_SCHEMA, Solver, find_nusmv, find_prism, find_storm};

use crate::console::Console;
use crate::status::Status;

pub fn run(console: &Console) -> Result<Status, Error> {
    let solvers = [("NuSMV", find_nusmv()), ("PRISM", find_prism()), ("Storm", find_storm())];
    if console.json {
        console.print_json(&to_json(&solvers))?;
    } else {
        console.print(|out| write(out, &solvers))?;
    }
    Ok(Status::Holds)
}

fn to_json(solvers: &[(&str, Result<Solver, Error>)]) -> Json {
    let solvers = solvers.iter().map(|(name, found)| match found {
        Ok(Solver { path, version, .. }) => json!({"name": name.to_lowercase(), "found": true, "path": path.display().to_string(), "version": version}),
        Err(error) => json!({"name": name.to_lowercase(), "found": false, "message": error.message}),
    });
    json!({"schema": JSON_SCHEMA, "version": env!("CARGO_PKG_VERSION"), "solvers": solvers.collect::<Json>()})
}

fn write(out: &mut dyn WriteColor, solvers: &[(&str, Result<Solver, Error>)]) -> Written<()> {
    writeln!(out, "trust2smv {}", env!("CARGO_PKG_VERSION"))?;
    writeln!(out, "explicit  built in\nsymbolic  built in\nsample    built in")?;
    solvers.iter().try_for_each(|(name, found)| match found {
        Ok(solver) => {
            writeln!(out, "{:10}{name} {} at {}", name.to_lowercase(), solver.version, solver.path.display())
        }
        Err(error) => writeln!(out, "{:10}not found: {}", name.to_lowercase(), error.message),
    })
}
