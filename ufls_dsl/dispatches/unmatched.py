"""Names that match nothing, and plant that a dispatch leaves out. Each is an error or a note."""

import difflib
import re
from collections.abc import Iterable, Sequence

from ufls_dsl.diagnostics import Diagnostic, InputError
from ufls_dsl.dispatches.headings import Headings, without_unit
from ufls_dsl.dispatches.readings import Readings, Slot
from ufls_dsl.ir import Model
from ufls_dsl.ir.kinds import Asset
from ufls_dsl.ir.series import most
from ufls_dsl.ir.varying import VARYING
from ufls_dsl.series.names import normalised

_LISTED = 8
_ADDING = {
    "column": "give each plant a column of MW under its name, with 0 where it is off",
    "row": "give each plant rows under its name; or, if one with none was off, set `fill = zero`",
}
_EXTRA = re.compile(
    r"\b(demand|load|total|sum|price|cost|frequency|losses|emissions|temperature|comments?|notes?"
    r"|remarks?|index|unnamed|column \d+|time|date|day|weekday|hour|period|step)\b"
)


def listing(names: Iterable[str]) -> str:
    quoted = [f"`{name}`" for name in dict.fromkeys(names)]
    more = f" and {len(quoted) - _LISTED:,} more" if len(quoted) > _LISTED else ""
    return ", ".join(quoted[:_LISTED]) + more


def is_extra(name: str) -> bool:
    """Whether it plainly names something other than a plant."""
    return _EXTRA.search(normalised(name)) is not None


def largest_mw(asset: Asset) -> float:
    """The most that all its units could give or take."""
    kind = asset.kind
    names = filter(None, (kind.output_limit, *kind.intake_limits))
    limits = [getattr(asset.block, VARYING[kind.name][name].field) for name in names]
    one_unit = asset.fixed_capacity_mw or max((most(x) for x in limits if x is not None), default=0)
    return float(one_unit * getattr(asset.block, "units", 1))


def absent_plant(model: Model, readings: Readings) -> list[int]:
    """The assets that could give power, and whose power is not given."""
    return [
        at
        for at, asset in enumerate(model.assets)
        if asset.kind.has_power and not {Slot(at), Slot(at, "net")} & readings.values.keys()
    ]


def account_for_names(model: Model, readings: Readings) -> list[str]:
    """The notes on names that are left out. Raises if one could hide a trip or a typing mistake."""
    headings, source = Headings(model), readings.source
    assets, absent = headings.assets, absent_plant(model, readings)
    wanted = {assets.names[at]: at for at in absent}
    errors, notes, extras, suggested = [], [], [], set()
    for name, place in readings.unmatched.items():
        bare = without_unit(name)[0]
        meant = _meant(headings, bare, wanted)
        found = headings.match(meant)
        if found and found.slot not in readings.values:
            errors.append(misspelt(place, name, meant))
            suggested.add(meant)
        elif is_extra(bare) or any(headings.splits(bare)):
            extras.append(name)
        else:
            near = nearest(bare, assets.names)
            notes.append(f"`{name}`" + f" (did you mean `{near}`?)" * bool(near))
    if notes:
        more = f" and {len(notes) - _LISTED:,} more" if len(notes) > _LISTED else ""
        notes = [
            f"the model has no plant called {', '.join(notes[:_LISTED])}{more}, so that part of "
            f"{source} is left out: neither its power nor its trip is checked"
        ]
    if extras:
        notes.append(f"not read from {source}: {listing(extras)}")

    can_trip = {at for contingency in model.contingencies for at in assets.tripped(contingency)}
    can_trip = set() if readings.omits_offline else can_trip
    described = {slot.asset for slot in readings.values if assets.committed[slot.asset]}
    needed = [
        assets.names[at]
        for at in absent
        if at in can_trip | described and largest_mw(assets[at]) > 0
    ]
    if needed := [name for name in needed if name not in suggested]:
        hint = _ADDING.get(readings.entry, "check it against a model of the same plant")
        message = f"{source} has no {readings.entry} for the power of {listing(needed)}"
        if readings.unmatched:
            message += f", and the model has nothing called {listing(readings.unmatched)}"
        errors.append(Diagnostic(message=message, hint=hint))
    if errors:
        raise InputError(errors[: _LISTED * 2])
    return notes


def misspelt(place: str, name: str, meant: str) -> Diagnostic:
    message = f"{place}: `{name}` matches nothing in the model"
    return Diagnostic(message=message, hint=f"did you mean `{meant}`?")


def _meant(headings: Headings, name: str, absent: dict[str, int]) -> str:
    """The heading that `name` seems to be a mistake for. Blank if there is none."""
    for asset, ending in headings.splits(name):
        near = nearest(ending, headings.endings(asset), cutoff=0.7)
        return near and f"{headings.assets.names[asset]}.{near}"
    plant, _, ending = name.rpartition(".")
    if plant and ending and headings.is_figure(ending):
        near = nearest(plant, list(absent)) or nearest(plant, headings.assets.names, cutoff=0.8)
        return near and f"{near}.{ending}"
    inside = [each for each in absent if f" {_words(each)} " in f" {_words(name)} "]
    return nearest(name, list(absent)) or max(inside, key=len, default="")


def _words(name: str) -> str:
    return " ".join(re.findall(r"\w+", normalised(name)))


def nearest(name: str, names: Sequence[str], cutoff: float = 0.6) -> str:
    known = {normalised(each): each for each in names}
    close = difflib.get_close_matches(normalised(name), known, n=1, cutoff=cutoff)
    return known[close[0]] if close else ""
