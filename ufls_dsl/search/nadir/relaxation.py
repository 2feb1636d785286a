"""A problem's linear relaxation, kept alive, which gains nadir rows as solutions ask for them."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from highspy import HighsBasis

from ufls_dsl.arrays import Bools, Floats, Ints
from ufls_dsl.search.nadir.credit import Line
from ufls_dsl.search.nadir.faults import Faults, Point, Rows
from ufls_dsl.search.nadir.ramps import RampFaults
from ufls_dsl.solvers.effort import current_effort
from ufls_dsl.solvers.kept_alive import KeptAliveLp
from ufls_dsl.solvers.lazy_rows import LazyLp
from ufls_dsl.solvers.program import Program

FIRST_TOLERANCE = 0.01  # of each nadir, in a window's first bound
MOST_ROUNDS = 60
FAR_CREDIT = 2.0  # no fault needs more credit than its whole loss
OUT_OF_REACH = -1e3  # to drop a row that binds would spoil the basis
MOST_KEPT = 40  # rows for each fault, from one window to the next


class Relaxation:
    def __init__(
        self, program: Program, faults: Faults, lazy: Bools | None = None, **options: object
    ) -> None:
        """One with `lazy` rows serves a single window."""
        self.program, self.faults = program, faults
        self.lp = KeptAliveLp(**options) if lazy is None else LazyLp(lazy, **options)
        self.lp.load(program)
        self._added: list[tuple[Ints, Floats, float]] = []
        self._line_row: dict[int, tuple[int, float]] = {}  # by fault: the row, and its constant
        self._lines: dict[int, Line] = {}
        self._guides = range(0)  # among the added rows
        self._marked: tuple[HighsBasis, int] | None = None

    def reload(self, program: Program, faults: Faults) -> None:
        """Take new data of the same layout. Idle nadir rows go, once there are many."""
        self.set_lines({})
        self._go_back()
        if not faults.rows_last:
            for at, (columns, values, _) in enumerate(self._added):
                self._added[at] = columns, values, OUT_OF_REACH
                self.lp.limit_row(len(program.row_lower) + at, OUT_OF_REACH)
        if len(self._added) > MOST_KEPT * len(faults):
            first = len(program.row_lower)
            idle = self.lp.idle_rows()[first:]
            idle[[row for row, _ in self._line_row.values()]] = False
            self.lp.drop_rows(first + np.flatnonzero(idle))
            self._added = [row for row, gone in zip(self._added, idle, strict=True) if not gone]
            place = np.cumsum(~idle) - 1
            self._line_row = {at: (int(place[row]), c) for at, (row, c) in self._line_row.items()}
        self.program, self.faults = program, faults
        self.lp.load(program)

    def guide(self, x: Floats) -> None:
        """Be true to the faults near `x`, and no longer a relaxation elsewhere."""
        self._lift_guides()
        first = len(self._added)
        if len((rows := self.faults.guide_rows(x)).lower):
            self.add(rows)
        self._guides = range(first, len(self._added))

    @contextmanager
    def without_guides(self) -> Iterator[None]:
        """For a polish, which sets lines of its own."""
        self._lift_guides()
        yield
        self.set_lines({})
        for row in self._guides:
            self.lp.limit_row(len(self.program.row_lower) + row, self._added[row][2])

    def _lift_guides(self) -> None:
        for row in self._guides:
            self.lp.limit_row(len(self.program.row_lower) + row, OUT_OF_REACH)

    def keep_faults_at(self, nodes: Bools) -> None:
        """The others get no more rows. No lines may have been set."""
        self.faults = self.faults.only(nodes[self.faults.node])

    def mark(self) -> None:
        """The next `reload` goes back to this basis, and to these nadir rows."""
        self._marked = self.lp.basis(), len(self._added)

    def _go_back(self) -> None:
        if self._marked is None:
            return
        (basis, count), self._marked = self._marked, None
        kept = max([count, *(row + 1 for row, _ in self._line_row.values())])
        self.lp.drop_rows(len(self.program.row_lower) + np.arange(kept, len(self._added)))
        del self._added[kept:]
        self.lp.start_from(basis, kept - count)

    @property
    def cuts(self) -> list[tuple[Ints, Floats, float]]:
        """The nadir rows, each as its columns, slopes and least value."""
        lines = {row for row, _ in self._line_row.values()}
        return [row for at, row in enumerate(self._added) if at not in lines]

    def set_lines(self, lines: dict[int, Line]) -> None:
        """By fault. The others' lines are lifted."""
        held, self._lines = self._lines, lines
        for fault in held.keys() | lines.keys():
            if (line := lines.get(fault)) == (before := held.get(fault)):
                continue
            if fault not in self._line_row:
                rows = RampFaults.of(self.faults).share_rows(np.array([fault]))
                self._line_row[fault] = len(self._added), float(rows.lower[0])
                self.add(rows)
            (row, constant), column = self._line_row[fault], self.faults.credit_column[fault]
            row += len(self.program.row_lower)
            if line is not None:
                self.lp.set_entry(row, column, -line.slope)
            elif before is not None:
                # Out of reach, but finite: a bound that vanishes would spoil the basis.
                line = Line(before.slope, 2 + before.slope * FAR_CREDIT, FAR_CREDIT)
            assert line is not None
            self.lp.limit_row(row, constant - line.height)
            self.lp.limit_column(column, line.most)

    def cut(self, point: Point, tolerance: float, shed: Floats | None = None) -> bool:
        """Add rows for each fault that passes a limit. Return whether any does."""
        began, effort = time.perf_counter(), current_effort()
        if count := len((rows := point.cuts(tolerance, shed)).lower):
            self.add(rows)
        effort.cuts += count
        effort.separating_s += time.perf_counter() - began
        return count > 0

    def solve(self, tolerance: float, cutoff: float = np.inf) -> tuple[float, Floats]:
        """The least cost and its solution, with every nadir within a share `tolerance`.

        It adds no more rows once the cost reaches `cutoff`.
        """
        for _ in range(MOST_ROUNDS):
            if (value := self.lp.solve()) == np.inf:
                return value, np.zeros(0)
            x = self.lp.solution()
            if (
                value >= cutoff
                or not len(self.faults)
                or not self.cut(self.faults.at(x), tolerance)
            ):
                break
        return value, x

    def farkas_cut(self, switches: Ints) -> tuple[Floats, float]:
        """Why the switches alone leave no solution: a row slopes·x[switches] ≥ least."""
        program, ray = self.program, self.lp.duals()
        ray /= abs(ray).max(initial=1e-9)
        own, added = np.split(ray, [len(program.row_lower)])
        slopes, least = own @ program.matrix, own @ program.row_lower
        added[[row for row, _ in self._line_row.values()]] = 0.0  # they hold only for now
        for row in np.flatnonzero(added > 1e-12).tolist():
            columns, values, lower = self._added[row]
            np.add.at(slopes, columns, values * added[row])
            least += lower * added[row]
        ends = np.where(slopes > 0, program.upper, program.lower)
        ends[switches] = ends[abs(slopes) < 1e-9] = 0.0
        return slopes[switches], float(least - slopes @ ends) - 1e-6

    def add(self, rows: Rows) -> None:
        self._added += zip(*rows, strict=True)
        self.lp.add_rows(*rows)
