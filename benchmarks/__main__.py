"""Run the benchmarks one after another, and print a table for each."""

import argparse
import os
import platform
import timeit
from importlib import import_module
from importlib.metadata import version
from pathlib import Path

# By name: the module, its function if that is not `measure`, and whether it reads the public data.
BENCHMARKS = {
    "matrix": ("matrix", False),
    "long": ("matrix:long_window", False),
    "real": ("matrix:real_fleets", True),
    "standard": ("matrix:standard_cases", True),
    "islands": ("fleets:islands", True),
    "days": ("fleets:la_palma_days", True),
    "rts": ("fleets:rts_gmlc", True),
    "gb": ("fleets:gb2030", False),
    "pglib": ("fleets:pglib", True),
    "rolling": ("fleets:rolling", True),
    "ireland": ("ireland", False),
    "island-dynamics": ("dynamic_schedules:island", False),
    "dynamic-schedules": ("dynamic_schedules", False),
    "overshoot": ("security:overshoot", False),
    "brute-force": ("security:brute_force", False),
    "margins": ("security:margins", False),
    "agreement": ("agreement", False),
    "check": ("checking", False),
    "check-faults": ("checking:beside_separate_integrator", False),
    "mend": ("checking:mending", False),
    "integrations": ("dynamics:integrations", False),
    "august-2019": ("dynamics:august_2019", True),
    "la-palma": ("la_palma", True),
    "calibration": ("forecasts:calibration", True),
    "lost-load": ("forecasts:lost_load", False),
    "wind-fit": ("wind_fit", False),
    "pypsa": ("pypsa_rolling", False),
    "pypsa-import": ("pypsa_import", False),
    "years": ("years", True),
    "scaling": ("scaling", False),
    "look-ahead": ("look_ahead", True),
    "jobs": ("study_jobs", False),
    "egret": ("egret_cases", True),
    "series": ("series_loading", False),
    "editing": ("editing", False),
    "tables": ("table_loading", False),
}
PACKAGES = ("cvxpy", "highspy", "pyscipopt", "pypsa", "gridx-egret")


def yardstick_s():
    """A fixed piece of plain Python, to compare one machine, or one hour, with another."""
    return min(timeit.repeat("sum(i * i for i in range(1_000_000))", number=1, repeat=5))


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(BENCHMARKS)}")
    parser.add_argument("--data", type=Path, help="the folder that holds the public data")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(BENCHMARKS):
        parser.error(f"no benchmark is called {', '.join(sorted(unknown))}")

    os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"
    print(f"Python {platform.python_version()}", *(f"{p} {version(p)}" for p in PACKAGES), sep=", ")
    for name in arguments.names or BENCHMARKS:
        module, reads_data = BENCHMARKS[name]
        print(f"\n{name} (yardstick {1000 * yardstick_s():.0f} ms)")
        if reads_data and arguments.data is None:
            print("skipped: it needs --data")
            continue
        module, _, function = module.partition(":")
        measure = getattr(import_module(f"benchmarks.{module}"), function or "measure")
        table = measure(arguments.data) if reads_data else measure()
        print(table.to_string(index=False, float_format="{:.9g}".format), flush=True)


if __name__ == "__main__":
    main()
