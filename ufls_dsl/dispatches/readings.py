"""What a source says about each plant, once its names are matched and its units converted."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal, NamedTuple

from ufls_dsl.arrays import Floats

# "power" is net of "charging" where a source gives both, and "net" overrides the two.
Quantity = Literal["power", "charging", "net", "online", "response", "inertia", "energy"]


class Slot(NamedTuple):
    """One figure of one plant."""

    asset: int  # its position in `Model.assets`
    quantity: Quantity = "power"
    service: str = ""


class Period(NamedTuple):
    steps: int
    step_s: int
    start: datetime | None = None  # in UTC
    offset_s: int = 0  # from the model's start, if there is no `start`


@dataclass(frozen=True, eq=False)
class Readings:
    source: str  # as messages call it
    period: Period
    values: dict[Slot, Floats]  # by node, in MW, MWh, MWs or units
    unmatched: dict[str, str] = field(default_factory=dict)  # not in the model; with their places
    notes: list[str] = field(default_factory=list)
    entry: str = "column"  # what the source would have for a plant
    omits_offline: bool = False  # it has no entry for a plant while that is off
