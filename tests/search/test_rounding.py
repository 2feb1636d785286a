"""The relaxation by prices and its rounding, beside HiGHS's answer to the whole program."""

import time
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import ufls_dsl
from ufls_dsl.compiler.lowering import Lowering
from ufls_dsl.language import parse_model
from ufls_dsl.search.bounds import by_units
from ufls_dsl.search.bounds.by_units import relax_by_prices
from ufls_dsl.search.heuristics.mip_rounding import improve_rounding, round_relaxation
from ufls_dsl.solvers.highs import solve_with_highs
from ufls_dsl.solvers.kept_alive import KeptAliveLp
from ufls_dsl.solvers.program import Limits

STORE = "storage pond { power = 30 MW; energy = 60 MWh; charge_efficiency = 80 % }"
TREE = "scenarios { quantiles = [0.2, 0.8]; net_demand_error = 30 MW }"
EXTRAS = {"plain": "", "store": STORE, "tree": TREE}


def lowered(text):
    """The program, and the columns of `online`."""
    compiled = ufls_dsl.compile(parse_model(text, ["solve.solver=highs"]))
    lowering = Lowering(compiled.problem, {})
    return lowering.program({}), lowering.columns_of(compiled.decisions["online"])


def fleet(classes, extra=""):
    random = np.random.default_rng(classes)
    units = "\n".join(
        f"""generator g{index} {{
            units = {1 + 2 * (index % 3 == 0)}; capacity = {size} MW; min_output = {size // 2} MW
            marginal_cost = {random.integers(10, 60)} GBP/MWh; no_load_cost = {4 * size} GBP/h
            startup_cost = {8 * size} GBP; min_up = 2 h; min_down = 2 h; initial_online = 1
        }}"""
        for index, size in enumerate(random.integers(30, 90, classes))
    )
    demand = [classes * each for each in (31, 53, 67, 41)]
    return lowered(f"""
        system grid {{ frequency = 50 Hz; reserve = 25 MW }}
        demand {{ power = {demand} MW }}
        generator base {{ capacity = 20 MW; must_run = true }}
        {units}
        {extra}
    """)


def relaxation(program):
    lp = KeptAliveLp()
    lp.load(program)
    return lp, lp.solve(), lp.solution()


def long_rows(program):
    """In these fleets they are the balance and the reserve."""
    return np.diff(program.matrix.tocsr().indptr) >= 12


def cost_if_feasible(program, x):
    rows = program.matrix @ x
    assert (program.row_lower - 1e-5 <= rows).all() and (rows <= program.row_upper + 1e-5).all()
    assert (program.lower - 1e-6 <= x).all() and (x <= program.upper + 1e-6).all()
    assert (x[program.integer] % 1 == 0).all()
    return program.cost @ x + program.offset


@pytest.mark.parametrize("extra", EXTRAS)
def test_a_rounding_is_a_solution_near_the_optimum(extra):
    program, online = fleet(5, EXTRAS[extra])
    _, bound, relaxed = relaxation(program)
    best = solve_with_highs(program, Limits(0.0)).objective
    assert bound < best * (1 - 1e-4)

    whole = round_relaxation(program, relaxed, online, 0.001, np.inf)
    better = improve_rounding(program, relaxed, whole, online, 0.001, np.inf)
    assert cost_if_feasible(program, better) <= min(cost_if_feasible(program, whole), 1.03 * best)


def three_units(small):
    """The relaxation runs 0.4 of the big unit, whose minimum is above demand."""
    return lowered(f"""
        system grid {{ frequency = 50 Hz }}
        demand {{ power = [40] MW }}
        generator big {{ capacity = 100 MW; min_output = 90 MW; no_load_cost = 10 GBP/h }}
        generator small {{ capacity = {small} MW; no_load_cost = 500 GBP/h }}
        generator dear {{ capacity = {small} MW; no_load_cost = 900 GBP/h }}
    """)


def test_a_unit_that_the_relaxation_leaves_off_is_started_if_needed():
    program, online = three_units(small=50)
    relaxed = relaxation(program)[2]
    whole = round_relaxation(program, relaxed, online, 0.0, np.inf)
    assert whole[online].tolist() == [[0, 1, 0]]


def test_there_is_no_rounding_where_only_fractions_meet_demand():
    program, online = three_units(small=10)
    relaxed = relaxation(program)[2]
    assert round_relaxation(program, relaxed, online, 0.0, np.inf) is None


def test_improving_undoes_a_needless_start():
    program, online = three_units(small=50)
    wasteful = np.zeros(len(program.cost))
    wasteful[online] = [0, 1, 1]
    wasteful = solve_with_highs(program.with_integers_at(wasteful), Limits(0.0)).x
    relaxed = relaxation(program)[2]
    better = improve_rounding(program, relaxed, wasteful, online, 0.0, np.inf)
    assert better[online].tolist() == [[0, 1, 0]]


def test_nothing_is_begun_after_the_deadline():
    program, online = fleet(5)
    relaxed = relaxation(program)[2]
    past = time.perf_counter()
    assert round_relaxation(program, relaxed, online, 0.01, past) is None
    assert relax_by_prices(program, long_rows(program), 0.01, past) == (None, np.inf, -np.inf)


@pytest.mark.parametrize("extra", EXTRAS)
def test_prices_enclose_the_relaxations_optimum(extra, monkeypatch):
    monkeypatch.setattr(by_units, "BLOCK_COLUMNS", 100)
    program, online = fleet(24, EXTRAS[extra])
    optimum = relaxation(program)[1]
    x, value, bound = relax_by_prices(program, long_rows(program), 1e-4, np.inf)
    assert cost_if_feasible(program.relaxed(), x) == approx(value)
    assert value * (1 - 1e-4) <= bound <= optimum * (1 + 1e-9)
    whole = round_relaxation(program, x, online, 0.01, np.inf)
    assert cost_if_feasible(program, whole) < 1.02 * bound


def test_prices_give_no_solution_to_a_fleet_that_is_too_small(monkeypatch):
    monkeypatch.setattr(by_units, "BLOCK_COLUMNS", 100)
    program, online = fleet(24)
    idle = program.upper.copy()
    idle[online[2, 4:]] = 0
    assert relax_by_prices(replace(program, upper=idle), long_rows(program), 1e-4, np.inf).x is None
