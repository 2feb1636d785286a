"""The lines under a verdict on overshoot, and on margins."""

import math
from collections.abc import Sequence
from dataclasses import replace

from ufls_dsl.arrays import Bools
from ufls_dsl.ir import Model, SecurityMargins
from ufls_dsl.reports.formatting import count, fixed, number, percent, power
from ufls_dsl.results.data.fault_totals import Shedding
from ufls_dsl.results.data.schedule import Schedule
from ufls_dsl.results.data.verification import Verification
from ufls_dsl.results.figures.fault_figures import unlimited_zenith_hz
from ufls_dsl.results.figures.nearest_limits import shares_as_stated
from ufls_dsl.results.figures.shedding import shedding

NO_LIMIT = "No `max_rise` limits that."


def rising(zenith_hz: float) -> str:
    extent = "without end" if math.isinf(zenith_hz) else f"to {fixed(zenith_hz, 3)} Hz"
    return f"the frequency would rise {extent}"


def overshoot_line(
    model: Model, schedule: Schedule, verification: Verification, shed: Shedding | None, what: str
) -> str:
    """`what` is a step or a node."""
    if shed is None or shed.overshed_zenith_hz is None:
        return ""
    where = f"{shed.overshed_nodes:,} of {count(shed.checked_nodes, what)}"
    line = f"More would be shed than was lost at {where}"
    if unlimited_zenith_hz(model, schedule, verification).max() >= shed.overshed_zenith_hz:
        return f"{line}."  # the verdict has given the zenith
    return f"{line}, and {rising(shed.overshed_zenith_hz)}."


def overshoot_in_cases(armed: Sequence[Shedding], cases: int) -> str:
    if not (zeniths := [each.overshed_zenith_hz for each in armed if each.overshed_zenith_hz]):
        return ""
    where = f"in {len(zeniths)} of {count(cases, 'case')}"
    return f"More would be shed than was lost {where}, and {rising(max(zeniths))}."


def margins_text(margins: SecurityMargins) -> str:
    shares = {
        "less inertia": margins.inertia,
        "less response": margins.response,
        "more loss": margins.loss,
        "less relief": margins.relief,
    }
    parts = [f"{number(100 * share)} % {name}" for name, share in shares.items() if share]
    parts += [f"{number(1000 * margins.relay_hz)} mHz clear of each relay"] * bool(margins.relay_hz)
    return ", ".join(parts)


def margins_line(
    model: Model, schedule: Schedule, verification: Verification, nodes: Bools | None, what: str
) -> str:
    if (worse := verification.faults.with_margins) is None:
        return ""
    line = f"That figure allows for the margins: {margins_text(model.margins)}."
    if not model.margins.change_faults:
        return line
    chosen = slice(None) if nodes is None else nodes
    if (used := shares_as_stated(model, schedule, verification)[chosen].max()) <= 1:
        line += f" Without them, every fault has at least {percent(1 - used)} to spare."
    stated, shed = (
        shedding(model, schedule, replace(verification, faults=faults), nodes)
        for faults in (verification.faults, worse)
    )
    if shed and stated and (shed.nodes, shed.most_mw) != (stated.nodes, stated.most_mw):
        most, where = power(shed.most_mw), count(shed.nodes, what)
        line += f" With them, a trip would shed up to {most} at {where}."
    return line
