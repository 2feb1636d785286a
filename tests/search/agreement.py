"""Set the search beside a solver that is given the whole problem."""

from typing import NamedTuple

import ufls_dsl
from tests.search.random_models import random_model
from ufls_dsl.language import parse_model

ROUNDING = 3e-5


class Solved(NamedTuple):
    cost: float
    bound: float


def givers(parts):
    """The names of the parts that gave the schedule, and the bound."""
    return tuple(
        next((part.name for part in parts if getattr(part, gave)), None)
        for gave in ("gave_schedule", "gave_bound")
    )


def solved(text, *overrides):
    result = ufls_dsl.solve(parse_model(text, overrides))
    if result.status == "infeasible":
        return Solved(float("inf"), float("inf"))
    assert (result.status, result.secure) == ("optimal", True), result.verification
    return Solved(result.schedule.total_cost, result.schedule.total_cost * (1 - result.gap))


def paper_disagreement(seed, make=random_model):
    """With the paper's cone, the search and SCIP have the very same problem."""
    text, paper = make(seed), "solve.convexification=paper"
    auto, whole = solved(text, paper), solved(text, paper, "solve.method=direct")
    if max(auto.bound, whole.bound) > min(auto.cost, whole.cost) * (1 + ROUNDING):
        return f"the search gives {auto}, and SCIP {whole}"
    return None


def dearer_when_simulated(seed, make=random_model):
    """With known data, a simulation should cost what one solve of all the data does."""
    text, known = make(seed), "scenarios=none"
    overrides = [known] * ("scenarios {" in text)
    overrides.append(f"horizon.length={len(parse_model(text).demand_mw.values)} h")
    if (once := solved(text, *overrides).cost) == float("inf"):
        return None
    run = ufls_dsl.simulate(parse_model(text, overrides))
    if (run.status, run.secure) != ("complete", True):
        return f"the simulation is {run.status}"
    cost = run.steps.schedule.total_cost
    return f"{cost} against {once}" if cost > once + 0.01 * abs(once) else None


def disagreement(seed, make=random_model):
    """What is wrong on this seed's model, or None.

    `direct` accepts only secure schedules, so its cost is at least the true optimum. With
    `max_deviation` larger by its tolerance it accepts them all, so its bound is at most that.
    """
    text, direct = make(seed), ("solve.method=direct", "solve.solver=highs")
    auto, whole = solved(text), solved(text, *direct)
    if auto.bound > whole.cost * (1 + ROUNDING):
        return f"the bound {auto.bound} is above a schedule of {whole.cost}"
    if auto.cost < whole.bound * (1 - ROUNDING):
        wider = parse_model(text).system.max_deviation_hz / 0.99
        loose = solved(text, *direct, f"system.max_deviation={wider} Hz")
        if auto.cost < loose.bound * (1 - ROUNDING):
            return f"the cost {auto.cost} is below a bound of {loose.bound}"
    return None
