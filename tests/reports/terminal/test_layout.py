import pytest

from ufls_dsl.reports.blocks import Column, Table, list_section
from ufls_dsl.reports.terminal.render import render


@pytest.mark.parametrize("width", [40, 80])
def test_a_wide_table_goes_on_below_with_every_figure_whole(shown, width):
    figures = [f"{n},000,000" for n in range(100, 120)]
    text = shown(
        render(Table(Column("Time", ["now"]), *(Column("MW", [f]) for f in figures))), width
    )
    rows = [line.split() for line in text.splitlines() if "," in line]
    assert {row[0] for row in rows} == {"now"}
    assert [figure for row in rows for figure in row[1:]] == figures
    assert max(map(len, text.splitlines())) <= width


def test_a_last_column_of_words_folds_to_fit(shown):
    remark = Column("", ["discharge to 3.874 GWh"], words=True)
    text = shown(render(Table(Column("Plant", ["pumped"]), Column("MW", ["1,950"]), remark)), 30)
    assert [line.strip() for line in text.splitlines()[2:]] == [
        "pumped  1,950  discharge to",
        "3.874 GWh",
    ]


def test_a_long_list_says_how_much_is_left_out(shown):
    assert shown(render(list_section("Violations", ["fault"] * 1020))).endswith("and 1,000 more\n")
