"""The functions of the language."""

import math
from collections.abc import Callable, Collection
from functools import reduce
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from ufls_dsl.language import limits, readers, syntax, units
from ufls_dsl.language.mistakes import brief, suggest
from ufls_dsl.language.readers import Reader
from ufls_dsl.language.source import Place
from ufls_dsl.language.values import (
    FileColumn,
    Flag,
    Forecast,
    Formula,
    Items,
    Linear,
    Nothing,
    Quantity,
    RowNumbers,
    TableFile,
    Text,
    Value,
)
from ufls_dsl.series import Frame, ReadOptions

Arguments = list[tuple[syntax.Name | None, Value]]
Apply = Callable[[str, Value, Value, Place], Value]

FORECAST_OPTIONS: dict[str, Reader] = {
    "order": readers.Amount("", 1, limits.FORECAST_ORDER, whole=True),
    "mean": readers.Amount("", -50, 50),
    "coefficients": readers.list_of(readers.signed(""), limits.FORECAST_ORDER),
    "sigma": readers.Amount("", high=50),
}
_TABLE_OPTIONS = ("sheet", "header", "decimal", "delimiter", "encoding", "member")
FUNCTIONS: dict[str, tuple[str, ...]] = {
    "csv": ("path", *ReadOptions.model_fields, "unit"),
    "autoregressive": tuple(FORECAST_OPTIONS),
    "table": ("path", *_TABLE_OPTIONS),
    "min": (),
    "max": (),
    "ceil": (),
    "sum": (),
}
_CSV_READERS: dict[str, Reader] = {
    "interval": readers.Amount("h", 1 / 3600, 8784),
    "timezone": readers.time_zone,
    "dayfirst": readers.flag,
}


def call(node: syntax.Call, arguments: Arguments, apply: Apply) -> Value:
    name = node.function
    if name.text not in FUNCTIONS:
        hint = suggest(name.text, FUNCTIONS)
        raise name.place.error(f"unknown function `{brief(name.text)}`", hint)
    if not FUNCTIONS[name.text]:
        return _of_numbers(node, arguments, apply)
    named = _by_name(name.text, FUNCTIONS[name.text], arguments)
    if name.text == "table":
        return TableFile(node.place, *_file(node, named))
    return _csv(node, named) if name.text == "csv" else Forecast(node.place, named)


def chosen_rows(
    node: syntax.Call, arguments: Arguments, choose: Callable[[TableFile], tuple[int, ...]]
) -> RowNumbers:
    """The value of the `where` of a `csv(...)`, which has these other arguments."""
    named = _by_name("csv", FUNCTIONS["csv"], arguments)
    layout = {key: value for key, value in named.items() if key in FUNCTIONS["table"]}
    return RowNumbers(node.place, choose(TableFile(node.place, *_file(node, layout))))


def _of_numbers(node: syntax.Call, arguments: Arguments, apply: Apply) -> Value:
    function, values = node.function.text, [value for _, value in arguments]
    if function != "ceil" and len(values) == 1:
        values = readers.items_of(values[0])
    if any(name for name, _ in arguments) or not values or (function == "ceil" and values[1:]):
        form = "ceil(2.2)" if function == "ceil" else f"{function}(1 GW, 600 MW)"
        raise node.place.error(f"`{function}` cannot take these values", f"write it like `{form}`")
    if function == "sum":
        totals = [Linear(node.place, v.parts) if isinstance(v, Linear) else v for v in values]
        return reduce(lambda left, right: apply("+", left, right, node.place), totals)
    if function != "ceil":
        return reduce(lambda left, right: apply(function, left, right, node.place), values)
    if isinstance(values[0], Nothing):
        return values[0]
    whole = math.ceil(readers.signed("")(values[0], function) - 1e-9)
    return Quantity(node.place, float(whole), units.BARE)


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


def _file(node: syntax.Call, named: dict[str, Value]) -> tuple[Path | Frame, ReadOptions]:
    path, function = named.pop("path", None), node.function.text
    if not isinstance(path, Text):
        rest = ', column = "demand", unit = MW' if function == "csv" else ""
        message = f"`{function}` needs the path of a file, in quotes"
        raise (path or node).place.error(message, f'write `{function}("data.csv"{rest})`')
    given = {key: _CSV_READERS.get(key, _plain)(value, key) for key, value in named.items()}
    try:
        options = ReadOptions.model_validate(given, strict=True)
    except ValidationError as error:
        key = str(error.errors()[0]["loc"][0])
        choices = error.errors()[0].get("ctx", {}).get("expected", "").replace("'", '"')
        hint = f"use {choices}" if '"' in choices else "docs/data.md describes each option"
        message = f"the option `{key}` cannot be `{brief(named[key].place.text)}`"
        raise named[key].place.error(message, hint) from None
    source = path.place.source
    return source.frames.get(path.text) or source.locate(path.text), options


def _csv(node: syntax.Call, named: dict[str, Value]) -> Formula:
    unit = named.pop("unit", None) or Quantity(node.place, 1.0, units.RATIO)
    path, options = _file(node, named)
    if not isinstance(unit, Quantity) or not unit.unit.factors or unit.magnitude != 1:
        hint = "write `unit = MW`; to scale the column, multiply it"
        raise unit.place.error("`unit` needs a unit alone", hint)
    column = FileColumn(path, options, unit.unit, node.place)
    return Formula(node.place, column, unit.unit)


def _plain(value: Value, what: str) -> Any:
    """A value as Python would write it, for `ReadOptions` to check."""
    match value:
        case Text():
            return value.text
        case RowNumbers():
            return value.rows
        case Flag():
            return value.state
        case Items():
            return tuple(_plain(item, what) for item in value.items)
        case Quantity():
            return readers.Amount("", 1, 1_000_000, whole=True)(value, what)
    return value
