"""The report of a checked dispatch agrees with its JSON, and "secure" hides nothing."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import ufls_dsl
from tests.checking.test_judging import MODEL, check, table
from tests.reports.readers import contradictions, figure, in_terminal, on_page, prose
from ufls_dsl.checking.mending import mend
from ufls_dsl.reports.check_verdict import check_verdict
from ufls_dsl.reports.html import write_check_report
from ufls_dsl.reports.terminal.reports import check_report
from ufls_dsl.results.data.check import Change
from ufls_dsl.results.figures.check_figures import check_document

ISLAND18 = Path(__file__).parents[1] / "cases" / "island18"
LINKED = """
system s { frequency = 50 Hz; max_deviation = 1 Hz }
demand { power = [30, 30] MW }
service fast { delivery = 1 s }
generator gas {
    capacity = 60 MW; inertia = 5 s; marginal_cost = 9 EUR/MWh; provides fast up to 14 MW
}
interconnector link { import_limit = 20 MW; export_limit = 10 MW; price = 5 EUR/MWh }
contingency trip { trips = link; secures = fall }
"""


def steam_at(steam):
    """Its trip is secure at 8 MW. At 20 MW, not even the relays stop the fall."""
    steam = np.array(steam, float)
    return table(steam=steam, diesel=30 - steam)


def terminal(checked):
    return in_terminal(check_report(checked))


def verdict_text(checked):
    verdict = check_verdict(checked)
    return " ".join([verdict.headline, verdict.detail, *verdict.lines])


def hour_rows(text):
    return re.findall(r"^\s*([\d: -]+ to [\d: -]*\d:\d\d) +([\d,]+)  ", text, re.MULTILINE)


@pytest.mark.slow
@pytest.mark.parametrize("case", ["island18", "island_units", "island_dynamics"])
def test_the_reports_agree_with_the_json(case, models, tmp_path):
    paths = models / f"{case}.ufls", models / "data" / "island_units_dispatch.csv"
    if case == "island18":
        paths = ISLAND18 / "island18_ramps.ufls", ISLAND18 / "island18_dispatch.csv"
    checked = ufls_dsl.check(ufls_dsl.load(paths[0]), paths[1])
    write_check_report(checked, tmp_path / "r.html")
    document = check_document(checked)
    faults = [node["contingencies"] for node in document["nodes"]]
    failed = [{name for name, fault in node.items() if not fault["secure"]} for node in faults]
    shed = np.array([[fault["shed_mw"] for fault in node.values()] for node in faults])
    insecure = sum(map(bool, failed))
    assert 0 < insecure < len(faults)
    for text in (terminal(checked), on_page(tmp_path / "r.html")):
        assert figure("break a limit at # of", text) == insecure
        assert figure(r"simulated, # would fail", text) == sum(map(len, failed))
        assert sum(int(steps) for _, steps in hour_rows(text)) == insecure
        assert figure("At # steps a trip would shed", text) == shed.any(axis=1).sum()
        assert figure("shed load: up to # MW", text) == pytest.approx(shed.max(), rel=1e-3)
        operations = document["relay_operations_per_year"]
        assert figure("shed load: [^,]*, about #", text) == pytest.approx(operations[0], rel=0.05)
        stages = re.findall(r"^ *\d +[\d.]+ % of demand .* ([\d.]+) *$", text, re.MULTILINE)
        assert list(map(float, stages)) == pytest.approx(operations, rel=5e-3)
        for name in set().union(*failed):
            steps = sum(name in each for each in failed)
            assert re.search(rf"{name} +{steps} of", text)
        assert not re.search(r"\bnan\b|\binf\b|None|(?<!Not )(?<!NOT )(Secure|SECURE)", text)
    first_screen = "\n".join(terminal(checked).splitlines()[:24])
    assert "--mend" in first_screen and hour_rows(first_screen)


@pytest.mark.slow
def test_a_secure_report_has_no_contradiction(tmp_path):
    checked = check(table())
    write_check_report(checked, tmp_path / "r.html")
    for text in (terminal(checked), on_page(tmp_path / "r.html")):
        assert contradictions(text) == []
        assert "confirms it for both steps" in prose(text) and "--mend" not in text


def test_like_hours_are_one_row_that_ends_when_the_last_does():
    checked = check(steam_at([8, 20, 20, 8, *[8] * 18, 20, 20]))
    assert hour_rows(terminal(checked)) == [("01:00 to 03:00", "2"), ("22:00 to 24:00", "2")]
    assert "At 4 steps nothing would stop the fall" in verdict_text(checked)
    # Four hours in 24, at two trips a year.
    assert "up to 30 MW, about 0.33 times in a year" in verdict_text(checked)


@pytest.mark.slow
@pytest.mark.parametrize(("days", "folding", "rows"), [(10, "day", 10), (365, "month", 12)])
def test_a_long_dispatch_is_folded_and_loses_no_step(days, folding, rows):
    text = terminal(check(steam_at([8, 20, 8] * 8 * days)))
    assert f"Insecure hours, by {folding}" in text and len(hour_rows(text)) == rows
    assert sum(int(steps) for _, steps in hour_rows(text)) == 8 * days


def test_secure_names_each_assumption_until_a_column_replaces_it():
    assumed = verdict_text(check(table()))
    assert assumed.startswith("Secure, on assumptions")
    for words in ("all the response", "is armed", "units online", "each store"):
        assert words in assumed
    columns = {"diesel.online": 4, "diesel.slow": 12, "battery.fast": 3, "battery.slow": 0}
    stated = check(table(**columns, **{"battery.energy": 4}), "ufls.policy=never")
    assert check_verdict(stated).headline == "Secure" and "assumes" not in verdict_text(stated)
    synthetic = check(table(), "storage.battery.inertia=2 s")
    assert "all the synthetic inertia" in verdict_text(synthetic)


def test_secure_says_that_load_would_be_shed():
    checked = check(table(), "system.max_deviation=0.7 Hz")
    assert checked.secure and "would shed up to 4 MW" in verdict_text(checked)


def test_secure_says_that_the_dispatch_does_not_balance():
    checked = check(table(diesel=[22.0, 27.0], **{"diesel.online": 4}))
    assert checked.secure and "irregular dispatch" in check_verdict(checked).headline
    assert "misses demand by up to 5 MW" in verdict_text(checked)
    assert "balance: supply at 2027-03-01 01:00 is 5 MW above demand" in prose(terminal(checked))


def test_nothing_is_called_secure_if_nothing_was_simulated():
    bare = ufls_dsl.loads(re.sub("contingency .*", "", MODEL))
    for checked in (ufls_dsl.check(bare, table()), check(steam_at([0, 0]))):
        assert check_verdict(checked).headline.startswith("Not checked")
        assert "secure" not in terminal(checked).lower()


def test_secure_says_that_no_limit_holds_the_overshoot():
    checked = check(table(), "system.max_deviation=0.7 Hz", "ufls.tier.1.size=10 MW")
    assert checked.secure and "overshoot not limited" in check_verdict(checked).headline


@pytest.mark.parametrize(
    ("flow", "headline"), [(5, "Secure, rises not checked"), (20, "Not secure"), (0, "Not checked")]
)
def test_every_verdict_says_that_a_rise_was_not_checked(flow, headline):
    checked = ufls_dsl.check(
        ufls_dsl.loads(LINKED), pd.DataFrame({"gas": [30 - flow, 35], "link": [flow, -5]})
    )
    assert check_verdict(checked).headline.startswith(headline)
    assert "At 1 of 2 steps, trip would raise the frequency" in verdict_text(checked)


@pytest.mark.parametrize(("limit", "headline"), [("1 Hz", "Secure"), ("0.01 Hz", "Not secure")])
def test_every_verdict_says_that_a_look_ahead_was_not_checked(limit, headline):
    result = ufls_dsl.solve(ufls_dsl.loads(LINKED, ["solve.integer_window=1 h"]))
    checked = ufls_dsl.check(ufls_dsl.loads(LINKED, [f"system.max_deviation={limit}"]), result)
    assert check_verdict(checked).headline == headline
    said = verdict_text(checked)
    if said.startswith("Secure"):
        assert said.startswith("Secure Frequency is checked for only the first of 2 steps")
    else:
        assert re.search("Later steps .* not checked", said)


def test_a_step_that_fails_only_with_the_margins_is_told_apart():
    checked = check(table(), "margins.loss=60 %")
    assert "At 2 steps, it does so only with the margins" in verdict_text(checked)


@pytest.mark.slow
def test_changes_are_in_an_operator_s_words_with_their_total():
    changes = (
        Change(1, 2, ("start North D10", "turn Steam 1 down to 11.2 MW"), 410.2),
        Change(3, 3, ("stop North D10",), -25.0),
    )
    mended = replace(mend(check(steam_at([8, 20, 20, 8]))), changes=changes)
    text = prose(terminal(mended))
    assert "01:00 to 03:00: start North D10; turn Steam 1 down to 11.2 MW; +410 EUR" in text
    assert "In all: 2 changes, +385 EUR" in text and "--mend" not in text
    assert check_verdict(mended).headline == "Not secure"
    assert "After mending (2 changes, for +385 EUR): secure" in text


@pytest.mark.slow
def test_a_mending_that_fails_is_not_called_secure():
    hopeless = "system.max_rocof=0.01 Hz/s", "generator.steam.must_run=true"
    text = prose(terminal(mend(check(steam_at([8, 20]), *hopeless))))
    assert "The mended schedule: not secure" in text and "): not secure" in text


@pytest.mark.slow
def test_a_notebook_gets_the_verdict_the_frames_and_the_charts():
    checked = check(steam_at([8, 20]))
    assert "Not secure" in repr(checked) and "01:00 to 02:00" in checked._repr_html_()
    frames = ufls_dsl.tables(checked)
    assert frames.nodes["secure"].tolist() == [True, False] and frames.changes is None
    assert set(frames.breaches["time"]) == {frames.nodes["time"][1]}
    assert frames.relay_operations_per_year.to_dict() == {1: pytest.approx(1.0)}
    assert ufls_dsl.tables(check(table())).breaches.empty
    cells = ufls_dsl.plot(checked)["Hour against trip"].axes[0].images[0].get_array()
    assert cells.tolist() == [[1, 4]]


def test_the_verdict_names_plant_that_was_left_out():
    text = verdict_text(check(table(XK9=3.0)))
    assert "plant left out" in text and "no plant called `XK9`" in text
