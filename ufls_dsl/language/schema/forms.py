"""The reader of each setting: from its range, or from the form in which it is written."""

from functools import cache, partial
from typing import get_args

from pydantic import BaseModel

from ufls_dsl.ir import Autoregressive, CostPoint, CurvePoint, StartupCost
from ufls_dsl.ir.assets import INERTIA_CONSTANT, KINETIC_ENERGY
from ufls_dsl.ir.declarations import (
    DURATION,
    HOURS,
    MOST_UNITS,
    POSITIVE_POWER,
    POWER,
    SHARE,
    SIGNED_POWER,
    Declaration,
    Form,
    Range,
    declarations,
)
from ufls_dsl.language import limits, readers, units
from ufls_dsl.language.arithmetic import as_formula
from ufls_dsl.language.functions import FORECAST_OPTIONS
from ufls_dsl.language.readers import (
    SWITCH,
    Amount,
    AmountOrSeries,
    PendingSeries,
    Reader,
    is_energy,
    list_of,
    positive,
)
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
    label,
)

_MOST_POINTS = 100
# In these forms, bare names stand for themselves.
TAKE_ANY_NAME = {Form.TIME_ZONE, Form.TRIPS, Form.SOLVER, Form.CASE}
TAKE_WORDS = {Form.CHOICE, Form.DIRECTION, *TAKE_ANY_NAME}


def reader_for(declared: Declaration) -> Reader:
    takes = declared.setting.takes
    if isinstance(takes, Range):
        return AmountOrSeries(Amount.of(takes)) if declared.may_vary else Amount.of(takes)
    if takes is Form.CHARGE:
        return partial(_charge, may_vary=declared.may_vary)
    return readers.choice(*get_args(declared.type)) if takes is Form.CHOICE else _READERS[takes]


@cache
def reader_of(owner: type[BaseModel], field: str) -> Reader:
    """For a part of a line or of a list, such as the price of a tier."""
    return reader_for(declarations(owner)[field])


def _points(point: type[BaseModel], example: str) -> Reader:
    """A list of pairs, which give the two fields of `point`."""
    first, second = map(reader_for, declarations(point).values())
    return list_of(readers.pair(first, second, example), _MOST_POINTS)


def _response_curve(value: Value, what: str) -> tuple[CurvePoint, ...]:
    points = _points(CurvePoint, "[[15 mHz, 0 %], [0.5 Hz, 100 %]]")(value, what)
    return tuple(CurvePoint(deviation_hz=x, share=y) for x, y in points)


def _timed_losses(value: Value, what: str) -> tuple[tuple[float, float], ...]:
    example = "[[0 s, 150 MW], [0.5 s, 1 GW]]"
    loss = readers.pair(Amount("s", high=86_400), Amount.of(SIGNED_POWER), example)
    return list_of(loss, _MOST_POINTS)(value, what)


def _startup_costs(value: Value, what: str) -> tuple[tuple[float, float | PendingSeries], ...]:
    """Pairs of a time offline and a cost. A list of costs alone is a series."""
    items = readers.items_of(value)
    are_costs = items and all(readers.is_in(item, "money") for item in items)
    if isinstance(value, Items) and not are_costs:
        return tuple(_points(StartupCost, "[[8 h, 450 GBP], ...]")(value, what))
    return ((0.0, cost),) if (cost := reader_of(StartupCost, "cost")(value, what)) else ()


def _inertia(value: Value, what: str) -> float:
    """In seconds, or in MWs if it is written as an energy."""
    is_kinetic = readers.is_in(value, "MWs")
    return Amount.of(KINETIC_ENERGY if is_kinetic else INERTIA_CONSTANT)(value, what)


def _charge(value: Value, what: str, may_vary: bool) -> float | PendingSeries:
    """A fraction, or MWh if it is written as an energy."""
    amount = Amount("MWh") if is_energy(value) else Amount.of(SHARE)
    if isinstance(value, Quantity) and value.unit.factors and not readers.is_in(value, amount.unit):
        raise readers.mismatch(value, what, "a share or an energy", "write `40 %` or `8 MWh`")
    return (AmountOrSeries(amount) if may_vary else amount)(value, what)


def _switches(value: Value, what: str) -> bool | PendingSeries:
    if isinstance(value, Items):
        states = tuple(float(_switch_in_list(item, what)) for item in value.items)
        if not states:
            raise value.place.error(f"`{what}` needs a switch for each step", "write `[0, 1, 1]`")
        value = Formula(value.place, states, units.BARE)
    if not isinstance(value, Formula):
        return readers.flag(value, what)
    return PendingSeries(readers.series("")(value, what), AmountOrSeries(SWITCH), what)


def _switch_in_list(value: Value, what: str) -> bool:
    if isinstance(value, Quantity) and not value.unit.factors and value.magnitude in (0, 1):
        return bool(value.magnitude)
    if isinstance(value, Quantity):
        message = f"`{what}` needs a switch for each step, but this is {label(value)}"
        raise value.place.error(message, "write `true` or `false`, or 1 or 0")
    return readers.flag(value, what)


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


def _loss(value: Value, what: str) -> float | PendingSeries:
    """Of supply, or of demand if it is negative."""
    if isinstance(value, Items | Formula):
        return AmountOrSeries(Amount.of(SIGNED_POWER))(value, what)
    is_demand = isinstance(value, Quantity) and value.magnitude < 0
    amount = Amount("MW", SIGNED_POWER.low, 0) if is_demand else Amount.of(POSITIVE_POWER)
    return amount(value, what)


def _trips(value: Value, what: str) -> tuple[str, ...] | Each:
    if isinstance(value, Each):
        return value
    for item in readers.items_of(value):
        if isinstance(item, Each):
            hint = "write `each [a, b]`, or give it a `contingency` block of its own"
            raise item.place.error(f"`each` cannot stand in the list of `{what}`", hint)
    return list_of(readers.text, _MOST_POINTS)(value, what)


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


def _time_by_unit(value: Value, what: str) -> object:
    return (_READERS[Form.TIMES] if isinstance(value, Items) else Amount.of(HOURS))(value, what)


def _time_or_all(value: Value, what: str) -> float | str:
    read = readers.choice("all") if isinstance(value, Text) else Amount.of(DURATION)
    return read(value, what)


def _start(value: Value, what: str) -> Time | float:
    """A date, or a time since the horizon's start."""
    unit = getattr(value, "unit", None)
    if unit is not None and readers.fits(unit, "h"):
        return Amount("h", high=DURATION.high)(value, what)
    return readers.date(value, what)


def _solver(value: Value, what: str) -> str:
    return readers.text(value, what).lower()


_READERS: dict[Form, Reader] = {
    Form.SWITCH: readers.flag,
    Form.SWITCHES: _switches,
    Form.TIME_BY_UNIT: _time_by_unit,
    Form.TIMES: list_of(Amount.of(HOURS), MOST_UNITS),
    Form.DATE: readers.date,
    Form.TIME_ZONE: readers.time_zone,
    Form.POWER_SERIES: readers.series("MW"),
    Form.OUTPUT_SERIES: readers.series("MW", "%"),
    Form.COST_CURVE: _points(CostPoint, "[[100 MW, 2_000 GBP/h], ...]"),
    Form.STARTUP_COSTS: _startup_costs,
    Form.INERTIA: _inertia,
    Form.FORECAST: _forecast,
    Form.RESPONSE_CURVE: _response_curve,
    Form.DIRECTION: readers.choice("up", "down", "both"),
    Form.TRIPS: _trips,
    Form.LOSS: _loss,
    Form.TIMED_LOSSES: _timed_losses,
    Form.TRACE: _trace,
    Form.REQUIREMENT: _requirement,
    Form.PENALTY: _penalty,
    Form.QUANTILES: list_of(Amount("", high=1), limits.QUANTILES),
    Form.PROBABILITIES: list_of(positive("", 1), limits.QUANTILES),
    Form.POWER_BY_LEAD: list_of(Amount.of(POWER), limits.HORIZON_STEPS),
    Form.SOLVER: _solver,
    Form.TIME_OR_ALL: _time_or_all,
    Form.START: _start,
    Form.STARTS: list_of(_start, limits.STUDY_RUNS),
    Form.CASE: readers.text,
}
