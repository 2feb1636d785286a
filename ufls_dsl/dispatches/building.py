"""Builds a dispatch from what its source says, with the model and the window of its period."""

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.dispatches.moving import moved_model, offset_s, step_seconds, values_over
from ufls_dsl.dispatches.opening import with_closing, without_opening
from ufls_dsl.dispatches.readings import Quantity, Readings, Slot
from ufls_dsl.dispatches.unmatched import absent_plant, account_for_names, largest_mw, listing
from ufls_dsl.ir import Model
from ufls_dsl.results.data.dispatch import Dispatch
from ufls_dsl.scenarios.outlook import Outlook
from ufls_dsl.scenarios.state import initial_state
from ufls_dsl.scenarios.tree import Tree

# Plant with no column was idle if the rest meets the model's demand to within this share.
_BALANCED = 0.01
_METER_ERROR = 0.01  # of a unit's capacity


def build_dispatch(
    model: Model, readings: Readings, source: str, tree: Tree | None = None
) -> Dispatch:
    """With a `tree` that branches, the window is that of the model with no scenarios."""
    period, assets = readings.period, model.assets
    tree = tree or Tree.chain(period.steps)
    notes = [*account_for_names(model, readings), *readings.notes]

    def joined(slots: list[Slot]) -> Floats:
        unsaid = np.full(tree.size, np.nan)
        return np.reshape([readings.values.get(s, unsaid) for s in slots], (-1, tree.size)).T.copy()

    def by_asset(quantity: Quantity) -> Floats:
        return joined([Slot(at, quantity) for at in range(len(assets))])

    net, gross = by_asset("net"), np.nan_to_num(by_asset("power"))
    power = np.where(np.isnan(net), gross - np.nan_to_num(by_asset("charging")), net)
    offers = zip(assets.of_offer.tolist(), model.offers, strict=True)
    response = joined([Slot(at, "response", model.services[o.service].name) for at, o in offers])
    synthetic, stores = by_asset("inertia"), assets.of_kind["storage"]
    energy = by_asset("energy")[:, stores]

    online = by_asset("online")
    unit_mw = np.array([largest_mw(asset) for asset in assets]) / np.maximum(assets.units, 1)
    # A unit that counted as off could not trip.
    if (runs := (online == 0) & (power > _METER_ERROR * unit_mw + 1e-6)).any():
        online[runs] = np.nan
        names = listing(np.array(assets.names)[runs.any(axis=0)].tolist())
        notes.append(f"where a unit is marked off but gives power, it is taken to be on: {names}")

    one_branch = power[tree.scenario <= 0]
    total = one_branch.sum(axis=1)
    absent = absent_plant(model, readings)
    demand = values_over(model.demand_mw, model.horizon, period)
    is_balanced = bool((np.abs(total - demand) <= _BALANCED * demand).all())
    unsure = [at for at in absent if assets[at].kind.intake_limits and not is_balanced]
    unsure += [at for at in absent if assets[at].kind.name == "renewable"]
    for values, owners in ((response, assets.of_offer), (synthetic, np.arange(len(assets)))):
        values[np.isnan(values) & np.isin(owners, unsure)] = 0.0
    notes += _notes_on_absent(model, readings, absent, unsure)

    renewables = one_branch[:, assets.of_kind["renewable"]].T
    by_name = dict(zip(assets.names_of("renewable"), renewables, strict=True))
    moved, assumed = moved_model(model, period, total, by_name)
    notes += assumed
    horizon, run = model.horizon, model.simulation
    begin = offset_s(horizon, period) / step_seconds(horizon)  # in the model's steps
    if begin not in (0, run.first_step - run.warm_up_steps):
        moved, assumed = without_opening(moved, power[0, stores], energy[0])
        notes += assumed
    if begin + period.steps * period.step_s / step_seconds(horizon) != horizon.steps:
        moved = with_closing(moved, energy[-1])
    return Dispatch(
        source=source,
        model=moved,
        window=Outlook(moved).window(Tree.chain(period.steps), 0, initial_state(moved)),
        power_mw=power,
        online=online,
        response_mw=response,
        synthetic_inertia_mws=synthetic,
        energy_mwh=energy,
        notes=tuple(notes),
    )


def _notes_on_absent(
    model: Model, readings: Readings, absent: list[int], unsure: list[int]
) -> list[str]:
    assets, taken = model.assets, dict[str, list[str]]()
    for at in absent:
        if Slot(at, "online") in readings.values:  # a condenser
            continue
        if assets.committed[at] or not largest_mw(assets[at]) > 0:
            how = "to give no power throughout"
        elif at in unsure:
            how = "to be out of service, with no power, response or inertia"
        else:
            how = "to be idle but in service, since the rest of the plant meets the demand"
        taken.setdefault(how, []).append(assets.names[at])
    return [
        f"{readings.source} has no {readings.entry} for {listing(names)}, so "
        f"{'it is' if len(names) == 1 else 'they are'} taken {how}"
        for how, names in taken.items()
    ]
