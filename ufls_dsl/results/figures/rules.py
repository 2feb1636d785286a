"""How near a schedule comes to each rule."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ufls_dsl.arrays import Bools, Floats
from ufls_dsl.ir import Model
from ufls_dsl.ir.rules import CONSTANT
from ufls_dsl.results.data.schedule import SCHEDULED, Schedule
from ufls_dsl.results.figures import node_figures as figures

_NOISE = 1e-5  # of the sizes of a rule's terms, or of peak demand


class Standing(NamedTuple):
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


def rule_standing(model: Model, schedule: Schedule, factors: Floats | None = None) -> Standing:
    """`factors` are by [node, term], over all the rules in turn."""
    factors = figures.values_of(model, schedule, "term.factor") if factors is None else factors
    margin, size = np.zeros((2, len(factors), len(model.rules)))
    peak_mw, columns = float(np.abs(schedule.window.demand_mw).max()), iter(factors.T)
    for at, rule in enumerate(model.rules):
        for term, factor in zip(rule.terms, columns, strict=False):
            total = _quantity(model, schedule, term.quantity)[:, model.blocks_of(term)].sum(axis=1)
            least = 1.0 if term.quantity in (CONSTANT, "generator.online") else peak_mw / 10
            margin[:, at] += factor * total
            size[:, at] += np.abs(factor) * np.maximum(np.abs(total), least)
    equality = np.array([rule.equality for rule in model.rules], dtype=bool)
    return Standing(margin, np.maximum(-margin, margin * equality), size * _NOISE)


def rule_totals(model: Model, schedule: Schedule, nodes: Bools | None = None) -> list[RuleTotals]:
    tree, standing = schedule.window.tree, rule_standing(model, schedule)
    nodes = np.ones(tree.size, dtype=bool) if nodes is None else nodes
    short = (standing.short * standing.broken)[nodes]
    margin = np.where(abs(standing.margin) > standing.noise, standing.margin, 0.0)[nodes]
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


def _quantity(model: Model, schedule: Schedule, name: str) -> Floats:
    """[node, block]."""
    inertia = schedule.online * [generator.inertia_mws for generator in model.generators]
    match name:
        case "system.inertia":
            fixed = sum(provider.inertia_mws for provider in model.providers)
            return np.asarray(inertia.sum(axis=1, keepdims=True) + fixed)
        case "system.demand":
            return schedule.window.demand_mw[:, None]
        case "generator.inertia":
            return np.asarray(inertia)
        case "storage.output":
            return figures.storage_output_mw(schedule)
        case "renewable.curtailed":
            return figures.curtailed_mw(schedule)
        case "interconnector.flow":
            return schedule.flow_mw
        case "service.response":
            return figures.service_response_mw(model, schedule)
    values: Floats = (
        np.ones((len(inertia), 1)) if name == CONSTANT else getattr(schedule, SCHEDULED[name])
    )
    return values
