"""A whole model."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from pydantic import Field

from ufls_dsl.arrays import Floats
from ufls_dsl.diagnostics import Diagnostic
from ufls_dsl.ir.assets import Generator, Interconnector, Provider, Renewable, Storage
from ufls_dsl.ir.base import Frozen
from ufls_dsl.ir.events import Event
from ufls_dsl.ir.kinds import PLANT_KINDS, Assets
from ufls_dsl.ir.rules import Rule, RuleTerm
from ufls_dsl.ir.security import Contingency, SecurityMargins, Service, Tier, Ufls
from ufls_dsl.ir.series import DataSource, Series, ValueOrSeries, least, most
from ufls_dsl.ir.settings import Horizon, Scenarios, SimulationSettings, SolveSettings, System
from ufls_dsl.ir.varying import VARYING, own_series
from ufls_dsl.shown import shown

OwnerKind = str  # a key of `PLANT_KINDS`
# A name in `trips` is that of the first of these kinds to have it.
TRIPPABLE = tuple(kind.name for kind in PLANT_KINDS.values() if kind.has_power)
OWN_LIMITS = ("max_deviation_hz", "max_rise_hz", "max_rocof_hz_per_s", "settled_deviation_hz")


class Offer(NamedTuple):
    """One `provides` line, with its owner and service as positions in the model's tuples."""

    kind: OwnerKind
    owner: int
    owner_name: str
    service: int
    limit_mw: ValueOrSeries
    price_per_mw_h: ValueOrSeries


@shown
class Model(Frozen):
    system: System
    demand_mw: Series
    reserve_mw: Series | None = None
    currency: str | None = None
    horizon: Horizon = Horizon()
    services: tuple[Service, ...] = ()
    generators: tuple[Generator, ...] = ()
    storage: tuple[Storage, ...] = ()
    renewables: tuple[Renewable, ...] = ()
    providers: tuple[Provider, ...] = ()
    interconnectors: tuple[Interconnector, ...] = ()
    rules: tuple[Rule, ...] = ()
    contingencies: tuple[Contingency, ...] = ()
    ufls: Ufls | None = None
    margins: SecurityMargins = SecurityMargins()
    scenarios: Scenarios = Scenarios()
    solve: SolveSettings = SolveSettings()
    simulation: SimulationSettings = SimulationSettings()
    sources: tuple[DataSource, ...] = ()  # the tables that blocks were made from
    # No schedule depends on these, so stored results leave them out.
    events: tuple[Event, ...] = Field(default=(), exclude=True, repr=False)
    only_events: bool = Field(default=False, exclude=True, repr=False)  # it has no `demand` block
    warnings: tuple[Diagnostic, ...] = Field(default=(), exclude=True, repr=False)

    @property
    def notes(self) -> tuple[str, ...]:
        """The warnings, as results carry them."""
        return tuple(warning.message for warning in self.warnings)

    @property
    def tiers(self) -> tuple[Tier, ...]:
        """The tiers that can be armed."""
        return () if self.ufls is None or self.ufls.policy == "never" else self.ufls.tiers

    @property
    def assets(self) -> Assets:
        """The table of all the plant. It is built at each call, since models are copied."""
        return Assets(self)

    @property
    def owners(self) -> dict[OwnerKind, tuple[Any, ...]]:
        """The blocks of each kind of plant."""
        return {name: getattr(self, kind.collection) for name, kind in PLANT_KINDS.items()}

    @property
    def offers(self) -> tuple[Offer, ...]:
        """Every `provides` line, in the order of `owners`."""
        services = {service.name: index for index, service in enumerate(self.services)}
        return tuple(
            Offer(kind, at, owner.name, services[line.service], line.limit_mw, line.price_per_mw_h)
            for kind, owners in self.owners.items()
            for at, owner in enumerate(owners)
            for line in owner.provides
        )

    @property
    def service_of_offer(self) -> Floats:
        """[offer, service]: a product with it adds up the response of each service."""
        return np.eye(len(self.services))[[offer.service for offer in self.offers]]

    @property
    def has_dynamics(self) -> bool:
        return self.needs_simulated_cuts or any(self.assets.most_synthetic_inertia_mws)

    @property
    def needs_simulated_cuts(self) -> bool:
        """False if frequency follows plain ramps and one instant relay, as the cones assume."""
        system = self.system
        return bool(
            system.load_damping_per_hz
            or system.max_rise_hz
            or system.settled_deviation_hz
            or any(each.max_rise_hz or each.settled_deviation_hz for each in self.contingencies)
            or self.can_rise
            or not all(service.is_plain_ramp for service in self.services)
            or (self.ufls and self.tiers and not self.ufls.is_one_instant_relay)
            or any(map(self._meets_relays_off_its_limit, self.contingencies))
        )

    def _meets_relays_off_its_limit(self, contingency: Contingency) -> bool:
        """The cones assume that relays trip at the limit of every loss that may pay for them."""
        own, relays = contingency.max_deviation_hz, self.system.max_deviation_hz
        if own is None or relays is None or own == relays or self.ufls is None or not self.tiers:
            return False
        return own > relays - self.margins.relay_hz or self.ufls.policy == "always"

    def limits_for(self, contingency: Contingency) -> System:
        """The system, with the contingency's own limits. Relays stay where `system` puts them."""
        own = {name: limit for name in OWN_LIMITS if (limit := getattr(contingency, name))}
        if not contingency.is_held_to_rocof:
            own["max_rocof_hz_per_s"] = None
        if self.system.settle_time_s and not self.system.settled_deviation_hz:
            own["settle_time_s"] = contingency.settled_deviation_hz and self.system.settle_time_s
        return self.system.model_copy(update=own) if own else self.system

    def relief(self, margins: SecurityMargins | None = None) -> float:
        """The share of the load shed that the system feels."""
        return (self.ufls.relief if self.ufls else 1.0) * (1 - (margins.relief if margins else 0.0))

    def both_ways(self, by_service: Mapping[str, float]) -> dict[str, float]:
        """What is given for a service of `direction = both` stands for its downward half too."""
        upward = (s for s in self.services if s.direction == "up" and s.name in by_service)
        return {**{s.other_way: by_service[s.name] for s in upward if s.other_way}, **by_service}

    def limit_by_contingency(self, name: str) -> Floats:
        """One of `OWN_LIMITS`. NaN where there is none."""
        return np.array([getattr(self.limits_for(c), name) for c in self.contingencies], float)

    @property
    def can_rise(self) -> bool:
        """Whether any contingency can raise the frequency."""
        return any(self.may_raise(each) and each.secures == "both" for each in self.contingencies)

    def may_raise(self, contingency: Contingency) -> bool:
        """Whether it can take away demand, an export or a store's charging."""
        changes = [change for scenario in self.scenarios.named for change in scenario.changes]

        def ever(path: str, own: ValueOrSeries) -> list[ValueOrSeries]:
            return [own, *(change.series for change in changes if change.name == path)]

        taking: list[ValueOrSeries] = []
        owners = self.owners
        can_take = any(owners[name] for name, kind in PLANT_KINDS.items() if kind.intake_limits)
        for kind, at in self.tripped(contingency) if can_take else ():
            block = owners[kind][at]
            for name in PLANT_KINDS[kind].intake_limits:
                if (limit := _setting_of(kind, block, name)) is not None:
                    taking += ever(f"{kind}.{block.name}.{name}", limit)
                    break
        losses = ever(f"contingency.{contingency.name}.loss", contingency.loss_mw)
        return min(map(least, losses)) < 0 or max(map(most, taking), default=0.0) > 0

    def tripped(self, contingency: Contingency) -> list[tuple[OwnerKind, int]]:
        """The kind and the position of each entry of its `trips`."""
        owners = self.owners
        return [
            next((k, at) for k in TRIPPABLE for at, one in enumerate(owners[k]) if one.name == name)
            for name in contingency.trips
        ]

    def lone_class(self, contingency: Contingency) -> int | None:
        """The generator of which one unit is all that trips. Its `rate` is for each unit online."""
        match self.tripped(contingency):
            case [("generator", at)]:
                return at
        return None

    @property
    def has_use_for_inertia(self) -> bool:
        return bool(self.contingencies) or self.rules_read("system.inertia")

    def rules_read(self, *quantities: str) -> bool:
        return any(term.quantity in quantities for rule in self.rules for term in rule.terms)

    def blocks_of(self, term: RuleTerm) -> list[bool]:
        """Which blocks of its kind a term adds up."""
        kind = term.quantity.partition(".")[0]
        kinds: dict[str, Any] = {"service": self.services, **self.owners}
        return [term.block in (None, one.name) for one in kinds.get(kind, (self.system,))]

    def rated_mw(self, offer: Offer) -> float | None:
        """The most capacity on which an offer's droop acts; for a generator, that of one unit.

        None is for a renewable with no `capacity`, which is rated at the power available.
        """
        kind, block = PLANT_KINDS[offer.kind], self.owners[offer.kind][offer.owner]
        if isinstance(block, Renewable):
            return block.capacity_mw
        if not kind.rated_by:
            return block.capacity_mw or most(offer.limit_mw)
        return max(most(_setting_of(kind.name, block, name)) for name in kind.rated_by)

    def named_series(self) -> dict[str, Series]:
        """Every series, by its path in the language."""
        named = {"demand.power": self.demand_mw, "system.reserve": self.reserve_mw}
        named |= {path: series for path, series, _ in own_series(self)}
        for scenario in self.scenarios.named:
            named |= {f"scenario.{scenario.name}.{c.name}": c.series for c in scenario.changes}
        return {path: series for path, series in named.items() if series is not None}


def _setting_of(kind: OwnerKind, block: Any, name: str) -> Any:
    return getattr(block, VARYING[kind][name].field)
