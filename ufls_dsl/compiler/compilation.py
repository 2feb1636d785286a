"""A model compiled for one window."""

from dataclasses import replace
from typing import TYPE_CHECKING, Literal, TypeAlias

import cvxpy as cp
import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.compiler.assembly import Ramps, assemble
from ufls_dsl.compiler.formulation import Form, Formulation
from ufls_dsl.compiler.plant.like_units import add_like_units
from ufls_dsl.compiler.security.losses import Losses
from ufls_dsl.compiler.security.nadir import add_nadir
from ufls_dsl.compiler.security.nadir_shape import NadirShape
from ufls_dsl.compiler.security.open_nadir import OpenNadirs, add_open_nadirs
from ufls_dsl.compiler.security.ufls import Shedding
from ufls_dsl.ir import Model
from ufls_dsl.results.data.schedule import Schedule, cost_parts
from ufls_dsl.scenarios.window import Window

if TYPE_CHECKING:
    from ufls_dsl.compiler.dynamics.quantities import Quantities

COUNTS = ("online", "ordered", "started", "stopped", "armed", "may_shed", "tiers_paid")


# How the nadir is stated at whole-unit nodes: as cones, as chords for a linear solver, or left open
# for the search. With the last, relaxed nodes have chords, and the paper's cones stay cones.
NadirForm: TypeAlias = Literal["cones", "chords", "open"]


class Core:
    """Every cost and every constraint but the nadir's, and the way back to a schedule."""

    def __init__(self, model: Model, window: Window, form: Form) -> None:
        self.model, self.window, self.form = model, window, form
        self.formulation = f = Formulation(model, window, form)
        self.fleet, self.decisions, self.security = assemble(f)
        self.expected_cost = window.tree.probability @ sum(f.costs.values())

    @property
    def costs_follow_from_decisions(self) -> bool:
        """If not, an answer that is merely within the gap may be charged more than it costs."""
        has_penalties = any(rule.penalty_per_h is not None for rule in self.model.rules)
        return not has_penalties and all(plant.cost_is_exact for plant in self.fleet.plant.values())

    def schedule(self, window: Window, decisions: dict[str, Floats]) -> Schedule:
        """The schedule for the values of `self.decisions`, before `mark_binding`."""
        tree = window.tree
        values = {name: array + 0.0 for name, array in decisions.items()}  # no negative zeros
        for name in values.keys() & COUNTS:
            counts = values[name][tree.whole_units]
            nearest = np.round(counts) + 0.0
            values[name][tree.whole_units] = np.where(abs(counts - nearest) < 1e-4, nearest, counts)

        for plant in self.fleet.plant.values():
            if plant.complete:
                plant.complete(window, values)
        unmarked = np.zeros(values["may_shed"].shape, dtype=bool)
        return Schedule(
            window=window,
            nadir_binds=unmarked,
            guard_binds=unmarked,
            total_cost=float(tree.probability @ values["cost"].sum(axis=1)),
            cost_parts=cost_parts(self.model),
            **values,
        )


class Compilation:
    """A core with its nadir constraints: a whole cvxpy problem. Several may share one core."""

    def __init__(self, core: Core, nadir_form: NadirForm) -> None:
        self.core, self.nadir_form = core, nadir_form
        self.model, self.window = core.model, core.window
        self.formulation = f = core.formulation.fork()
        self.shapes: list[NadirShape] = []  # by contingency, as at the whole-unit nodes
        self.open_nadirs: OpenNadirs | None = None
        self.simulated: Quantities | None = None  # the faults that are left to a simulation
        if isinstance(core.security, Ramps):
            self._add_nadirs(*core.security)
        elif core.security is not None:
            self._add_planes(core.security)
        root_alone = f.tree.whole_unit_nodes == 1 < f.tree.size
        if nadir_form == "open" and (core.security or root_alone):
            # Orders are settled by the counts that follow them, unless those are relaxed.
            for counts in ("online", "ordered") if root_alone else ("online",):
                add_like_units(f, core.decisions[counts])
        constraints = [constraint for family in f.constraints.values() for constraint in family]
        shared = {each.id for family in core.formulation.constraints.values() for each in family}
        self.nadir_constraints = [each for each in constraints if each.id not in shared]
        self.problem = cp.Problem(cp.Minimize(core.expected_cost + f.tie_break), constraints)

    def _add_nadirs(self, losses: Losses, shedding: Shedding) -> None:
        f, model, count = self.formulation, self.model, self.window.tree.whole_unit_nodes
        whole, relaxed = slice(count), slice(count, None)
        # The paper's cone is a choice of the user's, and not a step towards the true limit.
        papers = model.solve.convexification == "paper" and bool(shedding.positions)
        is_open = self.nadir_form == "open" and not papers
        for at, limits in enumerate(losses.ranges):
            fault, shape = None, NadirShape.exact(limits)
            for nodes in [whole] * (not is_open) + [relaxed] * (count < f.tree.size):
                chords = self.nadir_form == "chords" or (
                    nodes is relaxed and self.nadir_form == "open"
                )
                fault = fault or replace(losses.with_slacks(at), sheds=shedding.of(at))
                closed = NadirShape.of(model, limits, chords)
                add_nadir(f, nodes, fault.at(nodes), closed)
                shape = closed if nodes is whole else shape
            self.shapes.append(shape)
        if is_open:
            self.open_nadirs = add_open_nadirs(f, losses, shedding)

    def _add_planes(self, quantities: "Quantities") -> None:
        from ufls_dsl.compiler.dynamics.look_ahead import add_sampled_planes

        tree, is_open = self.window.tree, self.nadir_form == "open"
        self.simulated = quantities if is_open else None
        if (first := tree.whole_unit_nodes * is_open) < tree.size:
            add_sampled_planes(self.formulation, quantities, slice(first, None))

    @property
    def cones(self) -> int:
        families = self.formulation.constraints.values()
        return sum(each.num_cones() for own in families for each in own if isinstance(each, cp.SOC))

    def parameter_values(self, window: Window) -> dict[int, Floats]:
        return {parameter.id: read(window) for parameter, read in self.formulation.parameters}
