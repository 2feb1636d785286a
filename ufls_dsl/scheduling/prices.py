"""Marginal prices, from the reduced costs of free supplies that are held at zero."""

from collections.abc import Callable
from dataclasses import replace
from typing import Literal, TypeAlias

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.compiler.compilation import Compilation
from ufls_dsl.compiler.lowering import Lowering
from ufls_dsl.results.data.schedule import Prices
from ufls_dsl.solvers.program import Program

PriceKind: TypeAlias = Literal["fixed", "relaxed"]

# At none of a service, any price from its worth up to its cheapest offer is a valid dual.
# With a trace of it, only its worth is.
TRACE = 1e-5


def marginal_prices(
    compilation: Compilation,
    lowering: Lowering,
    program: Program,
    solve: Callable[[Program], Floats | None],
    relaxed: bool,
) -> Prices | None:
    """What one more unit at each node would save, per hour and given that it is reached.

    `solve` gives a program's reduced costs.
    """
    model, tree = compilation.model, compilation.window.tree
    columns = {name: lowering.columns_of(p) for name, p in compilation.formulation.probes.items()}
    if "response" in columns:
        lower, upper = program.lower.copy(), program.upper.copy()
        lower[columns["response"]] = upper[columns["response"]] = TRACE
        program = replace(program, lower=lower, upper=upper)
    if (reduced_costs := solve(program)) is None:
        return None
    hours = tree.probability * model.horizon.step_h

    def price(probe: str, *shape: int) -> Floats:
        if probe not in columns:
            return np.zeros((tree.size, *shape))
        return np.asarray((-reduced_costs[columns[probe]].T / hours).T + 0.0)

    response = price("response", len(model.services))
    if compilation.shapes:
        # A service that nobody offers is left out of the problem, so its worth is unknown.
        counted = sum(shape.limits.ramp_of_service.sum(axis=1) for shape in compilation.shapes)
        response[:, counted == 0] = np.nan
    return Prices(
        relaxed, price("energy"), price("inertia"), response, price("rule", len(model.rules))
    )
