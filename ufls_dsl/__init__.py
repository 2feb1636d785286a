"""Frequency-secured scheduling of low-inertia power systems.

The names here are the public API; docs/python.md describes them and what they return.
"""

from ufls_dsl import displays as _displays
from ufls_dsl.api import check, compile, load, loads, plot, simulate, solve, tables, verify
from ufls_dsl.diagnostics import InputError
from ufls_dsl.version import __version__ as __version__

_displays.register()

__all__ = [
    "InputError",
    "check",
    "compile",
    "load",
    "loads",
    "plot",
    "simulate",
    "solve",
    "tables",
    "verify",
]
