"""The verifier takes its inputs from the model, whatever the schedule's own copy says."""

from dataclasses import replace

import numpy as np
import pytest

import ufls_dsl
from ufls_dsl.language import parse_model
from ufls_dsl.results.data.stitching import root_of
from ufls_dsl.scenarios.state import initial_state
from ufls_dsl.simulation import record
from ufls_dsl.verifier import verify

MODEL = """
system s { frequency = 50 Hz; max_deviation = 1 Hz; reserve = 1 MW }
horizon { length = 3 h }
demand { power = [20, 24, 22] MW }
renewable wind { available = [3, 2, 4] MW }
service primary { delivery = 1 s }
generator gas {
    units = 6; capacity = 8 MW; inertia = 10 s; marginal_cost = 50 EUR/MWh; initial_online = 6
    provides primary up to 3 MW
}
storage battery { energy = 4 MWh; power = 2 MW; final_charge = 0 % }
contingency trip { loss = 4 MW }
solve { solver = highs }
"""
SCENARIOS = "scenarios.quantiles=[0.25, 0.75]", "scenarios.net_demand_error=1 MW"


def town(*overrides):
    return parse_model(MODEL, overrides)


@pytest.fixture(scope="module")
def solved():
    return ufls_dsl.solve(town(*SCENARIOS)).schedule


@pytest.fixture(scope="module")
def carried_out():
    return ufls_dsl.simulate(town(*SCENARIOS)).steps.schedule


def said(model, schedule, check):
    return [found.message for found in verify(model, schedule).violations if found.check == check]


def with_window(schedule, **changes):
    return replace(schedule, window=replace(schedule.window, **changes))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("override", "check", "message"),
    [
        ("demand.power=[20, 24, 25] MW", "data", "demand at 02:00"),
        ("demand.power=[20, 24, 25] MW", "balance", "is 3 MW below demand"),
        ("renewable.wind.available=[3, 2, 1] MW", "renewable_limits", "gives 3 MW more"),
        ("renewable.wind.min_output=[0, 1, 0] MW", "data", "the `min_output` of wind at 01:00"),
        ("system.reserve=[1, 1, 40] MW", "reserve", "reserve at 02:00"),
        ("storage.battery.initial_charge=25 %", "opening", "opens with charge 1 MWh from"),
        ("storage.battery.initial_charge=25 %", "storage_energy", "is 1 MWh from"),
        ("generator.gas.initial_online=2", "opening", "opens with units online 4 units from"),
        ("generator.gas.initial_output=3 MW", "opening", "output given only by the model"),
        ("storage.battery.final_charge=100 %", "final_charge", "ends 4 MWh below"),
    ],
)
def test_the_models_inputs_are_used(solved, carried_out, override, check, message):
    for schedule in (solved, carried_out):
        assert verify(town(*SCENARIOS), schedule).secure
        assert any(message in text for text in said(town(*SCENARIOS, override), schedule, check))


def test_a_cleared_mask_excuses_no_node_from_its_faults(solved):
    tree = replace(solved.window.tree, whole_units=np.zeros(5, bool))
    cleared = with_window(replace(solved, response_mw=0 * solved.response_mw), tree=tree)
    for check in ("whole_units", "steady_state"):
        assert len(said(town(*SCENARIOS), cleared, check)) == 5


def test_more_whole_nodes_than_the_model_asks_for_are_all_simulated(solved):
    verification = verify(town(*SCENARIOS, "solve.integer_window=1 h"), solved)
    assert verification.secure and verification.faults.secure.all()


def test_a_solve_cannot_waive_its_final_charge(solved):
    for overrides, schedule in ((SCENARIOS, solved), ((), ufls_dsl.solve(town()).schedule)):
        model = town(*overrides, "storage.battery.final_charge=100 %")
        assert said(model, with_window(schedule, ends_horizon=False), "final_charge")


def test_final_charge_does_not_apply_before_the_data_ends(carried_out):
    assert verify(town("storage.battery.final_charge=100 %"), root_of(carried_out)).secure


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("horizon.length=2 h", "has 3 steps, but the model's horizon has 2"),
        ("scenarios.quantiles=[0.1, 0.5, 0.9]", "does not branch into the model's scenarios"),
        ("scenarios.probabilities=[0.4, 0.6]", "is 0.5, but the model's is 0.4"),
    ],
)
def test_the_tree_is_the_models(solved, override, message):
    assert message in said(town(*SCENARIOS, override), solved, "horizon")[0]


def test_a_schedule_cannot_choose_its_own_start(solved, carried_out):
    for schedule in (solved, root_of(carried_out)):
        moved = with_window(schedule, first_step=1)
        assert said(town(*SCENARIOS), moved, "horizon") == [
            "the schedule starts at 01:00, but the model starts at 00:00"
        ]


def test_a_chunk_must_open_where_the_one_before_it_closed(monkeypatch):
    monkeypatch.setattr(record, "CHUNK_STEPS", 1)
    assert ufls_dsl.simulate(town()).status == "complete"
    at_once = "simulation.integer_window=all"  # so that no step is held back for a dead end
    model = town("demand.power=[50, 24, 22] MW", "system.lost_load_cost=900 EUR/MWh", at_once)
    monkeypatch.setattr("ufls_dsl.simulation.rolling.state_after", lambda m, _: initial_state(m))
    run = ufls_dsl.simulate(model)
    assert (run.status, run.steps.schedule.window.tree.size) == ("failed_verification", 2)
