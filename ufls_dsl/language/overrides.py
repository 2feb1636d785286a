"""The `overrides` of the functions that load a model, as lines of `PATH=VALUE`."""

from collections.abc import Mapping
from datetime import date, datetime, timedelta
from numbers import Real

import numpy as np

from ufls_dsl.argument_checks import checked_items, wrong_kind

_FORMS = 'write them like `{"generator.gas.units": 40}` or `["generator.gas.units=40"]`'
_VALUES = (
    'write a quantity as text, like "150 MW"; '
    "put a pandas series in `data`, and write 'csv(\"NAME\", unit = MW)'"
)


def override_lines(overrides: object) -> tuple[str, tuple[str, ...]]:
    """What messages call the lines, and the lines."""
    if not isinstance(overrides, Mapping):
        return "--set", checked_items("overrides", overrides, str, "text or a mapping", _FORMS)
    lines = []
    for path, value in overrides.items():
        if not isinstance(path, str):
            raise wrong_kind("overrides", path, "text for each path", _FORMS)
        lines.append(f"{path} = {_written(path, value)}")
    return "overrides", tuple(lines)


def _written(path: str, value: object) -> str:
    match value:
        case str():
            return value
        case None | bool() | np.bool_():
            return str(value).lower()
        case timedelta():
            return f"{value.total_seconds()} s"
        case Real() if not isinstance(value, np.timedelta64):
            return repr(float(value)).removesuffix(".0")
        case datetime():
            return value.isoformat(" ")
        case date():
            return value.isoformat()
        case list() | tuple() | range() | np.ndarray() if getattr(value, "ndim", 1):
            return f"[{', '.join(_written(path, item) for item in value)}]"
    raise wrong_kind(f'overrides["{path}"]', value, "text, a number or a list", _VALUES)
