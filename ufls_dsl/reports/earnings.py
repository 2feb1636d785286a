"""What the prices mean, and what each plant would earn, cost and need in uplift."""

from ufls_dsl.reports.formatting import count, fixed, money, money_decimals
from ufls_dsl.reports.listings import Listing
from ufls_dsl.results.data.outcome import Result, Run
from ufls_dsl.results.data.schedule import Prices
from ufls_dsl.results.figures.earnings import Earning, earnings

_FIXED = (
    "These prices hold the units online and the tiers armed fixed. Use them for what one more MW "
    "is worth to this dispatch. They leave out the cost of committing a unit, so they can price "
    "inertia at zero. To value inertia or a service that could replace a unit, use "
    "--prices relaxed."
)
_RELAXED = (
    "These prices treat units and tiers as divisible, so they include the cost of committing a "
    "unit. Use them to value inertia or a service that could replace one. For what one more MW is "
    "worth to this very dispatch, use --prices fixed."
)
_NEGLIGIBLE = 0.005  # of the currency


def pricing_note(prices: Prices) -> str:
    return _RELAXED if prices.relaxed else _FIXED


def earnings_listing(outcome: Result | Run, most_rows: int | None = None) -> Listing | None:
    """Those that need the most uplift come first. None without prices."""
    model, everyone = outcome.model, earnings(outcome)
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
    rows = [
        [
            f"{each.name} ({each.kind})" if names.count(each.name) > 1 else each.name,
            *(fixed(values[at], decimals) for _, values in amounts),
        ]
        for at, each in enumerate(shown)
    ]
    uplift = money(sum(each.uplift for each in everyone), model.currency)
    caption = (
        f"Uplift is what a plant needs on top to cover its cost over the period: {uplift} in all."
    )
    if any(contingency.trips for contingency in model.contingencies):
        caption += " A unit is paid for all its inertia and response, although its trip takes them."
    if hidden := len(everyone) - len(shown):
        caption += f" Not listed: {count(hidden, 'idle or smaller plant')}."
    title = "Earnings at these prices" + (f" ({model.currency})" if model.currency else "")
    return Listing(title, ["Plant", *(heading for heading, _ in amounts)], rows, caption)


def _size(earning: Earning) -> float:
    return max(abs(earning.total), abs(earning.cost), abs(earning.energy))
