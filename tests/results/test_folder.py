import errno
import json
import os
import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from ufls_dsl.diagnostics import InputError
from ufls_dsl.results.data.outcome import Shortfall
from ufls_dsl.results.data.verification import Violation
from ufls_dsl.results.figures.documents import result_document
from ufls_dsl.results.folder.storing import claim_folder, open_folder, save_result


@pytest.fixture
def saved(result, tmp_path):
    save_result(result, tmp_path / "out")
    return tmp_path / "out"


def test_a_solve_comes_back_exactly(result, saved, assert_same):
    assert_same(open_folder(saved), result)
    assert json.loads((saved / "result.json").read_text()) == result_document(result)
    assert pd.read_csv(saved / "schedule.csv")["demand_mw"].tolist() == [100, 110, 130]


def test_failures_come_back_too(result, tmp_path, assert_same):
    short = Shortfall("nadir", "trip", 1, None, np.inf, "MWs", "no inertia is enough")
    unsafe = replace(result.verification, violations=(Violation("nadir", 0, "too deep"),))
    for name, failed in {
        "infeasible": replace(
            result, status="infeasible", schedule=None, verification=None, shortfalls=(short,)
        ),
        "insecure": replace(result, verification=unsafe, gap=None, notes=("nan", "inf")),
    }.items():
        save_result(failed, tmp_path / name)
        assert_same(open_folder(tmp_path / name), failed)
        assert not open_folder(tmp_path / name).secure


def test_the_manifest_records_what_went_in(saved):
    manifest = json.loads((saved / "manifest.json").read_text(), parse_constant=pytest.fail)
    assert (manifest["format"], manifest["kind"]) == (1, "solve")
    assert manifest["data_sha256"] == {"data/load.csv": "ab12"}
    assert manifest["model"]["generators"][0]["units"] == 6
    assert manifest["versions"]["numpy"] == np.__version__
    assert {"highspy", "pyscipopt", "cvxpy", "python"} <= set(manifest["versions"])


def test_results_are_never_overwritten(result, saved):
    before = (saved / "outcome.json").read_bytes()
    for attempt in (claim_folder, lambda out: save_result(replace(result, gap=0.5), out)):
        with pytest.raises(InputError, match="already holds results"):
            attempt(saved)
    assert (saved / "outcome.json").read_bytes() == before


def test_a_users_own_files_are_kept(result, tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    save_result(result, claim_folder(tmp_path))
    assert (tmp_path / "notes.txt").read_text() == "mine"
    with pytest.raises(InputError, match="is a file"):
        claim_folder(tmp_path / "notes.txt")
    with pytest.raises(InputError, match="cannot write"):
        claim_folder(tmp_path / "notes.txt" / "inside")
    (tmp_path / "other").mkdir()
    (tmp_path / "other" / "schedule.csv").write_text("mine")
    with pytest.raises(InputError, match=r"schedule\.csv"):
        claim_folder(tmp_path / "other")


def test_a_full_disk_leaves_the_folder_free_for_another_try(result, tmp_path, monkeypatch):
    room = [1, 2]

    def fsync(_):
        if not room:
            raise OSError(errno.ENOSPC, "No space left on device")
        room.pop()

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", fsync)
        with pytest.raises(InputError, match="the disk is full"):
            save_result(result, tmp_path)
    assert {path.name for path in tmp_path.iterdir()} <= {".lock"}
    save_result(result, tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["manifest.json", "outcome.json"])
@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text[: len(text) // 2], "cut short"),
        (lambda text: b"", "cut short"),
        (lambda text: b"\xff\xfe\x00" * 7, "cut short"),
        (lambda text: b"[" * 100_000, "cut short"),
        (lambda text: b"[]", "not a JSON object"),
        (lambda text: text.replace(b"0.5", b"0.6"), "checksum"),
    ],
)
def test_damage_is_named(saved, name, damage, message):
    (saved / name).write_bytes(damage((saved / name).read_bytes()))
    with pytest.raises(InputError, match=f"{name}` is damaged.*{message}"):
        open_folder(saved)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_saved_again_by_an_editor_still_open(result, saved, encoding, assert_same):
    for name in ("manifest.json", "outcome.json"):
        text = json.dumps(json.loads((saved / name).read_text()), indent=4, sort_keys=True)
        (saved / name).write_text(text, encoding=encoding, newline="\r\n")
    assert_same(open_folder(saved), result)


def test_files_of_two_folders_cannot_be_mixed(result, saved, tmp_path):
    other = replace(result, model=result.model.model_copy(update={"currency": "EUR"}))
    save_result(other, tmp_path / "other")
    shutil.copy(tmp_path / "other" / "outcome.json", saved)
    with pytest.raises(InputError, match="another folder"):
        open_folder(saved)


def test_a_newer_format_is_refused(saved):
    (saved / "manifest.json").write_text('{"format": 2}')
    with pytest.raises(InputError, match="format 2"):
        open_folder(saved)


def test_what_is_missing_is_named(saved, tmp_path):
    (saved / "outcome.json").unlink()
    for path, message in (
        (saved, r"outcome\.json` is missing"),
        (tmp_path, r"has no manifest\.json"),
        (tmp_path / "absent", "does not exist"),
        (saved / "result.json", "is not a folder"),
    ):
        with pytest.raises(InputError, match=message):
            open_folder(path)
