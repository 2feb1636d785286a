"""Solve and verify a model's horizon."""

import time
from collections.abc import Callable
from dataclasses import replace

from ufls_dsl.compiler.compilation import Compilation, Core
from ufls_dsl.compiler.security.binding import mark_binding
from ufls_dsl.ir import Model, SecurityMargins
from ufls_dsl.results.data.outcome import Gap, Result
from ufls_dsl.results.data.search_log import failures, summed
from ufls_dsl.scheduling.compiled import Compiled
from ufls_dsl.scheduling.prices import PriceKind
from ufls_dsl.scheduling.session import Session
from ufls_dsl.scheduling.shortfalls import examined, explanation, least_shortfall, read_shortfalls
from ufls_dsl.solvers.program import Limits, relative_gap
from ufls_dsl.verifier import verify

CHECK_S, MOST_KEPT = 5e-4, 0.25  # to verify one fault with dynamics; and a share of the time limit


def _kept_for_the_check(model: Model, nodes: int) -> float:
    needed_s = CHECK_S * nodes * len(model.contingencies) * model.has_dynamics
    return min(
        needed_s * (1 + (model.margins != SecurityMargins())),
        MOST_KEPT * (model.solve.time_limit_s or 0.0),
    )


def solve_compiled(
    compiled: Compiled, prices: PriceKind | None, watch: Callable[[Gap], None] | None
) -> Result:
    began = time.perf_counter() - compiled._seconds
    model, window = compiled.model, compiled._core.window

    def tell(cost: float, bound: float) -> None:
        if watch is not None and (gap := relative_gap(cost, bound)) is not None:
            watch(Gap.at(gap, cost * compiled.base_mw))

    def limits() -> Limits:
        return Limits(model.solve.gap, model.solve.time_limit_s).since(began)

    session = compiled._session(priced=prices == "fixed")
    program = session.program(window)
    kept_s = _kept_for_the_check(model, window.tree.whole_unit_nodes)
    searching = replace(limits().since(time.perf_counter() - kept_s), watch=watch and tell)
    answer = session.solve(window, program, searching)
    solver, direct = session.back_end.name, session.compilation.nadir_form != "open"
    result = Result(
        model, answer.status, solver, answer.native_status, answer.gap, 0.0, direct=direct
    )
    parts, notes = session.take_parts(), list(model.notes)

    if answer.x is not None:
        session.lowering.assign(answer.x)
        schedule = session.schedule(window, answer.x)
        verification = verify(model, schedule)
        schedule = mark_binding(model, session.compilation.shapes, schedule, verification.faults)
        result = replace(result, schedule=schedule, verification=verification)
        if prices == "fixed":
            result = replace(result, prices=session.fixed_prices(window, program, answer.x))
        elif prices == "relaxed":
            result = replace(result, prices=compiled._direct_session(True).relaxed_prices(window))
        if prices is not None and result.prices is None:
            notes.append("the problem that gives prices could not be solved")
    elif answer.status == "infeasible":
        core = Core(model, window, replace(compiled._core.form, elastic=True))
        elastic = Session(Compilation(core, session.compilation.nadir_form), session.back_end)
        least, _ = least_shortfall(elastic, window, limits())
        if least.x is not None:
            found = read_shortfalls(elastic, window, least.x)
            result = replace(result, shortfalls=examined(least, found, window.first_step))
        notes += explanation(model, least, result.shortfalls)
        parts = summed(parts + elastic.take_parts())
    elif answer.interrupted:
        raise KeyboardInterrupt
    notes += failures(parts, answer.status)
    return replace(result, notes=tuple(notes), search=parts, seconds=time.perf_counter() - began)
