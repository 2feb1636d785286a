import pytest

from ufls_dsl.reports.terminal.layout import Column, Figures, bullets, facts, section

NAME = "[red]a[/red]:smile:\x1b[2J\n"
SPELLED = r"[red]a[/red]:smile:\x1b[2J\n"


@pytest.mark.parametrize(
    "report",
    [
        section(NAME),
        facts([(NAME, "")]),
        facts([("", NAME)]),
        bullets("", [NAME]),
        Figures(Column([NAME], ["1"])),
        Figures(Column([""], [NAME], words=True)),
    ],
)
def test_names_stay_text(shown, report):
    assert SPELLED in shown(report)


@pytest.mark.parametrize("width", [40, 80])
def test_a_wide_table_goes_on_below_with_every_figure_whole(shown, width):
    figures = [f"{n},000,000" for n in range(100, 120)]
    text = shown(Figures(Column(["Time"], ["now"]), *(Column(["MW"], [f]) for f in figures)), width)
    rows = [line.split() for line in text.splitlines() if "," in line]
    assert {row[0] for row in rows} == {"now"}
    assert [figure for row in rows for figure in row[1:]] == figures
    assert max(map(len, text.splitlines())) <= width


def test_a_last_column_of_words_folds_to_fit(shown):
    remark = Column([""], ["discharge to 3.874 GWh"], words=True)
    text = shown(Figures(Column(["Plant"], ["pumped"]), Column(["MW"], ["1,950"]), remark), 30)
    assert [line.strip() for line in text.splitlines()[2:]] == [
        "pumped  1,950  discharge to",
        "3.874 GWh",
    ]


def test_a_long_list_says_how_much_is_left_out(shown):
    assert shown(bullets("Violations", ["fault"] * 1020)).endswith("and 1,000 more\n")
