"""The whole window as one mixed-integer program, with each credit made of straight pieces."""

from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ufls_dsl.physics.exact import shedding_credit
from ufls_dsl.search.nadir.ramps import RampFaults
from ufls_dsl.search.nadir.relaxation import Relaxation
from ufls_dsl.solvers.building import Extension
from ufls_dsl.solvers.program import Program


class Piece(NamedTuple):
    """A fault that sheds this level may have any (p, s) below and left of a point on this line."""

    level: int  # from 0
    shares: tuple[float, float]
    credits: tuple[float, float]


def chords(level: int, shed: float, least: float, shares: Iterable[float]) -> list[Piece]:
    """Above the true credit, so they give a bound."""
    ends = np.unique(np.clip([0.0, *shares, 1.0], min(max(shed, least), 1.0), 1.0))
    ends = ends if len(ends) > 1 else ends.repeat(2)
    credits = shedding_credit(ends, np.array(shed)).tolist()
    return [
        Piece(level, *both) for both in zip(pairwise(ends.tolist()), pairwise(credits), strict=True)
    ]


def with_pieces(relaxation: Relaxation, pieces: dict[int, list[Piece]]) -> Program:
    """The relaxation's program and nadir rows, and for these faults a choice among the pieces."""
    faults, extension = relaxation.faults, Extension(relaxation.program)
    for row in relaxation.cuts:
        extension.row(*row)
    for fault, options in pieces.items():
        _add_choice(extension, RampFaults.of(faults), fault, options)
    return extension.program()


def _add_choice(extension: Extension, faults: RampFaults, fault: int, options: list[Piece]) -> None:
    levels, shares, credits = (np.array(part) for part in zip(*options, strict=True))
    weights = extension.columns(shares.size).reshape(shares.shape)
    sheds = faults.shed_columns[fault]
    for level in np.flatnonzero(sheds >= 0).tolist():
        own = weights[levels == level]
        extension.row([*own.ravel(), sheds[level]], [*np.ones(own.size), -1.0], 0.0, 0.0)
        for ends in own if len(own) > 1 else ():
            extension.row([*ends, *extension.columns(1, whole=True)], [1.0, 1.0, -1.0], 0.0, 0.0)
    credit = faults.credit_column[fault]
    extension.row([*weights.ravel(), credit], [*credits.ravel(), -1.0], 0.0)
    # p ≤ the weighted ends, and at most 1 with no piece chosen.
    (columns,), (values,), (lower,) = faults.share_rows(np.array([fault]))
    extension.row(
        [*columns, *weights.ravel()],
        [*values * (columns != credit), *shares.ravel() - 1],
        lower - 1,
    )
