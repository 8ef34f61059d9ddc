"""The symbolic engine on agents that share something, and on games with many actions."""

import json

from .harness import ROOT, Bench, Run, heading, row


def states(run: Run) -> str:
    count = json.loads(run.output)["states"] if run.finished else None
    return f"{int(count):.3g}" if count else ""


def coupled(bench: Bench) -> None:
    heading("Buyers who share two sellers: `check --engine symbolic -p ctl`", "Trust", "Buyers", "States", "Time")
    for trust, buyers in [("rfsn", 24), ("rfsn", 40), ("eigen", 6), ("eigen", 8)]:
        flags = ["-p", "ctl", "--trust", trust, "-D", f"n={buyers}"]
        run = bench.check("scripts/models/bazaar.tas", "--engine", "symbolic", *flags)
        row(trust, buyers, states(run), run)
    heading("Agents that move at once: `check --engine symbolic --no-reduce`", "Model", "States", "Time", bench.peer,
            "Ratio")
    agfil = bench.agfil(21, "plain", "--coupled")
    for title, model, flags, has_peer in [
        ("Eight voters with 95 actions each, ATL", ROOT / "scripts/models/voters.ispl", [], bench.peer == "MCMAS"),
        ("Coupled AGFIL, 21 agents, CTL", agfil, [], True),
        ("The same, with `--no-traces`", agfil, ["--no-traces"], True),
        ("Coupled AGFIL, 35 agents, CTL", bench.agfil(35, "plain", "--coupled"), [], False),
    ]:
        ours = bench.check(model, "--engine", "symbolic", "--no-reduce", *flags)
        theirs = bench.run_peer(model) if has_peer else None
        row(title, states(ours), ours, theirs or "", ours.beside(theirs) if theirs else "")
