"""Interchangeable agents, beside Storm at the largest size that it finishes."""

import json
import math

from .chances import storm_on
from .harness import Bench, heading, row

CROWD = "scripts/models/crowd.tas"


def exact_value(query: str, buyers: int) -> float:
    """A buyer leaves just if its first parcel is lost."""
    if query == "first_leaves":
        return 0.2
    gone = range((buyers + 1) // 2, buyers + 1)
    return sum(math.comb(buyers, count) * 0.2**count * 0.8 ** (buyers - count) for count in gone)


def symmetry(bench: Bench) -> None:
    heading("Interchangeable agents", "Crowd", "Result", "States", "Time", "Storm")
    for buyers, query, has_peer in [
        (5, "half_leave", True),
        (6, "half_leave", True),
        (16, "half_leave", False),
        (12, "first_leaves", False),
    ]:
        flags, value = ["-D", f"n={buyers}", "-p", query], exact_value(query, buyers)
        ours = bench.check(CROWD, *flags, "--memory", "4G")
        report = json.loads(ours.output) if ours.finished else {"states": 0}
        assert not ours.finished or math.isclose(report["results"][0]["value"], value, rel_tol=1e-5)
        states = f"{int(report['states']):,}" if report["states"] else ""
        peer = storm_on(bench, CROWD, flags, query, value) if has_peer else ""
        row(f"{buyers} buyers", f"`{query}`", states, ours, peer)
