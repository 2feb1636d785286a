"""A whole model."""

from typing import Literal, NamedTuple

from pydantic import Field

from ufls_dsl.diagnostics import Diagnostic
from ufls_dsl.ir.assets import Generator, Provider, Renewable, Storage
from ufls_dsl.ir.base import Frozen
from ufls_dsl.ir.security import Contingency, Service, Tier, Ufls
from ufls_dsl.ir.series import DataSource, Figure, Series, least, most
from ufls_dsl.ir.settings import Horizon, Scenarios, SimulationSettings, SolveSettings, System
from ufls_dsl.ir.varying import own_series
from ufls_dsl.shown import shown

OwnerKind = Literal["generator", "storage", "provider"]


class Offer(NamedTuple):
    """One `provides` line, with its owner and service as positions in the model's tuples."""

    kind: OwnerKind
    owner: int
    owner_name: str
    service: int
    limit_mw: Figure
    price_per_mw_h: Figure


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
    contingencies: tuple[Contingency, ...] = ()
    ufls: Ufls | None = None
    scenarios: Scenarios = Scenarios()
    solve: SolveSettings = SolveSettings()
    simulation: SimulationSettings = SimulationSettings()
    sources: tuple[DataSource, ...] = ()  # the tables that blocks were made from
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
    def owners(self) -> dict[OwnerKind, tuple[Generator | Storage | Provider, ...]]:
        """All that may have `provides` lines."""
        return {"generator": self.generators, "storage": self.storage, "provider": self.providers}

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
    def has_dynamics(self) -> bool:
        """False if frequency follows plain ramps and one instant relay, as the cones assume."""
        system = self.system
        return bool(
            system.load_damping_per_hz
            or system.max_rise_hz
            or system.settled_deviation_hz
            or self.can_rise
            or any(self.most_synthetic_inertia_mws)
            or not all(service.is_plain_ramp for service in self.services)
            or (self.ufls and self.tiers and not self.ufls.is_one_instant_relay)
        )

    @property
    def can_rise(self) -> bool:
        """Whether any contingency can raise the frequency."""
        return any(least(contingency.loss_mw) < 0 for contingency in self.contingencies)

    @property
    def most_synthetic_inertia_mws(self) -> tuple[float, ...]:
        """By store, and then by renewable."""
        return (
            *(store.inertia_s * most(store.power_mw) for store in self.storage),
            *(plant.inertia_s * (plant.capacity_mw or 0.0) for plant in self.renewables),
        )

    def rated_mw(self, offer: Offer) -> float | None:
        """The capacity on which an offer's droop acts; for a generator, that of one unit.

        None is for a renewable with no `capacity`, which is rated at the power available.
        """
        if offer.kind == "generator":
            return self.generators[offer.owner].rating_mw
        if offer.kind == "storage":
            return most(self.storage[offer.owner].power_mw)
        return self.providers[offer.owner].capacity_mw or most(offer.limit_mw)

    def named_series(self) -> dict[str, Series]:
        """Every series, by its path in the language."""
        named = {"demand.power": self.demand_mw, "system.reserve": self.reserve_mw}
        named |= {path: series for path, series, _ in own_series(self)}
        for scenario in self.scenarios.named:
            named |= {f"scenario.{scenario.name}.{c.name}": c.series for c in scenario.changes}
        return {path: series for path, series in named.items() if series is not None}
