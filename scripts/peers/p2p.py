#!/usr/bin/env python3
"""p2p.py N RUNS [STEPS [MOST]]: the mean of file_sharing.tas's `junk` and its standard error, with NumPy."""
import sys

import numpy as np  # type: ignore[import-not-found]


def run(rng: np.random.Generator, n: int, steps: int, most: int) -> int:
    bad = n * 3 // 10
    good = n - bad
    praise, blame, local = np.zeros((3, n, n))
    prior = (np.arange(n) < 2) / 2
    local[:] = prior
    for i in range(bad if bad > 1 else 0):
        local[good + i] = np.arange(n) == good + (i + 1) % bad
    phase, source, junk, trust = ["idle"] * good, [0] * good, 0, None
    for i in rng.integers(good, size=steps):
        if phase[i] == "idle":
            if trust is None:
                trust = prior
                for _ in range(5):
                    trust = 0.8 * trust @ local + 0.2 * prior
            weights = 0.9 * trust + 0.1 / n
            weights[i] = 0
            phase[i], source[i] = "got", rng.choice(n, p=weights / weights.sum())
        elif phase[i] == "got" and (source[i] >= good or rng.random() >= 0.95):
            phase[i], junk = "sour", junk + 1
        else:
            counts = praise if phase[i] == "got" else blame
            counts[i, source[i]] = min(most, counts[i, source[i]] + 1)
            balance = np.maximum(praise[i] - blame[i], 0)
            local[i] = balance / balance.sum() if balance.any() else prior
            phase[i], trust = "idle", None
    return junk


if __name__ == "__main__":
    n, runs, *rest = map(int, sys.argv[1:])
    steps, most = (rest + [30 * n, 10][len(rest):])
    rng = np.random.default_rng(1)
    junks = [run(rng, n, steps, most) for _ in range(runs)]
    print(np.mean(junks), np.std(junks) / runs ** 0.5)
