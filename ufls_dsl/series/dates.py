"""Parses a column of dates and times. All its rows must have day and month in one order."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ufls_dsl.arrays import Floats
from ufls_dsl.series.cells import Field
from ufls_dsl.series.options import ReadOptions
from ufls_dsl.series.stamps import MONTH_NUMBERS, Stamp, read_stamps, stamp_of

DAY = 86_400
_EPOCH = date(1970, 1, 1)
SPREADSHEET_EPOCH_DAYS = 25_569
_TIGHT_RANGE = re.compile(r"(.*\d:\d\d) ?- ?(\d\d?:\d\d)( ?\(?[A-Za-z/]+\)?)?")
_PACKED = r"(?:19|2[01])\d{6}(?:(?:[01]\d|2[0-4])(?:[0-5]\d){0,2})?"


@dataclass(frozen=True, eq=False)
class WallTimes:
    """Wall-clock times in seconds, before any zone is applied. A part that is absent is NaN."""

    midnight: Floats  # since 1970
    seconds: Floats  # since midnight
    offset_s: Floats
    labels: NDArray[np.object_]  # the zone or flag that each cell names, or blank

    @property
    def wall(self) -> Floats:
        return np.nan_to_num(self.midnight) + np.nan_to_num(self.seconds)

    def are_dated(self, field: Field) -> bool:
        """Raises if only some of them have a date."""
        dated = ~np.isnan(self.midnight)
        field.refuse(dated != dated[0], "is not written like the first time", "use one form")
        return bool(dated[0])


def read_times(field: Field, options: ReadOptions) -> tuple[WallTimes, WallTimes | None]:
    """The times in a column, and their ends if it holds ranges."""
    codes, _ = pd.factorize(field.texts)
    distinct = field.take(np.unique(codes, return_index=True)[1])
    ranges = _read_cells(distinct, options.time_format)
    is_range = np.array([len(stamps) == 2 for stamps in ranges])
    distinct.refuse(is_range != is_range[0], "is not written like the first time", "use one form")

    stamps = [stamp for stamps in ranges for stamp in stamps]
    sides = len(ranges[0])
    owners = distinct.take(np.repeat(np.arange(len(ranges)), sides))
    parts: tuple[NDArray[Any], ...] = (
        _midnights(owners, stamps, options.dayfirst),
        np.array([stamp.seconds for stamp in stamps], dtype=float),
        np.array([stamp.offset_s for stamp in stamps], dtype=float),
        np.array([stamp.label for stamp in stamps], dtype=object),
    )
    starts, *ends = (
        WallTimes(*(part[side::sides][codes] for part in parts)) for side in range(sides)
    )
    return starts, ends[0] if ends else None


def as_iso(field: Field) -> Field | None:
    """Rewrite dates like 20301231, Unix times or spreadsheet days as ISO text. Else None."""
    texts = pd.Series(without_point(field).texts, dtype=str)
    numbers = pd.to_numeric(texts.str.replace(",", "."), errors="coerce").astype(float)
    if numbers.isna().any():
        return None
    is_packed = texts.str.fullmatch(_PACKED).all() and texts.str.len().nunique() == 1
    if is_packed and pd.to_datetime(texts.str[:8], format="%Y%m%d", errors="coerce").notna().all():
        parts = r"(....)(..)(..)(..)(..)(..)"
        iso = texts.str.ljust(14, "0").str.replace(parts, r"\1-\2-\3 \4:\5:\6", regex=True)
    elif numbers.between(20_000, 80_000).all():
        seconds = ((numbers - SPREADSHEET_EPOCH_DAYS) * DAY).round()
        iso = pd.to_datetime(seconds, unit="s").dt.strftime("%Y-%m-%d %H:%M:%S")
    elif numbers.between(3e8, 5e9).all() or numbers.between(3e11, 5e12).all():
        seconds = numbers / (1000 if numbers.iloc[0] > 5e9 else 1)
        iso = pd.to_datetime(seconds.round(), unit="s").dt.strftime("%Y-%m-%d %H:%M:%SZ")
    else:
        return None
    return replace(field, texts=iso.to_numpy(dtype=object))


def without_point(field: Field) -> Field:
    """Remove the `.0` from whole numbers that a program saved as `2030.0`."""
    texts = [text.removesuffix(".0") for text in field.texts]
    return replace(field, texts=np.array(texts, dtype=object))


def as_clock(field: Field) -> Field:
    """Rewrite times of day such as 0030, 130 or 1.30 with a colon."""
    digits = (text.replace(".", "").zfill(4) for text in field.texts)
    texts = [f"{text[:-2]}:{text[-2:]}" if text.isdecimal() else text for text in digits]
    return replace(field, texts=np.where(field.texts == "", "", np.array(texts, dtype=object)))


def _read_cells(field: Field, time_format: str | None) -> list[tuple[Stamp, ...]]:
    texts = _with_spaced_ranges(field.texts.tolist())
    ranges = []
    for at, text in enumerate(texts):
        stamps = _read_formatted(text, time_format) if time_format else read_stamps(text)
        if stamps is None:
            raise field.error(
                at,
                f"does not fit `{time_format}`" if time_format else "is not a date or a time",
                'correct the cell, or give its form, as in `time_format = "%d.%m.%Y %H.%M"`',
            )
        ranges.append(stamps)
    return ranges


def _read_formatted(text: str, time_format: str) -> tuple[Stamp, ...] | None:
    try:
        return (stamp_of(datetime.strptime(text, time_format)),)
    except (ValueError, re.error):
        return None


def _with_spaced_ranges(texts: list[str]) -> list[str]:
    """`04:00-05:00` is a range if its end varies from row to row, and otherwise an offset."""
    if not _TIGHT_RANGE.fullmatch(texts[0]):
        return texts
    matches = [match for match in map(_TIGHT_RANGE.fullmatch, texts) if match]
    ends = {match[2] for match in matches}
    if len(ends) > 2 or len(ends) == len(texts) > 1:
        return [_TIGHT_RANGE.sub(r"\1 - \2\3", text) for text in texts]
    return texts


def _midnights(field: Field, stamps: Sequence[Stamp], dayfirst: bool | None) -> Floats:
    first_seen: dict[tuple[str, ...], int] = {}
    for at, stamp in enumerate(stamps):
        if stamp.date:
            first_seen.setdefault(stamp.date, at)
    field = field.take(np.array(list(first_seen.values()), dtype=int))
    by_day, by_month = (
        np.array([_days(parts, order) for parts in first_seen]) for order in (True, False)
    )
    field.refuse(
        np.isnan(by_day) & np.isnan(by_month), "is not a possible date", "correct the cell"
    )
    if dayfirst is None:
        dayfirst = _detect_order(field, by_day, by_month, stamps[0].dotted)
    days = by_day if dayfirst else by_month
    field.refuse(
        np.isnan(days),
        f"is not a date with the {'day' if dayfirst else 'month'} first",
        "write all dates in one order, and set `dayfirst` to match",
    )
    midnights = dict(zip(first_seen, days * DAY, strict=True))
    return np.array([midnights.get(stamp.date, np.nan) for stamp in stamps])


def _detect_order(field: Field, by_day: Floats, by_month: Floats, dotted: bool) -> bool:
    if np.isnan(by_day).any() or np.isnan(by_month).any():
        return bool(np.isnan(by_day).sum() <= np.isnan(by_month).sum())
    # Dates with dots usually have the day first. Trust that if it gives consecutive days.
    if not (dotted and (np.diff(np.unique(by_day)) == 1).all()):
        field.refuse(
            by_day != by_month,
            "could have the day or the month first, since no day in the file is above 12",
            "set `dayfirst = true` or `dayfirst = false`",
        )
    return True


def _days(parts: tuple[str, ...], dayfirst: bool) -> float:
    """Days since 1970, or NaN if there is no such date."""
    if len(parts[0]) == 4 and parts[0].isdecimal():
        year, month, day = parts
    elif parts[1] in MONTH_NUMBERS or (dayfirst and parts[0] not in MONTH_NUMBERS):
        day, month, year = parts
    else:
        month, day, year = parts
    try:
        century = 0 if len(year) != 2 else 1900 if int(year) >= 70 else 2000
        found = date(century + int(year), MONTH_NUMBERS.get(month) or int(month), int(day))
    except ValueError:
        return np.nan
    return (found - _EPOCH).days if 1900 <= found.year <= 2200 else np.nan
