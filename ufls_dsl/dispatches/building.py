"""Builds a dispatch from what its source says, with the model and the window of its period."""

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.diagnostics import InputError
from ufls_dsl.dispatches.moving import moved_model, offset_s, step_seconds, values_over
from ufls_dsl.dispatches.opening import with_closing, without_opening
from ufls_dsl.dispatches.readings import Period, Quantity, Readings, Slot
from ufls_dsl.dispatches.unmatched import absent_plant, account_for_names, largest_mw, listing
from ufls_dsl.ir import Model
from ufls_dsl.ir.kinds import Assets
from ufls_dsl.ir.series import least
from ufls_dsl.results.data.dispatch import Dispatch
from ufls_dsl.scenarios.outlook import Outlook
from ufls_dsl.scenarios.state import initial_state
from ufls_dsl.scenarios.tree import Tree

# Plant with no column was idle if the rest meets the model's demand to within this share.
_BALANCED = 0.01
_FAR_TOO_LITTLE = 0.01  # of the least demand
_METER_ERROR = 0.01  # of a unit's capacity
_OUT_OF_SERVICE = "to be out of service, with no power, response or inertia"


def build_dispatch(
    model: Model, readings: Readings, source: str, tree: Tree | None = None
) -> Dispatch:
    """The window is a chain of known data, even if the readings are on a `tree` that branches."""
    assets, chain = model.assets, Tree.chain(readings.period.steps)
    tree = tree or chain
    notes = [*account_for_names(model, readings), *readings.notes]

    def joined(slots: list[Slot]) -> Floats:
        """Adding zero turns a solver's −0.0 into 0.0."""
        unsaid = np.full(tree.size, np.nan)
        return np.reshape([readings.values.get(s, unsaid) for s in slots], (-1, tree.size)).T + 0.0

    def by_asset(quantity: Quantity) -> Floats:
        return joined([Slot(at, quantity) for at in range(len(assets))])

    net, gross = by_asset("net"), np.nan_to_num(by_asset("power"))
    power = np.where(np.isnan(net), gross - np.nan_to_num(by_asset("charging")), net)
    offers = zip(assets.of_offer.tolist(), model.offers, strict=True)
    response = joined([Slot(at, "response", model.services[o.service].name) for at, o in offers])
    synthetic, energy = by_asset("inertia"), by_asset("energy")[:, assets.of_kind["storage"]]
    online = _without_contradictions(assets, by_asset("online"), power, notes)

    one_branch = tree.scenario <= 0
    total = power[one_branch].sum(axis=1)
    _refuse_far_too_little(model, readings, total)
    out_of_service = _out_of_service(model, readings, total, notes)
    for values, owners in ((response, assets.of_offer), (synthetic, np.arange(len(assets)))):
        values[np.isnan(values) & np.isin(owners, out_of_service)] = 0.0

    moved = _on_period(model, readings.period, power[one_branch], energy[one_branch], notes)
    return Dispatch(
        source=source,
        model=moved,
        window=Outlook(moved).window(chain, 0, initial_state(moved)),
        power_mw=power,
        online=online,
        response_mw=response,
        synthetic_inertia_mws=synthetic,
        energy_mwh=energy,
        notes=tuple(notes),
        is_dated=readings.period.start is not None,
    )


def _without_contradictions(
    assets: Assets, online: Floats, power: Floats, notes: list[str]
) -> Floats:
    """A unit that gives power is not off. If it counted as off, its trip would not be checked."""
    unit_mw = np.array([largest_mw(asset) for asset in assets]) / np.maximum(assets.units, 1)
    runs = (online == 0) & (power > _METER_ERROR * unit_mw + 1e-6)
    if runs.any():
        names = listing(np.array(assets.names)[runs.any(axis=0)].tolist())
        notes.append(f"where a unit is marked off but gives power, it is taken to be on: {names}")
    return np.where(runs, np.nan, online)


def _refuse_far_too_little(model: Model, readings: Readings, total_mw: Floats) -> None:
    if 0 < total_mw.max() < _FAR_TOO_LITTLE * (lowest := least(model.demand_mw)):
        raise InputError.of(
            f"{readings.source} gives at most {total_mw.max():.3g} MW, but the model's demand is "
            f"at least {lowest:,.4g} MW",
            "if it is not in MW, end each heading with its unit, such as `(GW)`",
        )


def _out_of_service(
    model: Model, readings: Readings, total_mw: Floats, notes: list[str]
) -> list[int]:
    """Of the plant whose power is not given, that which may have had no room for response."""
    demand = values_over(model.demand_mw, model.horizon, readings.period)
    is_balanced = (np.abs(total_mw - demand) <= _BALANCED * demand).all()
    assets, taken = model.assets, dict[str, list[int]]()
    for at in absent_plant(model, readings):
        if Slot(at, "online") in readings.values:  # a condenser
            continue
        if assets.committed[at] or not largest_mw(assets[at]) > 0:
            how = "to give no power throughout"
        elif is_balanced and assets[at].kind.intake_limits:
            how = "to be idle but in service, since the rest of the plant meets the demand"
        else:
            how = _OUT_OF_SERVICE
        taken.setdefault(how, []).append(at)
    notes += [
        f"{readings.source} has no {readings.entry} for {listing(assets.names[at] for at in each)},"
        f" so {'it is' if len(each) == 1 else 'they are'} taken {how}"
        for how, each in taken.items()
    ]
    return taken.get(_OUT_OF_SERVICE, [])


def _on_period(
    model: Model, period: Period, power: Floats, energy: Floats, notes: list[str]
) -> Model:
    assets, horizon, run = model.assets, model.horizon, model.simulation
    renewables = zip(
        assets.names_of("renewable"), power.T[assets.of_kind["renewable"]], strict=True
    )
    moved, assumed = moved_model(model, period, power.sum(axis=1), dict(renewables))
    notes += assumed
    begin = offset_s(horizon, period) / step_seconds(horizon)  # in the model's steps
    if begin not in (0, run.first_step - run.warm_up_steps):
        moved, assumed = without_opening(moved, power[0, assets.of_kind["storage"]], energy[0])
        notes += assumed
    if begin + period.steps * period.step_s / step_seconds(horizon) != horizon.steps:
        moved = with_closing(moved, energy[-1])
    return moved
