"""Probabilities, exact and sampled; rewards and games."""

import json
import math
import os
import re
import shutil
from collections.abc import Sequence

from .harness import BINARY, ROOT, Bench, Run, Words, heading, row

STORM_BUILD = """
import stormpy, sys, time
program = stormpy.parse_prism_program(sys.argv[1], prism_compatibility=True)
start = time.perf_counter()
print(stormpy.build_model(program).nr_states, time.perf_counter() - start)
"""


def storm_python() -> str:
    return os.environ.get("TRUST2SMV_PYTHON") or str(ROOT / ".solvers/storm/bin/python")


def markov(bench: Bench) -> None:
    python = storm_python()
    prism = os.environ.get("TRUST2SMV_PRISM") or shutil.which("prism")
    model, properties, source = bench.folder / "m.prism", bench.folder / "m.props", "examples/blockchain.tas"
    heading("Building a Markov chain", "Blockchain", "States", "Time", "Storm's sparse builder alone", "Ratio")
    for blocks in (2, 3):
        bench.once([BINARY, "emit", source, "-D", f"blocks={blocks}", "--to", "prism", "-o", model])
        ours = bench.check(source, "-D", f"blocks={blocks}", "--no-reduce", "-f", "P[X forks(A)]")
        states, seconds = bench.run(python, "-c", STORM_BUILD, model).output.split()[-2:]
        assert states == json.loads(ours.output)["states"]
        ratio = f"{float(seconds) / ours.seconds:.1f}"
        row(f"{blocks} blocks", f"{int(states):,}", ours, f"{float(seconds):.2f} s", ratio)
    heading("A fork in the blockchain", "Blocks, horizon", "Result", "Time", "Storm", "Ratio", "PRISM", "Ratio")
    for blocks, horizon, has_peers in [(2, 6000, True), (2, 86400, False), (3, 6000, False)]:
        flags = ["-D", f"blocks={blocks}", "-D", f"horizon={horizon}", "-p", "fork"]
        ours = bench.check(source, *flags, "--memory", "1G")
        bench.once([BINARY, "emit", source, *flags, "--to", "prism", "-o", model, "--props", properties])
        storm: Words = [python, "crates/driver/scripts/storm.py", model, properties]
        commands = [storm, [prism, model, properties, "-sparse", "-nossdetect"] if prism else None]
        peers = [bench.run(*command) if command and has_peers else None for command in commands]
        value = json.loads(ours.output)["results"][0]["value"]
        for peer in (peer for peer in peers if peer and peer.finished):
            assert abs(float(peer.output.rsplit("Result:")[-1].split()[0]) / value - 1) < 1e-6
        cells = [cell for peer in peers for cell in ((peer, ours.beside(peer)) if peer else ("", ""))]
        row(f"{blocks}, {horizon} s", value, ours, *cells)
    heading("`check --engine sample`, 10,000 runs", "Model", "Query", "Estimate", "Interval", "Time")
    for title, sampled, query in [
        ("Gossip, 1,000 agents, `ctmc`", "scripts/models/gossip.tas", "informed"),
        ("Fake news, 1,000 agents, lockstep", "examples/fake_news.tas", "believers_by_then"),
    ]:
        ours = bench.check(sampled, "-D", "n=1000", "--engine", "sample", "-p", query)
        result = json.loads(ours.output)["results"][0]
        row(title, f"`{query}`", f"{result['value']:.2f}", "{:.2f} to {:.2f}".format(*result["interval"]), ours)


def emit(bench: Bench, source: str, flags: Sequence[str]) -> dict[str, tuple[str, float]]:
    """Writes m.prism, and returns the property of each result with what must be added to its value."""
    model, properties = bench.folder / "m.prism", bench.folder / "m.props"
    bench.once([BINARY, "emit", source, *flags, "--to", "prism", "-o", model, "--props", properties])
    text = properties.read_text()
    shifts = dict(re.findall(r"^// (\w+): it is (\S+) plus", text, re.M))
    found = re.findall(r'^"(\w+?)(?:_shifted)?": (.*)$', text, re.M)
    return {name: (line, float(shifts.get(name, 0))) for name, line in found}


def storm_on(bench: Bench, source: str, flags: Sequence[str], query: str, value: float | None) -> Run:
    """Storm on the text for one query. If both have an answer, it must be our `value`."""
    line, shift = emit(bench, source, flags)[query]
    (bench.folder / "m.props").write_text(f"{line}\n")
    files = [bench.folder / "m.prism", bench.folder / "m.props"]
    run = bench.once([storm_python(), "crates/driver/scripts/storm.py", *files])
    printed = re.findall(r"^Result: (\S+)", run.output, re.M)
    run.finished = run.finished and len(printed) == 1
    assert not run.finished or value is None or math.isclose(float(printed[0]) + shift, value, rel_tol=1e-4)
    return run


def race(bench: Bench, ours: Run, peer: Words, asked: dict[str, tuple[str, float]]) -> None:
    """Runs the peer on m.prism, and prints a row if it gives our answers."""
    (bench.folder / "m.props").write_text("".join(f"{line}\n" for line, _ in asked.values()))
    theirs = bench.run(*peer, bench.folder / "m.prism", bench.folder / "m.props")
    report = json.loads(ours.output) if ours.finished else {"states": 0, "results": []}
    values = {result["name"]: result["value"] for result in report["results"]}
    printed = re.findall(r"^Result: (\S+)", theirs.output, re.M)
    # PRISM ends well even after an error.
    theirs.finished = theirs.finished and len(printed) == len(asked)
    for (name, (_, shift)), result in zip(asked.items(), printed, strict=False):
        assert name not in values or math.isclose(float(result) + shift, values[name], rel_tol=1e-5), name
    title = f"`{next(iter(asked))}`" if len(asked) == 1 else "All together"
    row(title, f"{int(report['states']):,}", ours, theirs, ours.beside(theirs))


def selecting(names: Sequence[str]) -> list[str]:
    return [word for name in names for word in ("-p", name)]


def rewards(bench: Bench) -> None:
    source, queries = "scripts/models/stalls.tas", ["in_a_year", "for_ever", "per_day", "days_to_fame"]
    heading("Rewards in an `mdp`", "Stalls", "States", "Time", "Storm", "Ratio")
    for top, names in [*((11, [query]) for query in queries), (11, queries), (14, queries)]:
        flags = ["-D", f"top={top}"]
        # Storm has a discount of its own, which is quicker than the text's and reads the reward of `per_day`.
        lines = emit(bench, source, flags + selecting([name.replace("for_ever", "per_day") for name in names]))
        if "for_ever" in names:
            line, shift = lines["per_day"]
            lines["for_ever"] = (line.replace("[ S ]", "[ Cdiscount=0.98 ]"), shift / (1 - 0.98))
        ours = bench.check(source, "--no-reduce", *flags, *selecting(names))
        race(bench, ours, [storm_python(), "crates/driver/scripts/storm.py"], {name: lines[name] for name in names})


def games(bench: Bench) -> None:
    prism = os.environ.get("TRUST2SMV_PRISM_GAMES")
    if not prism:
        print("\nGames are skipped, since TRUST2SMV_PRISM_GAMES does not name PRISM-games.")
        return
    source, queries = "scripts/models/patrol.tas", ["gets_licence", "until_then", "in_a_season"]
    peer = [prism, "-javamaxmem", "8g", "-epsilon", "1e-8", "-maxiters", "1000000"]
    heading("Games", "Patrol", "States", "Time", "PRISM-games", "Ratio")
    # The small one is there so that the answers are compared, since the peer may not finish the others.
    for top, names in [(6, queries), *((13, [query]) for query in queries), (13, queries)]:
        flags = ["-D", f"top={top}", *selecting(names)]
        lines = emit(bench, source, flags)
        race(bench, bench.check(source, *flags), peer, {name: lines[name] for name in names})
