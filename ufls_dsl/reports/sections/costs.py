"""Cost by part."""

from collections.abc import Mapping

from ufls_dsl.ir.kinds import PLANT_KINDS
from ufls_dsl.reports.blocks import HTML, TERMINAL, Column, Section, Table, bar_column
from ufls_dsl.reports.formatting import fixed, money_decimals, percent

_COST_LABELS = {
    "generation": "Generation",
    "startup": "Start-ups",
    "services": "Services",
    "lost_load": "Lost load",
    "expected_ufls": "Expected UFLS",
    **{part: label for kind in PLANT_KINDS.values() for part, label in kind.cost_parts.items()},
    "penalties": "Broken rules",
    "total": "Total",
}


def cost_section(
    title: str,
    currency: str | None,
    cost: Mapping[str, float],
    per_year: Mapping[str, float] | None = None,
) -> Section:
    """A simulation gives `per_year`, and this is the main table of its summary."""
    unit, decimals = currency or "Amount", money_decimals(cost["total"])
    parts = [part for part in _COST_LABELS if part in cost]
    shares = [cost[part] / cost["total"] for part in parts[:-1]] if cost["total"] > 0 else None
    table = Table(
        Column("Part", [_COST_LABELS[part] for part in parts], words=True),
        Column(unit, [fixed(cost[part], decimals) for part in parts]),
        Column(f"{unit}/yr", [fixed(per_year[part]) for part in parts]) if per_year else None,
        Column("Share", [*map(percent, shares), ""], media=TERMINAL) if shares else None,
        Column("Share", [*(percent(s, 2) for s in shares), ""], media=HTML) if shares else None,
        bar_column([*shares, 0.0]) if shares else None,
        total=True,
    )
    return Section(title, table, in_summary=per_year is not None)
