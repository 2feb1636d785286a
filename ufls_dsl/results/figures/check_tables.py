"""A checked dispatch as pandas frames."""

from dataclasses import dataclass

import pandas as pd

from ufls_dsl.results.data.check import Check
from ufls_dsl.results.figures import check_columns as columns
from ufls_dsl.results.figures.check_figures import as_result, relay_operations_per_year
from ufls_dsl.results.figures.tables import Tables, tables, times_of
from ufls_dsl.shown import shown


@shown
@dataclass(frozen=True, eq=False)
class CheckTables(Tables):
    breaches: pd.DataFrame
    irregularities: pd.DataFrame
    relay_operations_per_year: "pd.Series[float]"  # by tier, from 1
    changes: pd.DataFrame | None  # None unless mending was asked for


def check_tables(check: Check) -> CheckTables:
    horizon, operations = check.model.horizon, relay_operations_per_year(check)
    breaches = pd.DataFrame(columns.breach_columns(check))
    irregularities = pd.DataFrame(columns.irregularity_columns(check))
    for frame in (breaches, irregularities):
        frame["time"] = times_of(horizon, frame["step"])
    changes = pd.DataFrame(columns.change_columns(check))
    changes["start"] = times_of(horizon, changes["first_step"])
    changes["end"] = times_of(horizon, changes["last_step"] + 1)
    tiers = pd.RangeIndex(1, len(operations) + 1, name="tier")
    return CheckTables(
        **vars(tables(as_result(check))),
        breaches=breaches,
        irregularities=irregularities,
        relay_operations_per_year=pd.Series(operations, index=tiers, dtype=float),
        changes=None if check.mended is None else changes,
    )
