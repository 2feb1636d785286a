"""The Ireland-like model and its study do what docs/models.md says."""

import subprocess
import sys

import pytest

import ufls_dsl
from ufls_dsl.language import load_studies


@pytest.mark.slow
def test_script_reproduces_the_files(models, tmp_path):
    subprocess.run(
        [sys.executable, models.parent / "scripts" / "synthetic_ireland.py", tmp_path], check=True
    )
    for name in ("ireland_hours.csv", "ireland_days.csv"):
        assert (tmp_path / name).read_text() == (models / "data" / name).read_text()


@pytest.mark.slow
def test_it_rolls_into_the_outage_and_a_new_gas_price(models):
    overrides = ["horizon.start=2030-03-04 22:00", "horizon.length=4 h", "simulation.length=4 h"]
    run = ufls_dsl.simulate(ufls_dsl.load(models / "ireland.ufls", overrides))
    assert (run.status, run.secure, run.model.notes) == ("complete", True, ())
    nodes = ufls_dsl.tables(run).nodes
    assert nodes["series.generator.shannon.available_units"].tolist() == [1, 1, 0, 0]
    assert nodes["generators.shannon.online"].tolist()[2:] == [0, 0]
    assert nodes["series.generator.lee.marginal_cost"].nunique() == 2
    assert nodes["rules.inertia_floor.margin"].min() >= 0
    flows = nodes["interconnectors.france.flow_mw"].clip(lower=0)
    assert nodes["contingencies.link:france.loss_mw"].tolist() == pytest.approx(flows.tolist())


def test_its_studies_switch_each_rule_off(models):
    each_rule, floor = load_studies(models / "studies" / "irish_rules.ufls")
    every = {rule.name for rule in each_rule.cases[0].periods[0].rules}
    off = [every - {rule.name for rule in case.periods[0].rules} for case in each_rule.cases[1:4]]
    assert off == [{"inertia_floor"}, {"snsp"}, {"least_units"}]
    kept = [(len(case.periods[0].rules), len(case.periods[0].tiers)) for case in floor.cases]
    assert kept == [(3, 0), (2, 0), (2, 2)]
