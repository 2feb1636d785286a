"""A series of `must_run`, and an opening state by unit, against answers by hand."""

from dataclasses import replace

import numpy as np
import pytest

import ufls_dsl
from ufls_dsl.ir import Model
from ufls_dsl.language import parse_model

DEAR = "capacity = 50 MW; min_output = 10 MW; marginal_cost = 200 EUR/MWh"
CHEAP = "capacity = 20 MW; min_output = 10 MW; marginal_cost = 10 EUR/MWh"


def text(settings, steps=6):
    return f"""
        system s {{ frequency = 50 Hz }}
        demand {{ power = {[100] * steps} MW }}
        generator base {{ capacity = 1000 MW; marginal_cost = 100 EUR/MWh; must_run = true }}
        generator g {{ {settings} }}
        solve {{ gap = 0 % }}
    """


@pytest.mark.slow
@pytest.mark.parametrize(
    ("settings", "online"),
    [
        (f"{DEAR}; must_run = [0, 1, 0, 0, 1, 0]", [0, 1, 0, 0, 1, 0]),
        (f"{DEAR}; must_run = [0, 1, 0, 0, 1, 0]; min_down = 3 h", [0, 1, 1, 1, 1, 0]),
        (f"{DEAR}; must_run = [0, 0, 0, 1, 0, 0]; startup_time = 2 h", [0, 0, 0, 1, 0, 0]),
        (
            f"{DEAR}; must_run = [1, 0, 0, 0, 0, 0]; min_up = 3 h; initial_online = 0",
            [1, 1, 1, 0, 0, 0],
        ),
        (
            f"{DEAR}; units = 3; must_run = [1, 1, 1, 0, 0, 0]; "
            "available_units = [3, 2, 3, 3, 1, 3]",
            [3, 2, 3, 0, 0, 0],
        ),
        (
            f"{DEAR}; units = 3; min_up = 4 h; initial_online = 3; initial_up = [1, 3] h",
            [2, 1, 1, 0, 0, 0],
        ),
        (
            f"{CHEAP}; units = 3; min_down = 4 h; initial_online = 0; initial_down = [1, 3] h",
            [1, 2, 2, 3, 3, 3],
        ),
        (
            f"{CHEAP}; units = 3; startup_time = 3 h; min_down = 2 h; initial_online = 0; "
            "initial_starts = [0, 2] h; initial_down = 1 h",
            [1, 1, 2, 2, 3, 3],
        ),
    ],
)
def test_the_units_online(scheduled, settings, online):
    assert scheduled(text(settings)).online[:, 1].round().tolist() == online


def test_a_start_that_cannot_be_made_in_time_is_named():
    late = f"{DEAR}; must_run = [0, 1, 1, 0, 0, 0]; startup_time = 2 h; initial_online = 0"
    result = ufls_dsl.solve(parse_model(text(late)))
    assert result.status == "infeasible"
    assert [each.message for each in result.shortfalls] == [
        "g must run at 01:00, but 1 of its units cannot be online by then"
    ]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("settings", "online"),
    [
        ("must_run = [1, 0, 0, 0, 1, 0, 0, 0]; min_down = 4 h", [1, 1, 1, 1, 1, 0, 0, 0]),
        ("must_run = [1, 0, 0, 0, 0, 1, 0, 0]; min_down = 4 h", [1, 0, 0, 0, 0, 1, 0, 0]),
        ("must_run = [0, 0, 0, 1, 0, 0, 0, 0]; startup_time = 1 h", [0, 0, 0, 1, 0, 0, 0, 0]),
    ],
)
def test_a_simulation_is_back_in_time_for_a_step_beyond_its_look_ahead(settings, online):
    run = ufls_dsl.simulate(parse_model(text(f"{DEAR}; {settings}", 8), ["horizon.length=2 h"]))
    assert (run.status, run.secure) == ("complete", True)
    assert run.steps.schedule.online[:, 1].tolist() == online


def test_the_verifier_refuses_a_unit_that_is_off_at_a_marked_step():
    free = ufls_dsl.solve(parse_model(text(DEAR)))
    marked = parse_model(text(f"{DEAR}; must_run = [0, 0, 1, 0, 0, 0]"))
    found = ufls_dsl.verify(marked, free.schedule).violations
    assert [each.message for each in found] == ["g at 02:00 must run, but has 1 unit offline"]


@pytest.mark.slow
@pytest.mark.parametrize(("loses", "lost_mw"), [("capacity", 50), ("output", 10)])
def test_a_trip_is_that_of_a_committed_class(loses, lost_mw):
    plant = (
        text(f"{DEAR}; units = 2; must_run = [1, 0]", 2)
        + f"""
        service fast {{ delivery = 1 s }}
        provider p {{ inertia = 10 GWs; provides fast up to 100 MW at 1 EUR/MW/h }}
        contingency trip {{ trips = g; loses = {loses} }}
    """
    )
    result = ufls_dsl.solve(parse_model(plant, ["system.max_deviation=1 Hz"]))
    assert result.secure
    assert result.verification.faults.loss_mw[:, 0] == pytest.approx([lost_mw, 0], abs=1e-4)
    assert result.schedule.response_mw[:, 0] == pytest.approx([lost_mw, 0], abs=1e-3)


def test_the_verifier_holds_a_schedule_to_a_start_under_way():
    given = f"{DEAR}; startup_time = 2 h; initial_online = 0"
    model = parse_model(text(f"{given}; initial_starts = [1] h"))
    idle = ufls_dsl.solve(parse_model(text(given))).schedule
    opening = replace(idle.window.opening, under_way=np.array([[0, 0], [0, 1], [0, 0.0]]))
    found = ufls_dsl.verify(model, replace(idle, window=replace(idle.window, opening=opening)))
    assert [each.check for each in found.violations] == ["startup_time"]


def test_the_new_forms_survive_storage():
    given = "must_run = [0, 1, 0, 0, 1, 0]; initial_online = 1; initial_up = [1] h"
    model = parse_model(text(f"{DEAR}; {given}"))
    _, stored = Model.model_validate_json(model.model_dump_json()).generators
    assert stored.must_run.values.tolist() == [0, 1, 0, 0, 1, 0]
    assert stored.initial_up_h == (1,)
    assert model.model_dump(mode="json")["generators"][0]["must_run"] is True
