"""Settings that change with time, put on the model's steps and checked there."""

from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ufls_dsl.arrays import Bools, Floats
from ufls_dsl.diagnostics import InputError
from ufls_dsl.ir import Series, ValueOrSeries
from ufls_dsl.language.arithmetic import as_formula
from ufls_dsl.language.assembly.data import changed, overlap
from ufls_dsl.language.assembly.profiles import ROUNDING, UNIT_HINT, Profiles
from ufls_dsl.language.mistakes import already_reported
from ufls_dsl.language.readers import SWITCH, PendingSeries, formulas_in
from ufls_dsl.language.settings import Settings
from ufls_dsl.language.unit_hints import written_as
from ufls_dsl.language.values import Formula, Items, Requirement

_COUNT_HINT = "give one count for each whole step, since finer data is averaged"


def formulas_of(block: Settings) -> Iterator[Formula]:
    """Every series in a block, since their lengths and dates decide the horizon."""
    for name in block.values:
        yield from formulas_in(block[name])
    for line in (*block.entry.provides.values(), *block.entry.tiers):
        for node in (line.amount, line.price):
            if isinstance(value := block.context.peek(node), Items | Formula):
                with suppress(InputError):
                    yield as_formula(value)


@dataclass(frozen=True)
class SeriesResolver:
    profiles: Profiles | None  # None if a mistake has left the horizon in doubt

    def resolve_block(self, block: Settings, prefix: str = "", own: Collection[str] = ()) -> None:
        """Compute the block's series. Messages put `prefix` before the settings in `own`."""
        for name in block.values:
            if not isinstance(block[name], Formula | Requirement) and any(formulas_in(block[name])):
                block.convert(
                    name, partial(self.resolve, block, prefix=prefix * (name in own), path=name)
                )

    def resolve(self, block: Settings, read: Any, path: str, prefix: str = "") -> Any:
        """What a reader gave, with each series computed. `path` is relative to the block."""
        if type(read) is tuple:
            return tuple(self.resolve(block, part, path, prefix) for part in read)
        if not isinstance(read, PendingSeries):
            return read
        if self.profiles is None:
            raise already_reported()
        return self.profiles.covering(block, path, _checked(read, self.profiles), prefix)

    def aligned(self, *settings: ValueOrSeries) -> "Aligned":
        if not (series := [one for one in settings if isinstance(one, Series)]):
            return Aligned(np.array(settings)[:, None], None, None)
        first, count = overlap(*series)
        values = [
            one.at(first or 0, count) if isinstance(one, Series) else np.full(count, one)
            for one in settings
        ]
        return Aligned(np.array(values), first, self.profiles)


@dataclass(frozen=True)
class Aligned:
    """Values and series, at the steps that they all have."""

    values: Floats  # [setting, step]
    first: int | None
    profiles: Profiles | None

    def first_where(self, wrong: Bools) -> tuple[int, str] | None:
        """The first column that is wrong, and words that say when."""
        if not wrong.any():
            return None
        at = int(wrong.argmax())
        if self.first is None or self.profiles is None:
            return at, ""
        return at, f" at {self.profiles.step_name(self.first + at)}"


def _checked(pending: PendingSeries, profiles: Profiles) -> Series:
    """Where one number must be above zero, a series may still touch it."""
    amount, what = pending.reader.amount, pending.what
    series = profiles.files.compute(pending.formula, amount.unit, profiles.horizon)
    values, unit = series.values, written_as(amount.unit, pending.formula.unit)
    too_low = f"below {amount.low:,g} {unit}" if amount.low else "negative"
    fraction = amount.whole & (abs(values - np.rint(values)) > ROUNDING)
    checks = [
        (values < amount.low, too_low, UNIT_HINT),
        (values > amount.high * (1 + ROUNDING), f"above {amount.high:,g} {unit}", UNIT_HINT),
        (fraction, "no whole number", _COUNT_HINT),
    ]
    if amount is SWITCH:
        hint = _COUNT_HINT.replace("one count", "1 or 0")
        checks = [(checks[0][0] | checks[1][0] | fraction, "neither true nor false", hint)]
    for bad, fault, hint in checks:
        series = profiles.refuse(series, bad, f"`{what}` is {fault.strip()}", hint)
    values = np.rint(series.values) if amount.whole else series.values
    return changed(series, values=values / 100 if amount.unit.startswith("%") else values)
