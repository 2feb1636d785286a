"""What each contingency takes away, in the base power.

cvxpy spends its time on each expression, whatever its size. So every quantity is a short sum of
decisions times weights, from which one contingency or a matrix of many is built equally quickly.
"""

from typing import NamedTuple

import numpy as np

from ufls_dsl.compiler.formulation import Formulation
from ufls_dsl.compiler.matrices import Affine, as_column, row_sums
from ufls_dsl.compiler.plant.fleet import Fleet, Terms
from ufls_dsl.compiler.security.class_trips import ClassTrips, own_offers
from ufls_dsl.compiler.security.fault_range import has_known_share, loses_output


class Taken(NamedTuple):
    """An amount that one contingency takes from one generator class, or from one offer."""

    amount: Affine  # [node, 1]
    case: int
    owner: int


class Trips:
    """A trip takes a fixed share of an asset, unless the count of its units online is a decision.

    Then what it takes has variables of its own, from `ClassTrips`.
    """

    def __init__(self, f: Formulation, fleet: Fleet, response: Affine) -> None:
        model, assets, cases = f.model, f.assets, len(f.model.contingencies)
        online, output = fleet.decision("online"), fleet.decision("output_mw")
        self.online, self.response, self.loss = online, response, _given_losses(f)
        self.units_taken: list[Taken] = []
        self.response_taken: list[Taken] = []
        share = np.zeros((len(assets), cases))
        classes, alone = ClassTrips(f, online, output, response), np.eye(cases)[:, None]
        for at, contingency in enumerate(model.contingencies):
            for index, count in assets.tripped(contingency).items():
                asset = assets[index]
                if not asset.kind.committed or has_known_share(asset.block):
                    share[index, at] = count / max(assets.units[index], 1)
                    continue
                by_output = loses_output(asset.block, contingency)
                trip = classes.losing_output if by_output else classes.losing_capacity
                units, lost, taken = trip(asset.at, count)
                self.loss.append((as_column(f.without_parameters(lost)), alone[at]))
                self.units_taken.append(Taken(as_column(units), at, asset.at))
                for offer, gone in zip(own_offers(model, asset.at), taken, strict=True):
                    self.response_taken.append(Taken(as_column(gone), at, offer))
        self.unit_share, self.offer_share = share[assets.committed], share[assets.of_offer]
        for power, own in fleet.terms("power", share):
            self.loss.append((f.without_parameters(power) if own.any() else power, own))

        each = assets.inertia_mws[assets.committed] / f.base_mw
        inertia = fleet.total("inertia") + row_sums(fleet.synthetic) + f.probe("inertia")
        inertia = f.total("total_inertia", inertia) if cases > 1 else inertia
        self.inertia: Terms = [
            (as_column(inertia), np.ones((1, cases))),
            *((units, -each[index] * alone[at]) for units, at, index in self.units_taken),
            *fleet.terms("inertia", -share),
            (fleet.synthetic, -share[assets.synthetic]),
        ]


def _given_losses(f: Formulation) -> Terms:
    """The `loss` of each contingency."""
    given = f.varying("contingency.loss")
    terms = [(np.ones((f.tree.size, 1)), (given.most * ~given.varies / f.base_mw)[None])]
    if given.varies.any():
        changing = f.data(lambda window: given.at(window)[:, given.varies] / f.base_mw)
        terms.append((f.without_parameters(changing), np.eye(len(given.varies))[given.varies]))
    return terms
