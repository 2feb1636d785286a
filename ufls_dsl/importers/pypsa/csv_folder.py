"""Reads what `Network.export_to_csv_folder` writes."""

import re
from contextlib import suppress
from itertools import pairwise
from pathlib import Path

import numpy as np

from ufls_dsl.diagnostics import InputError
from ufls_dsl.importers.pypsa.sheets import (
    IGNORED_TABLES,
    LISTS,
    PLANT,
    WEIGHTS,
    Network,
    Sheet,
    refuse_scenarios,
    refuse_twice,
)
from ufls_dsl.series.formats import read_bytes, read_cells
from ufls_dsl.series.names import normalised
from ufls_dsl.series.options import ReadOptions

_LAYOUT = "give the file one row of names, and under it one full row for each item"


def read_folder(folder: Path) -> Network:
    network = Network(folder.resolve().name)
    try:
        paths = sorted(path for path in folder.iterdir() if not path.name.startswith("."))
    except OSError as error:
        raise InputError.of(f"cannot read {folder}: {error.strerror}") from None
    for path in paths:
        kind, _, attribute = path.stem.lower().partition("-")
        if path.name.lower() == "network.csv":
            network.release = _release(path)
        elif path.name.lower() == "scenarios.csv":
            refuse_scenarios(network.name, len(_read_sheet(path, of_attributes=True).labels))
        elif kind == "investment_periods" and not read_bytes(path).strip(b'"\r\n'):
            continue  # how pandas writes a table with no rows and no columns
        elif path.name in ("meta.json", "crs.json") or kind in IGNORED_TABLES:
            continue
        elif path.suffix.lower() != ".csv" or kind not in LISTS or attribute.endswith("-pw"):
            network.unread.append(path.name)
        elif not attribute:
            network.static[kind] = _read_sheet(path, of_attributes=True)
        elif kind in PLANT:
            network.series[kind, attribute] = _read_sheet(path, of_attributes=False)
    return network


def _release(path: Path) -> str:
    """The PyPSA version in `network.csv`, or blank. Its other cells are not used or checked."""
    with suppress(InputError):
        rows = read_cells(path.name, read_bytes(path), ReadOptions()).frame.map(str.strip)
        for _, column in rows.items():
            for name, release in pairwise(filter(None, column)):
                if normalised(name) == "pypsa version":
                    return str(release)
    return ""


def _read_sheet(path: Path, of_attributes: bool) -> Sheet:
    """The layout is PyPSA's own: no row is taken for a title or a total, since it may be a name."""
    data = read_bytes(path)
    first_line = re.split(rb"[\r\n]", data[:10_000].lstrip(b"\r\n"))[0]
    delimiter = max(",;\t|", key=lambda mark: first_line.count(mark.encode()))
    cells = read_cells(path.name, data, ReadOptions(delimiter=delimiter))
    texts = cells.frame.map(str.strip)
    texts = texts[(texts != "").any(axis=1)]
    if texts.empty:
        raise InputError.of(f"{path.name} is empty", _LAYOUT)
    names, body = texts.iloc[0].tolist(), texts.iloc[1:]
    width = max((at + 1 for at, name in enumerate(names) if name), default=1)
    rows = body.index.to_numpy()
    misaligned = (body.iloc[:, width:] != "").any(axis=1).to_numpy()
    if cells.widths is not None:
        widths, full = cells.widths[rows - 1], cells.widths[texts.index[0] - 1]
        misaligned = misaligned | (widths < width) | (widths > max(full, widths.min(initial=2**31)))
    if misaligned.any():
        message = (
            f"{path.name}, row {rows[misaligned][0]}: the cells do not line up with the header"
        )
        raise InputError.of(message, _LAYOUT)
    names = ["_".join(name.lower().split()) if of_attributes else name for name in names[:width]]
    label = names.index("name") if of_attributes and "name" in names else 0
    if path.stem.lower() == "snapshots" and names[label] in WEIGHTS:
        message = f"the first column of {path.name} is `{names[label]}`"
        raise InputError.of(message, "put the snapshots first, and their weights after them")
    kept = [at for at, name in enumerate(names) if at != label and (name or any(body[at]))]
    refuse_twice(path.name, "columns", [names[at] for at in kept])
    columns = {names[at]: np.array(body[at], dtype=object) for at in kept}
    return Sheet(path.name, body[label].tolist(), columns, rows, cells.dots_are_decimal)
