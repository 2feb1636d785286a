"""The settings of whatever supplies power or services."""

from ufls_dsl.ir import Autoregressive
from ufls_dsl.language import limits, readers
from ufls_dsl.language.changing import Changing, Pending
from ufls_dsl.language.functions import FORECAST_OPTIONS
from ufls_dsl.language.readers import Amount, count, list_of, positive, signed
from ufls_dsl.language.schema.fields import HOURS, POWER, POWER_LIMIT, SHARE, SIZE, Field
from ufls_dsl.language.values import (
    Forecast,
    Items,
    Quantity,
    Value,
)

_ENERGY_PRICE = Changing(signed("money/MWh"))
_HOURLY_COST = Changing(signed("money/h"))
_RAMP = Changing(Amount("MW/h"))
_EFFICIENCY = positive("%", 100)
_INERTIA_CONSTANT = Amount("s", high=1000)


def _cost_curve(value: Value, what: str) -> tuple[tuple[float, float | Pending], ...]:
    point = readers.pair(POWER, _HOURLY_COST, "[[100 MW, 2_000 GBP/h], ...]")
    return list_of(point, 100)(value, what)


def _inertia(value: Value, what: str) -> float:
    """In seconds, or in MWs if it is written as an energy."""
    is_energy = isinstance(value, Quantity) and readers.fits(value.unit, "MWs")
    return (Amount("MWs") if is_energy else _INERTIA_CONSTANT)(value, what)


def _startup_costs(value: Value, what: str) -> tuple[tuple[float, float | Pending], ...]:
    """Pairs of a time offline and a cost. A list of costs alone is a series."""
    cost = Changing(Amount("money"))
    items = readers.items_of(value)
    if isinstance(value, Items) and not (items and all(_is_money(item) for item in items)):
        return list_of(readers.pair(HOURS, cost, "[[8 h, 450 GBP], ...]"), 100)(value, what)
    return ((0.0, given),) if (given := cost(value, what)) else ()


def _is_money(value: Value) -> bool:
    return isinstance(value, Quantity) and readers.fits(value.unit, "money")


def _forecast(value: Value, what: str) -> Autoregressive:
    if not isinstance(value, Forecast):
        raise readers.mismatch(value, what, "a forecast", "write `autoregressive(order = 2)`")
    given = {key: FORECAST_OPTIONS[key](option, key) for key, option in value.arguments.items()}
    if "coefficients" in given:
        number = len(given["coefficients"])
        if given.setdefault("order", number) != number:
            raise value.arguments["coefficients"].place.error(
                f"a forecast of order {given['order']} needs as many coefficients, not {number}",
                "give one for each past step, or leave `order` out",
                value.arguments["order"].place,
            )
    spans = {key: option.place.span for key, option in value.arguments.items()}
    return Autoregressive(**given, span=value.place.span, setting_spans=spans)


GENERATOR = {
    "units": Field("units", count(0, limits.UNITS)),
    "capacity": Field("capacity_mw", POWER_LIMIT, "500 MW"),
    "available_units": Field(
        "available_units", Changing(Amount("", high=limits.UNITS), whole=True)
    ),
    "min_output": Field("min_output_mw", POWER_LIMIT),
    "no_load_cost": Field("no_load_cost_per_h", _HOURLY_COST),
    "marginal_cost": Field("marginal_cost_per_mwh", _ENERGY_PRICE),
    "cost_curve": Field(None, _cost_curve),
    "startup_cost": Field(None, _startup_costs),
    "shutdown_cost": Field("shutdown_cost", Changing(Amount("money"))),
    "startup_time": Field("startup_time_h", HOURS),
    "min_up": Field("min_up_h", HOURS),
    "min_down": Field("min_down_h", HOURS),
    "ramp_up": Field("ramp_up_mw_per_h", _RAMP),
    "ramp_down": Field("ramp_down_mw_per_h", _RAMP),
    "startup_limit": Field("startup_limit_mw", POWER_LIMIT),
    "shutdown_limit": Field("shutdown_limit_mw", POWER_LIMIT),
    "startup_min": Field("startup_min_mw", POWER_LIMIT),
    "shutdown_min": Field("shutdown_min_mw", POWER_LIMIT),
    "inertia": Field(None, _inertia),
    "emissions": Field("emissions_t_per_mwh", signed("t/MWh")),
    "must_run": Field("must_run", readers.flag),
    "initial_online": Field("initial_online", count(0, limits.UNITS)),
    "initial_output": Field("initial_output_mw", POWER),
    "initial_up": Field("initial_up_h", HOURS),
    "initial_down": Field("initial_down_h", HOURS),
}
STORAGE = {
    "energy": Field("energy_mwh", Amount("MWh"), "1 GWh"),
    "power": Field("power_mw", POWER_LIMIT, "300 MW"),
    "charge_power": Field("charge_power_mw", POWER_LIMIT),
    "inflow": Field("inflow_mw", POWER_LIMIT),
    "min_charge": Field(None, Changing(SHARE)),
    "self_discharge": Field("self_discharge_per_h", Amount("%/h", high=100)),
    "marginal_cost": Field("marginal_cost_per_mwh", _ENERGY_PRICE),
    "charge_efficiency": Field("charge_efficiency", _EFFICIENCY),
    "discharge_efficiency": Field("discharge_efficiency", _EFFICIENCY),
    "round_trip_efficiency": Field(None, _EFFICIENCY),
    "initial_charge": Field(None, SHARE),
    "final_charge": Field(None, SHARE),
    "cyclic": Field("cyclic", readers.flag),
    "simultaneous": Field("simultaneous", readers.flag),
    "inertia": Field("inertia_s", _INERTIA_CONSTANT),
}
RENEWABLE = {
    "available": Field(None, readers.series("MW", "%"), "[16, 14] GW"),
    "min_output": Field(None, readers.series("MW", "%")),
    "capacity": Field("capacity_mw", POWER),
    "marginal_cost": Field("marginal_cost_per_mwh", _ENERGY_PRICE),
    "forecast": Field("forecast", _forecast),
    "inertia": Field("inertia_s", _INERTIA_CONSTANT),
}
INTERCONNECTOR = {
    "import_limit": Field("import_limit_mw", POWER_LIMIT),
    "export_limit": Field("export_limit_mw", POWER_LIMIT),
    "price": Field("price_per_mwh", _ENERGY_PRICE, "60 GBP/MWh"),
    "losses": Field("losses", Amount("%", high=50)),
    "ramp": Field("ramp_mw_per_h", _RAMP),
    "initial_flow": Field("initial_flow_mw", Amount("MW", -1e9, 1e9)),
}
PROVIDER = {
    "inertia": Field("inertia_mws", Amount("MWs")),
    "capacity": Field("capacity_mw", SIZE),
}
