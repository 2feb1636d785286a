import io

import pytest
from rich.console import Console

from ufls_dsl.reports.terminal.progress import ProgressLog, progress_bar, spinner


@pytest.mark.parametrize("terminal", [True, False])
def test_only_a_terminal_is_drawn_on(monkeypatch, terminal):
    monkeypatch.setenv("TERM", "xterm")
    console = Console(file=io.StringIO(), force_terminal=terminal, width=80)
    with spinner(console, "Solving [x]"):
        pass
    with progress_bar(console, "Simulating", "steps", pytest.fail) as advance:
        advance(10, 8760)
        advance(4380, 8760)
    drawn = console.file.getvalue()
    if terminal:
        assert all(part in drawn for part in ("Solving [x]", "4,380/8,760 steps", "50%", "left"))
    else:
        assert drawn == ""


def test_time_left_leaves_out_the_steps_before_a_resume():
    lines = []
    log = ProgressLog(lines.append, "Simulating", "steps", iter([0, 5, 20, 35, 40]).__next__)
    for done in (1000, 1050, 1100, 1110):
        log.advance(done, 1500)
    assert lines == ["Simulating: 1,100 of 1,500 steps, about 2 min 0 s left"]
