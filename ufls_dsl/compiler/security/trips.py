"""What each contingency takes away, in the base power.

cvxpy spends its time on each expression, whatever its size. So every quantity is a short sum of
decisions times weights, from which one contingency or a matrix of many is built equally quickly.
"""

from collections.abc import Mapping
from typing import NamedTuple, TypeAlias

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.compiler.formulation import Formulation
from ufls_dsl.compiler.matrices import Affine, as_column, row_sums
from ufls_dsl.compiler.plant.response import offer_owners
from ufls_dsl.compiler.security.class_trips import ClassTrips, own_offers
from ufls_dsl.compiler.security.fault_range import has_known_share, loses_output, tripped_units
from ufls_dsl.ir.model import OwnerKind

# Decisions by [node, item], and their weights by [item, contingency].
Terms: TypeAlias = list[tuple[Affine, Floats]]


class Taken(NamedTuple):
    """An amount that one contingency takes from one generator class, or from one offer."""

    amount: Affine  # [node, 1]
    case: int
    owner: int


class Trips:
    """Where the units online are known, a trip takes a share. Elsewhere it takes an amount."""

    def __init__(
        self,
        f: Formulation,
        online: Affine,
        flows: Mapping[OwnerKind, Affine],
        response: Affine,
        synthetic: Affine,
    ) -> None:
        """`flows` are what each kind of plant gives the system, and are negative where it takes."""
        model, output, cases = f.model, flows["generator"], len(f.model.contingencies)
        self.online, self.response, self.loss = online, response, _given_losses(f)
        self.units_taken: list[Taken] = []
        self.response_taken: list[Taken] = []
        self.unit_share = np.zeros((len(model.generators), cases))
        classes, alone = ClassTrips(f, online, output, response), np.eye(cases)[:, None]
        for at, contingency in enumerate(model.contingencies):
            for index, count in tripped_units(model, contingency).items():
                if has_known_share(generator := model.generators[index]):
                    self.unit_share[index, at] = count / max(generator.units, 1)
                    continue
                by_output = loses_output(generator, contingency)
                trip = classes.losing_output if by_output else classes.losing_capacity
                units, lost, taken = trip(index, count)
                self.loss.append((as_column(f.stand_in(lost)), alone[at]))
                self.units_taken.append(Taken(as_column(units), at, index))
                for offer, gone in zip(own_offers(model, index), taken, strict=True):
                    self.response_taken.append(Taken(as_column(gone), at, offer))
        self.loss.append((f.stand_in(output) if self.unit_share.any() else output, self.unit_share))

        self.offer_share = offer_owners(model, "generator", len(model.generators)) @ self.unit_share
        tripped, shares = [model.tripped(each) for each in model.contingencies], {}
        for kind in ("storage", "renewable", "interconnector"):
            count = flows[kind].shape[1]
            lost = [[(kind, at) in own for own in tripped] for at in range(count)]
            shares[kind] = np.array(lost, dtype=float).reshape(count, cases)
            self.loss.append((flows[kind], shares[kind]))
            self.offer_share += offer_owners(model, kind, count) @ shares[kind]

        each = np.array([generator.inertia_mws / f.base_mw for generator in model.generators])
        inertia = online @ each + row_sums(synthetic) + f.probe("inertia")
        inertia += sum(provider.inertia_mws for provider in model.providers) / f.base_mw
        inertia = f.total("total_inertia", inertia) if cases > 1 else inertia
        self.inertia: Terms = [
            (as_column(inertia), np.ones((1, cases))),
            *((units, -each[index] * alone[at]) for units, at, index in self.units_taken),
            (online, -each[:, None] * self.unit_share),
            (synthetic, -np.vstack([shares["storage"], shares["renewable"]])),
        ]


def _given_losses(f: Formulation) -> Terms:
    """The `loss` of each contingency."""
    given = f.varying("contingency.loss")
    terms = [(np.ones((f.tree.size, 1)), (given.most * ~given.varies / f.base_mw)[None])]
    if given.varies.any():
        changing = f.data(lambda window: given.at(window)[:, given.varies] / f.base_mw)
        terms.append((f.stand_in(changing), np.eye(len(given.varies))[given.varies]))
    return terms
