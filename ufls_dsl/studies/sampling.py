"""The sampling error of a yearly figure that is estimated from a study's periods."""

from collections.abc import Sequence

import numpy as np
from scipy.special import stdtrit

CONFIDENCE = 0.95


def sampling_uncertainty(by_period: Sequence[float]) -> float | None:
    """Half the width of the confidence interval of the mean. One period gives none.

    The variance comes from the differences between neighbours (von Neumann's estimator). That is
    unbiased for independent periods, and a slow trend, such as the seasons, barely inflates it.
    """
    n = len(by_period)
    if n < 2:
        return None
    variance = np.mean(np.diff(by_period) ** 2) / 2
    degrees_of_freedom = 2 * (n - 1) ** 2 / (3 * n - 4)  # Satterthwaite's
    return float(stdtrit(degrees_of_freedom, (1 + CONFIDENCE) / 2) * np.sqrt(variance / n))
