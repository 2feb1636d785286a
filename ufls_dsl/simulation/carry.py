"""The state that the steps carried out leave behind."""

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.ir import Model
from ufls_dsl.ir.kinds import CARRIED
from ufls_dsl.results.data.schedule import Schedule
from ufls_dsl.scenarios.state import State


def state_after(model: Model, chain: Schedule) -> State:
    opening, steps = chain.window.opening, chain.window.tree.size

    def history(recent: Floats, earlier: Floats) -> Floats:
        return np.vstack([recent[::-1], earlier])[: len(earlier)]

    arrivals = np.vstack([opening.under_way, np.zeros_like(chain.ordered)])
    for index, generator in enumerate(model.generators):
        lead = model.horizon.steps_in(generator.startup_time_h)
        arrivals[lead : lead + steps, index] += chain.ordered[:, index]
    return State(
        online=chain.online[-1],
        output_mw=chain.output_mw[-1],
        reserve_mw=chain.reserve_mw[-1],
        started=history(chain.started, opening.started),
        stopped=history(chain.stopped, opening.stopped),
        under_way=arrivals[steps:],
        **{figure.name: getattr(chain, figure.name)[-1] for _, figure in CARRIED},
    )
