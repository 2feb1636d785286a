"""Results as pandas frames."""

from dataclasses import dataclass

import pandas as pd

from ufls_dsl.ir import Horizon
from ufls_dsl.results.data.outcome import Result, Run
from ufls_dsl.results.figures.earnings import earnings
from ufls_dsl.results.figures.node_columns import dotted, period_columns
from ufls_dsl.results.figures.node_figures import expected_cost
from ufls_dsl.results.figures.period import Period
from ufls_dsl.shown import shown
from ufls_dsl.time_zones import find_zone

_PLACE = ["time", "step", "scenario", "probability"]


@shown
@dataclass(frozen=True, eq=False)
class Tables:
    """`prices` and `earnings` are None unless prices were asked for."""

    nodes: pd.DataFrame  # a row for each node, or step carried out; the JSON's keys joined by dots
    cost: "pd.Series[float]"  # the total and each part
    prices: pd.DataFrame | None  # a row for each node
    earnings: pd.DataFrame | None  # a row for each kind and name of provider


def tables(outcome: Result | Run) -> Tables:
    """The frames of a solve or a simulation. A warm-up is left out of `cost` and `earnings`."""
    if (period := Period.of(outcome)) is None:
        raise ValueError(f"there is no schedule to tabulate: the status is {outcome.status}")
    columns = period_columns(period)
    nodes = pd.DataFrame({name: _column(values) for name, values in dotted(columns).items()})
    nodes["scenario"] = nodes["scenario"].astype("Int64")
    nodes["time"] = times_of(outcome.model.horizon, nodes["step"])
    nodes.index.name = "node"
    priced = [name for name in nodes if str(name).startswith("prices.")]
    prices = nodes[_PLACE + priced].rename(columns=lambda name: name.removeprefix("prices."))
    return Tables(
        nodes=nodes,
        cost=pd.Series(expected_cost(period.schedule, period.nodes), name="cost"),
        prices=prices if priced else None,
        earnings=_earnings(period) if priced else None,
    )


def _column(values: list[object]) -> pd.Series:
    """Flags are nullable, so that an unchecked node is neither secure nor insecure."""
    if any(isinstance(value, bool) for value in values):
        return pd.Series(values, dtype="boolean" if None in values else "bool")
    if None in values and any(isinstance(value, str) for value in values):
        return pd.Series(values, dtype="string")
    return pd.Series(values, dtype=float if None in values else None)


def times_of(horizon: Horizon, steps: pd.Series) -> pd.Series:
    elapsed = pd.to_timedelta((steps * horizon.step_h * 3600).round(), unit="s")
    if horizon.start is None:
        return elapsed
    return (elapsed + pd.Timestamp(horizon.start)).dt.tz_convert(find_zone(horizon.timezone))


def _earnings(period: Period) -> pd.DataFrame:
    rows = [
        {"kind": e.kind, "name": e.name, "total": e.total, "energy": e.energy, "inertia": e.inertia}
        | {f"response.{service}": paid for service, paid in e.response.items()}
        | {"cost": e.cost, "uplift": e.uplift}
        for e in earnings(period)
    ]
    return pd.DataFrame(rows, columns=None if rows else ["kind", "name"]).set_index(
        ["kind", "name"]
    )
