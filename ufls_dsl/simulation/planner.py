"""Plan one window after another, compiling only when the window's shape changes."""

import time
from dataclasses import dataclass, replace

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.compiler.compilation import Compilation, Core, NadirForm
from ufls_dsl.compiler.formulation import Form
from ufls_dsl.compiler.security.binding import mark_binding
from ufls_dsl.ir import Model
from ufls_dsl.results.data.outcome import Shortfall
from ufls_dsl.results.data.schedule import Prices, Schedule
from ufls_dsl.results.data.search_log import SearchPart, summed
from ufls_dsl.results.data.verification import FaultOutcomes
from ufls_dsl.scenarios.outlook import Outlook, data_is_known, scenario_tree, whole_steps
from ufls_dsl.scenarios.state import State
from ufls_dsl.scenarios.window import Window
from ufls_dsl.scheduling.prices import PriceKind
from ufls_dsl.scheduling.session import Session, leaves_nadirs_open, load_simulator
from ufls_dsl.scheduling.shortfalls import least_shortfall, read_shortfalls
from ufls_dsl.simulation.added import AddedConstraints
from ufls_dsl.solvers.back_ends import back_end
from ufls_dsl.solvers.program import Answer, Limits, Program

# A fleet with so many single units, and no more classes than this, looks ahead over whole steps.
MANY_SINGLE_UNITS, MOST_CLASSES = 5, 20
# A window of known data is solved whole if it has so few units times steps; or, since it comes
# only once, if it is the last and has so few units.
SMALL_WINDOW, SMALL_FLEET = 48, 40
LISTED_GAP = 0.005  # the least that is asked of a whole window of a listed fleet
QUICK_GAP = 0.005
RESCUE_GAP, RESCUE_SECONDS = 0.03, 60.0  # lost load is so dear that a rough search finds a way out


@dataclass(frozen=True, eq=False)
class Plan:
    answer: Answer
    schedule: Schedule | None = None
    gap_cost: float = 0.0
    shortfalls: tuple[Shortfall, ...] = ()
    prices: Prices | None = None
    firm_steps: int = 1  # how many steps to carry out before planning again
    fallback: bool = False  # whether it stands in for a search that found nothing


class Planner:
    def __init__(
        self, model: Model, prices: PriceKind | None = None, added: AddedConstraints | None = None
    ) -> None:
        load_simulator(model)
        self.added = added
        self.back_end = back_end(model.solve, default="highs")
        self._model, self._prices, self._outlook = model, prices, Outlook(model)
        hours = model.simulation.integer_window_h
        self._whole = whole_steps(model, None if hours == "all" else hours or 0.0)
        self._listed = hours is None and _suits_listing(model)
        self._may_be_whole = hours is None and data_is_known(model) and not self._listed
        self._units = sum(g.units for g in model.generators if g.committed)
        self.search: tuple[SearchPart, ...] = ()  # over all windows so far
        self._gap = min(
            gap for gap in (model.solve.gap, model.solve.rolling_gap) if gap is not None
        )
        self._rescue_s = max(model.solve.time_limit_s or 0.0, RESCUE_SECONDS)
        self._direct: NadirForm = "chords" if self.back_end.linear else "cones"
        self._form: NadirForm = "open" if leaves_nadirs_open(model) else self._direct
        self._shape: tuple[int, bytes] | None = None
        self._sessions: dict[tuple[int, bool, NadirForm], Session] = {}

    @property
    def may_misjudge(self) -> bool:
        """Whether the look-ahead knows the data, but not whether whole units can follow it."""
        return data_is_known(self._model) and self._whole < self._model.horizon.steps

    def plan(self, step: int, steps: int, opening: State, last: bool = False) -> Plan:
        """The best schedule; or, if there is none, the one that misses its limits least.

        The `last` window reaches the end of the data, so no later one would know more.
        """
        limits = Limits(self._gap, self._model.solve.time_limit_s)
        tiny = self._may_be_whole and self._units * steps <= SMALL_WINDOW
        small = tiny or (self._may_be_whole and last and self._units <= SMALL_FLEET)
        if not (self._listed or small):
            # The gap is of the whole window's cost, but only the whole-unit steps can waste it.
            aim = self._gap * min(self._whole / steps, 1.0)
            return self._plan(
                self._window(step, steps, self._whole, opening), replace(limits, aim=aim)
            )
        if steps > 1 and not tiny:
            limits = replace(limits, gap=max(self._gap, LISTED_GAP), first_step_only=not last)
        plan = self._plan(self._window(step, steps, steps, opening), limits)
        return replace(plan, firm_steps=steps) if last and not plan.shortfalls else plan

    def plan_with_whole_units(self, step: int, steps: int, opening: State) -> Plan:
        """A schedule that meets every limit with whole units throughout, if one is found."""
        model = self._model
        limits = Limits(self._gap, self._rescue_s)
        if model.contingencies:
            limits = replace(limits, gap=max(self._gap, RESCUE_GAP))
        return self._plan(self._window(step, steps, steps, opening), limits, or_least_short=False)

    def plan_quickly(self, step: int, steps: int, opening: State) -> Plan:
        """A schedule with whole units in its first step alone, whatever the time limit."""
        limits = Limits(max(self._gap, QUICK_GAP), self._rescue_s)
        return self._plan(self._window(step, steps, 1, opening), limits)

    def mark_binding(self, chain: Schedule, faults: FaultOutcomes) -> Schedule:
        return mark_binding(self._model, self._latest.shapes, chain, faults)

    def _window(self, step: int, steps: int, whole: int, opening: State) -> Window:
        shape = (steps, b"".join(np.isnan(each).tobytes() for each in vars(opening).values()))
        if shape != self._shape:
            self._shape, self._sessions = shape, {}
        return self._outlook.window(scenario_tree(self._model, steps, whole), step, opening)

    def _plan(self, window: Window, limits: Limits, or_least_short: bool = True) -> Plan:
        session = self._session(window, False, self._form)
        if self.added is not None and self.added.has_own_variables(session):
            limits = replace(limits, first_step_only=False)
        program, began = session.program(window), time.perf_counter()
        answer = session.solve(window, program, limits)
        self.search = summed(self.search + session.take_parts())
        if answer.status == "infeasible" and or_least_short:
            session = self._session(window, True, self._form)
            limits = replace(limits, first_step_only=False)
            answer, program = least_shortfall(session, window, limits.since(began))
            if answer.x is not None and not answer.interrupted:
                cheapest = session.solve(window, program, limits.since(began))
                answer = cheapest if cheapest.x is not None or cheapest.interrupted else answer
            self.search = summed(self.search + session.take_parts())
        if answer.interrupted:
            raise KeyboardInterrupt
        if answer.x is None:
            return Plan(answer)
        above_bound = np.nan if answer.gap is None else max(answer.objective - answer.bound, 0.0)
        return Plan(
            answer,
            session.schedule(window, answer.x),
            above_bound * session.compilation.formulation.base_mw,
            read_shortfalls(session, window, answer.x),
            self._prices_of(session, window, program, answer.x),
        )

    def _prices_of(
        self, session: Session, window: Window, program: Program, x: Floats
    ) -> Prices | None:
        if self._prices != "relaxed":
            return session.fixed_prices(window, program, x) if self._prices else None
        if session.compilation.core.form.elastic:
            return None
        return self._session(window, False, self._direct).relaxed_prices(window)

    def _session(self, window: Window, elastic: bool, nadir_form: NadirForm) -> Session:
        key = (window.tree.whole_unit_nodes, elastic, nadir_form)
        if key not in self._sessions:
            core = Core(self._model, window, Form(rolling=True, elastic=elastic))
            compilation, priced = Compilation(core, nadir_form), self._prices is not None
            self._sessions[key] = Session(compilation, self.back_end, priced=priced)
            if nadir_form == self._form:
                self._latest = compilation
        if self.added is not None:
            priced = self._prices is not None
            self._sessions[key] = self.added.session(self._sessions[key], window, priced)
        return self._sessions[key]


def _suits_listing(model: Model) -> bool:
    """Whether to look ahead over whole-unit steps, as search/steps/look_ahead.py does."""
    committed = [g.units for g in model.generators if g.units and g.committed]
    small = committed.count(1) >= MANY_SINGLE_UNITS and len(committed) <= MOST_CLASSES
    secured = bool(model.contingencies) and model.solve.method == "auto"
    return small and secured and data_is_known(model)
