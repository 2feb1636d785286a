"""One operating point: the inertia that it needs, and its frequency in time."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.ir import Contingency, Model, SecurityMargins
from ufls_dsl.physics.swing import Fault, deviation_in_time, integrate
from ufls_dsl.results.data.point import PointAssessment, PointOutcome, Trace
from ufls_dsl.results.data.schedule import Schedule
from ufls_dsl.results.data.verification import Verification
from ufls_dsl.verifier.audit import Audit
from ufls_dsl.verifier.judgement import ALLOWANCE, judge, settle
from ufls_dsl.verifier.operating_point import Point, contingency_named, refuse_bad_point

_SAMPLES = 121
_SLOWEST_RETURN = 8  # times the delivery of all response: a later return to nominal is not drawn


def assess_point(
    model: Model,
    loss_mw: float,
    response_mw: Mapping[str, float],
    shed_mw: float | None = None,
    inertia_mws: float | None = None,
    demand_mw: float | None = None,
    capacity_mw: Mapping[str, float] | None = None,
    contingency: str | None = None,
) -> PointAssessment:
    """Assess a loss, as stated and with any margins. Inertia and response are those left after it.

    Demand and capacity matter only with dynamics. Demand is by default the model's at its first
    step. `capacity_mw` has, by service, the capacity on which a droop acts. The limits are those
    of the `contingency` that is named, or else the system's.
    """
    case = contingency_named(model, contingency)
    point = Point(loss_mw, dict(response_mw), shed_mw, inertia_mws, demand_mw, capacity_mw or {})
    refuse_bad_point(model, model.limits_for(case), point)
    response = dict.fromkeys((s.name for s in model.services), 0.0) | model.both_ways(response_mw)
    point = point._replace(response_mw=response, capacity_mw=model.both_ways(point.capacity_mw))
    assess = _assess_with_ramps
    if model.has_dynamics:
        from ufls_dsl.verifier.dynamics.point import assess_with_dynamics  # late: it loads numba

        assess = assess_with_dynamics
    stated = assess(model, case, point, model.margins.as_stated())
    if not model.margins.change_faults:
        return stated
    worse, outcome = assess(model, case, point, model.margins), stated.outcome
    if outcome is not None and outcome.secure and worse.outcome is not None:
        failures = (f"{text}, once the margins are applied" for text in worse.outcome.failures)
        outcome = replace(outcome, failures=tuple(failures))
    return replace(
        stated, outcome=outcome, with_margins=worse, inertia_margin=model.margins.inertia
    )


def _assess_with_ramps(
    model: Model, contingency: Contingency, point: Point, margins: SecurityMargins
) -> PointAssessment:
    system = model.limits_for(contingency)
    loss_mw, response, shed_mw, inertia_mws, *_ = point.worsened(margins)
    shed_mw = shed_mw or 0.0
    given = (loss_mw, inertia_mws or 0.0, list(response.values()), shed_mw * (1 - margins.relief))
    fault = Fault(*(np.array([value], dtype=float) for value in given))
    verdict = judge(model, fault, np.array([True]), [contingency])

    rocof_inertia = None
    if system.max_rocof_hz_per_s:
        # With no load shed, the RoCoF is inversely proportional to the inertia.
        unit = replace(fault, inertia_mws=np.ones(1), shed_mw=np.zeros(1))
        rocof = float(integrate(unit, system, model.services).rocof_hz_per_s[0])
        rocof_inertia = rocof / system.max_rocof_hz_per_s

    outcome = None
    if inertia_mws is not None:
        broken = [check for check, where in verdict.broken.items() if where[0]]
        outcome = PointOutcome(
            inertia_mws=inertia_mws,
            nadir_hz=float(verdict.nadir_hz[0]),
            rocof_hz_per_s=float(verdict.swing.rocof_hz_per_s[0]),
            sheds=bool(verdict.sheds[0]),
            zenith_hz=float(verdict.zenith_hz[0]),
            tiers_tripped=int(verdict.sheds[0]),
            tripped_mw=shed_mw if verdict.sheds[0] else 0.0,
            failures=tuple(f"the trip {verdict.describe(check, (0,))}" for check in broken),
            trace=_trace(model, verdict.fault),
            rebound_hz_per_s=float(verdict.rebound_hz_per_s[0]) if verdict.sheds[0] else None,
        )
    required = float(verdict.required_inertia_mws[0])
    return PointAssessment(system, loss_mw, response, shed_mw, required, rocof_inertia, outcome)


def trace_fault(
    model: Model, schedule: Schedule, verification: Verification, node: int, contingency: int
) -> Trace:
    """The frequency after one contingency, by its position in the model, at a whole-unit node."""
    faults, at = verification.faults, ([node], [contingency])
    if np.isnan(faults.loss_mw[at]).any():
        raise ValueError(f"node {node} was not simulated, so it has no trace")
    audit = Audit(model, schedule)
    if model.has_dynamics:
        from ufls_dsl.verifier.dynamics.traces import trace_in_schedule  # late: it loads numba

        audit.whole = np.arange(len(audit.whole)) == node  # so that only its trips are worked out
        return trace_in_schedule(audit, node, contingency)
    armed = audit.armed_mw[[node]].sum(axis=1) * faults.sheds[at]
    fault = Fault(faults.loss_mw[at], faults.inertia_mws[at], faults.response_mw[at], armed)
    return _trace(model, settle(fault, audit.tolerance_mw))


def _trace(model: Model, fault: Fault) -> Trace:
    """Until all response is delivered, any load is shed, and the frequency is back at nominal."""
    system, services = model.system, model.services
    shed_time = float(integrate(fault, system, services, ALLOWANCE).shed_time_s[0])
    events = [shed_time] if math.isfinite(shed_time) else []
    end = 1.2 * max([1.0, *events, *(service.delay_s + service.delivery_s for service in services)])

    def fall_hz(time: Floats) -> Floats:
        return deviation_in_time(fault, system, services, time.tolist(), ALLOWANCE)[:, 0]

    # Ramps are withdrawn at nominal. From there, only what was shed beyond the loss moves it.
    coarse = np.linspace(0.0, _SLOWEST_RETURN * end, _SAMPLES)
    back_s = math.inf
    if (past := fall_hz(coarse) < 0).any():
        near = np.linspace(coarse[past.argmax() - 1], coarse[past.argmax()], _SAMPLES)
        last = int((fall_hz(near) < 0).argmax())
        back_s = float(near[last])
        end, events = max(end, 1.2 * back_s), [*events, back_s]
    time = np.union1d(np.linspace(0.0, end, _SAMPLES), events)
    surplus = max(float(fault.shed_mw[0] * (shed_time < math.inf) - fault.loss_mw[0]), 0.0)
    rate = surplus * system.frequency_hz / (2 * max(float(fault.inertia_mws[0]), 1e-9))
    fall = np.where(time < back_s, fall_hz(time), -rate * np.maximum(time - back_s, 0.0))
    frequency = np.clip(system.frequency_hz - fall, 0.0, 1.5 * system.frequency_hz)
    return Trace(time, frequency, shed_time if shed_time < math.inf else None)
