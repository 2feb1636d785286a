"""Violations in the order that reports list them."""

from collections.abc import Sequence
from itertools import zip_longest

from ufls_dsl.results.data.verification import Violation

_FEW = 10


def violation_list(violations: Sequence[Violation]) -> tuple[str, list[str]]:
    """A title and the lines. The checks take turns, so that a list cut short shows every kind."""
    by_check: dict[str, list[str]] = {}
    for found in violations:
        by_check.setdefault(found.check, []).append(f"{found.check}: {found.message}")
    counts = ", ".join(f"{len(lines):,} {check}" for check, lines in by_check.items())
    title = f"Violations ({counts})" if len(violations) > _FEW else "Violations"
    return title, [line for turn in zip_longest(*by_check.values()) for line in turn if line]
