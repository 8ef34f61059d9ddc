"""Compiling, and checking through NuSMV."""

import json
import os
import re
from pathlib import Path

from .harness import BINARY, ROOT, Bench, Words, heading, row


def compiling(bench: Bench) -> None:
    heading("Compiling, beside NuSMV on the result", "Model", "Compiling", "NuSMV", "Share")
    models: dict[str, tuple[str | Path, list[str]]] = {
        "TIM": ("examples/tim.tas", []),
        "TIM, `N=10`": ("examples/tim.tas", ["-D", "N=10"]),
        "DSR under RRS, `N=3`": ("examples/dsr.tas", ["--trust", "rrs", "-D", "N=3"]),
        "AGFIL, 21 agents": (bench.agfil(21, "trust"), []),
    }
    for title, (model, flags) in models.items():
        compiled, solved = bench.pipe(model, *flags)
        row(title, compiled, solved, f"{compiled.seconds / solved.seconds:.1%}")
    heading("Growth", "Model", "Compiling", "Text", "Time, against the row above", "Text, likewise")
    rings = [bench.run(BINARY, "scripts/models/ring.tas", "-D", f"n={size}") for size in (100, 1000)]
    claims = [bench.run(BINARY, bench.agfil(size, "trust")) for size in (63, 630)]
    families = [(("Ring of 100", "Ring of 1,000"), rings), (("AGFIL, 63", "AGFIL, 630"), claims)]
    for titles, (small, large) in families:
        row(f"{titles[0]} agents", small, f"{len(small.output) // 1000} kB", "", "")
        growth = f"{large.seconds / small.seconds:.1f}", f"{len(large.output) / len(small.output):.1f}"
        row(f"{titles[1]} agents", large, f"{len(large.output) // 1000} kB", *growth)


def bare_pipe(bench: Bench) -> None:
    heading("The bare pipe, beside `check --engine nusmv`", "Model", "Pipe", "`check`", "Pipe over `check`",
            "The same, in CPU time")
    examples = sorted(path.relative_to(ROOT) for path in (ROOT / "examples").rglob("*.*"))
    models: dict[str, Words] = {f"`{path}`": [path] for path in examples}
    for trust in re.findall(r"^trust (\w+)", (ROOT / "examples/dsr.tas").read_text(), re.M):
        models[f"`examples/dsr.tas --trust {trust}`"] = ["examples/dsr.tas", "--trust", trust]
    models |= {f"AGFIL, 21 agents, {kind}": [bench.agfil(21, kind)] for kind in ("plain", "trust")}
    nusmv = os.environ.get("TRUST2SMV_NUSMV", "NuSMV")
    for title, model in models.items():
        piped = bench.run("sh", "-c", '"$@" | "$0" /dev/stdin', nusmv, BINARY, *model)
        # Only the verdicts are in the text, so only they are asked of `check`.
        verdicts = piped.nusmv_verdicts()
        if piped.finished and not verdicts:
            continue
        checked = bench.run(BINARY, "check", *model, "--json", "--engine", "nusmv", *(f"-p{n}" for n in verdicts))
        if piped.finished and checked.finished:
            assert verdicts == {each["name"]: each["verdict"] for each in json.loads(checked.output)["results"]}
        row(title, piped, checked, checked.beside(piped), f"{piped.cpu_seconds / checked.cpu_seconds:.1f}")


def driven(bench: Bench) -> None:
    heading("`check --engine nusmv`", "Model", "Time", "Verdicts of each claim", f"{bench.peer}, CTL only", "Ratio")
    row("TIM", bench.check("examples/tim.tas", "--engine", "nusmv"), "", "", "")
    for trust in ("rfsn", "rrs"):
        row(f"DSR under {trust.upper()}", bench.check("examples/dsr.tas", "--engine", "nusmv", "--trust", trust),
            "", "", "")
    for title, flags in [("AGFIL, 63 agents, 45 trust formulas", []), ("The same, cyclic", ["--cyclic"])]:
        ours = bench.check(bench.agfil(63, "trust", *flags), "--engine", "nusmv")
        theirs = bench.run_peer(bench.agfil(63, "plain", *flags))
        claims = {ours.verdicts()[start:start + 5] for start in range(0, 45, 5)} if ours.finished else set()
        row(title, ours, ", ".join(sorted(claims)), theirs, ours.beside(theirs))
