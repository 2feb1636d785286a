"""The system's limits and the UFLS scheme."""

from itertools import pairwise
from typing import Any

from ufls_dsl.ir import System, Tier, Ufls
from ufls_dsl.language import limits, readers
from ufls_dsl.language.assembly.series_settings import SeriesResolver
from ufls_dsl.language.entries import Line
from ufls_dsl.language.schema.forms import reader_of
from ufls_dsl.language.settings import Settings
from ufls_dsl.language.values import Value

_SHARE_OF_DEMAND = readers.Amount("% of demand", high=100)
_BOTH_TO_SETTLE = "write both, as in `settled_deviation = 0.5 Hz; settle_time = 60 s`"
_DEVIATIONS = {
    "max_deviation": "the fall that is allowed, such as `0.8 Hz`, not the lowest frequency",
    "max_rise": "the rise that is allowed, such as `0.5 Hz`, not the highest frequency",
    "settled_deviation": "the distance from the nominal frequency, such as `0.5 Hz`",
}


def build_system(settings: Settings) -> System:
    losses = settings.context.document.of_kind("contingency")
    deviation = settings.get("max_deviation")
    if deviation is None and losses and "frequency" in settings:
        raise settings.entry.place.error(
            "a model with a contingency needs `max_deviation`",
            "add a line like `max_deviation = 0.8 Hz`",
            losses[0].place,
        )
    check_deviations(settings, settings)
    settings.need_with("settled_deviation", "settle_time", _BOTH_TO_SETTLE)
    if not any("settled_deviation" in loss.settings for loss in losses):
        settings.need_with("settle_time", "settled_deviation", _BOTH_TO_SETTLE)
    return System(**settings.fields())


def check_deviations(settings: Settings, system: Settings) -> None:
    """Those of the system, or a contingency's own."""
    for name, meaning in _DEVIATIONS.items():
        if name in settings and settings[name] >= system["frequency"] / 2:
            message = f"`{name}` must be less than half of `frequency`"
            raise settings.error(name, message, f"give {meaning}", "frequency")


def build_ufls(settings: Settings, system: Settings, resolver: SeriesResolver) -> Ufls:
    context, lines = settings.context, settings.entry.tiers
    if len(lines) > limits.TIERS:
        message = f"`ufls` may have {limits.TIERS} tiers at most"
        raise lines[limits.TIERS].place.error(message, "merge tiers of like price")
    tiers: list[Tier] = []
    thresholds: list[tuple[float, Line]] = []
    for number, line in enumerate(lines, 1):
        with context.log.attempt():
            if (tier := _build_tier(line, number, settings, resolver)) is not None:
                tiers.append(tier := _with_relay(tier, line, settings, system))
                at_limit = system["frequency"] - system.get("max_deviation", system["frequency"])
                thresholds.append((tier.below_hz or at_limit, line))
                if sum(each.demand_share for each in tiers) > 1 + 1e-9:
                    message = "the tiers add up to more than 100 % of demand"
                    raise line.place.error(message, "each tier adds to those before it")
    for (higher, before), (lower, line) in pairwise(thresholds):
        if lower > higher + 1e-9:
            raise line.place.error(
                f"this tier trips at {lower:g} Hz, above the {higher:g} Hz of the one before it",
                "write tiers from the highest frequency down; "
                "one with no `below` trips at `max_deviation`",
                before.place,
            )
    return Ufls(tiers=tuple(tiers), **settings.fields())


def _read(field: str, value: Value, what: str) -> Any:
    return reader_of(Tier, field)(value, what)


def _with_relay(tier: Tier, line: Line, settings: Settings, system: Settings) -> Tier:
    below, after = settings.context.value(line.below), settings.context.value(line.after)
    delay_s = settings.get("delay", 0.0) if after is None else _read("delay_s", after, "after")
    if below is None:
        if delay_s:
            raise line.place.error(
                "a tier with a delay needs `below`",
                "without it the tier trips at `max_deviation`, which a delay would take "
                "the frequency past; add the relays' setting, like `below 48.8 Hz`",
                settings.place("delay") if after is None else after.place,
            )
        return tier
    below_hz, nominal = _read("below_hz", below, "below"), system["frequency"]
    if not nominal / 2 < below_hz < nominal:
        raise below.place.error(
            f"`below` must be between {nominal / 2:g} and {nominal:g} Hz, "
            f"but this is {below_hz:g} Hz",
            f"give the frequency at which the relays start timing, such as `{nominal - 1.2:g} Hz`",
        )
    spans = tier.setting_spans | {"below": below.place.span}
    relay = {"below_hz": below_hz, "delay_s": delay_s, "setting_spans": spans}
    return tier.model_copy(update=relay)


def _build_tier(
    line: Line, number: int, settings: Settings, resolver: SeriesResolver
) -> Tier | None:
    """None for a tier whose size is zero or `none`, so that a study can vary a tier away."""
    context = settings.context
    size, price = context.value(line.amount), context.value(line.price)
    if line.amount is None or (size is not None and price is None):
        raise line.place.error(
            "a tier needs both a size and a price", "set `ufls.tier.N.size` and `ufls.tier.N.price`"
        )
    if size is None or price is None:
        return None
    cost = size_mw = share = 0.0
    with context.log.attempt():
        cost = resolver.resolve(
            settings, _read("price_per_mwh", price, "at"), f"tier.{number}.price"
        )
    if readers.is_in(size, "%"):
        raise readers.wrong_unit(size, "tier", "% of demand", "a power or a share of demand")
    if readers.is_in(size, "% of demand"):
        share = _SHARE_OF_DEMAND(size, "tier")
    else:
        size_mw = _read("size_mw", size, "tier")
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
