"""The settings of the horizon, and of how it is solved, simulated and studied."""

from ufls_dsl.language import limits, readers
from ufls_dsl.language.readers import Amount, list_of, positive
from ufls_dsl.language.schema.fields import LENGTH, POWER, SHARE, Field
from ufls_dsl.language.values import (
    Text,
    Time,
    Value,
)


def _window(value: Value, what: str) -> float | str:
    return readers.choice("all")(value, what) if isinstance(value, Text) else LENGTH(value, what)


def _moment(value: Value, what: str) -> Time | float:
    """A date, or a time since the horizon's start."""
    unit = getattr(value, "unit", None)
    if unit is not None and readers.fits(unit, "h"):
        return Amount("h", high=1e6)(value, what)
    return readers.date(value, what)


def _solver(value: Value, what: str) -> str:
    return readers.text(value, what).lower()


HORIZON = {
    "start": Field(None, readers.date),
    "length": Field(None, LENGTH),
    "step": Field(None, Amount("s", 1, 7 * 86400)),
    "timezone": Field(None, readers.time_zone, words=True),
}
SCENARIOS = {
    "quantiles": Field("quantiles", list_of(Amount("", high=1), limits.QUANTILES)),
    "probabilities": Field("probabilities", list_of(positive("", 1), limits.QUANTILES)),
    "net_demand_error": Field("net_demand_error_mw", list_of(POWER, limits.HORIZON_STEPS)),
}
SOLVE = {
    "solver": Field("solver", _solver, words=True),
    "method": Field("method", readers.choice("auto", "direct"), words=True),
    "gap": Field("gap", SHARE),
    "rolling_gap": Field("rolling_gap", SHARE),
    "time_limit": Field("time_limit_s", positive("s", 1e9)),
    "integer_window": Field(None, _window),
    "convexification": Field("convexification", readers.choice("paper", "tight"), words=True),
    "tolerance": Field("tolerance", Amount("%", 0.01, 50)),
}
SIMULATION = {
    "start": Field(None, _moment),
    "length": Field(None, LENGTH),
    "warm_up": Field(None, Amount("h", high=1e6)),
    "integer_window": Field("integer_window_h", _window),
}
STUDY = {
    "baseline": Field(None, readers.text, words=True),
    "periods": Field(None, list_of(_moment, limits.STUDY_RUNS)),
    "length": SIMULATION["length"],
    "warm_up": SIMULATION["warm_up"],
}
