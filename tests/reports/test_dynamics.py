"""The reports of a model with dynamics."""

import io

import pytest
from rich.console import Console

from ufls_dsl.reports.html.page import page_html
from ufls_dsl.reports.solve import describe_solve
from ufls_dsl.reports.terminal.console import THEME
from ufls_dsl.reports.terminal.reports import solve_report


def speaks_of_cones(text):
    return any(word in text.lower() for word in ("cone", "guard", "conservativ"))


@pytest.mark.slow
def test_the_terminal_shows_stages_rises_and_settling(all_dynamics):
    console = Console(file=io.StringIO(), width=200, theme=THEME)
    console.print(solve_report(all_dynamics))
    text = console.file.getvalue()
    for words in (
        "sheds up to 2 tiers",
        "tier 2 sheds 5 MW",
        "7 MW of demand",
        "Zenith",
        "from 20 s",
    ):
        assert words in text
    assert not speaks_of_cones(text)


@pytest.mark.slow
def test_the_page_shows_stages_rises_and_settling(all_dynamics):
    text = page_html(describe_solve(all_dynamics))
    for words in ("relay settings", "limit from 20 s", "limit, 51 Hz", "Highest zenith"):
        assert words in text
    assert not speaks_of_cones(text)
