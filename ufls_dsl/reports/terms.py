"""The sentences with which a report explains its own terms."""

import math

from ufls_dsl.ir import Model
from ufls_dsl.reports.formatting import hertz

CONSERVATIVENESS = (
    "Conservativeness is the share of max_deviation that goes unused because the optimiser's nadir "
    "constraint is stricter than the true limit. At 0 %, nothing is wasted."
)
GUARD = (
    "The guard is a constraint that keeps the relays from tripping before the faster services are "
    "fully delivered. Where it binds, a schedule may be more cautious than `tolerance` allows, and "
    "conservativeness is not measured."
)
LIMIT_NAMES = {
    "nadir": "nadir",
    "rocof": "RoCoF",
    "steady_state": "steady state",
    "relay": "next relay",
    "zenith": "zenith",
    "overshoot": "overshoot",
    "settled": "settling",
}
NO_LIMIT = "No `max_rise` limits that."
ONE_BUS = "Faults are simulated on one bus, with no lines, voltages or local frequencies."


def physics_note(model: Model) -> str:
    """What the simulation of a fault leaves out."""
    simple = " Response follows linear ramps, relays are instant, and there is no load damping."
    return ONE_BUS if model.has_dynamics else ONE_BUS + simple


def rising(zenith_hz: float) -> str:
    extent = "without end" if math.isinf(zenith_hz) else f"to {hertz(zenith_hz)}"
    return f"the frequency would rise {extent}"
