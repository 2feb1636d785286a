"""How near the simulated faults come to their limits: in full for a few, a row each for many."""

import math
from collections.abc import Callable

from rich.console import Group, RenderableType
from rich.text import Text

from ufls_dsl.arrays import Bools
from ufls_dsl.ir import Model
from ufls_dsl.reports.formatting import MISSING, count, fixed, inertia, power
from ufls_dsl.reports.steps import node_name
from ufls_dsl.reports.terminal.layout import Cell, Column, Figures, aside, section, text
from ufls_dsl.reports.trips import physics_note, share_used, spare_inertia
from ufls_dsl.results.data.schedule import Schedule
from ufls_dsl.results.data.verification import Verification
from ufls_dsl.results.figures.breakdowns import ContingencyTotals, contingency_totals, ranked
from ufls_dsl.results.figures.margins import Margin

_MOST_IN_FULL = 3
_ENDLESS = {0.0: "collapse", math.inf: "runaway"}
_MOST_ROWS = 12


def margins_section(
    model: Model, schedule: Schedule, verification: Verification, nodes: Bools | None = None
) -> Group | None:
    """The worst case of each contingency, over the given nodes or all that were simulated."""
    totals = contingency_totals(model, schedule, verification, nodes)
    simulated = [loss for loss in totals if loss.simulated]
    if not simulated:
        return None
    parts: list[RenderableType | None] = []
    if len(simulated) > _MOST_IN_FULL:
        parts = _overview(model, schedule, ranked(totals))
    else:
        for loss in simulated:
            parts += ["" if parts else None, _margins(model, schedule, loss)]
            parts.append(_least_inertia_to_spare(model, schedule, loss))
            parts.append(text(_what_binds(model, schedule, loss)))
    idle = len(totals) - len(simulated)
    never = aside(f"{count(idle, 'contingency', 'contingencies')} cannot happen in this schedule.")
    guard = aside(
        "Where the guard binds, the relays would otherwise trip before the faster services are "
        "complete. The schedule there may be more cautious than `tolerance` allows elsewhere."
    )
    return section(
        "Frequency margins, at the worst of the faults simulated",
        *parts,
        never if idle else None,
        guard if any(loss.guard_binds for loss in totals) else None,
        aside(physics_note(model)),
    )


def _overview(
    model: Model, schedule: Schedule, losses: list[ContingencyTotals]
) -> list[RenderableType | None]:
    shown, hidden = losses[:_MOST_ROWS], losses[_MOST_ROWS:]
    nodes = "steps" if schedule.window.tree.is_chain else "nodes"

    def counts(header: str, values: list[int], style: str = "") -> Column | None:
        cells = [text(fixed(value) if value else "", style) for value in values]
        return Column([header, nodes], cells) if any(values) else None

    def worst(margins: list[Margin | None], written: Callable[[float], str]) -> list[str]:
        return [MISSING if margin is None else written(margin.value) for margin in margins]

    def if_any(header: list[str], margins: list[Margin | None]) -> Column | None:
        return Column(header, worst(margins, _frequency)) if any(margins) else None

    table = Figures(
        Column(["", "Contingency"], [loss.name for loss in shown], words=True),
        Column(["Largest", "loss"], [power(loss.largest_loss_mw) for loss in shown]),
        if_any(["Lowest", "nadir"], [loss.margins.nadir_hz for loss in shown]),
        if_any(["Highest", "zenith"], [loss.margins.zenith_hz for loss in shown]),
        if_any(["Worst", "settled"], [loss.margins.settled_hz for loss in shown]),
        Column(
            ["RoCoF", "Hz/s"],
            worst([loss.margins.rocof_hz_per_s for loss in shown], lambda rate: fixed(rate, 3)),
        ),
        Column(["Most", "used"], [share_used(loss.most_used) for loss in shown]),
        counts("Binds", [loss.binds for loss in shown]),
        counts("Sheds", [loss.sheds for loss in shown]),
        Column(["Most", "tiers"], [fixed(loss.most_tiers) if loss.sheds else "" for loss in shown])
        if model.has_dynamics and any(loss.sheds for loss in shown)
        else None,
        counts("Fails", [loss.insecure for loss in shown], "bad"),
    )
    if not hidden:
        return [table]
    # One of the rest may have the lowest nadir of all.
    extremes = {
        "lowest nadir": (min, [loss.margins.nadir_hz for loss in hidden], _frequency),
        "highest zenith": (max, [loss.margins.zenith_hz for loss in hidden], _frequency),
        "RoCoF": (max, [loss.margins.rocof_hz_per_s for loss in hidden], _rocof),
    }
    rest = [
        f"{name} {written(pick(margin.value for margin in margins if margin))}"
        for name, (pick, margins, written) in extremes.items()
        if any(margins)
    ]
    rest.append(f"most used {share_used(max(loss.most_used for loss in hidden))}")
    return [table, aside(f"and {len(hidden):,} more ({', '.join(rest)}); --json lists all.")]


def _rocof(rate: float) -> str:
    return f"{fixed(rate, 3)} Hz/s"


def _hertz(hz: float) -> str:
    return f"{fixed(hz, 3)} Hz"


def _frequency(hz: float) -> str:
    return _ENDLESS.get(max(hz, 0.0)) or _hertz(hz)


def _margins(model: Model, schedule: Schedule, loss: ContingencyTotals) -> Figures:
    worst = loss.margins
    kinds: list[tuple[str, Margin | None, Callable[[float], str]]] = [
        ("Nadir", worst.nadir_hz, _frequency),
        ("Zenith", worst.zenith_hz, _frequency),
        ("Settled", worst.settled_hz, _frequency),
        ("RoCoF", worst.rocof_hz_per_s, _rocof),
    ]
    rows = [(name, margin, written) for name, margin, written in kinds if margin is not None]

    def room(margin: Margin, written: Callable[[float], str]) -> Cell:
        if margin.room is None or (written is _frequency and margin.value in _ENDLESS):
            return MISSING
        difference = _hertz if written is _frequency else written
        return text(difference(margin.room), "bad" if margin.room < 0 else "")

    return Figures(
        Column([loss.name], [name for name, _, _ in rows], words=True),
        Column(["Worst"], [written(margin.value) for _, margin, written in rows]),
        Column(["Limit"], ["none" if m.limit is None else show(m.limit) for _, m, show in rows]),
        Column(["Margin"], [room(margin, written) for _, margin, written in rows]),
        Column(["At"], [node_name(model, schedule, m.node) for _, m, _ in rows], words=True),
    )


def _least_inertia_to_spare(
    model: Model, schedule: Schedule, loss: ContingencyTotals
) -> Text | None:
    if (margin := loss.margins.inertia_mws) is None:
        return None
    where = f"at {node_name(model, schedule, margin.node)}, where {inertia(margin.value)} is left"
    return text(f"Least spare inertia: {spare_inertia(margin)}, {where}.")


def _what_binds(model: Model, schedule: Schedule, loss: ContingencyTotals) -> str:
    simulated = count(loss.simulated, "step" if schedule.window.tree.is_chain else "node")
    if model.has_dynamics:
        tiers = count(loss.most_tiers, "tier")
        if loss.simulated == 1:
            binds = "A limit binds" if loss.binds else "No limit binds"
            return f"It sheds {tiers if loss.sheds else 'no load'}. {binds}."
        sheds = f"sheds at {loss.sheds:,} (at most {tiers})" if loss.sheds else "sheds at none"
        binds = fixed(loss.binds) if loss.binds else "none"
        return f"Of {simulated}: {sheds}, a limit binds at {binds}."
    if loss.simulated == 1:
        limit, guard = (
            "binds" if n else "does not bind" for n in (loss.nadir_binds, loss.guard_binds)
        )
        load = "load" if loss.sheds else "no load"
        return f"It sheds {load}. The nadir limit {limit}. The guard {guard}."
    sheds, limit, guard = (
        f"{nodes:,}" if nodes else "none"
        for nodes in (loss.sheds, loss.nadir_binds, loss.guard_binds)
    )
    return (
        f"Of {simulated}: sheds at {sheds}, nadir limit binds at {limit}, guard binds at {guard}."
    )
