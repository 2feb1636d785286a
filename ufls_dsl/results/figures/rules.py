"""How near a schedule comes to each rule."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ufls_dsl.arrays import Bools, Floats
from ufls_dsl.ir import Model
from ufls_dsl.ir.rules import CONSTANT
from ufls_dsl.results.data.schedule import Schedule
from ufls_dsl.results.figures import node_figures as figures
from ufls_dsl.results.figures.asset_table import AssetTable

_NOISE = 1e-5  # of the sizes of a rule's terms, or of peak demand


class RuleMargins(NamedTuple):
    """By [node, rule], in each rule's own unit."""

    margin: Floats
    short: Floats
    noise: Floats  # the solver's: a shortfall within it is none

    @property
    def broken(self) -> Bools:
        return self.short > self.noise


@dataclass(frozen=True)
class RuleTotals:
    """A step counts if any of its scenarios does."""

    name: str
    unit: str
    soft: bool
    least_margin: float
    binding_steps: int
    broken_steps: int
    most_short: float
    penalty: float  # the expected cost


def rule_margins(table: AssetTable) -> RuleMargins:
    model, schedule, factors = table.model, table.schedule, table.setting("term.factor")
    margin, size = np.zeros((2, len(factors), len(model.rules)))
    peak_mw, columns = float(np.abs(schedule.window.demand_mw).max()), iter(factors.T)
    for at, rule in enumerate(model.rules):
        for term, factor in zip(rule.terms, columns, strict=False):
            total = _quantity(table, term.quantity)[:, model.blocks_of(term)].sum(axis=1)
            least = 1.0 if term.quantity in (CONSTANT, "generator.online") else peak_mw / 10
            margin[:, at] += factor * total
            size[:, at] += np.abs(factor) * np.maximum(np.abs(total), least)
    equality = np.array([rule.equality for rule in model.rules], dtype=bool)
    return RuleMargins(margin, np.maximum(-margin, margin * equality), size * _NOISE)


def rule_totals(model: Model, schedule: Schedule, nodes: Bools | None = None) -> list[RuleTotals]:
    tree, margins = schedule.window.tree, rule_margins(AssetTable(model, schedule))
    nodes = np.ones(tree.size, dtype=bool) if nodes is None else nodes
    short = (margins.short * margins.broken)[nodes]
    margin = np.where(abs(margins.margin) > margins.noise, margins.margin, 0.0)[nodes]
    hours = tree.probability[nodes] * model.horizon.step_h
    paid = hours @ (short * figures.values_of(model, schedule, "rule.penalty")[nodes])

    def steps(where: Bools) -> int:
        return len(np.unique(tree.step[nodes][where]))

    return [
        RuleTotals(
            name=rule.name,
            unit=rule.unit,
            soft=rule.penalty_per_h is not None,
            least_margin=float(margin[:, at].min(initial=np.inf)),
            binding_steps=steps(margin[:, at] == 0),
            broken_steps=steps(short[:, at] > 0),
            most_short=float(short[:, at].max(initial=0.0)),
            penalty=float(paid[at]),
        )
        for at, rule in enumerate(model.rules)
    ]


def added_up(periods: list[list[RuleTotals]]) -> tuple[RuleTotals, ...]:
    return tuple(
        replace(
            own[0],
            least_margin=min(each.least_margin for each in own),
            binding_steps=sum(each.binding_steps for each in own),
            broken_steps=sum(each.broken_steps for each in own),
            most_short=max(each.most_short for each in own),
            penalty=sum(each.penalty for each in own),
        )
        for own in zip(*periods, strict=True)
    )


def _quantity(table: AssetTable, name: str) -> Floats:
    """[node, block]."""
    schedule, (kind, _, quantity) = table.schedule, name.partition(".")
    match name:
        case "system.inertia":
            return np.asarray(table.synchronous_inertia_mws.sum(axis=1, keepdims=True))
        case "system.demand":
            return schedule.window.demand_mw[:, None]
        case "service.response":
            return figures.service_response_mw(table.model, schedule)
    if name == CONSTANT:
        return np.ones((schedule.window.tree.size, 1))
    return table.by_kind[kind].quantities[quantity]
