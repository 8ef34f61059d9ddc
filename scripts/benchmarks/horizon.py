"""Answers that need few of the states."""

import json

from .chances import storm_on
from .harness import Bench, heading, row

SOURCE = "scripts/models/bazaar.tas"


def early(bench: Bench) -> None:
    heading("`P[F<=6 ..]` in the bazaar, under Beta", "Buyers", "Result", "States listed", "Time", "Storm", "Ratio")
    for buyers, has_peer in [(2, True), (3, True), (20, False), (40, False)]:
        flags = ["--trust", "beta", "-D", f"n={buyers}", "-f", "P[F<=6 not trusts(B[1], S[m])]"]
        ours = bench.check(SOURCE, *flags)
        report = json.loads(ours.output) if ours.finished else {"states": 0, "results": [{"value": "-"}]}
        value = report["results"][0]["value"]
        cells: list[object] = ["", ""]
        if has_peer:
            peer = storm_on(bench, SOURCE, flags, "formula1", value if ours.finished else None)
            cells = [peer, ours.beside(peer)]
        row(buyers, value, f"{int(report['states']):,}", ours, *cells)
    heading("A counterexample to `AG trusts(B[1], S[m])`", "Buyers", "Steps", "Time")
    for buyers in (20, 100):
        ours = bench.check(SOURCE, "--trust", "rfsn", "-D", f"n={buyers}", "-f", "AG trusts(B[1], S[m])")
        steps = len(json.loads(ours.output)["results"][0]["trace"]["steps"]) if ours.finished else "-"
        row(buyers, steps, ours)
