import re
from dataclasses import replace

import numpy as np
import pytest

import ufls_dsl
from ufls_dsl.language import parse_model
from ufls_dsl.reports.terminal.reports import solve_report
from ufls_dsl.results.figures.documents import result_document


@pytest.fixture(scope="module")
def result(cases):
    overrides = ["solve.integer_window=2h", "solve.solver=highs", "solve.gap=0.1%"]
    return ufls_dsl.solve(ufls_dsl.load(cases / "three_scenarios.ufls", overrides), prices="fixed")


def part(text, title):
    return text[text.index(f"\n{title}") :].split("\n\n")[0]


def row(text, first):
    return next(line.split() for line in text.splitlines() if line.strip().startswith(first))


@pytest.mark.slow
def test_sections_come_in_order(shown, result):
    titles = re.findall(r"^(\w+)", shown(solve_report(result)), re.MULTILINE)
    expected = "Decision Expected Schedule Units The Spread UFLS Frequency Frequency Prices"
    assert titles[:10] == expected.split()


def test_figures_agree_with_the_json(shown, result):
    text, document = shown(solve_report(result)), result_document(result)
    now = document["nodes"][0]
    assert row(text, "ccgt")[1:4] == [str(now["generators"]["ccgt"]["online"]), "of", "120"]
    assert row(text, "Total")[1] == f"{document['cost']['total']:,.0f}"
    assert row(part(text, "Schedule"), "01:00")[1] == "32.40"
    assert row(part(text, "Prices"), "00:00")[1] == f"{now['prices']['energy_per_mwh']:z,.2f}"
    faults = [n["contingencies"]["nuclear_trip"] for n in document["nodes"] if n["whole_units"]]
    worst = max(fault["rocof_hz_per_s"] for fault in faults)
    assert row(text, "RoCoF")[1:6:2] == [f"{worst:.3f}", "1.000", f"{1 - worst:.3f}"]


def test_the_look_ahead_is_not_called_secure(shown, words, result):
    said = words(solve_report(result))
    assert "the first 2 steps, in every scenario." in said
    assert said.index("checked for only the first 2 of") < said.index("An independent simulation")
    schedule = part(shown(solve_report(result)), "Schedule")
    assert re.findall(r"(\d\d:00) ~", schedule) == ["02:00"]


def test_an_unverified_schedule_is_not_called_secure(shown, result):
    text = shown(solve_report(replace(result, verification=None)))
    assert "NOT VERIFIED" in text
    assert "secure" not in text.lower()


def test_a_search_that_ended_early_says_so(words, result):
    assert "NOT PROVEN OPTIMAL" in words(solve_report(replace(result, status="feasible")))


@pytest.mark.parametrize("binds", [False, True])
def test_the_guard_is_explained_when_it_binds(words, result, binds):
    flags = np.zeros_like(result.schedule.guard_binds)
    flags[0] = binds
    report = words(
        solve_report(replace(result, schedule=replace(result.schedule, guard_binds=flags)))
    )
    assert ("guard" in report) == binds
    assert bool(re.search(r"The guard binds at 1 \w+\. The guard is a constraint", report)) == binds


def test_a_collapse_is_not_shown_as_a_frequency(shown, result):
    schedule = replace(result.schedule, response_mw=0 * result.schedule.response_mw)
    verification = ufls_dsl.verify(result.model, schedule)
    text = shown(solve_report(replace(result, schedule=schedule, verification=verification)))
    assert "NOT SECURE" in text
    assert row(text, "Nadir")[1] == "collapse"


def test_an_endless_rise_is_not_called_a_collapse(shown):
    model = ufls_dsl.loads("""
        system s { frequency = 50 Hz; max_deviation = 1 Hz; max_rise = 1 Hz }
        demand { power = 50 MW }
        service high { direction = down; delivery = 1 s }
        generator g { capacity = 90 MW; inertia = 10 s; must_run = true; provides high up to 9 MW }
        contingency smelter { loss = -5 MW }
    """)
    result = ufls_dsl.solve(model)
    schedule = replace(result.schedule, response_mw=0 * result.schedule.response_mw)
    verification = ufls_dsl.verify(model, schedule)
    text = shown(solve_report(replace(result, schedule=schedule, verification=verification)))
    assert row(text, "Zenith")[1] == "runaway"


def test_ufls_costs_that_differ_in_the_look_ahead_are_explained(words, result):
    cost = result.schedule.cost.copy()
    cost[~result.schedule.window.tree.whole_units, -1] += 1000
    changed = replace(result, schedule=replace(result.schedule, cost=cost))
    assert "The optimiser counted" in words(solve_report(changed))


def test_filled_data_and_rounded_times_are_noted(words, tmp_path):
    (tmp_path / "load.csv").write_text(
        "time,load\n2030-01-01 00:00,5\n2030-01-01 01:00,\n2030-01-01 02:00,7\n"
    )
    model = parse_model(
        """system gaps { frequency = 50 Hz }
        horizon { length = 3 h }
        demand { power = csv("load.csv", column = "load", unit = MW, fill = previous) }
        generator gas { capacity = 10 MW; min_up = 90 min }""",
        path=tmp_path / "gaps.ufls",
    )
    notes = words(solve_report(ufls_dsl.solve(model))).partition("Notes")[2]
    assert "`fill` supplied 1 step of column `load` in load.csv" in notes
    assert "min_up" in notes


def test_seventy_classes_stay_readable(shown):
    fleet = "\n".join(
        f'generator "[b]{n}_CT" {{ capacity = 10 MW; min_output = 1 MW; '
        f"no_load_cost = 1 USD/h; marginal_cost = {n + 1} USD/MWh }}"
        for n in range(70)
    )
    source = f"system big {{ frequency = 60 Hz }}\ndemand {{ power = [395, 420] MW }}\n{fleet}"
    text = shown(solve_report(ufls_dsl.solve(parse_model(source), prices="fixed")))
    assert "VERIFIED" in text
    assert "SECURE" not in text
    assert "[b]0_CT" in text
    assert "56 more are idle or smaller" in text
    assert row(part(text, "Schedule"), "01:00") == ["01:00", "420.0", "420.0", "42"]
    sheet = part(text, "Units by step")
    assert len(text.replace(sheet, "").splitlines()) < 90
