"""Small random models against a search of the true, non-convex problem."""

from itertools import product

import numpy as np
import pytest

import ufls_dsl
from ufls_dsl.physics.exact import least_energy

UNITS = 60
TOLERANCE = 0.01


def random_model(seed):
    """Wind is free and to spare. Gas runs for its inertia, and the slow service is bought."""
    draw = np.random.default_rng(seed).uniform
    size = draw(1, 12) ** 3
    return f"""
        let size = {size} MW
        system grid {{ frequency = 50 Hz; max_deviation = {draw(0.5, 1)} Hz }}
        demand {{ power = 20 * size }}
        renewable wind {{ available = 20 * size }}
        service fast {{ delay = {draw(0, 0.3)} s; delivery = {draw(0.3, 1)} s }}
        service slow {{ delay = {draw(0, 1)} s; delivery = {draw(6, 12)} s }}
        generator gas {{
            units = {UNITS}; capacity = 0.5 * size; inertia = 8 s
            no_load_cost = size * {draw(2, 6)} GBP/MWh
        }}
        provider battery {{ provides fast up to {draw(0.05, 0.25)} * size }}
        provider hydro {{ provides slow up to 2.5 * size at {draw(20, 80)} GBP/MW/h }}
        contingency link {{ loss = size; rate = {draw(1, 20)} / yr }}
        contingency unit {{ loss = {draw(0.85, 1)} * size; rate = {draw(1, 200)} / yr }}
        ufls {{
            duration = 1 h
            tier {draw(0.15, 0.3)} * size at {draw(100, 1000)} GBP/MWh
            tier {draw(0.5, 1.2)} % of demand at {draw(1000, 6000)} GBP/MWh
        }}
    """


def least_cost(model, deviation_hz):
    """Try every count of units, level and set of losses that may shed, bisecting the response."""
    (gas,), (fast, slow) = model.generators, model.offers
    online = np.arange(UNITS + 1)
    energy = 2 * online * gas.inertia_mws * deviation_hz / model.system.frequency_hz
    demand = model.demand_mw.values[0]
    sizes = np.array([tier.size_mw + tier.demand_share * demand for tier in model.tiers])
    prices = np.array([tier.price_per_mwh for tier in model.tiers])
    losses = np.array([contingency.loss_mw for contingency in model.contingencies])
    rates = np.array([contingency.rate_per_h for contingency in model.contingencies])

    costs = []
    for level, sheds in product(range(3), product([0, 1], repeat=2)):
        low = np.full(len(online), losses.max() - fast.limit_mw)
        high = np.full(len(online), 2 * slow.limit_mw)
        for _ in range(35):
            middle = (low + high) / 2
            response = np.column_stack([np.full_like(middle, fast.limit_mw), middle])[:, None]
            shed = sizes[:level].sum() * np.array(sheds)
            secure = least_energy(losses, response, shed, model.services).max(axis=1) <= energy
            low, high = np.where(secure, low, middle), np.where(secure, middle, high)
        cost = online * gas.no_load_cost_per_h + high * slow.price_per_mw_h
        cost += rates @ sheds * (sizes[:level] @ prices[:level])
        costs.append(cost[high <= slow.limit_mw].min(initial=np.inf))
    return min(costs)


# Between them, these arm each level and let one loss or both reach the relays.
@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 1, 5])
def test_tight_lies_between_the_exact_optima(parsed, route, seed):
    model = parsed(random_model(seed), *route)
    result = ufls_dsl.solve(model)
    assert result.secure
    deviation = model.system.max_deviation_hz
    exact, reduced = least_cost(model, deviation), least_cost(model, deviation * (1 - TOLERANCE))
    assert exact * (1 - 1e-5) <= result.schedule.total_cost <= reduced * (1 + 1e-5)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_paper_lies_between_the_exact_optimum_and_never_shedding(parsed, seed):
    model = parsed(random_model(seed), "solve.convexification=paper")
    never = parsed(random_model(seed), "ufls.policy=never")
    cost, unaided = (ufls_dsl.solve(each).schedule.total_cost for each in (model, never))
    assert least_cost(model, model.system.max_deviation_hz) * (1 - 1e-5) <= cost < unaided
