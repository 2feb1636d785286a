"""Every block of the language, and what each of its settings takes."""

from dataclasses import dataclass
from typing import NamedTuple

from ufls_dsl.ir import Autoregressive, CurvePoint
from ufls_dsl.language import limits, readers
from ufls_dsl.language.arithmetic import as_formula
from ufls_dsl.language.changing import Changing, Pending
from ufls_dsl.language.functions import FORECAST_OPTIONS
from ufls_dsl.language.readers import Amount, Reader, count, list_of, positive, signed
from ufls_dsl.language.values import (
    Each,
    Forecast,
    Formula,
    Items,
    Quantity,
    Requirement,
    Text,
    Time,
    Value,
)


class Field(NamedTuple):
    """`target` is the field of the IR that takes the value as it is, if there is one."""

    target: str | None
    read: Reader
    required: str = ""  # an example value, for a setting that must be given
    words: bool = False  # whether bare names stand for themselves


@dataclass(frozen=True)
class Kind:
    fields: dict[str, Field]
    named: bool = True
    single: bool = False
    provides: bool = False


POWER = Amount("MW", high=1e9)
HOURS = Amount("h", high=1e7)
SECONDS = Amount("s", high=3600)
SHARE = Amount("%", high=100)
PRICE = Amount("money/MWh")
POWER_LIMIT = Changing(POWER)
_ENERGY_PRICE = Changing(signed("money/MWh"))
_HOURLY_COST = Changing(signed("money/h"))
_RAMP = Changing(Amount("MW/h"))
_SIZE = positive("MW", 1e9)
_LENGTH = positive("h", 1e6)
_EFFICIENCY = positive("%", 100)
_INERTIA_CONSTANT = Amount("s", high=1000)
_POWER_SERIES = readers.series("MW")


def _window(value: Value, what: str) -> float | str:
    return readers.choice("all")(value, what) if isinstance(value, Text) else _LENGTH(value, what)


def _moment(value: Value, what: str) -> Time | float:
    """A date, or a time since the horizon's start."""
    unit = getattr(value, "unit", None)
    if unit is not None and readers.fits(unit, "h"):
        return Amount("h", high=1e6)(value, what)
    return readers.date(value, what)


def _cost_curve(value: Value, what: str) -> tuple[tuple[float, float | Pending], ...]:
    point = readers.pair(POWER, _HOURLY_COST, "[[100 MW, 2_000 GBP/h], ...]")
    return list_of(point, 100)(value, what)


def _inertia(value: Value, what: str) -> float:
    """In seconds, or in MWs if it is written as an energy."""
    is_energy = isinstance(value, Quantity) and readers.fits(value.unit, "MWs")
    return (Amount("MWs") if is_energy else _INERTIA_CONSTANT)(value, what)


def _response_curve(value: Value, what: str) -> tuple[CurvePoint, ...]:
    point = readers.pair(Amount("Hz"), SHARE, "[[15 mHz, 0 %], [0.5 Hz, 100 %]]")
    return tuple(CurvePoint(deviation_hz=x, share=y) for x, y in list_of(point, 100)(value, what))


def _loss(value: Value, what: str) -> float | Pending:
    """Of supply, or of demand if it is negative."""
    if isinstance(value, Items | Formula):
        return Changing(Amount("MW", -1e9, 1e9))(value, what)
    is_demand = isinstance(value, Quantity) and value.magnitude < 0
    return (Amount("MW", -1e9, 0) if is_demand else _SIZE)(value, what)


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


def _trips(value: Value, what: str) -> tuple[str, ...] | Each:
    if isinstance(value, Each):
        return value
    for item in readers.items_of(value):
        if isinstance(item, Each):
            hint = "write `each [a, b]`, or give it a `contingency` block of its own"
            raise item.place.error(f"`each` cannot stand in the list of `{what}`", hint)
    return list_of(readers.text, 100)(value, what)


def _requirement(value: Value, what: str) -> Requirement:
    if not isinstance(value, Requirement):
        hint = "compare something that the schedule decides, as in `system.inertia >= 23 GWs`"
        raise readers.mismatch(value, what, "a condition on the schedule", hint)
    return value


def _penalty(value: Value, what: str) -> Value:
    """Its unit depends on the rule's, so it is read once that is known."""
    return as_formula(value) if isinstance(value, Items) else value


def _trace(value: Value, what: str) -> Formula:
    if not isinstance(value, Formula):
        hint = 'write `csv("trace.csv", column = "frequency", unit = Hz)`'
        raise readers.mismatch(value, what, "a column of a file", hint)
    return readers.series("Hz")(value, what)


def _solver(value: Value, what: str) -> str:
    return readers.text(value, what).lower()


_GENERATOR = {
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
_STORAGE = {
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
_RENEWABLE = {
    "available": Field(None, readers.series("MW", "%"), "[16, 14] GW"),
    "min_output": Field(None, readers.series("MW", "%")),
    "capacity": Field("capacity_mw", POWER),
    "marginal_cost": Field("marginal_cost_per_mwh", _ENERGY_PRICE),
    "forecast": Field("forecast", _forecast),
    "inertia": Field("inertia_s", _INERTIA_CONSTANT),
}
_INTERCONNECTOR = {
    "import_limit": Field("import_limit_mw", POWER_LIMIT),
    "export_limit": Field("export_limit_mw", POWER_LIMIT),
    "price": Field("price_per_mwh", _ENERGY_PRICE, "60 GBP/MWh"),
    "losses": Field("losses", Amount("%", high=50)),
    "ramp": Field("ramp_mw_per_h", _RAMP),
    "initial_flow": Field("initial_flow_mw", Amount("MW", -1e9, 1e9)),
}
_RULE = {
    "require": Field(None, _requirement, "system.inertia >= 23 GWs"),
    "penalty": Field(None, _penalty),
}
_PROVIDER = {
    "inertia": Field("inertia_mws", Amount("MWs")),
    "capacity": Field("capacity_mw", _SIZE),
}
_SYSTEM = {
    "frequency": Field("frequency_hz", Amount("Hz", 1, 1000), "50 Hz"),
    "max_deviation": Field("max_deviation_hz", positive("Hz")),
    "max_rocof": Field("max_rocof_hz_per_s", positive("Hz/s")),
    "rocof_window": Field("rocof_window_s", SECONDS),
    "lost_load_cost": Field("lost_load_cost_per_mwh", Changing(PRICE)),
    "reserve": Field(None, _POWER_SERIES),
    "max_rise": Field("max_rise_hz", positive("Hz")),
    "load_damping": Field("load_damping_per_hz", Amount("%/Hz", high=100)),
    "settled_deviation": Field("settled_deviation_hz", positive("Hz")),
    "settle_time": Field("settle_time_s", positive("s", 3600)),
}
_HORIZON = {
    "start": Field(None, readers.date),
    "length": Field(None, _LENGTH),
    "step": Field(None, Amount("s", 1, 7 * 86400)),
    "timezone": Field(None, readers.time_zone, words=True),
}
_SERVICE = {
    "delivery": Field("delivery_s", positive("s", 3600)),
    "delay": Field("delay_s", SECONDS),
    "sustain": Field("sustain_h", HOURS),
    "curve": Field("curve", _response_curve),
    "trigger": Field("trigger_hz", positive("Hz")),
    "droop": Field("droop", Amount("%", 0.01, 100)),
    "deadband": Field("deadband_hz", Amount("Hz")),
    "lag": Field("lag_s", Amount("s", 0.001, 3600)),
    "lead": Field("lead_s", SECONDS),
    "direction": Field("direction", readers.choice("up", "down"), words=True),
}
_CONTINGENCY = {
    "trips": Field("trips", _trips, words=True),
    "loses": Field("loses", readers.choice("capacity", "output"), words=True),
    "secures": Field("secures", readers.choice("both", "fall"), words=True),
    "loss": Field("loss_mw", _loss),
    "rate": Field("rate_per_h", Changing(Amount("/yr"))),
    "credible": Field("credible", readers.flag),
}
_UFLS = {
    "duration": Field("duration_h", _LENGTH, "1 h"),
    "policy": Field("policy", readers.choice("optimal", "always", "never", "fixed"), words=True),
    "delay": Field(None, SECONDS),
    "relief": Field("relief", SHARE),
}
_SCENARIOS = {
    "quantiles": Field("quantiles", list_of(Amount("", high=1), limits.QUANTILES)),
    "probabilities": Field("probabilities", list_of(positive("", 1), limits.QUANTILES)),
    "net_demand_error": Field("net_demand_error_mw", list_of(POWER, limits.HORIZON_STEPS)),
}
_SOLVE = {
    "solver": Field("solver", _solver, words=True),
    "method": Field("method", readers.choice("auto", "direct"), words=True),
    "gap": Field("gap", SHARE),
    "rolling_gap": Field("rolling_gap", SHARE),
    "time_limit": Field("time_limit_s", positive("s", 1e9)),
    "integer_window": Field(None, _window),
    "convexification": Field("convexification", readers.choice("paper", "tight"), words=True),
    "tolerance": Field("tolerance", Amount("%", 0.01, 50)),
}
_SIMULATION = {
    "start": Field(None, _moment),
    "length": Field(None, _LENGTH),
    "warm_up": Field(None, Amount("h", high=1e6)),
    "integer_window": Field("integer_window_h", _window),
}
_EVENT_TIME = Amount("s", high=86_400)
_LOSS_AT = readers.pair(_EVENT_TIME, Amount("MW", -1e9, 1e9), "[[0 s, 150 MW], [0.5 s, 1 GW]]")
_EVENT = {
    "inertia": Field("inertia_mws", positive("MWs"), "210 GVAs"),
    "losses": Field("losses", list_of(_LOSS_AT, 100), "[[0 s, 1 GW]]"),
    "demand": Field("demand_mw", POWER),
    "start_frequency": Field("start_frequency_hz", positive("Hz")),
    "length": Field("length_s", positive("s", 86_400)),
    "capacity": Field("capacity_mw", _SIZE),
    "start": Field(None, readers.date),
    "measured": Field(None, _trace),
}
_STUDY = {
    "baseline": Field(None, readers.text, words=True),
    "periods": Field(None, list_of(_moment, limits.STUDY_RUNS)),
    "length": _SIMULATION["length"],
    "warm_up": _SIMULATION["warm_up"],
}
# The series for which a `scenario` may have its own values, by the kind of their block.
UNCERTAIN = {
    "demand": ("power",),
    "renewable": ("available", "min_output", "marginal_cost"),
    "system": ("reserve",),
    "generator": ("marginal_cost", "no_load_cost", "capacity", "min_output"),
    "storage": ("inflow", "power", "charge_power", "marginal_cost"),
    "interconnector": ("price", "import_limit", "export_limit"),
    "contingency": ("loss",),
}

KINDS = {
    "system": Kind(_SYSTEM, single=True),
    "horizon": Kind(_HORIZON, named=False, single=True),
    "service": Kind(_SERVICE),
    "generator": Kind(_GENERATOR, provides=True),
    "storage": Kind(_STORAGE, provides=True),
    "renewable": Kind(_RENEWABLE, provides=True),
    "interconnector": Kind(_INTERCONNECTOR, provides=True),
    "rule": Kind(_RULE),
    "provider": Kind(_PROVIDER, provides=True),
    "demand": Kind({"power": Field(None, _POWER_SERIES, "30 GW")}, named=False, single=True),
    "contingency": Kind(_CONTINGENCY),
    "ufls": Kind(_UFLS, named=False, single=True),
    "event": Kind(_EVENT, provides=True),
    "scenario": Kind({"probability": Field(None, positive("", 1), "30 %")}),
    "scenarios": Kind(_SCENARIOS, named=False, single=True),
    "solve": Kind(_SOLVE, named=False, single=True),
    "simulation": Kind(_SIMULATION, named=False, single=True),
    "study": Kind(_STUDY),
}
