"""Warns when hidden rows, columns or sheets of a workbook are read."""

from collections.abc import Iterable

from ufls_dsl.series.column import DataWarning
from ufls_dsl.series.table import Table

_MOST_ROWS = 6


def hidden_warnings(
    table: Table, columns: Iterable[int], keys: Iterable[object]
) -> list[DataWarning]:
    """`columns` are those that are read, and `keys` are how the model chose them."""
    hidden, file, warnings = table.cells.hidden, table.file, []
    if hidden.sheet:
        unseen, read = hidden.sheet
        effect = "is read" if unseen == read else f"counts, so `{read}` is read"
        message = f"the sheet `{unseen}` of {file} is hidden, but {effect}"
        warnings.append(DataWarning(message, f'if you mean that one, write `sheet = "{read}"`'))
    if hidden.rows and (rows := sorted(hidden.rows.intersection(table.body.index))):
        listed = ", ".join(map(str, rows[:_MOST_ROWS]))
        if len(rows) > _MOST_ROWS:
            listed += f" and {len(rows) - _MOST_ROWS:,} more"
        subject, verb = ("rows", "are") if len(rows) > 1 else ("row", "is")
        how = " by a filter" * hidden.is_filtered
        message = f"{subject} {listed} of {file} {verb} hidden{how}, but {verb} read"
        warnings.append(DataWarning(message, "unhide what you want, and delete the rest"))
    last_counted = max((key for key in keys if isinstance(key, int)), default=0)
    if unseen_columns := sorted(hidden.columns & {*columns, *range(last_counted)}):
        what = "read" if set(unseen_columns) <= set(columns) else "counted"
        message = f"hidden columns of {file} are {what}: {table.listing(unseen_columns)}"
        warnings.append(DataWarning(message, "unhide them, and check that the right ones are read"))
    return warnings
