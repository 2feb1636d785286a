"""One description, as each medium renders it."""

import subprocess
import sys

import pytest

from tests.reports.readers import in_terminal
from ufls_dsl.reports.blocks import (
    HTML,
    NOTEBOOK,
    PAGE,
    TERMINAL,
    Bullets,
    Chapter,
    Column,
    Facts,
    Grid,
    GridRow,
    Note,
    Report,
    Section,
    Styled,
    Table,
    Tile,
    Verdict,
    only,
    sections_in,
)
from ufls_dsl.reports.html.page import fragment_html, page_html
from ufls_dsl.reports.terminal.render import render

NAME = "[b]<b>[/b]:smile:\x1b[2J\n"
SPELLED = r"[b]<b>[/b]:smile:\x1b[2J\n"
ESCAPED = r"[b]&lt;b&gt;[/b]:smile:\x1b[2J\n"
GOOD = Verdict("good", "Fine", "All is well.")


def report_of(*parts):
    return Report("Kind", "title", GOOD, Chapter("Chapter", *parts))


def in_each_medium(report):
    return {
        TERMINAL: in_terminal(render(report)),
        PAGE: page_html(report),
        NOTEBOOK: fragment_html(report, sections_in(report.parts, NOTEBOOK)),
    }


@pytest.mark.slow
@pytest.mark.parametrize(
    "section",
    [
        Section(NAME),
        Section("", Note(NAME)),
        Section("", Facts([(NAME, "1")])),
        Section("", Facts([("", Styled(NAME, "lost"))])),
        Section("", Bullets([NAME])),
        Section("", Table(Column(NAME, ["1"]))),
        Section("", Table(Column("", ["1"], unit=NAME))),
        Section("", Table(Column("", [NAME], words=True))),
        Section("", Grid([""], ["00"], [False], [GridRow(NAME, [Styled("1")])])),
    ],
)
def test_names_stay_text(section):
    for medium, text in in_each_medium(report_of(section)).items():
        assert (SPELLED if medium is TERMINAL else ESCAPED) in text


def test_names_in_the_head_stay_text():
    verdict, tile = Verdict("bad", "Bad", NAME, (NAME,)), Tile(NAME, NAME, NAME)
    texts = in_each_medium(Report("Kind", NAME, verdict, None, scope=NAME, tiles=[tile]))
    assert texts[TERMINAL].count(SPELLED) == 4
    assert texts[NOTEBOOK].count(ESCAPED) == 7
    assert "<b>" not in texts[PAGE]


@pytest.mark.parametrize("media", [TERMINAL, PAGE, HTML])
def test_what_is_marked_for_a_medium_shows_only_there(media):
    table = Table(Column("Name", ["everywhere"]), Column("More", ["marked column"], media=media))
    report = report_of(Section("Title", table, only(media, Note("marked note"))))
    for medium, text in in_each_medium(report).items():
        assert "everywhere" in text
        assert ("marked column" in text) == ("marked note" in text) == (medium in media)


def test_a_part_for_the_page_is_not_made_for_other_media():
    made = []
    in_each_medium(report_of(only(PAGE, made.append)))
    assert made == [PAGE]


def test_a_chapter_with_nothing_to_show_has_no_heading():
    assert "<h2>" not in page_html(report_of(None, only(TERMINAL, Section("Title"))))


@pytest.mark.parametrize(
    ("lines", "joined"),
    [
        (["Largest", "loss"], "Largest loss"),
        (["ufls.tier.1.", "size"], "ufls.tier.1.size"),
        (["Worst conser-", "vativeness"], "Worst conservativeness"),
    ],
)
def test_a_page_joins_the_lines_of_a_heading(lines, joined):
    assert f">{joined}</th>" in page_html(report_of(Section("", Table(Column(lines, ["1"])))))


def test_only_a_notebook_cuts_a_long_table_and_it_says_so():
    table = Table(Column("Name", [f"row{n}" for n in range(40)]))
    for medium, text in in_each_medium(report_of(Section("", table))).items():
        assert ("and 10 more" in text) == ("row30" not in text) == (medium is NOTEBOOK)


@pytest.mark.slow
def test_the_terminal_does_not_wait_for_the_charts():
    script = """if True:
        import sys, ufls_dsl
        from ufls_dsl.reports.terminal.reports import run_report, solve_report
        model = ufls_dsl.loads(sys.argv[1])
        solve_report(ufls_dsl.solve(model, "fixed")), run_report(ufls_dsl.simulate(model))
        sys.exit("matplotlib" in sys.modules)
    """
    model = "system s { frequency = 50 Hz }\ndemand { power = [4, 5] MW }\n"
    model += "generator g { capacity = 9 MW }"
    assert subprocess.run([sys.executable, "-c", script, model], check=False).returncode == 0
