"""`schedule.xlsx`: the sheet of units by step that a shift would print."""

from pathlib import Path

from ufls_dsl.reports.workbook.contents import contents_of
from ufls_dsl.reports.workbook.layout import workbook_bytes
from ufls_dsl.results.data.outcome import Result, Run
from ufls_dsl.results.folder.files import write_atomically, writing


def write_workbook(outcome: Result | Run, path: Path | str) -> None:
    """Raises `InputError` if it cannot be written, and then leaves any earlier file as it was."""
    with writing(Path(path)):  # openpyxl uses temporary files
        content = workbook_bytes(contents_of(outcome))
    write_atomically(Path(path), content)
