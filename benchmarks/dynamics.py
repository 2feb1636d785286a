"""The frequency simulator beside a plain integration, a measured event and a network simulation."""

import numpy as np
import pandas as pd
from scipy.optimize import minimize_scalar

import ufls_dsl
from tests.verifier.random_trips import closest_differences, random_trip
from ufls_dsl.shipped_files import shipped_folder
from ufls_dsl.verifier.dynamics.replay import replay

POINTS = 10_000
FITTED_S = 50


def integrations():
    apart = pd.DataFrame([closest_differences(random_trip(seed)) for seed in range(POINTS)])
    rows = [
        {"figure": name, "median": values.median(), "largest": values.max()}
        | {"points above 1": (values >= 1).sum(), "the worst seed": values.idxmax()}
        for name, values in apart.items()
    ]
    return pd.DataFrame(rows)


def august_2019(data):
    """With the published damping, and with each of two fits to the first 50 s alone."""
    trace = (data / "events" / "gb_2019-08-09.csv").as_posix()

    def run(damping, length_s):
        overrides = {
            "system.load_damping": f"{damping} %/Hz",
            "event.august_2019.length": f"{length_s} s",
            "event.august_2019.measured": f"csv('{trace}', unit = Hz)",
        }
        model = ufls_dsl.load(shipped_folder("models") / "gb_august_2019.ufls", overrides)
        return replay(model, model.events[0])

    def fitted(misfit):
        found = minimize_scalar(lambda d: misfit(run(d, FITTED_S)), bounds=(1, 3), method="bounded")
        return round(found.x, 2)

    dampings = {
        "published": 2.5,
        "least squares": fitted(lambda early: early.rms_error_hz),
        "depth": fitted(lambda e: abs(e.nadir.frequency_hz - e.measured_nadir.frequency_hz)),
    }
    rows = []
    for name, damping in dampings.items():
        whole = run(damping, 120)
        rows.append(
            {"fit": name, "damping": damping, **whole.first_arrest._asdict()}
            | {"relays_s": np.round([relay.time_s for relay in whole.trace.relays], 1)}
            | {"nadir_hz": whole.nadir.frequency_hz, "rms_error_hz": whole.rms_error_hz}
        )
    return pd.DataFrame(rows)
