"""The operator's sheet as a grid, and the table of the trip that binds at each step."""

from ufls_dsl.ir.model import OwnerKind
from ufls_dsl.reports import trips
from ufls_dsl.reports.html.page import Block, Grid, GridRow, Table
from ufls_dsl.reports.sheet import Row, sheet_text
from ufls_dsl.results.figures.sheet import Sheet

_OTHER_PLANT: tuple[OwnerKind, ...] = ("renewable", "storage", "interconnector")


def sheet_blocks(sheet: Sheet) -> list[Block | None]:
    return [_grid(sheet) if len(sheet.nodes) > 1 else None, _trips_table(sheet)]


def _grid(sheet: Sheet) -> Grid:
    content, model = sheet_text(sheet), sheet.model
    tripped = [model.contingencies[t.contingency].trips if t else () for t in sheet.nearest]

    def drawn(row: Row, unit: str | None = None) -> GridRow:
        cells = [
            (cell.text, cell.look + " nearest" * (unit in names) + " relaxed" * relaxed)
            for cell, names, relaxed in zip(row.cells, tripped, content.relaxed, strict=True)
        ]
        return GridRow(row.label, cells, lost=any(cell.look == "lost" for cell in row.cells))

    rows = [drawn(row) for row in content.demand]
    for at, (output, *units) in content.generators.items():
        rows += [drawn(output, model.generators[at].name), *map(drawn, units)]
    # A generator that shares its name with other plant is the one that trips.
    others = {p.name for kind in _OTHER_PLANT for p in model.owners[kind]}
    others -= {generator.name for generator in model.generators}
    rows += [drawn(row, row.label if row.label in others else None) for row in content.others]
    caption = content.key
    if any(tripped):
        caption += " An outline marks the unit whose trip is nearest its limit."
    off = f"Off throughout: {', '.join(content.always_off)}." if content.always_off else ""
    times = ["~" * relaxed + t for t, relaxed in zip(content.times, content.relaxed, strict=True)]
    return Grid(content.title, caption, content.days[0] or "Time", times, rows, off)


def _trips_table(sheet: Sheet) -> Table | None:
    columns = trips.trip_columns(sheet)
    if not columns:
        return None
    rows = list(zip(*columns.values(), strict=True))
    title = ", ".join(filter(None, [trips.TITLE, sheet.excerpt]))
    return Table(title, [*columns], rows, trips.key(sheet), text_columns=2)
