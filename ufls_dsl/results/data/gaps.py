"""The solver's gap. With no bound it is unknown, which is NaN, and never zero or infinite."""

import math
from typing import Annotated

import numpy as np
from pydantic import AfterValidator, BeforeValidator

from ufls_dsl.arrays import Floats

# Solvers write 1e20 and more for infinity, and stored runs may hold that times a base power.
_BOUNDLESS = 1e17


def is_known(gap: float | None) -> bool:
    return gap is not None and abs(gap) < _BOUNDLESS


def known_or_nan(gaps: Floats) -> Floats:
    return np.where(np.abs(gaps) < _BOUNDLESS, gaps, np.nan)


# In money. JSON holds an unknown one as null.
GapCost = Annotated[
    float,
    BeforeValidator(lambda gap: math.nan if gap is None else gap),
    AfterValidator(lambda gap: gap if is_known(gap) else math.nan),
]
