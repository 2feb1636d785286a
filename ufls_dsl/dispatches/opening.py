"""The `initial_*` and `final_*` settings, for a dispatch that starts or ends at another time."""

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.ir import Model, Series, Storage
from ufls_dsl.ir.series import ValueOrSeries

_UNKNOWN = {
    "generators": ("initial_online", "initial_output_mw", "initial_up_h", "initial_down_h"),
    "interconnectors": ("initial_flow_mw",),
}


def without_opening(model: Model, power_mw: Floats, energy_mwh: Floats) -> tuple[Model, list[str]]:
    """The arrays are by store, for the dispatch's first step."""
    update, dropped = {}, False
    for collection, fields in _UNKNOWN.items():
        blocks = getattr(model, collection)
        dropped |= any(getattr(block, name) is not None for block in blocks for name in fields)
        update[collection] = tuple(b.model_copy(update=dict.fromkeys(fields)) for b in blocks)
    update["generators"] = tuple(
        each.model_copy(update={"initial_starts_h": ()}) for each in update["generators"]
    )
    notes = ["the dispatch starts at another time, so `initial_*` settings do not apply"] * dropped
    stores = []
    for store, power, energy in zip(model.storage, power_mw, energy_mwh, strict=True):
        opening = _energy_before(store, power, energy, model.horizon.step_h)
        if np.isnan(opening):
            opening = max(store.energy_mwh / 2, _first(store.min_charge_mwh))
            if store.energy_mwh:
                notes.append(
                    f"`{store.name}` is taken to open with {opening:,.4g} MWh, since the dispatch "
                    f"starts at another time than the model; a column `{store.name}.energy` says"
                    " otherwise"
                )
        stores.append(store.model_copy(update={"initial_mwh": opening}))
    return model.model_copy(update=update | {"storage": tuple(stores)}), notes


def with_closing(model: Model, energy_mwh: Floats) -> Model:
    """No store need end with more than the dispatch leaves in it, where that is known."""
    stores = (
        store.model_copy(update={"final_mwh": float(np.fmin(store.final_mwh, energy))})
        for store, energy in zip(model.storage, energy_mwh, strict=True)
    )
    return model.model_copy(update={"storage": tuple(stores)})


def _energy_before(store: Storage, power_mw: float, after_mwh: float, step_h: float) -> float:
    """The energy balance of the first step, run backwards. NaN if `after_mwh` is."""
    efficiency = 1 / store.discharge_efficiency if power_mw > 0 else store.charge_efficiency
    kept = max((1 - store.self_discharge_per_h) ** step_h, 1e-9)
    before = (after_mwh + (power_mw * efficiency - _first(store.inflow_mw)) * step_h) / kept
    return float(np.clip(before, 0, store.energy_mwh))


def _first(value: ValueOrSeries) -> float:
    return float(value.at(0, 1)[0]) if isinstance(value, Series) else value
