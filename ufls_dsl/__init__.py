"""Frequency-secured scheduling of low-inertia power systems.

The names here are the public API; docs/python.md describes them and what they return.
"""

from ufls_dsl.api import compile, load, loads, plot, simulate, solve, tables, verify
from ufls_dsl.diagnostics import InputError

__version__ = "0.1.0"
__all__ = [
    "InputError",
    "compile",
    "load",
    "loads",
    "plot",
    "simulate",
    "solve",
    "tables",
    "verify",
]
