"""Probabilities, exact and sampled."""

import json
import os
import shutil

from .harness import BINARY, ROOT, Bench, Words, heading, row

STORM_BUILD = """
import stormpy, sys, time
program = stormpy.parse_prism_program(sys.argv[1], prism_compatibility=True)
start = time.perf_counter()
print(stormpy.build_model(program).nr_states, time.perf_counter() - start)
"""


def markov(bench: Bench) -> None:
    python = os.environ.get("TRUST2SMV_PYTHON") or str(ROOT / ".solvers/storm/bin/python")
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
