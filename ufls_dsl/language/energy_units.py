"""Warns of GWh written for GWs, or the reverse. Both are energies, so their dimensions agree."""

from ufls_dsl.language.mistakes import Log
from ufls_dsl.language.units import Unit
from ufls_dsl.language.values import Quantity, Requirement, Value

_HOURS, _SECONDS = ("kWh", "MWh", "GWh", "TWh"), ("MWs", "GWs", "MVAs", "GVAs")
_UNLIKELY = {"inertia": (_HOURS, "GWs"), "energy": (_SECONDS, "GWh")}
_UNLIKELY |= dict.fromkeys(("initial_charge", "final_charge", "min_charge"), _UNLIKELY["energy"])


def warn_of_energy_units(setting: str, value: Value, log: Log) -> None:
    if isinstance(value, Quantity) and setting in _UNLIKELY:
        _check(setting, value, value.unit, log)
    elif isinstance(value, Requirement):
        parts = value.margin.parts
        energies = {part.quantity.partition(".")[2] for part in parts} & _UNLIKELY.keys()
        if len(energies) == 1:
            for part in parts:
                _check(min(energies), value, part.factor.unit, log)


def _check(what: str, value: Value, unit: Unit, log: Log) -> None:
    unlikely, usual = _UNLIKELY[what]
    for name, power in unit.factors:
        if name in unlikely and power > 0:
            message = f"this {what} is in {name}, where 1 GWh is 3,600 GWs"
            log.warn(message, f"{what} is usually in a unit such as `{usual}`", value.place.span)
