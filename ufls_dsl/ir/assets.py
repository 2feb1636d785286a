"""The plant: generators, stores, renewables, interconnectors and providers of services."""

from typing import Annotated, ClassVar

from ufls_dsl.ir.base import Frozen, Located
from ufls_dsl.ir.declarations import (
    HOURS,
    LARGEST_NUMBER,
    MOST_UNITS,
    POSITIVE_POWER,
    POWER,
    SIGNED_POWER,
    Form,
    Range,
    Setting,
)
from ufls_dsl.ir.series import Series, ValueOrSeries, most

COUNT = Range("", high=MOST_UNITS, whole=True)
MONEY = Range("money")
HOURLY_COST = Range("money/h", low=-LARGEST_NUMBER)
ENERGY_PRICE = Range("money/MWh", low=-LARGEST_NUMBER)
RAMP = Range("MW/h")
EFFICIENCY = Range("%", high=100, strict=True)
INERTIA_CONSTANT = Range("s", high=1000)
KINETIC_ENERGY = Range("MWs")

TimeByUnit = float | tuple[float, ...]  # of all the units, or of each that changed lately
MarginalCost = Annotated[ValueOrSeries, Setting("marginal_cost", ENERGY_PRICE, by_scenario=True)]


class Provision(Located):
    """`provides SERVICE up to POWER at PRICE`. For a generator the limit is per unit."""

    service: str
    limit_mw: Annotated[ValueOrSeries, Setting("limit", POWER)]
    price_per_mw_h: Annotated[ValueOrSeries, Setting("price", Range("money/MW/h"))] = 0.0


class CostPoint(Frozen):
    output_mw: Annotated[float, Setting("output", POWER)]
    cost_per_h: Annotated[ValueOrSeries, Setting("cost", HOURLY_COST)]


class StartupCost(Frozen):
    """The cost of a start after at least `off_h` offline. The first also covers shorter times."""

    off_h: Annotated[float, Setting("off", HOURS)]
    cost: Annotated[ValueOrSeries, Setting("cost", MONEY)]


class Plant(Located):
    """A setting that is declared here belongs to every kind of plant."""

    name: str


class Generator(Plant):
    """A class of identical units. Every value is for one unit."""

    capacity_mw: Annotated[
        ValueOrSeries, Setting("capacity", POWER, required="500 MW", by_scenario=True)
    ]
    """The most output of one unit. Zero for a synchronous condenser."""
    units: Annotated[int, Setting("units", COUNT)] = 1
    """How many identical units there are. May be 0."""
    available_units: Annotated[
        ValueOrSeries | None, Setting("available_units", COUNT, default="`units`")
    ] = None
    """How many units may run, as a count and not a share. The rest are on a planned outage."""
    min_output_mw: Annotated[ValueOrSeries, Setting("min_output", POWER, by_scenario=True)] = 0.0
    """The least output of a unit that is online."""
    no_load_cost_per_h: Annotated[
        ValueOrSeries, Setting("no_load_cost", HOURLY_COST, by_scenario=True)
    ] = 0.0
    """The cost of keeping a unit online, whatever its output."""
    marginal_cost_per_mwh: MarginalCost = 0.0
    """The cost of each MWh produced."""
    cost_curve: Annotated[tuple[CostPoint, ...], Setting("cost_curve", Form.COST_CURVE)] = ()
    """The whole running cost at each output, in place of `no_load_cost` and `marginal_cost`.
    The curve must be convex, and run from `min_output` to `capacity`."""
    startup_costs: Annotated[
        tuple[StartupCost, ...], Setting("startup_cost", Form.STARTUP_COSTS)
    ] = ()
    """The cost of each start. For a single unit it may be a list, in which each entry is the cost
    after at least that long offline. The times must rise and the costs must not fall. The first
    entry also covers shorter times."""
    shutdown_cost: Annotated[ValueOrSeries, Setting("shutdown_cost", MONEY)] = 0.0
    """The cost of each stop. Reports count it with the start-up costs."""
    startup_time_h: Annotated[float, Setting("startup_time", HOURS)] = 0.0
    """The time from the order to start until the unit is online."""
    min_up_h: Annotated[float, Setting("min_up", HOURS)] = 0.0
    """How long a unit must stay online after it starts."""
    min_down_h: Annotated[float, Setting("min_down", HOURS)] = 0.0
    """How long a unit must stay offline after it stops."""
    ramp_up_mw_per_h: Annotated[ValueOrSeries | None, Setting("ramp_up", RAMP)] = None
    """How fast the output above `min_output` may rise."""
    ramp_down_mw_per_h: Annotated[ValueOrSeries | None, Setting("ramp_down", RAMP)] = None
    """How fast the output above `min_output` may fall."""
    startup_limit_mw: Annotated[
        ValueOrSeries | None, Setting("startup_limit", POWER, default="`capacity`")
    ] = None
    """The most output plus reserve in a unit's first step online."""
    shutdown_limit_mw: Annotated[
        ValueOrSeries | None, Setting("shutdown_limit", POWER, default="`capacity`")
    ] = None
    """The most output plus reserve in a unit's last step online."""
    startup_min_mw: Annotated[ValueOrSeries | None, Setting("startup_min", POWER)] = None
    """The least output in a unit's first step online. With it, `ramp_up` does not limit a start."""
    shutdown_min_mw: Annotated[ValueOrSeries | None, Setting("shutdown_min", POWER)] = None
    """The least output in a unit's last step online. With it, `ramp_down` does not limit a stop."""
    inertia_s: Annotated[
        float, Setting("inertia", Form.INERTIA, stored_in="s", frequency_only=True)
    ] = 0.0
    """The inertia constant, which is multiplied by the largest value of `capacity`. Or the
    kinetic energy itself."""
    inertia_energy_mws: Annotated[
        float, Setting("inertia", KINETIC_ENERGY, frequency_only=True)
    ] = 0.0  # the same setting, where it is given as an energy
    emissions_t_per_mwh: Annotated[
        float, Setting("emissions", Range("t/MWh", low=-LARGEST_NUMBER))
    ] = 0.0
    """The emissions of each MWh produced. Reports give their total."""
    must_run: Annotated[bool | Series, Setting("must_run", Form.SWITCHES)] = False
    """Keeps every available unit online, either always or at the steps that a series marks."""
    initial_online: Annotated[
        int | None, Setting("initial_online", COUNT, default="chosen freely")
    ] = None
    """How many units are online before the first step."""
    initial_output_mw: Annotated[float | None, Setting("initial_output", POWER)] = None
    """The output of each unit that is online before the first step. Without it, the first step
    has no ramp limit."""
    initial_up_h: Annotated[
        TimeByUnit | None,
        Setting("initial_up", Form.TIME_BY_UNIT, stored_in="h", default="long enough"),
    ] = None
    """How long the online units have been running before the first step."""
    initial_down_h: Annotated[
        TimeByUnit | None,
        Setting("initial_down", Form.TIME_BY_UNIT, stored_in="h", default="long enough"),
    ] = None
    """How long the offline units have been stopped before the first step."""
    initial_starts_h: Annotated[
        tuple[float, ...], Setting("initial_starts", Form.TIMES, stored_in="h")
    ] = ()
    """For each start that is already under way, the time from the beginning of the first step
    until the unit is online. Each must be less than `startup_time`."""
    provides: tuple[Provision, ...] = ()

    @property
    def rating_mw(self) -> float:
        """The largest capacity. A machine that is derated keeps its inertia."""
        return most(self.capacity_mw)

    @property
    def inertia_mws(self) -> float:
        return self.inertia_s * self.rating_mw + self.inertia_energy_mws

    @property
    def committed(self) -> bool:
        """Whether the schedule starts and stops it, as it does if `must_run` is a series."""
        return self.must_run is not True

    @property
    def always_online(self) -> bool:
        return not self.committed and self.available_units is None


class Storage(Plant):
    energy_mwh: Annotated[float, Setting("energy", Range("MWh"), required="1 GWh")]
    """The most energy that it can hold."""
    power_mw: Annotated[ValueOrSeries, Setting("power", POWER, required="300 MW", by_scenario=True)]
    """The most power at which it can discharge."""
    initial_mwh: Annotated[
        float,
        Setting(
            "initial_charge",
            Form.CHARGE,
            default="50 %, or `min_charge` if that is more",
            stored_in="MWh",
        ),
    ]
    """What it holds before the first step, as energy or as a share of `energy`."""
    final_mwh: Annotated[
        float, Setting("final_charge", Form.CHARGE, default="`initial_charge`", stored_in="MWh")
    ]
    """The least that it must hold at the end of the horizon."""
    charge_efficiency: Annotated[float, Setting("charge_efficiency", EFFICIENCY)] = 1.0
    """The share of the energy drawn from the grid that is stored."""
    discharge_efficiency: Annotated[float, Setting("discharge_efficiency", EFFICIENCY)] = 1.0
    """The share of the energy taken from the store that reaches the grid."""
    _round_trip: ClassVar = Setting("round_trip_efficiency", EFFICIENCY)
    """Sets both `charge_efficiency` and `discharge_efficiency`, each to its square root."""
    inertia_s: Annotated[float, Setting("inertia", INERTIA_CONSTANT)] = 0.0
    """The most synthetic inertia that it can give, as an inertia constant on `power`. The system
    must have a `max_rocof`."""
    charge_power_mw: Annotated[
        ValueOrSeries | None, Setting("charge_power", POWER, default="`power`", by_scenario=True)
    ] = None
    """The most power at which it can charge. Zero for a reservoir with no pump."""
    inflow_mw: Annotated[ValueOrSeries, Setting("inflow", POWER, by_scenario=True)] = 0.0
    """Natural inflow, which is stored with no charging loss. Any of it may be spilt."""
    min_charge_mwh: Annotated[
        ValueOrSeries, Setting("min_charge", Form.CHARGE, default="0 %", stored_in="MWh")
    ] = 0.0
    """The least that it must hold at the end of every step. Only the energy
    above this can sustain response."""
    self_discharge_per_h: Annotated[float, Setting("self_discharge", Range("%/h", high=100))] = 0.0
    """The share of the stored energy that is lost in an hour."""
    marginal_cost_per_mwh: MarginalCost = 0.0
    """The cost of each MWh discharged."""
    cyclic: Annotated[bool, Setting("cyclic", Form.SWITCH)] = False
    """Lets a solve choose the energy held at the start, and makes it end with the same.
    `initial_charge` and `final_charge` then apply only in a simulation."""
    simultaneous: Annotated[bool, Setting("simultaneous", Form.SWITCH)] = False
    """Lets it charge and discharge in the same step, as a group of stores can. It can then burn
    off a surplus in losses."""
    provides: tuple[Provision, ...] = ()


class Autoregressive(Located):
    """A forecast of the logit of the capacity factor. Parameters left as None are fitted."""

    order: int = 2
    mean: float | None = None
    coefficients: tuple[float, ...] | None = None
    sigma: float | None = None


class Renewable(Plant):
    available_mw: Annotated[
        Series,
        Setting(
            "available",
            Form.OUTPUT_SERIES,
            required="[16, 14] GW",
            stored_in="MW",
            by_scenario=True,
        ),
    ]
    """The output before any curtailment."""
    min_output_mw: Annotated[
        Series | None, Setting("min_output", Form.OUTPUT_SERIES, stored_in="MW", by_scenario=True)
    ] = None
    """The output that cannot be curtailed."""
    capacity_mw: Annotated[float | None, Setting("capacity", POWER)] = None
    """The installed power. It is needed with a `forecast`, and if output is given in shares."""
    marginal_cost_per_mwh: MarginalCost = 0.0
    """The cost of each MWh that is used and not curtailed. May be negative."""
    forecast: Annotated[Autoregressive | None, Setting("forecast", Form.FORECAST)] = None
    """Makes the output after the first step uncertain. Without it, `available` is known in
    advance."""
    inertia_s: Annotated[float, Setting("inertia", INERTIA_CONSTANT)] = 0.0
    """The most synthetic inertia that it can give, as an inertia constant on `capacity`. The
    system must have a `max_rocof`."""
    provides: tuple[Provision, ...] = ()  # out of what it curtails


class Interconnector(Plant):
    """Flows are measured at this end, and an import is positive."""

    price_per_mwh: Annotated[
        ValueOrSeries, Setting("price", ENERGY_PRICE, required="60 GBP/MWh", by_scenario=True)
    ]
    """The price at the far end, where imports are bought and exports are sold."""
    import_limit_mw: Annotated[ValueOrSeries, Setting("import_limit", POWER, by_scenario=True)] = (
        0.0
    )
    """The most that may flow in. Give this, `export_limit` or both."""
    export_limit_mw: Annotated[ValueOrSeries, Setting("export_limit", POWER, by_scenario=True)] = (
        0.0
    )
    """The most that may flow out."""
    losses: Annotated[float, Setting("losses", Range("%", high=50))] = 0.0
    """The share of the power sent that does not arrive. At 2 %, importing 98 MW buys 100 MW, and
    exporting 100 MW sells 98 MW."""
    ramp_mw_per_h: Annotated[ValueOrSeries | None, Setting("ramp", RAMP)] = None
    """How fast the flow may change, either way. If `import_limit` or `export_limit` falls faster
    than this, the flow follows that limit."""
    initial_flow_mw: Annotated[float | None, Setting("initial_flow", SIGNED_POWER)] = None
    """The flow before the first step, negative for an export. Without it, the first step has no
    ramp limit."""
    provides: tuple[Provision, ...] = ()


class Provider(Plant):
    """Inertia or response with no energy behind it."""

    inertia_mws: Annotated[float, Setting("inertia", KINETIC_ENERGY)] = 0.0
    """Kinetic energy that is always on the system."""
    capacity_mw: Annotated[
        float | None, Setting("capacity", POSITIVE_POWER, default="the amount offered")
    ] = None
    """The capacity on which a service's `droop` acts."""
    provides: tuple[Provision, ...] = ()
