"""The `provides` lines of any plant."""

from ufls_dsl.ir import Provision
from ufls_dsl.language.assembly.series_settings import SeriesResolver
from ufls_dsl.language.schema.forms import reader_of
from ufls_dsl.language.settings import Settings


def build_provisions(settings: Settings, resolver: SeriesResolver) -> tuple[Provision, ...]:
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
                    price_per_mw_h = resolver.resolve(settings, read, f"{path}.price")
            if (limit := context.value(line.amount)) is None:
                continue
            if ("service", service) not in context.document.entries:
                context.log.add(context.document.unknown("service", service, line.place))
            read = reader_of(Provision, "limit_mw")(limit, "up to")
            provisions.append(
                Provision(
                    service=service,
                    limit_mw=resolver.resolve(settings, read, f"{path}.limit"),
                    price_per_mw_h=price_per_mw_h,
                    span=line.place.span,
                )
            )
    return tuple(provisions)
