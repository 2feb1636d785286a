"""Random one-bus networks, as PyPSA exports them: the imported model's cost beside PyPSA's."""

import logging
import tempfile
import time
from pathlib import Path

import pandas as pd

import ufls_dsl
from benchmarks.common import use_one_thread
from tests.importers.random_networks import random_network
from ufls_dsl.importers.pypsa import import_pypsa

AGREEMENT = 1e-4


def in_pypsa(weights, components):
    import pypsa

    pypsa.options.general.allow_network_requests = False
    for library in ("pypsa", "linopy"):
        logging.getLogger(library).setLevel(logging.ERROR)
    network = pypsa.Network()
    network.set_snapshots(weights.index)
    network.snapshot_weightings = weights.astype(float)
    for kind, items in components.items():
        for name, attributes in items.items():
            network.add(kind, name, **attributes, **({} if kind == "Bus" else {"bus": "grid"}))
    return network


def optimum(network):
    """None if it is infeasible."""
    options = {"mip_rel_gap": 0.0, "threads": 1, "output_flag": False}
    _, condition = network.optimize(solver_options=options, include_objective_constant=False)
    return network.objective if condition == "optimal" else None


def compare(seed, folder):
    network = in_pypsa(*random_network(seed))
    network.export_to_csv_folder(folder / "network")
    network.export_to_netcdf(folder / "network.nc")
    began = time.process_time()
    theirs = optimum(network)
    row = {"seed": seed, "pypsa_cost": theirs, "pypsa_s": time.process_time() - began}

    for form, source in (("csv", "network"), ("netcdf", "network.nc")):
        began = time.process_time()
        import_pypsa(folder / source, folder / f"{form}.ufls")
        result = ufls_dsl.solve(ufls_dsl.load(folder / f"{form}.ufls"))
        row["ufls_s"] = time.process_time() - began
        if theirs is None or result.schedule is None:
            agrees = theirs is None and result.status == "infeasible"
        else:
            row[f"{form}_above"] = above = result.schedule.total_cost / theirs - 1
            agrees = result.secure and abs(above) <= AGREEMENT
        row["agrees"] = row.get("agrees", True) and agrees
    return row


def measure(seeds=range(30)) -> pd.DataFrame:
    """Our time is for importing, loading, solving and verifying."""
    use_one_thread()
    rows = []
    for seed in seeds:
        with tempfile.TemporaryDirectory() as folder:
            rows.append(compare(seed, Path(folder)))
    return pd.DataFrame(rows)
