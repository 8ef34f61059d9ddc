"""Large populations and tables, on one core, beside NumPy and SciPy."""

import json
import math
import subprocess
import sys
from pathlib import Path

from .harness import ROOT, Bench, Run, heading, row

SHARING = "examples/populations/file_sharing.tas"
RANKING = "scripts/models/ranking.tas"


def numpy(bench: Bench, script: str, *arguments: str | Path) -> Run:
    """Older kernels of OpenBLAS, which some machines ask for, would slow the peer."""
    folder = ROOT / ".solvers/numpy"
    if not folder.exists():
        subprocess.run([sys.executable, "-m", "venv", folder], check=True)
        subprocess.run([folder / "bin/pip", "install", "--quiet", "numpy", "scipy"], check=True)
    environment = ["env", "-u", "OPENBLAS_CORETYPE", "-u", "OPENBLAS_L2_SIZE", "OPENBLAS_NUM_THREADS=1"]
    return bench.run(*environment, folder / "bin/python", ROOT / "scripts/peers" / script, *arguments)


def web(bench: Bench, traders: int, rows: int) -> Path:
    path = bench.folder / f"web{rows}.csv"
    with path.open("w") as file:
        command = [sys.executable, str(ROOT / "scripts/ratings.py"), str(traders), str(rows), "--no-header"]
        subprocess.run(command, check=True, stdout=file)
    return path


def ranking(bench: Bench, table: Path) -> Run:
    return bench.check(RANKING, "-j", "1", "--table", f"ratings={table}")


def sharing(bench: Bench, runs: int, *flags: str) -> Run:
    return bench.check(SHARING, "-p", "junk", "--engine", "sample", "-j", "1", "--runs", str(runs), *flags)


def beside_peers(bench: Bench) -> None:
    heading("Populations", "Work", "trust2smv", "The script", "Ratio", "Agreement")
    table = bench.ratings or web(bench, 5881, 35592)
    ours, theirs = ranking(bench, table), numpy(bench, "ranking.py", table)
    values = json.loads(theirs.output)
    gap = max(abs(result["value"] - values[result["name"]]) for result in json.loads(ours.output)["results"])
    row(f"EigenTrust for {len(values):,} traders", ours, theirs, ours.beside(theirs), f"within {gap:.0e}")
    for peers, runs in ((100, 100), (1000, 3)):
        ours, theirs = sharing(bench, runs, "-D", f"n={peers}"), numpy(bench, "p2p.py", str(peers), str(runs))
        means = "-"
        if ours.finished and theirs.finished:
            result, (mean, error) = json.loads(ours.output)["results"][0], map(float, theirs.output.split())
            spread = math.hypot(result["estimate"]["standard_error"], error)
            means = f"{result['value']:.1f} and {mean:.1f}, ± {spread:.1f}"
        row(f"File sharing, {peers:,} peers, {runs} runs", ours, theirs, ours.beside(theirs), means)


def growth(bench: Bench) -> None:
    heading("Populations: growth", "Work", "Smaller", "Larger", "Time", "Memory")

    def compare(work: str, small: Run, large: Run) -> None:
        row(work, small, large, small.beside(large), f"{large.mebibytes / small.mebibytes:.1f}")

    beta = ["--trust", "beta"]
    compare("Beta, 1.5 million steps in all, 100 and 10,000 peers",
            sharing(bench, 500, *beta), sharing(bench, 5, *beta, "-D", "n=10000"))
    for name, runs, flags in (("Beta", 100, beta), ("EigenTrust", 20, [])):
        compare(f"{name}, 100 peers, 3,000 and 30,000 steps",
                sharing(bench, runs, *flags), sharing(bench, runs, *flags, "-D", "steps=30000"))
    small, large = (ranking(bench, web(bench, rows // 100, rows)) for rows in (200_000, 2_000_000))
    compare("EigenTrust, 200,000 and 2 million rows", small, large)


def populations(bench: Bench) -> None:
    beside_peers(bench)
    growth(bench)
