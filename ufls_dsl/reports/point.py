"""One operating point."""

import math

from ufls_dsl.ir import System
from ufls_dsl.reports.after_shedding import (
    NEAR_MISS,
    NOT_COVERED,
    REBOUND,
    if_it_tripped,
    rebounding,
)
from ufls_dsl.reports.blocks import (
    Facts,
    Plot,
    Report,
    Section,
    Verdict,
    list_section,
)
from ufls_dsl.reports.caveats import OVERSHOOT, Caveat
from ufls_dsl.reports.formatting import fixed, inertia, number, percent, power
from ufls_dsl.reports.plot import frequency_plot
from ufls_dsl.reports.replays import relays_text
from ufls_dsl.reports.terms import NO_LIMIT, rising
from ufls_dsl.results.data.point import PointAssessment, PointOutcome
from ufls_dsl.results.figures.fault_figures import NOTABLE_HZ

# So that the inertia needed, typed back as --inertia, is within the verifier's allowance.
_DIGITS = 5


def describe_point(point: PointAssessment) -> Report:
    outcome = point.outcome
    loss = f"a loss of {power(abs(point.loss_mw))}" + " of demand" * (point.loss_mw < 0)
    sections = [
        list_section("Limits broken", outcome.failures, "bad") if outcome else None,
        _given(point),
        _needed(point),
        _simulated(point.system, outcome) if outcome else None,
    ]
    return Report("Frequency", point.system.name, _verdict(point), sections, scope=loss)


def _verdict(point: PointAssessment) -> Verdict:
    if point.outcome is not None and not point.outcome.secure:
        return Verdict("bad", "Not secure", "The simulated fault breaks a limit.")
    if point.outcome is not None:
        relays = ", by shedding load" if point.outcome.sheds else ", and sheds no load"
        detail = f"The simulated fault keeps within every limit{relays}."
        caveats = _caveats(point, point.outcome)
        headline = ", ".join(["Secure", *(caveat.headline for caveat in caveats)])
        detail = " ".join([detail, *(caveat.detail for caveat in caveats)])
        return Verdict("warning" if caveats else "good", headline, detail, _findings(point))
    if math.isinf(required := point.stated_inertia_needed_mws):
        detail = "No inertia is enough: the response does not cover the loss."
        return Verdict("bad", "Cannot be secured", detail)
    return Verdict(
        "warning",
        "Not simulated",
        f"The deviation limit needs {inertia(required, _DIGITS)} of inertia after the loss"
        f"{', with the margins' * bool(point.with_margins)}. Add --inertia to simulate the fault.",
    )


def _findings(point: PointAssessment) -> tuple[str, ...]:
    lines = [f"It has {_spare(point)} of its inertia to spare."]
    if point.with_margins is not None:
        lines.append(f"With the margins it has {_spare(point.with_margins)}.")
        outcomes = filter(None, (point.outcome, point.with_margins.outcome))
        if point.system.max_rise_hz and any(outcome.sheds for outcome in outcomes):
            lines.append(NOT_COVERED)
    return tuple(lines)


def _caveats(point: PointAssessment, outcome: PointOutcome) -> list[Caveat]:
    system, caveats = point.system, []
    if overshoot := _overshoot(point):
        caveats.append(Caveat(OVERSHOOT, overshoot))
    worse = (point.with_margins or point).outcome or outcome
    steepest = max(outcome.rebound_hz_per_s or 0.0, worse.rebound_hz_per_s or 0.0)
    if not system.max_rise_hz and steepest > (system.max_rocof_hz_per_s or math.inf):
        caveats.append(Caveat(REBOUND, f"Once load is shed, {rebounding(steepest, system)}"))
    if miss := outcome.near_miss:
        caveats.append(Caveat(NEAR_MISS, f"It is only {if_it_tripped(miss, system)}"))
    return caveats


def _overshoot(point: PointAssessment) -> str:
    """Empty unless it is notable, and has no limit."""
    for each, opening in ((point, "After its nadir"), (point.with_margins, "With the margins")):
        zenith_hz = each.outcome.zenith_hz if each and each.outcome else 0.0
        if point.system.max_rise_hz is None and zenith_hz > point.system.frequency_hz + NOTABLE_HZ:
            return f"{opening}, {rising(zenith_hz)}. {NO_LIMIT}"
    return ""


def _spare(point: PointAssessment) -> str:
    needed = max(point.required_inertia_mws, point.rocof_inertia_mws or 0.0)
    left = point.outcome.inertia_mws if point.outcome else 0.0
    if point.outcome is not None:
        needed = max(needed, point.outcome.secure_down_to_mws or 0.0)
    return percent(max(1 - needed / left, 0.0) if needed and left else 1.0)


def _given(point: PointAssessment) -> Section:
    rows = [(f"Response, {name}", power(mw)) for name, mw in point.response_mw.items()]
    rows += [(f"Capacity, {name}", power(mw)) for name, mw in point.capacity_mw.items()]
    if point.demand_mw is not None:
        rows.append(("Demand before it", power(point.demand_mw)))
    rows.append(("UFLS armed", power(point.shed_mw) if point.shed_mw else "none"))
    if point.outcome is not None:
        rows.append(("Inertia", inertia(point.outcome.inertia_mws, _DIGITS)))
    return Section("Held after the loss", Facts(rows))


def _needed(point: PointAssessment) -> Section:
    system = point.system
    limit = f"Deviation within {number(system.max_deviation_hz)} Hz"
    limit = f"Rise within {number(system.max_rise_hz)} Hz" if point.loss_mw < 0 else limit
    rows = [(limit, point.required_inertia_mws)]
    if point.rocof_inertia_mws is not None:
        limit = f"RoCoF within {number(system.max_rocof_hz_per_s)} Hz/s"
        rows.append((limit, point.rocof_inertia_mws))
    if point.with_margins is not None:
        rows.insert(1, ("The same, with the margins", point.stated_inertia_needed_mws))
    least_mws = point.outcome.secure_down_to_mws if point.outcome else None
    if least_mws and least_mws > 1.001 * max(mws for _, mws in rows):
        rows.append(("Every limit after the nadir", least_mws))
    needs = [
        (limit, "none is enough" if math.isinf(mws) else inertia(mws, _DIGITS))
        for limit, mws in rows
    ]
    return Section("Inertia needed", Facts(needs))


def _simulated(system: System, outcome: PointOutcome) -> Section:
    trace = outcome.trace
    relays = "do not trip" if trace.shed_time_s is None else f"trip at {trace.shed_time_s:.2f} s"
    nadir = f"{fixed(outcome.nadir_hz, 3)} Hz" if outcome.nadir_hz else "the fall is never arrested"
    rocof = f"{fixed(outcome.rocof_hz_per_s, 3)} Hz/s"
    rows = [("Nadir", nadir), ("RoCoF", rocof), ("Relays", relays_text(trace.relays) or relays)]
    never = math.isinf(outcome.zenith_hz)
    zenith = "the rise is never arrested" if never else f"{fixed(outcome.zenith_hz, 3)} Hz"
    nominal = fixed(system.frequency_hz, 3)
    if trace.rises:
        rows = [("Zenith", zenith), *rows[fixed(outcome.nadir_hz, 3) == nominal : 2]]
    elif never or fixed(outcome.zenith_hz, 3) != nominal:
        rows.insert(1, ("Zenith", zenith))
    if outcome.rebound_hz_per_s and system.max_rocof_hz_per_s:
        rows.append(("Steepest rebound", f"{fixed(outcome.rebound_hz_per_s, 3)} Hz/s"))
    if outcome.settled_hz and math.isfinite(outcome.settled_hz):
        worst = f"{fixed(outcome.settled_hz, 3)} Hz at worst"
        rows.append((f"From {number(system.settle_time_s)} s", worst))
    return Section("Frequency after the loss", Facts(rows), Plot(frequency_plot(system, trace)))
