"""Backtracking: undo recent steps if a relaxed look-ahead has led into a dead end.

The look-ahead commits fractions of units. Those can do what whole units cannot, such as stop
without ramping down, so a later step may turn out infeasible or lose load. The steps before it are
then planned again with integer commitment. If the data is known in advance, this gives the same
schedule as checking every window would, and costs nothing until it is needed.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from ufls_dsl.ir import Model
from ufls_dsl.simulation.planner import Plan, Planner
from ufls_dsl.simulation.record import Step
from ufls_dsl.simulation.span import SimulatedSpan

NEGLIGIBLE = 1e-6  # of demand


class StepShortfall(NamedTuple):
    """What a plan expects to go wrong at one step."""

    missed_limit: bool
    lost_mw: float


class Backtracker:
    def __init__(self, model: Model, span: SimulatedSpan, planner: Planner) -> None:
        self._model, self._span, self._planner = model, span, planner
        self._expected: dict[int, StepShortfall] = {}

    def backtrack(self, step: int, plan: Plan, recent: Sequence[Step]) -> tuple[int, Plan] | None:
        """How many of the `recent` steps to undo, and a better plan from there; or None."""
        if not self._planner.may_misjudge:
            return None
        if self._is_worse_than_expected(step, plan):
            reach = self._model.horizon.steps - 1
            for back in sorted({min(each, len(recent)) for each in (reach // 2, reach)} - {0}):
                if (better := self._plan_again(step, plan, recent[-back:])) is not None:
                    return back, better
        self._remember(step, plan)
        return None

    def _is_worse_than_expected(self, step: int, plan: Plan) -> bool:
        if (expected := self._expected.pop(step, None)) is None:
            return False
        if plan.schedule is None:
            return plan.answer.status == "infeasible"
        now = _shortfall_at(plan, step, 0)
        margin = NEGLIGIBLE * abs(plan.schedule.window.demand_mw[0])
        return now.missed_limit > expected.missed_limit or now.lost_mw > expected.lost_mw + margin

    def _plan_again(self, step: int, plan: Plan, undone: Sequence[Step]) -> Plan | None:
        first, opening = step - len(undone), undone[0].schedule.window.opening
        steps = self._span.window_steps(self._model, first)
        whole = self._planner.plan_with_whole_units(first, steps, opening)
        if whole.schedule is None:
            return None
        lost = whole.schedule.lost_load_mw
        for lead in range(len(undone) + 1, steps):  # integer commitment loses this much anyway
            self._expected[first + lead] = StepShortfall(False, float(lost[lead]))
        if plan.schedule is not None and not _shortfall_at(plan, step, 0).missed_limit:
            before = sum(each.schedule.lost_load_mw[0] for each in undone)
            margin = NEGLIGIBLE * abs(plan.schedule.window.demand_mw[0])
            if lost[: len(undone) + 1].sum() > before + plan.schedule.lost_load_mw[0] - margin:
                return None
        return replace(whole, firm_steps=len(undone) + 1)

    def _remember(self, step: int, plan: Plan) -> None:
        for lead in range(1, 0 if plan.schedule is None else plan.schedule.window.tree.steps):
            self._expected.setdefault(step + lead, _shortfall_at(plan, step, lead))


def _shortfall_at(plan: Plan, step: int, lead: int) -> StepShortfall:
    assert plan.schedule is not None
    missed = any(shortfall.step == step + lead for shortfall in plan.shortfalls)
    return StepShortfall(missed, float(plan.schedule.lost_load_mw[lead]))
