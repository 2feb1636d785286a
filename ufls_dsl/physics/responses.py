"""What a service asks of its providers when frequency has fallen, and how their output follows."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ufls_dsl.arrays import Floats
from ufls_dsl.ir import Service
from ufls_dsl.physics.machine_code import compiled

PLAIN, TRIGGER, CURVE, DROOP = range(4)
JUMP_HZ = 1e-4  # a curve that begins above zero gets there over so much

SERVICE = np.dtype(
    [("kind", int), ("sign", float), ("trigger", float), ("deadband", float), ("full", float)]
    + [(time, float) for time in ("delay", "delivery", "lag", "lead")]
    + [("follows", int)]
)


def tabulate(services: Sequence[Service], frequency_hz: float) -> tuple[NDArray[Any], Floats]:
    """One record of `SERVICE` for each, and the curves by [service, fall or share, point].

    `sign` is −1 for a service that answers a rise. With a droop, `full` is the fall beyond the
    deadband that asks for a provider's whole capacity. A half of a two-way service at a limited
    rate `follows` the other half: the plant must give that up before it can move this way.
    """
    names = [service.name for service in services]
    table = np.zeros(len(services), SERVICE)
    curves = np.zeros((len(services), 2, max((len(s.curve) for s in services), default=0) + 1))
    for record, curve, service in zip(table, curves, services, strict=True):
        record["sign"] = 1.0 if service.direction == "up" else -1.0
        record["delay"], record["delivery"] = service.delay_s, service.delivery_s
        record["lag"], record["lead"] = service.lag_s, service.lead_s
        in_turn = service.other_way and service.delivery_s and (service.curve or service.droop)
        record["follows"] = names.index(service.other_way or "") if in_turn else -1
        if service.trigger_hz is not None:
            record["kind"], record["trigger"] = TRIGGER, service.trigger_hz
        elif service.droop is not None:
            record["kind"], record["full"] = DROOP, frequency_hz * service.droop
            record["deadband"] = service.deadband_hz
        elif service.curve:
            points = [(point.deviation_hz, point.share) for point in service.curve]
            if (first := points[0])[1]:
                points[:1] = [(first[0], 0.0), (first[0] + JUMP_HZ, first[1])]
            record["kind"] = CURVE
            curve[:] = np.array(points + points[-1:] * (curve.shape[1] - len(points))).T
    return table, curves


@compiled
def asked(service: Any, curve: Floats, held: float, capacity: float, fall: float) -> float:
    """Of a provider. For a plain or triggered service, it is what is asked once that has begun."""
    if service.kind == DROOP:
        return float(min(held, capacity * max(fall - service.deadband, 0.0) / service.full))
    if service.kind != CURVE:
        return held
    if fall <= curve[0, 0]:
        return 0.0
    for at in range(1, curve.shape[1]):
        if fall < curve[0, at]:
            along = (fall - curve[0, at - 1]) / (curve[0, at] - curve[0, at - 1])
            return float(held * (curve[1, at - 1] + along * (curve[1, at] - curve[1, at - 1])))
    return float(held * curve[1, -1])


@compiled
def follow(
    service: Any, held: float, state: float, asks: tuple[float, float, float], step: float
) -> tuple[float, float, float]:
    """The state at the middle and the end of a step, given the asks at its start and at those.

    Also the energy that a corner in the asks, unseen between them, could come to misplace.
    """
    first, middle, last = asks
    corner = abs(first - 2 * middle + last)
    if service.lag == 0:
        most = held / service.delivery * step / 2
        halfway = _chase(state, first, middle, most)
        end = _chase(halfway, middle, last, most)
        # An output that falls behind at the wrong moment stays wrong until it has caught up.
        falls_behind = last != end and (first - state) * (last - end) <= 0
        # So may one whose ask has just left saturation, more steeply than three points can show.
        falls_behind |= middle == held and last < held
        return halfway, end, falls_behind * min(corner, most) * service.delivery * 2
    # Exact for lag·z′ = a − z, with the parabola a through the three asks.
    bend = 4 * (first - 2 * middle + last) / step**2
    slope = (last - first) / step - bend * step / 2 - service.lag * bend
    pull, gone = first - service.lag * slope - state, -math.expm1(-step / 2 / service.lag)
    return (
        state + pull * gone + (slope + bend * step / 4) * step / 2,
        state + pull * gone * (2 - gone) + (slope + bend * step / 2) * step,
        corner * step / 12,
    )


@compiled
def _chase(output: float, first: float, last: float, most: float) -> float:
    """Where an output that may move by `most` ends, if what is asked moves evenly."""
    way = 1.0 if first > output else -1.0
    behind, closing = way * (first - output), most - way * (last - first)
    if behind >= closing:
        return output + way * most
    if abs(last - first) <= most:
        return last
    return output + way * most * (2 * behind / closing - 1)  # they meet, and it turns to follow


@compiled
def given(service: Any, state: float, ask: float) -> float:
    """A lead passes a share of what is asked at once."""
    return state if service.lag == 0 else float(state + service.lead / service.lag * (ask - state))
