"""Plan one window after another, compiling only when the window's shape changes."""

import time
from dataclasses import dataclass

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.compiler.compilation import Compilation, Core, NadirForm
from ufls_dsl.compiler.formulation import Form
from ufls_dsl.compiler.security.binding import mark_binding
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
from ufls_dsl.solvers.program import Answer, Limits, Program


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
        self._sessions: dict[tuple[bool, NadirForm], Session] = {}
        self._direct: NadirForm = "chords" if self.back_end.linear else "cones"
        self._form: NadirForm = "open" if model.solve.method == "auto" else self._direct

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

        session = self._session(window, False, self._form)
        program, began = session.program(window), time.perf_counter()
        answer = session.solve(window, program, limits)
        if answer.status == "infeasible":
            session = self._session(window, True, self._form)
            answer, program = least_shortfall(
                session, window, limits.after(time.perf_counter() - began)
            )
            if answer.x is not None and not answer.interrupted:
                cheapest = session.solve(window, program, limits.after(time.perf_counter() - began))
                answer = cheapest if cheapest.x is not None or cheapest.interrupted else answer
        if answer.interrupted:
            raise KeyboardInterrupt
        if answer.x is None:
            return Plan(answer)
        missed = read_shortfalls(session, window, answer.x)
        above_bound = np.nan if answer.gap is None else max(answer.objective - answer.bound, 0.0)
        return Plan(
            answer,
            session.schedule(window, answer.x),
            above_bound * session.compilation.formulation.base_mw,
            missed,
            self._prices_of(session, window, program, answer.x),
        )

    def mark_binding(self, chain: Schedule, faults: FaultOutcomes) -> Schedule:
        return mark_binding(self._model, self._latest.shapes, chain, faults)

    def _prices_of(
        self, session: Session, window: Window, program: Program, x: Floats
    ) -> Prices | None:
        if self._prices == "relaxed":
            elastic = session.compilation.core.form.elastic
            return (
                None
                if elastic
                else self._session(window, False, self._direct).relaxed_prices(window)
            )
        return session.fixed_prices(window, program, x) if self._prices else None

    def _session(self, window: Window, elastic: bool, nadir_form: NadirForm) -> Session:
        if (key := (elastic, nadir_form)) not in self._sessions:
            core = Core(self._model, window, Form(rolling=True, elastic=elastic))
            compilation = Compilation(core, nadir_form)
            self._sessions[key] = Session(
                compilation, self.back_end, priced=self._prices is not None
            )
            if nadir_form == self._form:
                self._latest = compilation
        return self._sessions[key]
