"""Computes series from their formulas, on the model's steps."""

from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Any, TypeVar

import numpy as np

from ufls_dsl.arrays import Bools
from ufls_dsl.diagnostics import Diagnostic, InputError
from ufls_dsl.ir import Horizon, Series, SeriesFault
from ufls_dsl.language import units
from ufls_dsl.language.arithmetic import OPERATORS
from ufls_dsl.language.assembly.stated_units import factors_of, stated_scale
from ufls_dsl.language.values import FileColumn, Formula, Operation, Term
from ufls_dsl.series import Column, Samples, SeriesReader

T = TypeVar("T")


def leaves(term: Term) -> Iterator[Term]:
    if isinstance(term, Operation):
        yield from leaves(term.left)
        yield from leaves(term.right)
    else:
        yield term


class DataFiles:
    """Reads each column once, and puts it on each grid once, for all the cases of a study."""

    def __init__(self) -> None:
        self.errors: dict[str, Diagnostic] = {}  # by message: a missing file is reported once
        self._reader = cache(SeriesReader)  # by time zone
        self._results: dict[object, Any] = {}

    def column(self, term: FileColumn, timezone: str) -> Column:
        read = partial(self._reader(timezone).read, term.path, term.options)
        return self._once(term, ("column", timezone), read)

    def samples(self, term: FileColumn, timezone: str) -> Samples:
        read = partial(SeriesReader(timezone).read_samples, term.path, term.options)
        return self._once(term, ("samples", timezone), read)

    def series(self, term: FileColumn, horizon: Horizon) -> Series:
        zone, grid = horizon.timezone, (horizon.start, horizon.step_h)
        return self._once(term, (zone, *grid), lambda: self.column(term, zone).on_grid(*grid))

    def compute(self, formula: Formula, unit: str, horizon: Horizon) -> Series:
        """The series in `unit`. Arithmetic keeps only the steps that both sides have."""
        series, target = self._term(formula.term, horizon, formula.unit), units.unit_of(unit)
        values = series.values
        if formula.unit.scale != target.scale:
            if series.sources:
                values = values * units.factor(formula.unit, target)
            else:
                values = np.array([units.convert(v, formula.unit, target) for v in values.tolist()])
        return changed(series, values=values, span=formula.place.span)

    def _term(
        self, term: Term, horizon: Horizon, result: units.Unit, factors: tuple[float, ...] = ()
    ) -> Series:
        if isinstance(term, FileColumn):
            series = self.series(term, horizon)
            column = self.column(term, horizon.timezone)
            if column.has_switches and term.unit != units.RATIO:
                message = f"the column `{column.source.column}` holds switches, and not {term.unit}"
                raise term.place.error(message, "check that it is the column you mean")
            scale = stated_scale(term, column, factors, result)
            return series if scale == 1 else changed(series, values=series.values * scale)
        if not isinstance(term, Operation):
            return Series(values=np.array(term), first=0 if isinstance(term, tuple) else None)
        sides = [
            self._term(side, horizon, result, factors + more)
            for side, more in zip((term.left, term.right), factors_of(term), strict=True)
        ]
        first, count = overlap(*sides)
        left, right = (side.at(first or 0, count) for side in sides)
        with np.errstate(all="ignore"):
            values = OPERATORS[term.operator](left, right)
        series = Series(
            values=values,
            first=first,
            faults=tuple(dict.fromkeys(sides[0].faults + sides[1].faults)),
            sources=tuple(dict.fromkeys(sides[0].sources + sides[1].sources)),
        )
        return with_faults(
            series,
            ~np.isfinite(values) & ~np.isnan(left + right),
            lambda step, _: f"this divides by zero at {horizon.label(step)}",
            "check the divisor's column in the data file",
        )

    def _once(self, term: FileColumn, purpose: object, read: Callable[[], T]) -> T:
        """An error is kept too. It points at the first `csv(...)` that met it."""
        key = term.path, term.options, purpose
        if key not in self._results:
            try:
                self._results[key] = read()
            except InputError as error:
                self._results[key] = error
        result: T | InputError = self._results[key]
        if isinstance(result, InputError):
            placed = result.updated(span=term.place.span).diagnostics
            raise InputError(self.errors.setdefault(one.message, one) for one in placed)
        return result


def overlap(*all_series: Series) -> tuple[int | None, int]:
    """The first step and the number of steps that all the series have; (None, 1) if constant."""
    ranges = [(s.first, s.first + len(s.values)) for s in all_series if s.first is not None]
    if not ranges:
        return None, 1
    first = max(start for start, _ in ranges)
    return first, max(min(end for _, end in ranges) - first, 0)


def changed(series: Series, **fields: object) -> Series:
    return Series(**dict(series) | fields)


def runs(mask: Bools) -> list[tuple[int, int]]:
    """The start and the end, exclusive, of each stretch of True."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def with_faults(
    series: Series, bad: Bools, explain: Callable[[int, float], str], hint: str
) -> Series:
    """Take away the values where `bad`. `explain` takes a stretch's first step and value.

    A constant is used at every step, so its fault is an error at once.
    """
    if not bad.any():
        return series
    if series.first is None:
        raise InputError.of(explain(0, float(series.values[0])), hint, series.span)
    faults = tuple(
        SeriesFault(
            first=series.first + start,
            last=series.first + end - 1,
            message=explain(series.first + start, float(series.values[start])),
            hint=hint,
        )
        for start, end in runs(bad)
    )
    values = np.where(bad, np.nan, series.values)
    return changed(series, values=values, faults=series.faults + faults)
