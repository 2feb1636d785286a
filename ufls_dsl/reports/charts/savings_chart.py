"""A study's savings: grouped bars for a sweep, and otherwise one bar a case."""

import re
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from ufls_dsl.reports.blocks import Chart
from ufls_dsl.reports.cases import case_label, compared_cases, is_sampled, setting_words
from ufls_dsl.reports.charts.drawing import (
    BLUE,
    INK,
    SOFT,
    Svg,
    canvas,
    colour,
    legend,
    short,
)
from ufls_dsl.reports.formatting import money_scale, number, year_scaling
from ufls_dsl.results.data.comparison import CaseOutcome, Saving, StudyOutcome
from ufls_dsl.results.data.gaps import is_known

_MOST_SERIES, _MOST_VALUES, _MOST_LABELLED_BARS = 8, 12, 24
_ERROR_BARS = {"ecolor": INK, "elinewidth": 0.8, "capsize": 2, "capthick": 0.8}

_Compared = list[tuple[CaseOutcome, Saving]]


def savings_by_case_chart(study: StudyOutcome) -> Chart | None:
    svg = savings_svg(study)
    caption = "Against each case's baseline. The whiskers show the solver's gap"
    caption += " and the sample of periods together." if is_sampled(study) else "."
    if any(saving.within_gap is None for _, saving in compared_cases(study)):
        caption += " Where the gap is unknown, the whiskers leave it out."
    return Chart("Savings by case", caption, svg) if svg else None


def savings_svg(study: StudyOutcome) -> Svg | None:
    """The saving of each case against its baseline, as an SVG document. None if there is none."""
    compared = compared_cases(study)
    if not compared:
        return None
    largest = max(abs(saving.cost) for _, saving in compared)
    size, unit = money_scale(largest, compared[0][0].currency)
    swept = _swept_setting([case for case, _ in compared])
    height = 3.0 if swept else 0.5 + 0.32 * len(compared)
    with canvas(f"savings {study.name}", [height]) as drawing:
        (axes,) = drawing.panels
        if swept:
            _grouped_bars(axes, compared, swept, size)
            axes.set_ylabel(f"Saving ({unit} a year)")
        else:
            _one_bar_each(axes, compared, size)
            axes.set_xlabel(f"Saving ({unit} a year)")
        if scaling := year_scaling(study.simulated_hours):
            axes.set_title(f"Each year is {scaling}", color=SOFT)
        return drawing.svg()


def case_rows(axes: Axes, cases: Sequence[CaseOutcome]) -> None:
    """Label a panel that has one row a case, from the top."""
    axes.set_yticks(
        range(len(cases)), [short(case_label(case, in_words=True), 64) for case in cases]
    )
    axes.set_ylabel("Case")
    axes.set_ylim(len(cases) - 0.4, -0.6)
    axes.grid(visible=False, axis="y")
    axes.grid(visible=True, axis="x")
    axes.tick_params(axis="y", length=0, labelcolor=INK)


def _swept_setting(cases: list[CaseOutcome]) -> str | None:
    """The setting with the most values, if the cases fit a chart that has it along the bottom."""
    values = {path: {case.varied.get(path) for case in cases} for path in cases[0].varied}
    swept = max(reversed(values), key=lambda path: len(values[path]), default=None)
    if swept is None or None in values[swept] or not 1 < len(values[swept]) <= _MOST_VALUES:
        return None
    return swept if len({case_label(case, swept) for case in cases}) <= _MOST_SERIES else None


def _grouped_bars(axes: Axes, compared: _Compared, swept: str, size: float) -> None:
    values = list(dict.fromkeys(case.varied[swept] for case, _ in compared))
    series = list(dict.fromkeys(case_label(case, swept) for case, _ in compared))
    width, entries = min(0.8 / len(series), 0.5), []
    for index, name in enumerate(series):
        members = [pair for pair in compared if case_label(pair[0], swept) == name]
        places = np.array([values.index(case.varied[swept]) for case, _ in members], float)
        places += (index - (len(series) - 1) / 2) * width
        heights, errors = _scaled(members, size)
        bars = axes.bar(
            places, heights, 0.92 * width, yerr=errors, color=colour(index), error_kw=_ERROR_BARS
        )
        if len(compared) <= _MOST_LABELLED_BARS:
            axes.bar_label(bars, _bar_labels(members, size), padding=2, fontsize=8.5)
        entries.append((bars, short(case_label(members[0][0], swept, in_words=True), 44)))
    legend(axes, entries if any(series) else [])
    axes.set_xticks(range(len(values)), [short(value, 110 // len(values)) for value in values])
    axes.set_xlabel(short(_axis_label(swept, values), 80))
    axes.axhline(0, color=SOFT, linewidth=0.8)
    axes.margins(y=0.1)


def _axis_label(path: str, values: list[str]) -> str:
    """The setting in words, with the unit if its values share one."""
    words = setting_words(path)
    units = {match[1] for value in values if (match := re.fullmatch(r"-?\d\S* (.+)", value))}
    return words[:1].upper() + words[1:] + (f" ({units.pop()})" if len(units) == 1 else "")


def _one_bar_each(axes: Axes, compared: _Compared, size: float) -> None:
    widths, errors = _scaled(compared, size)
    bars = axes.barh(
        range(len(widths)), widths, 0.62, xerr=errors, color=BLUE, error_kw=_ERROR_BARS
    )
    axes.bar_label(bars, _bar_labels(compared, size), padding=4, fontsize=8.5)
    case_rows(axes, [case for case, _ in compared])
    axes.axvline(0, color=SOFT, linewidth=0.8)
    axes.margins(x=0.1)


def _scaled(compared: _Compared, size: float) -> tuple[list[float], list[float]]:
    """The savings and their whiskers. An unknown gap adds none, and its bar's label says so."""
    savings = [saving for _, saving in compared]
    return [s.cost / size for s in savings], [s.known_uncertainty / size for s in savings]


def _bar_labels(compared: _Compared, size: float) -> list[str]:
    return [
        number(saving.cost / size, 3) + ("" if is_known(saving.uncertainty) else " ± ?")
        for _, saving in compared
    ]
