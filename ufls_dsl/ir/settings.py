"""The blocks that hold settings rather than plant."""

import math
from datetime import datetime, timedelta
from typing import Literal

from ufls_dsl.ir.base import Frozen, Located
from ufls_dsl.ir.series import Figure, Series
from ufls_dsl.time_zones import find_zone


class System(Located):
    name: str
    frequency_hz: float
    max_deviation_hz: float | None = None
    max_rocof_hz_per_s: float | None = None
    rocof_window_s: float = 0.0
    lost_load_cost_per_mwh: Figure | None = None
    max_rise_hz: float | None = None
    load_damping_per_hz: float = 0.0  # a share of the demand still connected
    # In the limits of a contingency, both or neither. Response need not then cover the loss.
    settled_deviation_hz: float | None = None
    settle_time_s: float | None = None


class Horizon(Located):
    steps: int = 1
    step_h: float = 1.0
    start: datetime | None = None  # of step 0, in UTC; None if the model has no calendar
    timezone: str = "UTC"  # in which times are written and shown

    def steps_in(self, hours: float) -> int:
        """A duration in whole steps, rounded up."""
        return max(math.ceil(hours / self.step_h - 1e-9), 0)

    def time_of(self, step: int) -> datetime | None:
        if self.start is None:
            return None
        time = self.start + timedelta(seconds=round(step * self.step_h * 3600))
        return time.astimezone(find_zone(self.timezone))

    def label(self, step: int) -> str:
        """A step as users read it: its date and time, or the time since the start."""
        time = self.time_of(step)
        if time is not None:
            return f"{time:%Y-%m-%d %H:%M}"
        hours, minutes = divmod(round(step * self.step_h * 60), 60)
        return f"{hours:02d}:{minutes:02d}"


class ScenarioSeries(Frozen):
    name: str  # the path of the model's series that it stands in for, as in `named_series`
    series: Series


class Scenario(Located):
    """One branch after the root. A series that it does not change is the model's own."""

    name: str
    probability: float
    changes: tuple[ScenarioSeries, ...] = ()


class Scenarios(Located):
    quantiles: tuple[float, ...] = (0.5,)
    probabilities: tuple[float, ...] | None = None
    # Standard deviations at leads of 1, 2, ... steps. The last holds for all later leads.
    net_demand_error_mw: tuple[float, ...] = ()
    named: tuple[Scenario, ...] = ()  # with any, the fields above keep their defaults

    @property
    def count(self) -> int:
        return len(self.named or self.quantiles)

    def title(self, branch: int) -> str:
        """A branch, as messages name it."""
        if self.named:
            return f"the scenario `{self.named[branch].name}`"
        return f"the scenario of quantile {self.quantiles[branch]:g}"


class SolveSettings(Located):
    solver: str | None = None  # lower case. None: HiGHS, or SCIP for a direct solve
    method: Literal["auto", "direct"] = "auto"
    gap: float = 1e-3
    rolling_gap: float | None = None  # for a simulation's windows, if it is smaller
    time_limit_s: float | None = None
    integer_window_h: float | None = None  # None: all
    convexification: Literal["paper", "tight"] = "tight"
    tolerance: float = 0.01


class SimulationSettings(Located):
    first_step: int = 0  # of the counted period; the warm-up comes before it
    steps: int | None = None  # None: to the end of the data
    warm_up_steps: int = 0
    integer_window_h: float | Literal["all"] | None = None  # None: one step
