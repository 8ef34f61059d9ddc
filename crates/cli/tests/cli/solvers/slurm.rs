//! What `sbatch` is asked for, on a cluster of stand-ins.

use super::stand_in;
use crate::{BINARY, Output, command, repository, search_path};

/// The arguments that `sbatch` got, and the job's script.
fn submitted(max_array_size: usize) -> std::io::Result<(String, String)> {
    let folder = stand_in(&format!(
        "case $0 in *scontrol) echo 'MaxArraySize = {max_array_size}';; *) echo \"$*\" > asked; echo Submitted; esac"
    ))?;
    let within = |name| folder.path().join(name);
    ["sbatch", "scontrol"]
        .into_iter()
        .try_for_each(|name| std::os::unix::fs::symlink("NuSMV", within(name)))?;
    let path = format!("{}:{}", folder.path().display(), search_path().display());
    let mut sweep = command(BINARY, &["sweep"]);
    sweep.arg(repository().join("examples/blockchain.tas")).current_dir(folder.path()).env("PATH", path);
    sweep.args([
        "-D",
        "horizon=1..30000",
        "--journal",
        "j",
        "--tasks",
        "30000",
        "--slurm",
        "--array=1-9%4 --time=5",
    ]);
    let output = Output::of(&mut sweep);
    assert!(output.err.contains("points are still missing"), "{}", output.err);
    Ok((std::fs::read_to_string(within("asked"))?, std::fs::read_to_string(within("j/slurm-job.sh"))?))
}

#[test]
fn the_array_keeps_the_throttle_and_fits_the_cluster() {
    for (max_array_size, tasks) in [(100_000, 30_000), (1001, 1000)] {
        let (asked, script) = submitted(max_array_size).unwrap();
        assert!(asked.contains(&format!("--time=5 --wait --array=1-{tasks}%4 ")), "{asked}");
        assert!(script.contains(&format!("$SLURM_ARRAY_TASK_ID/{tasks}\"")), "{script}");
    }
}
