"""The search beside `direct`, on small seeded models. The tests run the first few."""

import pandas as pd

from tests.search.agreement import disagreement

SEEDS = 200


def measure():
    faults = {seed: fault for seed in range(SEEDS) if (fault := disagreement(seed))}
    return pd.DataFrame([{"models": SEEDS, "disagreements": len(faults), "which": faults or ""}])
