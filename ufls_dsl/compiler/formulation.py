"""The problem under construction: named variables, named constraints, data and costs.

Variables are matrices of [node, item]. Power is per unit of `base_mw` and money is divided by it,
so that an island and a continent give a solver numbers of the same size.
"""

import copy
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import cvxpy as cp
import numpy as np
from numpy.typing import ArrayLike

from ufls_dsl.arrays import Bools, Floats
from ufls_dsl.compiler.matrices import Affine, entries, membership
from ufls_dsl.compiler.roles import Mark, Role
from ufls_dsl.ir import Model
from ufls_dsl.scenarios.varying import Varying
from ufls_dsl.scenarios.window import Window

ALL_NODES = slice(None)
# The coupling constraints, which join the plant of a step. Any other family belongs to one plant,
# or follows from the totals in these.
COUPLING = ("balance", "reserve", "rule", "total_inertia", "total_response", "like_units")
# The lazy constraints. Each has a row for each trip, added only once a solution violates it.
LAZY = (
    "rocof",
    "guard",
    "least_inertia",
    "steady_state",
    "shedding_credit",
    "may_shed",
    "shared_level",
    "exposed_units",
    "tiers_in_order",
)


@dataclass(frozen=True)
class Form:
    """How a model is to be compiled."""

    # Data are parameters, so that later windows need no compiling; and since the look-ahead will
    # be acted on, it errs on the safe side of the nadir condition.
    rolling: bool = False
    elastic: bool = False  # limits may be missed, to find out which cannot be met


@dataclass(frozen=True, eq=False)
class Slack:
    """By how much a limit is missed at each of `nodes`."""

    limit: str
    subject: str
    nodes: slice
    variable: cp.Variable
    in_user_units: float  # MW, MWh or MWs in one unit of the variable
    weight: float
    item: int | None = None  # its column, if several subjects share the variable


class Formulation:
    def __init__(self, model: Model, window: Window, form: Form) -> None:
        self.model, self.window, self.form = model, window, form
        self.tree, self.assets = window.tree, model.assets
        self.base_mw = _base_power_mw(model)
        self.variables: list[cp.Variable] = []
        self.marks: dict[int, Mark] = {}  # by variable's id
        self.constraints: defaultdict[str, list[cp.Constraint]] = defaultdict(list)
        self.parameters: list[tuple[cp.Parameter, Callable[[Window], Floats]]] = []
        self.costs: defaultdict[str, Affine] = defaultdict(lambda: np.zeros(self.tree.size))
        self.tie_break: Affine = 0.0  # in the objective, but no part of the cost
        self.slacks: list[Slack] = []
        self.probes: dict[str, cp.Variable] = {}
        self._settings: dict[tuple[str, float], Varying] = {}

    def fork(self) -> "Formulation":
        """A copy that shares the variables. Adding to the copy does not change the original."""
        twin = copy.copy(self)
        twin.variables, twin.parameters = [*self.variables], [*self.parameters]
        twin.marks = dict(self.marks)
        twin.constraints = defaultdict(list, {k: [*v] for k, v in self.constraints.items()})
        return twin

    def variable(
        self,
        name: str,
        items: int | None = None,
        *,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = np.inf,
        whole: ArrayLike = False,
        nodes: slice = ALL_NODES,
        role: Role = Role.DISPATCH,
        size: ArrayLike = 0.0,
    ) -> Affine:
        """A variable by node and item. Items marked `whole` are integers at whole-unit nodes."""
        whole_nodes = self.tree.whole_units[nodes]
        shape = (len(whole_nodes),) if items is None else (len(whole_nodes), items)
        if 0 in shape:
            return np.zeros(shape)
        integer = np.broadcast_to(whole, shape) & whole_nodes.reshape(-1, *[1] * (len(shape) - 1))
        # Never `boolean`: cvxpy ignores the bounds of such variables with SCIP.
        variable = cp.Variable(
            shape,
            name=name,
            bounds=[np.broadcast_to(end, shape).astype(float) for end in (lower, upper)],
            integer=np.nonzero(integer) if integer.any() else False,
        )
        self.variables.append(variable)
        self.marks[variable.id] = Mark(nodes, role, size)
        return variable

    def data(self, read: Callable[[Window], Floats], varies: bool | np.bool_ = True) -> Affine:
        """Numbers that come from the window. They must keep their shape in later windows."""
        values = read(self.window)
        if not (self.form.rolling and varies and values.size):
            return values
        parameter = cp.Parameter(values.shape, value=values)
        self.parameters.append((parameter, read))
        return parameter

    def varying(self, setting: str, absent: float = np.nan) -> Varying:
        if (setting, absent) not in self._settings:
            self._settings[setting, absent] = Varying(self.model, setting, absent)
        return self._settings[setting, absent]

    def coefficients(self, read: Callable[[Window], Floats]) -> Affine:
        """Numbers computed from `Varying` settings. If they change with time, they are `data`."""
        values = read(self.window)
        return values if values.ndim < 2 else self.data(read)

    def setting(self, setting: str, per: float = 1.0) -> Affine:
        """A setting divided by `per`, as `coefficients` gives it. It is zero where it is absent."""
        varying = self.varying(setting, 0.0)
        return self.coefficients(lambda window: varying.at(window) / per)

    def power_by_node(self, setting: str) -> Affine:
        """[node, part]: a setting in MW or MWh, divided by the base power. Zero where absent."""
        varying = self.varying(setting, 0.0)
        return self.data(
            lambda window: varying.by_node(window) / self.base_mw, varying.varies.any()
        )

    def cap(self, name: str, variable: Affine, setting: str, where: ArrayLike = True) -> None:
        """Keep a power within a limit that changes with time. A constant limit is a bound."""
        if (varies := self.varying(setting, 0.0).varies & np.asarray(where, bool)).any():
            self.at_most(name, variable, self.setting(setting, self.base_mw), varies)

    def without_parameters(
        self, expression: Affine, lower: float = -np.inf, role: Role = Role.DISPATCH
    ) -> Affine:
        """Replace an expression that has cvxpy parameters by an auxiliary variable equal to it.

        A parameter may not multiply another, and the search keeps its cuts from window to window.
        """
        if not (isinstance(expression, cp.Expression) and expression.parameters()):
            return expression
        return self.total("stand_in", expression, lower, role)

    def total(
        self, name: str, expression: Affine, lower: float = -np.inf, role: Role = Role.DISPATCH
    ) -> Affine:
        """A variable that stands for a long sum, so that the many rows that use it stay short."""
        items = expression.shape[1] if len(expression.shape) > 1 else None
        total = self.variable(name, items, lower=lower, role=role)
        self.equal(name, total, expression)
        return total

    def probe(self, name: str, items: int | None = None) -> Affine:
        """An extra supply that is fixed at zero. Its reduced cost is the marginal price."""
        if name in self.probes:
            return self.probes[name]
        probe = self.variable(f"extra_{name}", items, upper=0.0)
        if isinstance(probe, cp.Variable):
            self.probes[name] = probe
        return probe

    def slack(
        self, limit: str, subject: str, unit: float, weight: float, nodes: slice = ALL_NODES
    ) -> Affine:
        """The amount by which a limit may be missed: none, unless the form is elastic."""
        if not self.form.elastic:
            return np.zeros(len(self.tree.step[nodes]))
        variable = self.variable(f"{limit}_slack", nodes=nodes)
        self.slacks.append(Slack(limit, subject, nodes, variable, unit, weight))
        return variable

    def slacks_by_plant(
        self, limit: str, names: Sequence[str], most_mw: Floats, weight: float, where: Bools
    ) -> Affine:
        """As `slack`, by [node, plant]. Only plant with a row in `where` gets a variable."""
        chosen = np.flatnonzero(np.atleast_2d(where).any(axis=0))
        if not (self.form.elastic and len(chosen)):
            return 0.0
        variable = self.variable(
            f"{limit}_slack", len(chosen), upper=most_mw[chosen] / self.base_mw
        )
        self.slacks += [
            Slack(limit, names[at], ALL_NODES, variable, self.base_mw, weight, item)
            for item, at in enumerate(chosen.tolist())
        ]
        return variable @ membership(chosen, len(names))

    def at_most(self, name: str, left: Affine, right: Affine, where: ArrayLike = True) -> None:
        if (excess := entries(left - right, where)) is not None:
            self.constraints[name].append(excess <= 0)

    def equal(self, name: str, left: Affine, right: Affine, where: ArrayLike = True) -> None:
        if (excess := entries(left - right, where)) is not None:
            self.constraints[name].append(excess == 0)

    def rotated_cone(self, name: str, first: Affine, second: Affine, root: Affine) -> None:
        """first·second ≥ root², with both factors non-negative."""
        sides = cp.vstack([2 * root, first - second])
        self.constraints[name].append(cp.SOC(first + second, sides, axis=0))

    def charge(self, part: str, cost: Affine) -> None:
        """Add to each node's cost for the whole step, in money divided by `base_mw`."""
        self.costs[part] = self.costs[part] + cost


def _base_power_mw(model: Model) -> float:
    """A power of ten near a thirtieth of peak demand."""
    peak = np.nanmax(np.abs(model.demand_mw.values), initial=0.0)
    size = peak or max((generator.rating_mw for generator in model.generators), default=0.0)
    return float(10 ** np.round(np.log10(size / 30))) if size else 1.0
