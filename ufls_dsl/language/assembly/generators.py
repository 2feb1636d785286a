"""Generators, and the checks that tie their settings together."""

import math
from itertools import pairwise

from ufls_dsl.ir import Generator
from ufls_dsl.language.assembly.plant import build_provisions
from ufls_dsl.language.readers import items_of
from ufls_dsl.language.settings import Settings

_ROUNDING = 1e-9
_SLOPE_ROUNDING = 1e-6  # published curves are rounded, so equal slopes can seem to fall


def build_generator(settings: Settings) -> Generator:
    provides = build_provisions(settings)
    for check in (_check_outputs, _check_opening, _check_cost_curve, _check_startup_costs):
        with settings.context.log.attempt():
            check(settings)
    return Generator(provides=provides, **settings.fields())


def _check_order(settings: Settings, name: str, low: str, high: str) -> None:
    """Report `name`, which is one of `low` and `high`, if those two are out of order."""
    if low in settings and high in settings and settings[low] > settings[high] * (1 + _ROUNDING):
        other, side = (high, "above") if name == low else (low, "below")
        message = (
            f"`{name}` ({settings[name]:,.10g} MW) is {side} `{other}` ({settings[other]:,.10g} MW)"
        )
        hint = "change one of the two; both are per unit"
        settings.context.log.add(settings.error(name, message, hint, other))


def _check_outputs(settings: Settings) -> None:
    _check_order(settings, "min_output", "min_output", "capacity")
    for name in ("startup_limit", "shutdown_limit"):
        _check_order(settings, name, "min_output", name)


def _check_opening(settings: Settings) -> None:
    units, must_run = settings.get("units", 1), settings.get("must_run", False)
    online = settings.get("initial_online", units if must_run else None)
    if online is None:
        for name in ("initial_output", "initial_up", "initial_down"):
            if name in settings:
                message = f"`{name}` needs `initial_online`"
                raise settings.error(name, message, "say how many units are online at the start")
    elif online > units:
        message = f"`initial_online` ({online:,}) is more than `units` ({units:,})"
        raise settings.error("initial_online", message, "change one of the two", "units")
    elif must_run and online < units:
        message = f"a `must_run` generator has all its {units:,} units online, not {online:,}"
        raise settings.error("initial_online", message, "leave `initial_online` out", "must_run")
    elif online > 0:
        _check_order(settings, "initial_output", "initial_output", "capacity")
        _check_order(settings, "initial_output", "min_output", "initial_output")
    elif settings.get("initial_output", 0) > 0:
        message = "`initial_output` is above zero, but no unit is online"
        raise settings.error("initial_output", message, "leave it out", "initial_online")


def _check_cost_curve(settings: Settings) -> None:
    if "cost_curve" not in settings:
        return
    for name in ("no_load_cost", "marginal_cost"):
        if name in settings and settings[name] != 0:
            message = f"`cost_curve` and `{name}` cannot both be given"
            hint = f"the curve holds the whole running cost; remove `{name}`, or set it to `none`"
            raise settings.error(name, message, hint, "cost_curve")
    points = settings["cost_curve"]
    places = [item.place for item in items_of(settings.values["cost_curve"])]
    slope = -math.inf
    for place, (before, point) in zip(places[1:], pairwise(points), strict=True):
        if point.output_mw <= before.output_mw:
            hint = "list the points from `min_output` up to `capacity`"
            raise place.error("the outputs in `cost_curve` must rise", hint)
        previous = slope
        slope = (point.cost_per_h - before.cost_per_h) / (point.output_mw - before.output_mw)
        if slope < previous - _SLOPE_ROUNDING * abs(previous):
            raise place.error(
                f"`cost_curve` is not convex: its cost per MWh falls from {previous:,.7g} "
                f"to {slope:,.7g}",
                "each segment must be at least as steep as the one before it",
            )
    for end, verb, name in ((0, "start", "min_output"), (-1, "end", "capacity")):
        needed = settings.get(name, 0.0)
        if not math.isclose(points[end].output_mw, needed, rel_tol=_ROUNDING):
            raise places[end].error(
                f"`cost_curve` must {verb} at `{name}`, which is {needed:,.10g} MW",
                f"move this point, or change `{name}`",
            )


def _check_startup_costs(settings: Settings) -> None:
    costs = settings.get("startup_cost", ())
    if len(costs) < 2:
        return
    if settings.get("units", 1) > 1:
        raise settings.error(
            "startup_cost",
            "start-up costs by time off need a single unit",
            "give the class one start-up cost, or declare each unit as a generator of its own",
            "units",
        )
    items = items_of(settings.values["startup_cost"])
    for item, (before, entry) in zip(items[1:], pairwise(costs), strict=True):
        if entry.off_h <= before.off_h or entry.cost < before.cost:
            raise item.place.error(
                "in `startup_cost` the times must rise, and the costs must not fall",
                "list the entries from the hottest start to the coldest",
            )
