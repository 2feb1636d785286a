"""Time series on the model's grid of steps. Step 0 is the horizon's start."""

from typing import Annotated, Any

import numpy as np
from pydantic import Field, PlainSerializer, PlainValidator

from ufls_dsl.arrays import Floats
from ufls_dsl.ir.base import Frozen, Located


def _read_only(values: Any) -> Floats:
    array = np.array(values, dtype=float, ndmin=1)
    array.flags.writeable = False
    return array


def _as_list(values: Floats) -> list[float | None]:
    return [None if value != value else value for value in values.tolist()]


Values = Annotated[Floats, PlainValidator(_read_only), PlainSerializer(_as_list)]


class SeriesFault(Frozen):
    """Why steps `first` to `last` have no value. It is an error only if those steps are used."""

    first: int
    last: int
    message: str
    hint: str = ""


class DataSource(Frozen):
    """One column of one file that a series was made from. A whole table has no `column`."""

    path: str
    column: str
    sha256: str
    filled_steps: tuple[int, ...] = ()


class Series(Located):
    """`values[i]` belongs to step `first + i`, and is NaN where there is a fault.

    With `first` None the series is the constant `values[0]`.
    """

    values: Values = Field(repr=False)
    first: int | None = None
    faults: tuple[SeriesFault, ...] = Field(default=(), exclude=True, repr=False)
    sources: tuple[DataSource, ...] = ()

    @classmethod
    def constant(cls, value: float) -> "Series":
        return cls(values=np.array([value]))

    def at(self, first: int, count: int) -> Floats:
        """The values of `count` steps from step `first`; NaN where there is none."""
        if self.first is None:
            return np.full(count, self.values[0])
        index = np.arange(count) + (first - self.first)
        inside = (index >= 0) & (index < len(self.values))
        values = np.full(count, np.nan)
        values[inside] = self.values[index[inside]]
        return values

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Series)
            and self.first == other.first
            and np.array_equal(self.values, other.values, equal_nan=True)
        )


ValueOrSeries = float | Series  # a setting that may change with time


def most(value: ValueOrSeries) -> float:
    """The largest value at any time."""
    if isinstance(value, Series):
        return float(np.fmax.reduce(value.values, initial=np.nan))
    return value


def least(value: ValueOrSeries) -> float:
    if isinstance(value, Series):
        return float(np.fmin.reduce(value.values, initial=np.nan))
    return value


def times(value: ValueOrSeries, factor: float) -> ValueOrSeries:
    if isinstance(value, Series):
        return value.model_copy(update={"values": _read_only(value.values * factor)})
    return value * factor
