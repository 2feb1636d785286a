"""Converts snapshots to steps. As in PyPSA, a step's length is its weight, not its spacing."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ufls_dsl.arrays import Floats
from ufls_dsl.diagnostics import InputError
from ufls_dsl.importers.pypsa.remarks import Remarks
from ufls_dsl.importers.pypsa.sheets import WEIGHTS, Network, Sheet
from ufls_dsl.importers.pypsa.snapshot_times import consistent_times

_LONGEST_STEP_S = 7 * 24 * 3600


@dataclass(frozen=True, eq=False)
class Steps:
    step_s: int
    times: pd.DatetimeIndex | None  # in UTC
    cost_weight: Floats  # for each step: its `objective` weight divided by its length in hours

    @property
    def count(self) -> int:
        return len(self.cost_weight)

    @property
    def step_h(self) -> float:
        return self.step_s / 3600


def read_steps(network: Network, has_storage: bool, remarks: Remarks) -> Steps:
    sheet = network.static.get("snapshots") or Sheet("snapshots", ["now"], {}, np.array([1]))
    periods = network.static.get("investment_periods")
    if (periods and periods.labels) or {"period", "timestep"} & sheet.columns.keys():
        message = "the network has investment periods, which cannot be imported"
        raise InputError.of(message, "export a network with the snapshots of one period")
    if not sheet.labels:
        raise InputError.of(f"{sheet.title} has no rows", "export the network again")
    if unknown := [name for name in sheet.columns if name not in ("snapshot", *WEIGHTS)]:
        remarks.add("columns of `snapshots` that are not read", *unknown)
    names = sheet.cells("snapshot").texts.tolist() if "snapshot" in sheet.columns else sheet.labels
    readings = consistent_times(sheet, names, network.series.values())

    costs = _weights(sheet, "objective")
    hours = _weights(sheet, "stores") if has_storage else costs
    step_s = round(hours[0] * 3600)
    is_step = np.allclose(hours * 3600, step_s, rtol=1e-6) and 1 <= step_s <= _LONGEST_STEP_S
    if has_storage and not is_step:
        raise InputError.of(
            "the snapshots' `stores` weights are not all one length of step, from 1 s to 7 d",
            "resample the network to snapshots of one length",
        )
    times = readings[0] if readings else None
    spacings = set() if times is None else set((times[1:] - times[:-1]).total_seconds())
    if not is_step:
        is_even = len(spacings) == 1 and 1 <= min(spacings) <= _LONGEST_STEP_S
        step_s = round(min(spacings)) if is_even else 3600
    step = f"{step_s / 3600:g} h"
    is_numbered = all(name.isdecimal() or name == "now" for name in names)
    if not is_numbered and (times is None or spacings - {step_s}):
        remarks.add(
            f"the snapshots are not dates {step} apart, so the model has no calendar",
            hint="as in PyPSA, they follow one another, and their weights give their length",
        )
        times = None
    elif len(readings) > 1:
        remarks.add(
            "the snapshots could have the day or the month first, so the model has no calendar",
            hint="write their dates like `2030-01-02 00:00`",
        )
        times = None
    weight = costs * 3600 / step_s
    if np.allclose(weight, 1, rtol=1e-6):
        return Steps(step_s, times, np.ones(len(weight)))
    by = f"{weight[0]:g}" if np.ptp(weight) == 0 else f"{weight.min():g} to {weight.max():g}"
    remarks.add(
        f"running costs are multiplied by {by}, for the `objective` weights of steps of {step}",
        hint="scale any price that you add in the same way",
    )
    return Steps(step_s, times, weight)


def _weights(sheet: Sheet, name: str) -> Floats:
    column = name if name in sheet.columns else "weightings"  # its name in early releases
    if column not in sheet.columns:
        return np.ones(len(sheet.labels))
    weights = sheet.numbers(column)
    is_weight = np.isfinite(weights) & (weights >= 0)
    sheet.cells(column).refuse(~is_weight, "is not a weight", "give a number of hours")
    return weights
