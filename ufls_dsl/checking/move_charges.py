"""Charges on each departure from a dispatch, which outweigh what that departure could save.

With them in its objective, a solve changes a dispatch only where some limit makes it do so.
They are no part of a schedule's cost.
"""

import cvxpy as cp
import numpy as np

from ufls_dsl.arrays import Bools, Floats
from ufls_dsl.compiler.compilation import Core
from ufls_dsl.compiler.matrices import Affine
from ufls_dsl.compiler.roles import Role
from ufls_dsl.ir import Generator
from ufls_dsl.results.figures.asset_table import AssetTable
from ufls_dsl.results.figures.generator_costs import start_prices

MARGIN = 0.02  # of the median price of energy: by so much a charge on power exceeds the saving
SLIGHT = 1e-3  # of that price: the charge on a move that could save nothing
LAST_RESORT = 10.0  # times the dearest energy: on lost load, besides its own cost
NO_ROOM_MW = 1e-6


def add_move_charges(core: Core, dispatch: AssetTable, rejoins: bool) -> None:
    """If the dispatch goes on after the window, the stores are to `rejoin` it with its energy."""
    f, schedule, step_h = core.formulation, dispatch.schedule, core.model.horizon.step_h
    least, most = _energy_prices(dispatch)
    prices = np.abs(most[np.abs(most) > 0]).tolist() or [1.0]
    usual, dearest = float(np.median(prices)), max(prices)
    per_mwh = _largest_saving_per_mwh(dispatch, least, most) / 2 + MARGIN * usual
    for kind, plant in core.fleet.plant.items():
        own = f.assets.of_kind[kind]
        if kind == "generator":
            _charge_generators(core, dispatch, per_mwh[:, own] * step_h, SLIGHT * usual * step_h)
        elif kind != "provider":
            target = dispatch.power_mw[:, own] / f.base_mw
            _charge_distance(core, plant.power, target, per_mwh[:, own] * step_h)
    if core.model.system.lost_load_cost_per_mwh is not None:
        lost = core.decisions["lost_load_mw"] / f.base_mw
        f.tie_break += LAST_RESORT * dearest * step_h * cp.sum(lost)
    if rejoins and core.model.storage:
        at_the_end = np.zeros(schedule.energy_mwh.shape)
        at_the_end[-1] = 4 * (dearest + per_mwh.max())
        energy, target = core.fleet.decision("energy_mwh"), schedule.energy_mwh / f.base_mw
        _charge_distance(core, energy, target, at_the_end, Role.CARRIED)
    _charge_holdings(core, dispatch, SLIGHT * usual * step_h)


def watched_offers(dispatch: AssetTable) -> Bools:
    """[node, offer]: where the response to hold is a choice, and not simply all that fits.

    That is so if some is withheld, if services share a plant, or if more can make it overshoot.
    """
    model, assets = dispatch.model, dispatch.assets
    claims = np.bincount(assets.of_offer, minlength=len(assets))
    shared = (claims + (assets.most_synthetic_inertia_mws > 0))[assets.of_offer] > 1
    limits_rise = any([model.system.max_rise_hz, *(c.max_rise_hz for c in model.contingencies)])
    return withheld(dispatch) | shared | limits_rise


def withheld(dispatch: AssetTable) -> Bools:
    """[node, offer]: where a plant that is online holds less response than it has room for."""
    model, asset = dispatch.model, dispatch.assets.of_offer
    offered = dispatch.online[:, asset] * np.minimum(dispatch.setting("provides.limit"), 1e30)
    up = dispatch.joined("headroom_mw") - dispatch.response_mw("up")
    down = dispatch.joined("footroom_mw") - dispatch.response_mw("down")
    upward = [model.services[offer.service].direction == "up" for offer in model.offers]
    room = np.where(upward, up[:, asset], down[:, asset])
    return np.asarray(np.minimum(offered - dispatch.schedule.response_mw, room) > NO_ROOM_MW)


def _charge_holdings(core: Core, dispatch: AssetTable, slight: float) -> None:
    """On response, synthetic inertia and armed tiers. Response that is let go saves its price."""
    f, schedule = core.formulation, dispatch.schedule
    saved = np.nan_to_num(dispatch.setting("provides.price")) * core.model.horizon.step_h
    either_way = np.where(watched_offers(dispatch) | (saved > 0), slight, 0.0)
    response, target = core.decisions["response_mw"] / f.base_mw, schedule.response_mw / f.base_mw
    _charge_distance(core, response, target, either_way, less=either_way + saved)
    if isinstance(core.fleet.synthetic, cp.Expression):
        target = schedule.synthetic_inertia_mws / f.base_mw
        _charge_distance(core, core.fleet.synthetic, target, np.full(target.shape, slight / 10))
    if isinstance(armed := core.decisions["armed"], cp.Expression):
        one_way = slight * (1 - 2 * schedule.armed)
        f.tie_break += cp.sum(cp.multiply(one_way, armed - schedule.armed))


def _charge_distance(
    core: Core,
    values: Affine,
    target: Floats,
    more: Floats,
    role: Role = Role.DISPATCH,
    less: Floats | None = None,
) -> None:
    """Charge `more` for each unit above the target, and `less` (or the same) for each below."""
    f, less = core.formulation, more if less is None else less
    if (charged := more + less > 0).any():
        below = f.variable("below", target.shape[1], upper=np.where(charged, np.inf, 0), role=role)
        f.at_most("departure", target - values, below, charged)
        f.tie_break += cp.sum(cp.multiply(more, values - target) + cp.multiply(more + less, below))


def _charge_generators(core: Core, dispatch: AssetTable, per_mw: Floats, slight: float) -> None:
    """|output − target| = output − target + 2·(the shortfall below the target).

    A single unit that stops falls short by its whole target. Saying so apart from its shortfall
    while it runs gives the convex hull, and so a much closer relaxation.
    """
    f, schedule = core.formulation, dispatch.schedule
    online, output = core.fleet.decision("online"), core.fleet.decision("output_mw")
    units = f.assets.units[f.assets.of_kind["generator"]]
    target, single = np.maximum(schedule.output_mw, 0.0) / f.base_mw, units == 1
    if_stopped = cp.multiply(target * single, 1 - online)
    below = f.variable("below", len(units), upper=target)
    f.at_most("departure", target - if_stopped - output, below, target > 0)
    f.tie_break += cp.sum(cp.multiply(per_mw, output - target + 2 * (below + if_stopped)))

    size = slight * np.array([generator.rating_mw for generator in core.model.generators])
    more, fewer = ((saving + size) / f.base_mw for saving in _savings_by_commitment(dispatch))
    # From none or all of a class, the count can move only one way.
    none, between = schedule.online == 0, (schedule.online > 0) & (schedule.online < units)
    one_way = np.where(none, more, -fewer) * ~between
    f.tie_break += cp.sum(cp.multiply(one_way, online - schedule.online))
    _charge_distance(core, online, schedule.online, more * between, less=fewer * between)


def _savings_by_commitment(dispatch: AssetTable) -> tuple[Floats, Floats]:
    """[node, class]: what one unit more could save in a step, and one unit fewer.

    The start and stop that bound a spell on or off are spread over the steps of that spell.
    """
    model, schedule, setting = dispatch.model, dispatch.schedule, dispatch.setting
    cycle = start_prices(model, schedule, setting("startup_cost.cost"))
    cycle = cycle.max(axis=0) + setting("generator.shutdown_cost")
    on_curve = iter(setting("cost_curve.cost").T)
    fixed = setting("generator.no_load_cost").copy()
    more, fewer = np.zeros((2, *fixed.shape))
    for at, generator in enumerate(model.generators):
        if costs := [next(on_curve) for _ in generator.cost_curve]:
            slope = _slopes(generator, costs).min(axis=0)
            fixed[:, at] += costs[0] - slope * generator.cost_curve[0].output_mw
        counts = schedule.online[:, at]
        for count in np.unique(counts):
            here = counts == count
            more[here, at] = (cycle[:, at] * _share_of_spell(counts <= count))[here]
            fewer[here, at] = (cycle[:, at] * _share_of_spell(counts >= count))[here]
    more[0] += cycle[0] * np.isnan(schedule.window.opening.online)  # such a start is not paid for
    hourly = fixed * model.horizon.step_h
    return more + np.maximum(-hourly, 0.0), fewer + np.maximum(hourly, 0.0)


def _share_of_spell(inside: Bools) -> Floats:
    """1 ÷ the length of the spell that each step is in; 0 if nothing ever changes."""
    spell = np.cumsum(~inside)
    return np.asarray((~inside).any() / np.maximum(np.bincount(spell, inside), 1)[spell])


def _slopes(generator: Generator, costs: list[Floats]) -> Floats:
    """[segment, node]."""
    outputs = [point.output_mw for point in generator.cost_curve]
    if len(outputs) < 2:
        return np.zeros((1, len(costs[0])))
    return np.asarray(np.diff(costs, axis=0) / np.diff(outputs)[:, None])


def _energy_prices(dispatch: AssetTable) -> tuple[Floats, Floats]:
    """[node, asset]: the least and the most that one MWh more can cost. NaN if it has no price."""
    model, of_kind, setting = dispatch.model, dispatch.assets.of_kind, dispatch.setting
    prices = np.full((2, *dispatch.power_mw.shape), np.nan)
    for kind in ("generator", "renewable"):
        prices[:, :, of_kind[kind]] = setting(f"{kind}.marginal_cost")
    on_curve = iter(setting("cost_curve.cost").T)
    for at, generator in enumerate(model.generators, of_kind["generator"].start):
        if costs := [next(on_curve) for _ in generator.cost_curve]:
            slopes = _slopes(generator, costs)
            prices[:, :, at] += slopes.min(axis=0), slopes.max(axis=0)
    arrives = np.array([1 - link.losses for link in model.interconnectors])
    price = setting("interconnector.price")
    prices[:, :, of_kind["interconnector"]] = np.sort([price * arrives, price / arrives], axis=0)
    return prices[0], prices[1]


def _largest_saving_per_mwh(dispatch: AssetTable, least: Floats, most: Floats) -> Floats:
    """[node, asset]: by moving a MWh within that step or, through a store, between any two."""
    assets = dispatch.assets
    may_rise = (dispatch.joined("headroom_mw") > NO_ROOM_MW) | (dispatch.online < assets.units)
    may_fall = (dispatch.joined("footroom_mw") > NO_ROOM_MW) | (dispatch.power_mw > NO_ROOM_MW)
    cheapest = np.fmin.reduce(np.where(may_rise, least, np.nan), axis=1, initial=np.inf)
    dearest = np.fmax.reduce(np.where(may_fall, most, np.nan), axis=1, initial=-np.inf)
    saving = np.tile(np.maximum(dearest - cheapest, 0.0)[:, None], len(assets))
    over_time = dearest.max(initial=0.0) - cheapest.min(initial=0.0)
    wear = np.abs(dispatch.setting("storage.marginal_cost"))
    saving[:, assets.of_kind["storage"]] = over_time + 2 * wear
    return saving
