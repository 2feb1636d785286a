"""PyPSA's generators, as generators and renewables."""

from collections.abc import Mapping

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.importers.pypsa.components import Component
from ufls_dsl.importers.pypsa.plant import Plant, Setting, unless_zero
from ufls_dsl.importers.pypsa.snapshots import Steps
from ufls_dsl.ir.declarations import POWER

_RAMPS = ("ramp_limit_up", "ramp_limit_down", "ramp_limit_start_up", "ramp_limit_shut_down")
DEFAULTS = {
    **dict.fromkeys(("p_nom", "p_nom_opt", "p_nom_extendable", "p_nom_mod", "p_min_pu"), 0.0),
    **dict.fromkeys(("marginal_cost", "marginal_cost_quadratic", "stand_by_cost"), 0.0),
    **dict.fromkeys(("committable", "maintainable", "start_up_cost", "shut_down_cost"), 0.0),
    **dict.fromkeys(("min_up_time", "min_down_time", "down_time_before"), 0.0),
    **dict.fromkeys(("p_max_pu", "sign", "efficiency", "up_time_before"), 1.0),
    **dict.fromkeys((*_RAMPS, "p_set", "p_init"), np.nan),
    "e_sum_min": -np.inf,
    "e_sum_max": np.inf,
}


def generator(
    unit: Component, steps: Steps, inertia: Mapping[str, float], co2: Mapping[str, float]
) -> Plant | None:
    """`inertia` and `co2` are by carrier, in seconds and in tonnes for each MWh of fuel."""
    sign, carrier = unit.number("sign"), unit.text("carrier")
    if sign <= 0:
        unit.remark("that consume power, by their `sign`, and are left out")
        return None
    size = min(unit.size("p_nom") * sign, POWER.high)  # 1e-3 is the custom for load shedding in kW
    least, most = _range(unit, size, sign)
    if not most.any():
        unit.remark("that can give no power, and are left out")
        return None
    unit.remark_if_set("marginal_cost_quadratic", "e_sum_min", "e_sum_max", "maintainable")
    price = unless_zero(unit.values("marginal_cost") * steps.cost_weight / sign, "money/MWh")
    is_committed, has_ramp = unit.number("committable"), any(_is_set(unit, r) for r in _RAMPS[:2])
    emits = co2.get(carrier, 0.0)
    if np.ptp(most) > 0 and not (is_committed or has_ramp or emits or inertia.get(carrier)):
        settings = {"available": Setting(most, "MW"), "min_output": unless_zero(least, "MW")}
        settings = {"capacity": Setting(max(size, most.max()), "MW"), **settings}
        return Plant("renewable", unit.name, carrier, size, settings | {"marginal_cost": price})

    is_out = least > most
    settings = {
        "capacity": Setting(most, "MW"),
        "min_output": unless_zero(least := np.minimum(least, most), "MW"),
        "marginal_cost": price,
        "inertia": unless_zero(inertia.get(carrier, 0.0) * size / most.max(), "s"),
        "emissions": Setting(
            emits / unit.constant("efficiency") / sign if emits else None, "t/MWh"
        ),
    }
    if is_out.any():
        unit.remark("whose `p_max_pu` falls below `p_min_pu`, which is taken as a planned outage")
        settings["available_units"] = Setting(np.where(is_out, 0.0, 1.0), "")
    if is_committed:
        unit.remark_if_set("p_nom_mod", "p_set")
        settings |= _commitment(unit, steps)
    else:
        settings["must_run"] = Setting(1.0, "switch")
    if inertia.get(carrier) and not is_committed:
        unit.remark("that are not committable, so that their inertia is always online")
    settings |= _ramps(unit, steps, size, least)
    is_limited = any(_is_set(unit, name) for name in _RAMPS)
    if is_limited and _is_set(unit, "p_init") and (_was_on(unit) or not is_committed):
        given = unit.number("p_init") * sign
        opening = float(np.clip(given, least.min(), most.max()))
        settings["initial_output"] = Setting(opening, "MW")
        if not np.isclose(opening, given):
            unit.remark("whose `p_init` is moved to within their limits")
    return Plant("generator", unit.name, carrier, size, settings)


def _range(unit: Component, size: float, sign: float) -> tuple[Floats, Floats]:
    least, most = (size * unit.values(name) for name in ("p_min_pu", "p_max_pu"))
    if not unit.number("committable"):
        fixed = unit.values("p_set") * sign
        least, most = (np.where(np.isnan(fixed), limit, fixed) for limit in (least, most))
    if (least < 0).any() or (most < 0).any():
        unit.remark("whose negative output is left out")
    return np.maximum(least, 0), np.maximum(most, 0)


def _commitment(unit: Component, steps: Steps) -> dict[str, Setting]:
    """PyPSA counts these times in snapshots, and does not weight the costs of starts and stops."""

    def hours(attribute: str, needs: str) -> Setting:
        matters = unit.number(needs) > 1
        return unless_zero(unit.number(attribute) * steps.step_h * matters, "h")

    settings = {
        "no_load_cost": unless_zero(unit.values("stand_by_cost") * steps.cost_weight, "money/h"),
        "startup_cost": unless_zero(unit.values("start_up_cost"), "money"),
        "shutdown_cost": unless_zero(unit.values("shut_down_cost"), "money"),
        "min_up": hours("min_up_time", "min_up_time"),
        "min_down": hours("min_down_time", "min_down_time"),
        "initial_online": Setting(float(_was_on(unit)), ""),
    }
    if _was_on(unit):
        return settings | {"initial_up": hours("up_time_before", "min_up_time")}
    return settings | {"initial_down": hours("down_time_before", "min_down_time")}


def _ramps(unit: Component, steps: Steps, size: float, least: Floats) -> dict[str, Setting]:
    """With u the status, PyPSA's rows are, in shares of `p_nom` with 1 for one that is unset:

        p − p′ ≤ up·u′ + start·(u − u′)        p′ − p ≤ down·u + stop·(u′ − u)

    So a start is limited by `start` and not by `up`. And the first row holds a unit at no less than
    start − up before it stops, as the second holds it at no less than stop − down when it starts.
    """
    up, down, start, stop = (size * np.nan_to_num(unit.values(name), nan=1.0) for name in _RAMPS)
    has_up, has_down, has_start, has_stop = (_is_set(unit, name) for name in _RAMPS)
    settings = {
        "ramp_up": Setting(up / steps.step_h if has_up else None, "MW/h"),
        "ramp_down": Setting(down / steps.step_h if has_down else None, "MW/h"),
    }
    if not unit.number("committable"):
        return settings
    for side, attribute, limit, has_limit, has_ramp, floor in (
        ("startup", _RAMPS[2], start, has_start, has_up, (stop - down) * has_down),
        ("shutdown", _RAMPS[3], stop, has_stop, has_down, (start - up) * has_up),
    ):
        if side == "shutdown":  # the row of the step after the last one online
            floor = np.append(floor[1:], floor[-1])
        floor = np.maximum(floor, 0.0)
        if (is_barred := limit < least * (1 - 1e-9)).any():
            unit.remark(f"that can make no {side}, since `{attribute}` is below `p_min_pu`")
            floor = np.where(is_barred, 2 * size, floor)
        if has_limit:
            settings[f"{side}_limit"] = Setting(np.maximum(limit, least), "MW")
        if has_ramp or (floor > least).any():
            settings[f"{side}_min"] = Setting(np.maximum(floor, least.min()), "MW")
    return settings


def _was_on(unit: Component) -> bool:
    return unit.number("up_time_before") > 0 and unit.number("down_time_before") <= 0


def _is_set(unit: Component, attribute: str) -> bool:
    return not np.isnan(unit.values(attribute)).all()
