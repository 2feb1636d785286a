import re
from dataclasses import replace

import numpy as np
import pytest

import ufls_dsl
from ufls_dsl.language import parse_model
from ufls_dsl.reports.html import write_solve_report
from ufls_dsl.reports.sections.sheet import sheet_section
from ufls_dsl.reports.sections.trips import trips_section
from ufls_dsl.reports.terminal.render import render
from ufls_dsl.reports.terminal.reports import solve_report
from ufls_dsl.results.figures.period import Period
from ufls_dsl.results.figures.sheet import sheet_of

SYSTEM = """
system s { frequency = 50 Hz; max_deviation = 1 Hz; max_rocof = 5 Hz/s }
service primary { delivery = 1 s }
provider flywheel { inertia = 100 MWs; provides primary up to 20 MW }
solve { solver = highs }
"""


def fleet(units, demand, *overrides):
    """Units of 10 MW in merit order, each with its own trip, and 20 MW of response held."""
    plant = "\n".join(
        f"generator g{n}_STEAM {{ capacity = 10 MW; no_load_cost = 1 EUR/h; "
        f"marginal_cost = {2 * n + 1} EUR/MWh }}\ncontingency trip_g{n} {{ trips = g{n}_STEAM }}"
        for n in range(units)
    )
    model = parse_model(f"{SYSTEM}{plant}\ndemand {{ power = {demand} MW }}", overrides)
    result = ufls_dsl.solve(model.model_copy(update={"contingencies": ()}))
    none = np.zeros((len(demand), units))
    flags = {"may_shed": none, "nadir_binds": none > 0, "guard_binds": none > 0}
    schedule = replace(result.schedule, response_mw=np.full((len(demand), 1), 20.0), **flags)
    verification = ufls_dsl.verify(model, schedule)
    return replace(result, model=model, schedule=schedule, verification=verification)


def rows(text):
    return [line.split() for line in text.splitlines()]


def test_each_unit_is_off_or_has_its_output(shown):
    text = shown(render(sheet_section(sheet_of(Period.of(fleet(3, [4, 16, 7]))))))
    assert ["g0_STEAM", "4.0", "10.0", "7.0"] in rows(text)
    assert ["g1_STEAM", ".", "6.0", "."] in rows(text)
    assert "Off throughout: g2_STEAM." in text


# A loss of 8 MW is met by 20 MW/s, so 1.6 MWs is lost: 0.4 Hz, at first at 2 Hz/s.
@pytest.mark.slow
@pytest.mark.parametrize(
    ("overrides", "said"),
    [
        (["system.max_deviation=0.5 Hz"], "80.0 % nadir"),
        (["system.max_rocof=2.5 Hz/s"], "80.0 % RoCoF"),
        (["system.max_deviation=2 Hz", "system.max_rocof=9 Hz/s"], "40.0 % steady state"),
        (["system.max_deviation=0.32 Hz", "system.max_rocof=2 Hz/s"], "125.0 % nadir, RoCoF"),
    ],
)
def test_the_nearest_limit_is_named(shown, overrides, said):
    text = shown(render(trips_section(sheet_of(Period.of(fleet(2, [8, 0], *overrides))))))
    assert f"00:00 trip_g0 8 MW {said}".split() in rows(text)
    assert ["01:00", "none", "can", "happen"] in rows(text)


def test_other_trips_that_bind_are_counted(shown):
    text = shown(
        render(trips_section(sheet_of(Period.of(fleet(4, [35], "system.max_rocof=2.5 Hz/s")))))
    )
    assert ["00:00", "trip_g0", "+2", "10", "MW", "100.0", "%", "RoCoF"] in rows(text)


@pytest.mark.slow
def test_73_units_and_their_trips_fit_80_columns(shown, tmp_path):
    result = fleet(73, [15 + 30 * hour for hour in range(24)])
    text = shown(solve_report(result))
    assert max(map(len, text.splitlines())) <= 80
    assert len(text.splitlines()) < 320
    outputs = [cell for row in rows(text) if row[:1] == ["g70_STEAM"] for cell in row[1:]]
    assert outputs == ["."] * 23 + ["5"]
    assert "and 59 more" in text and "2 contingencies cannot happen" in text

    write_solve_report(result, None, tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert len(re.findall(r'<th scope="row">g\d+_STEAM', page)) == 71
    assert page.count('class="on nearest"') == 24


def test_a_long_name_has_its_own_line_and_stays_text(shown):
    name = "[red]" + "long" * 8
    text = f'{SYSTEM}generator "{name}" {{ capacity = 9 MW }}\ndemand {{ power = [4, 5] MW }}'
    found = rows(
        shown(render(sheet_section(sheet_of(Period.of(ufls_dsl.solve(parse_model(text)))))))
    )
    assert found[found.index([name]) + 1] == ["4.00", "5.00"]


@pytest.mark.slow
@pytest.mark.parametrize(("peak", "first"), [(8, 24), (12, 48)])
def test_a_long_run_shows_its_hardest_day(peak, first):
    demand = [5] * 30 + [1] + [5] * 20 + [peak] + [5] * 20
    text = f"{SYSTEM}generator g {{ capacity = 9 MW }}\ndemand {{ power = {demand} MW }}"
    model = parse_model(text, ["system.lost_load_cost=9 EUR/MWh", "horizon.length=1 h"])
    sheet = sheet_of(Period.of(ufls_dsl.simulate(model)))
    assert sheet.nodes.tolist() == list(range(first, first + 24))
