"""Go back and plan with whole units, where a look-ahead of fractions has led into trouble.

Fractions of units can do what whole ones cannot, such as stop without ramping down. With known
data, going back now gives what checking at the time would have, and costs nothing until needed.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from ufls_dsl.ir import Model
from ufls_dsl.simulation.planner import Plan, Planner
from ufls_dsl.simulation.record import Step
from ufls_dsl.simulation.span import SimulatedSpan

NEGLIGIBLE = 1e-6  # of demand


class Foreseen(NamedTuple):
    """The trouble that was expected at a step when it first came into view."""

    missed_limit: bool
    lost_mw: float


class DeadEnds:
    def __init__(self, model: Model, span: SimulatedSpan, planner: Planner) -> None:
        self._model, self._span, self._planner = model, span, planner
        self._foreseen: dict[int, Foreseen] = {}

    def way_round(self, step: int, plan: Plan, recent: Sequence[Step]) -> tuple[int, Plan] | None:
        """How many of the `recent` steps to take back, and a better plan from there to `step`."""
        if not self._planner.may_misjudge:
            return None
        if self._is_surprise(step, plan):
            reach = self._model.horizon.steps - 1
            for back in sorted({min(each, len(recent)) for each in (reach // 2, reach)} - {0}):
                if (better := self._plan_again(step, plan, recent[-back:])) is not None:
                    return back, better
        self._note(step, plan)
        return None

    def _is_surprise(self, step: int, plan: Plan) -> bool:
        if (foreseen := self._foreseen.pop(step, None)) is None:
            return False
        if plan.schedule is None:
            return plan.answer.status == "infeasible"
        now = _trouble(plan, step, 0)
        margin = NEGLIGIBLE * abs(plan.schedule.window.demand_mw[0])
        return now.missed_limit > foreseen.missed_limit or now.lost_mw > foreseen.lost_mw + margin

    def _plan_again(self, step: int, plan: Plan, undone: Sequence[Step]) -> Plan | None:
        first, opening = step - len(undone), undone[0].schedule.window.opening
        steps = self._span.window_steps(self._model, first)
        whole = self._planner.plan_with_whole_units(first, steps, opening)
        if whole.schedule is None:
            return None
        lost = whole.schedule.lost_load_mw
        for lead in range(len(undone) + 1, steps):  # what whole units must lose is no surprise
            self._foreseen[first + lead] = Foreseen(False, float(lost[lead]))
        if plan.schedule is not None and not _trouble(plan, step, 0).missed_limit:
            before = sum(each.schedule.lost_load_mw[0] for each in undone)
            margin = NEGLIGIBLE * abs(plan.schedule.window.demand_mw[0])
            if lost[: len(undone) + 1].sum() > before + plan.schedule.lost_load_mw[0] - margin:
                return None
        return replace(whole, firm_steps=len(undone) + 1)

    def _note(self, step: int, plan: Plan) -> None:
        for lead in range(1, 0 if plan.schedule is None else plan.schedule.window.tree.steps):
            self._foreseen.setdefault(step + lead, _trouble(plan, step, lead))


def _trouble(plan: Plan, step: int, lead: int) -> Foreseen:
    assert plan.schedule is not None
    missed = any(shortfall.step == step + lead for shortfall in plan.shortfalls)
    return Foreseen(missed, float(plan.schedule.lost_load_mw[lead]))
