"""Plan one window after another, compiling only when the window's shape changes."""

from dataclasses import dataclass

import numpy as np

from ufls_dsl.compiler.compilation import Compilation
from ufls_dsl.compiler.formulation import Form
from ufls_dsl.ir import Model
from ufls_dsl.results.data.outcome import Shortfall
from ufls_dsl.results.data.schedule import Prices, Schedule
from ufls_dsl.results.data.verification import FaultOutcomes
from ufls_dsl.scenarios.outlook import Outlook, scenario_tree, whole_steps
from ufls_dsl.scenarios.state import State
from ufls_dsl.scenarios.window import Window
from ufls_dsl.scheduling.prices import PriceKind
from ufls_dsl.scheduling.session import Session
from ufls_dsl.scheduling.shortfalls import least_shortfall, read_shortfalls
from ufls_dsl.solvers.back_ends import back_end
from ufls_dsl.solvers.program import Answer, Limits


@dataclass(frozen=True, eq=False)
class Plan:
    answer: Answer
    schedule: Schedule | None = None
    gap_cost: float = 0.0
    shortfalls: tuple[Shortfall, ...] = ()
    prices: Prices | None = None


class Planner:
    def __init__(self, model: Model, prices: PriceKind | None = None) -> None:
        self.back_end = back_end(model.solve, default="highs")
        self._model, self._prices, self._outlook = model, prices, Outlook(model)
        hours = model.simulation.integer_window_h
        self._whole = whole_steps(model, None if hours == "all" else hours or 0.0)
        self._shape: tuple[int, bytes] | None = None
        self._sessions: dict[bool, Session] = {}

    def plan(self, step: int, steps: int, opening: State) -> Plan:
        """The best schedule; or, if there is none, the one that misses its limits least."""
        shape = (steps, np.isnan([opening.online, opening.output_mw]).tobytes())
        if shape != self._shape:
            self._shape, self._sessions = shape, {}
            self._tree = scenario_tree(self._model, steps, self._whole)
        window = self._outlook.window(self._tree, step, opening)
        settings = self._model.solve
        # The gap is of the whole window's cost, but only the whole-unit steps can waste it.
        aim = settings.gap * min(self._whole / steps, 1.0)
        limits = Limits(settings.gap, settings.time_limit_s, aim)

        session = self._session(window, elastic=False)
        program = session.program(window)
        answer = session.solve(window, program, limits)
        if answer.status == "infeasible":
            session = self._session(window, elastic=True)
            answer, program = least_shortfall(session, window, limits)
            if answer.x is not None and not answer.interrupted:
                cheapest = session.solve(window, program, limits)
                answer = cheapest if cheapest.x is not None or cheapest.interrupted else answer
        if answer.interrupted:
            raise KeyboardInterrupt
        if answer.x is None:
            return Plan(answer)
        missed = read_shortfalls(session, window, answer.x)
        above_bound = max(float(np.nan_to_num(answer.objective - answer.bound)), 0.0)
        return Plan(
            answer,
            session.schedule(window, answer.x),
            above_bound * session.compilation.formulation.base_mw,
            missed,
            self._prices and session.prices(program, answer.x, self._prices),
        )

    def mark_binding(self, chain: Schedule, faults: FaultOutcomes) -> Schedule:
        return self._latest.mark_binding(chain, faults)

    def _session(self, window: Window, elastic: bool) -> Session:
        if elastic not in self._sessions:
            form = Form(chords=self.back_end.linear, rolling=True, elastic=elastic)
            self._latest = Compilation(self._model, window, form)
            self._sessions[elastic] = Session(
                self._latest, self.back_end, priced=self._prices is not None
            )
        return self._sessions[elastic]
