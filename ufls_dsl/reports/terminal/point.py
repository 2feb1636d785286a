"""One operating point."""

import math

from rich.console import Group, RenderableType

from ufls_dsl.ir import System
from ufls_dsl.reports.formatting import fixed, inertia, number, power
from ufls_dsl.reports.terminal.layout import bullets, facts, report, section, verdict_panel
from ufls_dsl.reports.terminal.plot import FrequencyPlot
from ufls_dsl.reports.verdicts import Verdict
from ufls_dsl.results.data.point import PointAssessment, PointOutcome

# So that the inertia needed, typed back as --inertia, is within the verifier's allowance.
_DIGITS = 5


def point_report(point: PointAssessment) -> RenderableType:
    outcome = point.outcome
    subject = f"{point.system.name}: a loss of {power(point.loss_mw)}"
    return report(
        verdict_panel(_verdict(point), subject),
        bullets("Limits broken", outcome.failures, "bad") if outcome else None,
        _given(point),
        _needed(point),
        _simulated(point.system, outcome) if outcome else None,
    )


def _verdict(point: PointAssessment) -> Verdict:
    if point.outcome is not None and not point.outcome.secure:
        return Verdict("bad", "Not secure", "The simulated fault breaks a limit.")
    if point.outcome is not None:
        relays = ", by shedding load" if point.outcome.sheds else ", and sheds no load"
        return Verdict("good", "Secure", f"The simulated fault keeps within every limit{relays}.")
    if math.isinf(point.required_inertia_mws):
        detail = "No inertia is enough: the response does not cover the loss."
        return Verdict("bad", "Cannot be secured", detail)
    return Verdict(
        "warning",
        "Not simulated",
        f"The deviation limit needs {inertia(point.required_inertia_mws, _DIGITS)} of inertia "
        "after the loss. Add --inertia to simulate the fault.",
    )


def _given(point: PointAssessment) -> Group:
    rows = [(f"Response, {name}", power(mw)) for name, mw in point.response_mw.items()]
    rows.append(("UFLS armed", power(point.shed_mw) if point.shed_mw else "none"))
    if point.outcome is not None:
        rows.append(("Inertia", inertia(point.outcome.inertia_mws, _DIGITS)))
    return section("Held after the loss", facts(rows))


def _needed(point: PointAssessment) -> Group:
    system = point.system
    rows = [(f"Deviation within {number(system.max_deviation_hz)} Hz", point.required_inertia_mws)]
    if point.rocof_inertia_mws is not None:
        limit = f"RoCoF within {number(system.max_rocof_hz_per_s)} Hz/s"
        rows.append((limit, point.rocof_inertia_mws))
    needs = [
        (limit, "none is enough" if math.isinf(mws) else inertia(mws, _DIGITS))
        for limit, mws in rows
    ]
    return section("Inertia needed", facts(needs))


def _simulated(system: System, outcome: PointOutcome) -> Group:
    trace = outcome.trace
    relays = "do not trip" if trace.shed_time_s is None else f"trip at {trace.shed_time_s:.2f} s"
    nadir = f"{fixed(outcome.nadir_hz, 3)} Hz" if outcome.nadir_hz else "the fall is never arrested"
    rocof = f"{fixed(outcome.rocof_hz_per_s, 3)} Hz/s"
    rows = [("Nadir", nadir), ("RoCoF", rocof), ("Relays", relays)]
    return section("Frequency after the loss", facts(rows), "", FrequencyPlot(system, trace))
