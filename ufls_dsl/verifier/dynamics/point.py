"""One operating point of a model with dynamics."""

import math

from ufls_dsl.diagnostics import InputError
from ufls_dsl.ir import Contingency, Model, SecurityMargins
from ufls_dsl.ir.series import most
from ufls_dsl.results.data.point import PointAssessment, PointOutcome
from ufls_dsl.verifier.dynamics.faults import stage_of
from ufls_dsl.verifier.dynamics.judgement import judge
from ufls_dsl.verifier.dynamics.needs import rocof_inertia_mws
from ufls_dsl.verifier.dynamics.swings import Simulation
from ufls_dsl.verifier.dynamics.traces import trace_of
from ufls_dsl.verifier.dynamics.trip import Holding, Stage, trip_of
from ufls_dsl.verifier.dynamics.what_if import least_secure_inertia_mws, near_miss
from ufls_dsl.verifier.operating_point import Point
from ufls_dsl.verifier.wording import amount


def assess_with_dynamics(
    model: Model, contingency: Contingency, point: Point, margins: SecurityMargins
) -> PointAssessment:
    system, simulation = model.limits_for(contingency), Simulation.of(model, margins)
    demand = float(model.demand_mw.at(0, 1)[0]) if point.demand_mw is None else point.demand_mw
    capacities = {
        service.name: point.capacity_mw.get(service.name, capacity_behind(model, at, held))
        * (1 - margins.response)
        for at, service in enumerate(model.services)
        if service.droop and (held := point.response_mw[service.name])
    }
    loss_mw, response_mw, shed_mw, inertia_mws, *_ = point.worsened(margins)
    holdings = (
        Holding(service, response_mw[service.name], capacities.get(service.name, 0.0))
        for service in model.services
        if response_mw[service.name]
    )
    trip = trip_of(
        system,
        loss_mw=loss_mw,
        inertia_mws=inertia_mws or 0.0,
        demand_mw=max(demand + min(loss_mw, 0.0), 0.0),
        holdings=holdings,
        stages=_stages(model, shed_mw, demand),
        relief=model.relief(margins),
        relay_margin_hz=margins.relay_hz,
    )
    verdict = judge(simulation, trip, len(trip.stages), contingency.credible)
    swing, outcome = verdict.swing, None
    if inertia_mws is not None:
        nadir_hz, zenith_hz = verdict.nadir_and_zenith_hz
        settled_hz = trip.frequency_hz(swing.settled_hz)
        # Up to the nadir, the inertia that is needed says it all.
        may_be_more = trip.limits_overshoot and loss_mw and not verdict.failures
        outcome = PointOutcome(
            inertia_mws=inertia_mws,
            nadir_hz=nadir_hz,
            zenith_hz=zenith_hz,
            settled_hz=None if math.isnan(settled_hz) else settled_hz,
            rocof_hz_per_s=swing.rocof_hz_per_s,
            sheds=swing.stages > 0,
            tiers_tripped=swing.stages,
            tripped_mw=math.fsum(stage.size_mw for stage in trip.stages[: swing.stages]),
            failures=tuple(f"the trip {text}" for text in verdict.failures.values()),
            trace=trace_of(simulation, verdict.trip),
            rebound_hz_per_s=swing.rebound_hz_per_s if swing.stages else None,
            near_miss=near_miss(simulation, verdict),
            secure_down_to_mws=least_secure_inertia_mws(simulation, verdict)
            if may_be_more
            else None,
        )
    limited = system.max_rocof_hz_per_s is not None
    return PointAssessment(
        system=system,
        loss_mw=loss_mw,
        response_mw=response_mw,
        shed_mw=math.fsum(stage.size_mw for stage in trip.stages),
        required_inertia_mws=verdict.required_inertia_mws,
        rocof_inertia_mws=rocof_inertia_mws(simulation, trip) if limited else None,
        outcome=outcome,
        demand_mw=demand,
        capacity_mw=capacities,
    )


def capacity_behind(model: Model, service: int, held_mw: float) -> float:
    """So much of the providers' capacity as the amount held is of all that they offer."""
    offered = rated = 0.0
    for offer in model.offers:
        if offer.service == service:
            units = model.generators[offer.owner].units if offer.kind == "generator" else 1
            offered += units * most(offer.limit_mw)
            rated += units * (model.rated_mw(offer) or most(offer.limit_mw))
    return rated * min(held_mw / offered, 1.0) if offered else held_mw


def _stages(model: Model, shed_mw: float | None, demand_mw: float) -> tuple[Stage, ...]:
    """The model's tiers in turn, up to the amount armed. By default, those that always are."""
    tiers = model.tiers
    sizes = [most(tier.size_mw) + tier.demand_share * demand_mw for tier in tiers]
    if shed_mw is None:
        installed = model.ufls is not None and model.ufls.policy in ("fixed", "always")
        shed_mw = sum(sizes) if installed else 0.0
    if shed_mw > sum(sizes) * (1 + 1e-9):
        if any(tier.below_hz is not None for tier in tiers):
            raise InputError.of(
                f"{amount(shed_mw, 'MW')} cannot be armed: the tiers come to "
                f"{amount(sum(sizes), 'MW')}",
                "arm less, or change a tier with `--set ufls.tier.1.size=...`",
            )
        return (Stage(model.system.max_deviation_hz or math.inf, 0.0, shed_mw),)
    stages, left = [], shed_mw
    for tier, size in zip(tiers, sizes, strict=True):
        if left > 1e-9 * shed_mw:
            stages.append(stage_of(model, tier, min(size, left)))
        left -= size
    return tuple(stages)
