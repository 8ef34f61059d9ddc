//! What the integration tests share.

use std::path::{Path, PathBuf};

use trust2smv_driver::{Engine, Options, find_nusmv};

pub const ENGINES: [Engine; 3] = [Engine::Explicit, Engine::Symbolic, Engine::NuSmv];

pub fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// A missing NuSMV or stormpy fails the test that needs it.
pub fn options(engine: Engine, reduce: bool) -> Options {
    static NUSMV: std::sync::OnceLock<PathBuf> = std::sync::OnceLock::new();
    let installed =
        || find_nusmv().map_or_else(|_| repository().join(".solvers/bin/NuSMV"), |solver| solver.path);
    let mut options = Options::default();
    (options.engine, options.reduce, options.threads) = (engine, reduce, Some(2));
    options.nusmv = Some(NUSMV.get_or_init(installed).clone());
    let python = std::env::var_os("TRUST2SMV_PYTHON").map(PathBuf::from);
    options.python = python.or_else(|| Some(repository().join(".solvers/storm/bin/python")));
    options
}
