"""Something that happened to a system, or might: losses at given times from a given state."""

from pydantic import Field

from ufls_dsl.ir.base import Frozen, Located


class Measurement(Frozen):
    """The samples of the frequency that fall within an event."""

    file: str
    time_s: tuple[float, ...] = Field(repr=False)
    frequency_hz: tuple[float, ...] = Field(repr=False)


class Event(Located):
    name: str
    inertia_mws: float
    losses: tuple[tuple[float, float], ...]  # seconds and MW, in the order of time
    length_s: float
    start_frequency_hz: float
    demand_mw: float = 0.0
    response_mw: dict[str, float] = Field(default_factory=dict)  # by service
    capacity_mw: float | None = None  # on which the droops act, shared as their amounts are
    measured: Measurement | None = None
