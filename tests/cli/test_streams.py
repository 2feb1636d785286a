"""Real processes, since these faults show in the interpreter's own streams and at its exit."""

import os
from pathlib import Path

import pytest

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX pipes and terminals")


@pytest.fixture
def insecure_point(cases):
    point = "--loss 1.8GW --response slow=2.4GW --inertia 100GWs"
    return ["frequency", cases / "table_one.ufls", *point.split()]


@pytest.mark.slow
@posix_only
def test_a_closed_pipe_keeps_the_exit_code(spawn, insecure_point):
    reader, writer = os.pipe()
    os.close(reader)
    process = spawn(*insecure_point, stdout=writer)
    os.close(writer)
    assert (process.communicate()[1], process.returncode) == (b"", 5)


@pytest.mark.slow
@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
@pytest.mark.parametrize(
    ("stream", "name", "expected"),
    [
        ("stdout", [], (None, b"error: No space left on device: standard output\n")),
        ("stderr", ["nonesuch"], (b"", None)),
    ],
)
def test_a_full_disk(spawn, stream, name, expected):
    with Path("/dev/full").open("w") as full:
        process = spawn("example", *name, **{stream: full})
    assert (process.communicate(), process.returncode) == (expected, 2)


@pytest.mark.slow
def test_a_terminal_without_unicode(spawn, tmp_path):
    model = tmp_path / "model.ufls"
    model.write_text(
        "system Крит { frequency = 50 Hz; max_deviation = 1 Hz }\n"
        "service slow { delivery = 4 s }\ndemand { power = 1 MW }\n",
        "utf-8",
    )
    point = "--loss 1MW --response slow=2MW --inertia 50MWs"
    process = spawn("frequency", model, *point.split(), env={"PYTHONIOENCODING": "ascii"})
    out, err = process.communicate()
    assert (process.returncode, err) == (0, b"")
    assert r"\u041a\u0440" in out.decode("ascii")
    assert b"49.00 Hz |----" in out


@pytest.mark.slow
@posix_only
@pytest.mark.parametrize(("environment", "coloured"), [({}, True), ({"NO_COLOR": "1"}, False)])
def test_colour_on_a_terminal(spawn, environment, coloured):
    import pty

    screen, terminal = pty.openpty()
    spawn("example", "nonesuch", stderr=terminal, env={"TERM": "xterm"} | environment).wait()
    shown = os.read(screen, 4096)
    os.close(screen)
    os.close(terminal)
    assert b"there is no example" in shown
    assert (b"31m" in shown) == coloured
