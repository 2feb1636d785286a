"""What each solver behind cvxpy calls its limits, and how to read why it stopped."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ufls_dsl.solvers.program import Limits


class Ending(NamedTuple):
    """What cvxpy's status leaves out."""

    reason: str = ""
    open_gap: float = np.nan  # how far the best bound is below the objective
    interrupted: bool = False


@dataclass(frozen=True)
class Dialect:
    """The names of the options. `group` is the argument that holds them, if they are nested."""

    gap: str
    time_limit: str
    threads: str | None = None
    group: str | None = None
    ending: Callable[[Any], Ending] = lambda _: Ending()  # takes the solver's raw result

    def options(self, limits: Limits) -> dict[str, Any]:
        options = {self.gap: limits.gap}
        if limits.time_limit_s is not None:
            # Xpress takes zero for no limit.
            options[self.time_limit] = max(limits.time_limit_s, 1e-3)
        if self.threads and os.environ.get("OMP_NUM_THREADS") == "1":  # as in a study's workers
            options[self.threads] = 1
        return options if self.group is None else {self.group: options}


def _gurobi(raw: Any) -> Ending:
    model = raw["model"]
    if model.Status == 1:  # it never began, and cvxpy has swallowed the error that says why
        model.optimize()
    reason = {9: "time limit", 11: "interrupted", 17: "memory limit"}.get(model.Status, "")
    open_gap = model.ObjVal - model.ObjBound if model.IsMIP and model.SolCount else np.nan
    return Ending(reason, open_gap, reason == "interrupted")


def _copt(raw: Any) -> Ending:
    model = raw["model"]
    reason = {8: "time limit", 10: "interrupted"}.get(model.status, "")
    bounded = model.hasmipsol and abs(model.bestbnd) < 1e30  # its infinity
    open_gap = model.objval - model.bestbnd if bounded else np.nan
    return Ending(reason, open_gap, reason == "interrupted")


def _scipy(raw: Any) -> Ending:
    bound = raw.get("mip_dual_bound")
    open_gap = np.nan if raw.x is None or bound is None else raw.fun - bound
    return Ending("time limit" if raw.status == 1 else "", open_gap)


DIALECTS = {
    "COPT": Dialect("RelGap", "TimeLimit", "Threads", ending=_copt),
    "CPLEX": Dialect("mip.tolerances.mipgap", "timelimit", "threads", "cplex_params"),
    "GUROBI": Dialect("MIPGap", "TimeLimit", "Threads", ending=_gurobi),
    "MOSEK": Dialect(
        "MSK_DPAR_MIO_TOL_REL_GAP",
        "MSK_DPAR_OPTIMIZER_MAX_TIME",
        "MSK_IPAR_NUM_THREADS",
        "mosek_params",
    ),
    "SCIPY": Dialect("mip_rel_gap", "time_limit", group="scipy_options", ending=_scipy),
    "XPRESS": Dialect("miprelstop", "timelimit", "threads"),
}
