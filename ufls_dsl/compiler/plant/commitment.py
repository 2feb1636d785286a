"""How many units of each class are online, with start-up time and minimum up and down times."""

from dataclasses import dataclass

import numpy as np

from ufls_dsl.arrays import Bools, Floats
from ufls_dsl.compiler.formulation import Formulation
from ufls_dsl.compiler.matrices import Affine
from ufls_dsl.compiler.plant.must_run import add_must_run
from ufls_dsl.compiler.plant.outages import Outages
from ufls_dsl.compiler.plant.tree_paths import at_parent, look_back
from ufls_dsl.compiler.roles import Role
from ufls_dsl.ir import Generator, Horizon
from ufls_dsl.ir.series import most
from ufls_dsl.scenarios.window import Window

UNIT_LIMITS = tuple(
    f"generator.{name}"
    for name in (
        "capacity",
        "min_output",
        "ramp_up",
        "ramp_down",
        "startup_limit",
        "shutdown_limit",
    )
)
EDGE_MINIMUMS = ("generator.startup_min", "generator.shutdown_min")


@dataclass(frozen=True, eq=False)
class Commitment:
    online: Affine
    ordered: Affine
    started: Affine
    stopped: Affine
    withdrawn: Affine | None  # those of the stops that an outage accounts for
    online_before: Affine  # at the parent
    stopped_history: Affine

    @property
    def shut_down(self) -> Affine:
        """The stops that must keep to a unit's limits."""
        return self.stopped if self.withdrawn is None else self.stopped - self.withdrawn


def counts_starts(generator: Generator, horizon: Horizon) -> bool:
    """Whether starts and stops matter. Where they do not, they are left out of the problem."""
    limits = (
        generator.ramp_up_mw_per_h,
        generator.ramp_down_mw_per_h,
        generator.startup_limit_mw,
        generator.shutdown_limit_mw,
        generator.startup_min_mw,
        generator.shutdown_min_mw,
    )
    return not generator.always_online and (
        any(most(start.cost) for start in generator.startup_costs)
        or most(generator.shutdown_cost) > 0
        or generator.startup_time_h > 0
        or horizon.steps_in(max(generator.min_up_h, generator.min_down_h)) > 1
        or any(limit is not None for limit in limits)
    )


def add_commitment(f: Formulation) -> Commitment:
    generators, horizon, tree = f.model.generators, f.model.horizon, f.tree
    count = len(generators)
    units = np.array([g.units for g in generators])
    always_online = np.array([g.always_online for g in generators])
    counted = np.array([counts_starts(g, horizon) for g in generators])
    lead = np.array([horizon.steps_in(g.startup_time_h) for g in generators])
    up = [max(horizon.steps_in(g.min_up_h), 1) for g in generators]
    down = [
        max(horizon.steps_in(g.min_down_h), int(steps == 0))
        for g, steps in zip(generators, lead, strict=True)
    ]

    # Where the optimiser picks the opening count, nothing starts or stops at the root.
    free_root: Bools = np.outer(tree.step == 0, np.isnan(f.window.opening.online))
    arrives_in_time = tree.step[:, None] + lead < tree.steps
    may_order = counted & arrives_in_time & ~(free_root & (lead == 0))
    online = f.variable(
        "online",
        count,
        lower=units * always_online,
        upper=units,
        whole=~always_online,
        role=Role.UNITS,
        size=[g.rating_mw for g in generators],
    )
    ordered = f.variable(
        "ordered", count, upper=units * may_order, whole=may_order, role=Role.CARRIED, size=1.0
    )
    may_stop = counted & ~free_root
    # Stops are whole in any case. Saying so for single units lets solvers find much better cuts.
    stopped = f.variable(
        "stopped", count, upper=units * may_stop, whole=may_stop & (units == 1), role=Role.CARRIED
    )

    def orders_before(window: Window) -> Floats:
        under_way = window.opening.under_way
        arrival = lead - 1 - np.arange(len(under_way))[:, None]
        return np.where(arrival >= 0, under_way[arrival, np.arange(count)], 0.0)

    ordered_history = f.data(orders_before)
    started_history = f.data(lambda window: window.opening.started)
    stopped_history = f.data(lambda window: window.opening.stopped)
    opening = f.data(lambda window: np.nan_to_num(window.opening.online)[None])

    before = at_parent(tree, online, opening)
    started = look_back(tree, ordered, ordered_history, [range(k, k + 1) for k in lead])
    under_way = look_back(tree, ordered, ordered_history, [range(k) for k in lead])
    young = look_back(tree, started, started_history, [range(k) for k in up])
    resting = look_back(tree, stopped, stopped_history, [range(k) for k in down])

    f.equal("commitment", online, before + started - stopped, where=counted & ~free_root)
    outages, withdrawn = Outages(f), None
    f.at_most("min_up", young, online, where=counted & ~outages.planned)
    f.at_most("min_down", online + under_way + resting, np.tile(units, (tree.size, 1)), counted)
    add_must_run(f, online, stopped, outages, counted * (lead + down))
    if outages.planned.any():
        withdrawn, timed = outages.add_limits(online, stopped), counted & outages.planned
        outages.add_min_up(online, started, started_history, timed * up)
        outages.add_min_down(online, stopped, stopped_history, timed * (units > 1) * (lead + down))
    if any(
        f.varying(setting).varies.any()
        for setting in (*UNIT_LIMITS, *EDGE_MINIMUMS, "startup_cost.cost")
    ):
        started = f.without_parameters(started, 0.0, Role.CARRIED) if lead.any() else ordered
        before = online - started + stopped
    return Commitment(online, ordered, started, stopped, withdrawn, before, stopped_history)
