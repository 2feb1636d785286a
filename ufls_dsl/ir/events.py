"""Something that happened to a system, or might: losses at given times from a given state."""

from typing import Annotated, ClassVar

from pydantic import Field

from ufls_dsl.ir.base import Frozen, Located
from ufls_dsl.ir.declarations import POSITIVE_HERTZ, POSITIVE_POWER, POWER, Form, Range, Setting


class Measurement(Frozen):
    """The samples of the frequency that fall within an event."""

    file: str
    time_s: tuple[float, ...] = Field(repr=False)
    frequency_hz: tuple[float, ...] = Field(repr=False)


class Event(Located):
    name: str
    inertia_mws: Annotated[
        float, Setting("inertia", Range("MWs", strict=True), required="210 GVAs")
    ]
    """The inertia that is left after the losses."""
    losses: Annotated[  # seconds and MW, in the order of time
        tuple[tuple[float, float], ...],
        Setting("losses", Form.TIMED_LOSSES, required="[[0 s, 1 GW]]"),
    ]
    """The time and the size of each loss of supply. A negative size is a loss of demand."""
    length_s: Annotated[
        float,
        Setting(
            "length", Range("s", high=86_400, strict=True), default="until 60 s after the last loss"
        ),
    ]
    """How long to simulate."""
    start_frequency_hz: Annotated[
        float, Setting("start_frequency", POSITIVE_HERTZ, default="nominal")
    ]
    """The frequency at the start, when supply and demand are in balance."""
    demand_mw: Annotated[
        float,
        Setting("demand", POWER, default="required with damping or a tier that is a share of it"),
    ] = 0.0
    """The demand at the start."""
    response_mw: dict[str, float] = Field(default_factory=dict)  # by service
    capacity_mw: Annotated[
        float | None, Setting("capacity", POSITIVE_POWER, default="as for `ufls frequency`")
    ] = None
    """The online capacity on which droop services act. Several such services share it in
    proportion to the amounts held."""
    _start: ClassVar = Setting("start", Form.DATE)
    """The date and time of 0 s. It is needed if the trace has dates or times of day."""
    measured: Annotated[Measurement | None, Setting("measured", Form.TRACE)] = None
    """A measured trace to compare the simulation with."""
