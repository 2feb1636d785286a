"""The single units of a step whose every setting is listed, rather than branched on."""

from typing import NamedTuple

import numpy as np

from ufls_dsl.arrays import Floats, Ints
from ufls_dsl.compiler.roles import Role
from ufls_dsl.solvers.program import Program

MOST_SWITCHES = 12
MOST_FIGURES = 3_000_000  # settings times priced columns in a window, at 24 bytes each


class Switches(NamedTuple):
    columns: Ints
    patterns: Floats  # [setting, column]

    @classmethod
    def of(cls, program: Program, integers: Ints, role: Ints, priced: int = 1) -> "Switches":
        """The first single units among `integers`, and any total that they alone make up.

        `priced` counts the columns with a price in all steps of the window.
        """
        single = (role == Role.UNITS) & (program.lower == 0) & (program.upper == 1)
        units = integers[single[integers]][
            : min(MOST_SWITCHES, max((MOST_FIGURES // priced).bit_length() - 1, 0))
        ]
        settings = np.arange(2 ** len(units))[:, None] >> np.arange(len(units)) & 1
        columns, values = [*units], [*settings.T]
        equal = np.flatnonzero(program.row_lower == program.row_upper)
        for row, side in zip(
            program.matrix[equal].toarray(), program.row_lower[equal], strict=True
        ):
            others = np.setdiff1d(np.flatnonzero(row), units)
            if len(others) == 1 and role[total := others[0]] == Role.FLEET and total not in columns:
                columns.append(total)
                values.append((side - settings @ row[units]) / row[total])
        patterns = np.array(values, dtype=float).reshape(len(columns), len(settings)).T
        chosen = np.array(columns, dtype=np.int64)
        within = (patterns >= program.lower[chosen]) & (patterns <= program.upper[chosen])
        return cls(chosen, np.ascontiguousarray(patterns[within.all(axis=1)]))
