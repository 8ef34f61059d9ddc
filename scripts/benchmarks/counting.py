"""Alike agents as counters, beside Storm on the text with a module for each agent and on the text with counters."""

import json

from .chances import storm_on
from .harness import Bench, Run, heading, row

SOURCE = "scripts/models/commons.tas"
MAJORITY_LOST = "<<M[1]>> Pmin[F<=10 count(a for a in M if a.good) < n / 2]"


def states(run: Run) -> str:
    count = json.loads(run.output)["states"] if run.finished else None
    return f"{int(count):,}" if count else ""


def counting(bench: Bench) -> None:
    heading("Counting in lockstep", "Commons", "Result", "States", "Time", "Storm", "Storm with `--counted`")
    # Storm is given a module for each agent only up to the sizes near its wall.
    for members, query, has_modules in [
        (50, "best_reply", True),
        (8, MAJORITY_LOST, True),
        (10, MAJORITY_LOST, True),
        (50, MAJORITY_LOST, False),
    ]:
        is_named = query.isidentifier()
        flags, name = ["-D", f"n={members}", "-p" if is_named else "-f", query], query if is_named else "formula1"
        ours = bench.check(SOURCE, *flags)
        value = json.loads(ours.output)["results"][0]["value"] if ours.finished else None
        modules = storm_on(bench, SOURCE, flags, name, value) if has_modules else ""
        counters = storm_on(bench, SOURCE, [*flags, "--counted"], name, value)
        row(f"{members} members", f"`{query}`", states(ours), ours, modules, counters)
    for members, flags in [(50, ["-p", "equilibrium"]), (50, []), (200, ["-p", "best_reply"])]:
        ours = bench.check(SOURCE, "-D", f"n={members}", *flags)
        row(f"{members} members", f"`{flags[1]}`" if flags else "All six", states(ours), ours, "", "")
