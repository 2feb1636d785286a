"""Constraints that a user's function adds to every window of a simulation.

The function is called for each window. A solver session keeps cuts and bounds that are valid only
for the same constraints, so it is reused while they stay the same, and replaced when they change.
"""

import hashlib
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import cvxpy as cp
import numpy as np
import pandas as pd
import scipy.sparse as sparse

from ufls_dsl.argument_checks import checked_constraints, wrong_kind
from ufls_dsl.arrays import Floats, Ints
from ufls_dsl.compiler.compilation import Core
from ufls_dsl.compiler.formulation import Form
from ufls_dsl.compiler.matrices import Affine
from ufls_dsl.diagnostics import InputError
from ufls_dsl.ir import Model
from ufls_dsl.results.figures.tables import times_of
from ufls_dsl.scenarios.outlook import Outlook, scenario_tree
from ufls_dsl.scenarios.state import initial_state
from ufls_dsl.scenarios.window import Window
from ufls_dsl.scheduling.session import Session

NOTE = "constraints were added from Python; the verifier checks only the model's own limits"
CONFLICT = "the constraints added from Python cannot be met, or the generators' own limits conflict"
_HINT = 'return a list like `[window.decisions["online"][:, 0] >= 2]`'


@dataclass(frozen=True, eq=False, repr=False)
class OpenWindow:
    """What the function is given. The first axis of each array is the node."""

    decisions: dict[str, Affine]
    step: Ints  # of the model
    time: pd.Index
    demand_mw: Floats

    def __repr__(self) -> str:
        return f"<Window of {len(self.step):,} nodes from {self.time[0]}>"


class _Applied(NamedTuple):
    digest: str
    has_own_variables: bool


class AddedConstraints:
    def __init__(self, model: Model, function: Callable[[OpenWindow], object]) -> None:
        self._model, self._function = model, function
        self._applied: WeakKeyDictionary[Session, _Applied] = WeakKeyDictionary()

    def session(self, session: Session, window: Window, priced: bool) -> Session:
        """Return `session` if it already has this window's constraints, and else a new one."""
        compilation = session.compilation
        added = self._of(compilation.core, window)
        digest = _digest(added, compilation.core)
        if session in self._applied and self._applied[session].digest == digest:
            return session
        own = compilation.problem
        problem = cp.Problem(own.objective, [*own.constraints, *added])
        session = Session(compilation, session.back_end, problem, priced)
        if session.lowering.cones > compilation.cones and compilation.nadir_form != "cones":
            raise InputError.of(
                "`constraints` gave a constraint that is not linear",
                "for cones, set `solve.method = direct` and `solve.solver = scip`",
            )
        is_plain = all(
            all(side.is_affine() for side in each.args)
            and all(variable.id in compilation.formulation.marks for variable in each.variables())
            for each in added
        )
        self._applied[session] = _Applied(digest, not is_plain)
        return session

    def has_own_variables(self, session: Session) -> bool:
        """Such variables belong to no step, so the first step cannot be decided alone."""
        return self._applied[session].has_own_variables

    def digest(self, step: int, steps: int) -> str:
        """A hash of the constraints in the first window. A resumed run must give the same."""
        model = self._model
        tree = scenario_tree(model, steps, 1)
        window = Outlook(model).window(tree, step, initial_state(model))
        core = Core(model, window, Form(rolling=True))
        return _digest(self._of(core, window), core)

    def _of(self, core: Core, window: Window) -> list[cp.Constraint]:
        step = window.first_step + window.tree.step
        time = pd.Index(times_of(self._model.horizon, pd.Series(step)))
        given = self._function(
            OpenWindow(dict(core.decisions), step, time, window.demand_mw.copy())
        )
        if isinstance(given, cp.Constraint | bool | np.bool_ | np.ndarray):
            given = [given]
        if not isinstance(given, Iterable) or isinstance(given, str | cp.Expression):
            raise wrong_kind("constraints(window)", given, "cvxpy constraints", _HINT)
        return [
            cp.Constant(0) >= 1 if each is False else each
            for each in checked_constraints(given, "constraints(window)", _HINT)
            if each is not True
        ]


def _digest(constraints: list[cp.Constraint], core: Core) -> str:
    """Equal for the same constraints, though each call of the function makes new objects."""
    names, repeats = {}, Counter[str]()
    for variable in core.formulation.variables:  # so that a release may add others
        repeats[variable.name()] += 1
        names[variable.id] = f"{variable.name()} {repeats[variable.name()]}"
    names |= {each.id: f"data {at}" for at, (each, _) in enumerate(core.formulation.parameters)}

    def parts(node: Any) -> Iterator[object]:
        yield type(node).__name__
        tree: Any = node  # cvxpy's annotations leave out how it is built
        if isinstance(node, cp.Variable | cp.Parameter) and node.id in names:
            yield names[node.id]
        elif isinstance(node, cp.Variable):
            names[node.id] = f"own {len(names)}"
            yield from parts([node.shape, *node.attributes.values()])
        elif isinstance(node, cp.Constant | cp.Parameter):
            yield from parts(node.value)
        elif isinstance(node, cp.Constraint):  # its data end in its id
            yield from parts([node.args, node.get_data()[:-1]])
        elif isinstance(node, cp.Expression):
            yield from parts([tree.args, tree.get_data()])
        elif isinstance(node, list | tuple):
            yield len(node)
            for each in node:
                yield from parts(each)
        elif sparse.issparse(node):
            entries = tree.tocoo()
            yield from parts([entries.shape, entries.coords, entries.data])
        else:
            yield node.tolist() if isinstance(node, np.ndarray) else node

    return hashlib.sha256(repr(list(parts(constraints))).encode()).hexdigest()
