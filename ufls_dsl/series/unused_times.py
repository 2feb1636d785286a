"""Warns of columns that look like times, in a file that is read without dates."""

from collections.abc import Collection, Iterator

from ufls_dsl.series import names
from ufls_dsl.series.column import DataWarning
from ufls_dsl.series.dates import DAY
from ufls_dsl.series.numbered_times import PERIODS_IN_A_DAY, counts_of, counts_up, is_short_date
from ufls_dsl.series.table import Table
from ufls_dsl.series.timeline import Timeline

_DATE_PARTS = (names.YEAR, names.MONTH, names.DAY, names.OTHER_DATE_PARTS, names.DATE)
_TIMES = (names.HOUR, names.CLOCK, names.PERIOD, names.HALF_HOUR)


def is_named_for_time(name: str) -> bool:
    return any(pattern.fullmatch(names.normalised(name)) for pattern in (*_DATE_PARTS, *_TIMES))


def unused_times(
    table: Table, timeline: Timeline, values: Collection[int]
) -> Iterator[DataWarning]:
    if timeline.clock == "calendar":
        return
    others = [at for at, kind in enumerate(table.kinds) if kind != "blank" and at not in values]
    unused = [at for at in others if at not in timeline.columns and _looks_like_time(table, at)]
    if unused:
        yield DataWarning(
            f"{table.file} is read from the start of the horizon, since no time can be read from "
            f"{table.listing(unused)}",
            "name the columns of a whole date in `time`; or, if that is right, name only the "
            "column that counts the rows, or set `time = false`",
        )
    if timeline.clock != "steps" or len(table.body) not in PERIODS_IN_A_DAY[1:]:
        return
    row_s = DAY // len(table.body)
    for at in others:
        counts = counts_of(table, at)
        if counts_up(counts) and not names.mentions(table.names[at], names.ROW):
            yield DataWarning(
                f"`{table.label(at)}` in {table.file} may number the periods of one day, but each "
                "row is read as one step",
                f"set `interval = {row_s // 60} min`; or, if that is right, `time = false`",
                unless_step_s=row_s,
            )
            return


def _looks_like_time(table: Table, column: int) -> bool:
    if is_short_date(table, column):
        return True
    if not is_named_for_time(table.names[column]):
        return False
    first = table.first_cell(column)
    is_whole = counts_of(table, column) is not None
    return first[:1].isdigit() and (is_whole or table.kinds[column] != "number")
