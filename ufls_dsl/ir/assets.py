"""The plant: generators, stores, renewables, interconnectors and providers of services."""

from ufls_dsl.ir.base import Frozen, Located
from ufls_dsl.ir.series import Figure, Series, most


class Provision(Located):
    """`provides SERVICE up to POWER at PRICE`. For a generator the limit is per unit."""

    service: str
    limit_mw: Figure
    price_per_mw_h: Figure = 0.0


class CostPoint(Frozen):
    output_mw: float
    cost_per_h: Figure


class StartupCost(Frozen):
    """The cost of a start after at least `off_h` offline. The first also covers shorter times."""

    off_h: float
    cost: Figure


class Generator(Located):
    """A class of identical units. Every figure is per unit."""

    name: str
    capacity_mw: Figure
    units: int = 1
    available_units: Figure | None = None  # the others are on a planned outage
    min_output_mw: Figure = 0.0
    no_load_cost_per_h: Figure = 0.0
    marginal_cost_per_mwh: Figure = 0.0
    # Convex, from min_output to capacity. With a curve, the two costs above are zero.
    cost_curve: tuple[CostPoint, ...] = ()
    # Rising in time and in cost. More than one only for a single unit.
    startup_costs: tuple[StartupCost, ...] = ()
    shutdown_cost: Figure = 0.0
    startup_time_h: float = 0.0
    min_up_h: float = 0.0
    min_down_h: float = 0.0
    # Ramps limit the change in output above min_output.
    ramp_up_mw_per_h: Figure | None = None
    ramp_down_mw_per_h: Figure | None = None
    # The most output plus reserve in a unit's first step online, and in its last.
    startup_limit_mw: Figure | None = None
    shutdown_limit_mw: Figure | None = None
    # The least output in those steps. A unit that has one starts, or stops, free of its ramp.
    startup_min_mw: Figure | None = None
    shutdown_min_mw: Figure | None = None
    inertia_s: float = 0.0
    inertia_energy_mws: float = 0.0  # where it is given as an energy instead
    emissions_t_per_mwh: float = 0.0
    must_run: bool = False
    initial_online: int | None = None
    initial_output_mw: float | None = None
    # How long the units online have run, and those offline have rested. None is long enough.
    initial_up_h: float | None = None
    initial_down_h: float | None = None
    provides: tuple[Provision, ...] = ()

    @property
    def rating_mw(self) -> float:
        """The largest capacity. A machine that is derated keeps its inertia."""
        return most(self.capacity_mw)

    @property
    def inertia_mws(self) -> float:
        return self.inertia_s * self.rating_mw + self.inertia_energy_mws

    @property
    def always_online(self) -> bool:
        return self.must_run and self.available_units is None


class Storage(Located):
    name: str
    energy_mwh: float
    power_mw: Figure
    initial_mwh: float
    final_mwh: float
    charge_efficiency: float = 1.0
    discharge_efficiency: float = 1.0
    inertia_s: float = 0.0  # synthetic: the most that it can give, on its power
    charge_power_mw: Figure | None = None  # None: as `power_mw`
    inflow_mw: Figure = 0.0
    min_charge_mwh: Figure = 0.0
    self_discharge_per_h: float = 0.0  # the share of its energy that is lost in an hour
    marginal_cost_per_mwh: Figure = 0.0  # of what it discharges
    cyclic: bool = False  # a solve opens with the energy that it ends with
    simultaneous: bool = False  # it may charge and discharge in one step
    provides: tuple[Provision, ...] = ()


class Autoregressive(Located):
    """A forecast of the logit of the capacity factor. Parameters left as None are fitted."""

    order: int = 2
    mean: float | None = None
    coefficients: tuple[float, ...] | None = None
    sigma: float | None = None


class Renewable(Located):
    name: str
    available_mw: Series
    min_output_mw: Series | None = None
    capacity_mw: float | None = None  # always set with a forecast
    marginal_cost_per_mwh: Figure = 0.0
    forecast: Autoregressive | None = None
    inertia_s: float = 0.0  # synthetic: the most that it can give, on its capacity
    provides: tuple[Provision, ...] = ()  # out of what it curtails


class Interconnector(Located):
    """Flows are measured at this end, and an import is positive."""

    name: str
    price_per_mwh: Figure  # at the far end
    import_limit_mw: Figure = 0.0
    export_limit_mw: Figure = 0.0
    losses: float = 0.0  # the share of what is sent that does not arrive
    ramp_mw_per_h: Figure | None = None
    initial_flow_mw: float | None = None
    provides: tuple[Provision, ...] = ()


class Provider(Located):
    """Inertia or response with no energy behind it."""

    name: str
    inertia_mws: float = 0.0
    capacity_mw: float | None = None  # on which a droop acts
    provides: tuple[Provision, ...] = ()
