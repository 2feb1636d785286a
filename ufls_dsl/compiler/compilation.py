"""A model compiled for one window."""

from dataclasses import replace

import cvxpy as cp
import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.compiler.assembly import assemble
from ufls_dsl.compiler.formulation import Affine, Form, Formulation
from ufls_dsl.compiler.plant.commitment import counts_starts
from ufls_dsl.compiler.security.levels import shed_mw
from ufls_dsl.compiler.security.nadir_shape import NadirShape
from ufls_dsl.ir import Model
from ufls_dsl.results.data.schedule import Schedule
from ufls_dsl.results.data.verification import FaultOutcomes
from ufls_dsl.scenarios.window import Window

COUNTS = ("online", "ordered", "started", "stopped", "armed", "may_shed")
BINDING_MARGIN = 1e-4  # a constraint binds if it refuses so much less inertia


class Compilation:
    """The cvxpy problem, and the way back from its solution to a schedule."""

    def __init__(self, model: Model, window: Window, form: Form) -> None:
        self.model, self.window, self.form = model, window, form
        self.shapes = tuple(NadirShape.of(model, c, form.chords) for c in model.contingencies)
        self.formulation = f = Formulation(model, window, form)
        self.decisions: dict[str, Affine] = assemble(f, self.shapes)
        expected_cost = window.tree.probability @ sum(f.costs.values())
        constraints = [constraint for family in f.constraints.values() for constraint in family]
        self.problem = cp.Problem(cp.Minimize(expected_cost + f.tie_break), constraints)
        self._uncounted = [not counts_starts(g, model.horizon) for g in model.generators]

    @property
    def costs_follow_from_decisions(self) -> bool:
        """If not, an answer that is merely within the gap may be charged more than it costs."""
        return not any(
            len(generator.cost_curve) > 2 or len(generator.startup_costs) > 1
            for generator in self.model.generators
        )

    def parameter_values(self, window: Window) -> dict[int, Floats]:
        return {parameter.id: read(window) for parameter, read in self.formulation.parameters}

    def schedule(self, window: Window, decisions: dict[str, Floats]) -> Schedule:
        """The schedule for the values of `self.decisions`, before `mark_binding`."""
        tree = window.tree
        values = {name: array + 0.0 for name, array in decisions.items()}  # no negative zeros
        for name in COUNTS:
            counts = values[name][tree.whole_units]
            nearest = np.round(counts) + 0.0
            values[name][tree.whole_units] = np.where(abs(counts - nearest) < 1e-4, nearest, counts)

        online, uncounted = values["online"], self._uncounted
        change = np.nan_to_num(online - np.vstack([online, window.opening.online])[tree.parent])
        for name, sign in (("ordered", 1), ("started", 1), ("stopped", -1)):
            values[name] = np.where(uncounted, np.maximum(sign * change, 0) + 0.0, values[name])
        unmarked = np.zeros(values["may_shed"].shape, dtype=bool)
        return Schedule(
            window=window,
            nadir_binds=unmarked,
            guard_binds=unmarked,
            total_cost=float(tree.probability @ values["cost"].sum(axis=1)),
            **values,
        )

    def mark_binding(self, schedule: Schedule, faults: FaultOutcomes) -> Schedule:
        """Note where the nadir constraint and its guard bind, given what each fault leaves."""
        nadir, guard = np.zeros((2, *schedule.may_shed.shape), dtype=bool)
        whole = schedule.window.tree.whole_units
        levels = np.round(schedule.armed.sum(axis=1))[:, None] * (schedule.may_shed > 0.5)
        shed = shed_mw(self.model, schedule.window.demand_mw)
        for index, shape in enumerate(self.shapes):
            limits = shape.limits
            loss = faults.loss_mw[:, index] / limits.scale_mw
            response = faults.response_mw[:, index] @ limits.ramp_of_service / limits.scale_mw
            less = faults.inertia_mws[:, index] * limits.energy_per_mws * (1 - BINDING_MARGIN)
            at = whole & (loss > BINDING_MARGIN)
            nadir[at, index] = ~shape.accepts_unarmed(loss[at], response[at], less[at])
            for level in range(1, shed.shape[1] + 1):
                armed = at & (levels[:, index] == level)
                if not armed.any():
                    continue
                power = shed[armed, level - 1] / limits.scale_mw
                cone, guarded = shape.accepts_armed(
                    level, power, loss[armed], response[armed], less[armed]
                )
                # A rare loss may lean on shed load for its steady state, so that no unarmed
                # constraint applies to it.
                covered = response[armed].sum(axis=1) >= loss[armed] * (1 - BINDING_MARGIN)
                refused = nadir[armed, index] | ~covered
                nadir[armed, index] = refused & ~(cone & guarded)
                guard[armed, index] = refused & cone & ~guarded
        return replace(schedule, nadir_binds=nadir, guard_binds=guard)
