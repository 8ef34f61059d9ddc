"""The experiments of Aldini 2016, Drawel et al. 2022 and Aldini 2022."""

import math
import subprocess
import sys
import tempfile
from pathlib import Path

from lab import ROOT, Lab, results_of, shown

# Table 1 of Drawel et al.: the agents, the states, and the total time in seconds on an AMD FX-8350.
THEIR_TABLE = [
    (7, "42", 0.02), (14, "468", 0.119), (21, "5586", 1.33), (28, "67236", 8.049), (35, "809682", 45.051),
    (42, "9.74e+06", 210.0), (49, "1.30e+08", 390.0), (56, "4.49e+12", 540.0), (63, "2.52e+15", 792.0),
]
# Twelve hops lie between the miners, so the paper's delays of 4 s and 0.4 s are these rates.
MEAN, MEDIAN = 3, 30


def aldini_2016(lab: Lab) -> None:
    lab.text("## Aldini 2016: clubs and EigenTrust")
    lab.text("The paper sketches two systems and poses two questions, without results. `experiments/clubs.tas` fills "
             "in three consumers and a producer. *Ruined*: can the liars take away for good all trust in a producer, "
             "even of a consumer whom it served well? *Unseen*: can a consumer trust it without a good experience?")
    rows = lab.sweep("experiments/clubs.tas -D liars=1..2 --trust clubs,eigentrust --attack none,slander")
    names = ["ruined", "least_after_service", "trusted_unseen", "most_unseen"]
    lab.table(
        ["Trust model", "Liars", "Ruined", "Least trust after a service", "Unseen", "Most trust unseen"],
        [[row["trust"], row["liars"] if row["attack"] == "slander" else 0, *(row[name] for name in names)]
         for row in sorted(rows, key=lambda row: row["trust"]) if row["attack"] == "slander" or row["liars"] == 1],
    )


def drawel_2022(lab: Lab) -> None:
    lab.text("## Drawel et al. 2022: AGFIL")
    lab.text("Their model is not public, so these are ours, and the state counts differ. Of the verdicts the paper "
             "gives only that of φ6, and says that some formulas hold and some do not.")
    ours = [lab.check(f"examples/agfil.{extension}") for extension in ("tas", "vispl")]
    verdicts = [[value for name, value in results.items() if name != "states"] for results in ours]
    lab.table(["Model", *(f"φ{number}" for number in range(1, 7))],
              [["`examples/agfil.tas`", *verdicts[0]], ["`examples/agfil.vispl`", *verdicts[1]]])
    lab.claims(
        ("Some formulas hold, and some do not", "The same", all(len(set(each)) == 2 for each in verdicts)),
        ("φ6 is false", f"{shown(verdicts[1][5])} on our model, which is not theirs", not verdicts[1][5]),
    )
    rows = []
    for agents, their_states, their_seconds in THEIR_TABLE:
        states, five = agfil(lab, agents, ["--formulas=trust"])
        six = agfil(lab, agents, [])[1] if agents <= lab.size(35, 63) else math.nan
        rows.append((agents, their_states, f"{their_seconds:g} s", states, f"{five:.2f} s", f"{six:.2f} s"))
    lab.text("Table 1, on `scripts/agfil.py AGENTS`, which asks each formula of each claim. One claim alone does not "
             "settle φ6, so that is checked on the whole system. Their times come from another machine and another "
             "model, so they show the growth and are no benchmark.")
    lab.table(["Agents", "Their states", "Their time", "Our states", "Our time, φ1 to φ5", "With φ6"], rows)


def agfil(lab: Lab, agents: int, flags: list[str]) -> tuple[str, float]:
    """The states, if the engine counts them, and the seconds."""
    with tempfile.TemporaryDirectory() as folder:
        model = Path(folder) / f"agfil{agents}.vispl"
        model.write_bytes(subprocess.check_output([sys.executable, ROOT / "scripts/agfil.py", str(agents), *flags]))
        report = lab.run("check --no-traces", model, lab.engine(False), *lab.size([], ["--no-reduce"]))
    verdicts = "".join("FT"[verdict] for verdict in results_of(report).values())
    lab.values[" ".join([f"AGFIL with {agents} agents", *flags])] = [verdicts, report["states"]]
    return f"{int(report['states']):.3g}" if report["states"] else "", lab.seconds


def blockchain(lab: Lab) -> None:
    lab.text("### Figure 2: forks")
    lab.text("The second miner takes 10, 15 or 5 minutes. The paper gives end-to-end delays, and these are read as a "
             f"rate of {MEAN} or {MEDIAN} for each of twelve hops. Its plotted points were not compared.")
    forks = {}
    for scenario, all_peers, rate in [("A", True, MEAN), ("B", True, MEDIAN), ("C", False, MEAN), ("D", False, MEDIAN)]:
        peers, span = ("all peers", "100 minutes") if all_peers else ("only the peers between communities", "a day")
        lab.text(f"Scenario {scenario}: {peers}, the {'mean' if rate == MEAN else 'median'} delay, {span}.")
        blocks = lab.size("1", "1..3" if all_peers else "1..5")
        flags = f"-D all_peers={shown(all_peers)} -D horizon={6000 if all_peers else 86400} -D prop_rate={rate}"
        line = f"examples/blockchain.tas -p fork {flags} -D blocks={blocks} -D pace_b=0.0017,0.0011,0.0033"
        forks[scenario] = [row["fork"] for row in lab.sweep(line, f"forks_{scenario.lower()}", markov=True)]
    published = [0.005085579966, 0.010131812263][:lab.size(1, 2)]
    ours = forks["A"][::3][:len(published)]
    lab.claims(
        (f"The author's PRISM model, run soundly, gives {' and '.join(map(str, published))} for scenario A",
         " and ".join(f"{fork:.10g}" for fork in ours),
         all(abs(a / b - 1) < 1e-6 for a, b in zip(ours, published, strict=True))),
        ("With equal miners a fork is negligible, above all in B and D",
         "With one block: " + ", ".join(f"{name} {values[0]:.3g}" for name, values in forks.items()),
         max(forks["B"][0], forks["D"][0]) < min(forks["A"][0], forks["C"][0]) < 0.01),
        ("The time to mine is critical", f"In A with one block: {', '.join(f'{fork:.3g}' for fork in forks['A'][:3])}",
         all(values[1] < values[0] < values[2] for values in forks.values())),
    )


def aldini_2022(lab: Lab) -> None:
    lab.text("## Aldini 2022: the blockchain and fake news")
    blockchain(lab)
    lab.text("### Fake news")
    lab.text("The paper uses this as a running example, and prints no result. `keep` is the chance that a fact checker "
             "looks at the news again, and does not forget it.")
    grid = lab.size("-D keep=0.5,0.7 -D n=4", "-D keep=0.1:0.1:0.9 -D n=4,6,8")
    lab.sweep(f"examples/fake_news.tas {grid} -p majority_soon -p believers_by_then", "fake_news", markov=True)
