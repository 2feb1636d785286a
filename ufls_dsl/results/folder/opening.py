"""Opens a folder of any kind: a solve's, a simulation's, a study's or a check's."""

from pathlib import Path

from pydantic import ValidationError

from ufls_dsl.argument_checks import checked_path
from ufls_dsl.diagnostics import InputError
from ufls_dsl.results.data.check import Check
from ufls_dsl.results.data.comparison import Comparison
from ufls_dsl.results.data.outcome import Result, Run
from ufls_dsl.results.folder import storing
from ufls_dsl.results.folder.checks import read_check
from ufls_dsl.results.folder.manifest import read_manifest, reading
from ufls_dsl.results.folder.records import DamagedRecord, Record, checked, parse

STUDY_FORMAT = 1
STUDY = "study.json"


def open_folder(path: Path | str) -> Result | Run | Comparison | Check:
    """The whole stored result. A simulation that has not ended has the status `interrupted`."""
    if is_study_folder(path):
        return open_study(path)
    manifest = read_manifest(folder := Path(path))
    if manifest.kind == "check":
        return read_check(folder, manifest)
    return storing.read_folder(folder, manifest)


def is_study_folder(path: str | Path) -> bool:
    return (checked_path("path", path) / STUDY).is_file()


def open_study(path: str | Path) -> Comparison:
    """The comparison that `run_study` last wrote to a folder."""
    folder = checked_path("path", path)
    with reading(folder / STUDY):
        stored = checked(read_study_record(folder)).get("comparison")
        if stored is None:
            raise InputError.of(
                f"the study in `{folder}` has not finished",
                "run it again with the same `--out`: finished runs are kept",
            )
        try:
            return Comparison.model_validate(stored)
        except ValidationError as error:
            raise DamagedRecord("it does not hold a whole comparison") from error


def read_study_record(folder: Path) -> Record:
    record = parse((folder / STUDY).read_bytes())
    found = record.get("format")
    if isinstance(found, int) and found > STUDY_FORMAT:
        raise InputError.of(
            f"the study in `{folder}` has format {found}, which is newer than this release",
            "upgrade ufls-dsl to open it",
        )
    return record
