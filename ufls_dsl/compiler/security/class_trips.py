"""The trip of units from a class whose count online is itself a decision."""

from typing import NamedTuple

import cvxpy as cp
import numpy as np

from ufls_dsl.arrays import Floats, Ints
from ufls_dsl.compiler.formulation import Formulation
from ufls_dsl.compiler.matrices import Affine, as_column, row_sums, scaled
from ufls_dsl.compiler.plant.response import answers_rise
from ufls_dsl.compiler.roles import Role
from ufls_dsl.compiler.security.near_steps import near_nodes
from ufls_dsl.ir import Model
from ufls_dsl.scenarios.window import Window


class Taken(NamedTuple):
    """What a trip takes, by node."""

    units: Affine
    power: Affine
    response: list[Affine]  # by offer of the class


class ByCount(NamedTuple):
    """[node, count − 1]: a class's values at the count that is online, and 0 at the others."""

    chosen: Affine
    output: Affine
    response: list[Affine]


def own_offers(model: Model, index: int) -> list[int]:
    return [at for at, o in enumerate(model.offers) if (o.kind, o.owner) == ("generator", index)]


class ClassTrips:
    def __init__(self, f: Formulation, online: Affine, output: Affine, response: Affine) -> None:
        self._f, self._online, self._output, self._response = f, online, output, response
        self._by_count: dict[int, ByCount] = {}

    def losing_capacity(self, index: int, count: int) -> Taken:
        """Each unit that trips is at full output, and the rest give what response they can."""
        f, online, offers = self._f, self._online[:, index], own_offers(self._f.model, index)
        tripped = self._add_tripped_count(index, count)
        lower = np.where(near_nodes(f), -np.inf, 0.0)  # there, more may trip than are online
        taken = []
        for offer in offers:
            left = f.variable("surviving_response", lower=lower)
            offered = row_sums(as_column(online - tripped), self._power("provides.limit", offer))
            f.at_most("surviving_response", left, self._response[:, offer])
            f.at_most("surviving_response", left, offered)
            taken.append(self._response[:, offer] - left)
        lost = row_sums(as_column(tripped), self._power("generator.capacity", index))
        return Taken(tripped, lost, taken)

    def losing_output(self, index: int, count: int) -> Taken:
        """The units online share the output and the response equally."""
        if index not in self._by_count:
            self._by_count[index] = self._add_by_count(index)
        chosen, output, response = self._by_count[index]
        online = np.arange(chosen.shape[1]) + 1
        tripped = np.minimum(count, online)
        share = tripped / online
        return Taken(chosen @ tripped, output @ share, [held @ share for held in response])

    def _power(self, setting: str, at: int, counts: Ints | int = 1) -> Affine:
        """One part's setting in the base power, with a column for each of `counts`."""
        f, varying = self._f, self._f.varying(setting)
        if not varying.varies[at]:
            return varying.most[[at]] * counts / f.base_mw
        return f.data(lambda window: varying.at(window)[:, [at]] * counts / f.base_mw)

    def _add_tripped_count(self, index: int, count: int) -> Affine:
        """min(count, online), through an indicator of each unit that may trip."""
        f, online = self._f, self._online[:, index]
        present = f.variable("present", count, upper=1.0, whole=True, role=Role.FLEET)
        tripped, units, near = row_sums(present), f.model.generators[index].units, near_nodes(f)
        f.at_most("tripped_units", tripped, online, ~near)
        f.at_most("tripped_units", online, tripped + (units - count) * present[:, -1])
        if count > 1:
            f.at_most("tripped_units", present[:, 1:], present[:, :-1])
        if near.any():

            def running(window: Window) -> Floats:
                opening = window.opening
                known = np.nan_to_num(opening.online[index], nan=units)
                available = f.varying("generator.available_units").by_node(window)[:, [index]]
                coming: Floats = np.fmin(known + opening.under_way[:, index].sum(), available)
                return (coming - np.arange(count)).clip(0, 1)

            # A class that is running now is taken to be still there to trip.
            f.at_most("near_trip", f.data(running), present, near[:, None])
        return tripped

    def _add_by_count(self, index: int) -> ByCount:
        """Output ÷ online is not linear, so each count gets its own copy of the class."""
        f, generator = self._f, self._f.model.generators[index]
        units, offers = generator.units, own_offers(f.model, index)
        counts = np.arange(units) + 1
        at_least = f.variable("at_least", units, upper=1.0, whole=True, role=Role.FLEET)
        chosen = at_least - cp.hstack([at_least[:, 1:], np.zeros((f.tree.size, 1))])
        f.at_most("count_online", 0.0, chosen)
        f.equal("count_online", row_sums(at_least), self._online[:, index])

        above_min = f.variable("output_by_count", units)
        response = [f.variable("response_by_count", units) for _ in offers]

        def of_those_online(setting: str, at: int) -> Affine:
            return scaled(chosen, self._power(setting, at, counts))

        output = of_those_online("generator.min_output", index) + above_min
        f.equal("equal_shares", row_sums(output), self._output[:, index])
        down = answers_rise(f.model)[offers]
        upward = [held for held, lowers in zip(response, down, strict=True) if not lowers]
        f.at_most(
            "equal_shares", output + sum(upward), of_those_online("generator.capacity", index)
        )
        for offer, held in zip(offers, response, strict=True):
            f.equal("equal_shares", row_sums(held), self._response[:, offer])
            f.at_most("equal_shares", held, of_those_online("provides.limit", offer))
        return ByCount(chosen, output, response)
