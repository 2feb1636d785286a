import io

import pytest

from ufls_dsl.reports.terminal.console import console_for, rendered


@pytest.fixture
def shown(monkeypatch):
    """A report as it is piped to a file."""
    for name in ("FORCE_COLOR", "TTY_COMPATIBLE"):
        monkeypatch.delenv(name, raising=False)
    return lambda report, width=80: rendered(report, console_for(io.StringIO(), width))


@pytest.fixture
def words(shown):
    """A report on one line, without its frames, to search for sentences."""
    return lambda report: " ".join(shown(report).replace("│", " ").split())
