"""Problems without integers: for prices, and to finish a schedule whose integers are known."""

from dataclasses import replace

import cvxpy as cp
import numpy as np
import scipy.sparse as sparse

from ufls_dsl.solvers.highs import solve_with_highs
from ufls_dsl.solvers.program import Answer, Limits, Program
from ufls_dsl.solvers.through_cvxpy import solve_through_cvxpy


def solve_continuous(program: Program, limits: Limits) -> Answer:
    """Solve with duals, which SCIP does not give."""
    if not len(program.cone_sizes):
        return solve_with_highs(program, limits)
    answer = solve_through_cvxpy(cp.CLARABEL, program, limits)
    if answer.x is None:
        return answer
    # An interior point leaves a trace of every decision that costs next to nothing. Holding each
    # cone to the ray found gives a linear program with the same optimum, and a clean vertex.
    entries = program.cone_matrix @ answer.x + program.cone_offset
    firsts = np.cumsum(program.cone_sizes) - program.cone_sizes
    first_of = np.repeat(firsts, program.cone_sizes)
    rows = np.arange(len(entries))
    ratio = np.where(rows == first_of, 0.0, entries / np.maximum(entries[first_of], 1e-9))
    ratio /= np.maximum(np.sqrt(np.add.reduceat(ratio**2, firsts)), 1).repeat(program.cone_sizes)
    on_ray = sparse.eye_array(len(rows)) - sparse.csr_array(
        (ratio, (rows, first_of)), shape=(len(rows), len(rows))
    )
    lower = -on_ray @ program.cone_offset
    linear = replace(
        program,
        matrix=sparse.vstack([program.matrix, on_ray @ program.cone_matrix], format="csc"),
        row_lower=np.concatenate([program.row_lower, lower]),
        row_upper=np.concatenate([program.row_upper, np.where(rows == first_of, np.inf, lower)]),
        cone_sizes=program.cone_sizes[:0],
    )
    vertex = solve_with_highs(linear, limits)
    return answer if vertex.x is None else replace(answer, x=vertex.x, objective=vertex.objective)
