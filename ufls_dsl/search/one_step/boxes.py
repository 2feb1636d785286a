"""What a leaf of a step's tree has settled, and how it is divided."""

from typing import NamedTuple

import numpy as np

from ufls_dsl.arrays import Floats, Ints
from ufls_dsl.search.fractions import WHOLE, split
from ufls_dsl.search.nadir.credit import Chord
from ufls_dsl.search.nadir.faults import Faults
from ufls_dsl.search.nadir.ramps import RampFaults
from ufls_dsl.search.one_step.farkas_cuts import FarkasCuts
from ufls_dsl.search.one_step.implications import implications_of
from ufls_dsl.solvers.program import Program

MOST_PROBES = 10


class Box(NamedTuple):
    lower: Floats  # of the integers that are not switches
    upper: Floats
    most_shed: Floats  # by fault
    chords: dict[int, Chord]  # by fault


class Boxes:
    """Each method gives the parts of a box that may still hold a solution."""

    def __init__(self, program: Program, faults: Faults, integers: Ints, switches: int) -> None:
        self._faults, self._integers = faults, integers
        self._implications = implications_of(program, integers)
        self.farkas_cuts = FarkasCuts(switches, len(integers))
        shedder, level, self._sheds = np.nonzero(faults.shed_columns[:, :, None] == integers)
        self._shedder, self._amounts = shedder.tolist(), faults.shed[shedder, level]
        upper = program.upper[integers]
        self.unbranched = Box(program.lower[integers], upper, self._most_shed(upper), {})

    def branch(self, box: Box, pattern: Floats, on: int, value: float) -> list[Box]:
        sides = self._sides(pattern, box.lower, box.upper, on, value)
        return [self._within(box, *ends) for ends in sides]

    def deduce(self, box: Box, pattern: Floats, x: Floats) -> list[Box] | None:
        """Settle each fraction that has only one way to go. None if there is no such fraction."""
        if not self.farkas_cuts:
            return None
        values, ends = x[self._integers], (box.lower, box.upper)
        for on in np.flatnonzero(abs(values - np.rint(values)) > WHOLE)[:MOST_PROBES].tolist():
            if ends[0][on] < values[on] < ends[1][on]:
                if not (sides := self._sides(pattern, *ends, on, values[on])):
                    return []
                ends = sides[0] if len(sides) == 1 else ends
        same = np.array_equal(ends[0], box.lower) and np.array_equal(ends[1], box.upper)
        return None if same else [self._within(box, *ends)]

    def narrow_credit(self, box: Box, pattern: Floats, x: Floats, fault: int) -> list[Box]:
        """For a fault that claims more credit than it earns."""
        columns = self._faults.shed_columns[fault]
        level = int(np.argmax(np.where(columns >= 0, x[columns], -1.0)))
        on = int(np.argmax(self._integers == columns[level]))
        exact = x[columns[level]] > 0.5 and self._faults.shed[fault, level] >= box.most_shed[fault]
        if not exact and box.lower[on] < box.upper[on]:
            return self.branch(box, pattern, on, 0.5)
        chord = box.chords.get(fault) or self._whole_chord(fault, box.most_shed)
        halves = chord.split(
            float(RampFaults.of(self._faults).at(x).largest_share(box.most_shed)[fault])
        )
        return [box._replace(chords=box.chords | {fault: half}) for half in halves]

    def _sides(
        self, pattern: Floats, lower: Floats, upper: Floats, on: int, value: float
    ) -> list[tuple[Floats, Floats]]:
        sides = (self._implications.narrow(*side) for side in split(lower, upper, on, value))
        return [ends for ends in sides if ends and not self.farkas_cuts.exclude(pattern, *ends)]

    def _within(self, box: Box, lower: Floats, upper: Floats) -> Box:
        """A chord is for the highest level that is left, and so holds for the lower ones too."""
        most_shed, chords = self._most_shed(upper), dict(box.chords)
        for fault in np.flatnonzero(most_shed < box.most_shed).tolist():
            if (old := chords.pop(fault, None)) and most_shed[fault]:
                chords[fault] = Chord.of(float(most_shed[fault]), old.low, old.high)
        for must_shed in np.flatnonzero(lower[self._sheds]).tolist():
            if (fault := self._shedder[must_shed]) not in chords and most_shed[fault]:
                chords[fault] = self._whole_chord(fault, most_shed)
        return Box(lower, upper, most_shed, chords)

    def _most_shed(self, upper: Floats) -> Floats:
        most = np.zeros(len(self._faults))
        np.maximum.at(most, self._shedder, self._amounts * upper[self._sheds])
        return most

    def _whole_chord(self, fault: int, most_shed: Floats) -> Chord:
        least = RampFaults.of(self._faults).least_share[fault]
        chord = Chord.of(float(most_shed[fault]), float(least), 1.0)
        # The program has this cap as a row, and a proof that rests on rows alone holds elsewhere.
        return chord._replace(line=chord.line._replace(most=chord.line.most + 1))
