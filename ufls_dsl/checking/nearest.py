"""The secure schedule of one window that is cheapest to move to from a dispatch."""

import time
from dataclasses import dataclass, replace

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.checking.move_charges import add_move_charges
from ufls_dsl.compiler.compilation import Compilation, Core, NadirForm
from ufls_dsl.compiler.formulation import Form
from ufls_dsl.ir import Model
from ufls_dsl.results.data.outcome import Shortfall
from ufls_dsl.results.data.schedule import Schedule
from ufls_dsl.results.data.search_log import SearchPart
from ufls_dsl.results.figures.asset_table import AssetTable
from ufls_dsl.scheduling.session import Session, leaves_nadirs_open
from ufls_dsl.scheduling.shortfalls import least_shortfall, read_shortfalls
from ufls_dsl.solvers.back_ends import back_end
from ufls_dsl.solvers.program import Answer, Limits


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
    session = _session(model, dispatch, Form(), most_lost_mw)
    answer = session.solve(window, session.program(window), limits.since(began))
    schedule = None if answer.x is None else session.schedule(window, answer.x)
    return Nearest(answer, schedule, session.take_parts())


def limits_missed(model: Model, dispatch: Schedule, limits: Limits) -> Nearest:
    """For steps that have no secure schedule: the limits that fail, and by how little."""
    session = _session(model, dispatch, Form(elastic=True), None)
    answer, _ = least_shortfall(session, dispatch.window, limits)
    missed = () if answer.x is None else read_shortfalls(session, dispatch.window, answer.x)
    return Nearest(answer, None, session.take_parts(), missed)


def solver_of(model: Model) -> str:
    return back_end(model.solve, "highs").name


def _session(model: Model, dispatch: Schedule, form: Form, most_lost_mw: Floats | None) -> Session:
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
    solver = back_end(model.solve, "highs")
    whole: NadirForm = "chords" if solver.linear else "cones"
    return Session(Compilation(core, "open" if leaves_nadirs_open(model) else whole), solver)
