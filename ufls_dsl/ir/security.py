"""What frequency security is made of: services, losses and load shedding."""

from typing import Literal

from ufls_dsl.ir.base import Frozen, Located
from ufls_dsl.ir.series import Figure


class CurvePoint(Frozen):
    deviation_hz: float
    share: float  # of the amount held


class Service(Located):
    """It asks for all that is held, or as one of `curve`, `trigger_hz` and `droop` says.

    Output follows at a rate set by `delivery_s`, or through (1 + lead·s)/(1 + lag·s). Of the
    delivery and the lag, exactly one is above zero.
    """

    name: str
    delivery_s: float = 0.0
    delay_s: float = 0.0
    sustain_h: float = 0.0
    curve: tuple[CurvePoint, ...] = ()  # deviations rise, and shares never fall
    trigger_hz: float | None = None  # a deviation
    droop: float | None = None  # the share of the nominal frequency that calls on all capacity
    deadband_hz: float = 0.0  # of a droop
    lag_s: float = 0.0
    lead_s: float = 0.0  # at most the lag
    direction: Literal["up", "down"] = "up"
    # `direction = both` is two services, each held on its own. Each has the other's name here.
    other_way: str | None = None

    @property
    def is_plain_ramp(self) -> bool:
        """Whether it is an upward ramp that takes no notice of the frequency."""
        follows = self.curve or self.trigger_hz or self.droop or self.lag_s
        return not follows and self.direction == "up"


class Contingency(Located):
    """Either `trips`, with one unit or other plant lost per entry, or a fixed `loss_mw`.

    The rate is per unit online when one unit trips, and per event otherwise.
    With no rate, the loss must never reach the relays.
    """

    name: str
    trips: tuple[str, ...] = ()
    loss_mw: Figure = 0.0  # negative for a loss of demand
    rate_per_h: Figure | None = None
    credible: bool = True
    # What a unit of a committed class takes with it: its capacity, or its share of the output.
    loses: Literal["capacity", "output"] = "capacity"
    # With "fall", nothing is checked where the trip of an export or a charge raises the frequency.
    secures: Literal["both", "fall"] = "both"
    # Its own limits, in place of the system's. `Model.limits_for` puts the two together.
    max_deviation_hz: float | None = None
    max_rise_hz: float | None = None
    max_rocof_hz_per_s: float | None = None
    settled_deviation_hz: float | None = None

    @property
    def is_held_to_rocof(self) -> bool:
        """The system's limit is not for rare events, but their own is."""
        return self.credible or self.max_rocof_hz_per_s is not None


class SecurityMargins(Located):
    """Each fault must also be secure with its figures worse by these shares, all at once."""

    inertia: float = 0.0
    response: float = 0.0  # of what is held, and of the capacity on which a droop acts
    loss: float = 0.0
    relief: float = 0.0
    relay_hz: float = 0.0  # a loss that comes so near to an armed tier pays for it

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

    price_per_mwh: Figure
    size_mw: float = 0.0
    demand_share: float = 0.0
    below_hz: float | None = None  # a frequency, not a deviation. None: at `max_deviation`
    delay_s: float = 0.0


class Ufls(Located):
    duration_h: float
    tiers: tuple[Tier, ...] = ()
    policy: Literal["optimal", "always", "never", "fixed"] = "optimal"
    relief: float = 1.0  # the share of the load shed that the system feels

    @property
    def is_one_instant_relay(self) -> bool:
        """Whether all that is armed trips together at `max_deviation`, and is felt in full."""
        staged = any(tier.below_hz is not None for tier in self.tiers)
        return not staged and self.relief == 1 and self.policy != "fixed"
