"""The settings of the limits and rules, of the losses, and of what answers a loss."""

from ufls_dsl.ir import CurvePoint
from ufls_dsl.language import readers
from ufls_dsl.language.arithmetic import as_formula
from ufls_dsl.language.changing import Changing, Pending
from ufls_dsl.language.readers import Amount, list_of, positive
from ufls_dsl.language.schema.fields import (
    HOURS,
    LENGTH,
    POWER,
    POWER_SERIES,
    PRICE,
    SECONDS,
    SHARE,
    SIZE,
    Field,
)
from ufls_dsl.language.values import (
    Each,
    Formula,
    Items,
    Quantity,
    Requirement,
    Value,
)

_SHARE_LESS = Amount("%", high=99)
_EVENT_TIME = Amount("s", high=86_400)
_LOSS_AT = readers.pair(_EVENT_TIME, Amount("MW", -1e9, 1e9), "[[0 s, 150 MW], [0.5 s, 1 GW]]")


def _response_curve(value: Value, what: str) -> tuple[CurvePoint, ...]:
    point = readers.pair(Amount("Hz"), SHARE, "[[15 mHz, 0 %], [0.5 Hz, 100 %]]")
    return tuple(CurvePoint(deviation_hz=x, share=y) for x, y in list_of(point, 100)(value, what))


def _loss(value: Value, what: str) -> float | Pending:
    """Of supply, or of demand if it is negative."""
    if isinstance(value, Items | Formula):
        return Changing(Amount("MW", -1e9, 1e9))(value, what)
    is_demand = isinstance(value, Quantity) and value.magnitude < 0
    return (Amount("MW", -1e9, 0) if is_demand else SIZE)(value, what)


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


_LIMITS = {
    "max_deviation": Field("max_deviation_hz", positive("Hz")),
    "max_rocof": Field("max_rocof_hz_per_s", positive("Hz/s")),
    "max_rise": Field("max_rise_hz", positive("Hz")),
    "settled_deviation": Field("settled_deviation_hz", positive("Hz")),
}
SYSTEM = {
    "frequency": Field("frequency_hz", Amount("Hz", 1, 1000), "50 Hz"),
    **_LIMITS,
    "rocof_window": Field("rocof_window_s", SECONDS),
    "lost_load_cost": Field("lost_load_cost_per_mwh", Changing(PRICE)),
    "reserve": Field(None, POWER_SERIES),
    "load_damping": Field("load_damping_per_hz", Amount("%/Hz", high=100)),
    "settle_time": Field("settle_time_s", positive("s", 3600)),
}
RULE = {
    "require": Field(None, _requirement, "system.inertia >= 23 GWs"),
    "penalty": Field(None, _penalty),
}
SERVICE = {
    "delivery": Field("delivery_s", positive("s", 3600)),
    "delay": Field("delay_s", SECONDS),
    "sustain": Field("sustain_h", HOURS),
    "curve": Field("curve", _response_curve),
    "trigger": Field("trigger_hz", positive("Hz")),
    "droop": Field("droop", Amount("%", 0.01, 100)),
    "deadband": Field("deadband_hz", Amount("Hz")),
    "lag": Field("lag_s", Amount("s", 0.001, 3600)),
    "lead": Field("lead_s", SECONDS),
    "direction": Field("direction", readers.choice("up", "down", "both"), words=True),
}
CONTINGENCY = {
    "trips": Field("trips", _trips, words=True),
    "loses": Field("loses", readers.choice("capacity", "output"), words=True),
    "secures": Field("secures", readers.choice("both", "fall"), words=True),
    "loss": Field("loss_mw", _loss),
    "rate": Field("rate_per_h", Changing(Amount("/yr"))),
    "credible": Field("credible", readers.flag),
    **_LIMITS,
}
MARGINS = {
    "inertia": Field("inertia", _SHARE_LESS),
    "response": Field("response", _SHARE_LESS),
    "loss": Field("loss", SHARE),
    "relief": Field("relief", _SHARE_LESS),
    "relay": Field("relay_hz", Amount("Hz")),
}
UFLS = {
    "duration": Field("duration_h", LENGTH, "1 h"),
    "policy": Field("policy", readers.choice("optimal", "always", "never", "fixed"), words=True),
    "delay": Field(None, SECONDS),
    "relief": Field("relief", SHARE),
}
EVENT = {
    "inertia": Field("inertia_mws", positive("MWs"), "210 GVAs"),
    "losses": Field("losses", list_of(_LOSS_AT, 100), "[[0 s, 1 GW]]"),
    "demand": Field("demand_mw", POWER),
    "start_frequency": Field("start_frequency_hz", positive("Hz")),
    "length": Field("length_s", positive("s", 86_400)),
    "capacity": Field("capacity_mw", SIZE),
    "start": Field(None, readers.date),
    "measured": Field(None, _trace),
}
