"""A dispatch gets the verifier's own judgement, with what it does not say assumed."""

import json

import numpy as np
import pandas as pd
import pytest

import ufls_dsl
from tests.checking.separate_check import disagreements
from tests.search.random_models import random_model
from ufls_dsl.checking import judging
from ufls_dsl.cli import main
from ufls_dsl.results.figures.check_figures import check_document

MODEL = """
system isle { frequency = 50 Hz; max_deviation = 1 Hz; max_rocof = 3 Hz/s }
horizon { start = 2027-03-01 00:00 }
demand { power = 30 MW }
service fast { delivery = 0.5 s; sustain = 30 min }
service slow { delivery = 4 s }
generator steam { capacity = 20 MW; min_output = 5 MW; inertia = 5 s; min_up = 3 h }
generator diesel {
    units = 6; capacity = 10 MW; min_output = 2 MW; inertia = 6 s; provides slow up to 4 MW
}
generator condenser { capacity = 0 MW; inertia = 100 MWs }
storage battery {
    power = 4 MW; energy = 4 MWh; initial_charge = 100 %
    provides slow up to 8 MW; provides fast up to 3 MW
}
contingency steam_trip { trips = steam; rate = 2 / yr }
ufls { duration = 1 h; tier 4 MW at 1_000 EUR/MWh }
"""


def table(**columns):
    columns = {"steam": 8.0, "diesel": 22.0, "condenser": 0.0, "battery": 0.0} | columns
    hours = max(np.size(values) for values in columns.values())
    times = pd.date_range("2027-03-01", periods=max(hours, 2), freq="h", name="time")
    return pd.DataFrame(columns, index=times)


def check(frame, *overrides):
    return ufls_dsl.check(ufls_dsl.loads(MODEL, overrides), frame)


def test_a_class_has_the_fewest_units_unless_a_column_says_otherwise():
    assumed = check(table(diesel=[20.0, 22.0], steam=[10.0, 8.0]))
    assert assumed.schedule.online.tolist() == [[1, 2, 0], [1, 3, 0]]
    assert any("fewest" in note and "diesel" in note for note in assumed.notes)
    stated = check(table(**{"diesel.online": 5, "condenser.online": 1}))
    assert stated.verification.faults.inertia_mws[0, 0] == pytest.approx(5 * 60 + 100)
    assert not any("fewest" in note for note in stated.notes)


def test_a_meter_s_noise_gives_no_inertia():
    noisy = check(table(diesel=[0.25, -0.2], steam=20.0))
    assert not noisy.schedule.online[:, 1].any() and not noisy.secure
    assert any("taken to mean offline" in note for note in noisy.notes)


def test_response_is_all_that_there_is_room_and_energy_for_and_the_quickest_first():
    held = check(table(battery=[0.0, 3.0, 0.0], diesel=[22.0, 19.0, 22.0])).schedule.response_mw
    # The diesels' slow, then the battery's slow and fast. One MWh sustains 2 MW of fast.
    assert held == pytest.approx(np.array([[8, 1, 3], [1, 0, 1], [8, 2, 2]]))
    stated = check(table(**{"battery.slow": 2.5})).schedule.response_mw
    assert stated[0] == pytest.approx([8, 2.5, 1.5])


def test_each_insecure_step_has_its_trip_and_limit():
    found = check(table(steam=[6.0, 20.0, 6.0], diesel=[24.0, 10.0, 24.0]))
    assert (found.secure, found.insecure_steps) == (False, 1)
    assert {(b.node, b.contingency, b.limit) for b in found.breaches} == {
        (1, "steam_trip", limit) for limit in ("rocof", "steady_state", "nadir")
    }
    nodes = check_document(found)["nodes"]
    assert [node["secure"] for node in nodes] == [True, False, True]


def test_a_trip_may_reach_the_relays_only_if_it_has_a_rate():
    frame = table(steam=[5.0, 10.0], diesel=[25.0, 20.0], **{"diesel.online": 3})
    priced = check(frame)
    assert priced.secure and priced.verification.faults.sheds[:, 0].tolist() == [False, True]
    assert check_document(priced)["relay_operations_per_year"] == pytest.approx([1.0])
    assert check(frame, "contingency.steam_trip.rate=none").insecure_steps == 1
    assert check(frame, "ufls.policy=never").insecure_steps == 1
    assert check(frame, "margins.response=30 %").insecure_steps >= 1


def test_untidy_data_is_listed_apart_and_does_not_decide_the_verdict():
    found = check(table(steam=[0.0, 4.5, 0.0, 0.0], diesel=[30.0, 25.5, 30.0, 29.0]))
    assert found.secure
    listed = {(each.check, each.node) for each in found.irregularities}
    assert listed == {("min_output", 1), ("min_up", 2), ("min_up", 3), ("balance", 3)}


def test_a_unit_of_a_must_run_class_loses_its_share_of_those_that_run():
    overrides = "generator.steam.units=4", "generator.steam.must_run=true"
    found = check(table(steam=[24.0, 12.0], diesel=[6.0, 18.0]), *overrides)
    assert found.verification.faults.loss_mw[:, 0] == pytest.approx([6.0, 6.0])


def test_stretches_are_judged_as_the_whole_is(monkeypatch):
    frame = table(steam=np.linspace(5, 20, 7), diesel=np.linspace(25, 10, 7))
    whole, seen = check(frame), []
    monkeypatch.setattr(judging, "FAULTS_AT_ONCE", 3)
    model = ufls_dsl.loads(MODEL)
    parts = ufls_dsl.check(model, frame, progress=lambda *done: seen.append(done))
    assert seen == [(3, 7), (6, 7), (7, 7)]
    assert whole.breaches and parts.breaches == whole.breaches


@pytest.mark.parametrize(("steam", "code"), [(6.0, 0), (20.0, 5)])
def test_the_command_s_exit_code_and_json(tmp_path, capsys, steam, code):
    (tmp_path / "isle.ufls").write_text(MODEL)
    table(steam=steam, diesel=30 - steam).to_csv(tmp_path / "day.csv")
    assert main(["check", str(tmp_path / "isle.ufls"), str(tmp_path / "day.csv"), "--json"]) == code
    document = json.loads(capsys.readouterr().out)
    assert (document["secure"], document["insecure_steps"]) == (not code, 2 * bool(code))
    assert document["nodes"][0]["contingencies"]["steam_trip"]["loss_mw"] == steam


@pytest.mark.slow
@pytest.mark.parametrize("name", ["ramps", "governors", "own_governors"])
def test_each_trip_of_an_island_agrees_with_a_separate_integrator(cases, name):
    folder = cases / "island18"
    hours = pd.read_csv(folder / "island18_dispatch.csv", index_col=0, parse_dates=True)[6:14]
    found = ufls_dsl.check(ufls_dsl.load(folder / f"island18_{name}.ufls"), hours)
    trips, differing = disagreements(found, hours)
    assert (trips, differing) == (30, [])


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_a_schedule_that_is_called_secure_passes(seed):
    model = ufls_dsl.loads(random_model(seed))
    result = ufls_dsl.solve(model)
    if result.schedule is None:
        pytest.skip("this model is infeasible")
    found = ufls_dsl.check(model, result)
    assert result.secure and found.secure
    faults = found.verification.faults, result.verification.faults
    assert faults[0].nadir_hz == pytest.approx(faults[1].nadir_hz, nan_ok=True)


@pytest.mark.slow
def test_the_closed_form_judges_fixed_relays_as_the_simulator_does(cases, monkeypatch):
    folder = cases / "island18"
    model = ufls_dsl.load(folder / "island18_ramps.ufls", ["margins.loss=2 %"])
    quick = ufls_dsl.check(model, folder / "island18_dispatch.csv")
    monkeypatch.setattr(judging, "_closed_form_twin", lambda _: None)
    simulated = ufls_dsl.check(model, folder / "island18_dispatch.csv")
    limits = [{(b.node, b.contingency, b.limit) for b in c.breaches} for c in (quick, simulated)]
    assert limits[0] == limits[1] and quick.insecure_steps >= 153
    for name in ("nadir_hz", "zenith_hz", "rocof_hz_per_s", "tiers_tripped"):
        ours, theirs = (getattr(c.verification.faults.worse, name) for c in (quick, simulated))
        assert ours == pytest.approx(theirs, abs=1e-3), name


def test_stated_response_counts_only_as_far_as_there_is_room():
    found = check(table(steam=1.0, diesel=29.0, **{"diesel.slow": 9.0}))
    assert found.schedule.response_mw[:, 0] == pytest.approx([1.0, 1.0])
    assert any("only as far as there is room for it: diesel" in note for note in found.notes)
