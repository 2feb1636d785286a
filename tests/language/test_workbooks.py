"""What a workbook holds may not be what it shows: formulas with no result, and hidden cells."""

import re
import zipfile
from datetime import datetime

import openpyxl
import pytest

import ufls_dsl

TABLE = 'for u in table("a.xlsx") { generator (u.name) { capacity = u.size MW } }'
SERIES = 'update demand { power = csv("a.xlsx", column = "size", unit = MW) }'
TRACE = """event trip {
    inertia = 1 GWs; losses = [[0 s, 1 MW]]
    measured = csv("a.xlsx", column = "size", unit = Hz, interval = 1 s)
}"""
HOURS = "horizon { length = 3 h }\n"


@pytest.fixture
def book():
    book = openpyxl.Workbook()
    for row in (["name", "spare", "size"], ["a", 1, 49], ["b", 2, 50], ["c", 3, 51]):
        book.active.append(row)
    return book


@pytest.fixture
def loaded(book, load, tmp_path):
    """`results` are stored for the formulas in turn, as a writer other than openpyxl would."""

    def loaded(text, results=()):
        book.save(tmp_path / "plain.xlsx")
        left = iter(results)
        with (
            zipfile.ZipFile(tmp_path / "plain.xlsx") as old,
            zipfile.ZipFile(tmp_path / "a.xlsx", "w") as new,
        ):
            for name in old.namelist():
                part = old.read(name).decode()
                new.writestr(
                    name, re.sub("<v ?/>|<v></v>", lambda _: f"<v>{next(left, '')}</v>", part)
                )
        return load(HOURS + text)

    return loaded


def warnings_of(model):
    return [warning.message for warning in model.warnings if "hidden" in warning.message]


def test_workbooks_as_xlsxwriter_leaves_them(cases):
    path = cases / "files" / "unworked_formulas.ufls"
    with pytest.raises(ufls_dsl.InputError, match=r"units.xlsx, cell D2: the formula `=C2\*3` has"):
        ufls_dsl.load(path)
    with pytest.raises(ufls_dsl.InputError, match=r"load.xlsx, cell B2: the formula `=A2/2` has"):
        ufls_dsl.loads(path.read_text().replace("u.cost", "5"), path=path)


@pytest.mark.parametrize("text", [TABLE, SERIES, SERIES.replace("MW", 'MW, fill = "zero"')])
@pytest.mark.parametrize("results", [(), (0,)])
def test_a_formula_that_was_not_calculated_is_refused(book, loaded, text, results):
    book.active["C4"] = "=C3+1"
    with pytest.raises(ufls_dsl.InputError, match=r"cell C4: the formula `=C3\+1` has never been"):
        loaded(text, results)


@pytest.mark.parametrize("results", [(), (0, 0)])
def test_times_that_were_not_calculated_are_refused(book, loaded, results):
    for cell, value in (("A2", datetime(2030, 1, 13)), ("A3", "=A2+1/24"), ("A4", "=A3+1/24")):
        book.active[cell] = value
        book.active[cell].number_format = "yyyy-mm-dd hh:mm"
    with pytest.raises(ufls_dsl.InputError, match="cell A3: the formula"):
        loaded(SERIES, results)


@pytest.mark.parametrize("results", [(), (0,)])
def test_a_formula_that_is_not_used_does_no_harm(book, loaded, results):
    book.active.append(["d", 4, "=C4+1"])
    assert loaded(SERIES, results).demand_mw.at(0, 3).tolist() == [49, 50, 51]
    chosen = loaded(TABLE.replace(") {", ') where u.name != "d" {', 1), results)
    assert [one.capacity_mw for one in chosen.generators[1:]] == [49, 50, 51]
    model = loaded(TRACE, results)
    assert model.events[0].measured.frequency_hz == (49, 50, 51)
    assert "`=C4+1` is not a number" in model.warnings[0].message


def test_a_formula_is_no_name(book, loaded):
    book.active["A3"] = '=A2&"x"'
    with pytest.raises(ufls_dsl.InputError, match="cell A3: the formula"):
        loaded(TABLE)


def test_formulas_in_a_title_a_bare_total_or_another_sheet_are_not_data(book, loaded):
    book.active.insert_rows(1)
    book.active["A1"], book.active["C1"], book.active["C6"] = "=TODAY()", "=1+1", "=SUM(C3:C5)"
    notes = book.create_sheet("Notes")
    notes["A1"] = notes["A2"] = "=1+1"
    assert loaded(SERIES).demand_mw.values.tolist() == [49, 50, 51]


def test_data_ends_where_the_times_become_formulas(book, loaded):
    for row in (2, 3, 4):
        book.active.cell(row, 1, datetime(2030, 1, 13, row))
    book.active.append(["=A4+1/24", 4, 52])
    model = loaded(SERIES)
    assert model.demand_mw.values.tolist() == [49, 50, 51]
    assert "cell A5: the formula" in model.warnings[0].message


def test_a_formula_in_another_column_or_a_total_does_no_harm(book, loaded):
    book.active["B2"] = "=C2"
    book.active.append(["Total", None, "=SUM(C2:C4)"])
    assert loaded(SERIES, (0, 0)).demand_mw.at(0, 3).tolist() == [49, 50, 51]


@pytest.mark.parametrize(("is_stale", "results"), [(True, (7, 0)), (False, (0, 0))])
def test_a_zero_that_is_a_true_result(book, loaded, is_stale, results):
    book.calculation.fullCalcOnLoad = is_stale
    book.active["C2"] = book.active["C3"] = "=B2-1"
    model = loaded(
        'renewable pv { available = csv("a.xlsx", column = "size", unit = MW) }', results
    )
    assert model.renewables[0].available_mw.at(0, 3).tolist() == [*results, 51]


@pytest.mark.parametrize("text", [TABLE, SERIES, TRACE])
def test_hidden_rows_and_columns_are_named(book, loaded, text):
    book.active.column_dimensions["B"].hidden = True
    assert warnings_of(loaded(text)) == []
    by_position = text.replace('"size"', "3").replace("u.size", "u.3")
    assert warnings_of(loaded(by_position)) == ["hidden columns of a.xlsx are counted: `spare`"]

    book.active.row_dimensions[3].hidden = book.active.column_dimensions["C"].hidden = True
    assert warnings_of(loaded(text)) == [
        "row 3 of a.xlsx is hidden, but is read",
        "hidden columns of a.xlsx are read: `size`",
    ]


def test_rows_that_a_filter_hides(book, loaded):
    book.active.auto_filter.ref = "A1:C4"
    book.active.auto_filter.add_filter_column(0, ["a"])
    book.active.row_dimensions.group(3, 4, hidden=True)
    model = loaded(TABLE)
    assert warnings_of(model) == ["rows 3, 4 of a.xlsx are hidden by a filter, but are read"]
    assert len(model.generators) == 4


def test_hidden_sheets(book, loaded):
    old, new = book.active, book.create_sheet("New")
    old.sheet_state, book.active = "hidden", new
    assert warnings_of(loaded(TABLE)) == ["the sheet `Sheet` of a.xlsx is hidden, but is read"]
    assert warnings_of(loaded(TABLE.replace('xlsx"', 'xlsx", sheet = "Sheet"'))) == []

    for row in (["name", "size"], ["d", 5], ["e", 6]):
        new.append(row)
    assert [one.name for one in loaded(TABLE).generators] == ["gas", "d", "e"]
    assert warnings_of(loaded(TABLE.replace('xlsx"', 'xlsx", sheet = 2'))) == [
        "the sheet `Sheet` of a.xlsx is hidden, but counts, so `New` is read"
    ]


@pytest.mark.parametrize("heading", ["wind", "wind (%)"])
@pytest.mark.parametrize("unit", ["", ", unit = %"])
def test_a_series_that_is_shown_in_percent_is_scaled_once(book, loaded, heading, unit):
    book.active["B1"] = heading
    for row in (2, 3, 4):
        book.active.cell(row, 2, row / 10).number_format = "0%"
    available = f'csv("a.xlsx", column = "wind"{unit})'
    model = loaded(f"renewable wind {{ capacity = 100 MW; available = {available} }}")
    assert model.renewables[0].available_mw.at(0, 3) == pytest.approx([20, 30, 40])


@pytest.mark.parametrize(
    ("formula", "warnings"),
    [
        ('csv("a.xlsx", column = "spare", unit = MW) * 100', 0),
        ('csv("a.xlsx", column = "spare", unit = %) * 100 MW', 0),
        ('csv("a.xlsx", column = "spare", unit = %) * 100 * 100 MW', 1),
        ('(csv("a.xlsx", sum = [2, 3]) - csv("a.xlsx", column = 3)) * 100 MW', 0),
    ],
)
def test_the_fractions_behind_shown_percentages_are_read(book, loaded, formula, warnings):
    for row in (2, 3, 4):
        book.active.cell(row, 2, row / 10).number_format = "0%"
    model = loaded(f"update demand {{ power = {formula} }}")
    assert model.demand_mw.at(0, 3) == pytest.approx([20, 30, 40])
    assert len(model.warnings) == warnings
