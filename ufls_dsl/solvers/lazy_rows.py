"""A kept-alive linear program that holds some of its rows back until a solution breaks them.

Each pivot costs in proportion to the rows, and in a large fleet most trips never come near a limit.
Callers number the rows as if all were there.
"""

from dataclasses import replace

import numpy as np

from ufls_dsl.arrays import Bools, Floats, Ints
from ufls_dsl.solvers.kept_alive import KeptAliveLp, Unbounded
from ufls_dsl.solvers.program import FEASIBILITY, Program


class LazyLp(KeptAliveLp):
    """For one program only: it can neither be loaded again nor drop rows."""

    def __init__(self, lazy: Bools, **options: object) -> None:
        super().__init__(**options)
        self._lazy, self._waiting = np.flatnonzero(lazy), np.ones(lazy.sum(), dtype=bool)
        self._place = np.where(lazy, -1, np.cumsum(~lazy) - 1)  # by row, in HiGHS
        self._x: Floats | None = None

    def load(self, program: Program) -> None:
        rows, held, lazy = program.matrix.tocsr(), self._place >= 0, self._lazy
        self._rows, self._ends = rows[lazy], (program.row_lower[lazy], program.row_upper[lazy])
        ends = {"row_lower": program.row_lower[held], "row_upper": program.row_upper[held]}
        super().load(replace(program, matrix=rows[held].tocsc(), **ends))  # type: ignore[arg-type]

    def limit_row(self, row: int, lower: float) -> None:
        super().limit_row(self._place[row], lower)

    def set_entry(self, row: int, column: int, value: float) -> None:
        super().set_entry(self._place[row], column, value)

    def add_rows(self, columns: Ints, values: Floats, lower: Floats) -> None:
        self._place = np.append(self._place, self._highs.getNumRow() + np.arange(len(lower)))
        super().add_rows(columns, values, lower)

    def solve(self) -> float:
        while True:
            try:
                if (value := super().solve()) == np.inf:
                    return value
            except Unbounded:
                if not self._waiting.any():
                    raise
                self._admit(np.flatnonzero(self._waiting))
                continue
            self._x = super().solution()
            (lower, upper), activity = self._ends, self._rows @ self._x
            broken = np.maximum(lower - activity, activity - upper) > FEASIBILITY
            if not len(which := np.flatnonzero(broken & self._waiting)):
                return value
            self._admit(which)

    def solution(self) -> Floats:
        assert self._x is not None
        return self._x.copy()

    def duals(self) -> Floats:
        duals: Floats = np.append(super().duals(), 0.0)[self._place]
        return duals

    def _admit(self, which: Ints) -> None:
        rows, (lower, upper) = self._rows[which], (end[which] for end in self._ends)
        self._waiting[which] = False
        self._place[self._lazy[which]] = self._highs.getNumRow() + np.arange(len(which))
        starts, columns = rows.indptr[:-1].astype(np.int32), rows.indices.astype(np.int32)
        self._highs.addRows(len(which), lower, upper, rows.nnz, starts, columns, rows.data)
