//! Where each solver is, and its version.

use std::path::{Path, PathBuf};
use std::time::Duration;

use trust2smv_ir::{Answer, Budget, NoAnswer};

use super::folder::{Folder, STORM_SCRIPT};
use super::process::Process;
use crate::error::Error;

const NUSMV_ADVICE: &str = "download it from https://nusmv.fbk.eu and put it on PATH, or set TRUST2SMV_NUSMV to its path; \
    in a checkout of trust2smv, scripts/install-solvers builds it";
const PRISM_ADVICE: &str = "download it from https://www.prismmodelchecker.org and put it on PATH, or set TRUST2SMV_PRISM to its path";
const STORM_ADVICE: &str = "run `pip install 'stormpy>=2'` on Python 3.11 or later and set TRUST2SMV_PYTHON to that Python, or set TRUST2SMV_STORM to \
    Storm's own program; in a checkout of trust2smv, scripts/install-solvers installs stormpy";

/// How long a solver gets to state its version. Java starts slowly on a busy machine.
const PATIENCE: Duration = Duration::from_secs(30);

/// An installed solver.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solver {
    /// The program that is run.
    pub path: PathBuf,
    /// As the program states it.
    pub version: String,
}

pub enum Storm {
    Program(PathBuf),
    /// A Python that has stormpy.
    Python(PathBuf),
}

/// Absolute, since a solver runs in another folder.
fn on_path(name: impl AsRef<std::ffi::OsStr>) -> Option<PathBuf> {
    which::which(name).ok().map(|path| std::path::absolute(&path).unwrap_or(path))
}

fn missing(reason: String, advice: &str) -> NoAnswer {
    NoAnswer::Solver(format!("{reason}: {advice}. The built-in engines need no solver"))
}

/// The program that an environment variable names, if it is set.
fn named_by(variable: &str, advice: &str) -> Answer<Option<PathBuf>> {
    let found = |given: std::ffi::OsString| {
        on_path(&given).ok_or_else(|| {
            missing(format!("{variable} is `{}`, which is no program", given.display()), advice)
        })
    };
    std::env::var_os(variable).filter(|value| !value.is_empty()).map(found).transpose()
}

pub fn locate_nusmv() -> Answer<PathBuf> {
    let found =
        named_by("TRUST2SMV_NUSMV", NUSMV_ADVICE)?.or_else(|| on_path("NuSMV")).or_else(|| on_path("nusmv"));
    found.ok_or_else(|| missing("NuSMV is not on PATH".to_owned(), NUSMV_ADVICE))
}

pub fn locate_prism() -> Answer<PathBuf> {
    let found = named_by("TRUST2SMV_PRISM", PRISM_ADVICE)?.or_else(|| on_path("prism"));
    found.ok_or_else(|| missing("PRISM is not on PATH".to_owned(), PRISM_ADVICE))
}

pub fn locate_storm() -> Answer<Storm> {
    if let Some(program) = named_by("TRUST2SMV_STORM", STORM_ADVICE)? {
        return Ok(Storm::Program(program));
    }
    if let Some(python) = named_by("TRUST2SMV_PYTHON", STORM_ADVICE)? {
        return Ok(Storm::Python(python));
    }
    if let Some(program) = on_path("storm") {
        return Ok(Storm::Program(program));
    }
    let lack = match on_path("python3").map(|python| (stormpy_version(&python), python)) {
        Some((Ok(_), python)) => return Ok(Storm::Python(python)),
        Some((Err(reason), _)) if reason.to_string().contains("is too old") => "has a stormpy older than 2.0",
        _ => "has no stormpy",
    };
    Err(missing(format!("Storm is not on PATH, and `python3` {lack}"), STORM_ADVICE))
}

/// What a program prints, up to the line that `is_last`.
fn greeting(
    path: &Path,
    (files, arguments): (&[(&str, &str)], &[&str]),
    is_last: impl Fn(&str) -> bool,
) -> Answer<String> {
    let folder = Folder::with(files)?;
    let mut command = folder.command(path, &files.iter().map(|file| file.0).collect::<Vec<_>>());
    command.args(arguments);
    let mut process = Process::start(&path.display().to_string(), command)?;
    process.send("quit\n");
    process.read_until(is_last, &Budget::default().with_timeout(PATIENCE))
}

fn word_after(text: &str, banner: &str) -> String {
    text.rsplit(banner).next().and_then(|rest| rest.split_whitespace().next()).unwrap_or("unknown").to_owned()
}

/// The word that a program prints after `banner`.
fn version(path: &Path, call: (&[(&str, &str)], &[&str]), banner: &str) -> Answer<String> {
    Ok(word_after(&greeting(path, call, |line| line.contains(banner))?, banner))
}

/// With whether it is PRISM-games.
fn prism_version(path: &Path) -> Answer<(String, bool)> {
    let [plain, games] = ["PRISM version ", "PRISM-games version "];
    let text = greeting(path, (&[], &["-version"]), |line| line.contains(plain) || line.contains(games))?;
    let plays_games = text.contains(games);
    Ok((word_after(&text, if plays_games { games } else { plain }), plays_games))
}

pub fn plays_games(prism: &Path) -> Answer<bool> {
    Ok(prism_version(prism)?.1)
}

/// The script refuses a stormpy that it cannot work with.
fn stormpy_version(python: &Path) -> Answer<String> {
    version(python, (&[STORM_SCRIPT], &[]), "Has stormpy ")
}

/// Finds NuSMV through `TRUST2SMV_NUSMV` or on `PATH`, and runs it to learn its version.
pub fn find_nusmv() -> Result<Solver, Error> {
    let path = locate_nusmv()?;
    Ok(Solver { version: version(&path, (&[], &["-s", "-int"]), "This is NuSMV ")?, path })
}

/// The same for PRISM and `TRUST2SMV_PRISM`.
pub fn find_prism() -> Result<Solver, Error> {
    let path = locate_prism()?;
    let (version, plays_games) = prism_version(&path)?;
    Ok(Solver { version: if plays_games { format!("{version} (PRISM-games)") } else { version }, path })
}

/// Tries `TRUST2SMV_STORM`, `TRUST2SMV_PYTHON`, `storm`, and then `python3` with stormpy.
pub fn find_storm() -> Result<Solver, Error> {
    Ok(match locate_storm()? {
        Storm::Program(path) => Solver { version: version(&path, (&[], &["--version"]), "Storm ")?, path },
        Storm::Python(path) => Solver { version: format!("{} (stormpy)", stormpy_version(&path)?), path },
    })
}
