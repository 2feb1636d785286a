"""Tells a file's format from its first bytes, and reads workbooks and Parquet into cells."""

import io
import warnings
import zipfile
from collections.abc import Iterable
from datetime import timedelta
from typing import Any

import pandas as pd

from ufls_dsl.diagnostics import InputError
from ufls_dsl.series.archives import unpacked
from ufls_dsl.series.cells import Cells, check_bytes, check_shape
from ufls_dsl.series.delimited import read_delimited
from ufls_dsl.series.numbers import is_number
from ufls_dsl.series.options import ReadOptions

UNREAD_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old .xls or a password-protected workbook",
    b"\x1f\x8b": "an archive inside an archive",
    b"7z\xbc\xaf": "a 7-Zip archive",
    b"%PDF": "a PDF document",
    b"<!doctype": "a web page",
    b"<html": "a web page",
    b"<?xml": "an XML document",
}
SAVE_AGAIN = "save the data as CSV, .xlsx or Parquet"


def read_cells(file: str, data: bytes, options: ReadOptions) -> Cells:
    data = unpacked(file, data, options.member)
    for signature, kind in UNREAD_FORMATS.items():
        if data[:20].lstrip(b" \r\n").lower().startswith(signature.lower()):
            raise InputError.of(f"{file} is {kind}", SAVE_AGAIN)
    is_workbook = data.startswith(b"PK\x03\x04")
    if options.sheet is not None and not is_workbook:
        raise InputError.of(f"{file} is not a workbook, so it has no sheets", "remove `sheet`")
    if not is_workbook and not data.startswith(b"PAR1"):
        return read_delimited(file, data, options)
    try:
        return (
            _read_workbook(file, data, options.sheet) if is_workbook else _read_parquet(file, data)
        )
    except InputError:
        raise
    except Exception as error:  # a damaged file can fail anywhere inside these libraries
        kind = "an .xlsx workbook" if is_workbook else "Parquet"
        raise InputError.of(f"{file} cannot be read as {kind}", SAVE_AGAIN) from error


def _read_workbook(file: str, data: bytes, sheet: str | int | None) -> Cells:
    import openpyxl

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_bytes(file, sum(member.file_size for member in archive.infolist()))
    with warnings.catch_warnings(action="ignore"):  # of styles and extensions that hold no data
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        found = {
            page.title: _sheet_rows(file, page)
            for position, page in enumerate(book.worksheets, start=1)
            if sheet in (None, position) or str(sheet).casefold() == page.title.casefold()
        }
    if len(found) > 1:
        found = {title: rows for title, rows in found.items() if _holds_a_series(rows)}
    if len(found) != 1:
        names = ", ".join(f"`{title}`" for title in book.sheetnames)
        problem = (
            "does not show which sheet to read" if sheet is None else f"has no sheet `{sheet}`"
        )
        raise InputError.of(f"{file} {problem}", f"set `sheet` to one of {names}")
    (rows,) = found.values()
    frame = pd.DataFrame(rows, dtype=object)
    frame.index += 1
    return Cells(file, frame)


def _sheet_rows(file: str, page: Any) -> list[list[str]]:
    page.reset_dimensions()  # some writers record a wrong size
    rows: list[list[str]] = []
    width = 0
    for values in page.iter_rows(values_only=True):
        rows.append([_as_text(value) for value in values])
        width = max(width, len(values))
        check_shape(file, len(rows), width)
    return [row + [""] * (width - len(row)) for row in rows]


def _holds_a_series(rows: Iterable[list[str]]) -> bool:
    return sum(any(map(is_number, row)) for row in rows) > 1


def _as_text(value: object) -> str:
    if isinstance(value, timedelta):  # how a workbook holds 24:00
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02d}:{minutes % 60:02d}:{seconds:02d}"
    return "" if value is None else str(value)


def _read_parquet(file: str, data: bytes) -> Cells:
    import pyarrow.parquet

    parquet = pyarrow.parquet.ParquetFile(io.BytesIO(data))
    check_shape(file, parquet.metadata.num_rows, parquet.metadata.num_columns)
    typed = parquet.read().to_pandas()
    if typed.index.name is not None or not pd.api.types.is_integer_dtype(typed.index):
        typed = typed.reset_index()
    body = typed.astype(str).astype(object).where(typed.notna(), "").to_numpy()
    names = [str(name) for name in typed.columns]
    return Cells(file, pd.DataFrame([names, *body.tolist()], dtype=object), header_row=0)
