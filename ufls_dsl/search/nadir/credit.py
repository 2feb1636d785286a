"""Straight lines for the credit s = p − √(p² − P²), the one part of a nadir that is not convex.

The credit is convex in p. So its chords allow too much and give bounds, and its tangents allow too
little and give secure schedules.
"""

import math
from typing import NamedTuple


class Line(NamedTuple):
    """p + slope·s ≤ height, and s ≤ most."""

    slope: float
    height: float
    most: float


class Chord(NamedTuple):
    """Above the credit for p from `low` to `high`, and below it elsewhere."""

    shed: float
    low: float
    high: float
    line: Line

    @classmethod
    def of(cls, shed: float, low: float, high: float) -> "Chord":
        first, last = credit(low, shed), credit(high, shed)
        if first - last < 1e-9:
            return cls(shed, low, high, Line(0.0, max(high, 1.0), first))
        slope = (high - max(low, shed)) / (first - last)
        return cls(shed, low, high, Line(slope, high + slope * last, first))

    def split(self, share: float) -> tuple["Chord", "Chord"]:
        shed, low, high, _ = self
        margin = (high - max(low, shed)) / 100
        share = min(max(share, max(low, shed) + margin), high - margin)
        return Chord.of(shed, share, high), Chord.of(shed, low, share)


def tangent(shed: float, share: float) -> Line:
    """At p = `share`."""
    root = math.sqrt(max(share * share - shed * shed, 0.0))
    share = max(share, shed)
    return Line(root * (share + root) / shed**2, share + root, shed)


def credit(share: float, shed: float) -> float:
    return share - math.sqrt((share - shed) * (share + shed)) if share > shed else shed
