"""The secure schedule of one window that is cheapest to move to from a dispatch."""

import time
from dataclasses import dataclass

import numpy as np

from ufls_dsl.arrays import Bools, Floats
from ufls_dsl.checking.move_charges import add_move_charges
from ufls_dsl.compiler.compilation import Compilation, Core, NadirForm
from ufls_dsl.compiler.formulation import Form
from ufls_dsl.compiler.security.binding import mark_binding
from ufls_dsl.ir import Model
from ufls_dsl.results.data.outcome import Shortfall
from ufls_dsl.results.data.schedule import Schedule
from ufls_dsl.results.data.search_log import SearchPart
from ufls_dsl.results.data.stitching import root_of
from ufls_dsl.results.data.verification import FaultOutcomes
from ufls_dsl.results.figures.asset_table import AssetTable
from ufls_dsl.scheduling.session import Session, leaves_nadirs_open
from ufls_dsl.scheduling.shortfalls import least_shortfall, read_shortfalls
from ufls_dsl.solvers.back_ends import BackEnd, back_end
from ufls_dsl.solvers.program import Answer, Limits

# With so many classes, a lower bound takes most of the work, and seldom leads to a better schedule.
LARGE_FLEET = 10


@dataclass(frozen=True, eq=False)
class Nearest:
    answer: Answer
    schedule: Schedule | None
    parts: tuple[SearchPart, ...]
    shortfalls: tuple[Shortfall, ...] = ()


def nearest_secure(
    model: Model, dispatch: Schedule, limits: Limits, most_lost_mw: Floats | None = None
) -> Nearest:
    """`dispatch` is some steps of the model, and its window has the state that they open with."""
    began, window = time.perf_counter(), dispatch.window
    compilation, parts = _compiled(model, dispatch, Form(), most_lost_mw), list[SearchPart]()
    large = sum(generator.committed for generator in model.generators) >= LARGE_FLEET
    for quick in (True, False) if large and model.contingencies else (False,):
        session = Session(compilation, solver_of(model), quick=quick)
        answer = session.solve(window, session.program(window), limits.since(began))
        parts += session.take_parts()
        if answer.status != "no_solution" or answer.interrupted:
            break
    schedule = None if answer.x is None else session.schedule(window, answer.x)
    return Nearest(answer, schedule, tuple(parts))


def limits_missed(model: Model, dispatch: Schedule, limits: Limits) -> Nearest:
    """For steps that have no secure schedule: the limits that fail, and by how little."""
    session = Session(_compiled(model, dispatch, Form(elastic=True), None), solver_of(model))
    answer, _ = least_shortfall(session, dispatch.window, limits)
    missed = () if answer.x is None else read_shortfalls(session, dispatch.window, answer.x)
    return Nearest(answer, None, session.take_parts(), missed)


def refused_steps(model: Model, dispatch: Schedule, faults: FaultOutcomes) -> Bools:
    """Where a solve's limits are stricter than the verifier's, and would change a secure step.

    The guard on early shedding is such a limit. So is the nadir's, where it is approximated.
    """
    if model.needs_simulated_cuts or not model.contingencies:
        return np.zeros(dispatch.window.tree.size, dtype=bool)
    compilation = _compiled(model, root_of(dispatch), Form(), None)
    marked = mark_binding(model, compilation.shapes, dispatch, faults)
    exact = compilation.nadir_form == "open" and model.solve.convexification != "paper"
    return np.asarray((marked.guard_binds | (marked.nadir_binds & (not exact))).any(axis=1))


def solver_of(model: Model) -> BackEnd:
    return back_end(model.solve, "highs" if model.solve.method == "auto" else "scip")


def _compiled(
    model: Model, dispatch: Schedule, form: Form, most_lost_mw: Floats | None
) -> Compilation:
    window = dispatch.window
    rejoins = window.first_step + window.tree.size < model.horizon.steps
    if rejoins:
        stores = tuple(store.model_copy(update={"final_mwh": 0.0}) for store in model.storage)
        model = model.model_copy(update={"storage": stores})
    core = Core(model, window, form)
    if most_lost_mw is not None:
        f = core.formulation
        most = np.maximum(most_lost_mw, 0.0)
        f.at_most("departure", core.decisions["lost_load_mw"] / f.base_mw, most / f.base_mw)
    if not form.elastic:
        add_move_charges(core, AssetTable(model, dispatch), rejoins)
    whole: NadirForm = "chords" if solver_of(model).linear else "cones"
    return Compilation(core, "open" if leaves_nadirs_open(model) else whole)
