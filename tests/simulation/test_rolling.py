"""Rolling operation, and the faults that such tools are prone to."""

import signal
from dataclasses import replace

import numpy as np
import pytest

import ufls_dsl
from ufls_dsl.language import parse_model
from ufls_dsl.simulation import record
from ufls_dsl.simulation.planner import Planner

MODEL = """
system s { frequency = 50 Hz }
horizon { length = 2 h }
demand { power = [90, 10, 90, 90, 90, 90, 90, 90] MW }
generator coal { capacity = 100 MW; min_output = 50 MW; marginal_cost = 10 GBP/MWh }
generator gas { capacity = 100 MW; marginal_cost = 100 GBP/MWh; must_run = true }
"""
STORE = "storage store { energy = 40 MWh; power = 20 MW; round_trip_efficiency = 81 % }\n"
every_solver = pytest.mark.parametrize("solver", ["solve.solver=highs", "solve.solver=scip"])


def run(*overrides, more="", **options):
    return ufls_dsl.simulate(parse_model(MODEL + more, overrides), **options)


def secure(*overrides, **options):
    done = run(*overrides, **options)
    assert (done.status, done.secure) == ("complete", True)
    return done.steps.schedule


@every_solver
def test_minimum_down_time_longer_than_the_window(solver):
    schedule = secure(solver, "generator.coal.min_down=5 h", "generator.coal.initial_online=1")
    assert schedule.online[:, 0].tolist() == [1, 0, 0, 0, 0, 0, 1, 1]


@every_solver
def test_minimum_up_time_and_starts_under_way_are_carried(solver):
    schedule = secure(
        solver,
        "demand.power=[90, 90, 90, 60, 60, 60, 60, 60] MW",
        "horizon.length=3 h",
        "generator.coal.initial_online=0",
        "generator.coal.startup_time=2 h",
        "generator.coal.startup_cost=500 GBP",
        "generator.coal.min_up=5 h",
        "generator.coal.no_load_cost=6000 GBP/h",  # worth running at 90 MW, but not at 60
    )
    assert schedule.ordered[:, 0].tolist() == [1, 0, 0, 0, 0, 0, 0, 0]
    assert schedule.online[:, 0].tolist() == [0, 0, 1, 1, 1, 1, 1, 0]
    assert schedule.cost[:, 1].tolist() == pytest.approx([0, 0, 500, 0, 0, 0, 0, 0])


def test_start_up_time_longer_than_the_horizon():
    done = run("generator.coal.startup_time=3 h", "generator.coal.initial_online=0")
    assert done.secure and not done.steps.schedule.online[:, 0].any()
    assert any("never start" in note for note in done.notes)


def test_ramps_and_start_up_costs_by_time_off_cross_windows():
    schedule = secure(
        "demand.power=[90, 10, 90, 90, 10, 10, 10, 90] MW",
        "generator.coal.initial_online=1",
        "generator.coal.ramp_up=15 MW/h",
        "generator.coal.startup_cost=[[1 h, 100 GBP], [3 h, 700 GBP]]",
    )
    assert schedule.output_mw[:, 0] == pytest.approx([90, 0, 65, 80, 0, 0, 0, 65])
    assert schedule.cost[:, 1] == pytest.approx([0, 0, 100, 0, 0, 0, 0, 700])


@pytest.mark.slow
@every_solver
def test_stored_energy_is_continuous_and_final_charge_does_not_drift(solver):
    schedule = secure(solver, "demand.power=[60, 115, 60, 115, 60, 115] MW", more=STORE)
    inflow = 0.9 * schedule.charge_mw - schedule.discharge_mw / 0.9
    assert schedule.discharge_mw.sum() > 30
    assert schedule.energy_mwh == pytest.approx(20 + np.cumsum(inflow, axis=0))
    assert schedule.energy_mwh[-1, 0] == pytest.approx(20)


def test_a_full_store_does_not_dump_energy():
    overrides = ["demand.power=[49, 49] MW", "generator.coal.must_run=true"]
    done = run(*overrides, "storage.store.initial_charge=100 %", more=STORE)
    assert done.status == "infeasible" and done.shortfalls[0].limit == "surplus"


@pytest.mark.slow
@pytest.mark.parametrize("step_h", [0.5, 1, 2])
def test_the_step_scales_costs_and_limits(step_h):
    demand = np.repeat([90, 10, 90, 90], int(2 / step_h)).tolist()
    schedule = secure(
        f"horizon.step={step_h} h",
        f"demand.power={demand} MW",
        "generator.coal.min_down=4 h",
        "generator.coal.initial_online=1",
        "generator.coal.no_load_cost=50 GBP/h",
        "generator.coal.startup_cost=7 GBP",
    )
    assert schedule.total_cost == pytest.approx(4 * 950 + 2 * 1000 + 2 * 9000 + 7)
    assert schedule.cost.sum() == pytest.approx(schedule.total_cost)


def test_a_failed_window_stops_the_run_and_keeps_what_came_before():
    done = run("demand.power=[90, 90, 90, 230, 90] MW")
    assert done.status == "infeasible" and done.steps.schedule.window.tree.size == 3
    assert done.shortfalls[0].message == "demand at 03:00 is 30 MW more than can be supplied"
    assert done.steps.look_ahead_short.tolist() == [False, False, True]


@pytest.mark.slow
@every_solver
def test_continuing_marks_the_step_and_is_never_secure(solver):
    done = run(solver, "demand.power=[90, 230, 90] MW", on_infeasible="continue", prices="fixed")
    assert (done.status, done.secure) == ("complete", False)
    assert done.steps.forced.tolist() == [False, True, False]
    assert done.steps.schedule.output_mw[1] == pytest.approx([100, 100], abs=1e-3)
    assert done.steps.prices.energy_per_mwh[[0, 2]] == pytest.approx([10, 10])


def test_a_failure_in_a_far_scenario_is_noted_and_the_run_goes_on():
    done = run(more="scenarios { quantiles = [0.5, 0.9999]; net_demand_error = 40 MW }")
    assert (done.status, done.secure) == ("complete", True)
    assert done.steps.look_ahead_short.any() and not done.steps.forced.any()
    assert "quantile 0.9999" in done.notes[-1]


def test_a_schedule_that_fails_verification_ends_the_run(monkeypatch):
    plan = Planner.plan

    def wrong(planner, *arguments, **options):
        right = plan(planner, *arguments, **options)
        return replace(
            right, schedule=replace(right.schedule, output_mw=right.schedule.output_mw / 2)
        )

    monkeypatch.setattr(Planner, "plan", wrong)
    done = run()
    assert (done.status, done.secure) == ("failed_verification", False)


@pytest.mark.slow
def test_an_interrupted_run_resumes_to_the_same_schedule(tmp_path):
    overrides = ["generator.coal.min_down=5 h", "generator.coal.initial_online=1"]

    def interrupt(done, total):
        if done == 3:
            raise KeyboardInterrupt

    assert run(*overrides, out=tmp_path, progress=interrupt).status == "interrupted"
    resumed = secure(*overrides, out=tmp_path, resume=True)
    assert resumed.output_mw == pytest.approx(secure(*overrides).output_mw)


@pytest.mark.parametrize("during", ["verify", "Journal.append"])
def test_ctrl_c_while_steps_are_stored_loses_none(tmp_path, monkeypatch, during):
    owner, name = (record, during) if during == "verify" else (record.Journal, "append")
    work, presses = getattr(owner, name), [signal.SIGINT]

    def pressed(*arguments):
        if presses:
            signal.raise_signal(presses.pop())
        return work(*arguments)

    monkeypatch.setattr(owner, name, pressed)
    monkeypatch.setattr(record, "CHUNK_STEPS", 2)
    monkeypatch.setattr(record, "CHUNK_SECONDS", np.inf)
    stopped = run(out=tmp_path)
    assert (stopped.status, stopped.steps.schedule.window.tree.size) == ("interrupted", 3)
    assert secure(out=tmp_path, resume=True).output_mw == pytest.approx(secure().output_mw)


@pytest.mark.slow
def test_a_run_with_dynamics_resumes_to_the_same_cost(models, tmp_path):
    overrides = ["simulation.length=4 h", "horizon.length=2 h", "system.load_damping=2 %/Hz"]
    model = ufls_dsl.load(models / "island.ufls", overrides)

    def interrupt(done, total):
        if done == 2:
            raise KeyboardInterrupt

    assert ufls_dsl.simulate(model, tmp_path, progress=interrupt).status == "interrupted"
    resumed, whole = ufls_dsl.simulate(model, tmp_path, resume=True), ufls_dsl.simulate(model)
    assert resumed.secure
    assert resumed.steps.schedule.total_cost == pytest.approx(whole.steps.schedule.total_cost, 1e-3)


def test_a_span_beyond_the_data_is_refused():
    with pytest.raises(ufls_dsl.InputError, match="has data for steps 1 to 8"):
        run("simulation.length=9 h")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "overrides"),
    [
        ("gb_products", ["simulation.length=8 h"]),  # half a tier would pass the guard
        ("island", ["generator.diesel.startup_time=2 h"]),  # so would a fraction of a trip
    ],
)
def test_the_look_ahead_orders_the_units_that_are_then_needed(models, name, overrides):
    done = ufls_dsl.simulate(ufls_dsl.load(models / f"{name}.ufls", overrides))
    assert (done.status, done.secure) == ("complete", True)
    assert not done.steps.schedule.lost_load_mw.any()


@pytest.mark.slow
def test_two_days_of_gb_stay_within_the_tolerance(models):
    overrides = ["simulation.length=48 h", "ufls.tier.1.size=0.8 GW"]
    steps = ufls_dsl.simulate(ufls_dsl.load(models / "gb2030.ufls", overrides)).steps
    binds = steps.schedule.nadir_binds[:, 0]
    assert steps.verification.secure and steps.schedule.armed[binds].any()
    assert (steps.verification.faults.least_deviation_hz[binds] >= 0.8 * 0.99).all()


def test_a_fraction_of_a_stop_ahead_does_not_overcharge_a_cost_curve():
    curve = "[[50 MW, 5000 GBP/h], [75 MW, 5250 GBP/h], [100 MW, 6000 GBP/h]]"
    schedule = secure(
        "demand.power=[90, 60] MW",
        "generator.gas.marginal_cost=1000 GBP/MWh",
        "generator.coal.marginal_cost=none",
        f"generator.coal.cost_curve={curve}",
        "generator.coal.shutdown_limit=70 MW",
        "generator.coal.initial_online=1",
    )
    assert schedule.cost[:, 0] == pytest.approx([5700, 5100])
