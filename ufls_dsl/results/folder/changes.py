"""How a model differs from a stored one, in the language's own words."""

from collections.abc import Iterator, Mapping
from itertools import zip_longest
from pathlib import PureWindowsPath
from typing import Any

import numpy as np
from pydantic import BaseModel

from ufls_dsl.ir import Horizon, Model, Series
from ufls_dsl.ir.declarations import declarations
from ufls_dsl.ir.varying import COLLECTIONS

# The words for fields that hold no setting, where they differ from the field's name.
_NAMES = {field: kind for kind, field in COLLECTIONS.items()} | {
    "demand_mw": "demand.power",
    "reserve_mw": "reserve",
    "tiers": "tier",
    "changes": "",
    "series": "",
}


def model_changes(stored: Model, model: Model) -> list[str]:
    """Where the files are, and how the text is laid out, is no change."""
    return list(_compare("", stored, model, stored.horizon))


def option_changes(stored: Mapping[str, Any], options: Mapping[str, Any]) -> list[str]:
    return [
        "the `constraints` given to `simulate` in Python are not the same"
        if name == "constraints"
        else _was_now(f"--{name.replace('_', '-')}", stored.get(name), options.get(name))
        for name in {**stored, **options}
        if stored.get(name) != options.get(name)
    ]


def _compare(path: str, old: Any, new: Any, horizon: Horizon, unit: str = "") -> Iterator[str]:
    if isinstance(old, Series) and isinstance(new, Series):
        yield from _compare_series(path, old, new, horizon)
    elif path == "sources":
        known = {table.sha256 for table in old}
        changed = (PureWindowsPath(table.path).name for table in new if table.sha256 not in known)
        yield from (f"the data file `{name}` changed" for name in changed)
    elif isinstance(old, BaseModel) and isinstance(new, BaseModel):
        for name, field in type(old).model_fields.items():
            if not field.exclude:
                word, unit = _word_and_unit(type(old), name)
                inner = f"{path}.{word}".strip(".")
                inner = "scenario" if inner == "scenarios.named" else inner
                yield from _compare(inner, getattr(old, name), getattr(new, name), horizon, unit)
    elif {type(old), type(new)} in ({float, Series}, {bool, Series}):
        yield f"the values of `{path}` changed"
    elif isinstance(old, BaseModel) or isinstance(new, BaseModel):
        yield f"`{path}` was {'added' if old is None else 'removed'}"
    elif isinstance(old, tuple) and any(isinstance(item, BaseModel) for item in (*old, *new)):
        yield from _compare_blocks(path, old, new, horizon)
    elif old != new:
        yield _was_now(path, old, new, unit)


def _compare_blocks(
    path: str, old: tuple[Any, ...], new: tuple[Any, ...], horizon: Horizon
) -> Iterator[str]:
    before, after = _by_name(old), _by_name(new)
    for name in {**before, **after}:
        yield from _compare(f"{path}.{name}", before.get(name), after.get(name), horizon)
    if before.keys() == after.keys() and list(before) != list(after):
        yield f"the order of `{path}` changed"


def _by_name(blocks: tuple[Any, ...]) -> dict[str, Any]:
    return {
        getattr(block, "name", getattr(block, "service", str(number))): block
        for number, block in enumerate(blocks, start=1)
    }


def _compare_series(path: str, old: Series, new: Series, horizon: Horizon) -> Iterator[str]:
    if old != new:
        yield f"the values of `{path}` changed{_first_difference(old, new, horizon)}"
    for before, after in zip_longest(old.sources, new.sources):
        if before is None or after is None or before.column != after.column:
            yield f"`{path}` is read from other columns"
        elif before.sha256 != after.sha256:
            # A Windows path splits at either kind of slash.
            yield f"the data file `{PureWindowsPath(after.path).name}` changed"
        elif old == new and before.filled_steps != after.filled_steps:
            yield f"other values of `{path}` are filled"


def _first_difference(old: Series, new: Series, horizon: Horizon) -> str:
    if old.first is None or new.first is None:
        return ""
    first = min(old.first, new.first)
    count = max(old.first + len(old.values), new.first + len(new.values)) - first
    before, after = old.at(first, count), new.at(first, count)
    differ = np.flatnonzero((before != after) & ~(np.isnan(before) & np.isnan(after)))
    return f", first at {horizon.label(first + int(differ[0]))}" if len(differ) else ""


def _was_now(name: str, old: Any, new: Any, unit: str = "") -> str:
    return f"`{name}` was {_shown(old, unit)} and is now {_shown(new, unit)}"


def _word_and_unit(owner: type[BaseModel], field: str) -> tuple[str, str]:
    """A price is shown with no currency: "money/MWh" as "per MWh"."""
    if (declared := declarations(owner).get(field)) is None:
        return _NAMES.get(field, field), ""
    unit = declared.setting.unit.removeprefix("money").removesuffix(" a unit")
    return declared.setting.name, unit.replace("/", " per ").strip() if unit[:1] == "/" else unit


def _shown(value: Any, unit: str) -> str:
    if value is None:
        return "not set"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, tuple):
        return f"[{', '.join(_shown(item, '') for item in value)}] {unit}".strip()
    if isinstance(value, int | float):
        return f"{value:.12g} {unit}".strip()
    return str(value)
