"""The blocks that hold settings rather than plant."""

import math
from datetime import datetime, timedelta
from typing import Annotated, ClassVar, Literal

from ufls_dsl.ir.base import Frozen, Located
from ufls_dsl.ir.declarations import (
    DURATION,
    POSITIVE_HERTZ,
    PRICE,
    ROCOF,
    SECONDS,
    SHARE,
    Form,
    Range,
    Setting,
)
from ufls_dsl.ir.series import Series, ValueOrSeries
from ufls_dsl.time_zones import find_zone

WARM_UP = Range("h", high=1e6)


class System(Located):
    name: str
    frequency_hz: Annotated[float, Setting("frequency", Range("Hz", 1, 1000), required="50 Hz")]
    """The nominal frequency."""
    max_deviation_hz: Annotated[
        float | None,
        Setting(
            "max_deviation",
            POSITIVE_HERTZ,
            default="required with a contingency",
            frequency_only=True,
        ),
    ] = None
    """The largest fall in frequency allowed. A UFLS tier with no `below` trips at this fall."""
    max_rocof_hz_per_s: Annotated[
        float | None, Setting("max_rocof", ROCOF, frequency_only=True)
    ] = None
    """The largest rate of change of frequency (RoCoF) allowed."""
    rocof_window_s: Annotated[float, Setting("rocof_window", SECONDS, frequency_only=True)] = 0.0
    """The time over which RoCoF is averaged."""
    lost_load_cost_per_mwh: Annotated[ValueOrSeries | None, Setting("lost_load_cost", PRICE)] = None
    """The price of demand that is not met. Without it, all demand must be met."""
    _reserve: ClassVar = Setting("reserve", Form.POWER_SERIES, by_scenario=True)
    """The spinning reserve that generators must hold."""
    max_rise_hz: Annotated[
        float | None,
        Setting(
            "max_rise",
            POSITIVE_HERTZ,
            default="required if a contingency can raise frequency",
            frequency_only=True,
        ),
    ] = None
    """The largest rise in frequency allowed, after a loss of demand or in the overshoot after a
    fall."""
    load_damping_per_hz: Annotated[
        float, Setting("load_damping", Range("%/Hz", high=100), frequency_only=True)
    ] = 0.0
    """How much the connected demand falls for each hertz that frequency falls."""
    # `Model.limits_for` gives a contingency both of these or neither.
    settled_deviation_hz: Annotated[
        float | None, Setting("settled_deviation", POSITIVE_HERTZ, frequency_only=True)
    ] = None
    """The largest deviation allowed, up or down, once `settle_time` has passed. Without it, the
    response must cover the whole loss."""
    settle_time_s: Annotated[
        float | None,
        Setting("settle_time", Range("s", high=3600, strict=True), frequency_only=True),
    ] = None
    """How long after a loss `settled_deviation` starts to apply."""


class Demand(Frozen):
    """Declares the `demand` block. `Model` holds the series itself, in a field of this name."""

    demand_mw: Annotated[
        Series,
        Setting("power", Form.POWER_SERIES, required="30 GW", stored_in="MW", by_scenario=True),
    ]
    """The demand, before any renewable output is taken off."""


class Horizon(Located):
    steps: Annotated[
        int,
        Setting(
            "length",
            DURATION,
            default="the length of the lists; else 24 h with a data file; else one step",
            stored_in="steps",
        ),
    ] = 1
    """How far ahead one plan looks."""
    step_h: Annotated[
        float, Setting("step", Range("s", 1, 7 * 86400), default="1 h", stored_in="h")
    ] = 1.0
    """The length of one step: a whole number of seconds, from 1 s to 7 d."""
    start: Annotated[  # in UTC
        datetime | None, Setting("start", Form.DATE, default="the first time that all the data has")
    ] = None
    """When the first step begins. With no `start` and no dated file, the model has no calendar."""
    timezone: Annotated[str, Setting("timezone", Form.TIME_ZONE, default='`"UTC"`')] = "UTC"
    """The time zone of dates in the model, in reports, and in data files that name no zone. Give
    an IANA name, or a fixed offset such as `"UTC+01:00"`."""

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
    probability: Annotated[
        float, Setting("probability", Range("", high=1, strict=True), required="30 %")
    ]
    """How likely this scenario is. The scenarios must sum to 100 %, within 0.01 %."""
    changes: tuple[ScenarioSeries, ...] = ()


class Scenarios(Located):
    quantiles: Annotated[
        tuple[float, ...], Setting("quantiles", Form.QUANTILES, default="`[0.5]`")
    ] = (0.5,)
    """The quantiles of net demand to plan for. Each is one branch of the tree."""
    probabilities: Annotated[
        tuple[float, ...] | None, Setting("probabilities", Form.PROBABILITIES, default="computed")
    ] = None
    """The probability of each quantile's branch."""
    net_demand_error_mw: Annotated[
        tuple[float, ...], Setting("net_demand_error", Form.POWER_BY_LEAD, stored_in="MW")
    ] = ()
    """The standard deviation of a normal error in the demand forecast. A list gives it 1, 2, ...
    steps ahead, and its last value holds for all later steps."""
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
    solver: Annotated[  # in lower case
        str | None, Setting("solver", Form.SOLVER, default="`highs`; `scip` for one direct solve")
    ] = None
    """`highs`, `scip`, or another solver that cvxpy can call."""
    method: Annotated[Literal["auto", "direct"], Setting("method", Form.CHOICE)] = "auto"
    """`auto` uses the toolkit's own search. `direct` gives the whole problem to the solver."""
    gap: Annotated[float, Setting("gap", SHARE)] = 1e-3
    """The optimality gap. The search ends once no schedule can be cheaper by more than this."""
    rolling_gap: Annotated[float | None, Setting("rolling_gap", SHARE)] = None
    """The gap for each window of a simulation. It applies only if it is smaller than `gap`."""
    time_limit_s: Annotated[
        float | None, Setting("time_limit", Range("s", high=1e9, strict=True))
    ] = None
    """How long one solve may take. At the limit, it gives the best schedule found so far."""
    integer_window_h: Annotated[
        float | None, Setting("integer_window", Form.TIME_OR_ALL, default="`all`", stored_in="h")
    ] = None
    """How far ahead units are committed in whole numbers. Later steps are a look-ahead, which may
    have fractions of units and is faster to solve."""
    convexification: Annotated[
        Literal["paper", "tight"], Setting("convexification", Form.CHOICE, frequency_only=True)
    ] = "tight"
    """Which form of the nadir constraint is used while a tier is armed."""
    tolerance: Annotated[float, Setting("tolerance", Range("%", 0.01, 50), frequency_only=True)] = (
        0.01
    )
    """How much of `max_deviation` may go unused where the nadir constraint is approximated, as it
    is in a direct solve and in a look-ahead. From 0.01 % to 50 %."""


class SimulationSettings(Located):
    first_step: Annotated[
        int,
        Setting(
            "start", Form.START, default="the horizon's `start` plus `warm_up`", stored_in="steps"
        ),
    ] = 0
    """The first step that counts in the totals."""
    steps: Annotated[
        int | None, Setting("length", DURATION, default="to the end of the data", stored_in="steps")
    ] = None
    """How long the run lasts, not counting the warm-up."""
    warm_up_steps: Annotated[int, Setting("warm_up", WARM_UP, stored_in="steps")] = 0
    """A time that is simulated before `start`, and is left out of the totals."""
    integer_window_h: Annotated[
        float | Literal["all"] | None,
        Setting("integer_window", Form.TIME_OR_ALL, default="one step", stored_in="h"),
    ] = None
    """How far ahead each window commits units in whole numbers. Its later steps are a look-ahead,
    as in rolling operation."""
