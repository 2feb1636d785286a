"""Readers for settings that may change with time."""

from collections.abc import Iterator
from dataclasses import dataclass

from ufls_dsl.language import readers
from ufls_dsl.language.values import Formula, Items, Quantity, Requirement, Value

SWITCH = readers.Amount("", high=1, whole=True)  # at one step of a series


def is_energy(value: Value | None) -> bool:
    """Of a number, a list or a column of a file."""
    while isinstance(value, Items) and value.items:
        value = value.items[0]
    return isinstance(value, Quantity | Formula) and readers.fits(value.unit, "MWh")


@dataclass(frozen=True)
class AmountOrSeries:
    """One number as `amount` takes it, or a series of them."""

    amount: readers.Amount

    def __call__(self, value: Value, what: str) -> "float | PendingSeries":
        if isinstance(value, Items | Formula):
            return PendingSeries(readers.series(self.amount.unit)(value, what), self, what)
        return float(self.amount(value, what))


@dataclass(frozen=True)
class PendingSeries:
    """A series that waits for the model's steps to be known."""

    formula: Formula
    reader: AmountOrSeries
    what: str


def formulas_in(read: object) -> Iterator[Formula]:
    """The series in what a reader gave."""
    if isinstance(read, Formula | PendingSeries):
        yield read.formula if isinstance(read, PendingSeries) else read
    elif isinstance(read, Requirement):
        yield from formulas_in(tuple(part.factor for part in read.margin.parts))
    elif type(read) is tuple:
        for part in read:
            yield from formulas_in(part)
