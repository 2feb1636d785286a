"""The plant other than generators, and the `provides` lines of all plant."""

import math

from pydantic import BaseModel

from ufls_dsl.ir import Provision, Renewable, Storage
from ufls_dsl.ir.series import least, times
from ufls_dsl.language.assembly.figures import Figures
from ufls_dsl.language.mistakes import already_reported
from ufls_dsl.language.schema import KINDS
from ufls_dsl.language.schema.forms import reader_of
from ufls_dsl.language.settings import Settings


def build_provisions(settings: Settings, figures: Figures) -> tuple[Provision, ...]:
    """A line whose limit is `none` is left out."""
    context, provisions = settings.context, []
    for service, line in settings.entry.provides.items():
        with context.log.attempt():
            if line.amount is None:
                raise line.place.error(
                    f"{settings.entry.title} has a price for `{service}`, but no limit",
                    f"set `provides.{service}` to a power as well",
                )
            path, price_per_mw_h = f"provides.{service}", 0.0
            with context.log.attempt():
                if (price := context.value(line.price)) is not None:
                    read = reader_of(Provision, "price_per_mw_h")(price, "at")
                    price_per_mw_h = figures.of(settings, read, f"{path}.price")
            if (limit := context.value(line.amount)) is None:
                continue
            if ("service", service) not in context.document.entries:
                context.log.add(context.document.unknown("service", service, line.place))
            read = reader_of(Provision, "limit_mw")(limit, "up to")
            provisions.append(
                Provision(
                    service=service,
                    limit_mw=figures.of(settings, read, f"{path}.limit"),
                    price_per_mw_h=price_per_mw_h,
                    span=line.place.span,
                )
            )
    return tuple(provisions)


def build_plant(settings: Settings, figures: Figures) -> BaseModel:
    """For any kind whose settings are stored as they are read."""
    provides = build_provisions(settings, figures)
    return KINDS[settings.entry.kind].type(provides=provides, **settings.fields())


def build_storage(settings: Settings, figures: Figures) -> Storage:
    provides = build_provisions(settings, figures)
    efficiencies = {}
    if "round_trip_efficiency" in settings:
        for name in ("charge_efficiency", "discharge_efficiency"):
            settings.refuse_both("round_trip_efficiency", name, at="round_trip_efficiency")
            efficiencies[name] = math.sqrt(settings["round_trip_efficiency"])
    floor = settings.get("min_charge", 0.0)
    initial = settings.get("initial_charge", max(0.5, least(floor)))
    energies = {
        "min_charge_mwh": times(floor, settings["energy"]),
        "initial_mwh": initial * settings["energy"],
        "final_mwh": settings.get("final_charge", initial) * settings["energy"],
    }
    return Storage(provides=provides, **settings.fields() | energies | efficiencies)


def build_renewable(settings: Settings, figures: Figures) -> Renewable:
    if figures.profiles is None:
        raise already_reported()
    return figures.profiles.renewable(settings, build_provisions(settings, figures))


def build_interconnector(settings: Settings, figures: Figures) -> BaseModel:
    with settings.context.log.attempt():
        settings.need_either("import_limit", "export_limit", "500 MW")
    return build_plant(settings, figures)
