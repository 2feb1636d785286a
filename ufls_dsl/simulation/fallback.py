"""A step to carry out when its window's search ends with no schedule."""

from dataclasses import replace

import numpy as np

from ufls_dsl.ir import Model
from ufls_dsl.results.data.stitching import prices_at, step_of
from ufls_dsl.scenarios.outlook import data_is_known
from ufls_dsl.scenarios.state import State
from ufls_dsl.simulation.planner import Plan, Planner
from ufls_dsl.verifier import verify


class Fallback:
    def __init__(self, model: Model, planner: Planner) -> None:
        self._model, self._planner = model, planner
        self._latest: Plan | None = None  # of the latest search that gave a schedule

    def note(self, plan: Plan) -> None:
        self._latest = plan

    def plan(self, step: int, steps: int, opening: State) -> Plan:
        """The latest plan's own step if that is secure, or else the best of a quick search."""
        if (kept := self._from_latest(step, opening)) is not None:
            return kept
        self._latest = None
        return replace(self._planner.plan_quickly(step, steps, opening), fallback=True)

    def _from_latest(self, step: int, opening: State) -> Plan | None:
        latest = self._latest
        if latest is None or latest.schedule is None or not data_is_known(self._model):
            return None
        window = latest.schedule.window
        if not 0 < (node := step - window.first_step) < window.tree.whole_unit_nodes:
            return None
        one = step_of(latest.schedule, node, opening)
        if latest.shortfalls or not verify(self._model, one, opening).secure:
            return None
        prices = latest.prices and prices_at(latest.prices, node)
        return Plan(replace(latest.answer, parts=()), one, np.nan, prices=prices, fallback=True)
