#!/usr/bin/env python3
"""ranking.py RATINGS.csv: the results of ranking.tas as JSON, the way a SciPy user would get them."""
import json
import sys

import numpy as np  # type: ignore[import-not-found]
from scipy import sparse  # type: ignore[import-untyped]

rows = np.loadtxt(sys.argv[1], delimiter=",", usecols=(0, 1, 2)).astype(int)
users, ends = np.unique(rows[:, :2], return_inverse=True)
ends = ends.reshape(-1, 2)
balance = sparse.csr_matrix((rows[:, 2], (ends[:, 0], ends[:, 1])), shape=(len(users),) * 2).maximum(0)
given = np.asarray(balance.sum(axis=1)).ravel()
prior = np.isin(users, [1, 2, 7]) / 3
trust = prior
for _ in range(40):
    trust = 0.8 * (balance.T @ (trust / np.maximum(given, 1)) + trust[given == 0].sum() * prior) + 0.2 * prior
print(json.dumps({f"standing[{user}]": value for user, value in zip(users, trust, strict=True)}))
