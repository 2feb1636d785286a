"""The `initial_*` and `final_*` settings, for a dispatch that starts or ends at another time."""

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.ir import Model, Series, Storage
from ufls_dsl.ir.assets import Plant
from ufls_dsl.ir.series import ValueOrSeries


def without_opening(model: Model, power_mw: Floats, energy_mwh: Floats) -> tuple[Model, list[str]]:
    """The arrays are by store, for the dispatch's first step."""
    update, dropped = {}, False
    for collection in ("generators", "interconnectors"):
        blocks = getattr(model, collection)
        dropped |= any(
            getattr(b, name) != unset for b in blocks for name, unset in _unset(b).items()
        )
        update[collection] = tuple(block.model_copy(update=_unset(block)) for block in blocks)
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


def _unset(plant: Plant) -> dict[str, object]:
    fields = type(plant).model_fields.items()
    return {name: field.default for name, field in fields if name.startswith("initial_")}


def _energy_before(store: Storage, power_mw: float, after_mwh: float, step_h: float) -> float:
    """The energy balance of the first step, run backwards. NaN if `after_mwh` is."""
    efficiency = 1 / store.discharge_efficiency if power_mw > 0 else store.charge_efficiency
    kept = max((1 - store.self_discharge_per_h) ** step_h, 1e-9)
    before = (after_mwh + (power_mw * efficiency - _first(store.inflow_mw)) * step_h) / kept
    return float(np.clip(before, 0, store.energy_mwh))


def _first(value: ValueOrSeries) -> float:
    return float(value.at(0, 1)[0]) if isinstance(value, Series) else value
