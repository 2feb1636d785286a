"""Builds each kind of plant from its settings."""

import math
from collections.abc import Callable

from pydantic import BaseModel

from ufls_dsl.ir import Renewable, Storage
from ufls_dsl.ir.series import ValueOrSeries, least, most, times
from ufls_dsl.language.assembly.generators import build_generator
from ufls_dsl.language.assembly.profiles import ROUNDING
from ufls_dsl.language.assembly.provisions import build_provisions
from ufls_dsl.language.assembly.series_settings import SeriesResolver
from ufls_dsl.language.mistakes import already_reported
from ufls_dsl.language.readers import is_energy
from ufls_dsl.language.schema import KINDS
from ufls_dsl.language.settings import Settings


def build_plant(settings: Settings, resolver: SeriesResolver) -> BaseModel:
    """For any kind whose settings are stored as they are read."""
    provides = build_provisions(settings, resolver)
    return KINDS[settings.entry.kind].type(provides=provides, **settings.fields())


def build_storage(settings: Settings, resolver: SeriesResolver) -> Storage:
    provides = build_provisions(settings, resolver)
    efficiencies = {}
    if "round_trip_efficiency" in settings:
        for name in ("charge_efficiency", "discharge_efficiency"):
            settings.refuse_both("round_trip_efficiency", name, at="round_trip_efficiency")
            efficiencies[name] = math.sqrt(settings["round_trip_efficiency"])
    floor = _charge_mwh(settings, "min_charge", 0.0)
    initial = _charge_mwh(settings, "initial_charge", max(0.5 * settings["energy"], least(floor)))
    energies = {
        "min_charge_mwh": floor,
        "initial_mwh": initial,
        "final_mwh": _charge_mwh(settings, "final_charge", initial),
    }
    return Storage(provides=provides, **settings.fields() | energies | efficiencies)


def _charge_mwh(settings: Settings, name: str, default: ValueOrSeries) -> ValueOrSeries:
    if settings.lacks(name):
        return default
    charge: ValueOrSeries = settings[name]
    full = settings["energy"]
    if not is_energy(settings.values[name]):
        return times(charge, full)
    if most(charge) > full * (1 + ROUNDING):
        message = f"`{name}` ({most(charge):,.10g} MWh) is more than `energy` ({full:,.10g} MWh)"
        raise settings.error(name, message, "change one of the two", "energy")
    return charge


def build_renewable(settings: Settings, resolver: SeriesResolver) -> Renewable:
    if resolver.profiles is None:
        raise already_reported()
    return resolver.profiles.renewable(settings, build_provisions(settings, resolver))


def build_interconnector(settings: Settings, resolver: SeriesResolver) -> BaseModel:
    with settings.context.log.attempt():
        settings.need_either("import_limit", "export_limit", "500 MW")
    return build_plant(settings, resolver)


# The kinds that need more than `build_plant`: a conversion, or a check across settings.
BUILDERS: dict[str, Callable[..., BaseModel]] = {
    "generator": build_generator,
    "storage": build_storage,
    "renewable": build_renewable,
    "interconnector": build_interconnector,
}
