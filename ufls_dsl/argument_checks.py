"""Checks on the arguments of the public functions, so that each mistake gets a clear message."""

import os
import reprlib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, TypeVar

from ufls_dsl.diagnostics import InputError

T = TypeVar("T")

# By the name of the class, since some are slow to import.
_DESCRIPTIONS = {
    "Model": "a model",
    "Compiled": "a compiled problem",
    "Result": "the result of a solve",
    "Run": "a simulation's run",
    "Schedule": "a schedule",
    "Study": "a study",
    "Comparison": "a study's comparison",
}


def wrong_kind(name: str, value: object, needed: str, hint: str = "") -> InputError:
    kind = type(value).__name__
    if value is None or isinstance(value, str | bytes | int | float | os.PathLike):
        found = reprlib.repr(value if not isinstance(value, os.PathLike) else os.fspath(value))
    else:
        found = _DESCRIPTIONS.get(kind, f"of type {kind}")
    return InputError.of(f"`{name}` needs {needed}, but this is {found}", hint)


def checked_path(name: str, value: object) -> Path:
    text = os.fspath(value) if isinstance(value, os.PathLike) else value
    if not isinstance(text, str) or "\0" in text:
        raise wrong_kind(name, value, "a path", "give text or a `pathlib.Path`")
    return Path(text)


def checked_items(name: str, value: object, kind: type[T], needed: str, hint: str) -> tuple[T, ...]:
    """One item alone counts as a list of one."""
    if isinstance(value, kind):
        return (value,)
    if not isinstance(value, Iterable) or isinstance(value, str | bytes | Mapping):
        raise wrong_kind(name, value, needed, hint)
    if type(value).__name__ in _DESCRIPTIONS:  # a pydantic model iterates over its fields
        raise wrong_kind(name, value, needed, hint)
    items = tuple(value)
    for position, item in enumerate(items):
        if not isinstance(item, kind):
            raise wrong_kind(f"{name}[{position}]", item, needed, hint)
    return items


def checked_constraints(
    constraints: Iterable[object],
    name: str = "constrain",
    hint: str = "give comparisons of `compiled.decisions`; for a list, write `constrain(*list)`",
) -> list[Any]:
    """A decision that the model fixes is a plain array, so comparing it gives truth values."""
    import cvxpy as cp
    import numpy as np

    checked: list[Any] = []
    for each in constraints:
        if isinstance(each, np.ndarray | np.generic) and each.dtype == bool:
            each = bool(each.all())
        if not isinstance(each, cp.Constraint | bool):
            raise wrong_kind(name, each, "a cvxpy constraint", hint)
        checked.append(each)
    return checked


def check_choice(name: str, value: object, choices: tuple[object, ...]) -> None:
    if getattr(value, "ndim", 0) or value not in choices:
        allowed = ", ".join(map(repr, choices))
        raise InputError.of(f"`{name}` cannot be {reprlib.repr(value)}", f"give one of {allowed}")


def check_function(name: str, value: object, form: str) -> None:
    if value is not None and not callable(value):
        raise wrong_kind(name, value, "a function", f"it is called as `{form}`")
