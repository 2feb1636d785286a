"""What frequency security is made of: services, losses and load shedding."""

from typing import Annotated, ClassVar, Literal

from ufls_dsl.ir.base import Frozen, Located
from ufls_dsl.ir.declarations import (
    DURATION,
    HERTZ,
    HOURS,
    POSITIVE_HERTZ,
    POWER,
    PRICE,
    ROCOF,
    SECONDS,
    SHARE,
    Form,
    Range,
    Setting,
)
from ufls_dsl.ir.series import ValueOrSeries

_REDUCTION = Range("%", high=99)
_OF_SYSTEM = "the system's"


class CurvePoint(Frozen):
    deviation_hz: Annotated[float, Setting("deviation", HERTZ)]
    share: Annotated[float, Setting("share", SHARE)]  # of the amount held


class Service(Located):
    """It asks for all that is held, or as one of `curve`, `trigger_hz` and `droop` says.

    Output follows at a rate set by `delivery_s`, or through (1 + lead·s)/(1 + lag·s). Of the
    delivery and the lag, exactly one is above zero.
    """

    name: str
    delivery_s: Annotated[float, Setting("delivery", Range("s", high=3600, strict=True))] = 0.0
    """The least time in which output can go from zero to the full amount, or back."""
    delay_s: Annotated[float, Setting("delay", SECONDS)] = 0.0
    """The dead time before the response. It counts from the loss, or from the change in frequency
    that the service follows."""
    sustain_h: Annotated[float, Setting("sustain", HOURS)] = 0.0
    """How long the response must last. A store must hold the energy for this."""
    curve: Annotated[tuple[CurvePoint, ...], Setting("curve", Form.RESPONSE_CURVE)] = ()
    """The share of the amount held that is called for at each frequency deviation. It is zero
    before the first point, linear between points, and level after the last."""
    trigger_hz: Annotated[float | None, Setting("trigger", POSITIVE_HERTZ)] = None
    """The frequency deviation at which the whole amount is called for. It then stays on."""
    droop: Annotated[float | None, Setting("droop", Range("%", 0.01, 100))] = None
    """A governor's ordinary droop. At 50 Hz, 4 % means that a deviation of 2 Hz beyond the
    deadband calls for the plant's whole capacity."""
    deadband_hz: Annotated[float, Setting("deadband", HERTZ)] = 0.0
    """The frequency deviation within which a `droop` does not act."""
    lag_s: Annotated[float, Setting("lag", Range("s", 0.001, 3600))] = 0.0
    """The time constant with which output follows what is called for. Give this or `delivery`."""
    lead_s: Annotated[float, Setting("lead", SECONDS)] = 0.0
    """The lead in the transfer function `(1 + lead·s)/(1 + lag·s)`. It is at most `lag`."""
    direction: Annotated[Literal["up", "down"], Setting("direction", Form.DIRECTION)] = "up"
    """`up` answers a fall in frequency. `down` answers a rise, so the plant needs room to lower
    its output. `both` acts either way, up to the `provides` limit in each."""
    # `direction = both` is two services, each held on its own. Each has the other's name here.
    other_way: str | None = None

    @property
    def is_plain_ramp(self) -> bool:
        """Whether it is an upward ramp that takes no notice of the frequency."""
        follows = self.curve or self.trigger_hz or self.droop or self.lag_s
        return not follows and self.direction == "up"


class Contingency(Located):
    """Either `trips`, with one unit or other plant lost for each entry, or a fixed `loss_mw`.

    The rate is per unit online when one unit trips, and per event otherwise.
    With no rate, the loss must never reach the relays.
    """

    name: str
    trips: Annotated[tuple[str, ...], Setting("trips", Form.TRIPS)] = ()
    """The plant that is lost, together with its inertia and response. A generator loses one unit.
    Other plant is lost whole, with its flow at that step."""
    loss_mw: Annotated[
        ValueOrSeries, Setting("loss", Form.LOSS, stored_in="MW", by_scenario=True)
    ] = 0.0
    """A fixed loss of supply. A negative value is a loss of demand."""
    rate_per_h: Annotated[ValueOrSeries | None, Setting("rate", Range("/yr"), stored_in="/h")] = (
        None
    )
    """How often it happens. If `trips` names just one generator, this is the rate for each of its
    units that is online. Without a rate, this loss must never reach the UFLS relays."""
    credible: Annotated[bool, Setting("credible", Form.SWITCH)] = True
    """`false` marks a rare, larger event. The system's `max_rocof` does not apply to it, and load
    that is shed counts towards covering the loss."""
    loses: Annotated[Literal["capacity", "output"], Setting("loses", Form.CHOICE)] = "capacity"
    """What is lost when one unit of a class trips: its `capacity`, or an equal share of the
    class's `output`."""
    secures: Annotated[Literal["both", "fall"], Setting("secures", Form.CHOICE)] = "both"
    """With `fall`, the steps at which this trip would raise the frequency are not checked."""
    # `Model.limits_for` puts these together with the system's limits.
    max_deviation_hz: Annotated[
        float | None, Setting("max_deviation", POSITIVE_HERTZ, default=_OF_SYSTEM)
    ] = None
    """The largest fall in frequency allowed after this loss. It does not move the relays."""
    max_rise_hz: Annotated[
        float | None, Setting("max_rise", POSITIVE_HERTZ, default=_OF_SYSTEM)
    ] = None
    """The largest rise in frequency allowed after this loss."""
    max_rocof_hz_per_s: Annotated[float | None, Setting("max_rocof", ROCOF, default=_OF_SYSTEM)] = (
        None
    )
    """The largest rate of change of frequency allowed after this loss, credible or not."""
    settled_deviation_hz: Annotated[
        float | None, Setting("settled_deviation", POSITIVE_HERTZ, default=_OF_SYSTEM)
    ] = None
    """The largest deviation allowed after this loss, once the system's `settle_time` has passed."""

    @property
    def is_held_to_rocof(self) -> bool:
        """The system's limit is not for rare events, but their own is."""
        return self.credible or self.max_rocof_hz_per_s is not None


class SecurityMargins(Located):
    """Each fault must also be secure with its values worse by these shares, all at once."""

    inertia: Annotated[float, Setting("inertia", _REDUCTION)] = 0.0
    """How much less inertia there may be than is scheduled."""
    # It also scales the capacity on which a droop acts.
    response: Annotated[float, Setting("response", _REDUCTION)] = 0.0
    """How much less each service may give than is held."""
    loss: Annotated[float, Setting("loss", SHARE)] = 0.0
    """How much larger each loss may be."""
    relief: Annotated[float, Setting("relief", _REDUCTION)] = 0.0
    """How much less relief the shedding of load may give."""
    relay_hz: Annotated[float, Setting("relay", HERTZ)] = 0.0
    """If frequency comes this near to an armed tier's setting, the loss pays for that tier.
    Where overshoot is limited, that tier must also be safe to trip."""

    def __bool__(self) -> bool:
        return bool(self.change_faults or self.relay_hz)

    @property
    def change_faults(self) -> bool:
        return bool(self.inertia or self.response or self.loss or self.relief)

    def as_stated(self) -> "SecurityMargins":
        """For the fault as stated, which must keep clear of the relays too."""
        return SecurityMargins(relay_hz=self.relay_hz)


class Tier(Located):
    """Sheds `size_mw + demand_share × demand`; one of the two is zero."""

    price_per_mwh: Annotated[ValueOrSeries, Setting("price", PRICE)]
    size_mw: Annotated[float, Setting("size", POWER)] = 0.0
    demand_share: float = 0.0
    # A frequency, not a deviation. None: at `max_deviation`.
    below_hz: Annotated[float | None, Setting("below", HERTZ)] = None
    delay_s: Annotated[float, Setting("delay", SECONDS)] = 0.0


class Ufls(Located):
    duration_h: Annotated[float, Setting("duration", DURATION, required="1 h")]
    """How long the load that is shed stays off."""
    tiers: tuple[Tier, ...] = ()
    policy: Annotated[
        Literal["optimal", "always", "never", "fixed"], Setting("policy", Form.CHOICE)
    ] = "optimal"
    """Which tiers are armed, and which of them a loss pays for. Use `fixed` for relays that are
    already installed."""
    _delay: ClassVar = Setting("delay", SECONDS, default="0 s")
    """The time from when frequency reaches a tier's `below` until that tier trips."""
    relief: Annotated[float, Setting("relief", SHARE)] = 1.0
    """The share of the load shed by which net demand falls. It is below 100 % where embedded
    generation is cut off too. The price is paid on all the load shed."""

    @property
    def is_one_instant_relay(self) -> bool:
        """Whether all that is armed trips together at `max_deviation`, and is felt in full."""
        staged = any(tier.below_hz is not None for tier in self.tiers)
        return not staged and self.relief == 1 and self.policy != "fixed"
