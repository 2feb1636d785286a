"""`manifest.json`: what a result folder holds, and all that went into it."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path
from platform import python_version
from typing import Any, Literal

from pydantic import ValidationError

from ufls_dsl.diagnostics import InputError
from ufls_dsl.ir import Model
from ufls_dsl.results.folder.records import DamagedRecord, Record, checked, checksum, parse

FOLDER_FORMAT = 1
MANIFEST = "manifest.json"

Kind = Literal["solve", "simulation", "check"]

_PACKAGES = ("ufls-dsl", "cvxpy", "numpy", "scipy", "pandas")
_SOLVERS = ("highspy", "pyscipopt", "clarabel", "gurobipy", "xpress", "cplex", "mosek", "coptpy")


@dataclass(frozen=True)
class Manifest:
    kind: Kind
    model: Model
    options: dict[str, Any]
    checksum: str  # each stored record repeats it, so that files of two folders cannot be mixed

    def check_owns(self, record: Record) -> Record:
        if record.get("manifest") != self.checksum:
            raise DamagedRecord(f"it belongs to another folder's {MANIFEST}")
        return record


def new_manifest(kind: Kind, model: Model, options: Mapping[str, Any]) -> tuple[Manifest, bytes]:
    """The manifest, and the content of its file."""
    sources = [source for series in model.named_series().values() for source in series.sources]
    record: Record = {
        "format": FOLDER_FORMAT,
        "kind": kind,
        "versions": _versions(),
        "options": as_stored(options),
        "data_sha256": {source.path: source.sha256 for source in (*model.sources, *sources)},
        "model": model.model_dump(mode="json"),
    }
    record["checksum"] = checksum(record)
    lines = ",\n".join(f'  "{key}": {json.dumps(value)}' for key, value in record.items())
    manifest = Manifest(kind, model, record["options"], record["checksum"])
    return manifest, f"{{\n{lines}\n}}\n".encode()


def as_stored(options: Mapping[str, Any]) -> dict[str, Any]:
    stored: dict[str, Any] = json.loads(json.dumps(dict(options)))
    return stored


def read_manifest(folder: Path) -> Manifest:
    path = folder / MANIFEST
    if not path.exists():
        problem = f"has no {MANIFEST}" if folder.is_dir() else "is not a folder"
        raise InputError.of(
            f"`{folder}` holds no results: it {problem if folder.exists() else 'does not exist'}",
            "give the folder that `--out` wrote",
        )
    with reading(path):
        record = parse(path.read_bytes())
        found = record.get("format")
        if isinstance(found, int) and found > FOLDER_FORMAT:
            raise InputError.of(
                f"`{folder}` is in format {found}, and this release reads up to {FOLDER_FORMAT}",
                "upgrade ufls-dsl to open it",
            )
        checked(record)
        try:
            model = Model.model_validate(record["model"])
            return Manifest(record["kind"], model, record["options"], record["checksum"])
        except (KeyError, ValidationError) as error:
            raise DamagedRecord("it does not hold a whole model") from error


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Turn a fault in a stored file into an error in the user's terms."""
    hint = "restore the folder from a copy, or run again into a new folder"
    try:
        yield
    except DamagedRecord as error:
        raise InputError.of(f"`{path}` is damaged: {error}", hint) from error
    except FileNotFoundError as error:
        raise InputError.of(f"`{path}` is missing", hint) from error
    except OSError as error:
        raise InputError.of(f"cannot read `{path}`: {error.strerror or error}") from error


def _versions() -> dict[str, str]:
    versions = {"python": python_version()}
    for package in (*_PACKAGES, *_SOLVERS):
        with suppress(metadata.PackageNotFoundError):
            versions[package] = metadata.version(package)
    return versions
