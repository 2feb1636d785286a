"""Result folders: saving a solve, and opening a solve or a simulation again."""

from contextlib import suppress
from pathlib import Path

from ufls_dsl.argument_checks import checked_path
from ufls_dsl.diagnostics import InputError
from ufls_dsl.results.data.outcome import Result, Run
from ufls_dsl.results.data.stitching import join_steps
from ufls_dsl.results.figures.documents import json_text, result_document
from ufls_dsl.results.figures.node_columns import Columns, dotted, period_columns
from ufls_dsl.results.figures.period import Period
from ufls_dsl.results.folder.chunks import CHUNKS, read_chunks
from ufls_dsl.results.folder.csv_text import csv_text
from ufls_dsl.results.folder.files import locked, write_atomically
from ufls_dsl.results.folder.manifest import (
    MANIFEST,
    Manifest,
    new_manifest,
    read_manifest,
    reading,
)
from ufls_dsl.results.folder.records import checked, decode, encode, parse, sealed_line

OUTCOME = "outcome.json"
RESULT = "result.json"
SCHEDULE = "schedule.csv"
SUMMARY = "summary.json"
REPORT = "report.html"
WORKBOOK = "schedule.xlsx"
REPLAY = "replay.json"
TRACES = "traces.csv"

_SCHEDULE_FILES = (MANIFEST, OUTCOME, CHUNKS, RESULT, SCHEDULE, SUMMARY, "results.csv")
_RESULT_FILES = (*_SCHEDULE_FILES, REPORT, WORKBOOK, REPLAY, TRACES)


def claim_folder(out: Path | str) -> Path:
    """Create the folder, or refuse it now if a result could not be saved there later."""
    folder = Path(out)
    with locked(folder):
        refuse_used(folder)
    return folder


def save_result(result: Result, out: Path | str) -> None:
    """Write a solve's folder. If that fails, no part of it is left."""
    folder = Path(out)
    manifest, content = new_manifest("solve", result.model, {})
    files = {
        OUTCOME: outcome_content(manifest, result),
        RESULT: json_text(result_document(result)).encode(),
        SCHEDULE: schedule_content(period_columns(Period.of(result))),
        MANIFEST: content,
    }
    with locked(folder):
        refuse_used(folder)
        try:
            for name, content in files.items():
                write_atomically(folder / name, content)
        except BaseException:
            for name in files:
                with suppress(OSError):
                    (folder / name).unlink()
            raise


def open_folder(path: Path | str) -> Result | Run:
    """The whole stored result. A simulation that has not ended has the status `interrupted`."""
    folder = checked_path("path", path)
    return read_folder(folder, read_manifest(folder))


def read_folder(folder: Path, manifest: Manifest) -> Result | Run:
    if manifest.kind == "check":
        raise InputError.of(
            f"`{folder}` holds the check of a dispatch, and not a schedule of its own",
            f"give the dispatch that was checked, or `{folder / 'mended'}` if it was mended",
        )
    if manifest.kind == "solve" or (folder / OUTCOME).exists():
        return read_outcome(folder, manifest)
    stored = read_chunks(folder, manifest)
    return Run(
        model=manifest.model,
        status="interrupted",
        solver=manifest.model.solve.solver or "highs",
        seconds=stored.seconds,
        steps=join_steps(stored.chunks) if stored.chunks else None,
    )


def refuse_used(folder: Path, also: tuple[str, ...] = ()) -> None:
    used = [name for name in (*_RESULT_FILES, *also) if (folder / name).exists()]
    if used:
        resume = "go on with `ufls simulate --resume`, " if (folder / CHUNKS).exists() else ""
        raise InputError.of(
            f"`{folder}` already holds results ({', '.join(used)})",
            f"{resume}choose another `--out`, or delete the folder",
        )


def read_outcome(folder: Path, manifest: Manifest) -> Result | Run:
    with reading(folder / OUTCOME):
        record = manifest.check_owns(checked(parse((folder / OUTCOME).read_bytes())))
        kind = Result if manifest.kind == "solve" else Run
        outcome: Result | Run = decode(kind, record["outcome"], manifest.model)
    return outcome


def outcome_content(manifest: Manifest, outcome: Result | Run) -> bytes:
    return sealed_line({"manifest": manifest.checksum, "outcome": encode(outcome)})


def schedule_content(columns: Columns, header: bool = True) -> bytes:
    """With no schedule, the file has only the heading `time`."""
    named = dotted(columns) or {"time": []}
    rows = zip(*named.values(), strict=True)
    return csv_text([list(named), *rows] if header else rows).encode()
