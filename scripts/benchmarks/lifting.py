"""`tune` with parameters in weights, beside Storm's region refinement."""

import json
import math
from fractions import Fraction

from .chances import storm_python
from .harness import BINARY, Bench, heading, row

# Storm takes no parameter in a guard, and the emitted text tests there whether a weight is 0. The chains are the same.
RESENDING = """dtmc
const double arrives;
const double confirmed;
module link
  waits : bool init false;
  sent : [0..{chunks}] init 0;
  failures : [0..6] init 0;
  [] !waits & sent < {chunks} & failures < 6 -> arrives : (waits' = true) + 1 - arrives : (failures' = failures + 1);
  [] waits -> confirmed : (waits' = false) & (sent' = sent + 1) & (failures' = 0)
    + 1 - confirmed : (waits' = false) & (failures' = min(6, failures + 1));
endmodule
label "complete" = sent = {chunks};
"""
STANDING = """dtmc
const double quality;
const double noticed;
module one
  a : [0..{top}] init floor({top} / 2);
  [] true -> quality : (a' = min({top}, a + 1)) + (1 - quality) * noticed : (a' = max(0, a - 2))
    + (1 - quality) * (1 - noticed) : true;
endmodule
module two = one [a = b] endmodule
module three = one [a = c] endmodule
label "struck_off" = a = 0 | b = 0 | c = 0;
label "famous" = a = {top} | b = {top} | c = {top};
"""
LINK = ("resending", RESENDING, "mostly_complete", 'P>=0.9 [F "complete"]')
RANKS = ("standing", STANDING, "fame_comes_first", 'P>=0.5 [!"struck_off" U "famous"]')
CHANNEL = ["arrives=0.5..0.999", "confirmed=0.5..0.999"]
CONDUCT = ["quality=0.05..0.95", "noticed=0.05..0.95"]
CASES = [
    (LINK, ("chunks", 256), CHANNEL, 0.01),
    (LINK, ("chunks", 256), CHANNEL, 0.001),
    (LINK, ("chunks", 4096), CHANNEL, 0.01),
    (RANKS, ("top", 12), CONDUCT, 0.01),
    (RANKS, ("top", 12), CONDUCT, 0.001),
    (RANKS, ("top", 20), CONDUCT, 0.01),
]


def share_that_holds(output: str, ranges: list[str]) -> float:
    whole = math.prod(Fraction(high) - Fraction(low) for low, high in (it.split("=")[1].split("..") for it in ranges))
    boxes = [region["where"].values() for region in json.loads(output)["regions"] if region["verdict"]]
    return float(sum(math.prod(Fraction(it["to"]) - Fraction(it["from"]) for it in box) for box in boxes) / whole)


def weights(bench: Bench) -> None:
    heading("`tune`, parameters in weights", "Model", "Undecided", "Time", "CPU", "Storm's own time", "Ratio")
    for (name, text, asked, formula), (key, size), ranges, precision in CASES:
        flags = ["-p", asked, f"-D{key}={size}", f"--precision={precision}", *(f"--vary={it}" for it in ranges)]
        own = bench.run(BINARY, "tune", f"scripts/models/{name}.tas", *flags, "--no-traces", "--json")
        model = bench.folder / "m.prism"
        model.write_text(text.format(**{key: size}))
        peer = bench.once([storm_python(), "scripts/storm_regions.py", model, formula, str(precision), *ranges])
        shown = str(peer)
        if peer.finished:
            found = json.loads(peer.output.splitlines()[-1])
            assert not own.finished or abs(found["holds"] - share_that_holds(own.output, ranges)) <= precision
            peer.seconds, shown = found["seconds"], f"{found['seconds']:.2f} s, {found['boxes']:,} boxes"
        row(f"`{name}.tas`, `{key}` = {size}", f"{precision:.1%}", own, f"{own.cpu_seconds:.2f} s", shown,
            own.beside(peer))
