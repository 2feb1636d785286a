"""The cases of each study, side by side."""

from collections.abc import Callable, Sequence

from rich.console import Group, RenderableType

from ufls_dsl.reports.formatting import (
    MISSING,
    count,
    decimals_for,
    elapsed,
    fixed,
    percent,
    year_scaling,
)
from ufls_dsl.reports.terminal.layout import (
    Column,
    Figures,
    aside,
    bullets,
    report,
    section,
    verdict_panel,
)
from ufls_dsl.reports.trips import case_fault_columns
from ufls_dsl.reports.verdicts import case_faults, study_verdict
from ufls_dsl.results.data.comparison import (
    CaseFigures,
    CaseOutcome,
    Comparison,
    Saving,
    StudyOutcome,
)

Units = Sequence[tuple[float, str]]

_ENERGY: Units = ((1e6, "TWh/yr"), (1e3, "GWh/yr"), (1.0, "MWh/yr"))
_MASS: Units = ((1e6, "Mt/yr"), (1e3, "kt/yr"), (1.0, "t/yr"))
_MARKS = {
    "*": "Too small to tell from the solver's gap.",
    "~": "Too small to tell from the gap and the sample of periods together.",
    "?": "The solver's gap is unknown, and so is the uncertainty of this saving.",
}


def study_report(comparison: Comparison) -> RenderableType:
    subject = ", ".join(study.name for study in comparison.studies)
    runs = f"{count(comparison.runs, 'simulation')}"
    if comparison.reused_runs:
        runs += f", of which {comparison.reused_runs:,} had already been run"
    runs += (
        f"; {'stopped' if comparison.interrupted else 'ended'} after {elapsed(comparison.seconds)}"
    )
    return report(
        verdict_panel(study_verdict(comparison), subject, runs),
        *(part for study in comparison.studies for part in (*_tables(study), _faults(study))),
    )


def _tables(study: StudyOutcome) -> list[Group]:
    cases = study.cases
    if not any(case.figures for case in cases):
        return []
    numbers = Column(["#"], [str(index + 1) for index in range(len(cases))])
    marks = {_mark(case.saving) for case in cases}
    scaling = year_scaling(study.simulated_hours)
    return [
        section(
            f"{study.name}: cost" + (scaling and f" a year, {scaling}"),
            Figures(numbers, *_names(cases), *_cost_columns(cases)),
            *(aside(f"{mark} {meaning}") for mark, meaning in _MARKS.items() if mark in marks),
        ),
        section(f"{study.name}: operation", Figures(numbers, *_operation_columns(cases))),
    ]


def _mark(saving: Saving | None) -> str:
    if saving is None:
        return ""
    if saving.within_gap is None:
        return "?"
    return "*" if saving.within_gap else "~" * saving.within_sample


def _names(cases: Sequence[CaseOutcome]) -> list[Column]:
    """The case's name and each varied setting. A path is split at its dots to keep it narrow."""
    paths = dict.fromkeys(path for case in cases for path in case.varied)
    columns = [
        Column(_split(path), [case.varied.get(path, "") for case in cases], words=True)
        for path in paths
    ]
    if any(case.name for case in cases):
        columns.insert(0, Column(["Case"], [case.name for case in cases], words=True))
    return columns


def _split(path: str) -> list[str]:
    block, dot, setting = path.rpartition(".")
    return [block + dot, setting] if block else [setting]


def _cost_columns(cases: Sequence[CaseOutcome]) -> list[Column | None]:
    currencies = {case.currency or "" for case in cases}
    currency = next(iter(currencies)) if len(currencies) == 1 else ""
    units = [
        (size, f"{currency}{multiple}/yr") for size, multiple in ((1e6, " m"), (1e3, " k"), (1, ""))
    ]
    totals = [case.figures.total_cost if case.figures else None for case in cases]
    # One unit for all the columns, small enough to show differences between the totals.
    largest = max((abs(total or 0.0) for total in totals), default=0.0)
    unit = [next((unit for unit in units if largest >= 100 * unit[0]), units[-1])]
    savings = _scaled(
        ["Saving"], [case.saving.cost if case.saving else None for case in cases], unit
    )
    if savings is not None:
        marks = [_mark(case.saving) for case in cases]
        cells = [f"{mark}{cell}" for mark, cell in zip(marks, savings.cells, strict=True)]
        savings = Column(savings.header, cells)
    baselines = [
        MISSING if case.baseline in (None, at) else str((case.baseline or 0) + 1)
        for at, case in enumerate(cases)
    ]
    compared = [None if case.baseline == at else case.saving for at, case in enumerate(cases)]
    gaps = [s.uncertainty if s and s.within_gap is not None else None for s in compared]
    served = [case.security_cost_without_lost_load for case in cases]
    loses_load = any(case.lost_load_moves_security_cost for case in cases)
    return [
        Column(["Currency"], [c.currency or "" for c in cases]) if len(currencies) > 1 else None,
        _scaled(["Total"], totals, unit),
        _scaled(["Frequency", "security"], [case.security_cost for case in cases], unit),
        _scaled(["Without", "lost load"], served, unit) if loses_load else None,
        savings,
        _scaled(["± gap"], gaps, unit),
        _scaled(["± sample"], [s.sampling_uncertainty if s else None for s in compared], unit),
        savings and Column(["Against", "#"], baselines),
    ]


def _operation_columns(cases: Sequence[CaseOutcome]) -> list[Column | None]:
    def each(figure: Callable[[CaseFigures], float | None]) -> list[float | None]:
        return [figure(case.figures) if case.figures else None for case in cases]

    lost_load = each(lambda figures: figures.lost_load_mwh)
    unused = each(
        lambda figures: figures.conservativeness.worst if figures.conservativeness else None
    )
    levels = [
        "/".join(fixed(100 * share) for share in case.figures.time_at_level[1:])
        if case.figures
        else ""
        for case in cases
    ]
    tiers = max(len(case.figures.time_at_level) for case in cases if case.figures)
    numbers = "/".join(map(str, range(1, max(tiers, 2))))
    return [
        _scaled(["Curtailed"], each(lambda figures: figures.curtailed_mwh), _ENERGY),
        _scaled(["Emissions"], each(lambda figures: figures.emissions_t), _MASS),
        _scaled(["Expected", "shed"], each(lambda figures: figures.expected_shed_mwh), _ENERGY),
        _scaled(["Lost load"], lost_load, _ENERGY) if any(lost_load) else None,
        Column(
            ["Time with", f"{numbers} tier{'s' * (tiers > 2)}", "armed, %"],
            [level or MISSING for level in levels],
        ),
        *(
            Column(heading.rsplit(" ", 1), cells)
            for heading, cells in case_fault_columns(cases).items()
        ),
        Column(["Worst conser-", "vativeness"], [percent(share) for share in unused])
        if any(share is not None for share in unused)
        else None,
    ]


def _scaled(header: list[str], values: Sequence[float | None], units: Units) -> Column | None:
    sizes = [abs(value) for value in values if value is not None]
    if not sizes:
        return None
    size, unit = next((unit for unit in units if max(sizes) >= unit[0]), units[-1])
    decimals = min(decimals_for(max(sizes) / size, 4), 2)
    cells = [MISSING if value is None else fixed(value / size, decimals) for value in values]
    return Column([*header, unit], cells)


def _faults(study: StudyOutcome) -> Group | None:
    faults = [fault for case in study.cases for fault in case_faults(case)]
    return bullets(f"{study.name}: faults", faults, "bad")
