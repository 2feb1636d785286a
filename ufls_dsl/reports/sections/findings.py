"""What went wrong, and what else the user should know."""

from collections.abc import Sequence
from itertools import zip_longest
from pathlib import PurePath

from ufls_dsl.reports.blocks import Chapter, Section, list_section
from ufls_dsl.reports.formatting import count
from ufls_dsl.results.data.outcome import Result, Run, Shortfall, violations_of
from ufls_dsl.results.data.verification import Violation
from ufls_dsl.results.figures.breakdowns import filled_values
from ufls_dsl.results.figures.period import Period

_FEW_SHORTFALLS, _FEW_VIOLATIONS = 3, 10


def failures_chapter(outcome: Result | Run) -> Chapter:
    return Chapter(
        "What is wrong",
        list_section("Limits that cannot be met", shortfall_lines(outcome.shortfalls), "bad"),
        _violations(violations_of(outcome)),
    )


def notes_chapter(notes: Sequence[str], period: Period | None) -> Chapter:
    filled = filled_values(period) if period else {}
    fills = [
        f"`fill` supplied {count(steps, 'step')} of column `{column}` in {PurePath(path).name}"
        for (path, column), steps in filled.items()
    ]
    return Chapter("Notes", list_section("Notes", [*fills, *notes], "warning"))


def shortfall_lines(shortfalls: Sequence[Shortfall]) -> list[str]:
    """A limit that is missed many times is given where that begins and where it is worst."""
    by_limit: dict[tuple[str, str], list[Shortfall]] = {}
    for shortfall in shortfalls:
        by_limit.setdefault((shortfall.limit, shortfall.subject), []).append(shortfall)
    lines = []
    for like in by_limit.values():
        if len(like) <= _FEW_SHORTFALLS:
            lines += [shortfall.full_text for shortfall in like]
            continue
        worst = max(like, key=lambda shortfall: float(f"{shortfall.amount:.3g}"))
        steps = count(len({shortfall.step for shortfall in like}), "step")
        most = "never by more" if worst is like[0] else f"and at worst {worst.full_text}"
        lines += [like[0].full_text, f"that limit is missed at {steps}, {most}"]
    return lines


def _violations(violations: Sequence[Violation]) -> Section | None:
    """The checks take turns, so that a list cut short shows every kind."""
    by_check: dict[str, list[str]] = {}
    for found in violations:
        by_check.setdefault(found.check, []).append(f"{found.check}: {found.message}")
    counts = ", ".join(f"{len(lines):,} {check}" for check, lines in by_check.items())
    title = f"Violations ({counts})" if len(violations) > _FEW_VIOLATIONS else "Violations"
    in_turn = [line for turn in zip_longest(*by_check.values()) for line in turn if line]
    return list_section(title, in_turn, "bad", _FEW_VIOLATIONS)
