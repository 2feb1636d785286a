"""What went wrong, and what else the user should know."""

from collections.abc import Sequence
from itertools import zip_longest
from pathlib import PurePath

from ufls_dsl.reports.blocks import Chapter, Section, list_section
from ufls_dsl.reports.formatting import count
from ufls_dsl.reports.sections.listings import rule_amount
from ufls_dsl.results.data.outcome import Result, Run, Shortfall, violations_of
from ufls_dsl.results.data.verification import Violation
from ufls_dsl.results.figures.breakdowns import filled_values
from ufls_dsl.results.figures.period import Period

_FEW_SHORTFALLS, _FEW_VIOLATIONS = 3, 10
_OF_CONTINGENCIES = (
    *("rocof", "nadir", "least_inertia", "steady_state"),
    *("zenith", "steady_rise", "overshoot", "undershoot"),
)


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
    """Each limit is given in full where it first fails, and the rest of its failures in brief."""
    by_limit: dict[tuple[str, str], dict[str, list[Shortfall]]] = {}
    for each in shortfalls:
        shared_by = each.setting if each.limit in _OF_CONTINGENCIES else each.subject
        subjects = by_limit.setdefault((each.limit, shared_by), {})
        subjects.setdefault(each.subject, []).append(each)
    lines = []
    for first, *others in (subjects.values() for subjects in by_limit.values()):
        if len(first) <= _FEW_SHORTFALLS and not others:
            lines += [shortfall.full_text for shortfall in first]
            continue
        lines += [first[0].full_text, *[_in_brief(first)] * (len(first) > 1)]
        others.sort(key=lambda like: -_worst(like).amount)
        lines += map(_in_brief, others[:_FEW_SHORTFALLS])
        if rest := others[_FEW_SHORTFALLS:]:
            more = count(len(rest), "more contingency fails", "more contingencies fail")
            lines.append(f"{more} that limit, by up to {_amount(_worst(rest[0]))}; see --json.")
    return lines


def _worst(like: list[Shortfall]) -> Shortfall:
    """The first of those that are equal as shown."""
    return max(like, key=lambda shortfall: float(f"{shortfall.amount:.3g}"))


def _amount(shortfall: Shortfall) -> str:
    return rule_amount(float(f"{shortfall.amount:.3g}"), shortfall.unit)


def _in_brief(like: list[Shortfall]) -> str:
    worst = _worst(like)
    fails = f"{worst.subject} fails that limit" if worst.subject else "that limit is missed"
    when = worst.when or f"at step {worst.step}"  # an older stored result has no `when`
    if len(like) == 1:
        return f"{fails} {when}, by {_amount(worst)}."
    steps = count(len({shortfall.step for shortfall in like}), "step")
    amount = _amount(worst)
    by = f"which is {amount} short" if worst.limit in _OF_CONTINGENCIES else f"by {amount}"
    return f"{fails} at {steps}. The worst is {when}, {by}."


def _violations(violations: Sequence[Violation]) -> Section | None:
    """The checks take turns, so that a list cut short shows every kind."""
    by_check: dict[str, list[str]] = {}
    for found in violations:
        by_check.setdefault(found.check, []).append(f"{found.check}: {found.message}")
    counts = ", ".join(f"{len(lines):,} {check}" for check, lines in by_check.items())
    title = f"Violations ({counts})" if len(violations) > _FEW_VIOLATIONS else "Violations"
    in_turn = [line for turn in zip_longest(*by_check.values()) for line in turn if line]
    return list_section(title, in_turn, "bad", _FEW_VIOLATIONS)
