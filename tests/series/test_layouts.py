"""However a table is saved, it gives what the clean file gives."""

import pytest

CLEAN = """\
time,demand,wind
2030-01-13 00:00,21000.5,0.25
2030-01-13 01:00,22000,0.5
2030-01-13 02:00,23000.25,0.75
"""
VALUES = [21000.5, 22000, 23000.25]
EXPECTED = ("2030-01-13 00:00:00", VALUES)
HEADER, *ROWS = CLEAN.splitlines(keepends=True)
BODY = "".join(ROWS)
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")

FORMS = {
    "clean": CLEAN,
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 with no mark": CLEAN.encode("utf-16-be"),
    "code page": ("Prévision €\n" + CLEAN).encode("cp1252"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "doubled cr": CLEAN.replace("\n", "\r\r\n"),
    "semicolons": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "aligned with spaces": CLEAN.replace(" ", "T").replace(",", "   "),
    "declared delimiter": "sep=;\n" + EUROPEAN,
    "decimal commas": EUROPEAN,
    "quoted decimal commas": '"' + EUROPEAN.strip().replace(";", '","').replace("\n", '"\n"') + '"',
    "thousands commas": CLEAN.replace(",2", ',"2').replace("000", ",000").replace(",0.", '",0.'),
    "thousands dots": EUROPEAN.replace("000", ".000"),
    "thousands spaces": EUROPEAN.replace("000", "\u202f000"),
    "thousands apostrophes": CLEAN.replace("000", "'000"),
    "title": "Demand report, Great Britain\nExported,2030-02-01\n\n" + CLEAN,
    "padded title": "Report,,\n2030-02-01,,\nRows,3,\n,,\n" + CLEAN,
    "comments": '# a 5" note, with commas\n' + HEADER + ROWS[0] + "# more\n" + ROWS[1] + ROWS[2],
    "header in a comment": "# made by a script\n# " + CLEAN,
    "comment under the header": HEADER + "# UTC,as metered,modelled\n" + BODY,
    "row of units": HEADER + "UTC,MW,-\n" + BODY,
    "row of dashes": HEADER + ",-,-\n" + BODY,
    "empty rows": "\n\n" + CLEAN.replace("\n", "\n,,\n\n"),
    "trailing separators": CLEAN.replace("\n", ",,\n"),
    "trailing separators under the header": HEADER + BODY.replace("\n", ",\n"),
    "empty first column": "".join("," + line for line in (HEADER, *ROWS)),
    "index column": "," + HEADER + "".join(f"{at},{row}" for at, row in enumerate(ROWS)),
    "stray spaces and case": " Time , DEMAND\u00a0,Wind\n" + BODY.replace(",", " , "),
    "unit in the name": CLEAN.replace("demand", "Demand [MW]"),
    "footer": CLEAN + "Total,66000.75,\nSource: the operator, 2030\n",
    "joined files": HEADER + ROWS[0] + HEADER + ROWS[1] + ROWS[2],
}


@pytest.mark.parametrize("form", FORMS)
def test_form_gives_the_clean_result(hourly, form):
    assert hourly(FORMS[form], column="demand") == EXPECTED


@pytest.mark.parametrize("title", ["", "My data\n"])
def test_columns_by_position_with_no_header(hourly, title):
    assert hourly(title + BODY, column=2) == EXPECTED


def test_header_option_picks_among_several_rows(hourly, refusal):
    content = HEADER + "zone,north,north\n" + BODY
    assert "set `header`" in refusal(content, column="demand")
    assert hourly(content, column="demand", header=1) == EXPECTED


def test_header_of_numbers(hourly):
    assert hourly("time,2029,2030\n" + BODY, column="2029") == EXPECTED
    assert hourly("1,2\n5,6\n7,8\n", column="2", header=1) == (None, [6, 8])


@pytest.mark.parametrize(
    "page, name", [("cp1252", "Prévu"), ("cp1250", "Obciążenie"), ("cp1251", "Спрос")]
)
def test_names_in_windows_code_pages(hourly, page, name):
    assert hourly(CLEAN.replace("demand", name).encode(page), column=name) == EXPECTED


@pytest.mark.parametrize(
    "content",
    [
        "demand\n21000.5\n22000\n23000.25\n",
        "21000.5\n22000\n23000.25",
        "Title\n\ndemand\nMW\n21000.5\n22000\n23000.25\n\n\n",
        "demand\n21000,5\n22000,0\n23000,25\n",
        "21000,5\n22000\n23000,25\n",
        "demand\n21,000.5\n22,000\n23,000.25\n",
        "demand\n\n21000.5\n\n22000\n\n23000.25\n",
        "hour,demand\n1,21000.5\n2,22000\n3,23000.25\n",
        "step,demand\n2,23000.25\n1,22000\n0,21000.5\n",
        "area,demand\nGB,21000.5\nGB,22000\nGB,23000.25\nTotal,66000.75\n",
    ],
)
def test_file_with_no_times_and_one_series(hourly, content):
    assert hourly(content) == (None, VALUES)


@pytest.mark.parametrize(
    "cells, values",
    [
        ("1e3 +2.5E-1 .5", [1000, 0.25, 0.5]),
        ("−5 (6.5) -7", [-5, -6.5, -7]),
        ("1,234 0,5 2", [1.234, 0.5, 2]),
        ("1.234 1.234.567 2", [1234, 1234567, 2]),
        ("12,34,567.5 1 2", [1234567.5, 1, 2]),
    ],
)
def test_ways_to_write_a_number(hourly, cells, values):
    content = "a;b\n" + "".join(f"{cell};1\n" for cell in cells.split())
    assert hourly(content, column="a") == (None, values)


@pytest.mark.parametrize(
    "cell, as_dot, as_comma", [("21.043", 21.043, 21043), ("21,043", 21043, 21.043)]
)
def test_ambiguous_mark_needs_the_option_or_a_neighbour(hourly, refusal, cell, as_dot, as_comma):
    content = f"a;b\n5;1\n{cell};2\n"
    message = refusal(content, column="a")
    assert "row 3, column `a`" in message and "`decimal" in message
    assert hourly(content, column="a", decimal=".")[1] == [5, as_dot]
    assert hourly(content, column="a", decimal=",")[1] == [5, as_comma]
    assert hourly(content + "6;0,5\n", column="a")[1] == [5, as_comma, 6]


@pytest.mark.parametrize(
    "content, unit",
    [
        ("Load [GW]\n1\n2\n", "GW"),
        ("load_MW\n1\n2\n", "MW"),
        ("load\n(kWh)\n1\n2\n", "kWh"),
        ("wind\n1 %\n2%\n", "%"),
        ("load\n1\n2\n", None),
    ],
)
def test_unit_in_the_file_is_passed_on(read, content, unit):
    column = read(content)
    assert (column.unit and column.unit.text, column.values.tolist()) == (unit, [1, 2])


@pytest.mark.parametrize(
    "content, options, expected",
    [
        ("", {}, "is empty"),
        (HEADER, {}, "has no rows of numbers"),
        (CLEAN, {}, "set `column` to one of `demand`, `wind`"),
        (CLEAN, {"column": "demnad"}, "did you mean `demand`?"),
        (CLEAN, {"column": 9}, "count from 1 to 3"),
        (CLEAN, {"column": "time"}, "holds its times"),
        (BODY, {"column": "demand"}, "choose by position"),
        (CLEAN.replace("wind", "demand"), {"column": "demand"}, "numbers 2 and 3"),
        (CLEAN + "time,wind,demand\n" + BODY, {"column": 2}, "row 5: a second header"),
        (CLEAN.replace("22000", '"22000'), {"column": 2}, "row 3: a quote opens"),
        ("a\n1 MW\n2 GW\n", {}, "row 3, column `a`: `2 GW` is not in MW"),
        ("a\n35 %\n0.4\n", {}, "row 3, column `a`: `0.4` is not in %"),
        (CLEAN, {"encoding": "klingon"}, "not a known encoding"),
        (CLEAN, {"delimiter": ";;"}, "cannot be a delimiter"),
        (CLEAN, {"header": 99}, "has no row 99"),
        (CLEAN, {"sheet": 1}, "not a workbook"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", {}, "not a text file"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", {}, "old .xls"),
        ("<!DOCTYPE html><html>Not found", {}, "is a web page"),
        (b"PK\x03\x04 cut short", {}, "cannot be read as an .xlsx workbook"),
        (b"PAR1 cut short", {}, "cannot be read as Parquet"),
        ("1," * 20_000, {}, "the limits are"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_refusal_names_the_cause(refusal, content, options, expected):
    assert expected in refusal(content, **options)


def test_a_duration_at_the_foot_is_no_row_of_data(hourly):
    assert hourly("time,load\n2030-01-13 00:00,4\n2030-01-13 01:00,5\n25:30,\n")[1] == [4, 5]
