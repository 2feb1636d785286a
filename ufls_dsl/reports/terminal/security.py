"""Armed UFLS, and how near the simulated faults come to their limits."""

import math
from collections.abc import Callable

from rich.console import Group

from ufls_dsl.arrays import Bools
from ufls_dsl.ir import Model, Tier
from ufls_dsl.reports.formatting import (
    MISSING,
    count,
    energy,
    fixed,
    inertia,
    money,
    money_decimals,
    number,
    percent,
    power,
)
from ufls_dsl.reports.terminal.layout import Cell, Column, Figures, aside, section, text
from ufls_dsl.reports.terminal.plot import FrequencyPlot
from ufls_dsl.reports.terminal.steps import node_name
from ufls_dsl.results.data.schedule import Schedule
from ufls_dsl.results.data.verification import Verification
from ufls_dsl.results.figures import node_figures as figures
from ufls_dsl.results.figures.breakdowns import ContingencyTotals, contingency_totals, tier_totals
from ufls_dsl.results.figures.margins import Margin, worst_margins
from ufls_dsl.verifier import trace_fault


def ufls_section(model: Model, schedule: Schedule) -> Group | None:
    if model.ufls is None:
        return None
    if not model.tiers:
        return section("UFLS", text(f"No tier can be armed (the policy is {model.ufls.policy})."))
    tiers, totals = model.tiers, tier_totals(model, schedule)
    cost = figures.expected_cost(schedule)["expected_ufls"]
    costs = [fixed(tier.cost, money_decimals(cost)) for tier in totals]
    return section(
        f"UFLS (the policy is {model.ufls.policy})",
        Figures(
            Column(["Tier", ""], [str(at + 1) for at in range(len(tiers))], words=True),
            Column(["Size", ""], [_size(tier) for tier in tiers]),
            Column(["Price", f"{model.currency}/MWh"], [number(t.price_per_mwh) for t in tiers]),
            Column(["Armed", "now"], ["yes" if on > 0.5 else "no" for on in schedule.armed[0]]),
            Column(["Hours", "armed"], [fixed(tier.armed_hours, 1) for tier in totals]),
            Column(["Expected", "shed"], [energy(tier.shed_mwh) for tier in totals]),
            Column(["Expected", f"cost, {model.currency}"], costs),
        ),
        None
        if math.isclose(cost, sum(tier.cost for tier in totals), rel_tol=1e-3, abs_tol=0.01)
        or schedule.window.tree.whole_units.all()
        else aside(
            "Tiers are partly armed in the look-ahead, so these figures are estimates. The "
            f"optimiser counted {money(cost, model.currency)}."
        ),
    )


def _size(tier: Tier) -> str:
    return (
        f"{percent(tier.demand_share, 2)} of demand" if tier.demand_share else power(tier.size_mw)
    )


def margins_section(
    model: Model, schedule: Schedule, verification: Verification, nodes: Bools | None = None
) -> Group | None:
    """The worst case of each contingency, over the given nodes or all that were simulated."""
    if not model.contingencies:
        return None
    totals = contingency_totals(model, schedule, verification, nodes)
    parts = [
        part
        for loss in totals
        for part in ("", _margins(model, schedule, loss), text(_what_binds(schedule, loss)))
    ]
    guard = aside(
        "Where the guard binds, the relays would otherwise trip before the faster services are "
        "complete. The schedule there may be more cautious than `tolerance` allows elsewhere."
    )
    return section(
        "Frequency margins, at the worst of the faults simulated",
        *parts[1:],
        guard if any(loss.guard_binds for loss in totals) else None,
    )


def _margins(model: Model, schedule: Schedule, loss: ContingencyTotals) -> Figures:
    worst = loss.margins
    kinds: list[tuple[str, Margin | None, Callable[[float], str]]] = [
        ("Nadir", worst.nadir_hz, lambda hz: f"{fixed(hz, 3)} Hz"),
        ("RoCoF", worst.rocof_hz_per_s, lambda rate: f"{fixed(rate, 3)} Hz/s"),
        ("Inertia left", worst.inertia_mws, inertia),
    ]
    rows = [(name, margin, written) for name, margin, written in kinds if margin is not None]

    def collapses(margin: Margin) -> bool:
        return margin is worst.nadir_hz and margin.value == 0

    def room(margin: Margin, written: Callable[[float], str]) -> Cell:
        if margin.room is None or collapses(margin):
            return MISSING
        broken = margin.room < 0 and loss.insecure
        return text(written(margin.room), "bad" if broken else "")

    return Figures(
        Column([loss.name], [name for name, _, _ in rows], words=True),
        Column(["Worst"], ["collapse" if collapses(m) else show(m.value) for _, m, show in rows]),
        Column(["Limit"], ["none" if m.limit is None else show(m.limit) for _, m, show in rows]),
        Column(["Margin"], [room(margin, written) for _, margin, written in rows]),
        Column(["At"], [node_name(model, schedule, m.node) for _, m, _ in rows], words=True),
    )


def _what_binds(schedule: Schedule, loss: ContingencyTotals) -> str:
    if loss.simulated == 1:
        nadir, guard = (
            "binds" if n else "does not bind" for n in (loss.nadir_binds, loss.guard_binds)
        )
        load = "load" if loss.sheds else "no load"
        return f"It sheds {load}. The nadir limit {nadir}. The guard {guard}."
    sheds, nadir, guard = (
        f"{nodes:,}" if nodes else "none"
        for nodes in (loss.sheds, loss.nadir_binds, loss.guard_binds)
    )
    tree = schedule.window.tree
    simulated = count(loss.simulated, "step" if tree.is_chain else "node")
    return (
        f"Of {simulated}: sheds at {sheds}, nadir limit binds at {nadir}, guard binds at {guard}."
    )


def fault_plot(model: Model, schedule: Schedule, verification: Verification) -> Group | None:
    """The deepest fault now, unless some fault is insecure: then the deepest of those."""
    tree = schedule.window.tree
    insecure = tree.whole_units & ~verification.faults.secure.all(axis=1)
    nodes = insecure if insecure.any() else tree.step == 0
    deepest = worst_margins(model, verification, nodes).nadir_hz
    if deepest is None:
        return None
    node, at = deepest.node, deepest.contingency
    trace = trace_fault(model, schedule, verification, node, at)
    story = f"{power(verification.faults.loss_mw[node, at])} is lost"
    if trace.shed_time_s is not None:
        shed = power(figures.armed_mw(model, schedule)[node])
        story += f", and the relays shed {shed} after {trace.shed_time_s:.2f} s"
    return section(
        f"Frequency after {model.contingencies[at].name} at {node_name(model, schedule, node)}",
        FrequencyPlot(model.system, trace),
        text(f"{story}."),
    )
