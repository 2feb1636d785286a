"""A small system whose figures can be worked out by hand. Its steps last half an hour."""

from dataclasses import fields, is_dataclass, replace
from datetime import UTC, datetime

import numpy as np
import pytest

from ufls_dsl import ir
from ufls_dsl.results.data.outcome import Result, Run, Steps
from ufls_dsl.results.data.schedule import Prices, Schedule
from ufls_dsl.results.data.verification import FaultOutcomes, Verification
from ufls_dsl.scenarios.state import initial_state
from ufls_dsl.scenarios.tree import Tree
from ufls_dsl.scenarios.window import Window


@pytest.fixture
def model():
    source = ir.DataSource(path="data/load.csv", column="mw", sha256="ab12", filled_steps=(0, 3))
    return ir.Model(
        system=ir.System(name="isle", frequency_hz=50, max_deviation_hz=0.8, max_rocof_hz_per_s=1),
        currency="GBP",
        horizon=ir.Horizon(
            steps=2,
            step_h=0.5,
            start=datetime(2030, 10, 27, 0, 30, tzinfo=UTC),  # the clocks go back one step later
            timezone="Europe/London",
        ),
        demand_mw=ir.Series(values=[100.0, 110.0, np.nan, 130.0], first=0, sources=(source,)),
        services=(ir.Service(name="fast", delivery_s=1), ir.Service(name="slow", delivery_s=10)),
        generators=(
            ir.Generator(
                name="diesel",
                units=6,
                capacity_mw=20,
                inertia_s=5,
                emissions_t_per_mwh=0.7,
                provides=(ir.Provision(service="slow", limit_mw=4),),
            ),
        ),
        storage=(
            ir.Storage(
                name="battery",
                energy_mwh=40,
                power_mw=20,
                initial_mwh=20,
                final_mwh=20,
                provides=(ir.Provision(service="fast", limit_mw=20),),
            ),
        ),
        renewables=(ir.Renewable(name="wind", available_mw=ir.Series.constant(60)),),
        providers=(ir.Provider(name="condenser", inertia_mws=150),),
        contingencies=(ir.Contingency(name="trip", trips=("diesel",), rate_per_h=0.001),),
        ufls=ir.Ufls(
            duration_h=2,
            tiers=(
                ir.Tier(size_mw=5, price_per_mwh=1000),
                ir.Tier(demand_share=0.1, price_per_mwh=3000),
            ),
        ),
        scenarios=ir.Scenarios(quantiles=(0.2, 0.9)),
        simulation=ir.SimulationSettings(first_step=1, warm_up_steps=1),
    )


def _solved(model, tree, first_step):
    """At model step s, demand is 100 + 10·s and s mod 3 tiers are armed."""
    step = first_step + tree.step

    def each(*row):
        return np.tile(np.array(row, float), (tree.size, 1))

    def simulated(values):
        return np.where(tree.whole_units, values.T, np.nan).T

    demand = 100.0 + 10 * step + 20 * (tree.scenario == 1)
    armed = (np.arange(2) < (step % 3)[:, None]) * 1.0
    cost = each(1000, 100, 10, 0, 1) * (1 + step + (tree.scenario == 1))[:, None]
    window = Window(tree, first_step, initial_state(model), demand, 0 * demand, each(60), each(0))
    schedule = Schedule(
        window=window,
        online=each(4),
        ordered=each(0),
        started=each(0),
        stopped=each(0),
        output_mw=demand[:, None] - 40,
        reserve_mw=each(0),
        charge_mw=each(10),
        discharge_mw=each(0),
        energy_mwh=each(1 / 3) + step[:, None],
        renewable_mw=each(50),
        response_mw=each(8, 15),
        lost_load_mw=-0.0 * demand,
        armed=armed,
        may_shed=armed[:, :1],
        nadir_binds=armed[:, :1] > 0,
        guard_binds=(step == 4)[:, None],
        cost=cost,
        total_cost=float(tree.probability @ cost.sum(axis=1)),
    )
    faults = FaultOutcomes(
        loss_mw=simulated(each(20)),
        inertia_mws=simulated(each(450)),
        response_mw=simulated(each(15, 8)[:, None, :]),
        nadir_hz=simulated(49.2 + 0.01 * step[:, None]),
        rocof_hz_per_s=simulated(0.9 - 0.01 * step[:, None]),
        required_inertia_mws=simulated(each(440)),
        least_deviation_hz=simulated(0.8 * (1 - 0.01 * step[:, None])),
        sheds=(armed[:, :1] > 0) & tree.whole_units[:, None],
        secure=tree.whole_units[:, None].copy(),
    )
    prices = Prices(False, each(50)[:, 0], each(0.1)[:, 0], each(3, 2))
    return schedule, Verification((), faults), prices


@pytest.fixture
def result(model):
    """A root, and two relaxed nodes with probabilities 0.75 and 0.25."""
    schedule, verification, prices = _solved(model, Tree.branching(2, [0.75, 0.25], 1), 0)
    return Result(model, "optimal", "scip", "gaplimit", 4e-4, 0.5, schedule, verification, prices)


@pytest.fixture
def chunk(model):
    def build(first_step, size):
        schedule, verification, prices = _solved(model, Tree.chain(size), first_step)
        schedule = replace(schedule, window=replace(schedule.window, ends_horizon=False))
        step = first_step + np.arange(size)
        return Steps(schedule, verification, np.full(size, 2.0), step == 6, step % 2 == 0, prices)

    return build


@pytest.fixture
def run(model, chunk):
    """One step of warm-up, then steps 1 to 6."""
    return Run(model, "complete", "highs", 1.5, chunk(0, 7), notes=("a note",))


@pytest.fixture
def assert_same():
    def check(left, right, path="result"):
        if isinstance(left, np.ndarray):
            assert (left.dtype, left.shape) == (right.dtype, right.shape), path
            assert left.tobytes() == right.tobytes(), path
        elif is_dataclass(left):
            assert type(left) is type(right), path
            for field in fields(left):
                name = field.name
                check(getattr(left, name), getattr(right, name), f"{path}.{name}")
        else:
            assert left == right, path

    return check
