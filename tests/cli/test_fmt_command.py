import errno
import os

import pytest

UNTIDY = "# Größe 火\ngenerator  Süd{\ncapacity=1GW}\n"
TIDY = "# Größe 火\ngenerator Süd {\n    capacity = 1 GW\n}\n"


@pytest.fixture
def model(tmp_path):
    (tmp_path / "m.ufls").write_text(UNTIDY, "utf-8")
    return tmp_path / "m.ufls"


def test_check_then_format(ufls, model):
    done = ufls("fmt", "--check", model)
    assert (done.code, done.out, model.read_text("utf-8")) == (1, f"Would format {model}\n", UNTIDY)
    done = ufls("fmt", model)
    assert (done.code, done.out, model.read_text("utf-8")) == (0, f"Formatted {model}\n", TIDY)
    before = model.stat().st_ino
    assert [ufls("fmt", *words, model).code for words in ([], ["--check"])] == [0, 0]
    assert model.stat().st_ino == before


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be"])
def test_the_form_of_the_file_is_kept(ufls, model, encoding, mark, end):
    model.write_bytes((mark + UNTIDY.replace("\n", end)).encode(encoding))
    assert ufls("fmt", model).code == 0
    assert model.read_bytes() == (mark + TIDY.replace("\n", end)).encode(encoding)


@pytest.mark.parametrize(
    ("page", "comment"), [("cp1252", "Größe…"), ("cp932", "需要 表"), ("cp866", "мощность а")]
)
def test_comments_in_a_legacy_code_page_keep_their_bytes(ufls, model, page, comment):
    model.write_bytes(f"let a=1 # {comment}\r\n".encode(page))
    assert ufls("fmt", model).code == 0
    assert model.read_bytes() == f"let a = 1  # {comment}\r\n".encode(page)


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        (b"a {\n  x=1\n", "never closed"),
        (b"let a=1 +", "expected a value"),
        ('generator "Süd"{}'.encode("cp1252"), "legacy code page"),
        (b"PK\x03\x04\0\0\0" + b"sheet" * 9, "not a text file"),
    ],
)
def test_a_bad_file_is_untouched_and_the_others_go_on(ufls, model, content, complaint):
    bad = model.with_name("bad.ufls")
    bad.write_bytes(content)
    done = ufls("fmt", bad, model.with_name("absent.ufls"), model)
    assert (done.code, bad.read_bytes(), model.read_text("utf-8")) == (2, content, TIDY)
    assert complaint in done.err
    assert "cannot find" in done.err


def test_a_folder_stands_for_its_visible_models(ufls, tmp_path):
    paths = [tmp_path / name for name in ("a/b/m.ufls", ".git/m.ufls", "c/notes.txt")]
    for path in paths:
        path.parent.mkdir(parents=True)
        path.write_text(UNTIDY, "utf-8")
    assert ufls("fmt", tmp_path).code == 0
    assert [path.read_text("utf-8") for path in paths] == [TIDY, UNTIDY, UNTIDY]
    assert "no `.ufls` file" in ufls("fmt", tmp_path / "c").err


def test_links_and_permissions_are_kept(ufls, model):
    link = model.with_name("link.ufls")
    link.symlink_to(model.name)
    model.chmod(0o640)
    assert ufls("fmt", link).code == 0
    assert link.is_symlink()
    assert (model.read_text("utf-8"), model.stat().st_mode & 0o777) == (TIDY, 0o640)


def test_a_read_only_file_and_a_pipe_are_refused(ufls, model):
    model.chmod(0o444)
    os.mkfifo(pipe := model.with_name("pipe.ufls"))
    done = ufls("fmt", model, pipe)
    assert (done.code, model.read_text("utf-8")) == (2, UNTIDY)
    assert "read-only" in done.err
    assert "not a regular file" in done.err


@pytest.mark.parametrize(
    ("trouble", "code"), [(OSError(errno.ENOSPC, "No space"), 2), (KeyboardInterrupt(), 130)]
)
def test_a_failed_write_loses_nothing(ufls, model, monkeypatch, trouble, code):
    def fail(_):
        raise trouble

    monkeypatch.setattr(os, "fsync", fail)
    assert ufls("fmt", model).code == code
    assert (model.read_text("utf-8"), list(model.parent.iterdir())) == (UNTIDY, [model])


def test_a_save_in_the_meantime_is_not_overwritten(ufls, model, monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda _: model.write_text("let newer = 1\n"))
    assert "changed while" in ufls("fmt", model).err
    assert model.read_text() == "let newer = 1\n"
