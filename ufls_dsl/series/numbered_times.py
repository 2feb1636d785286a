"""Tells from its numbers alone whether a column holds dates, times of day or periods."""

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.series.cells import Field
from ufls_dsl.series.dates import DAY, as_iso
from ufls_dsl.series.numbers import is_number
from ufls_dsl.series.table import Table

PERIODS_IN_A_DAY = (24, 48, 96, 144, 288)
SAMPLE_ROWS = 600  # two days of the shortest periods
# 7, H07, HE 7, 07-08; and 2*, 2B or 02X for an hour that comes twice.
COUNT = re.compile(r"(?:[^\W\d]{1,8} ?)?(\d{1,6})(?:[.,]0+|[*A-Za-z]| ?[-–] ?\d\d?)?")
PACKED_CLOCK = re.compile(r"(?:(?:[01]?\d|2[0-4])\.?)?[0-5]\d|\d")
_LONG_NUMBER = re.compile(r"\d{8,14}(\.0*)?|[2-7]\d{4}([.,]\d+)?")
_SHORT_DATE = re.compile(
    r"\d\d[01]\d[0-3]\d|(19|20)\d\d[01]\d([0-3]\d)?|[0-3]?\d[0-3]\d(19|20)\d\d"
    r"|\d\d?[/-]\d\d?|\d\d?[ .-]+[^\W\d]{3,}\.?|(19|20)\d\d\W?[^\W\d]\d\d?"
)


def texts_of(table: Table, column: int) -> list[str]:
    return [text.strip() for text in table.body[column].to_numpy()[:SAMPLE_ROWS]]


def varies_like_time(table: Table, column: int) -> bool:
    """A quick test that rules out most measurements, which change by irregular amounts."""
    texts = [text.strip() for text in table.body[column].to_numpy()[:24]]
    if len(texts) < 24 or not all(text.isdecimal() and len(text) < 20 for text in texts):
        return True
    return len({int(after) - int(before) for before, after in pairwise(texts)}) <= 8


def _matching(pattern: re.Pattern[str], texts: list[str]) -> list[re.Match[str]]:
    """The matches, if nearly all cells match. One mistyped cell must not hide a column."""
    if not any(map(pattern.fullmatch, texts[:3])):
        return []
    matches = [match for match in map(pattern.fullmatch, texts) if match]
    return matches if len(matches) >= 0.75 * len(texts) else []


def counts_of(table: Table, column: int) -> Floats | None:
    """The first rows as whole numbers. None if they are something else."""
    matches = _matching(COUNT, texts_of(table, column))
    return np.array([int(match[1]) for match in matches], dtype=float) if matches else None


def counts_up(counts: Floats | None) -> bool:
    """Whether most rows are one more than the row before, or in a reversed file one less."""
    if counts is None or len(counts) < 2:
        return False
    steps = np.diff(counts)
    return bool(max((steps == 1).mean(), (steps == -1).mean()) >= 0.5)


def periods_in_a_day(counts: Floats) -> int | None:
    """How many periods a counter runs through before it starts again, if they make up a day."""
    periods = int(np.ptp(counts)) + 1
    steps = np.abs(np.diff(counts))
    is_cycle = counts.min() <= 1 and set(steps.tolist()) == {1, periods - 1}
    return periods if is_cycle and periods in PERIODS_IN_A_DAY else None


def is_packed_clock(table: Table, column: int, named: bool) -> bool:
    """True for times such as 0030, 130 or 1.30. Note that 100, 200, 300 could also be MW."""
    sample = texts_of(table, column)
    texts = [match[0] for match in _matching(PACKED_CLOCK, sample)]
    if not texts or any(map(is_number, set(sample) - set(texts))):  # a count passes through 160
        return False
    numbers = np.array([int(text.replace(".", "")) for text in texts])
    steps = np.diff(numbers // 100 * 60 + numbers % 100)
    steps = np.minimum(steps % 1440, -steps % 1440)
    step = np.median(steps) if len(steps) else 0
    if step not in (1, 5, 10, 15, 30, 60) or (steps == step).mean() < 0.8:
        return False
    if any(re.match(r"0\d\.?\d\d", text) for text in texts):
        return True
    whole_day = len(numbers) >= 24 and np.ptp(numbers) >= 2300
    crosses_an_hour = step < 60 and len(set(numbers // 100)) > 1 and len(numbers) > 3
    return bool(whole_day or crosses_an_hour or (named and step == 60 and "." not in texts[0]))


def is_numbered_date(table: Table, column: int, named: bool) -> bool:
    """Dates such as 20301231, Unix times, or a spreadsheet's days and their fractions."""
    if not (texts := [match[0] for match in _matching(_LONG_NUMBER, texts_of(table, column))]):
        return False
    is_days = len(texts[0]) < 8 or not texts[0][:8].isdecimal()
    if is_days and not named and not _counts_fractions_of_days(texts):
        return False
    iso = as_iso(Field(table.file, "", np.arange(len(texts)), np.array(texts, dtype=object)))
    if iso is None:
        return False
    days, clocks = zip(*(text.split() for text in iso.texts), strict=True)
    if clocks[0].endswith("Z"):
        steps = np.abs(np.diff(np.array(texts, dtype=float)))
        return len(steps) > 1 and np.median(steps) > 0 and np.median(steps) % 60 == 0
    gaps = np.diff(np.array(days, dtype="datetime64[D]")).astype(int)
    in_order = (gaps >= 0).all() or (gaps <= 0).all()
    return bool(not is_days or (in_order and (np.abs(gaps) <= 1).all()))


def _counts_fractions_of_days(texts: list[str]) -> bool:
    try:
        steps = np.abs(np.diff([float(text.replace(",", ".")) for text in texts])) * DAY
    except ValueError:
        return False
    return len(steps) > 1 and any(np.abs(steps - DAY / n).max() < 5 for n in PERIODS_IN_A_DAY)


def date_in_parts(table: Table, columns: Sequence[int]) -> tuple[int, ...]:
    """Three columns side by side: a year, and before or after it a month and a day."""
    for year in columns:
        if not re.fullmatch(r"(19|20)\d\d", table.first_cell(year)):
            continue
        for trio in ((year, year + 1, year + 2), (year - 2, year - 1, year)):
            parts = [counts_of(table, at) if at in columns else None for at in trio]
            known = [part for part in parts if part is not None]
            if len(known) < 3 or len({len(part) for part in known}) > 1:
                continue
            years = known.pop(trio.index(year))
            small = np.array(known)
            in_range = small.min() >= 1 and small.max() <= 31 and small.max(axis=1).min() <= 12
            steady = all(
                (np.abs(np.diff(part)) <= 1).sum() >= 0.9 * (len(part) - 1) for part in small
            )
            following = counts_of(table, trio[2] + 1) if trio[2] + 1 in columns else None
            moves = counts_up(following) or np.ptp(small, axis=1).any()
            if in_range and steady and moves and np.ptp(years) <= 2:
                return trio
    return ()


def is_short_date(table: Table, column: int) -> bool:
    """Dates that cannot be read for certain, such as 300110, 10/01 or 2030-W02."""
    texts = [match[0] for match in _matching(_SHORT_DATE, texts_of(table, column))]
    could_be_amounts = table.kinds[column] == "number" and all(len(text) < 7 for text in texts)
    return bool(texts) and (not could_be_amounts or len(set(texts)) * 2 <= len(texts))
