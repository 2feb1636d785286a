"""results.csv: one row for each case of each study."""

from ufls_dsl.results.data.comparison import CaseFigures, CaseOutcome, Comparison, StudyOutcome
from ufls_dsl.results.folder.csv_text import csv_text

_Row = dict[str, object]


def results_csv(comparison: Comparison) -> str:
    return csv_text(results_rows(comparison))


def results_rows(comparison: Comparison) -> list[list[object]]:
    """The headings, and then the cells of each case."""
    rows = [_groups(study, case) for study in comparison.studies for case in study.cases]
    # Cases differ in their settings, tiers and contingencies. Related columns stay together.
    header = [
        name
        for group in zip(*rows, strict=True)
        for name in dict.fromkeys(name for cells in group for name in cells)
    ]
    merged = [{name: cell for cells in row for name, cell in cells.items()} for row in rows]
    return [[*header], *([row.get(name) for name in header] for row in merged)]


def _groups(study: StudyOutcome, case: CaseOutcome) -> list[_Row]:
    figures, saving = case.figures, case.saving
    levels = figures.time_at_level if figures else ()
    shedding = figures.shedding_steps if figures else {}
    return [
        {"study": study.name, "case": case.name},
        dict(case.varied),
        {
            "status": _status(case),
            "currency": case.currency,
            "total_cost_per_year": figures and figures.total_cost,
            "security_cost_per_year": case.security_cost,
            "baseline": None if case.baseline is None else study.cases[case.baseline].name,
            "saving_per_year": saving and saving.cost,
            "saving_uncertainty_per_year": saving and saving.uncertainty,
            "saving_within_gap": saving and saving.within_gap,
        },
        _totals(figures) if figures else {},
        {f"time_at_level.{level}": share for level, share in enumerate(levels)},
        {f"shedding_steps.{name}": steps for name, steps in shedding.items()},
        {
            "saving_sampling_uncertainty_per_year": saving and saving.sampling_uncertainty,
            "security_cost_sampling_uncertainty_per_year": case.security_cost_sampling_uncertainty,
            "security_cost_without_lost_load_per_year": case.security_cost_without_lost_load,
        },
        {"errors": " | ".join(case.errors)},
    ]


def _status(case: CaseOutcome) -> str:
    if case.errors:
        return "failed"
    return "insecure" if case.insecure_steps else "complete"


def _totals(figures: CaseFigures) -> _Row:
    unused = figures.conservativeness
    return {
        **{f"cost_per_year.{part}": cost for part, cost in figures.cost.items()},
        "curtailed_mwh_per_year": figures.curtailed_mwh,
        "emissions_t_per_year": figures.emissions_t,
        "expected_shed_mwh_per_year": figures.expected_shed_mwh,
        "lost_load_mwh_per_year": figures.lost_load_mwh,
        "lost_load_share": figures.lost_load_share,
        "worst_nadir_hz": figures.worst_nadir_hz,
        "worst_rocof_hz_per_s": figures.worst_rocof_hz_per_s,
        "worst_zenith_hz": figures.worst_zenith_hz,
        "worst_settled_hz": figures.worst_settled_hz,
        "conservativeness.median": unused and 1 - unused.least_deviation_hz[2] / unused.limit_hz,
        "conservativeness.worst": unused and unused.worst,
        **{f"broken_steps.{name}": steps for name, steps in figures.broken_rule_steps.items()},
        "unchecked_rise_steps": figures.unchecked_rise_steps,
        "hours": figures.hours,
        "forced_steps": figures.forced_steps,
        "insecure_steps": figures.insecure_steps,
        "fallback_steps": figures.fallback_steps,
    }
