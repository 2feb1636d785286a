"""Standard unit commitment cases, beside Egret's tight formulation on the same solver."""

import logging
import tempfile
import time
from pathlib import Path

import pandas as pd

import ufls_dsl
from benchmarks.common import use_one_thread
from ufls_dsl.importers.pglib import import_pglib

RECORDED_OPTIMA = {
    "egret_case_1": 4_201_915.017,
    "egret_case_2": 5_454_367.767,
    "egret_case_3": 5_999_272.361,
}
GAP = 1e-4
RTS_GMLC, RTS_GAP = "rts_gmlc_2020-07-06", 1e-2


def with_ufls(case: Path, gap: float) -> dict:
    """Times from the imported file: loading and compiling, then to a verified schedule."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "case.ufls"
        import_pglib(case, path)
        began = time.perf_counter()
        model = ufls_dsl.load(path, ["solve.solver=highs", f"solve.gap={gap * 100:g} %"])
    compiled = ufls_dsl.compile(model)
    compile_s = time.perf_counter() - began
    result = ufls_dsl.solve(compiled)
    return {
        "compile_s": compile_s,
        "total_s": time.perf_counter() - began,
        "gap": result.gap,
        "cost": result.schedule.total_cost,
        "verified": result.secure,
    }


def with_egret(case: Path, gap: float) -> dict:
    from egret.models.unit_commitment import create_tight_unit_commitment_model
    from egret.parsers.pglib_uc_parser import create_ModelData
    from pyomo.contrib.appsi.solvers import Highs

    for library in ("egret", "pyomo"):
        logging.getLogger(library).setLevel(logging.ERROR)
    began = time.perf_counter()
    model = create_tight_unit_commitment_model(
        create_ModelData(str(case)), network_constraints="copperplate_power_flow"
    )
    solver = Highs()
    solver.config.mip_gap = gap
    solver.highs_options = {"threads": 1}
    cost = solver.solve(model).best_feasible_objective
    return {"egret_s": time.perf_counter() - began, "egret_cost": cost}


def measure(data_folder: Path, cases=(*RECORDED_OPTIMA, RTS_GMLC)) -> pd.DataFrame:
    """One row for each case. `data_folder` holds the pglib-uc files in `uc/`."""
    import ufls_dsl.scheduling.one_window  # noqa: F401  (neither side is timed on its imports)

    use_one_thread()
    rows = []
    for name in cases:
        case, gap = Path(data_folder) / "uc" / f"{name}.json", RTS_GAP if name == RTS_GMLC else GAP
        row = {"case": name, "target_gap": gap} | with_ufls(case, gap) | with_egret(case, gap)
        row["time_ratio"] = row["total_s"] / row["egret_s"]
        if name in RECORDED_OPTIMA:
            row["above_recorded"] = row["cost"] / RECORDED_OPTIMA[name] - 1
        rows.append(row)
    return pd.DataFrame(rows)
