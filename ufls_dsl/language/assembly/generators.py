"""Generators, and the checks across their settings."""

import math
from itertools import pairwise

import numpy as np

from ufls_dsl.ir import CostPoint, Generator, Series, StartupCost
from ufls_dsl.ir.series import least, most
from ufls_dsl.language.arithmetic import as_formula
from ufls_dsl.language.assembly.profiles import ROUNDING
from ufls_dsl.language.assembly.provisions import build_provisions
from ufls_dsl.language.assembly.series_settings import SeriesResolver
from ufls_dsl.language.readers import is_in, items_of
from ufls_dsl.language.settings import Settings

_SLOPE_ROUNDING = 1e-6  # published curves are rounded, so equal slopes can seem to fall
_NO_TIMES = {"startup_time_h": 0.0, "min_up_h": 0.0, "min_down_h": 0.0}


def build_generator(settings: Settings, resolver: SeriesResolver) -> Generator:
    provides = build_provisions(settings, resolver)
    check_generator(settings, resolver)
    fields = settings.fields()
    if _inertia_is_energy(settings):
        fields["inertia_energy_mws"] = fields.pop("inertia_s")
    if "available_units" in settings and settings.get("must_run") is True:
        fields |= _NO_TIMES  # its outages alone say when it runs
    curve, starts = settings.get("cost_curve", ()), settings.get("startup_cost", ())
    fields["cost_curve"] = [CostPoint(output_mw=mw, cost_per_h=cost) for mw, cost in curve]
    fields["startup_costs"] = [StartupCost(off_h=hours, cost=cost) for hours, cost in starts]
    return Generator(provides=provides, **fields)


def check_generator(settings: Settings, resolver: SeriesResolver) -> None:
    checks = (
        _check_size,
        _check_outputs,
        _check_initial_state,
        _check_initial_times,
        _check_cost_curve,
        _check_starts,
    )
    settings.context.log.attempt_each(lambda check: check(settings, resolver), checks)


def _inertia_is_energy(settings: Settings) -> bool:
    return is_in(settings.values.get("inertia"), "MWs")


def _check_size(settings: Settings, resolver: SeriesResolver) -> None:
    if settings["capacity"] == 0 and not (settings.get("inertia") and _inertia_is_energy(settings)):
        raise settings.error(
            "capacity",
            "`capacity` must be more than zero, except for a condenser",
            "check the number; a condenser has its `inertia` as an energy, such as `4 GWs`",
        )
    if "available_units" in settings:
        units = settings.get("units", 1)
        both = resolver.aligned(settings["available_units"])
        if units > 1 and _is_share(settings) and np.nanmax(both.values[0], initial=0) == 1:
            message = "`available_units` is a number of units, not a share of them"
            raise settings.error("available_units", message, f"for all of them, write `{units}`")
        if found := both.first_where(both.values[0] > units):
            count = f"{both.values[0, found[0]]:,.0f}"
            message = f"`available_units` ({count}) is more than `units` ({units:,}){found[1]}"
            raise settings.error("available_units", message, "change one of the two", "units")


def _is_share(settings: Settings) -> bool:
    return bool(dict(as_formula(settings.values["available_units"]).unit.factors).get("%"))


def _check_order(
    settings: Settings, resolver: SeriesResolver, name: str, low: str, high: str
) -> None:
    """Report `name`, which is one of `low` and `high`, if those two are out of order."""
    if low not in settings or high not in settings:
        return
    pair = settings[low], settings[high]
    if name == "initial_output":  # which belongs to no step
        pair = least(pair[0]), most(pair[1])
    both = resolver.aligned(*pair)
    if found := both.first_where(both.values[0] > both.values[1] * (1 + ROUNDING)):
        (at, when), (other, side) = found, (high, "above") if name == low else (low, "below")
        mw = dict(zip((low, high), both.values[:, at].tolist(), strict=True))
        message = f"`{name}` ({mw[name]:,.10g} MW) is {side} `{other}` ({mw[other]:,.10g} MW){when}"
        hint = "change one of the two; both are per unit"
        if when and high == "capacity":
            hint += ", and an outage is given by `available_units`"
        settings.context.log.add(settings.error(name, message, hint, other))


def _check_outputs(settings: Settings, resolver: SeriesResolver) -> None:
    _check_order(settings, resolver, "min_output", "min_output", "capacity")
    for name in ("startup_limit", "shutdown_limit"):
        _check_order(settings, resolver, name, "min_output", name)


def _check_initial_state(settings: Settings, resolver: SeriesResolver) -> None:
    units, must_run = settings.get("units", 1), settings.get("must_run") is True
    online = settings.get("initial_online", units if must_run else None)
    if online is None:
        for name in ("initial_output", "initial_up", "initial_down", "initial_starts"):
            settings.need_with(name, "initial_online", "say how many units are online at the start")
    elif online > units:
        message = f"`initial_online` ({online:,}) is more than `units` ({units:,})"
        raise settings.error("initial_online", message, "change one of the two", "units")
    elif must_run and online < units and settings.lacks("available_units"):
        message = f"a `must_run` generator has all its {units:,} units online, not {online:,}"
        raise settings.error("initial_online", message, "leave `initial_online` out", "must_run")
    elif online > 0:
        _check_order(settings, resolver, "initial_output", "initial_output", "capacity")
        _check_order(settings, resolver, "initial_output", "min_output", "initial_output")
    elif settings.get("initial_output", 0) > 0:
        message = "`initial_output` is above zero, but no unit is online"
        raise settings.error("initial_output", message, "leave it out", "initial_online")


def _check_initial_times(settings: Settings, resolver: SeriesResolver) -> None:
    units = settings.get("units", 1)
    online, starts = settings.get("initial_online", units), settings.get("initial_starts", ())
    if settings.lacks("initial_online") and settings.get("must_run") is not True:
        return
    for name, state, count in (
        ("initial_up", "online", online),
        ("initial_starts", "offline", units - online),
        ("initial_down", "offline and not starting", units - online - len(starts)),
    ):
        if isinstance(times := settings.get(name), tuple) and len(times) > count >= 0:
            message = f"`{name}` lists more units ({len(times):,}) than are {state} ({count:,})"
            raise settings.error(name, message, "give one time for each", "initial_online")
    lead = 0.0 if settings.get("must_run") is True else settings.get("startup_time", 0.0)
    if starts and resolver.profiles is not None:
        steps_in = resolver.profiles.horizon.steps_in
        if steps_in(max(starts)) >= steps_in(lead):
            message = (
                "a start in `initial_starts` must arrive at least a step within `startup_time`"
            )
            hint = "leave it out, since the schedule can still order such a start itself"
            raise settings.error("initial_starts", message, hint, "startup_time")


def _check_cost_curve(settings: Settings, resolver: SeriesResolver) -> None:
    if "cost_curve" not in settings:
        return
    for name in ("no_load_cost", "marginal_cost"):
        if name in settings and settings[name] != 0:
            message = f"`cost_curve` and `{name}` cannot both be given"
            hint = f"the curve holds the whole running cost; remove `{name}`, or set it to `none`"
            raise settings.error(name, message, hint, "cost_curve")
    outputs, costs = zip(*settings["cost_curve"], strict=True)
    places = [item.place for item in items_of(settings.values["cost_curve"])]
    curve = resolver.aligned(*costs)
    slope = np.full(curve.values.shape[1], -np.inf)
    for place, width, rise in zip(
        places[1:], np.diff(outputs), np.diff(curve.values, axis=0), strict=True
    ):
        if width <= 0:
            hint = "list the points from `min_output` up to `capacity`"
            raise place.error("the outputs in `cost_curve` must rise", hint)
        previous, slope = slope, rise / width
        if found := curve.first_where(slope < previous - _SLOPE_ROUNDING * abs(previous)):
            at, when = found
            raise place.error(
                f"`cost_curve` is not convex{when}: its cost per MWh falls from "
                f"{previous[at]:,.7g} to {slope[at]:,.7g}",
                "each segment must be at least as steep as the one before it",
            )
    for end, verb, name, extreme in (
        (0, "start", "min_output", least),
        (-1, "end", "capacity", most),
    ):
        given = settings.get(name, 0.0)
        needed = extreme(given)
        # A curve may reach beyond a limit that changes.
        covers = isinstance(given, Series) and outputs[0] <= needed <= outputs[-1]
        if not (covers or math.isclose(outputs[end], needed, rel_tol=ROUNDING)):
            raise places[end].error(
                f"`cost_curve` must {verb} at `{name}`, which is {needed:,.10g} MW",
                f"move this point, or change `{name}`",
            )


def _check_starts(settings: Settings, resolver: SeriesResolver) -> None:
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
        warmer, colder = resolver.aligned(before[1], entry[1]).values
        if entry[0] <= before[0] or (colder < warmer).any():
            raise item.place.error(
                "in `startup_cost` the times must rise, and the costs must not fall",
                "list the entries from the hottest start to the coldest",
            )
