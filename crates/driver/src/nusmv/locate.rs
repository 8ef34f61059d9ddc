//! Finding NuSMV.

use std::path::PathBuf;
use std::process::Command;
use std::time::Duration;

use trust2smv_ir::{Answer, Budget, NoAnswer};

use super::process::Process;

/// How to get NuSMV.
pub const NUSMV_ADVICE: &str = "download it from https://nusmv.fbk.eu and put it on PATH, or set TRUST2SMV_NUSMV to its path; \
    in a checkout of trust2smv, scripts/install-solvers builds it";

/// An installed solver.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solver {
    pub path: PathBuf,
    pub version: String,
}

pub fn locate() -> Answer<PathBuf> {
    let found = match std::env::var_os("TRUST2SMV_NUSMV").filter(|value| !value.is_empty()) {
        Some(given) => which::which(&given)
            .map_err(|_| format!("TRUST2SMV_NUSMV is `{}`, which is no program", given.display())),
        None => which::which("NuSMV")
            .or_else(|_| which::which("nusmv"))
            .map_err(|_| "NuSMV is not on PATH".to_owned()),
    };
    // The solver runs in another folder.
    let found = found.map(|path| std::path::absolute(&path).unwrap_or(path));
    found.map_err(|reason| {
        NoAnswer::Solver(format!("{reason}: {NUSMV_ADVICE}. The built-in engines need no solver"))
    })
}

/// Finds NuSMV through `TRUST2SMV_NUSMV` or on `PATH`, and runs it to learn its version.
pub fn find_nusmv() -> Result<Solver, crate::Error> {
    const BANNER: &str = "This is NuSMV ";
    let path = locate()?;
    let mut command = Command::new(&path);
    command.args(["-s", "-int"]);
    let mut process = Process::start(&path.display().to_string(), command)?;
    process.send("quit\n");
    let banner = process
        .read_until(|line| line.contains(BANNER), &Budget::default().with_timeout(Duration::from_secs(5)))?;
    let version =
        banner.split(BANNER).nth(1).and_then(|rest| rest.split_whitespace().next()).unwrap_or("unknown");
    Ok(Solver { path, version: version.to_owned() })
}
