"""The page for the studies of one file."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from ufls_dsl.reports.formatting import (
    MISSING,
    UNKNOWN,
    count,
    decimals_for,
    elapsed,
    energy,
    fixed,
    mass,
    number,
    percent,
    year_scaling,
)
from ufls_dsl.reports.html.drawing import large_money, money_scale
from ufls_dsl.reports.html.page import Chart, Notes, Page, Section, Table, Tile, notes, write_page
from ufls_dsl.reports.html.savings_chart import (
    case_label,
    compared_cases,
    savings_svg,
    setting_label,
)
from ufls_dsl.reports.html.study_charts import conservativeness_chart, levels_chart, timelines_chart
from ufls_dsl.reports.trips import case_fault_columns
from ufls_dsl.reports.verdicts import case_faults, study_verdict
from ufls_dsl.results.data.comparison import CaseOutcome, Comparison, Saving, StudyOutcome

_MOST_TILES = 8
_GAP_CAVEATS = {
    True: "too small to tell from the solver's gap",
    None: "the solver's gap is unknown",
    False: "",
}
_WITHIN_SAMPLE = "too small to tell from the gap and the sample of periods together"
_OPERATION_COLUMNS: tuple[tuple[str, str, Callable[[Any], str]], ...] = (
    ("Curtailed", "curtailed_mwh", energy),
    ("Emissions", "emissions_t", mass),
    ("Expected energy shed", "expected_shed_mwh", energy),
    ("Lost load", "lost_load_mwh", energy),
    ("Lowest nadir (Hz)", "worst_nadir_hz", lambda hz: "not arrested" if hz == 0 else fixed(hz, 3)),
    ("Highest zenith (Hz)", "worst_zenith_hz", lambda hz: fixed(hz, 3)),
    ("Worst once settled (Hz)", "worst_settled_hz", lambda hz: fixed(hz, 3)),
    ("Steepest credible RoCoF (Hz/s)", "worst_rocof_hz_per_s", lambda rate: fixed(rate, 3)),
)


def write_study_report(comparison: Comparison, path: Path | str) -> None:
    write_page(study_page(comparison), path)


def study_page(comparison: Comparison) -> Page:
    studies = comparison.studies
    title = studies[0].name if len(studies) == 1 else count(len(studies), "study", "studies")
    facts = [count(len(comparison.cases), "case"), count(comparison.runs, "simulation")]
    facts.append(elapsed(comparison.seconds))
    if hours := {case.figures.hours for case in comparison.cases if case.figures}:
        span = " to ".join(number(h) for h in sorted({min(hours), max(hours)}))
        facts.append(f"totals are scaled to a year from {span} simulated hours")
    tiles = [tile for study in studies for tile in _tiles(study, alone=len(studies) == 1)]
    sections = [_section(study, alone=len(studies) == 1) for study in studies]
    verdict = study_verdict(comparison)
    return Page("Study", title, " · ".join(facts), verdict, tiles[:_MOST_TILES], sections)


def _tiles(study: StudyOutcome, alone: bool) -> list[Tile]:
    # A saving that was bought with insecure steps is no headline.
    sound = [pair for pair in compared_cases(study) if not pair[0].insecure_steps]
    if not sound:
        return []
    case, saving = max(sound, key=lambda pair: pair[1].cost)
    caveats = [
        case_label(case),
        year_scaling(study.simulated_hours),
        _GAP_CAVEATS[saving.within_gap],
    ]
    if saving.within_sample and not saving.within_gap:
        caveats.append(_WITHIN_SAMPLE)
    baseline = None if case.baseline is None else study.cases[case.baseline]
    if any(each and each.figures and each.figures.loses_load for each in (case, baseline)):
        caveats.append("it or its baseline loses load")
    detail = "; ".join(filter(None, caveats))
    label = "Largest saving a year" if alone else f"{study.name}: largest saving a year"
    tiles = [Tile(label, large_money(saving.cost, case.currency), detail)]
    if not alone:
        return tiles
    if baseline and baseline.security_cost is not None and case.security_cost is not None:
        before = f"{large_money(baseline.security_cost, case.currency)} in its baseline"
        cost = large_money(case.security_cost, case.currency)
        tiles.append(Tile("Its frequency security cost", cost, before))
    if case.figures is not None:
        armed = f"UFLS armed {percent(1 - case.figures.time_at_level[0], 0)} of the time"
        tiles.append(
            Tile("Its expected energy shed", energy(case.figures.expected_shed_mwh), armed)
        )
    return [*tiles, Tile("Curtailment that it avoids", energy(saving.curtailed_mwh), "a year")]


def study_problems(study: StudyOutcome) -> Notes | None:
    problems = [fault for case in study.cases for fault in case_faults(case)]
    return notes("What is wrong", problems, bad=True)


def _section(study: StudyOutcome, alone: bool) -> Section:
    svg = savings_svg(study)
    caption = "Against each case's baseline. The whiskers show the solver's gap"
    caption += " and the sample of periods together." if _is_sampled(study) else "."
    if any(saving.within_gap is None for _, saving in compared_cases(study)):
        caption += " Where the gap is unknown, the whiskers leave it out."
    return Section(
        "Results" if alone else study.name,
        [
            study_problems(study),
            Chart("Savings by case", caption, svg) if svg else None,
            study_cost_table(study),
            _operation_table(study),
            timelines_chart(study),
            levels_chart(study),
            conservativeness_chart(study),
        ],
    )


def _is_sampled(study: StudyOutcome) -> bool:
    return any(saving.sampling_uncertainty is not None for _, saving in compared_cases(study))


def study_cost_table(study: StudyOutcome) -> Table:
    amounts = [abs(case.security_cost or 0.0) for case in study.cases]
    amounts += [abs(saving.cost) for _, saving in compared_cases(study)]
    totals = [case.figures.total_cost for case in study.cases if case.figures]
    largest = max(amounts, default=0.0) or max(totals, default=0.0)
    size, unit = money_scale(largest, study.cases[0].currency if study.cases else None)

    decimals = min(max(decimals_for(largest / size, 4), int(size > 1)), 3)

    def amount(value: float | None) -> str:
        return MISSING if value is None else fixed(value / size, decimals)

    def uncertainty(saving: Saving) -> str:
        return UNKNOWN if saving.within_gap is None else f"± {amount(saving.uncertainty)}"

    baselines = {case.baseline for case in study.cases}
    loses_load = any(case.lost_load_moves_security_cost for case in study.cases)
    sampled, rows = _is_sampled(study), []
    for at, case in enumerate(study.cases):
        figures, saving = case.figures, case.saving if case.baseline != at else None
        saved = "baseline" if at in baselines and saving is None else MISSING
        if saving is not None:
            mark = " *" if saving.within_gap else " ~" * saving.within_sample
            saved = amount(saving.cost) + mark
        rows.append(
            [
                *_case_cells(study, case),
                amount(figures.total_cost if figures else None),
                amount(figures.cost["expected_ufls"] if figures else None),
                amount(case.security_cost),
                *[amount(case.security_cost_without_lost_load)] * loses_load,
                saved,
                uncertainty(saving) if saving else "",
                *[f"± {amount(saving.sampling_uncertainty)}" if saving else ""] * sampled,
            ]
        )
    caption = ", ".join(filter(None, [f"In {unit} a year", year_scaling(study.simulated_hours)]))
    caption += ". The frequency security cost is the total less that of the same case without "
    caption += "frequency limits."
    if any(saving.within_gap for _, saving in compared_cases(study)):
        caption += " A saving marked * is too small to tell from the solver's gap."
    if sampled:
        caption += " The sample's uncertainty is a 95 % interval, from how the periods differ."
    if any(saving.within_sample and not saving.within_gap for _, saving in compared_cases(study)):
        caption += f" A saving marked ~ is {_WITHIN_SAMPLE}."
    names = _case_headings(study)
    headings = [*names, "Total", "Expected UFLS", "Frequency security"]
    headings += [
        *["Without lost load"] * loses_load,
        "Saving",
        "Solver's gap",
        *["Sample"] * sampled,
    ]
    return Table("Cost", headings, rows, caption, text_columns=len(names))


def _operation_table(study: StudyOutcome) -> Table | None:
    finished = [(case, case.figures) for case in study.cases if case.figures]
    columns = [
        (heading, name, shown)
        for heading, name, shown in _OPERATION_COLUMNS
        if any(_is_worth_showing(name, getattr(figures, name)) for _, figures in finished)
    ]
    faults = case_fault_columns([case for case, _ in finished])
    rows = [
        [
            *_case_cells(study, case),
            *(shown(getattr(figures, name)) for _, name, shown in columns),
            *(cells[at] for cells in faults.values()),
        ]
        for at, (case, figures) in enumerate(finished)
    ]
    names = _case_headings(study)
    headings = [*names, *(heading for heading, _, _ in columns), *faults]
    caption = "Energy and emissions are per year. A figure that is zero in every case is left out."
    return Table("Operation", headings, rows, caption, len(names)) if columns else None


def _is_worth_showing(name: str, value: float | None) -> bool:
    """A nadir of zero is a collapse, where any other zero is nothing."""
    return value is not None if name == "worst_nadir_hz" else bool(value)


def _varied_paths(study: StudyOutcome) -> list[str]:
    return list(dict.fromkeys(path for case in study.cases for path in case.varied))


def _case_headings(study: StudyOutcome) -> list[str]:
    return ["Case", *(setting_label(path) for path in _varied_paths(study))]


def _case_cells(study: StudyOutcome, case: CaseOutcome) -> list[str]:
    name = case_label(case.model_copy(update={"varied": {}}))
    return [name, *(case.varied.get(path, "") for path in _varied_paths(study))]
