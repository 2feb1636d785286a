"""The settings that change with time, by node."""

from collections.abc import Iterator

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.ir import HOURS_PER_YEAR, Model
from ufls_dsl.ir.varying import VARYING, setting_by_path
from ufls_dsl.results.data.schedule import Schedule
from ufls_dsl.scenarios.varying import Varying

_SHOWN_ELSEWHERE = ("demand.power", "renewable.available", "renewable.min_output", "term.factor")


def changing_settings(model: Model, schedule: Schedule) -> Iterator[tuple[str, Floats, str]]:
    """The path of each, its values by node, and their unit."""
    for kind, settings in VARYING.items():
        for name, (_, unit) in settings.items():
            varying = Varying(model, setting := f"{kind}.{name}")
            if setting not in _SHOWN_ELSEWHERE and varying.varies.any():
                paths, values = list(setting_by_path(model, setting)), varying.at(schedule.window)
                if unit == "/h":
                    values, unit = values * HOURS_PER_YEAR, "/yr"
                yield from (
                    (paths[at], values[:, at], unit) for at in np.flatnonzero(varying.varies)
                )
