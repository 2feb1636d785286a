"""The trajectory of the frequency so far: rows of time, fall and its rate, joined by cubics.

Where the rate jumps, two rows have the same time.
"""

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.physics.machine_code import compiled

TIME, FALL, RATE = range(3)


@compiled
def cubic(share: float, step: float, x0: float, v0: float, x1: float, v1: float) -> float:
    """Hermite's, at a share of the step."""
    rise = x1 - x0
    bulge = (1 - share) * (step * v0 - rise) - share * (step * v1 - rise)
    return x0 + share * (rise + (1 - share) * bulge)


@compiled
def crossing(level: float, step: float, x0: float, v0: float, x1: float, v1: float) -> float:
    """How far into a step whose ends lie either side of a level it is reached."""
    early, late = 0.0, 1.0
    for _ in range(36):
        share = (early + late) / 2
        if (cubic(share, step, x0, v0, x1, v1) - level) * (x0 - level) > 0:
            early = share
        else:
            late = share
    return late * step


@compiled
def fall_at(rows: Floats, count: int, time: float, bend: float) -> float:
    """From the first `count` rows. Beyond them it is a parabola, whose rate changes by `bend`."""
    low, high = 0, count - 1
    ahead = time - rows[high, TIME]
    if ahead >= 0:
        return float(rows[high, FALL] + ahead * (rows[high, RATE] + ahead * bend / 2))
    if time <= 0:
        return float(rows[0, FALL])
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if rows[middle, TIME] <= time else (low, middle)
    step = rows[high, TIME] - rows[low, TIME]
    share = (time - rows[low, TIME]) / step
    return cubic(share, step, rows[low, FALL], rows[low, RATE], rows[high, FALL], rows[high, RATE])


@compiled
def with_row(rows: Floats, count: int, time: float, fall: float, rate: float) -> Floats:
    """Write the row after the first `count`, in a longer array if need be."""
    if count == len(rows):
        rows, old = np.empty((2 * count, 3)), rows
        for row in range(count):
            for column in range(3):
                rows[row, column] = old[row, column]
    rows[count, TIME], rows[count, FALL], rows[count, RATE] = time, fall, rate
    return rows
