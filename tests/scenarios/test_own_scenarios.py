"""`scenario` blocks, from the text to the reports."""

import json

import pytest

import ufls_dsl
from ufls_dsl.cli import main
from ufls_dsl.language import parse_model
from ufls_dsl.results.folder.changes import model_changes
from ufls_dsl.results.folder.storing import open_folder

# Gas must be ordered an hour ahead, so the plan pays for it only if a calm is likely enough.
MODEL = """
system town { frequency = 50 Hz; lost_load_cost = 1000 GBP/MWh }
demand { power = 100 MW }
renewable wind { capacity = 100 MW; available = [100, 100, 100] % }
generator gas {
    capacity = 200 MW; startup_time = 1 h; initial_online = 0
    no_load_cost = 2000 GBP/h; marginal_cost = 10 GBP/MWh
}
horizon { length = 2 h }
solve { solver = highs }
let calm = 30 %
scenario "[b]calm" {
    probability = calm
    renewable.wind.available = [0, 20, 40] %
    demand.power = 110 MW
}
scenario windy { probability = 100 % - calm }
"""


@pytest.mark.parametrize(("calm", "cost"), [(30, 2000 + 0.3 * 900), (1, 0.01 * 90_000)])
def test_the_plan_weighs_each_scenario(calm, cost):
    result = ufls_dsl.solve(parse_model(MODEL, [f"let.calm={calm} %"]))
    window = result.schedule.window
    assert result.secure
    assert window.demand_mw.tolist() == [100, 110, 100]
    assert window.available_mw[:, 0].tolist() == [100, 20, 100]
    assert result.schedule.total_cost == pytest.approx(cost)


def test_a_simulation_plans_for_the_scenarios_and_meets_the_models_own_series():
    run = ufls_dsl.simulate(parse_model(MODEL, ["simulation.length=2 h"]))
    schedule = run.steps.schedule
    assert run.secure
    assert schedule.window.demand_mw.tolist() == [100, 100]
    assert schedule.online[:, 0].tolist() == [0, 1]
    assert schedule.output_mw[:, 0] == pytest.approx([0, 0])


def test_a_forecast_follows_its_median_where_a_scenario_leaves_it():
    forecast = "renewable.wind.forecast=autoregressive(mean = 0, coefficients = [0], sigma = 1)"
    result = ufls_dsl.solve(parse_model(MODEL, [forecast]))
    assert result.secure
    assert result.schedule.window.available_mw[:, 0] == pytest.approx([100, 20, 50])


def test_paths_reach_a_scenarios_series():
    overrides = ['scenario."[b]calm".demand.power=none', "scenario.windy.system.reserve=5 MW"]
    assert model_changes(parse_model(MODEL), parse_model(MODEL, overrides)) == [
        "`scenario.[b]calm.demand.power` was removed",
        "`scenario.windy.system.reserve` was added",
    ]


def test_an_ensemble_from_a_table(tmp_path):
    (tmp_path / "members.csv").write_text("name,weight\np10,0.25\np70,0.75\n")
    (tmp_path / "wind.csv").write_text("p10,p70\n1,2\n10,70\n")
    text = MODEL.partition("let calm")[0]
    text += """for m in table("members.csv") { scenario (m.name) {
        probability = m.weight
        renewable.wind.available = csv("wind.csv", column = m.name, unit = MW)
    } }"""
    window = ufls_dsl.solve(parse_model(text, path=tmp_path / "m.ufls")).schedule.window
    assert window.available_mw[:, 0].tolist() == [100, 10, 70]
    assert window.tree.probability.tolist() == [1, 0.25, 0.75]


def test_messages_name_the_scenario():
    model = parse_model(MODEL, ["system.lost_load_cost=none", "generator.gas.capacity=50 MW"])
    (shortfall,) = ufls_dsl.solve(model).shortfalls
    assert "at 01:00 in the scenario `[b]calm`" in shortfall.message
    schedule = ufls_dsl.solve(parse_model(MODEL)).schedule
    other = parse_model(MODEL, ['scenario."[b]calm".demand.power=120 MW'])
    assert "in the scenario `[b]calm`" in ufls_dsl.verify(other, schedule).violations[0].message


def test_reports_and_files_name_the_scenarios(tmp_path, capsys):
    (tmp_path / "m.ufls").write_text(MODEL)
    out, page = tmp_path / "out", tmp_path / "out" / "report.html"
    arguments = ["compile", tmp_path / "m.ufls", "--report", "--out", out]
    assert main(list(map(str, arguments))) == 0
    for text in (capsys.readouterr().out, page.read_text("utf-8")):
        assert "[b]calm" in text and "windy" in text and "uantile" not in text
    nodes = json.loads((out / "result.json").read_text())["nodes"]
    assert [node["scenario_name"] for node in nodes] == [None, "[b]calm", "windy"]
    assert model_changes(open_folder(out).model, parse_model(MODEL)) == []
