"""The trip that each contingency makes of a schedule, and the verdict on each."""

from collections.abc import Iterator

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.ir import Model, SecurityMargins, Tier
from ufls_dsl.results.data.verification import FaultOutcomes
from ufls_dsl.verifier.audit import Audit, Record, column
from ufls_dsl.verifier.dynamics.judgement import judge
from ufls_dsl.verifier.dynamics.needs import least_deviation_hz
from ufls_dsl.verifier.dynamics.swings import Simulation
from ufls_dsl.verifier.dynamics.trip import Holding, Stage, Trip, trip_of
from ufls_dsl.verifier.dynamics.what_if import near_miss, zenith_with_smaller_loss_hz
from ufls_dsl.verifier.losses import post_fault


def check_trips(
    audit: Audit, margins: SecurityMargins, outcomes: FaultOutcomes, record: Record
) -> None:
    """Record what is broken, and fill in `outcomes` at the whole-unit nodes."""
    model, trips = audit.model, Trips(audit, margins)
    simulation = Simulation.of(model, margins)
    outcomes.loss_mw[audit.whole] = trips.loss_mw
    outcomes.inertia_mws[audit.whole] = trips.inertia_mws
    outcomes.response_mw[audit.whole] = trips.after.response_mw
    for node in trips.nodes:
        for case, contingency in enumerate(model.contingencies):
            at, (given, paid) = (node, case), trips.at(node, case)
            verdict = judge(simulation, given, paid, contingency.credible, audit.tolerance_mw)
            for check, text in verdict.failures.items():
                record(check, node, contingency.name, text)
            trip, swing = verdict.trip, verdict.swing
            outcomes.nadir_hz[at], outcomes.zenith_hz[at] = verdict.nadir_and_zenith_hz
            outcomes.settled_hz[at] = trip.frequency_hz(swing.settled_hz)
            outcomes.rocof_hz_per_s[at] = swing.rocof_hz_per_s
            outcomes.required_inertia_mws[at] = verdict.required_inertia_mws
            least = least_deviation_hz(simulation, trip, paid, swing.deepest_hz)
            outcomes.least_deviation_hz[at] = least
            outcomes.tiers_tripped[at] = swing.stages
            outcomes.sheds[at] = swing.stages > 0
            outcomes.secure[at] = not verdict.failures
            outcomes.rebound_hz_per_s[at] = swing.rebound_hz_per_s
            if margins.change_faults:
                continue
            if miss := near_miss(simulation, verdict):
                outcomes.near_miss_hz[at] = miss.clear_hz
                outcomes.near_miss_zenith_hz[at] = miss.zenith_hz
                outcomes.near_miss_rebound_hz_per_s[at] = miss.rebound_hz_per_s
            if swing.stages and trip.system.max_rise_hz and (share := model.margins.loss):
                zenith_hz = zenith_with_smaller_loss_hz(simulation, verdict, share)
                outcomes.smaller_loss_zenith_hz[at] = zenith_hz


def stage_of(model: Model, tier: Tier, size_mw: float) -> Stage:
    system = model.system
    limit = system.max_deviation_hz or np.inf
    deviation = limit if tier.below_hz is None else system.frequency_hz - tier.below_hz
    # 50 − 49.2 is not quite 0.8, and such a tier must share its setting with one at the limit.
    return Stage(limit if abs(deviation - limit) < 1e-9 else deviation, tier.delay_s, size_mw)


class Trips:
    """Its arrays are by [whole-unit node, contingency]."""

    def __init__(self, audit: Audit, margins: SecurityMargins | None = None) -> None:
        """By default, as stated."""
        model, schedule, whole = audit.model, audit.schedule, audit.whole
        self._margins = margins = margins or model.margins.as_stated()
        self.audit, self.after = audit, post_fault(audit).worsened(margins)
        self.nodes: dict[int, int] = {n: at for at, n in enumerate(np.flatnonzero(whole).tolist())}
        self._limits = [model.limits_for(each) for each in model.contingencies]
        # A rise that has no limit is refused elsewhere, unless the model says to ignore it.
        judged = ~np.isnan(model.limit_by_contingency("max_rise_hz"))
        judged &= [each.secures == "both" for each in model.contingencies]
        self.loss_mw = np.where(judged, self.after.loss_mw, np.maximum(self.after.loss_mw, 0.0))
        synthetic = audit.table.synthetic_inertia_mws[whole] @ _assets_left(audit)
        self.inertia_mws = np.maximum(self.after.inertia_mws + synthetic * (1 - margins.inertia), 0)
        served = (audit.demand_mw - schedule.lost_load_mw)[whole, None]
        lost = np.minimum(audit.values("contingency.loss")[whole], 0.0) * (1 + margins.loss)
        self.demand_mw = np.maximum(served + lost, 0.0)
        owners = [offer[:2] for offer in audit.offers]
        self._plant = [owners.index(owner) for owner in owners]
        self.rated_mw = _rated_mw(audit)[whole] * (1 - margins.response)

    def at(self, node: int, case: int) -> tuple[Trip, int]:
        """The trip, and how many stages it may reach."""
        model, schedule, row = self.audit.model, self.audit.schedule, self.nodes[node]
        armed = zip(model.tiers, schedule.armed[node], self.audit.armed_mw[node], strict=True)
        trip = trip_of(
            self._limits[case],
            loss_mw=float(self.loss_mw[row, case]),
            inertia_mws=float(self.inertia_mws[row, case]),
            demand_mw=float(self.demand_mw[row, case]),
            holdings=self._holdings(row, case),
            stages=tuple(stage_of(model, tier, mw) for tier, on, mw in armed if on > 0.5),
            relief=model.relief(self._margins),
            relay_margin_hz=self._margins.relay_hz,
        )
        priced = model.contingencies[case].rate_per_h is not None
        return trip, max(round(schedule.tiers_paid[node, case]), 0) * priced

    def _holdings(self, row: int, case: int) -> Iterator[Holding]:
        """Each provider of a droop runs out on its own. Those of any other service act as one."""
        services, after = self.audit.model.services, self.after
        for service, held in zip(services, after.response_mw[row, case].tolist(), strict=True):
            if not service.droop and held > 0:
                yield Holding(service, held)
        capacity = (self.rated_mw[row] * after.units[row, case]).tolist()
        for at, held in enumerate(after.held_mw[row, case].tolist()):
            service = services[self.audit.offers[at].service]
            if service.droop and held > 0 and capacity[at] > 0:
                yield Holding(service, held, capacity[at], self._plant[at])


def _rated_mw(audit: Audit) -> Floats:
    """[node, offer]: the capacity on which a droop acts then; for a generator, that of one unit."""
    fixed = column(asset.fixed_capacity_mw for asset in audit.assets)
    rated = np.where(np.isnan(fixed), audit.table.joined("rated_mw"), fixed)
    rated = rated[:, audit.assets.of_offer]
    return np.where(np.isnan(rated), audit.values("provides.limit"), rated)


def _assets_left(audit: Audit) -> Floats:
    """By [asset, contingency]: 1 unless it is one that trips."""
    left = np.ones((len(audit.assets), len(audit.model.contingencies)))
    for case, contingency in enumerate(audit.model.contingencies):
        left[list(audit.assets.tripped(contingency)), case] = 0.0
    return left
