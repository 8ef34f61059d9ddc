"""Merged values, and `attack` and `equiv` on many agents."""

import json

from .chances import storm_on
from .harness import BINARY, Bench, heading, row

SOURCE = "scripts/models/bazaar.tas"


def buyers(count: int) -> list[str]:
    return ["--trust", "beta", "-D", f"n={count}"]


def dead_values(bench: Bench) -> None:
    heading("Dead values: `ever` in the bazaar", "Buyers", "States", "Time", "Storm", "Storm with `--merge-values`")
    for count in (2, 3, 4):
        flags = [*buyers(count), "-p", "ever"]
        ours = bench.check(SOURCE, *flags, "--memory", "4G")
        report = json.loads(ours.output)
        value = report["results"][0]["value"]
        # Without merging, three buyers have about 60 million states.
        plain = storm_on(bench, SOURCE, flags, "ever", value) if count == 2 else ""
        merged = storm_on(bench, SOURCE, [*flags, "--merge-values"], "ever", value) if count < 4 else ""
        row(count, f"{int(report['states']):,}", ours, plain, merged)
    heading("`attack` in the bazaar, with every result and leverage", "Buyers", "Resists", "Time")
    for count in (2, 3, 4):
        ours = bench.run(BINARY, "attack", SOURCE, *buyers(count), "--json", "--memory", "4G")
        row(count, json.loads(ours.output)["attacks"][0]["resists"] if ours.finished else "", ours)
    heading("`equiv` in the bazaar, 30 buyers", "Systems", "Equivalent", "Time")
    for first, second in [("on_off(by = B[n])", "smear"), (None, "on_off(by = B[17])"), (None, "whitewash(by = S[1])")]:
        attacks = [*(["--attack", first] if first else []), "--vs-attack", second]
        ours = bench.run(BINARY, "equiv", SOURCE, *buyers(30), *attacks, "--json")
        title = f"{f'`{first}`' if first else 'No attack'} and `{second}`"
        row(title, json.loads(ours.output)["equivalent"] if ours.finished else "", ours)
