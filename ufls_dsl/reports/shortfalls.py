"""Limits that cannot be met, in the order that reports list them."""

from collections.abc import Sequence

from ufls_dsl.reports.formatting import count
from ufls_dsl.results.data.outcome import Shortfall

TITLE = "Limits that cannot be met"
_FEW = 3


def shortfall_lines(shortfalls: Sequence[Shortfall]) -> list[str]:
    """A limit that is missed many times is given where that begins and where it is worst."""
    by_limit: dict[tuple[str, str], list[Shortfall]] = {}
    for shortfall in shortfalls:
        by_limit.setdefault((shortfall.limit, shortfall.subject), []).append(shortfall)
    lines = []
    for like in by_limit.values():
        if len(like) <= _FEW:
            lines += [shortfall.full_text for shortfall in like]
            continue
        worst = max(like, key=lambda shortfall: float(f"{shortfall.amount:.3g}"))
        steps = count(len({shortfall.step for shortfall in like}), "step")
        most = "never by more" if worst is like[0] else f"and at worst {worst.full_text}"
        lines += [like[0].full_text, f"that limit is missed at {steps}, {most}"]
    return lines
