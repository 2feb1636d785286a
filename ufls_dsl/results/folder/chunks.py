"""`steps.jsonl`: the steps of a simulation, one sealed chunk a line, in the order written."""

from dataclasses import dataclass
from pathlib import Path

from ufls_dsl.results.data.outcome import Steps
from ufls_dsl.results.folder.manifest import Manifest, reading
from ufls_dsl.results.folder.records import (
    DamagedRecord,
    checked,
    decode,
    encode,
    parse,
    sealed_line,
)

CHUNKS = "steps.jsonl"
_LINE_START = b'{"checksum":'


@dataclass(frozen=True, eq=False)
class StoredChunks:
    chunks: list[Steps]
    size: int  # in bytes, without a torn end
    seconds: float  # spent on them, over every sitting
    separator: bytes = b""  # a line end, if the last chunk lacks its own


def chunk_line(manifest: Manifest, number: int, steps: Steps, seconds: float) -> bytes:
    record = {"manifest": manifest.checksum, "chunk": number, "seconds": seconds}
    return sealed_line({**record, "steps": encode(steps)})


def read_chunks(folder: Path, manifest: Manifest) -> StoredChunks:
    """A crash can tear only the end, which is dropped. Any other fault is damage."""
    path = folder / CHUNKS
    chunks: list[Steps] = []
    size, seconds, torn, separator = 0, 0.0, False, b""
    if not path.exists():
        return StoredChunks(chunks, size, seconds)
    with reading(path), path.open("rb") as file:
        for line in filter(bytes.strip, file):
            fault = DamagedRecord(f"chunk {len(chunks) + 1} is altered or missing")
            try:
                record = checked(parse(line))
            except DamagedRecord:
                if not _is_torn(line):
                    raise fault from None
                torn = True
                continue
            if torn or manifest.check_owns(record).get("chunk") != len(chunks):
                raise fault
            chunks.append(decode(Steps, record["steps"], manifest.model))
            size, seconds = file.tell(), record["seconds"]
            separator = b"" if line.endswith(b"\n") else b"\n"
    return StoredChunks(chunks, size, seconds, separator)


def _is_torn(line: bytes) -> bool:
    """A kill leaves the start of a line. A power cut may also leave blocks of zeros."""
    cut_short = line.startswith(_LINE_START[: len(line)]) and not set(line) & set(b"\r\n")
    return cut_short or bytes(16) in line
