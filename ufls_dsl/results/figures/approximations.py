"""Where a gap, or a finding of infeasibility, is not proven for the true limits."""

from ufls_dsl.ir import Model
from ufls_dsl.results.data.fault_totals import Approximation
from ufls_dsl.results.data.outcome import Result, Run
from ufls_dsl.results.figures.period import Period


def approximations(outcome: Result | Run) -> tuple[Approximation, ...]:
    """Empty if the proof is for the model as it is written."""
    found = _of_the_nadir(outcome.model, isinstance(outcome, Result) and outcome.direct)
    if period := Period.of(outcome):
        if period.schedule.guard_binds.any():
            found.append("guard")
        if not period.tree.whole_units.all():
            found.append("look_ahead")
    return tuple(found)


def _of_the_nadir(model: Model, direct: bool) -> list[Approximation]:
    if not model.contingencies:
        return []
    if model.needs_simulated_cuts:
        latches = model.tiers or any(service.trigger_hz for service in model.services)
        overshoots = latches and any(model.limits_for(c).max_rise_hz for c in model.contingencies)
        settles = model.system.settle_time_s is not None or overshoots
        return ["tangent_planes", "settling"] if settles else ["tangent_planes"]
    may_shed = model.tiers and any(each.rate_per_h is not None for each in model.contingencies)
    if model.solve.convexification == "paper" and may_shed:
        return ["paper_cone"]
    return ["cones"] if direct or model.solve.method == "direct" else []
