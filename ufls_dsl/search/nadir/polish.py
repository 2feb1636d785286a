"""With the integers fixed, move to the true boundary of each nadir."""

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.search.nadir.credit import tangent
from ufls_dsl.search.nadir.ramps import RampFaults
from ufls_dsl.search.nadir.relaxation import Relaxation
from ufls_dsl.search.state import LEAST_GAP, SearchState, cutoff
from ufls_dsl.solvers.continuous import solve_continuous
from ufls_dsl.solvers.effort import current_effort
from ufls_dsl.solvers.program import Program

EXACT = 1e-6  # of the nadir
CLOSE = 2e-5
WASTED = 8e-5  # of the nadir, that a tangent may leave unused
MOST_MOVES = 20
SETTLED = 1e-8  # a share of the cost


def redispatch(program: Program, x: Floats) -> tuple[float, Floats]:
    """With no open nadirs. A solution within a gap may be charged more than it costs."""
    answer = solve_continuous(program.with_integers_at(x), current_effort().limits(0.0))
    if answer.interrupted:
        raise KeyboardInterrupt
    if answer.x is None:
        return float(program.cost @ x + program.offset), x
    return answer.objective, answer.x


def offer_polished(relaxation: Relaxation, x: Floats, state: SearchState) -> None:
    """Offer the best solution with the integers of `x`; or, if that is cut short, `x` if secure."""
    program, faults = relaxation.program, relaxation.faults
    try:
        state.offer(*(polish(relaxation, x) if len(faults) else redispatch(program, x)))
    finally:
        cost = float(program.cost @ x + program.offset)
        secure = (faults.at(x).excess(CLOSE, faults.shed_at(x)) <= 0).all()
        if secure and cost < cutoff(state.cost, LEAST_GAP):
            state.offer(cost, x)


def set_tangents(relaxation: Relaxation, x: Floats) -> None:
    """For each fault that sheds in `x`, at the largest loss that `x` could bear."""
    shed = relaxation.faults.shed_at(np.round(x))
    lines = {}
    if shedding := np.flatnonzero(shed > 0).tolist():
        shares = np.minimum(RampFaults.of(relaxation.faults).at(x).largest_share(shed), 1.0)
        lines = {at: tangent(shed[at], shares[at]) for at in shedding}
    relaxation.set_lines(lines)


def polish(relaxation: Relaxation, x: Floats, exactly: bool = False) -> tuple[float, Floats | None]:
    """The cheapest secure solution near `x` that has its integers, if one is found.

    A tangent to the credit is safe, so each solution is secure, and is still allowed when the
    tangents move to it. The cost therefore falls, until each tangent touches at the solution.
    """
    program, faults = relaxation.program, relaxation.faults
    integers = np.flatnonzero(program.integer)
    whole = np.round(x[integers])
    relaxation.lp.bound(integers, whole, whole)
    shed = faults.shed_at(np.round(x))
    relaxation.cut(faults.at(x), -WASTED, shed)
    best, best_x = np.inf, None
    for _ in range(MOST_MOVES):
        set_tangents(relaxation, x)
        value, x = relaxation.solve(EXACT / 100 if exactly else EXACT)
        if value == np.inf or ((point := faults.at(x)).excess(CLOSE, shed) > 0).any():
            break
        x[integers] = whole
        gain, best, best_x = best - value, value, x
        if not shed.any() or gain <= SETTLED * abs(value):
            break
        held_back = (point.excess(-WASTED / 10) > 0) & (point.excess(-WASTED, shed) < 0)
        if not (exactly or held_back.any()):
            break
    if best_x is not None and not exactly and (leaner := faults.without_waste(best_x)) is not None:
        cost, x_leaner = polish(relaxation, leaner)
        return (best, best_x) if x_leaner is None else (cost, x_leaner)
    return best, best_x
