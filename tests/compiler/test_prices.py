"""Each price is the saving from a little more of the thing, at that node alone."""

import cvxpy as cp
import numpy as np
import pytest
from numpy.testing import assert_allclose

import ufls_dsl

# `extra` plant is held at a chosen output, so that each nudge is made to the same problem.
GRID = """
    system grid { frequency = 50 Hz; max_deviation = 0.8 Hz }
    horizon { step = 30 min }
    demand { power = [2000, 2300] MW }
    service fast { delay = 0.2 s; delivery = 0.8 s }
    service slow { delay = 0.5 s; delivery = 8 s }
    generator nuclear {
        units = 2; capacity = 200 MW; min_output = 180 MW; must_run = true; inertia = 5 s
        marginal_cost = 10 GBP/MWh
    }
    generator gas {
        units = 12; capacity = 150 MW; min_output = 50 MW; inertia = 5 s
        no_load_cost = 900 GBP/h; marginal_cost = 47 GBP/MWh; provides slow up to 9 MW
    }
    generator peaker { capacity = 900 MW; marginal_cost = 130 GBP/MWh; must_run = true }
    provider hydro { inertia = 3 GWs; provides slow up to 900 MW at 11 GBP/MW/h }
    provider battery { provides fast up to 20 MW }
    contingency trip { trips = nuclear; rate = 1 / yr }
    ufls { duration = 1 h; tier 70 MW at 1_000 GBP/MWh }
    scenarios { quantiles = [0.1, 0.8]; probabilities = [0.3, 0.7]; net_demand_error = 200 MW }

    renewable extra { available = 10 MW }
    generator extra { units = 10; capacity = 0.001 MW; inertia = 1000 s }
    provider extra { provides fast up to 1 MW; provides slow up to 1 MW }
"""
HOURS = np.array([1, 0.3, 0.7]) * 0.5  # each node's probability, times the step
# Energy in MW, inertia in MWs, then each service in MW.
HELD = np.tile([5.0, 5.0, 0.5, 0.5], (3, 1))
NUDGES = [0.2, 2.0, 0.1, 0.2]


def held_at(compiled, values):
    decisions = compiled.decisions
    extras = (
        decisions["renewable_mw"],
        decisions["online"][:, -1:],
        decisions["response_mw"][:, -2:],
    )
    return [cp.hstack(extras) == values, decisions["output_mw"][:, -1] == 0]


def without_integers(problem, fixed):
    """The problem with its integers relaxed, or fixed at their values but for the extra plant."""
    copies, pins = {}, []
    for variable in problem.variables():
        copies[id(variable)] = copy = cp.Variable(variable.shape, bounds=variable.bounds)
        if fixed and variable.integer_idx:
            at = np.zeros(variable.shape, dtype=bool)
            at[variable.integer_idx] = True
            if variable.name() == "online":
                at[:, -1] = False
            pins.append(copy[at] == np.round(variable.value[at]))
    constraints = [constraint.tree_copy(copies) for constraint in problem.constraints]
    return cp.Problem(problem.objective.tree_copy(copies), constraints + pins)


@pytest.mark.slow
@pytest.mark.parametrize("convexification", ["tight", "paper"])
@pytest.mark.parametrize("kind", ["fixed", "relaxed"])
@pytest.mark.parametrize("name", ["scip", "highs"])
def test_prices_are_finite_differences_of_the_cost(parsed, name, kind, convexification):
    route = f"solve.solver={name}", "solve.method=direct"
    model = parsed(GRID, *route, f"solve.convexification={convexification}")
    compiled, held = ufls_dsl.compile(model), cp.Parameter(HELD.shape)
    free = compiled.problem
    compiled.constrain(*held_at(compiled, HELD))
    result = ufls_dsl.solve(compiled, prices=kind)
    assert result.schedule.armed.all()
    found = result.prices
    prices = np.column_stack([found.energy_per_mwh, found.inertia_per_mws, found.response_per_mw])

    nudged = cp.Problem(free.objective, free.constraints + held_at(compiled, held))
    nudged = without_integers(nudged, fixed=kind == "fixed")

    def cost(change):
        held.value = HELD + change
        return nudged.solve(cp.CLARABEL) * compiled.base_mw

    savings = np.zeros_like(HELD)
    for node, item in np.ndindex(HELD.shape):
        change = np.zeros_like(HELD)
        change[node, item] = NUDGES[item]
        savings[node, item] = (cost(-change) - cost(change)) / (2 * NUDGES[item] * HOURS[node])
    assert (savings > 0.1).all()
    assert_allclose(prices, savings, rtol=0.01)


@pytest.mark.slow
def test_the_searchs_prices_are_finite_differences_of_its_cost(parsed):
    def solve(values, pins=None, prices=None):
        compiled = ufls_dsl.compile(parsed(GRID))
        compiled.constrain(*held_at(compiled, values))
        if pins is not None:
            compiled.constrain(compiled.decisions["online"][:, :-1] == pins)
        return ufls_dsl.solve(compiled, prices=prices)

    result = solve(HELD, prices="fixed")
    found, pins = result.prices, result.schedule.online[:, :-1]
    prices = np.column_stack([found.energy_per_mwh, found.inertia_per_mws, found.response_per_mw])
    for item, nudge in enumerate(NUDGES):
        change = np.zeros_like(HELD)
        change[1, item] = nudge
        less, more = (solve(HELD + way * change, pins).schedule.total_cost for way in (-1, 1))
        assert prices[1, item] == pytest.approx((less - more) / (2 * nudge * HOURS[1]), rel=0.02)


def test_a_service_that_is_not_bought_is_priced_at_what_it_would_save(parsed, route):
    text = """
        system grid { frequency = 50 Hz; max_deviation = 0.8 Hz }
        demand { power = 1000 MW }
        renewable wind { available = 2000 MW }
        service fast { delivery = 1 s }
        service slow { delivery = 10 s }
        provider hydro { inertia = 8 GWs; provides slow up to 900 MW at 1 GBP/MW/h }
        provider battery { provides fast up to 50 MW at 100 GBP/MW/h }
        contingency link { loss = 100 MW }
    """
    model = parsed(text, *route, "solve.tolerance=0.01 %")
    # B = 256 MWs needs R = 10·(100 − F)²/(2·(B − F/2)) of the slow service. This is −dR/dF at 0.
    saving = 10 * 100 / 256 - 10 * 100**2 / (4 * 256**2)
    prices = ufls_dsl.solve(model, prices="fixed").prices
    assert_allclose(prices.response_per_mw[0], [saving, 1], rtol=0.01)


def test_a_service_that_nobody_offers_has_no_price(cases, parsed):
    text = (cases / "response_price.ufls").read_text() + "service fast { delivery = 1 s }"
    primary, fast = ufls_dsl.solve(parsed(text), prices="fixed").prices.response_per_mw[0]
    assert primary == pytest.approx(1, rel=1e-3) and np.isnan(fast)
