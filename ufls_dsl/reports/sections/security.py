"""Armed UFLS, and the frequency after the deepest fault."""

import math

from ufls_dsl.ir import Tier
from ufls_dsl.reports.blocks import (
    HTML,
    Column,
    Note,
    Plot,
    Section,
    Table,
)
from ufls_dsl.reports.formatting import (
    energy,
    fixed,
    money,
    money_decimals,
    number,
    percent,
    power,
)
from ufls_dsl.reports.plot import frequency_plot
from ufls_dsl.reports.replays import relays_text
from ufls_dsl.reports.steps import node_name
from ufls_dsl.results.data.verification import Verification
from ufls_dsl.results.figures import node_figures as figures
from ufls_dsl.results.figures.breakdowns import tier_totals
from ufls_dsl.results.figures.margins import worst_margins
from ufls_dsl.results.figures.nearest_limits import nearest_of_all
from ufls_dsl.results.figures.period import Period

_POLICIES = {
    "optimal": "armed where it pays",
    "fixed": "with fixed relays",
    "always": "always armed and always paid for",
}


def ufls_section(period: Period) -> Section | None:
    model, schedule = period.model, period.schedule
    if model.ufls is None:
        return None
    if not model.tiers:
        unarmed = f"No tier can be armed (the policy is {model.ufls.policy})."
        return Section("UFLS", Note(unarmed, quiet=False))
    tiers, totals = model.tiers, tier_totals(period)
    cost = figures.expected_cost(schedule)["expected_ufls"]
    costs = [fixed(tier.cost, money_decimals(cost)) for tier in totals]
    armed = ["yes" if on > 0.5 else "no" for on in schedule.armed[0]]
    mean_size = Column("Mean size", [power(tier.size_mw) for tier in totals], media=HTML)
    return Section(
        f"UFLS, {_POLICIES[model.ufls.policy]}",
        Table(
            Column("Tier", [str(at + 1) for at in range(len(tiers))], "", words=True),
            Column("Size", [_size(tier) for tier in tiers], ""),
            mean_size if any(tier.demand_share for tier in tiers) else None,
            Column("Price", [number(t.price_per_mwh) for t in totals], f"{model.currency}/MWh"),
            Column(["Armed", "now"], armed) if not period.steps else None,
            Column(["Hours", "armed"], [fixed(tier.armed_hours, 1) for tier in totals]),
            Column(["Expected", "shed"], [energy(tier.shed_mwh) for tier in totals]),
            Column(["Expected", f"cost, {model.currency}"], costs),
        ),
        None
        if math.isclose(cost, sum(tier.cost for tier in totals), rel_tol=1e-3, abs_tol=0.01)
        or schedule.window.tree.whole_units.all()
        else Note(
            "Tiers are partly armed in the look-ahead, so these figures are estimates. The "
            f"optimiser counted {money(cost, model.currency)}."
        ),
    )


def _size(tier: Tier) -> str:
    return (
        f"{percent(tier.demand_share, 2)} of demand" if tier.demand_share else power(tier.size_mw)
    )


def fault_plots(period: Period) -> list[Section]:
    """The verdict's worst fault, and any that goes visibly lower or higher."""
    faults, worst = period.faults, nearest_of_all(period)
    if worst is None:
        return []
    at, margins = (worst.node, worst.contingency), worst_margins(period)
    shown = {at: "the worst fault"}
    for why, margin, own_hz in (
        ("the lowest nadir", margins.nadir_hz, faults.nadir_hz[at]),
        ("the highest zenith", margins.zenith_hz, faults.zenith_hz[at]),
    ):
        if margin is not None and fixed(margin.value, 3) != fixed(own_hz, 3):
            shown.setdefault((margin.node, margin.contingency), why)
    return [_fault(period, *at, why) for at, why in shown.items()]


def _fault(period: Period, node: int, at: int, why: str) -> Section:
    from ufls_dsl.verifier import trace_fault  # late: an error message need not wait for scipy

    model, schedule = period.model, period.schedule
    trace = trace_fault(model, schedule, Verification((), period.faults), node, at)
    story = f"{power(abs(period.faults.loss_mw[node, at]))}{' of demand' * trace.rises} is lost"
    if trace.relays:
        story += f"; {relays_text(trace.relays)}"
    elif trace.shed_time_s is not None:
        shed = power(figures.armed_mw(model, schedule)[node])
        story += f", and the relays shed {shed} after {trace.shed_time_s:.2f} s"
    fault = f"{model.contingencies[at].name} at {node_name(period, node)}"
    return Section(
        f"Frequency after {fault}: {why}",
        Plot(frequency_plot(model.limits_for(model.contingencies[at]), trace)),
        Note(f"{story}.", quiet=False),
    )
