"""The package as users get it: built, installed and run away from the checkout."""

import asyncio
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from lsprotocol import types
from pytest_lsp import make_test_lsp_client

ROOT = Path(__file__).resolve().parent.parent
SOURCES = ["ufls_dsl", "grammars", "models", "docs"]
PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
# The dependencies and the build backend are those of this environment.
OFFLINE = ["--no-deps", "--no-build-isolation", "--no-index"]
QUICK = ["--set", "horizon.length=4h", "--set", "solve.integer_window=1h"]


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, encoding="utf-8", **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def wheel(folder):
    run(*PIP, "wheel", *OFFLINE, "--wheel-dir", folder, ROOT)
    return next(folder.glob("*.whl"))


def git_url(folder):
    """A repository of the working tree, so that changes not yet committed are tested too."""
    if shutil.which("git") is None:
        pytest.skip("needs git")
    for name in SOURCES:
        shutil.copytree(ROOT / name, folder / name)
    for file in (path for path in ROOT.iterdir() if path.is_file() and path.name != ".git"):
        shutil.copy(file, folder)
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.org"]
    for command in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Test"]):
        run(*git, *command, cwd=folder)
    return f"git+{folder.as_uri()}"


async def hover(ufls, home, options):
    client, model = make_test_lsp_client(), home / "new.ufls"
    await client.start_io(str(ufls), "lsp", **options)
    await client.initialize_session(types.InitializeParams(types.ClientCapabilities()))
    item = types.TextDocumentItem(model.as_uri(), "ufls", 1, model.read_text())
    client.text_document_did_open(types.DidOpenTextDocumentParams(item))
    where = types.TextDocumentIdentifier(item.uri), types.Position(0, 2)
    found = await client.text_document_hover_async(types.HoverParams(*where))
    await client.shutdown_session()
    await client.stop()
    return found.contents.value


@pytest.mark.slow
@pytest.mark.parametrize("source", [wheel, git_url])
def test_an_installed_copy_solves_the_example(tmp_path, source):
    site, home = tmp_path / "site", tmp_path / "home"
    home.mkdir()
    run(*PIP, "install", *OFFLINE, "--no-compile", "--target", site, source(tmp_path / "source"))
    options = {"cwd": home, "env": os.environ | {"PYTHONPATH": str(site), "PYTHONUTF8": "1"}}

    where = (
        "from ufls_dsl.shipped_files import shipped_folder as f; print(f('models'), f('grammars'))"
    )
    assert run(sys.executable, "-c", where, **options).count(str(site.resolve())) == 2

    run(site / "bin" / "ufls", "example", "gb2030", "demo", **options)
    solve = ["demo/gb2030.ufls", "--report", "--out", "results"]
    report = run(site / "bin" / "ufls-compile", *solve, *QUICK, **options)
    assert "─ SECURE ─" in report
    assert "gb2030" in (home / "results" / "report.html").read_text("utf-8")

    (home / "new.ufls").write_text("system a{frequency=50Hz}")
    run(site / "bin" / "ufls", "fmt", "new.ufls", **options)
    assert (home / "new.ufls").read_text() == "system a { frequency = 50 Hz }\n"
    about_system = asyncio.run(hover(site / "bin" / "ufls", home, options))
    assert "gives the nominal frequency" in about_system  # quoted from the manual that is shipped
