"""No headline hides lost load, and none claims a simulation that did not take place."""

import io
from dataclasses import replace

import pytest

import ufls_dsl
from ufls_dsl.cli.exit_codes import exit_code
from ufls_dsl.language import parse_model
from ufls_dsl.reports.html import write_run_report, write_solve_report
from ufls_dsl.reports.terminal.console import console_for, rendered
from ufls_dsl.reports.terminal.reports import solve_report
from ufls_dsl.reports.verdicts import run_verdict, solve_verdict
from ufls_dsl.results.data.verification import Violation
from ufls_dsl.results.figures.documents import result_document, run_document

# No number of these units can bear the trip of one, so all of them stay off.
BLACKOUT = """
system s {
    frequency = 50 Hz; max_deviation = 1 Hz; max_rocof = 1 Hz/s; lost_load_cost = 10_000 EUR/MWh
}
demand { power = [20, 22] MW }
service primary { delivery = 8 s }
generator diesel {
    units = 6; capacity = 6 MW; min_output = 3 MW; inertia = 2 s; marginal_cost = 180 EUR/MWh
    provides primary up to 1.5 MW
}
contingency trip { trips = diesel }
solve { solver = highs }
"""
BEARABLE = "provider flywheel { inertia = 900 MWs; provides primary up to 9 MW }\n"
WIND = "renewable wind { available = [0, 30] MW }\n"


def solved(more="", *overrides):
    return ufls_dsl.solve(parse_model(BLACKOUT + more, overrides))


@pytest.fixture(scope="module")
def blackout():
    return solved()


@pytest.mark.slow
def test_a_blackout_leads_the_verdict_and_claims_no_simulation(blackout, tmp_path):
    run = ufls_dsl.simulate(blackout.model)
    write_solve_report(blackout, None, tmp_path / "solve.html")
    write_run_report(run, tmp_path / "run.html")
    for verdict, page in ((solve_verdict(blackout), "solve"), (run_verdict(run), "run")):
        assert (verdict.tone, verdict.headline) == ("bad", "Demand not served")
        assert verdict.detail.startswith("42 MWh (100 % of demand)")
        assert "simulation" not in verdict.detail
        html = (tmp_path / f"{page}.html").read_text(encoding="utf-8")
        assert "<strong>Demand not served.</strong> 42 MWh" in html
        assert '<td class="lost">22.0</td>' in html
        assert "Secure" not in html and "Lowest nadir" not in html
    text = rendered(solve_report(blackout), console_for(io.StringIO(), 80))
    assert "DEMAND NOT SERVED" in text.splitlines()[0]
    assert "secure" not in text.lower() and "Frequency" not in text
    assert run_document(run)["frequency_checked_steps"] == 0


def test_the_json_says_what_secure_does_not(blackout):
    document = result_document(blackout)
    assert document["lost_load_mwh"] == document["demand_mwh"] == pytest.approx(42)
    assert (document["frequency_checked_nodes"], document["total_nodes"]) == (0, 2)
    assert exit_code(document["status"], document["secure"]) == 0


def test_lost_load_does_not_hide_other_faults(blackout):
    failed = replace(blackout.verification, violations=(Violation("nadir", 0, "too deep"),))
    for changes, headline in (
        ({"verification": failed}, "Demand not served; not secure"),
        ({"status": "feasible"}, "Demand not served; not proven optimal"),
    ):
        assert solve_verdict(replace(blackout, **changes)).headline == headline


def test_a_step_with_no_unit_to_trip_is_not_confirmed():
    result = solved(BEARABLE + WIND)
    verdict = solve_verdict(result)
    assert verdict.headline == "Secure"
    assert verdict.detail.endswith("for 1 of 2 steps. At the rest, no contingency can happen.")
    document = result_document(result)
    assert (document["frequency_checked_nodes"], document["lost_load_mwh"]) == (1, 0)


def test_a_look_ahead_is_not_counted_as_checked():
    document = result_document(solved(BEARABLE, "solve.integer_window=1 h"))
    assert (document["frequency_checked_nodes"], document["total_nodes"]) == (1, 2)


def test_load_lost_in_one_scenario_leads_by_its_mean():
    scenarios = "scenarios { quantiles = [0.5, 0.8413447]; probabilities = [0.9, 0.1]"
    result = solved(f"{BEARABLE}{scenarios}; net_demand_error = 19 MW }}")
    assert solve_verdict(result).detail.startswith("0.5 MWh (1.14 % of demand) is not served")
    text = rendered(solve_report(result), console_for(io.StringIO(), 80))
    assert ["LOST,", "AT", "WORST", "5.0"] in [line.split() for line in text.splitlines()]


def test_load_lost_only_in_the_warm_up_is_still_said():
    overrides = "demand.power=[40, 22] MW", "simulation.start=1 h", "simulation.warm_up=1 h"
    run = ufls_dsl.simulate(parse_model(BLACKOUT + BEARABLE, overrides))
    assert run_verdict(run).detail.startswith(
        "4 MWh (10 % of demand) was not served, at 1 of 1 step of the warm-up."
    )


def test_the_solvers_noise_is_no_lost_load():
    result = solved(BEARABLE)
    result.schedule.lost_load_mw[:] = 1e-9
    assert solve_verdict(result).headline == "Secure"
