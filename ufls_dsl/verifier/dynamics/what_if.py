"""What a small error in the inputs would do to a secure trip, where no limit rules that out."""

from dataclasses import replace

from ufls_dsl.results.data.point import NearMiss
from ufls_dsl.results.data.verification import NEAR_MISS_HZ
from ufls_dsl.verifier.dynamics.judgement import (
    Judgement,
    breaches,
    surplus_breaches,
)
from ufls_dsl.verifier.dynamics.swings import Simulation

_HALVINGS = 5
_LIGHTER, _LIGHTEST = 0.98, 0.02  # of the inertia: each step, and the end


def near_miss(simulation: Simulation, verdict: Judgement) -> NearMiss | None:
    """The stage that it only just misses, if that stage's trip would break a limit."""
    trip, swing = verdict.trip, verdict.swing
    if verdict.failures or not trip.limits_overshoot:
        return None
    raised = trip.with_near_stages_raised(swing.stages, swing.deepest_hz, NEAR_MISS_HZ)
    if raised is None or not surplus_breaches(raised, tripped := simulation.swing(raised)):
        return None
    return NearMiss(
        tier=swing.stages + 1,
        clear_hz=trip.stages[swing.stages].deviation_hz - swing.deepest_hz,
        zenith_hz=trip.frequency_hz(-tripped.overshoot_hz),
        rebound_hz_per_s=tripped.rebound_hz_per_s,
    )


def zenith_with_smaller_loss_hz(simulation: Simulation, verdict: Judgement, share: float) -> float:
    """The highest after a loss that is smaller by up to this share.

    The surplus grows as the loss shrinks, until the loss no longer trips the same stages.
    """
    trip, highest_hz = verdict.trip, verdict.swing.overshoot_hz
    trips, misses, smaller = 0.0, share, share
    for _ in range(1 + _HALVINGS):
        swing = simulation.swing(replace(trip, loss_mw=trip.loss_mw * (1 - smaller)))
        highest_hz = max(highest_hz, swing.overshoot_hz)
        trips, misses = (
            (smaller, misses) if swing.stages >= verdict.swing.stages else (trips, smaller)
        )
        if trips == share:
            break
        smaller = (trips + misses) / 2
    return trip.frequency_hz(-highest_hz)


def least_secure_inertia_mws(simulation: Simulation, verdict: Judgement) -> float:
    """How far the inertia can fall before any limit is broken, with every stage paid for.

    Less inertia may reach a stage that overshoots, and still less may be secure again. So it is
    lowered in small steps, of which none can pass over much.
    """
    trip, paid = verdict.trip, len(verdict.trip.stages)

    def is_secure(mws: float) -> bool:
        lighter = replace(trip, inertia_mws=mws)
        swing = simulation.swing(lighter)
        raised = lighter.with_near_stages_raised(
            swing.stages, swing.deepest_hz, trip.relay_margin_hz
        )
        if raised and surplus_breaches(raised, simulation.swing(raised)):
            return False
        return not breaches(lighter, swing, paid)

    high = trip.inertia_mws
    while is_secure(low := high * _LIGHTER):
        if low <= _LIGHTEST * trip.inertia_mws:
            return 0.0
        high = low
    for _ in range(2 * _HALVINGS):
        middle = (low + high) / 2
        low, high = (low, middle) if is_secure(middle) else (middle, high)
    return high
