"""How near a schedule comes to each rule."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ufls_dsl.arrays import Bools, Floats
from ufls_dsl.ir.rules import CONSTANT
from ufls_dsl.results.figures import node_figures as figures
from ufls_dsl.results.figures.asset_table import AssetTable
from ufls_dsl.results.figures.period import Period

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


def rule_totals(period: Period) -> list[RuleTotals]:
    margins, nodes = rule_margins(period.table), period.nodes
    short = margins.short * margins.broken
    margin = np.where(abs(margins.margin) > margins.noise, margins.margin, 0.0)
    penalty = figures.values_of(period.model, period.schedule, "rule.penalty")
    paid = period.hours[nodes] @ (short * penalty)[nodes]
    return [
        RuleTotals(
            name=rule.name,
            unit=rule.unit,
            soft=rule.penalty_per_h is not None,
            least_margin=float(margin[nodes, at].min(initial=np.inf)),
            binding_steps=period.count_steps(margin[:, at] == 0),
            broken_steps=period.count_steps(short[:, at] > 0),
            most_short=float(short[nodes, at].max(initial=0.0)),
            penalty=float(paid[at]),
        )
        for at, rule in enumerate(period.model.rules)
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
