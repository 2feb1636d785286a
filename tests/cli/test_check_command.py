import csv
import json
import shutil

import pytest

import ufls_dsl
from tests.checking.test_judging import MODEL, table
from ufls_dsl.results.figures.check_figures import check_document
from ufls_dsl.results.folder import checks, open_folder


@pytest.fixture
def files(tmp_path, monkeypatch):
    """A model and a dispatch whose second hour is insecure."""
    monkeypatch.setattr("ufls_dsl.reports.html.write_check_report", lambda *_: None)
    (tmp_path / "m.ufls").write_text(MODEL.replace("steam_trip", '"=1+1 <b>[red]"'))
    table(steam=[8.0, 20.0], diesel=[22.0, 10.0]).to_csv(tmp_path / "d.csv")
    return tmp_path / "m.ufls", tmp_path / "d.csv"


def rows(path):
    return list(csv.DictReader(path.read_text("utf-8").splitlines()))


@pytest.mark.slow
def test_the_shipped_dispatch_is_copied_and_checked(ufls, tmp_path):
    said = ufls("example", "island_units", tmp_path).err
    dispatch, out = tmp_path / "data" / "island_units_dispatch.csv", tmp_path / "out"
    assert "ufls check" in said and "invented" in said
    done = ufls("check", tmp_path / "island_units.ufls", dispatch, "--out", out)
    assert done.code == 5 and "at 4 of 24 steps" in done.out
    assert "Hour against trip" in (out / "report.html").read_text("utf-8")


@pytest.mark.slow
@pytest.mark.parametrize("mend", [[], ["--mend"]])
def test_a_folder_gives_the_same_report_json_and_exit_code(ufls, files, tmp_path, mend):
    out = tmp_path / "out"
    done = ufls("check", *files, "--out", out, *mend)
    for file in files:
        file.unlink()
    again = ufls("report", out)
    assert (again.code, again.out) == (done.code, done.out) and done.code == 5
    assert ("The mended schedule: secure" in done.out) == bool(mend)
    document = json.loads(json.dumps(check_document(open_folder(out))))
    assert json.loads((out / "result.json").read_text()) == document
    assert [row["secure"] for row in rows(out / "schedule.csv")] == ["true", "false"]
    assert (out / "changes.csv").exists() == bool(mend)


def test_a_secure_folder_exits_with_zero(ufls, files, tmp_path):
    table().to_csv(files[1])
    done = ufls("check", *files, "--json", "--out", tmp_path / "out")
    assert (done.code, done.json["secure"], ufls("report", tmp_path / "out").code) == (0, True, 0)
    assert rows(tmp_path / "out" / "breaches.csv") == []


def test_a_name_stays_text(ufls, files, tmp_path):
    assert "=1+1 <b>[red]" in ufls("check", *files, "--out", tmp_path / "out").out
    breaches = rows(tmp_path / "out" / "breaches.csv")
    assert {(row["contingency"], row["step"]) for row in breaches} == {("'=1+1 <b>[red]", "1")}
    assert "<b>" not in open_folder(tmp_path / "out")._repr_html_()


@pytest.mark.slow
def test_the_mended_folder_passes_a_check_and_cannot_be_swapped(ufls, files, tmp_path):
    out = tmp_path / "out"
    ufls("check", *files, "--mend", "--out", out)
    assert ufls("check", files[0], out / "mended").code == 0
    refused = ufls("check", files[0], out)
    assert refused.code == 2 and "not a schedule of its own" in refused.err
    shutil.rmtree(out / "mended")
    assert "is missing" in ufls("report", out).err
    ufls("compile", files[0], "--set", "horizon.length=1 h", "--out", out / "mended")
    assert "not the schedule that mends" in ufls("report", out).err


@pytest.mark.parametrize("name", ["manifest.json", "breaches.csv"])
def test_a_used_folder_is_refused_and_kept(ufls, files, tmp_path, name):
    (tmp_path / name).write_text("mine")
    done = ufls("check", *files, "--out", tmp_path)
    assert (done.code, done.out, (tmp_path / name).read_text()) == (2, "", "mine")


def test_a_failed_save_leaves_nothing_and_still_reports(ufls, files, tmp_path, monkeypatch):
    write = checks.write_atomically

    def until_full(path, content):
        if path.name == "breaches.csv":
            raise ufls_dsl.InputError.of("the disk is full")
        write(path, content)

    monkeypatch.setattr(checks, "write_atomically", until_full)
    done = ufls("check", *files, "--out", tmp_path / "out")
    assert done.code == 2 and "NOT SECURE" in done.out
    assert list((tmp_path / "out").glob("[!.]*")) == []
