"""Time per step with ten times the nodes, and with ten times the generator classes."""

import numpy as np
import pandas as pd

from benchmarks.common import gb2030, in_fresh_process, peak_mb, timed_simulation

STEPS = 72
LENGTH = f"simulation.length={STEPS} h"


def as_shipped():
    return gb2030(LENGTH)


def with_more_nodes():
    return gb2030(LENGTH, f"scenarios.quantiles={np.linspace(0.005, 0.995, 70).round(4).tolist()}")


def with_more_classes():
    """The same units in 30 classes, whose marginal costs rise by 0.5 % from one to the next."""
    model = as_shipped()
    nuclear, ccgt, ocgt = model.generators
    classes = [
        whole.model_copy(
            update={
                "name": f"{whole.name}_{at}",
                "units": whole.units // parts,
                "marginal_cost_per_mwh": whole.marginal_cost_per_mwh * (1 + 0.005 * at),
            }
        )
        for whole, parts in ((ccgt, 24), (ocgt, 5))
        for at in range(parts)
    ]
    return model.model_copy(update={"generators": (nuclear, *classes)})


def simulate(build):
    model = build()
    run, seconds, _ = timed_simulation(model)
    return {
        "nodes": 1 + (model.horizon.steps - 1) * len(model.scenarios.quantiles),
        "classes": len(model.generators),
        "secure": run.secure,
        "first_two_steps_s": seconds[1],
        "ms_per_step": (seconds[-1] - seconds[1]) / (len(seconds) - 2) * 1e3,
        "peak_mb": peak_mb(),
    }


def measure():
    builds = (as_shipped, with_more_nodes, with_more_classes)
    return pd.DataFrame([in_fresh_process(simulate, build) for build in builds])
