"""What each plant would earn at the prices, what it would cost, and the uplift that it needs."""

from ufls_dsl.reports.blocks import (
    Column,
    Note,
    Section,
    Table,
)
from ufls_dsl.reports.formatting import count, fixed, money, money_decimals
from ufls_dsl.reports.sections.listings import name_column
from ufls_dsl.results.figures.earnings import Earning, earnings
from ufls_dsl.results.figures.period import Period

_NEGLIGIBLE = 0.005  # of the currency


def earnings_section(period: Period, most_rows: int | None) -> Section | None:
    """Those that need the most uplift come first. None without prices."""
    model, everyone = period.model, earnings(period)
    active = [each for each in everyone if _size(each) >= _NEGLIGIBLE]
    if not active:
        return None
    shown = sorted(active, key=lambda each: (-round(each.uplift, 2), -_size(each)))[:most_rows]
    columns = {"Energy": [each.energy for each in shown]}
    if model.has_use_for_inertia:
        columns["Inertia"] = [each.inertia for each in shown]
    amounts = [
        *columns.items(),
        *((s.name, [each.response[s.name] for each in shown]) for s in model.services),
        ("Revenue", [each.total for each in shown]),
        ("Cost", [each.cost for each in shown]),
        ("Uplift", [each.uplift for each in shown]),
    ]
    decimals, names = money_decimals(max(map(_size, active))), [each.name for each in everyone]
    labels = [f"{e.name} ({e.kind})" if names.count(e.name) > 1 else e.name for e in shown]
    table = Table(
        name_column("Plant", labels),
        *(Column(name, [fixed(value, decimals) for value in values]) for name, values in amounts),
    )
    uplift = money(sum(each.uplift for each in everyone), model.currency)
    caption = (
        f"Uplift is what a plant needs on top to cover its cost over the period: {uplift} in all."
    )
    if any(contingency.trips for contingency in model.contingencies):
        caption += (
            " A unit is paid for all the inertia and response that it holds, even though they"
            " would be lost if that unit tripped."
        )
    if hidden := len(everyone) - len(shown):
        caption += f" Not listed: {count(hidden, 'idle or smaller plant')}."
    title = "Earnings at these prices" + (f" ({model.currency})" if model.currency else "")
    return Section(title, table, Note(caption))


def _size(earning: Earning) -> float:
    return max(abs(earning.total), abs(earning.cost), abs(earning.energy))
