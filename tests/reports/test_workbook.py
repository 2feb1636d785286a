from dataclasses import replace
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest

import ufls_dsl
from ufls_dsl.cli import main
from ufls_dsl.reports.workbook import write_workbook
from ufls_dsl.reports.workbook.contents import Row, contents_of
from ufls_dsl.reports.workbook.layout import workbook_bytes
from ufls_dsl.results.folder import open_folder

MODEL = """
system isle { frequency = 50 Hz; max_deviation = 1 Hz; lost_load_cost = 5000 EUR/MWh }
horizon { start = 2030-10-27 00:00; timezone = "Europe/Dublin" }
service fast { delivery = 1 s }
demand { power = [10, 30, 30, 10] MW }
generator base { capacity = 20 MW; marginal_cost = 10 EUR/MWh; must_run = true }
generator peak { units = 2; capacity = 15 MW; no_load_cost = 9 EUR/h; marginal_cost = 90 EUR/MWh }
provider wheel { inertia = 500 MWs; provides fast up to 30 MW at 1 EUR/MW/h }
contingency trip { trips = base }
solve { gap = 0 % }
"""


@pytest.fixture(scope="module")
def result():
    return ufls_dsl.solve(ufls_dsl.loads(MODEL))


@pytest.fixture
def sheet_of(tmp_path):
    def written(outcome):
        write_workbook(outcome, tmp_path / "s.xlsx")
        return openpyxl.load_workbook(tmp_path / "s.xlsx").active

    return written


def rows(sheet):
    return {(row[0] or "").strip(): list(row[2:6]) for row in sheet.iter_rows(values_only=True)}


def test_units_by_hour_in_local_time(result, sheet_of):
    sheet = sheet_of(result)
    found = rows(sheet)
    assert found["Step begins"] == [datetime(2030, 10, 27, hour) for hour in (0, 1, 1, 2)]
    assert found["Offset from UTC"] == ["+0100", "+0100", "+0000", "+0000"]
    assert found["base"] == [10, 20, 20, 10]
    assert found["peak"] == [None, 10, 10, None]
    assert found["online, of 2"] == [None, 1, 1, None]
    assert found["Check"] == ["pass"] * 4
    assert found["Trip nearest its limit"] == ["trip"] * 4
    assert sheet["A2"].value == sheet.oddHeader.center.text == "SECURE"
    assert (sheet["C5"].number_format, sheet["C8"].number_format) == ("hh:mm", "#,##0.0")
    assert (sheet.freeze_panes, sheet.print_title_rows) == ("C7", "$1:$6")
    assert sheet.page_setup.orientation == "landscape"


def test_an_insecure_schedule_says_so_and_marks_its_steps(result, sheet_of):
    weaker = ufls_dsl.loads(MODEL, ["provider.wheel.provides.fast.limit=15 MW"])
    found = ufls_dsl.verify(weaker, result.schedule)
    sheet = sheet_of(replace(result, model=weaker, verification=found))
    assert sheet["A2"].value == sheet.oddHeader.center.text == "NOT SECURE"
    assert rows(sheet)["Check"] == ["pass", "FAIL", "FAIL", "pass"]


def test_an_unverified_schedule_passes_no_step(result, sheet_of):
    sheet = sheet_of(replace(result, verification=None))
    assert (sheet["A2"].value, rows(sheet)["Check"]) == ("NOT VERIFIED", ["~"] * 4)


def test_lost_load_and_the_look_ahead_are_marked(sheet_of):
    given = ["demand.power=[10, 50.001, 30, 10] MW", "solve.integer_window=2 h"]
    sheet = sheet_of(ufls_dsl.solve(ufls_dsl.loads(MODEL, given)))
    assert sheet["A2"].value.startswith("DEMAND NOT SERVED")
    assert rows(sheet)["Check"] == ["pass", "LOST", "~", "~"]
    assert rows(sheet)["LOST LOAD"] == [None, 0.001, None, None]


def test_no_schedule_leaves_only_the_verdict(result, sheet_of):
    sheet = sheet_of(replace(result, status="infeasible", schedule=None, verification=None))
    assert sheet["A2"].value == "INFEASIBLE"
    assert "base" not in rows(sheet)


@pytest.mark.parametrize(
    ("name", "stored"),
    [
        ("=1+1", "=1+1"),
        ("#N/A", "#N/A"),
        ("a\x07\x1b[2J<&", "a\\x07\\x1b[2J<&"),
        ("b\uffff", "b\ufffd"),
        ("_x0007_", "_x005F_x0007_"),  # which Excel reads back as the name
    ],
)
def test_names_stay_text(result, sheet_of, name, stored):
    model, (base, peak), (trip,) = result.model, result.model.generators, result.model.contingencies
    renamed = {
        "generators": (base, peak.model_copy(update={"name": name})),
        "contingencies": (trip.model_copy(update={"name": name}),),
    }
    sheet = sheet_of(replace(result, model=model.model_copy(update=renamed)))
    cells = [cell for row in sheet.iter_rows() for cell in row]
    assert [cell.data_type for cell in cells if cell.value == stored] == ["s"] * 5
    assert not {"f", "e"} & {cell.data_type for cell in cells}


def test_a_long_schedule_has_a_tab_a_month_and_a_page_a_day(result, tmp_path):
    steps = list(range(40 * 24))
    long = contents_of(result)._replace(steps=steps, rows=[Row("n", "", [1.0 * n for n in steps])])
    (tmp_path / "s.xlsx").write_bytes(workbook_bytes(long))
    book = openpyxl.load_workbook(tmp_path / "s.xlsx")
    assert book.sheetnames == ["2030-10", "2030-11", "2030-12"]
    assert [each.id - 2 for each in book["2030-10"].col_breaks.brk] == [25, 49, 73, 97]
    assert rows(book["2030-11"])["n"][0] == 121


@pytest.fixture
def command(tmp_path, monkeypatch):
    for name in ("write_solve_report", "write_run_report"):
        monkeypatch.setattr(f"ufls_dsl.reports.html.{name}", lambda *_: None)
    monkeypatch.chdir(tmp_path)
    Path("m.ufls").write_text(MODEL)
    return lambda *words: main([words[0], "m.ufls", "--out", "out", *words[1:]])


@pytest.mark.slow
def test_a_simulation_writes_its_steps_after_the_warm_up(command):
    assert command("simulate", "--warm-up", "1h") == 0
    assert rows(openpyxl.load_workbook("out/schedule.xlsx").active)["base"] == [20, 20, 10, None]


@pytest.mark.slow
def test_a_sheet_that_is_held_open_loses_no_results(command, monkeypatch, capfd):
    def held(draft, target, move=Path.replace):
        if target.suffix == ".xlsx":
            raise PermissionError(13, "Permission denied")
        return move(draft, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", held)
        assert command("compile") == 0
    assert "ufls report out" in capfd.readouterr().err
    assert open_folder("out").secure
    assert main(["report", "out"]) == 0
    assert openpyxl.load_workbook("out/schedule.xlsx").active["A2"].value == "SECURE"


def test_a_workbook_that_is_there_already_is_kept(command):
    Path("out").mkdir()
    Path("out/schedule.xlsx").write_text("mine")
    assert command("compile") == 2
    assert Path("out/schedule.xlsx").read_text() == "mine"
