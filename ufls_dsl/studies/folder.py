"""A study's folder: `study.json`, `results.csv`, and in `runs/` a folder for each simulation."""

import json
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ufls_dsl.diagnostics import InputError
from ufls_dsl.results.data.comparison import Comparison
from ufls_dsl.results.data.outcome import Run
from ufls_dsl.results.folder.files import locked, write_atomically, writing
from ufls_dsl.results.folder.journal import Journal
from ufls_dsl.results.folder.manifest import reading
from ufls_dsl.results.folder.opening import STUDY, STUDY_FORMAT, is_study_folder, read_study_record
from ufls_dsl.results.folder.records import DamagedRecord, sealed_line
from ufls_dsl.results.folder.storing import REPORT, open_folder, refuse_used
from ufls_dsl.studies.table import results_csv

RESULTS = "results.csv"
RUNS = "runs"


class StudyFolder:
    def __init__(self, path: Path) -> None:
        self._path = path

    def stored_runs(self, keys: Iterable[str]) -> Iterator[tuple[str, Run]]:
        """The complete runs. A damaged or unfinished one is left out, so that it is run again."""
        for key in keys:
            with suppress(InputError):
                run = open_folder(self._path / RUNS / key)
                if isinstance(run, Run) and run.status == "complete":
                    yield key, run

    def save_run(self, key: str, run: Run) -> None:
        folder = self._path / RUNS / key
        shutil.rmtree(folder, ignore_errors=True)
        journal = Journal.create(folder, run.model, {"on_infeasible": "continue"})
        journal.if_full = "finished runs are kept: free some space, then run the same command again"
        journal.finish(run)

    def save_comparison(self, comparison: Comparison) -> None:
        _write_record(self._path, comparison)
        with writing(self._path / REPORT):
            (self._path / REPORT).unlink(missing_ok=True)  # it shows the comparison before
        write_atomically(self._path / RESULTS, results_csv(comparison))


@contextmanager
def lock_folder(path: Path) -> Iterator[StudyFolder]:
    """Lock a new folder, or that of an earlier study, against other writers."""
    with locked(path):
        if is_study_folder(path):
            with reading(path / STUDY), suppress(DamagedRecord):  # it is made again from the runs
                read_study_record(path)
        else:
            refuse_used(path)
            _write_record(path, None)
        yield StudyFolder(path)


def _write_record(folder: Path, comparison: Comparison | None) -> None:
    stored = None if comparison is None else json.loads(comparison.model_dump_json())
    write_atomically(folder / STUDY, sealed_line({"format": STUDY_FORMAT, "comparison": stored}))
