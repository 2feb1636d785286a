"""The system's limits and the UFLS scheme."""

from ufls_dsl.ir import System, Tier, Ufls
from ufls_dsl.language import limits, readers
from ufls_dsl.language.entries import Line
from ufls_dsl.language.schema import POWER, PRICE
from ufls_dsl.language.settings import Context, Settings
from ufls_dsl.language.values import Quantity

_SHARE_OF_DEMAND = readers.Amount("% of demand", high=100)


def build_system(settings: Settings) -> System:
    losses = settings.context.document.of_kind("contingency")
    deviation = settings.get("max_deviation")
    if deviation is None and losses and "frequency" in settings:
        raise settings.entry.place.error(
            "a model with a contingency needs `max_deviation`",
            "add a line like `max_deviation = 0.8 Hz`",
            losses[0].place,
        )
    if deviation is not None and deviation >= settings["frequency"] / 2:
        raise settings.error(
            "max_deviation",
            "`max_deviation` must be less than half of `frequency`",
            "give the fall that is allowed, such as `0.8 Hz`, not the lowest frequency",
            "frequency",
        )
    return System(**settings.fields())


def build_ufls(settings: Settings) -> Ufls:
    context, lines = settings.context, settings.entry.tiers
    if len(lines) > limits.TIERS:
        message = f"`ufls` may have {limits.TIERS} tiers at most"
        raise lines[limits.TIERS].place.error(message, "merge tiers of like price")
    tiers: list[Tier] = []
    for line in lines:
        with context.log.attempt():
            if (tier := _build_tier(line, context)) is not None:
                tiers.append(tier)
                if sum(each.demand_share for each in tiers) > 1 + 1e-9:
                    message = "the tiers add up to more than 100 % of demand"
                    raise line.place.error(message, "each tier adds to those before it")
    return Ufls(tiers=tuple(tiers), **settings.fields())


def _build_tier(line: Line, context: Context) -> Tier | None:
    """None for a tier whose size is zero or `none`, so that a study can vary a tier away."""
    size, price = context.value(line.amount), context.value(line.price)
    if line.amount is None or (size is not None and price is None):
        raise line.place.error(
            "a tier needs both a size and a price", "set `ufls.tier.N.size` and `ufls.tier.N.price`"
        )
    if size is None or price is None:
        return None
    cost = size_mw = share = 0.0
    with context.log.attempt():
        cost = PRICE(price, "at")
    if isinstance(size, Quantity) and readers.fits(size.unit, "%"):
        raise readers.wrong_unit(size, "tier", "% of demand", "a power or a share of demand")
    if isinstance(size, Quantity) and readers.fits(size.unit, "% of demand"):
        share = _SHARE_OF_DEMAND(size, "tier")
    else:
        size_mw = POWER(size, "tier")
    if size_mw == share == 0:
        return None
    spans = {"size": size.place.span, "price": price.place.span}
    return Tier(
        price_per_mwh=cost,
        size_mw=size_mw,
        demand_share=share,
        span=line.place.span,
        setting_spans=spans,
    )
