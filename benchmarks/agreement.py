"""The search beside `direct`, on small seeded models. The tests run the first few."""

import pandas as pd

from tests.search.agreement import disagreement
from tests.search.random_models import random_model
from tests.search.random_systems import random_system

SEEDS = 200


def measure():
    rows = []
    for make in (random_model, random_system):
        faults = {seed: fault for seed in range(SEEDS) if (fault := disagreement(seed, make))}
        rows.append(
            {
                "kind": make.__name__,
                "models": SEEDS,
                "disagreements": len(faults),
                "which": faults or "",
            }
        )
    return pd.DataFrame(rows)
