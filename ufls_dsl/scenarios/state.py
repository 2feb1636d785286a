"""What a window inherits from the steps before it."""

from dataclasses import dataclass, field

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.ir import Generator, Model
from ufls_dsl.ir.kinds import CARRIED


@dataclass(frozen=True, eq=False)
class State:
    """The system just before a window's first step. The last axis is the plant."""

    online: Floats  # NaN: the optimiser picks the opening count
    output_mw: Floats  # of the whole class; NaN: unknown, so no ramp applies to the first step
    reserve_mw: Floats
    started: Floats  # [k]: units that came online k + 1 steps before the window
    stopped: Floats  # [k]: units that went offline k + 1 steps before the window
    under_way: Floats  # [k]: starts already ordered that arrive at the window's step k
    energy_mwh: Floats
    flow_mw: Floats = field(default_factory=lambda: np.zeros(0))  # NaN: unknown, as for output


def initial_state(model: Model) -> State:
    generators, horizon = model.generators, model.horizon
    memory = max((horizon.steps_in(_longest_memory_h(g)) for g in generators), default=0)
    lead = max((horizon.steps_in(g.startup_time_h) for g in generators), default=0)
    online = np.array([opening_count(g) for g in generators], float)
    per_unit = np.array([g.initial_output_mw for g in generators], float)
    started, stopped = np.zeros((2, memory + 1, len(generators)))
    under_way = np.zeros((lead + 1, len(generators)))
    for index, generator in enumerate(generators):
        if np.isnan(online[index]):
            continue
        for hours in generator.initial_starts_h:
            under_way[horizon.steps_in(hours), index] += 1
        resting = generator.units - online[index] - len(generator.initial_starts_h)
        for history, given, units in (
            (started, generator.initial_up_h, online[index]),
            (stopped, generator.initial_down_h, resting),
        ):
            for hours in () if given is None else np.atleast_1d(given):
                # Only whole steps count as served, and the state has lasted at least one.
                age = max(int(hours / horizon.step_h + 1e-9), 1)
                history[age - 1 : age, index] += 1 if isinstance(given, tuple) else units
    carried = {
        each.name: np.array([getattr(b, each.initial) for b in model.owners[kind.name]], float)
        for kind, each in CARRIED
    }
    return State(
        online=online,
        output_mw=np.where(online == 0, 0.0, online * per_unit),
        reserve_mw=np.zeros(len(generators)),
        started=started,
        stopped=stopped,
        under_way=under_way,
        **carried,
    )


def opening_count(generator: Generator) -> int | None:
    """The units online before a run's first step. None leaves it to the optimiser."""
    given = generator.initial_online
    return (
        generator.units
        if generator.always_online or (not generator.committed and given is None)
        else given
    )


def _longest_memory_h(generator: Generator) -> float:
    times_off = [start.off_h for start in generator.startup_costs]
    if generator.available_units is not None:
        times_off.append(generator.min_down_h + generator.startup_time_h)
    return max(generator.min_up_h, generator.min_down_h, *times_off)
