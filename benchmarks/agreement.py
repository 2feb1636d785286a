"""The search beside `direct`, on small seeded models. The tests run the first few."""

from itertools import product

import pandas as pd

from tests.search.agreement import dearer_when_simulated, disagreement, paper_disagreement
from tests.search.random_models import random_model
from tests.search.random_systems import random_system

SEEDS = 100  # of each kind


def measure():
    rows = []
    checks = disagreement, paper_disagreement, dearer_when_simulated
    for make, check in product((random_model, random_system), checks):
        faults = {seed: fault for seed in range(SEEDS) if (fault := check(seed, make))}
        rows.append(
            {
                "kind": make.__name__,
                "check": check.__name__,
                "models": SEEDS,
                "disagreements": len(faults),
                "which": faults or "",
            }
        )
    return pd.DataFrame(rows)
