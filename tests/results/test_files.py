"""What a folder asks of the file system."""

import errno
import os

import pytest

from ufls_dsl.diagnostics import InputError
from ufls_dsl.results.folder.files import lock_folder, locked
from ufls_dsl.results.folder.journal import Journal

fcntl = pytest.importorskip("fcntl")


def test_each_chunk_is_synced_to_disk_with_its_name(model, chunk, tmp_path, monkeypatch):
    synced = []
    with Journal.create(tmp_path, model, {}) as journal:
        monkeypatch.setattr(os, "fsync", lambda descriptor: synced.append(os.fstat(descriptor)))
        journal.append(chunk(0, 2))
    for path in (tmp_path, tmp_path / "steps.jsonl"):
        now = path.stat()
        assert (now.st_ino, now.st_size) in [(each.st_ino, each.st_size) for each in synced]


@pytest.mark.filterwarnings("error")
def test_a_folder_is_locked_where_there_is_no_flock(tmp_path, monkeypatch):
    def flock(*_):
        raise OSError(errno.ENOSYS, "Function not implemented")

    monkeypatch.setattr(fcntl, "flock", flock)
    for _ in range(2):
        with locked(tmp_path), pytest.raises(InputError, match="another run is writing"):
            lock_folder(tmp_path)
