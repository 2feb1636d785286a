"""What the verdict's lines and the tables say, on models that are worked by hand."""

import re
from dataclasses import replace

import cvxpy as cp
import numpy as np
import pytest

import ufls_dsl
from tests.reports.readers import contradictions, figure, in_terminal, on_page, prose
from ufls_dsl.reports.html import write_solve_report
from ufls_dsl.reports.sections.findings import shortfall_lines
from ufls_dsl.reports.terminal.reports import run_report, solve_report
from ufls_dsl.reports.verdicts import run_verdict, solve_verdict
from ufls_dsl.results.figures.documents import result_document, run_document

# 12 MW of response comes in 4 s. A loss L loses L²/6 MWs, so 10 MW needs 416.7 MWs within 1 Hz.
# Shedding 5 MW, it needs (10² − 5²)/6 × 25 = 312.5 MWs. A loss of 6 MW needs 150 MWs.
MODEL = """
system s { frequency = 50 Hz; max_deviation = 1 Hz }
service r { delivery = 4 s }
demand { power = [50, 50, 50, 50] MW }
generator base { capacity = 100 MW; must_run = true; marginal_cost = 10 EUR/MWh }
provider mass { inertia = 400 MWs; provides r up to 12 MW }
contingency cable { loss = [6, 10, 10, 6] MW; rate = 3 / yr }
ufls { duration = 1 h; tier 5 MW at 1_000 EUR/MWh }
rule hold { require sum(service.response) >= 12 MW }
"""


def solved(*overrides, more=""):
    return ufls_dsl.solve(ufls_dsl.loads(MODEL + more, overrides))


@pytest.fixture(scope="module")
def result():
    return solved()


@pytest.mark.slow
def test_the_verdict_says_what_is_spare_what_is_shed_and_what_that_buys(result):
    lines = (
        "The worst fault has 16.7 % to spare (steady state): cable at 01:00.",
        "A trip would shed up to 5 MW of load at 2 of 4 steps. If the whole year were like this, "
        "load would be shed about 1.5 times a year.",
        "Without UFLS, cable at 01:00 would need 416.7 MWs of inertia, but has only 400 MWs.",
    )
    run = ufls_dsl.simulate(result.model)
    assert solve_verdict(result).lines == run_verdict(run).lines == lines
    assert all(line in prose(repr(result)) for line in lines)
    for document in (result_document(result), run_document(run)):
        shedding = {"nodes": 2, "checked_nodes": 4, "most_mw": 5, "events_per_year": 1.5}
        shedding |= {"overshed_nodes": 0, "overshed_zenith_hz": None}
        assert document["shedding"] == pytest.approx(shedding)
        assert document["worst_trip"]["spare"] == pytest.approx(1 / 6, abs=1e-4)
        assert document["gap_approximations"] == []


def test_a_warm_up_is_left_out_and_that_is_said():
    model = ufls_dsl.loads(MODEL, ["simulation.start=3 h", "simulation.warm_up=3 h"])
    run = ufls_dsl.simulate(model)
    said = prose(in_terminal(run_report(run)))
    assert "1 step of 1 h from 03:00, after 3 steps of warm-up" in said
    assert "for all 4 steps, counting 3 of warm-up." in said
    assert run_verdict(run).lines == (
        "The worst fault after the warm-up has 50.0 % to spare (steady state): cable at 03:00.",
        "No trip after the warm-up would shed load.",
    )


def test_what_ufls_buys_is_taken_from_the_scenario_that_sheds():
    calm = "scenario calm { probability = 50 % }\n"
    storm = "scenario storm { probability = 50 %; contingency.cable.loss = 10 MW }"
    lines = solve_verdict(solved("contingency.cable.loss=6 MW", more=calm + storm)).lines
    assert "at 3 of 7 nodes" in lines[1]
    assert "at 01:00, scenario storm would need 416.7 MWs" in lines[2]


def test_a_fault_that_fails_is_said_to_be_beyond_its_limit(result):
    weak = ufls_dsl.loads(MODEL, ["provider.mass.inertia=250 MWs"])
    failed = replace(result, model=weak, verification=ufls_dsl.verify(weak, result.schedule))
    text = in_terminal(solve_report(failed))
    assert "The worst fault is 25 % beyond its limit (nadir): cable at 01:00." in text
    assert "Without UFLS" not in text
    assert figure("Least spare inertia: # MWs", text) == pytest.approx(-62.5, abs=0.1)


def test_like_steps_are_folded_into_ranges(result):
    text = in_terminal(solve_report(result))
    trips = text.partition("The trip nearest")[2].partition("Used is")[0].splitlines()[3:-1]
    assert [" ".join(row.split()) for row in trips] == [
        "00:00 cable 6 MW 50.0 % steady state",
        "01:00–02:00 cable 10 MW 83.3 % steady state 5 MW",
        "03:00 cable 6 MW 50.0 % steady state",
    ]
    assert re.search(r"01:00–02:00 +50.00 +50.00 +5.00", text)


@pytest.mark.slow
@pytest.mark.parametrize("command", [ufls_dsl.solve, ufls_dsl.simulate])
def test_a_nadir_on_its_limit_has_a_margin_of_zero(cases, command):
    outcome = command(ufls_dsl.load(cases / "faults" / "collapse_margin.ufls"))
    text = in_terminal((solve_report if command is ufls_dsl.solve else run_report)(outcome))
    assert "Nadir 49.000 Hz 49.000 Hz 0.000 Hz 00:00" in prose(text)
    assert contradictions(text) == []


@pytest.mark.slow
@pytest.mark.parametrize(("beyond", "shown"), [(0.0, "0.000"), (9e-5, "0.000"), (-0.25, "0.250")])
def test_no_margin_reads_as_a_failure_within_the_allowance(all_dynamics, beyond, shown, tmp_path):
    faults, system = all_dynamics.verification.faults, all_dynamics.model.system
    rises = faults.loss_mw < 0
    away = np.where(rises, 1, -1)
    on_limits = replace(
        faults,
        nadir_hz=np.where(rises, 50, 50 - system.max_deviation_hz - beyond),
        zenith_hz=np.where(rises, 50 + system.max_rise_hz + beyond, 50),
        settled_hz=50 + away * (system.settled_deviation_hz + beyond),
        rocof_hz_per_s=0 * away + system.max_rocof_hz_per_s + beyond,
        required_inertia_mws=faults.inertia_mws * (1 + beyond),
    )
    result = replace(
        all_dynamics, verification=replace(all_dynamics.verification, faults=on_limits)
    )
    text = in_terminal(solve_report(result))
    write_solve_report(result, None, tmp_path / "r.html")
    assert contradictions(text) == contradictions(on_page(tmp_path / "r.html")) == []
    rows = re.findall(r"(?:Nadir|Zenith|Settled) +\S+ Hz +\S+ Hz +(\S+)", text)
    assert len(rows) == 6 and set(rows) == {shown}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("override", "kinds", "said"),
    [
        ("solve.method=direct", ["cones"], "The solver was given a nadir"),
        ("solve.convexification=paper", ["paper_cone"], "The paper's form"),
        ("system.load_damping=1 %/Hz", ["tangent_planes"], "The search simplifies"),
        ("solve.integer_window=1 h", ["look_ahead"], "The look-ahead"),
    ],
)
def test_a_gap_says_what_it_is_a_gap_to(override, kinds, said):
    result = solved(override)
    assert result_document(result)["gap_approximations"] == kinds
    assert f"The gap is approximate. {said}" in solve_verdict(result).lines[-1]


@pytest.mark.slow
def test_an_added_cone_makes_the_gap_that_of_a_direct_solve():
    compiled = ufls_dsl.compile(ufls_dsl.loads(MODEL))
    compiled.constrain(cp.norm(compiled.decisions["output_mw"][:, 0]) <= 500)
    assert result_document(ufls_dsl.solve(compiled))["gap_approximations"] == ["cones"]


@pytest.mark.slow
def test_infeasibility_is_qualified_only_where_an_approximation_bears_on_it():
    (line,) = solve_verdict(solved("solve.method=direct", "provider.mass.inertia=99 MWs")).lines
    assert line.startswith("Infeasibility is not proven. The solver was given")
    assert (
        solve_verdict(solved("solve.method=direct", "demand.power=[150, 50, 50, 50] MW")).lines
        == ()
    )


def test_a_limit_missed_at_many_steps_is_given_at_its_first_and_its_worst():
    text = prose(in_terminal(solve_report(solved("demand.power=[110, 120, 140, 130] MW"))))
    assert "demand at 00:00 is 10 MW more than can be supplied; supply comes from base" in text
    assert "missed at 4 steps. The worst is at 02:00, by 40 MW." in text
    assert "01:00" not in text


@pytest.mark.slow
def test_the_steepest_rocof_says_when_it_leaves_out_a_steeper_one(tmp_path):
    result = solved(more="contingency rare { loss = 11 MW; rate = 1 / yr; credible = false }")
    write_solve_report(result, None, tmp_path / "r.html")
    assert figure("Steepest RoCoF of a credible loss # Hz/s", on_page(tmp_path / "r.html")) == 0.625


@pytest.mark.slow
def test_a_unit_held_on_for_its_inertia_needs_its_whole_cost_in_uplift(tmp_path):
    model = ufls_dsl.loads("""
        system s { frequency = 50 Hz; max_deviation = 1 Hz; max_rocof = 1 Hz/s }
        service r { delivery = 1 s }
        demand { power = 1 GW }
        renewable wind { available = 2 GW }
        provider battery { provides r up to 100 MW }
        generator ccgt {
            capacity = 500 MW; min_output = 250 MW; inertia = 4 s
            no_load_cost = 4_500 GBP/h; marginal_cost = 47 GBP/MWh
        }
        contingency cable { loss = 40 MW }
    """)
    fixed, relaxed = (ufls_dsl.solve(model, prices=kind) for kind in ("fixed", "relaxed"))
    ccgt = ufls_dsl.tables(fixed).earnings.loc["generator", "ccgt"]
    assert ccgt[["total", "cost", "uplift"]].tolist() == pytest.approx([0, 16_250, 16_250], abs=0.1)
    assert result_document(relaxed)["earnings"][0]["uplift"] == pytest.approx(0, abs=1)
    write_solve_report(fixed, None, tmp_path / "r.html")
    for text in (in_terminal(solve_report(fixed)), on_page(tmp_path / "r.html")):
        assert "ccgt 0 0 0 0 16,250 16,250" in prose(text)
        assert "use --prices relaxed" in prose(text)
    assert "use --prices fixed" in prose(in_terminal(solve_report(relaxed)))


@pytest.mark.slow
def test_the_page_says_which_units_to_stop(tmp_path):
    idle = "".join(
        f"generator g{n} {{ capacity = 9 MW; no_load_cost = 5 EUR/h; marginal_cost = 99 EUR/MWh; "
        f"initial_online = {int(n == 0)} }}\n"
        for n in range(4)
    )
    result = solved(more=idle)
    write_solve_report(result, None, tmp_path / "r.html")
    for text in (in_terminal(solve_report(result)), on_page(tmp_path / "r.html")):
        assert re.search(r"g0 .*stop 1", text)
        assert "Staying off: g1, g2, g3." in text


def test_a_run_with_a_fallback_step_says_so_in_its_headline(result):
    run = ufls_dsl.simulate(result.model)
    run.steps.fallback[1] = True
    verdict = run_verdict(run)
    assert (verdict.tone, verdict.headline) == ("warning", "Secure, fallback used")


@pytest.mark.parametrize(
    ("offer", "said"),
    [
        ("provides r up to 9 MW", "response is offered by diesel, but no headroom is left for it"),
        ("", "no plant offers response"),
    ],
)
def test_missing_response_is_told_from_missing_headroom(offer, said):
    model = ufls_dsl.loads(f"""
        system s {{ frequency = 50 Hz; max_deviation = 1 Hz }}
        service r {{ delivery = 4 s }}
        demand {{ power = 30 MW }}
        generator diesel {{ units = 3; capacity = 10 MW; inertia = 50 s; {offer} }}
        contingency trip {{ trips = diesel }}
    """)
    assert ufls_dsl.solve(model).shortfalls[0].cause == f"before the trip of diesel, {said}"


def test_the_sheet_of_a_small_system_is_not_rounded_to_whole_megawatts():
    result = solved("demand.power=[120.4, 50, 50, 50] MW", "generator.base.capacity=200 MW")
    assert "base 120.4 50.0 50.0 50.0" in prose(in_terminal(solve_report(result)))


def test_trips_that_fail_one_limit_name_its_setting_once_and_are_folded():
    more = "".join(
        f"contingency c{mw} {{ loss = [{mw}, {mw}, {mw}, {mw + 1}] MW }}\n" for mw in range(11, 17)
    )
    overrides = ["provider.mass.provides.r=20 MW", "provider.mass.inertia=260.2 MWs"]
    # With 20 MW in 4 s, a loss L needs 2.5·L² MWs.
    assert shortfall_lines(solved(*overrides, more=more).shortfalls) == [
        "the nadir for c11 at 00:00 needs 42.3 MWs more inertia to meet `max_deviation = 1 Hz`; "
        "inertia comes from mass (260 MWs)",
        "c11 fails that limit at 4 steps. The worst is at 03:00, which is 99.8 MWs short.",
        *(
            f"c{mw} fails that limit at 4 steps. The worst is at 03:00, which is {short} MWs short."
            for mw, short in ((16, 462), (15, 380), (14, 302))
        ),
        "2 more contingencies fail that limit, by up to 230 MWs; see --json.",
    ]


def test_the_verdict_and_the_margins_name_the_same_one_of_equal_steps(result):
    faults = result.verification.faults
    nadir = faults.nadir_hz.copy()
    nadir[2] -= 1e-6
    checked = replace(result.verification, faults=replace(faults, nadir_hz=nadir))
    text = prose(in_terminal(solve_report(replace(result, verification=checked))))
    assert "cable at 01:00" in text and re.search(r"Nadir (\S+ Hz ){3}01:00", text)


def test_a_lost_load_cost_is_not_suggested_when_time_ran_out(result):
    def advice(why):
        stopped = replace(result, status="no_solution", native_status=why, schedule=None)
        return solve_verdict(replace(stopped, verification=None)).lines[-1]

    assert "lost_load_cost" in advice("Unknown")
    assert "lost_load_cost" not in advice("Time limit reached")
