"""Cutting a step from a window, and joining the steps carried out into one chain."""

from collections.abc import Callable, Sequence
from dataclasses import fields, replace
from typing import Any

import numpy as np

from ufls_dsl.results.data.outcome import Steps
from ufls_dsl.results.data.schedule import Prices, Schedule
from ufls_dsl.results.data.verification import FaultOutcomes, Verification
from ufls_dsl.scenarios.state import State
from ufls_dsl.scenarios.tree import Tree

_ONE_STEP = Tree.chain(1)


def root_of(schedule: Schedule) -> Schedule:
    return step_of(schedule, 0, schedule.window.opening)


def step_of(schedule: Schedule, node: int, opening: State) -> Schedule:
    """One node as a chain of one step. It copies, so that the whole window can be freed."""
    window = replace(
        schedule.window,
        tree=_ONE_STEP,
        first_step=schedule.window.first_step + int(schedule.window.tree.step[node]),
        opening=opening,
        ends_horizon=False,
        **_row(schedule.window, node),
    )
    return replace(
        schedule,
        window=window,
        total_cost=float(schedule.cost[node].sum()),
        **_row(schedule, node),
    )


def stretch_of(chain: Schedule, nodes: slice) -> Schedule:
    """Some consecutive steps. It keeps the opening state of the whole, which is not theirs."""

    def cut(part: Any) -> dict[str, Any]:
        return _combined([part], lambda arrays: arrays[0][nodes])

    tree = replace(
        Tree.chain(nodes.stop - nodes.start), whole_units=chain.window.tree.whole_units[nodes]
    )
    first = chain.window.first_step + nodes.start
    window = replace(chain.window, tree=tree, first_step=first, **cut(chain.window))
    return replace(chain, window=window, **cut(chain))


def prices_at(prices: Prices, node: int) -> Prices:
    return replace(prices, **_row(prices, node))


def join_schedules(schedules: Sequence[Schedule]) -> Schedule:
    """Join consecutive chains. The result opens with the state that the first opens with."""
    windows = [schedule.window for schedule in schedules]
    step = windows[0].first_step
    for window in windows:
        if window.tree.size != window.tree.steps:
            raise ValueError("only chains can be joined, and this schedule has branches")
        if window.first_step != step:
            raise ValueError(f"step {window.first_step} cannot follow step {step - 1}")
        step += window.tree.size
    window = replace(
        windows[0],
        tree=Tree.chain(step - windows[0].first_step),
        ends_horizon=windows[-1].ends_horizon,
        **_combined(windows, np.concatenate),
    )
    return replace(
        schedules[0],
        window=window,
        total_cost=sum(schedule.total_cost for schedule in schedules),
        **_combined(schedules, np.concatenate),
    )


def join_prices(prices: Sequence[Prices]) -> Prices:
    return replace(prices[0], **_combined(prices, np.concatenate))


def join_steps(chunks: Sequence[Steps]) -> Steps:
    """Join consecutive chunks. Each violation's node is renumbered for the joined chain."""
    schedule = join_schedules([chunk.schedule for chunk in chunks])
    violations = []
    for chunk in chunks:
        offset = chunk.schedule.window.first_step - schedule.window.first_step
        violations += [
            found if found.node is None else replace(found, node=found.node + offset)
            for found in chunk.verification.violations
        ]
    faults = join_faults([chunk.verification.faults for chunk in chunks])
    prices = [chunk.prices for chunk in chunks if chunk.prices is not None]
    if 0 < len(prices) < len(chunks):
        raise ValueError("either every chunk has prices or none has")
    return Steps(
        schedule=schedule,
        verification=Verification(tuple(violations), faults),
        prices=join_prices(prices) if prices else None,
        **_combined(chunks, np.concatenate),
    )


def join_faults(parts: Sequence[FaultOutcomes]) -> FaultOutcomes:
    worse = [part.with_margins for part in parts if part.with_margins is not None]
    with_margins = join_faults(worse) if worse else None
    return FaultOutcomes(**_combined(parts, np.concatenate), with_margins=with_margins)


def _combined(parts: Sequence[Any], combine: Callable[[list[Any]], Any]) -> dict[str, Any]:
    """Combine each array field of some dataclasses. The first axis of each is the node."""
    return {
        field.name: combine([getattr(part, field.name) for part in parts])
        for field in fields(parts[0])
        if isinstance(getattr(parts[0], field.name), np.ndarray)
    }


def _row(part: Any, node: int) -> dict[str, Any]:
    return _combined([part], lambda arrays: arrays[0][node : node + 1].copy())
