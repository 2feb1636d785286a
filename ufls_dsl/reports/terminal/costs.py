"""Cost by part."""

from collections.abc import Mapping

from rich.console import Group

from ufls_dsl.reports.formatting import COST_LABELS, fixed, money_decimals, percent
from ufls_dsl.reports.terminal.layout import Column, Figures, bar, section


def cost_section(
    title: str,
    currency: str | None,
    cost: Mapping[str, float],
    per_year: Mapping[str, float] | None = None,
) -> Group:
    unit, decimals = currency or "Amount", money_decimals(cost["total"])
    parts = [part for part in COST_LABELS if part in cost]
    shares = [cost[part] / cost["total"] for part in parts] if cost["total"] > 0 else None
    return section(
        title,
        Figures(
            Column(["Part"], [COST_LABELS[part] for part in parts], words=True),
            Column([unit], [fixed(cost[part], decimals) for part in parts]),
            Column([f"{unit}/yr"], [fixed(per_year[part]) for part in parts]) if per_year else None,
            Column(["Share"], [*map(percent, shares[:-1]), ""]) if shares else None,
            Column([""], [*map(bar, shares[:-1]), ""], words=True) if shares else None,
            total=True,
        ),
    )
