import os
import re
import shutil
import subprocess
from dataclasses import replace
from xml.etree import ElementTree

import pytest
from matplotlib.image import imread

import ufls_dsl
from ufls_dsl.language import parse_model
from ufls_dsl.reports.html import write_run_report, write_solve_report
from ufls_dsl.results.data.stitching import join_steps
from ufls_dsl.results.data.verification import Violation

NAMES = {
    "three_scenarios": "</title><script>alert(1)</script>",
    "nuclear_trip": "<img src=x onerror=alert(1)>",
    "ccgt": "_gas $a^$",
    "wind": "風力 & {{ 7*7 }}",
    "slow": "_slow",
}
ONE_SHORT_DAY = ("simulation.length=24 h", "horizon.length=4 h")
QUICK = ("solve.solver=highs", "solve.gap=0.5 %")


@pytest.fixture(scope="module")
def result(cases):
    text = (cases / "three_scenarios.ufls").read_text()
    for plain, awkward in NAMES.items():
        text = re.sub(rf"\b{plain}\b", f'"{awkward}"', text)
    return ufls_dsl.solve(parse_model(text, QUICK), prices="fixed")


@pytest.fixture(scope="module")
def solve_page(result, tmp_path_factory):
    path = tmp_path_factory.mktemp("page") / "report.html"
    write_solve_report(result, ufls_dsl.compile(result.model).structure(), path)
    return path


@pytest.mark.slow
def test_a_solve_has_its_verdict_first_and_then_every_chart(solve_page, parsed, result):
    page = parsed(solve_page)
    assert page.texts.index("Secure.") < page.texts.index("Expected cost") < 8
    assert f"{result.schedule.total_cost:,.0f} GBP" in page.texts
    assert page.charts == [
        "Dispatch and commitment",
        "Frequency after each loss",
        "Margins over time",
        "The scenario fan",
        f"The true boundary beside the cone: {NAMES['nuclear_trip']}",
        "Conservativeness",
        "Marginal prices",
    ]
    labels = {"Power (GW)", "Frequency (Hz)", "Inertia needed (GWs)", "Time from the start (h)"}
    assert labels <= set(page.chart_texts)


def test_names_stay_text(solve_page, parsed):
    page = parsed(solve_page)
    assert not {tag for tag, _ in page.elements} & {"script", "img"}
    assert NAMES["three_scenarios"] in page.texts
    assert set(NAMES.values()) - set(page.chart_texts) == {NAMES["three_scenarios"]}


def test_a_page_needs_nothing_else_and_its_charts_share_no_ids(solve_page, parsed):
    elements = [attributes for _, attributes in parsed(solve_page).elements]
    links = [v for found in elements for k, v in found.items() if k.endswith(("href", "src"))]
    assert links
    assert all(link.startswith(("#", "data:")) for link in links)
    ids = [found["id"] for found in elements if "id" in found]
    assert len(ids) == len(set(ids))
    for svg in re.findall(r"<svg.*?</svg>", solve_page.read_text(encoding="utf-8"), re.DOTALL):
        assert ElementTree.fromstring(svg).get("viewBox")


@pytest.mark.slow
def test_a_failed_check_is_the_first_thing_said(result, tmp_path, parsed):
    found = replace(result.verification, violations=(Violation("nadir", 0, "too <deep>"),))
    write_solve_report(replace(result, verification=found, prices=None), None, tmp_path / "r.html")
    page = parsed(tmp_path / "r.html")
    assert "Secure." not in page.texts
    assert page.texts.index("Not secure.") < page.texts.index("nadir: too <deep>")
    assert not any("cone" in chart for chart in page.charts)


@pytest.mark.slow
def test_an_infeasible_solve_names_the_limit(cases, tmp_path, parsed):
    model = ufls_dsl.load(cases / "one_hour.ufls", [*QUICK, "system.max_rocof=0.01 Hz/s"])
    result = ufls_dsl.solve(model)
    write_solve_report(result, None, tmp_path / "r.html")
    page = parsed(tmp_path / "r.html")
    assert "Infeasible." in page.texts
    (short,) = result.shortfalls
    assert f"{short.message}; {short.cause}" in page.texts
    assert "after the trip of nuclear" in short.cause
    assert page.charts == []


@pytest.mark.slow
def test_a_fall_that_is_never_arrested_stays_in_view(models, tmp_path, parsed):
    text = (models / "island.ufls").read_text() + "\ncontingency cable { loss = 22 MW }"
    model = parse_model(text, ["horizon.length=1 h", "simulation.length=3 h"])
    write_run_report(ufls_dsl.simulate(model, on_infeasible="continue"), tmp_path / "r.html")
    page = parsed(tmp_path / "r.html")
    assert "Not secure." in page.texts
    assert "Lowest nadir collapse" in page.text
    assert "A nadir below 48 Hz is drawn at 48 Hz." in page.text


@pytest.mark.slow
def test_a_model_with_only_a_generator_has_only_its_dispatch(tmp_path, parsed):
    text = "system s { frequency = 60 Hz }; demand { power = 5 MW }; generator g {capacity = 9 MW}"
    result = ufls_dsl.solve(parse_model(text.replace("; ", "\n"), QUICK))
    write_solve_report(result, None, tmp_path / "r.html")
    assert parsed(tmp_path / "r.html").charts == ["Dispatch and commitment"]


@pytest.mark.slow
def test_a_year_is_shown_in_bins_and_stays_small(models, tmp_path, parsed):
    day = ufls_dsl.simulate(ufls_dsl.load(models / "gb2030.ufls", ONE_SHORT_DAY))
    schedule = day.steps.schedule
    windows = [replace(schedule.window, first_step=24 * number) for number in range(365)]
    days = [replace(day.steps, schedule=replace(schedule, window=window)) for window in windows]
    write_run_report(replace(day, steps=join_steps(days)), tmp_path / "r.html")
    page = parsed(tmp_path / "r.html")
    assert page.charts[:2] == ["Dispatch and commitment", "A closer look"]
    assert "Means over 24 h" in page.text
    assert (tmp_path / "r.html").stat().st_size < 1_000_000

    write_run_report(replace(day, status="interrupted", steps=None), tmp_path / "r.html")
    assert "Unfinished." in parsed(tmp_path / "r.html").texts


@pytest.mark.slow
def test_a_browser_draws_the_page(solve_page, tmp_path):
    names = ("chromium", "chromium-browser", "google-chrome", "chrome")
    browser = next(filter(None, map(shutil.which, names)), None)
    if browser is None:
        pytest.skip("needs Chromium or Chrome on the PATH")
    command = [browser, "--headless", "--disable-gpu", "--disable-quic", "--no-first-run"]
    command += ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
    command += [f"--user-data-dir={tmp_path / 'profile'}", "--enable-logging=stderr"]
    command += ["--window-size=1100,1400", f"--screenshot={tmp_path / 'page.png'}"]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        command.append("--no-sandbox")
    done = subprocess.run(
        [*command, solve_page.as_uri()], capture_output=True, text=True, timeout=120, check=True
    )
    assert "CONSOLE" not in done.stderr  # where a bad drawing or a blocked request is reported
    pixels = (255 * imread(tmp_path / "page.png")[..., :3]).round()

    def area(colour):
        return (pixels == list(bytes.fromhex(colour))).all(axis=-1).sum()

    assert area("e4f4ea") > 20_000  # the verdict, in the colour of a secure one
    assert area("58b79a") > 20_000  # the wind in the dispatch chart
