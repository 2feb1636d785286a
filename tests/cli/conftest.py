import json
import os
import subprocess
import sys
from dataclasses import dataclass

import pytest

from ufls_dsl.cli import main


@dataclass
class Finished:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture(autouse=True)
def plain_terminal(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    for name in ("FORCE_COLOR", "NO_COLOR", "TTY_COMPATIBLE", "TTY_INTERACTIVE"):
        monkeypatch.delenv(name, raising=False)


@pytest.fixture
def ufls(capfd):
    """Run a command in this process."""

    def run(*words, entry=main):
        code = entry([str(word) for word in words])
        return Finished(code, *capfd.readouterr())

    return run


@pytest.fixture
def spawn(models):
    """Start a command in a process of its own."""
    started = []

    def start(*words, env=None, **options):
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
        command = [sys.executable, "-m", "ufls_dsl.cli", *map(str, words)]
        started.append(
            subprocess.Popen(command, cwd=models.parent, env=os.environ | (env or {}), **options)
        )
        return started[-1]

    yield start
    for process in started:
        with process:
            process.kill()


@pytest.fixture
def island(models):
    return models / "island.ufls"


@pytest.fixture
def no_charts(monkeypatch):
    """Skip the drawing of report.html, which takes most of a small command's time."""
    for name in ("write_solve_report", "write_run_report", "write_study_report"):
        monkeypatch.setattr(f"ufls_dsl.reports.html.{name}", lambda *_: None)
