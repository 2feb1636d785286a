"""The difference between a dispatch and its mended schedule, in an operator's words."""

import math
from itertools import groupby

import numpy as np
from scipy.ndimage import binary_dilation

from ufls_dsl.arrays import Bools, Floats
from ufls_dsl.checking.move_charges import NO_ROOM_MW, watched_offers, withheld
from ufls_dsl.checking.tidying import tidied, tiny_mw
from ufls_dsl.ir import Model
from ufls_dsl.results.data.check import Change
from ufls_dsl.results.data.schedule import Schedule
from ufls_dsl.results.figures.asset_table import AssetTable

TRADE = ("import", "export")
MOST_MOVES = 4  # that a line names; any smaller ones are summed up
NOISE = 0.02  # of a tiny correction, or of a plant's inertia: too little to mention
NEAR = 24  # the steps on each side of a secured one to which its fix may spread


def changes_between(
    model: Model, dispatch: Schedule, mended: Schedule, secured: Bools
) -> tuple[Change, ...]:
    """Consecutive steps are folded where they ask the same of the same plant.

    `secured` marks the steps that were insecure and no longer are.

    A step with no action can still differ in cost, as when it no longer needs a start. That goes
    to the change before it, or else to the first, so that the changes add up to the difference.
    """
    difference = _Difference(AssetTable(model, dispatch), AssetTable(model, mended), secured)
    spans = []
    for key, group in groupby(range(len(secured)), difference.key):
        if key:
            steps = list(group)
            spans.append(slice(steps[0], steps[-1] + 1))
    if not spans:
        return ()
    more = mended.cost.sum(axis=1) - dispatch.cost.sum(axis=1)
    costs = np.add.reduceat(more, [0, *(span.start for span in spans[1:])])
    return tuple(
        Change(span.start, span.stop - 1, difference.actions(span), cost)
        for span, cost in zip(spans, costs.tolist(), strict=True)
    )


class _Difference:
    """Each array is by step, and is zero wherever there is nothing to tell an operator."""

    def __init__(self, old: AssetTable, new: AssetTable, secured: Bools) -> None:
        self._old, self._new, self._model = old, new, old.model
        was, now = old.schedule, new.schedule
        self._units = np.rint(new.online - old.online)
        moved, lost = new.power_mw - old.power_mw, now.lost_load_mw - was.lost_load_mw
        least = _least_action_mw(old, moved, secured)
        self._moved = moved * ((np.abs(moved) > least) | (self._units != 0))
        self._lost = lost * (np.abs(lost) > NO_ROOM_MW)

        # Response and inertia that only follow a plant's room need no word.
        steady, owner = self._moved == 0, old.assets.of_offer
        held = now.response_mw - was.response_mw
        chosen = np.where(held > 0, withheld(old) | steady[:, owner], withheld(new))
        noticed = np.abs(held) > (least + np.abs(moved) * steady)[:, owner]
        self._held = held * (watched_offers(old) & chosen & noticed & secured[:, None])
        inertia = new.synthetic_inertia_mws - old.synthetic_inertia_mws
        noticed = inertia > NOISE * old.assets.most_synthetic_inertia_mws + NO_ROOM_MW
        self._inertia = noticed & steady & secured[:, None]

        armed = now.armed.sum(axis=1)
        matters = self._model.has_dynamics | (armed > 0)
        self._armed = (armed != was.armed.sum(axis=1)) * matters * (armed + 1)

    def key(self, step: int) -> bytes:
        """Equal for steps that can share a line, and empty for one with no action."""
        signs = np.sign([*self._moved[step], *self._held[step], self._lost[step]])
        parts = np.hstack([self._units[step], signs, self._inertia[step], self._armed[step]]) + 0.0
        return parts.tobytes() if parts.any() else b""

    def actions(self, span: slice) -> tuple[str, ...]:
        first, assets, model = span.start, self._old.assets, self._model
        switched = np.flatnonzero(self._units[first])
        actions = [self._switch(span, at) for at in switched.tolist()]
        size = np.abs(self._moved[span]).max(axis=0) * (self._units[first] == 0)
        moved = [at for at in np.argsort(-size, kind="stable").tolist() if size[at]]
        named = moved if len(moved) <= MOST_MOVES + 1 else moved[:MOST_MOVES]
        actions += [self._move(span, at) for at in named]
        if others := moved[len(named) :]:
            actions.append(f"move {len(others)} others by up to {_mw(size[others[:1]])} each")
        for at in np.flatnonzero(self._held[first]).tolist():
            service, owner = model.services[model.offers[at].service], assets.of_offer[at]
            held = _mw(self._new.schedule.response_mw[span, at])
            actions.append(f"hold {held} of {service.name} on {assets.names[owner]}")
        for at in np.flatnonzero(self._inertia[first]).tolist():
            given = _mw(self._new.synthetic_inertia_mws[span, at])
            actions.append(f"give {given}s of synthetic inertia from {assets.names[at]}")
        if self._armed[first]:
            tiers = round(self._armed[first]) - 1
            actions.append(f"arm {tiers} of the {len(model.tiers)} UFLS tiers")
        if self._lost[first] > 0:
            actions.append(f"leave {_mw(self._new.schedule.lost_load_mw[span])} of demand unserved")
        elif self._lost[first] < 0:
            actions.append(f"serve {_mw(-self._lost[span])} more demand")
        return tuple(actions)

    def _switch(self, span: slice, at: int) -> str:
        """The verb depends on whether the unit was running in the step before."""
        first, new, name = span.start, self._new, self._new.assets.names[at]
        more, now = round(self._units[first, at]), new.online[first, at]
        before = new.online[first - 1, at] if first else new.schedule.window.opening.online[at]
        output = _mw(new.power_mw[span, at])
        if new.assets.units[at] > 1:
            units = f"{abs(more)} {'more' if more > 0 else 'fewer'} unit{'s' * (abs(more) > 1)}"
            return f"run {units} of {name}, with the class at {output}"
        if more > 0:
            return f"keep {name} on at {output}" if before == now else f"start {name} at {output}"
        return f"keep {name} off" if before == now else f"stop {name}"

    def _move(self, span: slice, at: int) -> str:
        asset, power = self._new.assets[at], self._new.power_mw[span, at]
        up = self._moved[span.start, at] > 0
        if asset.kind.intake_limits:
            gives, takes = ("discharge", "charge") if asset.kind.name == "storage" else TRADE
            if np.abs(power).max() < 1e-6:
                return f"set {asset.name} to 0 MW"
            if power.min() > -1e-6 or power.max() < 1e-6:
                verb = gives if power.sum() > 0 else takes
                return f"set {asset.name} to {verb} {_mw(np.abs(power))}"
        change = np.abs(self._moved[span, at]).max()
        return f"turn {asset.name} {'up' if up else 'down'} to {_mw(power, change)}"


def _least_action_mw(dispatch: AssetTable, moved: Floats, secured: Bools) -> Floats:
    """[step, asset]: a smaller move only corrects the data.

    Near a secured step that is little more than tidying takes, since a small move may be the fix.
    """
    model, tiny = dispatch.model, tiny_mw(dispatch.schedule)[:, None]
    tidy = AssetTable(model, tidied(model, dispatch.schedule))
    near = binary_dilation(secured, iterations=NEAR)[:, None]
    least = np.where(near, np.abs(tidy.power_mw - dispatch.power_mw) + NOISE * tiny, tiny)
    largest = np.abs(moved).max(axis=1, initial=0.0, keepdims=True)
    least = np.where(secured[:, None], np.minimum(least, largest / 2), least)
    return np.maximum(least, NO_ROOM_MW)


def _mw(values: Floats, change_mw: float = np.inf) -> str:
    """One figure, or the range over the steps. It has enough digits to show the change."""
    largest = float(np.abs(values).max())
    shown = min(largest / 10 or 1.0, change_mw)
    decimals = int(np.clip(math.ceil(-math.log10(shown)), int(largest < 100), 3))
    least, most = (f"{round(each, decimals) + 0.0:,.{decimals}f}" for each in _ends(values))
    return f"{least} MW" if least == most else f"between {least} and {most} MW"


def _ends(values: Floats) -> tuple[float, float]:
    return float(values.min()), float(values.max())
