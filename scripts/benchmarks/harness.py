"""Timing a process, and printing a table."""

import json
import os
import re
import resource
import shutil
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BINARY = str(ROOT / "target/release/trust2smv")
ADDRESS_SPACE = 16 << 30
Words = Sequence[str | Path]


@dataclass
class Run:
    seconds: float
    cpu_seconds: float
    mebibytes: float
    output: str
    finished: bool

    def __str__(self) -> str:
        if not self.finished:
            return f"no answer in {self.seconds:.0f} s"
        shown = f"{self.seconds * 1000:.0f} ms" if self.seconds < 1 else f"{self.seconds:.1f} s"
        return f"{shown}, {self.mebibytes:.0f} MiB"

    def beside(self, peer: "Run") -> str:
        return f"{'' if peer.finished else 'over '}{peer.seconds / self.seconds:.1f}" if self.finished else "-"

    def verdicts(self) -> str:
        letters = {True: "T", False: "F", None: "?"}
        return "".join(letters[result.get("verdict")] for result in json.loads(self.output)["results"])

    def nusmv_verdicts(self) -> dict[str, bool]:
        lines = re.findall(r"^-- .* IN (\w+) +is (true|false)$", self.output, re.M)
        return {name: text == "true" for name, text in lines if not name.startswith("no_model_error")}


class Bench:
    def __init__(self, folder: Path, timeout: float, corpus: Path | None, ratings: Path | None) -> None:
        self.folder, self.timeout, self.corpus, self.ratings = folder, timeout, corpus, ratings
        self.peer = "MCMAS" if shutil.which("mcmas") else "NuSMV"
        self.peer_runs: dict[Path, Run] = {}

    def once(self, command: Words) -> Run:
        def cap() -> None:
            resource.setrlimit(resource.RLIMIT_AS, (ADDRESS_SPACE, ADDRESS_SPACE))

        # GNU time reports the peak, since a child of this script would count the script's own memory.
        peak = self.folder / "peak"
        peak.write_text("0")
        with (self.folder / "output").open("w+", errors="replace") as output:
            start, cpu_before = time.perf_counter(), cpu_of_children()
            process = subprocess.Popen(
                ["time", "-o", peak, "-f", "%M", *command], cwd=ROOT, stdin=subprocess.DEVNULL, stdout=output,
                stderr=subprocess.DEVNULL, preexec_fn=cap, start_new_session=True,
            )
            watchdog = threading.Timer(self.timeout, os.killpg, [process.pid, signal.SIGTERM])
            watchdog.start()
            status = process.wait()
            seconds = time.perf_counter() - start
            watchdog.cancel()
            output.seek(0)
            text = output.read()
        # MCMAS can crash on its way out, after it has printed everything.
        finished = status in (0, 1) or "number of reachable states" in text
        mebibytes = int(["0", *peak.read_text().split()][-1]) / 1024
        return Run(seconds, cpu_of_children() - cpu_before, mebibytes, text, finished)

    def run(self, *command: str | Path) -> Run:
        """The median of five runs, or one run if that takes over a second."""
        runs = [self.once(command)]
        runs += [self.once(command) for _ in range(4 if runs[0].seconds < 1 else 0)]
        return median(runs)

    def check(self, model: str | Path, *flags: str) -> Run:
        return self.run(BINARY, "check", model, "--json", *flags)

    def pipe(self, model: str | Path, *flags: str) -> tuple[Run, Run]:
        compiled = self.run(BINARY, model, *flags)
        (self.folder / "model.smv").write_text(compiled.output)
        return compiled, self.run("NuSMV", self.folder / "model.smv")

    def run_peer(self, model: Path) -> Run:
        if model not in self.peer_runs:
            self.peer_runs[model] = self.run("mcmas", model) if self.peer == "MCMAS" else self.pipe(model)[1]
        return self.peer_runs[model]

    def agfil(self, agents: int, formulas: str, *flags: str) -> Path:
        path = self.folder / f"agfil{agents}{formulas}{''.join(flags)}.ispl"
        command: Words = [sys.executable, ROOT / "scripts/agfil.py", str(agents), "--formulas", formulas, *flags]
        path.write_bytes(subprocess.run(command, check=True, capture_output=True).stdout)
        return path


def cpu_of_children() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def median(runs: Sequence[Run]) -> Run:
    return sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def heading(title: str, *columns: str) -> None:
    print(f"\n## {title}\n")
    row(*columns)
    row(*["---"] * len(columns))
