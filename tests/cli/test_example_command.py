from pathlib import Path

import pytest

import ufls_dsl
from ufls_dsl.language import load_studies


def files_in(folder):
    return sorted(p.relative_to(folder).as_posix() for p in folder.rglob("*") if p.is_file())


@pytest.mark.slow
def test_a_model_comes_with_its_includes_and_data(ufls, tmp_path):
    assert ufls("example", "gb_products", tmp_path / "new").code == 0
    assert files_in(tmp_path / "new") == [
        "data/gb2030.csv",
        "gb2030.ufls",
        "gb_fleet.ufls",
        "gb_products.ufls",
    ]
    assert len(ufls_dsl.load(tmp_path / "new" / "gb_products.ufls").services) == 3


@pytest.mark.slow
@pytest.mark.parametrize("name", ["quick", "studies/quick.ufls"])
def test_a_study_comes_with_its_model(ufls, tmp_path, name):
    done = ufls("example", name, tmp_path)
    assert done.code == 0
    assert "ufls study" in done.err
    assert load_studies(tmp_path / "studies" / "quick.ufls")[0].cases


@pytest.mark.parametrize(
    ("name", "missing"), [("gb2030", False), ("gb2030_neso", True), ("rts_gmlc", True)]
)
def test_data_to_download_is_named(ufls, tmp_path, name, missing):
    assert (" is not shipped" in ufls("example", name, tmp_path).err) == missing


def test_the_list_has_what_can_be_run(ufls):
    done = ufls("example")
    names = {line.split()[0] for line in done.out.splitlines() if line}
    assert done.code == 0
    assert names >= {"island", "island_units", "gb2030", "gb2030_neso", "gb_products", "quick"}
    assert "gb_fleet" not in names


@pytest.mark.parametrize("name", ["iland", "../pyproject.toml"])
def test_a_wrong_name_gets_the_list(ufls, tmp_path, name):
    done = ufls("example", name, tmp_path)
    assert (done.code, files_in(tmp_path)) == (2, [])
    assert "gb2030" in done.err
    assert ("did you mean `island`" in done.err) == (name == "iland")


def test_the_folder_must_be_named(ufls):
    done = ufls("example", "island")
    assert done.code == 2
    assert "ufls example island demo" in done.err


def test_an_edited_file_is_kept_and_nothing_is_copied(ufls, tmp_path):
    (tmp_path / "gb_fleet.ufls").write_text("# mine")
    done = ufls("example", "gb2030", tmp_path)
    assert done.code == 2
    assert "gb_fleet.ufls` already exists" in done.err
    assert files_in(tmp_path) == ["gb_fleet.ufls"]
    assert (tmp_path / "gb_fleet.ufls").read_text() == "# mine"


def test_examples_can_share_a_folder(ufls, tmp_path):
    assert [ufls("example", name, tmp_path).code for name in ("gb2030", "gb_products")] == [0, 0]


def test_a_full_disk_leaves_no_half_file(ufls, tmp_path, monkeypatch):
    def write_half(path, _):
        path.write_text("sys")
        raise OSError(28, "No space left on device", str(path))

    monkeypatch.setattr(Path, "write_bytes", write_half)
    done = ufls("example", "island", tmp_path)
    assert (done.code, files_in(tmp_path)) == (2, [])
    assert "No space left on device" in done.err
