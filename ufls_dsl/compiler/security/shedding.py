"""The interface of a convexification of the nadir constraint with load shedding."""

from typing import NamedTuple, Protocol

from ufls_dsl.arrays import Floats
from ufls_dsl.compiler.formulation import Formulation
from ufls_dsl.compiler.matrices import Affine
from ufls_dsl.compiler.security.losses import Fault
from ufls_dsl.compiler.security.ramp_energy import RampEnergy
from ufls_dsl.results.data.structure import Tangent


class SlowPart(NamedTuple):
    """The slowest service's part in arresting a fault, by node."""

    share: Affine  # of the loss
    energy: Affine  # lost during its ramp
    armed_share: Affine  # the share where load may be shed; at most zero elsewhere


class Convexification(Protocol):
    least_ramp_share: float  # the least that the shared cone may be asked to cover

    def add(
        self, f: Formulation, nodes: slice, ramp: RampEnergy, fault: Fault, energy: Affine
    ) -> SlowPart:
        """Add what the level that is shed allows, given the energy that faster services leave."""

    def least_energy(
        self, level: int, shed: Floats, share: Floats, response: Floats, ramp: RampEnergy
    ) -> Floats:
        """The least z for the ramp with which the constraints of `add` hold at whole-unit nodes."""

    def describe(self, level: int, shed: float) -> tuple[tuple[Tangent, ...], float | None]:
        """A level's tangents and big-M, for the structure report."""
