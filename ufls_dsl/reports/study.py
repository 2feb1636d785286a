"""The studies of one file, each with its cases side by side."""

from ufls_dsl.reports.blocks import HTML, PAGE, TERMINAL, Chapter, Report, Tile, list_section, only
from ufls_dsl.reports.cases import case_label, compared_cases
from ufls_dsl.reports.formatting import count, elapsed, energy, large_money, percent, year_scaling
from ufls_dsl.reports.late_charts import charts
from ufls_dsl.reports.sections.case_tables import DOUBTS, case_sections, doubt_mark
from ufls_dsl.reports.terms import ONE_BUS
from ufls_dsl.reports.verdicts import case_faults, study_verdict
from ufls_dsl.results.data.comparison import Comparison, StudyOutcome

_MOST_TILES = 8


def describe_study(comparison: Comparison) -> Report:
    studies, alone = comparison.studies, len(comparison.studies) == 1
    names = ", ".join(study.name for study in studies)
    runs = count(comparison.runs, "simulation")
    if comparison.reused_runs:
        runs += f", of which {comparison.reused_runs:,} had already been run"
    ended = "stopped" if comparison.interrupted else "ended"
    scaling = year_scaling([hours for study in studies for hours in study.simulated_hours])
    return Report(
        "Study",
        names if alone else count(len(studies), "study", "studies"),
        study_verdict(comparison),
        [_chapter(study, alone) for study in studies],
        scope="" if alone else names,
        footnotes=[f"{runs}; {ended} after {elapsed(comparison.seconds)}"],
        page_footnotes=[count(len(comparison.cases), "case"), scaling and f"a year is {scaling}"],
        tiles=[tile for study in studies for tile in _tiles(study, alone)][:_MOST_TILES],
        footer=ONE_BUS,
    )


def _chapter(study: StudyOutcome, alone: bool) -> Chapter:
    faults = [fault for case in study.cases for fault in case_faults(case)]
    wrong = list_section(f"{study.name}: what is wrong", faults, "bad")
    return Chapter(
        "Results" if alone else study.name,
        only(HTML, wrong),
        only(PAGE, lambda _: charts.savings_by_case_chart(study)),
        case_sections(study),
        only(PAGE, lambda _: charts.case_charts(study)),
        only(TERMINAL, wrong),
    )


def _tiles(study: StudyOutcome, alone: bool) -> list[Tile]:
    # A saving that was bought with insecure steps is no headline.
    sound = [pair for pair in compared_cases(study) if not pair[0].insecure_steps]
    if not sound:
        return []
    case, saving = max(sound, key=lambda pair: pair[1].cost)
    caveats = [case_label(case), year_scaling(study.simulated_hours)]
    caveats.append(DOUBTS.get(doubt_mark(saving), "").lower())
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
        tiles.append(Tile("Its yearly frequency security cost", cost, before))
    if case.figures is not None:
        armed = f"UFLS armed {percent(1 - case.figures.time_at_level[0], 0)} of the time"
        tiles.append(
            Tile(
                "Its expected energy shed in a year", energy(case.figures.expected_shed_mwh), armed
            )
        )
    return [*tiles, Tile("Curtailment that it avoids", energy(saving.curtailed_mwh), "a year")]
