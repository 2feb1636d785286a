"""What went wrong, and what else the user should know."""

from collections.abc import Mapping, Sequence
from pathlib import PurePath

from rich.console import Group

from ufls_dsl.reports.formatting import count
from ufls_dsl.reports.shortfalls import TITLE, shortfall_lines
from ufls_dsl.reports.terminal.layout import bullets
from ufls_dsl.reports.violations import violation_list
from ufls_dsl.results.data.outcome import Result, Run, Shortfall
from ufls_dsl.results.data.verification import Verification

_MOST_VIOLATIONS = 10


def failure_sections(
    verification: Verification | None, shortfalls: Sequence[Shortfall]
) -> list[Group | None]:
    violations = verification.violations if verification else ()
    return [
        bullets(TITLE, shortfall_lines(shortfalls), "bad"),
        bullets(*violation_list(violations), "bad", _MOST_VIOLATIONS),
    ]


def notes_section(outcome: Result | Run, filled: Mapping[tuple[str, str], int]) -> Group | None:
    """`filled` counts the steps that came from a `fill`, by file and column."""
    fills = [
        f"`fill` supplied {count(steps, 'step')} of column `{column}` in {PurePath(path).name}"
        for (path, column), steps in filled.items()
    ]
    return bullets("Notes", [*fills, *outcome.notes], "warning")
