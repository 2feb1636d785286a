"""The numbers in a table's cells, checked and converted to MW, MWh and MWs."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.diagnostics import InputError
from ufls_dsl.dispatches.headings import SWITCHES
from ufls_dsl.dispatches.table_layout import Entry, Layout
from ufls_dsl.dispatches.unmatched import largest_mw
from ufls_dsl.ir.kinds import Asset, Assets
from ufls_dsl.series import ReadOptions
from ufls_dsl.series.cells import Field
from ufls_dsl.series.names import normalised
from ufls_dsl.series.stated_unit import StatedUnit, stated_unit
from ufls_dsl.series.table import Table

_SIZES = {"": 1e-6, "k": 1e-3, "m": 1.0, "g": 1e3, "t": 1e6}
_WATTS = re.compile(r"([kmgt]?)w[·.*]?([hs]?)")
# No meter is this far out. Such a number is in another unit, or is a code for a failed reading.
_MOST_TIMES_RATING = 5


def read_values(
    table: Table, layout: Layout, assets: Assets, options: ReadOptions, step_h: float
) -> Iterator[tuple[Entry, Field, Floats]]:
    """Each entry's cells and values. A value is NaN where its cell is blank."""
    for column in dict.fromkeys(entry.column for entry in layout.entries):
        entries = [entry for entry in layout.entries if entry.column == column]
        field = table.field(column)
        texts = np.full(len(field.texts), "", dtype=object)
        for entry in entries:
            own = field.texts[entry.rows]
            is_switch = entry.match.slot.quantity == "online"
            texts[entry.rows] = [SWITCHES.get(x.lower(), x) for x in own] if is_switch else own
        numbers = table.numbers(column, options.decimal, replace(field, texts=texts))
        field.refuse(
            np.isnan(numbers.values) & (texts != ""), "is not a number", "correct the cell"
        )
        for entry in entries:
            asset, cells = assets[entry.match.slot.asset], field.take(entry.rows)
            values = numbers.values[entry.rows]
            if entry.match.slot.quantity != "online":
                unit = _unit(table, layout, entry, numbers.unit)
                values = values * _factor(cells, entry, unit, asset, step_h)
            _refuse_impossible(cells, entry, values, asset)
            yield entry, cells, values


def _unit(table: Table, layout: Layout, entry: Entry, in_cells: str | None) -> StatedUnit | None:
    names = list(table.names)
    if layout.name_column is not None:
        names[layout.name_column] = ""  # it may be headed `Unit`
    elif stated_unit(replace(table, notes=[], units=[]), entry.column, None, of_file=False):
        names[entry.column] = "value"  # the `KW` of `KW Nord` is part of a name
    part = replace(table, names=names)
    if len(entry.rows) < len(table.body):
        part = replace(part, body=table.body.iloc[entry.rows])
    stated = stated_unit(part, entry.column, in_cells, of_file=True)
    if entry.match.unit and in_cells and in_cells.lower() != entry.match.unit.lower():
        message = f"{table.file}: `{entry.heading}` has cells in {in_cells}"
        raise InputError.of(message, "use one unit in the heading and the cells")
    if entry.match.unit:
        return StatedUnit(entry.match.unit)
    is_doubtful = (
        stated and stated.basis == "possible" and not _WATTS.fullmatch(stated.text.lower())
    )
    return None if is_doubtful else stated


def _factor(
    cells: Field, entry: Entry, unit: StatedUnit | None, asset: Asset, step_h: float
) -> float:
    quantity = entry.match.slot.quantity
    place = f"{cells.file}: `{entry.heading}`"
    wanted = {"energy": "MWh", "inertia": "MWs"}.get(quantity, "MW")
    watts = _WATTS.fullmatch(unit.text.lower()) if unit else None
    # By what follows the watts. Power may be given as the energy of each step.
    factors = {"MWh": {"h": 1.0}, "MWs": {"s": 1.0}, "MW": {"": 1.0, "h": 1 / step_h}}[wanted]
    if quantity == "response":
        factors = {"": 1.0}
    if unit and watts and watts[2] in factors:
        return _SIZES[watts[1]] * factors[watts[2]] * unit.multiple
    if unit and unit.text == "%" and quantity == "energy":
        return float(asset.block.energy_mwh / 100)
    # A title such as `All values in MW` does not speak of energy or inertia.
    if unit and not (unit.basis == "file" and unit.text == "MW"):
        raise InputError.of(f"{place} is in {unit.text}", f"give it in {wanted}")
    if quantity == "energy" and "energy" not in normalised(entry.heading):
        raise InputError.of(f"{place} has no unit", "end its heading with `(MWh)` or `(%)`")
    return 1.0


def _refuse_impossible(cells: Field, entry: Entry, values: Floats, asset: Asset) -> None:
    quantity, name = entry.match.slot.quantity, asset.name
    if quantity == "online":
        units = asset.block.units
        wrong = (values < 0) | (values > units) | (np.abs(values - np.round(values)) > 1e-6)
        hint = f"give a whole number from 0 to {units}"
        cells.refuse(wrong, f"is not a count of the units of `{name}`", hint)
    elif quantity in ("power", "net"):
        is_rated = asset.kind.name != "renewable" or asset.fixed_capacity_mw
        if is_rated and (rating := largest_mw(asset)) > 0:
            cells.refuse(
                np.abs(values) > _MOST_TIMES_RATING * rating,
                f"is far beyond the {rating:,g} MW of `{name}`",
                "correct the cell; or, if the column is not in MW, end its heading with its unit",
            )
    else:
        cells.refuse(values < -1e-6, "is negative", f"give the {quantity} as zero or more")
