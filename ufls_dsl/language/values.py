"""What expressions evaluate to. Each value keeps the place where it was written."""

from dataclasses import dataclass, field
from datetime import datetime
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from ufls_dsl.diagnostics import InputError
from ufls_dsl.language import units
from ufls_dsl.language.derivations import Operand
from ufls_dsl.language.mistakes import brief
from ufls_dsl.language.source import Place
from ufls_dsl.language.units import Unit
from ufls_dsl.series import Frame, ReadOptions
from ufls_dsl.series.stated_unit import StatedUnit


@dataclass(slots=True)
class Value:
    place: Place
    # Only for a value that is worked out for a row of a table.
    derivation: Operand | None = field(default=None, kw_only=True, compare=False, repr=False)


@dataclass(slots=True)
class Nothing(Value):
    """`none`: the setting is absent."""


@dataclass(slots=True)
class Flag(Value):
    state: bool


@dataclass(slots=True)
class Text(Value):
    text: str


@dataclass(slots=True)
class Word(Text):
    """A name that no `let` binds, such as `never` or the name of a generator."""


@dataclass(slots=True)
class Time(Value):
    time: datetime  # naive unless written with an offset


@dataclass(slots=True)
class Quantity(Value):
    magnitude: float
    unit: Unit


@dataclass(slots=True)
class Blank(Nothing):
    """An empty cell of a table."""


@dataclass(slots=True)
class TextCell(Text):
    otherwise: tuple[Value | InputError, ...] = ()  # what follows it after `or`


@dataclass(slots=True)
class NumberCell(Quantity):
    text: str  # as written, for a name such as 007
    otherwise: tuple[Value | InputError, ...] = ()


Written = Text | NumberCell  # what may be taken as text


@dataclass(slots=True)
class TableFile(Value):
    path: Path | Frame
    options: ReadOptions


@dataclass(slots=True)
class RowNumbers(Value):
    """The rows of a file that meet a `where`."""

    rows: tuple[int, ...]


@dataclass(slots=True)
class Items(Value):
    items: list[Value]
    size: int  # values at every level
    depth: int


@dataclass(slots=True)
class Each(Value):
    names: Value | None  # None for `each generator`


@dataclass(slots=True)
class Forecast(Value):
    arguments: dict[str, Value]


@dataclass(frozen=True)
class FileColumn:
    path: Path | Frame
    options: ReadOptions
    unit: Unit
    place: Place


@dataclass(frozen=True)
class Operation:
    operator: str
    left: "Term"
    right: "Term"


# How to compute a series once the model's steps are known. A tuple has one value a step.
Term = float | tuple[float, ...] | FileColumn | Operation


@dataclass(slots=True)
class Formula(Value):
    """A series that draws on a file."""

    term: Term
    unit: Unit
    terms: int = 1


class Part(NamedTuple):
    """A term of a rule. The factor is what one of the quantity's own units adds."""

    quantity: str
    block: str | None
    factor: Quantity | Formula
    place: Place


@dataclass(slots=True)
class Linear(Value):
    """A sum of decisions, each times a number or a series."""

    parts: tuple[Part, ...]
    of_each: bool = False  # it stands for a value of every block of a kind, and needs `sum`

    @property
    def unit(self) -> Unit:
        return self.parts[0].factor.unit


@dataclass(slots=True)
class Requirement(Value):
    margin: Linear
    equality: bool


def describe(value: Value) -> str:
    match value:
        case Quantity():
            return units.describe(value.unit)
        case Word():
            return "a name"
        case TextCell():
            return f"the text `{brief(value.text)}`"
    return {
        Nothing: "`none`",
        Blank: "a blank cell",
        TableFile: "a table",
        Flag: "true or false",
        Text: "text",
        Time: "a date",
        Items: "a list",
        Each: "a use of `each`",
        Forecast: "a forecast",
        Linear: "something that the schedule decides",
        Requirement: "a rule's condition",
        Formula: "a series from a file",
    }[type(value)]


def label(value: Value) -> str:
    """A value as a study's tables show it."""
    match value:
        case Quantity():
            return f"{value.magnitude:.12g} {value.unit}".strip()
        case Items():
            return f"[{', '.join(map(label, value.items))}]"
        case Each():
            return f"each {'generator' if value.names is None else label(value.names)}"
        case Text():
            return value.text
        case Nothing():
            return "none"
        case Flag():
            return str(value.state).lower()
        case Time():
            return f"{value.time:%Y-%m-%d %H:%M}"
    return " ".join(value.place.text.split())


@lru_cache(maxsize=256)
def known_unit(stated: StatedUnit | None) -> Unit | None:
    """The unit that a file states, if the language has it."""
    if stated is None:
        return None
    text = stated.text
    if text == "Wh":
        return units.combine(units.UNITS["W"], units.UNITS["h"], 1)
    is_known = all(name in ("", "money") or units.find_unit(name) for name in text.split("/"))
    return units.unit_of(text) if is_known else None


def stated_amount(stated: StatedUnit, given: Unit) -> str:
    """Such as `1_000 EUR`, for a unit that the language has. `given` names an unnamed currency."""
    text = str(known_unit(stated)).replace("money", units.currency_of(given) or "USD")
    return text if stated.multiple == 1 else f"{stated.multiple:_.10g} {text}"
