"""What the reports say of overshoot, of margins and of a contingency's own limits."""

import json

import pytest

import ufls_dsl
from tests.reports.readers import contradictions, figure, in_terminal, on_page, prose
from ufls_dsl.cli import main
from ufls_dsl.language import load_studies
from ufls_dsl.reports.html import write_solve_report
from ufls_dsl.reports.terminal.reports import solve_report
from ufls_dsl.reports.verdicts import run_verdict, solve_verdict, study_verdict
from ufls_dsl.results.figures.documents import result_document
from ufls_dsl.studies import run_study

BLOCK = """
system s { frequency = 50 Hz; max_deviation = 2.5 Hz; load_damping = 2 %/Hz }
demand { power = [30, 30] MW }
service governor { droop = 5 %; lag = 6 s }
generator g { capacity = 40 MW; must_run = true; inertia = 3 s; marginal_cost = 100 EUR/MWh
              provides governor up to 10 MW }
contingency cable { loss = [4, 9.5] MW; rate = 2 / yr }
ufls { duration = 1 h; policy = fixed; delay = 0.2 s; tier 9 MW at 1_000 EUR/MWh below 49 Hz }
"""
MARGINS = ["margins.inertia=5 %", "margins.loss=2 %", "margins.relay=30 mHz"]


@pytest.fixture
def reports(tmp_path):
    def reports(model):
        compiled = ufls_dsl.compile(model)
        result = ufls_dsl.solve(compiled)
        write_solve_report(result, compiled.structure(), tmp_path / "r.html")
        texts = in_terminal(solve_report(result)), on_page(tmp_path / "r.html")
        assert result.secure and [found for text in texts for found in contradictions(text)] == []
        return result, texts

    return reports


@pytest.mark.slow
def test_the_verdict_says_where_more_is_shed_than_was_lost(reports):
    result, texts = reports(ufls_dsl.loads(BLOCK))
    for text in texts:
        assert "More would be shed than was lost at 1 of 2 steps" in prose(text)
        assert figure("would rise to # Hz", text) == round(50 + 5 / 0.42, 3)
        assert "limits that" in prose(text)
    shedding = result_document(result)["shedding"]
    assert (shedding["overshed_nodes"], round(shedding["overshed_zenith_hz"], 1)) == (1, 61.9)
    top = max(float(line.split()[0]) for line in texts[0].splitlines() if "Hz ┤" in line)
    assert top > 61  # the plot has all of it


@pytest.mark.slow
def test_without_dynamics_a_surplus_rises_without_end(reports, models):
    changes = ["ufls.tier.1.size=7 MW", "ufls.tier.1.price=1 EUR/MWh"]
    result, texts = reports(ufls_dsl.load(models / "island.ufls", changes))
    assert all("the frequency would rise without end" in prose(text) for text in texts)
    faults = [node["contingencies"]["diesel_trip"] for node in result_document(result)["nodes"]]
    assert all((fault["zenith_hz"] is None) == fault["sheds"] for fault in faults)


@pytest.mark.slow
def test_an_overshoot_is_measured_against_its_own_limit(reports):
    changes = ["service.governor.direction=both", "contingency.cable.max_rise=3.2 Hz"]
    result, texts = reports(ufls_dsl.loads(BLOCK, changes))
    spare = 1 - (result.verification.faults.zenith_hz.max() - 50) / 3.2
    for text in texts:
        assert "limits that" not in prose(text) and "53.2" in text
        assert figure("has # % to spare", text) <= round(100 * spare, 1)


@pytest.mark.slow
def test_the_worst_fault_counts_the_margins(reports, models):
    result, texts = reports(ufls_dsl.load(models / "island.ufls", MARGINS))
    faults = result.verification.faults
    used = (faults.required_inertia_mws / faults.inertia_mws).max()
    for text in texts:
        assert "5 % less inertia, 2 % more loss, 30 mHz clear of each relay" in prose(text)
        assert figure("has # % to spare", text) == 0
        assert 1.9 < figure("at least # % to spare", text) <= round(100 * (1 - used), 1)


@pytest.mark.slow
def test_one_point_with_margins(models, capsys):
    point = ["--loss=1.8GW", "--response=fast=0.2GW", "--response=slow=2.4GW", "--shed=0.6GW"]
    command = ["frequency", str(models / "gb2030.ufls"), *point, "--set", "margins.inertia=20 %"]
    assert main([*command, "--json"]) == 0
    stated = json.loads(capsys.readouterr().out)["required_inertia_mws"]
    assert main([*command, "--inertia", f"{stated * 1.2} MWs"]) == 5
    said = capsys.readouterr().out
    assert "once the margins are applied" in prose(said)
    assert figure("with the margins # GWs", said) == pytest.approx(stated / 800, abs=0.01)
    assert main([*command, "--inertia", f"{stated * 1.26} MWs"]) == 0
    assert main([*command, "--contingency", "absent"]) == 2


@pytest.mark.slow
def test_every_headline_names_an_overshoot_that_has_no_limit(tmp_path, capsys):
    path = tmp_path / "block.ufls"
    path.write_text(BLOCK + "study s { case only { ufls.policy = fixed }; length = 2 h }")
    model = ufls_dsl.load(path)
    result = ufls_dsl.solve(model)
    study = run_study(load_studies(path), tmp_path / "out", jobs=1)
    for verdict, passed in (
        (solve_verdict(result), "Secure"),
        (run_verdict(ufls_dsl.simulate(model)), "Secure"),
        (study_verdict(study), "Complete"),
    ):
        assert (verdict.tone, verdict.headline) == ("warning", f"{passed}, overshoot not limited")
    overshoots = (result.verification.faults.zenith_hz > 50.1).sum()
    assert result_document(result)["unlimited_overshoot_nodes"] == overshoots > 0
    point = ["--loss=4MW", "--inertia=120MWs", "--response=governor=6MW", "--shed=9MW"]
    assert main(["frequency", str(path), *point]) == 0
    assert "SECURE, OVERSHOOT NOT LIMITED" in capsys.readouterr().out


@pytest.mark.slow
def test_an_overshoot_is_not_blamed_on_the_nadir():
    changes = ["system.max_rise=3.5 Hz", "contingency.cable.loss=4 MW"]
    short = ufls_dsl.solve(ufls_dsl.loads(BLOCK, changes)).shortfalls[0]
    assert short.limit == "overshoot"
    assert "relay of tier 1, and the frequency then rises to 61.905 Hz" in short.message
    assert "breaks max_rise" in short.message and "nadir" not in short.message
