"""Opens a data file, detects its format from its first bytes, and reads it into cells."""

import hashlib
import io
from pathlib import Path

import pandas as pd

from ufls_dsl.diagnostics import InputError
from ufls_dsl.series.archives import unpacked
from ufls_dsl.series.cells import Cells, check_bytes, check_shape
from ufls_dsl.series.delimited import read_delimited
from ufls_dsl.series.options import ReadOptions
from ufls_dsl.series.workbooks import read_workbook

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


def read_bytes(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise InputError.of(f"{path} is a folder", "name a file in it")
        if not path.is_file():
            raise InputError.of(f"cannot find the file {path}", "check the name and the folder")
        check_bytes(path.name, path.stat().st_size)
        return path.read_bytes()
    except OSError as error:
        raise InputError.of(f"cannot read {path}: {error.strerror}") from None


def read_file(path: Path, options: ReadOptions, as_shown: bool = False) -> tuple[Cells, str]:
    """The file's cells, and its SHA-256 digest."""
    data = read_bytes(path)
    return read_cells(path.name, data, options, as_shown), hashlib.sha256(data).hexdigest()


def read_cells(file: str, data: bytes, options: ReadOptions, as_shown: bool = False) -> Cells:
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
        if is_workbook:
            return read_workbook(file, data, options.sheet, as_shown)
        return _read_parquet(file, data)
    except InputError:
        raise
    except Exception as error:  # a damaged file can fail anywhere inside these libraries
        kind = "an .xlsx workbook" if is_workbook else "Parquet"
        raise InputError.of(f"{file} cannot be read as {kind}", SAVE_AGAIN) from error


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
