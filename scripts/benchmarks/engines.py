"""The explicit and the symbolic engine."""

import csv
import json
import statistics
from pathlib import Path

from .harness import Bench, heading, row

LIVENESS = [
    ("Philosophers", "philosophers", (8, 12)),
    ("Token ring", "token", (8, 12)),
    ("Rumour", "rumour", (8, 12)),
    ("Route", "route", (5, 6)),
]


def explicit(bench: Bench) -> None:
    heading("`check --engine explicit --no-reduce`", "Model", "States", "Time", "States a second")
    for title, model, flags in [
        ("TIM, `N=18`, reachability", "examples/tim.tas", ["-D", "N=18", "-p", "earns_trust"]),
        ("TIM, `N=18`, every property", "examples/tim.tas", ["-D", "N=18"]),
        ("Seven counters, `AG EF`", "scripts/models/counters.tas", []),
    ]:
        run = bench.check(model, "--engine", "explicit", "--no-reduce", *flags)
        states = int(json.loads(run.output)["states"]) if run.finished else 0
        row(title, f"{states:,}", run, f"{states / run.seconds / 1e6:.1f} million")


def symbolic(bench: Bench) -> None:
    heading("`check --engine symbolic`", "Model", "States", "Time", bench.peer, "Ratio")
    for title, model, flags, has_peer in [
        ("AGFIL, 63 agents, CTL", bench.agfil(63, "plain"), ["--no-reduce"], True),
        ("The same, cyclic", bench.agfil(63, "plain", "--cyclic"), ["--no-reduce"], True),
        ("AGFIL, 700 agents, 500 trust formulas", bench.agfil(700, "trust"), [], False),
        ("Coupled AGFIL, 21 agents, trust", bench.agfil(21, "trust", "--coupled"), ["--no-reduce"], False),
        ("TIM, `N=20`", Path("examples/tim.tas"), ["-D", "N=20"], False),
        ("DSR under RFSN, `N=14`", Path("examples/dsr.tas"), ["-D", "N=14"], False),
    ]:
        ours = bench.check(model, "--engine", "symbolic", *flags)
        states = json.loads(ours.output)["states"] if ours.finished else None
        theirs = bench.run_peer(model) if has_peer else None
        ratio = ours.beside(theirs) if theirs else ""
        row(title, f"{int(states):.3g}" if states else "", ours, theirs or "", ratio)


def ispl_corpus(bench: Bench) -> None:
    if bench.corpus is None:
        return
    heading("`check --engine symbolic --no-reduce` on other authors' files", "File", "Time", bench.peer, "Ratio")
    ratios: dict[bool, list[float]] = {True: [], False: []}
    with (bench.corpus / "expected.tsv").open(encoding="utf-8") as table:
        for case in csv.DictReader(table, delimiter="\t"):
            model, slow = bench.corpus / case["file"], "slow" in case["features"].split(",")
            ours, theirs = bench.check(model, "--engine", "symbolic", "--no-reduce"), bench.run_peer(model)
            ratios[slow].append(theirs.seconds / ours.seconds)
            if slow or ratios[slow][-1] < 1:
                row(model.name, ours, theirs, ours.beside(theirs))
    for title, group in [("slow files", ratios[True]), (f"other {len(ratios[False])}", ratios[False])]:
        row(f"Geometric mean of the {title}", "", "", f"{statistics.geometric_mean(group):.1f}")
    row("Least ratio of any file", "", "", f"{min(ratios[True] + ratios[False]):.1f}")


def liveness(bench: Bench) -> None:
    heading("Liveness under weak fairness: `check --engine symbolic`, beside NuSMV on the emitted text",
            "Model", "States", "Verdicts", "Time", "NuSMV", "Ratio", "The same, in CPU time")
    for title, name, sizes in LIVENESS:
        for size in sizes:
            model, flags = f"scripts/models/{name}.tas", ["-D", f"n={size}"]
            ours, theirs = bench.check(model, "--engine", "symbolic", *flags), bench.pipe(model, *flags)[1]
            report = json.loads(ours.output)
            if theirs.finished:
                assert theirs.nusmv_verdicts() == {each["name"]: each["verdict"] for each in report["results"]}
            in_cpu_time = f"{theirs.cpu_seconds / ours.cpu_seconds:.1f}" if theirs.finished else ""
            row(f"{title}, {size}", f"{int(report['states']):.3g}", ours.verdicts(), ours, theirs, ours.beside(theirs),
                in_cpu_time)
