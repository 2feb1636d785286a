"""One operating point: the inertia that it needs, and its frequency in time."""

import math
from collections.abc import Mapping

import numpy as np

from ufls_dsl.diagnostics import InputError
from ufls_dsl.ir import Model
from ufls_dsl.physics.exact import energy_lost
from ufls_dsl.physics.swing import Fault, deviation_in_time, integrate
from ufls_dsl.results.data.point import PointAssessment, PointOutcome, Trace
from ufls_dsl.results.data.schedule import Schedule
from ufls_dsl.results.data.verification import Verification
from ufls_dsl.verifier.audit import Audit
from ufls_dsl.verifier.judgement import ALLOWANCE, judge, settle

_SAMPLES = 121


def assess_point(
    model: Model,
    loss_mw: float,
    response_mw: Mapping[str, float],
    shed_mw: float | None = None,
    inertia_mws: float | None = None,
    demand_mw: float | None = None,
    capacity_mw: Mapping[str, float] | None = None,
) -> PointAssessment:
    """Assess a credible loss. Inertia and response are those left after it.

    The last two matter only with dynamics. Demand is by default the model's at its first step.
    `capacity_mw` has, by service, the capacity on which a droop acts.
    """
    figures = {"the load shed": shed_mw, "the inertia": inertia_mws, "the demand": demand_mw}
    _refuse_bad_point(model, loss_mw, response_mw, capacity_mw or {}, figures)
    system = model.system
    response = {service.name: response_mw.get(service.name, 0.0) for service in model.services}
    if model.has_dynamics:
        from ufls_dsl.verifier.dynamics.point import assess_with_dynamics  # late: it loads numba

        return assess_with_dynamics(
            model, loss_mw, response, shed_mw, inertia_mws, demand_mw, capacity_mw or {}
        )
    shed_mw = shed_mw or 0.0
    given = (loss_mw, inertia_mws or 0.0, list(response.values()), shed_mw)
    fault = Fault(*(np.array([value], dtype=float) for value in given))
    verdict = judge(model, fault, may_shed=np.array([True]), credible=np.array([True]))

    rocof_inertia = None
    if system.max_rocof_hz_per_s:
        window = system.rocof_window_s
        lost = float(energy_lost(window, loss_mw, fault.response_mw[0], model.services))
        deficit = max(lost / window, 0.0) if window else loss_mw
        rocof_inertia = deficit * system.frequency_hz / (2 * system.max_rocof_hz_per_s)

    outcome = None
    if inertia_mws is not None:
        broken = [check for check, where in verdict.broken.items() if where[0]]
        outcome = PointOutcome(
            inertia_mws=inertia_mws,
            nadir_hz=float(verdict.nadir_hz[0]),
            rocof_hz_per_s=float(verdict.swing.rocof_hz_per_s[0]),
            sheds=bool(verdict.sheds[0]),
            zenith_hz=system.frequency_hz,
            tiers_tripped=int(verdict.sheds[0]),
            tripped_mw=shed_mw if verdict.sheds[0] else 0.0,
            failures=tuple(f"the trip {verdict.describe(check, (0,))}" for check in broken),
            trace=_trace(model, verdict.fault),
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

        return trace_in_schedule(audit, node, contingency)
    armed = audit.armed_mw[[node]].sum(axis=1) * faults.sheds[at]
    fault = Fault(faults.loss_mw[at], faults.inertia_mws[at], faults.response_mw[at], armed)
    return _trace(model, settle(fault, audit.tolerance_mw))


def _trace(model: Model, fault: Fault) -> Trace:
    """Runs until all response is delivered and any load is shed."""
    system, services = model.system, model.services
    shed_time = float(integrate(fault, system, services, ALLOWANCE).shed_time_s[0])
    events = [shed_time] if math.isfinite(shed_time) else []
    end = 1.2 * max([1.0, *events, *(service.delay_s + service.delivery_s for service in services)])
    time = np.union1d(np.linspace(0.0, end, _SAMPLES), events)
    fall = deviation_in_time(fault, system, services, time.tolist(), ALLOWANCE)[:, 0]
    # Real response backs off at the nominal frequency; the model's ramps would overshoot it.
    frequency = np.clip(system.frequency_hz - fall, 0.0, system.frequency_hz)
    return Trace(time, frequency, events[0] if events else None)


def _refuse_bad_point(
    model: Model,
    loss_mw: float,
    response_mw: Mapping[str, float],
    capacity_mw: Mapping[str, float],
    figures: Mapping[str, float | None],
) -> None:
    rises = loss_mw < 0 and model.system.max_rise_hz is not None
    if not rises and model.system.max_deviation_hz is None:
        raise InputError.of(
            "the system has no `max_deviation`, so there is no limit to assess against",
            "add one, such as `max_deviation = 0.8 Hz`",
            model.system.span,
        )
    known = [service.name for service in model.services]
    for name in (*response_mw, *capacity_mw):
        if name not in known:
            hint = f"its services are {', '.join(known)}" if known else "it has no services"
            raise InputError.of(f"the model has no service `{name}`", hint)
    values = {f"the response `{name}`": value for name, value in response_mw.items()}
    values |= {f"the capacity of `{name}`": value for name, value in capacity_mw.items()}
    values["the loss"] = -loss_mw if rises else loss_mw
    values |= {what: value or 0.0 for what, value in figures.items()}
    for what, value in values.items():
        if not 0 <= value < math.inf:
            is_rise = what == "the loss" and -math.inf < value < 0
            hint = "for a loss of demand, give the system a `max_rise`" if is_rise else ""
            raise InputError.of(f"{what} must be zero or more, and finite, but is {value:g}", hint)
    for service in model.services:
        if service.name in capacity_mw and not service.droop:
            message = f"the service `{service.name}` has no `droop`, so it needs no capacity"
            raise InputError.of(message, "leave it out")
