"""The experiments of Kamvar, Schlosser and Garcia-Molina on EigenTrust under attack."""

from lab import Lab, results_of

MODEL = "experiments/eigentrust.tas"


def percentages(lab: Lab, grid: str) -> list[float]:
    """Of inauthentic downloads in the second half of the runs, at each point."""
    line = f"sweep {MODEL} {grid} --engine sample {lab.size('--runs 2 -D steps=600', '--runs 10')}"
    lab.values[line] = points = [results_of(point) for point in lab.run(line)["points"]]
    return [100 * (it["junk[2]"] - it["junk[1]"]) / (it["files[2]"] - it["files[1]"]) for it in points]


def cells(values: list[float]) -> list[str]:
    return [f"{value:.0f}%" for value in values]


def run(lab: Lab) -> None:
    lab.text("## Kamvar, Schlosser and Garcia-Molina 2003: EigenTrust under attack")
    lab.text(f"`{MODEL}` is sampled: 10 runs of about 4,000 downloads, of which the second half counts. Good peers "
             "serve 95% authentic files, three of them are pre-trusted, and the attackers praise each other. Their "
             "figures were read by eye from slides of the paper, so they are approximate. Their simulator has a "
             "network, kinds of content and uptimes, in which attackers answer more queries than others. We have one "
             "number for all that: an attacker answers as often as a good peer, or six times as often. The six was "
             "chosen to give about their first figure without trust, so that figure confirms nothing.")
    shares = "-D share=0.1:0.1:0.7"
    found = {(trust, eager): percentages(lab, f"{shares} -D uses_trust={trust} -D eager={eager}")
             for trust in ("false", "true") for eager in (1, 6)}
    lab.table(["Inauthentic downloads, by share of attackers", *(f"{tens}0%" for tens in range(1, 8))], [
        [f"{'With' if trust == 'true' else 'Without'} trust, answering {eager}×", *cells(values)]
        for (trust, eager), values in found.items()])
    disguised = {eager: percentages(lab, f"-D good=53 -D bad=20 -D camouflage=0:0.1:0.9 -D eager={eager}")
                 for eager in (1, 6)}
    lab.table(["53 good peers and 20 attackers, by their authentic files", *(f"{10 * tens}%" for tens in range(10))],
              [[f"With trust, answering {eager}×", *cells(values)] for eager, values in disguised.items()])
    plain, trusted, peak = found["false", 6], found["true", 6], max(disguised[6])
    at = 10 * disguised[6].index(peak)
    lab.text("The claims are compared with attackers who answer six times as often. Shares agree within five points.")
    lab.claims(
        ("Without trust, 70% attackers make 96% of downloads inauthentic", f"{plain[-1]:.0f}%",
         abs(plain[-1] - 96) <= 5),
        ("With trust, about 10% are, for 10% to 70% attackers", f"{min(trusted):.0f}% to {max(trusted):.0f}%",
         all(abs(value - 10) <= 5 for value in trusted)),
        ("Camouflage does most harm at 40% to 50% authentic files", f"At {at}%", 40 <= at <= 50),
        ("It then makes about 26% inauthentic", f"{peak:.0f}%", abs(peak - 26) <= 5),
    )
    modest = max(disguised[1])
    lab.text("The harm of camouflage turns on how often attackers answer. If they do so as often as a good peer, it "
             f"peaks at {modest:.0f}%, for {10 * disguised[1].index(modest)}% authentic files.")
