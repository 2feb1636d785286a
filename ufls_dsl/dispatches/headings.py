"""Matches a heading such as `GT1`, `GT1 (kW)` or `GT1.online` with a figure of a plant."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from ufls_dsl.diagnostics import InputError
from ufls_dsl.dispatches.readings import Quantity, Slot
from ufls_dsl.ir import Model
from ufls_dsl.series.names import normalised

_WORDS: dict[Quantity, str] = {
    "power": ",output,power,p,generation,gen,dispatch,production,flow,active power,value,"
    "scadavalue,scada value,totalcleared,discharge,discharging",
    "charging": "charging,load,pump load,pumping",
    "net": "net generation,net output",
    "online": "online,status,on,committed,commitment,units generating,units online",
    "inertia": "inertia",
    "energy": "energy,soc,state of charge",
}
QUANTITIES = {word: quantity for quantity, words in _WORDS.items() for word in words.split(",")}
SWITCHES = dict.fromkeys(("true", "on", "yes", "online", "running"), "1")
SWITCHES |= dict.fromkeys(("false", "off", "no", "offline", "stopped"), "0")
_LONGEST = 300  # letters of a heading that could be a plant's name
_UNIT = r"[kMG]W[h·.]?s?|Wh?|%"
_WITH_UNIT = re.compile(
    rf"(.*?)(?:[\s_]*[\[(]\s*(?:in )?({_UNIT})\s*[\])]|(?:^|[\s_./,]+(?:in )?)({_UNIT}))", re.I
)


class Match(NamedTuple):
    slot: Slot
    unit: str = ""  # that the heading ends with

    def in_unit(self, unit: str) -> "Match":
        """With the unit of its column, unless it has its own."""
        return Match(self.slot, self.unit or unit)


def without_unit(heading: str) -> tuple[str, str]:
    """Split `GT1 (kW)` or `GT1_kw` into the name and the unit. The unit may be blank."""
    found = _WITH_UNIT.fullmatch(heading)
    if found is None or (found[3] or "").lower() in ("w", "wh"):  # `Wind W` is in the west
        return heading, ""
    return found[1], found[2] or found[3]


class Headings:
    """Every heading that a model gives a meaning to."""

    def __init__(self, model: Model) -> None:
        self.assets = model.assets
        self._services = [service.name for service in model.services]
        self._exact: dict[str, set[int]] = defaultdict(set)
        self._loose: dict[str, set[int]] = defaultdict(set)
        for at, asset in enumerate(self.assets):
            for prefix in ("", f"{asset.kind.name}.", f"{asset.kind.collection}."):
                self._exact[prefix + asset.name].add(at)
                self._loose[normalised(prefix + asset.name)].add(at)

    def plant(self, name: str) -> int | None:
        """Letter case, spaces and underscores matter only where they tell two plants apart."""
        found = self._exact.get(name) or self._loose.get(normalised(name)) or set()
        if len(found) > 1:
            options = (f"`{self.assets[at].kind.name}.{self.assets[at].name}`" for at in found)
            message = f"the dispatch's `{name}` could be more than one plant of the model"
            raise InputError.of(message, f"call it {' or '.join(sorted(options))}")
        return next(iter(found), None)

    def match(self, heading: str) -> Match | None:
        for text, unit in ((heading, ""), without_unit(heading)):
            for asset, ending in self.splits(text, marks="._ :"):
                if slot := self.slot(asset, ending):
                    return Match(slot, unit)
        return None

    def splits(self, heading: str, marks: str = ".") -> Iterator[tuple[int, str]]:
        """Each plant whose name begins the heading, with what follows the mark after it."""
        ends = [at for at, letter in enumerate(heading[:_LONGEST]) if letter in marks]
        for at in (len(heading), *reversed(ends)):
            if (asset := self.plant(heading[:at])) is not None:
                yield asset, heading[at + 1 :]

    def slot(self, asset: int, ending: str) -> Slot | None:
        """None if the plant has no such figure."""
        kind, block = self.assets[asset].kind, self.assets[asset].block
        service = ending.removeprefix("response_mw.")
        for same in (str, normalised):
            for line in block.provides:
                if same(line.service) == same(service):
                    return Slot(asset, "response", line.service)
        quantity = QUANTITIES.get(normalised(ending))
        applies = {
            "online": kind.committed,
            "inertia": kind.synthetic_inertia_mws is not None,
            "energy": kind.name == "storage",
            "charging": kind.name == "storage",
        }
        return Slot(asset, quantity) if quantity and applies.get(quantity, kind.has_power) else None

    def is_figure(self, ending: str) -> bool:
        """Whether some plant could have a figure of this name."""
        known = {*QUANTITIES, *map(normalised, self._services)}
        return any(normalised(text) in known for text in (ending, without_unit(ending)[0]))

    def endings(self, asset: int) -> list[str]:
        """What may follow the plant's name and a dot."""
        offered = [line.service for line in self.assets[asset].block.provides]
        words = ("online", "inertia", "energy", "charging", "output", *offered)
        return [word for word in words if self.slot(asset, word)]
