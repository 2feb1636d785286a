"""Gives a public class a short `repr`, and a summary in Jupyter.

The reports draw both. A lower layer cannot import them, so `displays.py` registers them here.
"""

from collections.abc import Callable
from typing import Any, TypeVar

T = TypeVar("T", bound=type)

DISPLAYS: dict[str, Callable[[object], Any]] = {}  # by medium: "text" or "html"


def shown(cls: T) -> T:
    for method, medium in (("__repr__", "text"), ("__str__", "text"), ("_repr_html_", "html")):
        setattr(cls, method, _display(medium))
    return cls


def _display(medium: str) -> Callable[[object], Any]:
    return lambda self: DISPLAYS[medium](self)
