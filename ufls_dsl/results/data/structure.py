"""The shape of a compiled problem. It holds no solver output and no timings."""

from dataclasses import dataclass

from ufls_dsl.arrays import Floats
from ufls_dsl.shown import shown


@dataclass(frozen=True)
class VariableFamily:
    name: str
    size: int
    integers: int


@dataclass(frozen=True)
class ConstraintFamily:
    name: str
    kind: str  # "=", "≤" or "cone"
    size: int


@dataclass(frozen=True)
class Tangent:
    """`paper`: Z ≥ g·√(X² + Y²) + c, touching at Z = `point`, in GW, s and Hz.

    `tight`: w ≥ g·p + c in MW, touching where the slowest service's share p of the loss is `point`.
    """

    point: float
    g: float
    c: float


@dataclass(frozen=True, eq=False)
class LevelCone:
    """How one contingency's nadir condition is convexified at one UFLS level, at the root."""

    contingency: str
    level: int  # the number of tiers armed
    shed_mw: float
    tangents: tuple[Tangent, ...]
    big_m: float | None  # `paper` only, in the unit of Z
    worst_conservativeness: float  # share of max_deviation wasted, where the guard does not bind
    # Inertia needed against the size of the loss, with the response of `response_mw`.
    response_mw: tuple[float, ...]
    loss_mw: Floats
    exact_inertia_mws: Floats
    compiled_inertia_mws: Floats


@shown
@dataclass(frozen=True, eq=False)
class Structure:
    system: str
    steps: int
    scenarios: int
    nodes: int
    whole_unit_nodes: int
    convexification: str
    chords: bool  # cones are replaced by chords, for a linear solver
    variables: tuple[VariableFamily, ...]
    constraints: tuple[ConstraintFamily, ...]
    cones: tuple[LevelCone, ...]
    notes: tuple[str, ...]
