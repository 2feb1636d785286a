"""The decisions at every node of a window."""

from dataclasses import dataclass, field

import numpy as np

from ufls_dsl.arrays import Bools, Floats
from ufls_dsl.ir import Model
from ufls_dsl.ir.kinds import PLANT_KINDS
from ufls_dsl.scenarios.window import Window
from ufls_dsl.shown import shown

COST_PARTS = ("generation", "startup", "services", "lost_load", "expected_ufls")


def cost_parts(model: Model) -> tuple[str, ...]:
    """COST_PARTS, and then those that only some models have."""
    soft = any(rule.penalty_per_h is not None for rule in model.rules)
    present = [PLANT_KINDS[kind] for kind, blocks in model.owners.items() if blocks]
    own = dict.fromkeys(part for kind in present for part in kind.cost_parts)
    return (*COST_PARTS, *own, *["penalties"] * soft)


def not_stored() -> Floats:
    """Stands for an array that an older folder does not have."""
    return np.zeros(0)


@shown
@dataclass(frozen=True, eq=False)
class Schedule:
    """The first axis of each array is the node. The second follows the model's order."""

    window: Window
    # By generator class. online = the parent's online + started − stopped.
    online: Floats
    ordered: Floats  # starts ordered here, which arrive `startup_time` later
    started: Floats  # starts that arrive here
    stopped: Floats
    output_mw: Floats
    reserve_mw: Floats
    # By store. Energy is at the step's end.
    charge_mw: Floats
    discharge_mw: Floats
    energy_mwh: Floats
    renewable_mw: Floats
    response_mw: Floats  # by entry of `Model.offers`
    lost_load_mw: Floats  # [node]
    # By entry of `Model.tiers`: 1 if it is armed, so each row is ones and then zeros.
    armed: Floats
    # By contingency.
    may_shed: Floats  # 1 if it is allowed to reach the relays, and is charged for that
    nadir_binds: Bools  # the compiled nadir constraint would refuse any less inertia
    guard_binds: Bools
    cost: Floats  # by entry of `cost_parts`, for the whole step, not weighted by probability
    total_cost: float  # the expected cost that the solver claims
    # By contingency: how many tiers, from the first, it is charged for. By default, all that are
    # armed if it may shed.
    tiers_paid: Floats = field(default_factory=not_stored)
    # By store, and then by renewable. By default, none.
    synthetic_inertia_mws: Floats = field(default_factory=not_stored)
    spill_mw: Floats = field(default_factory=not_stored)  # by store: inflow that is let go
    # By interconnector, at this end.
    import_mw: Floats = field(default_factory=not_stored)
    export_mw: Floats = field(default_factory=not_stored)
    cost_parts: tuple[str, ...] = COST_PARTS

    def __post_init__(self) -> None:
        if self.tiers_paid.ndim == 1:
            paid = self.may_shed * self.armed.sum(axis=1, keepdims=True)
            object.__setattr__(self, "tiers_paid", paid)
        nodes, with_synthetic = len(self.armed), 0
        for kind in PLANT_KINDS.values():
            arrays = {name: getattr(self, name) for name in kind.arrays}
            count = max((each.shape[1] for each in arrays.values() if each.ndim > 1), default=0)
            with_synthetic += count if kind.synthetic_inertia_mws else 0
            for name in (name for name, each in arrays.items() if each.shape == (0,)):
                object.__setattr__(self, name, np.zeros((nodes, count)))
        if self.synthetic_inertia_mws.ndim == 1:
            object.__setattr__(self, "synthetic_inertia_mws", np.zeros((nodes, with_synthetic)))

    @property
    def flow_mw(self) -> Floats:
        return self.import_mw - self.export_mw


@shown
@dataclass(frozen=True, eq=False)
class Prices:
    """Marginal values at each node. Those of inertia and response are per hour held."""

    relaxed: bool  # from the relaxed problem, rather than with the integers fixed
    energy_per_mwh: Floats
    inertia_per_mws: Floats
    response_per_mw: Floats  # [node, service]
    # [node, rule]: what easing it by one of its units would save.
    rule_per_unit: Floats = field(default_factory=not_stored)

    def __post_init__(self) -> None:
        if self.rule_per_unit.ndim == 1:
            object.__setattr__(self, "rule_per_unit", np.zeros((len(self.energy_per_mwh), 0)))
