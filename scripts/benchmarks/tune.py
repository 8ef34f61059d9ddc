"""`tune` beside a sweep of the same range."""

import json

from .harness import BINARY, Bench, heading, row

DSR = "examples/dsr.tas"
ONE = [
    ("DSR under collusion, CTL", [DSR, "-D", "N=18", "-D", "acquainted=18", "--attack", "collude", "-p", "gives_up"]),
    ("DSR under on-off, CTL", [DSR, "-D", "N=4", "-D", "acquainted=2", "--attack", "flicker", "-p", "gives_up"]),
    ("The watchdog, LTL", ["examples/watchdog.tas", "-p", "packets_keep_arriving"]),
    ("The market, a probability", ["examples/market.tas", "-p", "fair_is_shunned"]),
]
TWO = [
    ("TIM, access", ["experiments/tim_access.tas", "-D", "N=4", "-f", "EF enabled(P1.snd_grant)"], "lambda"),
    ("RRS under bad mouthing", [DSR, "--trust", "rrs", "-D", "N=1", "--attack", "smear", "-p", "gives_up"], "d"),
]


def thresholds(bench: Bench) -> None:
    heading("`tune`, parameters that decide steps",
            "Model", "Varied", "Regions", "Undecided", "Time", "`sweep`, 100 values of each", "Ratio")
    cases = [(title, flags, ["th"]) for title, flags in ONE] + [(title, flags, ["th", it]) for title, flags, it in TWO]
    for title, flags, names in cases:
        own = bench.run(BINARY, "tune", *flags, *(f"--vary={name}=0..1" for name in names), "--json")
        grid = bench.run(BINARY, "sweep", *flags, *(f"-D{name}=0.01:0.01:1" for name in names))
        found = json.loads(own.output) if own.finished else {"regions": [], "undecided": 1}
        row(title, ", ".join(f"`{name}`" for name in names), len(found["regions"]), f"{found['undecided']:.2%}",
            own, grid, own.beside(grid))
