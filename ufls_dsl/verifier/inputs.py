"""The inputs of a schedule, worked out from the model. Its own copy of them is only compared."""

from dataclasses import fields, replace

import numpy as np

from ufls_dsl.ir import Model
from ufls_dsl.ir.coverage import coverage_errors, end_of_data
from ufls_dsl.ir.kinds import CARRIED
from ufls_dsl.results.data.verification import Violation
from ufls_dsl.scenarios.outlook import Outlook, scenario_tree, whole_steps
from ufls_dsl.scenarios.state import State, initial_state
from ufls_dsl.scenarios.tree import Tree
from ufls_dsl.scenarios.window import Window
from ufls_dsl.verifier.audit import Audit
from ufls_dsl.verifier.node_data import read_window
from ufls_dsl.verifier.wording import amount

_PROBABILITY_TOLERANCE = 1e-9
# For each field of `State`: the kind of plant that it is for, what it is called, and its unit.
_OPENING = {
    "online": ("generator", "units online", "units"),
    "output_mw": ("generator", "output", "MW"),
    "reserve_mw": ("generator", "reserve", "MW"),
    "started": ("generator", "earlier starts", "units"),
    "stopped": ("generator", "earlier stops", "units"),
    "under_way": ("generator", "starts under way", "units"),
    **{each.name: (kind.name, each.label, each.unit) for kind, each in CARRIED},
}


def check_horizon(model: Model, claimed: Window, inherited: State | None) -> tuple[Violation, ...]:
    """Whether the schedule has the model's steps and scenarios. If not, nothing else compares."""
    tree, first, label = claimed.tree, claimed.first_step, model.horizon.label
    expected, settings = _tree(model, claimed), model.simulation
    start, faults = 0, []
    if claimed.carried_out:
        start = settings.first_step - settings.warm_up_steps if inherited is None else first
        if settings.steps is not None and first + tree.steps > settings.first_step + settings.steps:
            faults.append(f"runs on after {label(settings.first_step + settings.steps)}")
    if first != start:
        faults.append(f"starts at {label(first)}, but the model starts at {label(start)}")
    if tree.steps != expected.steps:
        faults.append(f"has {tree.steps:,} steps, but the model's horizon has {expected.steps:,}")
    elif not all(
        np.array_equal(getattr(tree, links), getattr(expected, links))
        for links in ("step", "parent", "scenario")
    ):
        faults.append("does not branch into the model's scenarios")
    found = [Violation("horizon", None, f"the schedule {fault}") for fault in faults]
    gaps = coverage_errors(model, first, tree.steps)
    return (*found, *(Violation("data", None, gap.message) for gap in gaps))


def window_of(model: Model, claimed: Window, inherited: State | None) -> Window:
    """What the model gives for the nodes of a schedule that has passed `check_horizon`."""
    tree, first = _tree(model, claimed), claimed.first_step
    opening = inherited or initial_state(model)
    if not claimed.carried_out:
        # A schedule may have whole units for longer than it must, and is then held to that.
        tree = replace(tree, whole_units=tree.whole_units | claimed.tree.whole_units)
        if model.scenarios.named:
            return read_window(model, tree, first, opening, model.scenarios.named)
        return Outlook(model).window(tree, first, opening)
    # Only the end of the data stops a rolling horizon from moving on.
    end = first + tree.size
    happened = read_window(model, tree, first, opening, ())
    return replace(happened, ends_horizon=end_of_data(model, end) == end)


def check_inputs(audit: Audit, claimed: Window) -> None:
    """Reports and files show the schedule's copy, so it must be the model's."""
    window, names = audit.window, audit.assets.names_of("renewable")
    for field, subjects in (
        ("demand_mw", ["demand"]),
        ("reserve_mw", ["the reserve required"]),
        ("available_mw", names),
        ("min_renewable_mw", [f"the `min_output` of {name}" for name in names]),
    ):
        error = np.abs(getattr(claimed, field) - getattr(window, field))
        audit.limit("data", subjects, error, "MW", "differs from the model's data by {}")
    _check_tree(audit, claimed)
    _check_opening(audit, claimed.opening)


def _tree(model: Model, claimed: Window) -> Tree:
    if claimed.carried_out:
        return Tree.chain(claimed.tree.size)
    whole = whole_steps(model, model.solve.integer_window_h)
    return scenario_tree(model, model.horizon.steps, whole)


def _check_tree(audit: Audit, claimed: Window) -> None:
    own, tree = claimed.tree, audit.window.tree
    wrong = np.abs(own.probability - tree.probability) > _PROBABILITY_TOLERANCE
    for node in np.flatnonzero(wrong).tolist():
        given, right = amount(own.probability[node]), amount(tree.probability[node])
        audit.record("horizon", node, "the probability", f"is {given}, but the model's is {right}")
    for node in np.flatnonzero(tree.whole_units & ~own.whole_units).tolist():
        audit.record("whole_units", node, "the schedule", "is relaxed, but must have whole units")


def _check_opening(audit: Audit, claimed: State) -> None:
    for field in fields(State):
        kind, what, unit = _OPENING[field.name]
        names = audit.assets.names_of(kind)
        # A history is kept only as far back as the limits look, so lengths may differ.
        own, right = (
            np.atleast_2d(getattr(s, field.name)) for s in (claimed, audit.window.opening)
        )
        own, right = own[: len(right)], right[: len(own)]
        error = np.fmax.reduce(np.abs(own - right), axis=0, initial=0.0)
        fault = f"opens with {what} {{}} from what the model gives"
        audit.limit("opening", names, error[None], unit, fault)
        for index in np.flatnonzero((np.isnan(own) != np.isnan(right)).any(axis=0)).tolist():
            fixed_in = "the schedule" if np.isnan(right[0, index]) else "the model"
            audit.record("opening", 0, names[index], f"has its {what} given only by {fixed_in}")
