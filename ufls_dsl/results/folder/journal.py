"""A simulation's folder, written as the run goes so that no stop loses more than one chunk."""

import time
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple, Self

from filelock import BaseFileLock

from ufls_dsl.diagnostics import InputError
from ufls_dsl.ir import Model
from ufls_dsl.results.data.outcome import Run, Steps
from ufls_dsl.results.data.stitching import join_steps
from ufls_dsl.results.figures.documents import json_text, run_document
from ufls_dsl.results.figures.node_columns import period_columns
from ufls_dsl.results.figures.period import Period
from ufls_dsl.results.folder.changes import model_changes, option_changes
from ufls_dsl.results.folder.chunks import CHUNKS, StoredChunks, chunk_line, read_chunks
from ufls_dsl.results.folder.files import (
    lock_folder,
    replace_file,
    sync_folder,
    write_at,
    write_atomically,
    writing,
)
from ufls_dsl.results.folder.manifest import (
    MANIFEST,
    Manifest,
    as_stored,
    new_manifest,
    read_manifest,
)
from ufls_dsl.results.folder.storing import (
    OUTCOME,
    REPORT,
    SCHEDULE,
    SUMMARY,
    outcome_content,
    read_outcome,
    refuse_used,
    schedule_content,
)

_MOST_CHANGES_SHOWN = 10


class _Position(NamedTuple):
    """What is safely written. It is replaced in one assignment, which Ctrl-C cannot split."""

    chunks: int
    chunk_bytes: int
    next_step: int | None
    separator: bytes
    listed_bytes: int  # of schedule.csv; 0 until this sitting has written it afresh
    unlisted: tuple[Steps, ...]  # the chunks that it still lacks


class Journal:
    """The only writer of its folder, until `finish` or `close`. It also works in a `with`."""

    if_full = "the steps written so far are kept: free some space, then add `--resume`"

    def __init__(
        self, folder: Path, lock: BaseFileLock, manifest: Manifest, stored: StoredChunks
    ) -> None:
        self.folder = folder
        self.earlier_seconds = stored.seconds  # spent on the chunks of earlier sittings
        self._lock = lock
        self._manifest = manifest
        self._began = time.monotonic()
        next_step = _step_after(stored.chunks[-1]) if stored.chunks else None
        self._position = _Position(
            len(stored.chunks), stored.size, next_step, stored.separator, 0, tuple(stored.chunks)
        )
        self._appended = False

    @classmethod
    def create(cls, out: Path | str, model: Model, options: Mapping[str, Any]) -> "Journal":
        """`options` holds whatever, besides the model, must be the same on resuming."""
        folder = Path(out)
        with _taking(folder) as lock:
            return cls._begin(folder, lock, model, options)

    @classmethod
    def resume(
        cls, out: Path | str, model: Model, options: Mapping[str, Any]
    ) -> tuple["Journal", list[Steps]]:
        """The journal and its complete chunks. A run that wrote nothing simply begins."""
        folder = Path(out)
        with _taking(folder) as lock:
            if not (folder / MANIFEST).exists():
                return cls._begin(folder, lock, model, options), []
            manifest = read_manifest(folder)
            _refuse_changes(folder, manifest, model, options)
            stored = read_chunks(folder, manifest)
            return cls(folder, lock, manifest, stored), stored.chunks

    @classmethod
    def _begin(
        cls, folder: Path, lock: BaseFileLock, model: Model, options: Mapping[str, Any]
    ) -> "Journal":
        refuse_used(folder)
        manifest, content = new_manifest("simulation", model, options)
        write_atomically(folder / MANIFEST, content)
        with writing(folder / CHUNKS):
            (folder / CHUNKS).touch()
        return cls(folder, lock, manifest, StoredChunks([], 0, 0.0))

    def append(self, steps: Steps) -> None:
        """Add the next chunk. If that fails or is interrupted, it can be tried again."""
        number, size, next_step, separator, listed_bytes, unlisted = self._position
        if next_step not in (None, steps.schedule.window.first_step):
            raise ValueError(f"the next chunk must begin at step {next_step}")
        seconds = self.earlier_seconds + time.monotonic() - self._began
        line = separator + chunk_line(self._manifest, number, steps, seconds)
        with self._writing(CHUNKS):
            if not self._appended:
                for name in (OUTCOME, SUMMARY, REPORT):  # they describe an earlier stop
                    (self.folder / name).unlink(missing_ok=True)
                sync_folder(self.folder)
                self._appended = True
            write_at(self.folder / CHUNKS, size, line)
        unlisted += (steps,)
        # A spreadsheet may hold the file open. The rows then wait for the next chunk.
        with self._writing(SCHEDULE), suppress(PermissionError):
            listed_bytes, unlisted = self._list_steps(listed_bytes, unlisted), ()
        self._position = _Position(
            number + 1, size + len(line), _step_after(steps), b"", listed_bytes, unlisted
        )

    def finish(self, run: Run) -> None:
        """Write `schedule.csv`, `summary.json` and the outcome, whatever the status; then close."""
        with self:
            if self._holds_complete() and run.status == "complete":
                return
            for name, content in (
                (SCHEDULE, schedule_content(period_columns(Period.of(run)))),
                (SUMMARY, json_text(run_document(run)).encode()),
                (OUTCOME, outcome_content(self._manifest, run)),  # last: it marks the end
            ):
                with self._writing(name):
                    replace_file(self.folder / name, content)

    def close(self) -> None:
        self._lock.release()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _list_steps(self, size: int, chunks: tuple[Steps, ...]) -> int:
        """Add rows to the first `size` bytes of `schedule.csv`, and return its new size."""
        columns = period_columns(Period.of_steps(self._manifest.model, join_steps(chunks)))
        content = schedule_content(columns, header=size == 0)
        if size == 0:
            replace_file(self.folder / SCHEDULE, content)
        else:
            write_at(self.folder / SCHEDULE, size, content)
        return size + len(content)

    def _holds_complete(self) -> bool:
        """Whether an earlier sitting finished the run, and left every file."""
        if self._appended or not all((self.folder / n).exists() for n in (SUMMARY, SCHEDULE)):
            return False
        try:
            return read_outcome(self.folder, self._manifest).status == "complete"
        except InputError:
            return False

    def _writing(self, name: str) -> AbstractContextManager[None]:
        if not self._lock.is_locked:
            raise ValueError("this journal is closed")
        return writing(self.folder / name, self.if_full)


@contextmanager
def _taking(folder: Path) -> Iterator[BaseFileLock]:
    """Lock the folder, and keep the lock only if all goes well."""
    lock = lock_folder(folder)
    try:
        yield lock
    except BaseException:
        lock.release()
        raise


def _refuse_changes(
    folder: Path, manifest: Manifest, model: Model, options: Mapping[str, Any]
) -> None:
    if manifest.kind != "simulation":
        message = f"`{folder}` holds a {manifest.kind}, not a simulation"
        raise InputError.of(message, "choose another `--out`")
    changes = option_changes(manifest.options, as_stored(options))
    changes += dict.fromkeys(model_changes(manifest.model, model))
    if len(changes) > _MOST_CHANGES_SHOWN:
        changes[_MOST_CHANGES_SHOWN:] = [f"and {len(changes) - _MOST_CHANGES_SHOWN} more"]
    if changes:
        message = f"cannot resume the run in `{folder}`: {'; '.join(changes)}"
        raise InputError.of(message, "put back what changed, or start again with another `--out`")


def _step_after(steps: Steps) -> int:
    return steps.schedule.window.first_step + steps.schedule.window.tree.size
