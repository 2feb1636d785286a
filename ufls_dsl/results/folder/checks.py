"""The folder of a checked dispatch. A mended schedule has a solve's folder inside it."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import chain
from pathlib import Path

from ufls_dsl.results.data.check import Check
from ufls_dsl.results.data.outcome import Result
from ufls_dsl.results.figures import check_columns as columns
from ufls_dsl.results.figures.check_figures import check_json
from ufls_dsl.results.figures.node_columns import dotted, period_columns
from ufls_dsl.results.figures.period import Period
from ufls_dsl.results.folder import storing
from ufls_dsl.results.folder.csv_text import csv_text
from ufls_dsl.results.folder.files import locked, write_atomically
from ufls_dsl.results.folder.manifest import (
    MANIFEST,
    Manifest,
    new_manifest,
    read_manifest,
    reading,
)
from ufls_dsl.results.folder.records import (
    DamagedRecord,
    checked,
    decode,
    encode,
    parse,
    sealed_pieces,
)
from ufls_dsl.results.folder.storing import OUTCOME, RESULT, SCHEDULE

BREACHES, IRREGULARITIES, CHANGES = "breaches.csv", "irregularities.csv", "changes.csv"
MENDED = "mended"
_OWN = (BREACHES, IRREGULARITIES, CHANGES, MENDED)


def claim_check_folder(folder: Path) -> None:
    """Create the folder, or refuse it now if a check could not be saved there later."""
    with locked(folder):
        storing.refuse_used(folder, _OWN)


def save_check(check: Check, out: Path | str) -> None:
    """If that fails, none of the check's own files is left. A mended schedule is kept if whole."""
    folder, written = Path(out), []
    with locked(folder):
        storing.refuse_used(folder, _OWN)
        if check.mended is not None:
            storing.save_result(check.mended, folder / MENDED)
        try:
            for name, content in _files(check, folder):
                written.append(folder / name)
                write_atomically(folder / name, content)
        except BaseException:
            for path in written:
                with suppress(OSError):
                    path.unlink()
            raise


def read_check(folder: Path, manifest: Manifest) -> Check:
    with reading(folder / OUTCOME):
        record = manifest.check_owns(checked(parse((folder / OUTCOME).read_bytes())))
        check: Check = decode(Check, record["outcome"], manifest.model)
    if record.get("mended") is None:
        return check
    with reading(folder / MENDED / OUTCOME):
        if _seal(folder / MENDED) != record["mended"]:
            raise DamagedRecord("it is not the schedule that mends this check")
    mended = storing.read_outcome(folder / MENDED, read_manifest(folder / MENDED))
    assert isinstance(mended, Result)
    return replace(check, mended=mended)


def _files(check: Check, folder: Path) -> Iterator[tuple[str, bytes | Iterable[bytes]]]:
    """The manifest comes last, since it makes the folder one that can be opened."""
    manifest, content = new_manifest("check", check.model, {})
    record = {"manifest": manifest.checksum, "mended": check.mended and _seal(folder / MENDED)}
    yield OUTCOME, sealed_pieces(record | {"outcome": encode(replace(check, mended=None))})
    yield RESULT, map(str.encode, check_json(check))
    yield SCHEDULE, _csv(dotted(period_columns(Period.of_check(check))))
    yield BREACHES, _csv(columns.breach_columns(check))
    yield IRREGULARITIES, _csv(columns.irregularity_columns(check))
    if check.mended is not None:
        yield CHANGES, _csv(columns.change_columns(check))
    yield MANIFEST, content


def _seal(folder: Path) -> object:
    return parse((folder / OUTCOME).read_bytes()).get("checksum")


def _csv(named: columns.Named) -> Iterator[bytes]:
    for row in chain([list(named)], zip(*named.values(), strict=True)):
        yield csv_text([row]).encode()
