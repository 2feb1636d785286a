"""The model's own rules: a row each, and a price on the shortfall of a soft one."""

from functools import partial

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.compiler.formulation import Formulation
from ufls_dsl.compiler.matrices import Affine, as_column, row_sums, scaled, side_by_side
from ufls_dsl.compiler.plant.fleet import Fleet
from ufls_dsl.compiler.slack_weights import RULE
from ufls_dsl.ir.rules import CONSTANT
from ufls_dsl.scenarios.window import Window


def add_rules(f: Formulation, fleet: Fleet, response: Affine) -> None:
    rules = f.model.rules
    if not rules:
        return
    soft = f.varying("rule.penalty", 0.0).given
    # Like every other variable, these are in the rule's unit divided by the base power.
    short = f.variable("rule_short", len(rules), upper=np.where(soft, np.inf, 0.0))
    f.charge("penalties", row_sums(short, f.setting("rule.penalty")) * f.model.horizon.step_h)
    slacks = [
        np.zeros(f.tree.size) if is_soft else f.slack("rule", rule.name, f.base_mw, RULE)
        for rule, is_soft in zip(rules, soft, strict=True)
    ]
    size = np.array([1.0 if rule.unit else f.base_mw for rule in rules])  # a count stays a count
    allowed = scaled(short + side_by_side(slacks, f.tree.size), size)
    margin = scaled(_margins(f, fleet, response) / f.base_mw + f.probe("rule", len(rules)), size)
    f.at_most("rule", -margin, allowed)
    f.at_most("rule", margin, allowed, [rule.equality for rule in rules])


def _margins(f: Formulation, fleet: Fleet, response: Affine) -> Affine:
    """[node, rule], in each rule's own unit."""
    model, factor, count = f.model, f.varying("term.factor"), len(f.model.rules)
    terms = [
        (row, term)
        for row, rule in zip(np.eye(count), model.rules, strict=True)
        for term in rule.terms
    ]
    values = {
        name: _quantity(f, fleet, response, name)
        for name in dict.fromkeys(t.quantity for _, t in terms)
    }
    weights = {name: np.zeros((each.shape[1], count)) for name, each in values.items()}

    def changing(at: int, window: Window) -> Floats:
        return factor.at(window)[:, [at]]

    margins: Affine = np.zeros((f.tree.size, count))
    for at, (row, term) in enumerate(terms):
        blocks = np.array(model.blocks_of(term), dtype=float)
        if not factor.varies[at]:
            weights[term.quantity] += np.outer(blocks, row) * factor.most[at]
        elif blocks.any():
            per_unit = as_column(values[term.quantity] @ blocks) / f.base_mw
            total = f.without_parameters(per_unit) * f.base_mw
            margins = margins + scaled(total, f.data(partial(changing, at))) @ row[None]
    return sum((values[name] @ by for name, by in weights.items() if by.any()), margins)


def _quantity(f: Formulation, fleet: Fleet, response: Affine, name: str) -> Affine:
    """[node, block]. The probes are included, so that a binding rule shows in the prices."""
    match name:
        case "system.inertia":
            return as_column(fleet.total("inertia") + f.probe("inertia")) * f.base_mw
        case "system.demand":
            return f.data(lambda window: window.demand_mw[:, None])
        case "service.response":
            extra = f.probe("response", len(f.model.services))
            return (response @ f.model.service_of_offer + extra) * f.base_mw
    return np.ones((f.tree.size, 1)) if name == CONSTANT else fleet.quantity(*name.split("."))
