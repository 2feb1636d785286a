"""What frequency security is made of: services, losses and load shedding."""

from typing import Literal

from ufls_dsl.ir.base import Located


class Service(Located):
    name: str
    delivery_s: float
    delay_s: float = 0.0
    sustain_h: float = 0.0


class Contingency(Located):
    """Either `trips`, with one unit lost per entry, or a fixed `loss_mw`.

    The rate is per unit online when one unit trips, and per event otherwise.
    With no rate, the loss must never reach the relays.
    """

    name: str
    trips: tuple[str, ...] = ()
    loss_mw: float = 0.0
    rate_per_h: float | None = None
    credible: bool = True
    # What a unit of a committed class takes with it: its capacity, or its share of the output.
    loses: Literal["capacity", "output"] = "capacity"


class Tier(Located):
    """Sheds `size_mw + demand_share × demand`; one of the two is zero."""

    price_per_mwh: float
    size_mw: float = 0.0
    demand_share: float = 0.0


class Ufls(Located):
    duration_h: float
    tiers: tuple[Tier, ...] = ()
    policy: Literal["optimal", "always", "never"] = "optimal"
