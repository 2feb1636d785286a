"""`steps.jsonl`: the steps of a simulation, one sealed chunk a line, in the order written."""

from dataclasses import dataclass
from pathlib import Path

from ufls_dsl.results.manifest import Manifest, reading
from ufls_dsl.results.outcome import Steps
from ufls_dsl.results.records import DamagedRecord, checked, decode, encode, parse, sealed_line

CHUNKS = "steps.jsonl"


@dataclass(frozen=True, eq=False)
class StoredChunks:
    chunks: list[Steps]
    size: int  # in bytes, without a torn end
    seconds: float  # spent on them, over every sitting


def chunk_line(manifest: Manifest, number: int, steps: Steps, seconds: float) -> bytes:
    record = {"manifest": manifest.checksum, "chunk": number, "seconds": seconds}
    return sealed_line({**record, "steps": encode(steps)})


def read_chunks(folder: Path, manifest: Manifest) -> StoredChunks:
    """A crash can tear only the end, which is dropped. A fault before a sound line is damage."""
    path = folder / CHUNKS
    chunks: list[Steps] = []
    size, seconds, torn = 0, 0.0, False
    if not path.exists():
        return StoredChunks(chunks, size, seconds)
    with reading(path), path.open("rb") as file:
        for line in file:
            if not line.strip():
                continue
            try:
                record = checked(parse(line))
            except DamagedRecord:
                torn = True
                continue
            if torn or manifest.check_owns(record).get("chunk") != len(chunks):
                raise DamagedRecord(f"chunk {len(chunks) + 1} is altered or missing")
            if not line.endswith(b"\n"):
                break
            chunks.append(decode(Steps, record["steps"], manifest.model))
            size, seconds = file.tell(), record["seconds"]
    return StoredChunks(chunks, size, seconds)
