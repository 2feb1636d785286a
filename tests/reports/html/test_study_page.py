from xml.etree import ElementTree

import pytest
from matplotlib.text import Text

import ufls_dsl
from ufls_dsl.reports.html import savings_svg, write_study_report
from ufls_dsl.results.data.comparison import Comparison, StudyOutcome


@pytest.fixture
def page(tmp_path, parsed):
    def write(*cases):
        study = StudyOutcome(name="worth", cases=cases)
        comparison = Comparison(studies=(study,), runs=4, reused_runs=0, seconds=3)
        write_study_report(comparison, tmp_path / "report.html")
        return parsed(tmp_path / "report.html")

    return write


def svg_texts(svg):
    return [text.text for text in ElementTree.fromstring(svg).findall(".//{*}text")]


@pytest.mark.slow
def test_the_largest_saving_is_the_headline(page, case):
    found = page(case("never", None), case("small", 1e6), case("optimal", 135e6))
    assert "Largest saving a year 135 million GBP optimal" in found.text
    assert "*1.0" in found.texts
    assert "* Too small to tell from the solver's gap." in found.text
    assert found.charts == [
        "Savings by case",
        "Step by step",
        "Time with each number of tiers armed",
        "Conservativeness",
    ]


@pytest.mark.slow
def test_failed_and_insecure_cases_are_named_and_make_no_headline(page, case):
    lost = {"figures": None, "saving": None, "security_cost": None, "errors": ("infeasible",)}
    found = page(
        case("never", None).model_copy(update=lost),
        case("unsafe", 500e6, insecure_steps=2),
    )
    assert "Not secure." in found.texts
    assert "never: infeasible" in found.texts
    assert "unsafe: not secure at 2 steps" in found.texts
    assert found.text.count("unsafe NOT SECURE") == 2  # its row in each table
    assert "unsafe, NOT SECURE" in found.chart_texts
    assert "Largest saving" not in found.text


def test_a_sweep_is_drawn_along_the_setting_with_most_values(case):
    cases = [
        case("", wind * size * 1e6, {"ufls.tier.1.size": f"{size} MW", "let.wind": f"{wind} GW"})
        for size in (1, 2, 3)
        for wind in (35, 55)
    ]
    svg = savings_svg(StudyOutcome(name="sweep", cases=(case("never", None), *cases)))
    expected = {"1 MW", "3 MW", "wind 35 GW", "wind 55 GW", "165", "Saving (million GBP a year)"}
    assert expected | {"UFLS tier 1 size (MW)"} <= set(svg_texts(svg))


@pytest.mark.slow
@pytest.mark.parametrize("swept", [True, False])
def test_every_chart_of_a_study_labels_its_axes_in_words(case, swept):
    hours = [1, 2] if swept else [2, 2]
    cases = [case(f"c{n}", 1e6, {"generator.gas.min_up": f"{h} h"}) for n, h in enumerate(hours)]
    study = StudyOutcome(name="worth", cases=(case("never", None), *cases))
    charts = ufls_dsl.plot(Comparison(studies=(study,), runs=3, reused_runs=0, seconds=1))
    assert len(charts) == 4
    for figure in charts.values():
        assert figure.axes[-1].get_xlabel().endswith(")")  # the unit
        assert all(axes.get_ylabel() for axes in figure.axes)
        assert not [text for text in figure.findobj(Text) if "min_up" in text.get_text()]
    if swept:
        assert charts["Savings by case"].axes[0].get_xlabel() == "Gas minimum up time (h)"


def test_a_study_as_a_frame_has_its_varied_values_as_numbers(case):
    varied = {
        "let.wind": ["600 MW", "1.1 GW", "none"],
        "generator.gas.units": ["30", "40", "50"],
        "contingency.trip.rate": ["1 /yr", "2 /yr", "1e-05 /h"],
        "ufls.tier.1.size": ["5 % of demand", "6 % of demand", "10 MW"],
        "generator.gas.must_run": ["true", "false", "true"],
        "contingency.trip.trips": ["007", "2 units", "gas"],
    }
    cases = [case("", 1e6, {path: varied[path][at] for path in varied}) for at in range(3)]
    study = StudyOutcome(name="worth", cases=tuple(cases))
    frames = ufls_dsl.tables(Comparison(studies=(study,), runs=3, reused_runs=0, seconds=1))
    assert frames.units == {
        "let.wind": "MW",
        "generator.gas.units": "",
        "contingency.trip.rate": "/yr",
    }
    assert frames.cases["let.wind"].fillna(-1).tolist() == [600, 1100, -1]
    assert frames.cases["contingency.trip.rate"].tolist() == pytest.approx([1, 2, 0.0876])
    assert frames.cases["generator.gas.must_run"].tolist() == [True, False, True]
    assert frames.cases["saving_per_year"].tolist() == [1e6] * 3
    for path in ("ufls.tier.1.size", "contingency.trip.trips"):
        assert frames.cases[path].tolist() == varied[path]


def test_the_savings_chart_is_the_same_each_time_and_keeps_names_as_text(case):
    study = StudyOutcome(name="s", cases=(case("never", None), case("_$a^$ <b>&\x07", -4e7)))
    assert savings_svg(study) == savings_svg(study)
    assert "_$a^$ <b>&\\x07" in svg_texts(savings_svg(study))
    assert savings_svg(StudyOutcome(name="s", cases=study.cases[:1])) is None
