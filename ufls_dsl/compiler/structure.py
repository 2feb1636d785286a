"""Describe a compiled problem: its sizes, and each level's cone beside the true boundary."""

from collections import Counter

import cvxpy as cp
import numpy as np

from ufls_dsl.arrays import Bools, Floats
from ufls_dsl.compiler.compilation import Compilation
from ufls_dsl.compiler.security.levels import shed_mw, usable_levels
from ufls_dsl.compiler.security.nadir_shape import NadirShape
from ufls_dsl.compiler.security.rocof import rocof_energy
from ufls_dsl.ir import Model, Service
from ufls_dsl.physics.exact import least_energy
from ufls_dsl.results.data.structure import ConstraintFamily, LevelCone, Structure, VariableFamily

GRID_POINTS = 13
CURVE_POINTS = 60
CURVE_START = 0.5  # of the largest loss charted


def describe(compilation: Compilation) -> Structure:
    model, f, tree = compilation.model, compilation.formulation, compilation.window.tree
    sizes: Counter[str] = Counter()
    integers: Counter[str] = Counter()
    probes = {probe.id for probe in f.probes.values()}
    for variable in f.variables:
        if variable.id not in probes:
            sizes[variable.name()] += variable.size
            integers[variable.name()] += len(variable.integer_idx[0]) if variable.integer_idx else 0
    shed = shed_mw(model, compilation.window.demand_mw[:1])[0]
    return Structure(
        system=model.system.name,
        steps=tree.steps,
        scenarios=max(int(tree.scenario.max()) + 1, 1),
        nodes=tree.size,
        whole_unit_nodes=tree.whole_unit_nodes,
        convexification=model.solve.convexification,
        chords=compilation.nadir_form != "cones",
        variables=tuple(VariableFamily(name, size, integers[name]) for name, size in sizes.items()),
        constraints=tuple(_family(name, members) for name, members in f.constraints.items()),
        cones=tuple(
            _level_cone(model, shape, level, float(shed[level - 1]))
            for shape in compilation.shapes
            if shape.shedding is not None
            for level in usable_levels(model)
        ),
        notes=model.notes,
    )


def _family(name: str, members: list[cp.Constraint]) -> ConstraintFamily:
    if isinstance(members[0], cp.SOC):
        return ConstraintFamily(name, "cone", sum(cone.args[0].size for cone in members))
    kind = "=" if isinstance(members[0], cp.constraints.Equality) else "≤"
    return ConstraintFamily(name, kind, sum(member.size for member in members))


def _level_cone(model: Model, shape: NadirShape, level: int, shed_mw: float) -> LevelCone:
    limits = shape.limits
    assert shape.shedding is not None
    shed = shed_mw * (1 - model.margins.relief) / limits.scale_mw
    tangents, big_m = shape.shedding.describe(level, shed)

    # Every operating point that the plant allows and that the level can secure.
    steps = np.linspace(0, 1, GRID_POINTS)
    losses, fast, slow = (axis.ravel() for axis in np.meshgrid(steps, steps, steps))
    loss = limits.least_running_loss + losses * (1 - limits.least_running_loss)
    response = np.outer(fast, limits.most_response)
    needed = np.maximum(loss - response[:, :-1].sum(axis=1), 0)
    response[:, -1] = needed + slow**2 * (limits.most_response[-1] - needed)
    possible = (needed <= limits.most_response[-1]) & (loss > 0)
    loss, response = loss[possible], response[possible]
    exact, compiled, guarded = _energies(shape, level, shed, loss, response)
    for_rocof = rocof_energy(limits, loss, response)
    floor = np.maximum(limits.least_energy, for_rocof)
    binds = guarded & (compiled > floor) & (compiled <= limits.most_energy)

    # A slice through them, for a chart.
    held = np.minimum(limits.most_response, 0.25 / len(limits.ramps))
    held[-1] = min(limits.most_response[-1], 1.25)
    curve = np.linspace(CURVE_START, 1, CURVE_POINTS) * min(1.0, float(held.sum()))
    true_curve, compiled_curve, _ = _energies(
        shape, level, shed, curve, np.tile(held, (CURVE_POINTS, 1))
    )
    services = limits.ramp_of_service / np.maximum(limits.ramp_of_service.sum(axis=0), 1)
    return LevelCone(
        contingency=limits.contingency.name,
        level=level,
        shed_mw=shed_mw,
        tangents=tangents,
        big_m=big_m,
        worst_conservativeness=float(np.max(1 - exact[binds] / compiled[binds], initial=0.0)),
        response_mw=tuple((services @ held / limits.response_per_mw).tolist()),
        loss_mw=curve / limits.loss_per_mw,
        exact_inertia_mws=true_curve / limits.energy_per_mws,
        compiled_inertia_mws=compiled_curve / limits.energy_per_mws,
    )


def _energies(
    shape: NadirShape, level: int, shed: float, loss: Floats, response: Floats
) -> tuple[Floats, Floats, Bools]:
    """The least energy in truth and as compiled, and whether the guard leaves the latter alone."""
    ramps = shape.limits.ramps
    services = [Service(name="", delay_s=r.delay_s, delivery_s=r.delivery_s) for r in ramps]
    cone, guard = shape.armed_energy(level, np.array([shed]), loss, response)
    compiled = np.minimum(np.maximum(cone, guard), shape.unarmed_energy(loss, response))
    compiled = np.minimum(compiled, 2 * shape.limits.slowest.end_s)
    return least_energy(loss, response, shed, services), compiled, guard < compiled
