"""The cost and the operation of each case of a study, side by side."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import zip_longest

from ufls_dsl.reports.blocks import (
    HTML,
    TERMINAL,
    Column,
    Medium,
    Note,
    Part,
    Section,
    Styled,
    Table,
    only,
)
from ufls_dsl.reports.cases import is_sampled
from ufls_dsl.reports.formatting import (
    MISSING,
    UNKNOWN,
    count,
    decimals_for,
    fixed,
    frequency,
    number,
    percent,
    power,
    rocof,
    year_scaling,
)
from ufls_dsl.reports.terms import CONSERVATIVENESS
from ufls_dsl.results.data.comparison import (
    CaseFigures,
    CaseOutcome,
    Saving,
    StudyOutcome,
)
from ufls_dsl.results.data.fault_totals import Shedding
from ufls_dsl.results.data.gaps import is_known

Units = Sequence[tuple[float, str]]

_ENERGY: Units = ((1e6, "TWh/yr"), (1e3, "GWh/yr"), (1.0, "MWh/yr"))
_MASS: Units = ((1e6, "Mt/yr"), (1e3, "kt/yr"), (1.0, "t/yr"))
DOUBTS = {
    "*": "Too small to tell from the solver's gap",
    "~": "Too small to tell from the gap and the sample of periods together",
    "?": "The solver's gap is unknown, and so is the uncertainty of this saving",
}
_SECURITY_KEY = (
    "Frequency security is how much more a case costs than it would with no frequency limits. "
    "± gap is how far a saving could move if every window were solved exactly."
)
_SAMPLE_KEY = "± sample is a 95 % interval for the saving, from how the simulated periods differ."


def case_sections(study: StudyOutcome) -> Part:
    cases = study.cases
    if not any(case.figures for case in cases):
        return []
    numbers = Column("#", [str(index + 1) for index in range(len(cases))])
    names, marks = _names(cases), {doubt_mark(case.saving) for case in cases}
    scaling = year_scaling(study.simulated_hours)
    cost = Section(
        f"{study.name}: cost" + (scaling and f" a year, {scaling}"),
        Table(numbers, *names, *_cost_columns(cases)),
        [Note(f"{mark} {meaning}.") for mark, meaning in DOUBTS.items() if mark in marks],
        Note(_SAMPLE_KEY) if is_sampled(study) else None,
        Note(_SECURITY_KEY),
        in_summary=True,
    )
    operation = Table(numbers, *map(_in_html, names), *_operation_columns(cases))
    measured = any(case.figures and case.figures.conservativeness for case in cases)
    key = only(TERMINAL, Note(CONSERVATIVENESS)) if measured else None
    return [
        cost,
        Section(f"{study.name}: operation", operation, key),
        only(TERMINAL, _levels(study, numbers)),
    ]


def _levels(study: StudyOutcome, numbers: Column) -> Section | None:
    """The page has a chart of this."""
    shares = [case.figures.time_at_level if case.figures else () for case in study.cases]
    columns = [
        Column(count(level, "tier") if level else "No tier", [percent(share, 0) for share in each])
        for level, each in enumerate(zip_longest(*shares))
    ]
    title = f"{study.name}: share of the time with each number of tiers armed"
    return Section(title, Table(numbers, *columns)) if len(columns) > 1 else None


def doubt_mark(saving: Saving | None) -> str:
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
        columns.insert(0, Column("Case", [case.name for case in cases], words=True))
    if any(case.insecure for case in cases):
        warnings = [Styled("NOT SECURE" * case.insecure, "bad") for case in cases]
        columns.append(Column("", warnings))
    return columns


def _in_html(column: Column) -> Column:
    return replace(column, media=HTML)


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
    savings = _scaled("Saving", [case.saving.cost if case.saving else None for case in cases], unit)
    if savings is not None:
        used = {case.baseline for case in cases}
        cells = [
            "baseline"
            if at in used and case.baseline in (None, at)
            else f"{doubt_mark(case.saving)}{cell}"
            for at, (case, cell) in enumerate(zip(cases, savings.cells, strict=True))
        ]
        savings = replace(savings, cells=cells)
    baselines = [
        MISSING if case.baseline in (None, at) else str((case.baseline or 0) + 1)
        for at, case in enumerate(cases)
    ]
    compared = [None if case.baseline == at else case.saving for at, case in enumerate(cases)]
    gaps = [s.uncertainty if s else None for s in compared]
    ufls = [case.figures.cost.get("expected_ufls") if case.figures else None for case in cases]
    served = [case.security_cost_without_lost_load for case in cases]
    loses_load = any(case.lost_load_moves_security_cost for case in cases)
    return [
        Column("Currency", [c.currency or "" for c in cases]) if len(currencies) > 1 else None,
        _scaled("Total", totals, unit),
        _scaled("Expected UFLS", ufls, unit, HTML),
        _scaled(["Frequency", "security"], [case.security_cost for case in cases], unit),
        _scaled(["Without", "lost load"], served, unit) if loses_load else None,
        savings,
        _scaled("± gap", gaps, unit),
        _scaled("± sample", [s.sampling_uncertainty if s else None for s in compared], unit),
        savings and Column(["Baseline", "is row"], baselines),
    ]


def _operation_columns(cases: Sequence[CaseOutcome]) -> list[Column | None]:
    def each(figure: Callable[[CaseFigures], float | None]) -> list[float | None]:
        return [figure(case.figures) if case.figures else None for case in cases]

    def shown(
        heading: str | list[str],
        cell: Callable[[CaseFigures], str],
        media: Medium = TERMINAL | HTML,
    ) -> Column | None:
        """Left out if no case has anything to say."""
        cells = [(case.figures and cell(case.figures)) or MISSING for case in cases]
        return Column(heading, cells, media=media) if set(cells) - {MISSING} else None

    def worst(heading: str, name: str, written: Callable[[float], str]) -> Column | None:
        return shown(
            heading, lambda f: "" if (hz := getattr(f, name)) is None else written(hz), HTML
        )

    def shed(heading: list[str], cell: Callable[[Shedding], str]) -> Column | None:
        return shown(heading, lambda f: cell(f.shedding) if f.shedding and f.shedding.nodes else "")

    lost_load = each(lambda figures: figures.lost_load_mwh)
    return [
        _scaled("Curtailed", each(lambda figures: figures.curtailed_mwh), _ENERGY),
        _scaled("Emissions", each(lambda figures: figures.emissions_t), _MASS),
        _scaled(["Expected", "shed"], each(lambda figures: figures.expected_shed_mwh), _ENERGY),
        _scaled("Lost load", lost_load, _ENERGY) if any(lost_load) else None,
        worst("Lowest nadir", "worst_nadir_hz", frequency),
        worst("Highest zenith", "worst_zenith_hz", frequency),
        worst("Worst once settled", "worst_settled_hz", frequency),
        worst("Steepest credible RoCoF", "worst_rocof_hz_per_s", rocof),
        shed(["Most that a", "trip sheds"], lambda shedding: power(shedding.most_mw)),
        shed(["Times shed", "in a year"], lambda shedding: number(shedding.events_per_year, 2)),
        shown(["Worst fault", "has to spare"], _spare),
        shown(
            ["Worst", "conservativeness"],
            lambda f: percent(f.conservativeness.worst if f.conservativeness else None),
            TERMINAL,
        ),
    ]


def _spare(figures: CaseFigures) -> str:
    trip = figures.worst_trip
    return "" if trip is None else percent(trip.spare) if trip.secure else "fails"


def _scaled(
    heading: str | list[str],
    values: Sequence[float | None],
    units: Units,
    media: Medium = TERMINAL | HTML,
) -> Column | None:
    """A value of None does not apply, and one of NaN is unknown."""
    if all(value is None for value in values):
        return None
    largest = max((abs(v) for v in values if v is not None and is_known(v)), default=0.0)
    size, unit = next((unit for unit in units if largest >= unit[0]), units[-1])
    decimals = min(decimals_for(largest / size, 4), 2)
    cells = [
        MISSING if value is None else fixed(value / size, decimals) if is_known(value) else UNKNOWN
        for value in values
    ]
    return Column(heading, cells, unit, media=media)
