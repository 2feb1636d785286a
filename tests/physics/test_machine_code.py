"""The cache of compiled code, in a package of two functions that is run in a new process."""

import os
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement

from ufls_dsl.physics import machine_code

COMPILED = "from physics.machine_code import compiled\n"
CALLEE = COMPILED + "@compiled\ndef gain():\n    return {}\n"
CALLER = (
    COMPILED + "from physics.callee import gain\n@compiled\ndef fall(x):\n    return gain() * x\n"
)
RUN = "from checks.caller import fall\n{}\nprint(fall(10), len(fall.stats.cache_hits))"


@pytest.fixture
def run(tmp_path):
    """The result, and whether it came from the cache. `first` runs between import and call."""
    for folder in ("physics", "checks"):
        (tmp_path / folder).mkdir()
    shutil.copy(machine_code.__file__, tmp_path / "physics")
    (tmp_path / "physics" / "callee.py").write_text(CALLEE.format(2))
    (tmp_path / "checks" / "caller.py").write_text(CALLER)
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}

    def run(first=""):
        command = [sys.executable, "-B", "-c", RUN.format(first)]
        done = subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        assert (done.returncode, done.stderr) == (0, "")
        return tuple(map(int, done.stdout.split()))

    return run


@pytest.mark.slow
def test_a_change_in_another_file_is_compiled(run, tmp_path):
    assert [run(), run()] == [(20, False), (20, True)]
    old_code = {path: path.read_bytes() for path in tmp_path.rglob("*.nbc")}
    (tmp_path / "physics" / "callee.py").write_text(CALLEE.format(3))
    assert [run(), run()] == [(30, False), (30, True)]

    for path, code in old_code.items():  # as if the run had stopped after it wrote the index
        path.write_bytes(code)
    assert run() == (30, False)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("pattern", "damage"),
    [
        ("*.nbi", lambda data: data[:40]),
        ("*.nbc", lambda data: b""),
        ("*.nbc", lambda data: data[:300] + bytes(600) + data[900:]),
    ],
    ids=["index cut short", "code empty", "code overwritten"],
)
def test_a_damaged_cache_is_replaced(run, tmp_path, pattern, damage):
    run()
    for path in tmp_path.rglob(pattern):
        path.write_bytes(damage(path.read_bytes()))
    assert [run(), run()] == [(20, False), (20, True)]


@pytest.mark.slow
def test_a_cache_that_cannot_be_written_is_done_without(run):
    assert run("import shutil; shutil.rmtree('cache'); open('cache', 'w').close()") == (20, False)


@pytest.mark.parametrize(("machine", "takes_it"), [("x86_64", False), ("arm64", True)])
def test_a_mac_takes_only_a_numba_that_has_a_wheel_for_it(machine, takes_it):
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]
    mac = {"sys_platform": "darwin", "platform_machine": machine}
    ranges = [
        need.specifier
        for need in map(Requirement, project["dependencies"])
        if need.name == "numba" and (need.marker is None or need.marker.evaluate(mac))
    ]
    assert all("0.62.1" in each for each in ranges)
    assert all("0.63.0" in each for each in ranges) == takes_it
