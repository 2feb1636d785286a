"""The two functions of the language: `csv(...)` and `autoregressive(...)`."""

from collections.abc import Collection
from typing import Any

from pydantic import ValidationError

from ufls_dsl.language import limits, readers, syntax, units
from ufls_dsl.language.mistakes import brief, suggest
from ufls_dsl.language.readers import Reader
from ufls_dsl.language.values import (
    FileColumn,
    Flag,
    Forecast,
    Formula,
    Items,
    Nothing,
    Quantity,
    Text,
    Value,
)
from ufls_dsl.series import ReadOptions

Arguments = list[tuple[syntax.Name | None, Value]]

FORECAST_OPTIONS: dict[str, Reader] = {
    "order": readers.count(1, limits.FORECAST_ORDER),
    "mean": readers.Amount("", -50, 50),
    "coefficients": readers.list_of(readers.signed(""), limits.FORECAST_ORDER),
    "sigma": readers.Amount("", high=50),
}
FUNCTIONS = {
    "csv": ("path", *ReadOptions.model_fields, "unit"),
    "autoregressive": tuple(FORECAST_OPTIONS),
}
_CSV_READERS: dict[str, Reader] = {
    "interval": readers.Amount("h", 1 / 3600, 8784),
    "timezone": readers.time_zone,
    "dayfirst": readers.flag,
}


def call(node: syntax.Call, arguments: Arguments) -> Value:
    name = node.function
    if name.text not in FUNCTIONS:
        hint = suggest(name.text, FUNCTIONS)
        raise name.place.error(f"unknown function `{brief(name.text)}`", hint)
    named = _by_name(name.text, FUNCTIONS[name.text], arguments)
    return _csv(node, named) if name.text == "csv" else Forecast(node.place, named)


def _by_name(function: str, options: Collection[str], arguments: Arguments) -> dict[str, Value]:
    named: dict[str, Value] = {}
    for position, (name, value) in enumerate(arguments):
        if name is None and position > 0:
            hint = f"write it as `{list(options)[1]} = ...`, or with the option that you mean"
            raise value.place.error(f"only the first value in `{function}` may have no name", hint)
        key, place = (name.text, name.place) if name else (next(iter(options)), value.place)
        if key not in options:
            raise place.error(f"`{function}` has no option `{brief(key)}`", suggest(key, options))
        if key in named:
            raise place.error(f"the option `{key}` is given twice", "remove one", named[key].place)
        named[key] = value
    return {key: value for key, value in named.items() if not isinstance(value, Nothing)}


def _csv(node: syntax.Call, named: dict[str, Value]) -> Formula:
    path, unit = named.pop("path", None), named.pop("unit", None)
    if not isinstance(path, Text):
        hint = 'write `csv("data.csv", column = "demand", unit = MW)`'
        raise (path or node).place.error("`csv` needs the path of a file, in quotes", hint)
    given = {key: _CSV_READERS.get(key, _plain)(value, key) for key, value in named.items()}
    try:
        options = ReadOptions.model_validate(given, strict=True)
    except ValidationError as error:
        key = str(error.errors()[0]["loc"][0])
        choices = error.errors()[0].get("ctx", {}).get("expected", "").replace("'", '"')
        hint = f"use {choices}" if '"' in choices else "docs/data.md describes each option"
        message = f"the option `{key}` cannot be `{brief(named[key].place.text)}`"
        raise named[key].place.error(message, hint) from None

    unit = unit or Quantity(node.place, 1.0, units.RATIO)
    if not isinstance(unit, Quantity) or not unit.unit.factors or unit.magnitude != 1:
        hint = "write `unit = MW`; to scale the column, multiply it"
        raise unit.place.error("`unit` needs a unit alone", hint)
    column = FileColumn(path.place.source.locate(path.text), options, unit.unit, node.place)
    return Formula(node.place, column, unit.unit)


def _plain(value: Value, what: str) -> Any:
    """A value as Python would write it, for `ReadOptions` to check."""
    match value:
        case Text():
            return value.text
        case Flag():
            return value.state
        case Items():
            return tuple(_plain(item, what) for item in value.items)
        case Quantity():
            return readers.count(1, 1_000_000)(value, what)
    return value
