"""Stores, interconnectors and providers, and the `provides` lines of all plant."""

import math

from ufls_dsl.ir import Interconnector, Provider, Provision, Storage
from ufls_dsl.ir.series import least, times
from ufls_dsl.language.assembly.figures import Figures
from ufls_dsl.language.changing import Changing
from ufls_dsl.language.readers import Amount
from ufls_dsl.language.schema.fields import POWER_LIMIT
from ufls_dsl.language.settings import Settings

_HOLDING_PRICE = Changing(Amount("money/MW/h"))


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
                    price_per_mw_h = figures.of(
                        settings, _HOLDING_PRICE(price, "at"), f"{path}.price"
                    )
            if (limit := context.value(line.amount)) is None:
                continue
            if ("service", service) not in context.document.entries:
                context.log.add(context.document.unknown("service", service, line.place))
            provisions.append(
                Provision(
                    service=service,
                    limit_mw=figures.of(settings, POWER_LIMIT(limit, "up to"), f"{path}.limit"),
                    price_per_mw_h=price_per_mw_h,
                    span=line.place.span,
                )
            )
    return tuple(provisions)


def build_storage(settings: Settings, figures: Figures) -> Storage:
    provides = build_provisions(settings, figures)
    efficiencies = {}
    if "round_trip_efficiency" in settings:
        for name in ("charge_efficiency", "discharge_efficiency"):
            if name in settings:
                raise settings.error(
                    "round_trip_efficiency",
                    f"`round_trip_efficiency` and `{name}` cannot both be given",
                    "remove one, or set it to `none`",
                    name,
                )
            efficiencies[name] = math.sqrt(settings["round_trip_efficiency"])
    floor = settings.get("min_charge", 0.0)
    initial = settings.get("initial_charge", max(0.5, least(floor)))
    return Storage(
        min_charge_mwh=times(floor, settings["energy"]),
        initial_mwh=initial * settings["energy"],
        final_mwh=settings.get("final_charge", initial) * settings["energy"],
        provides=provides,
        **settings.fields() | efficiencies,
    )


def build_interconnector(settings: Settings, figures: Figures) -> Interconnector:
    provides = build_provisions(settings, figures)
    if settings.lacks("import_limit") and settings.lacks("export_limit"):
        message = f"{settings.entry.title} needs `import_limit` or `export_limit`"
        raise settings.entry.place.error(message, "add a line like `import_limit = 500 MW`")
    return Interconnector(provides=provides, **settings.fields())


def build_provider(settings: Settings, figures: Figures) -> Provider:
    return Provider(provides=build_provisions(settings, figures), **settings.fields())
