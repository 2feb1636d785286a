"""A whole model."""

from typing import Literal, NamedTuple

from pydantic import Field

from ufls_dsl.diagnostics import Diagnostic
from ufls_dsl.ir.assets import Generator, Provider, Renewable, Storage
from ufls_dsl.ir.base import Frozen
from ufls_dsl.ir.security import Contingency, Service, Tier, Ufls
from ufls_dsl.ir.series import DataSource, Series
from ufls_dsl.ir.settings import Horizon, Scenarios, SimulationSettings, SolveSettings, System

OwnerKind = Literal["generator", "storage", "provider"]


class Offer(NamedTuple):
    """One `provides` line, with its owner and service as positions in the model's tuples."""

    kind: OwnerKind
    owner: int
    owner_name: str
    service: int
    limit_mw: float
    price_per_mw_h: float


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
    def offers(self) -> tuple[Offer, ...]:
        """Every `provides` line: those of generators, then of stores, then of providers."""
        services = {service.name: index for index, service in enumerate(self.services)}
        groups: dict[OwnerKind, tuple[Generator | Storage | Provider, ...]] = {
            "generator": self.generators,
            "storage": self.storage,
            "provider": self.providers,
        }
        return tuple(
            Offer(kind, at, owner.name, services[line.service], line.limit_mw, line.price_per_mw_h)
            for kind, owners in groups.items()
            for at, owner in enumerate(owners)
            for line in owner.provides
        )

    def named_series(self) -> dict[str, Series]:
        """Every series, by its path in the language."""
        named = {"demand.power": self.demand_mw, "system.reserve": self.reserve_mw}
        for renewable in self.renewables:
            named[f"renewable.{renewable.name}.available"] = renewable.available_mw
            named[f"renewable.{renewable.name}.min_output"] = renewable.min_output_mw
        for scenario in self.scenarios.named:
            named |= {f"scenario.{scenario.name}.{c.name}": c.series for c in scenario.changes}
        return {path: series for path, series in named.items() if series is not None}
