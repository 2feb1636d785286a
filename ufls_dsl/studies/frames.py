"""A study as a pandas frame, with the values that it varies as numbers."""

import re
from contextlib import suppress
from dataclasses import dataclass

import pandas as pd

from ufls_dsl.language import units
from ufls_dsl.results.data.comparison import Comparison
from ufls_dsl.studies.table import results_rows

_AMOUNT = re.compile(r"(-?(?:0|[1-9]\d*)(?:\.\d+)?(?:e[+-]\d+)?)(?: (.+))?")


@dataclass(frozen=True, eq=False)
class StudyTables:
    cases: pd.DataFrame  # the rows and columns of results.csv
    units: dict[str, str]  # of each varied setting that is a number, by its column

    def __repr__(self) -> str:
        return f"<StudyTables: `cases` has {len(self.cases):,} rows; `units` is {self.units}>"


def study_tables(comparison: Comparison) -> StudyTables:
    header, *rows = results_rows(comparison)
    cases, found = pd.DataFrame(rows, columns=list(map(str, header))), {}
    varied = dict.fromkeys(path for case in comparison.cases for path in case.varied)
    for name in cases.columns[cases.isna().all()].difference(["currency", "baseline"]):
        cases[name] = cases[name].astype(float)
    cases["saving_within_gap"] = cases["saving_within_gap"].astype("boolean")
    for path in varied:
        labels = [case.varied.get(path, "none") for case in comparison.cases]
        given = [label for label in dict.fromkeys(labels) if label != "none"]
        if given and set(given) <= {"true", "false"}:
            cases[path] = cases[path].map({"true": True, "false": False}).astype("boolean")
        elif (amounts := _in_one_unit(given)) is not None:
            numbers, found[path] = amounts
            cases[path] = [numbers.get(label, float("nan")) for label in labels]
    return StudyTables(cases, found)


def _in_one_unit(labels: list[str]) -> tuple[dict[str, float], str] | None:
    """Each label's number in the unit of the first. None unless all are amounts of one kind."""
    matches = [match for label in labels if (match := _AMOUNT.fullmatch(label))]
    if not matches or len(matches) < len(labels):
        return None
    unit, numbers = matches[0][2] or "", {}
    for match in matches:
        with suppress(KeyError):  # it is a name, such as `2 units`
            own, first = _unit(match[2] or ""), _unit(unit)
            if own.dimension == first.dimension:
                numbers[match[0]] = units.convert(float(match[1]), own, first)
    return (numbers, unit) if len(numbers) == len(labels) else None


def _unit(text: str) -> units.Unit:
    """As a label writes it, such as `GBP/MWh` or `MW s`."""
    above, slash, below = text.partition("/")
    unit = units.unit_of(slash + below)
    for name in [above] if above.endswith("of demand") else above.split():
        unit = units.combine(unit, units.unit_of(name), 1)
    return unit
