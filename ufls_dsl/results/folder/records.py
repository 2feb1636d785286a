"""The result types as JSON records that give back every array exactly, with no pickle.

A record holds a dataclass's fields by name. Stored folders must always open, so a field that is
added to a stored type needs a default, and none may be renamed.
"""

import base64
import dataclasses
import json
import math
import zlib
from collections.abc import Iterator
from functools import cache
from types import NoneType, UnionType
from typing import Any, get_args, get_origin, get_type_hints

import numpy as np

from ufls_dsl.ir import Model

Record = dict[str, Any]

_ARRAY_TYPES = {"f": "<f8", "i": "<i8", "u": "<i8", "b": "|b1"}


class DamagedRecord(ValueError):
    """Its message completes the sentence "the file is damaged: ..."."""


def encode(value: Any) -> Any:
    """A model is left out, since a folder holds it once, in its manifest."""
    if isinstance(value, np.ndarray):
        kind = _ARRAY_TYPES[value.dtype.kind]
        data = base64.b64encode(value.astype(kind, copy=False).tobytes()).decode()
        return {"dtype": kind, "shape": list(value.shape), "base64": data}
    if dataclasses.is_dataclass(value):
        items = ((field.name, getattr(value, field.name)) for field in dataclasses.fields(value))
        return {name: encode(item) for name, item in items if not isinstance(item, Model)}
    if isinstance(value, tuple | list):
        return [encode(item) for item in value]
    if isinstance(value, np.generic):
        return encode(value.item())
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)
    return value


def decode(kind: Any, data: Any, model: Model) -> Any:
    try:
        return _decode(kind, data, model)
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise DamagedRecord(f"it does not hold a whole {kind.__name__.lower()}") from error


def checksum(record: Record) -> str:
    """Of the content, so that changed line ends or indentation do no harm."""
    content = {key: value for key, value in record.items() if key != "checksum"}
    return f"{zlib.crc32(json.dumps(content, sort_keys=True).encode()):08x}"


def sealed_line(record: Record) -> bytes:
    sealed = {"checksum": checksum(record), **record}
    return json.dumps(sealed, separators=(",", ":"), allow_nan=False).encode() + b"\n"


def sealed_pieces(record: Record) -> Iterator[bytes]:
    """The same line, a piece at a time. That is slower, but a large record is never copied."""
    crc = 0
    for piece in json.JSONEncoder(sort_keys=True).iterencode(record):
        crc = zlib.crc32(piece.encode(), crc)
    encoder = json.JSONEncoder(separators=(",", ":"), allow_nan=False)
    yield from map(str.encode, encoder.iterencode({"checksum": f"{crc:08x}", **record}))
    yield b"\n"


def parse(text: bytes) -> Record:
    try:
        record = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise DamagedRecord("it is cut short, or is not JSON") from error
    if not isinstance(record, dict):
        raise DamagedRecord("it is not a JSON object")
    return record


def checked(record: Record) -> Record:
    if record.get("checksum") != checksum(record):
        raise DamagedRecord("its content does not match its checksum")
    return record


def _decode(kind: Any, data: Any, model: Model) -> Any:
    if data is None:
        return None
    if get_origin(kind) is UnionType:
        return _decode(next(k for k in get_args(kind) if k is not NoneType), data, model)
    if get_origin(kind) is tuple:
        return tuple(_decode(get_args(kind)[0], item, model) for item in data)
    if isinstance(kind, type) and dataclasses.is_dataclass(kind):
        return kind(
            **{
                name: model if hint is Model else _decode(hint, data[name], model)
                for name, hint in _hints(kind).items()
                if hint is Model or name in data
            }
        )
    if isinstance(data, dict):
        if data["dtype"] not in _ARRAY_TYPES.values():
            raise ValueError(data["dtype"])
        raw = base64.b64decode(data["base64"], validate=True)
        return np.frombuffer(raw, data["dtype"]).reshape(data["shape"]).copy()
    return float(data) if kind is float else data


@cache
def _hints(kind: Any) -> dict[str, Any]:
    return get_type_hints(kind)
