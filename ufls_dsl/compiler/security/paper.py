"""`convexification = paper`: one tangent cone for each level.

With x = R/(2·T) and z = H/f0 − Σ R_i·T_i/(4·Δ), the paper sets Z = (x + z)/√2 and X = (x − z)/√2.
All levels share the cone (ρ + X)·(ρ − X) ≥ Y², and each adds Z ≥ g·ρ + c. In terms of the credit
D = ρ − Z, the shared cone is the ramp's own, with √2·T·D more response and √2·Δ·D more energy.
Z adds terms of different dimensions: it is built in seconds and hertz.
"""

import math

import numpy as np

from ufls_dsl.arrays import Bools, Floats
from ufls_dsl.compiler.formulation import Formulation
from ufls_dsl.compiler.matrices import Affine, row_sums
from ufls_dsl.compiler.security.fault_range import FaultRange
from ufls_dsl.compiler.security.level_choice import Segments, add_choice
from ufls_dsl.compiler.security.losses import Fault
from ufls_dsl.compiler.security.ramp_energy import RampEnergy
from ufls_dsl.compiler.security.rocof import rocof_energy
from ufls_dsl.compiler.security.shedding import SlowPart
from ufls_dsl.ir import Model
from ufls_dsl.physics.paper_cone import TangentCone
from ufls_dsl.results.data.structure import Tangent

SQRT2 = math.sqrt(2)
MOST_ENERGY = 20  # of the largest loss, lasting until the slowest service is complete
SCANNED, BISECTIONS = 16, 32


class Paper:
    def __init__(self, model: Model, limits: FaultRange) -> None:
        assert model.system.max_deviation_hz is not None
        self._limits, self._deviation_hz = limits, model.system.max_deviation_hz
        self.least_ramp_share = 0.0

        least_loss = np.array(limits.least_loss)
        for_rocof = rocof_energy(limits, least_loss, limits.most_response)
        least_energy = max(limits.least_energy, float(for_rocof))
        faster = zip(limits.ramps[:-1], limits.most_response, strict=False)
        most_spent = limits.slowest.delay_s + sum(
            min(most, 1.0) * (ramp.delay_s + ramp.delivery_s / 2) for ramp, most in faster
        )
        least_response = limits.least_slow_share * limits.contingency.credible
        least = float(self._z(least_response, max(least_energy - most_spent, 0.0)))
        most = float(self._z(limits.most_response[-1], limits.most_energy))
        self._range = (least, max(most, least, 1e-6))

    def add(
        self, f: Formulation, nodes: slice, ramp: RampEnergy, fault: Fault, energy: Affine
    ) -> SlowPart:
        response = fault.response[-1]
        # The range reaches a little beyond what the plant allows, or its end would set prices.
        most = self._range[1] * 1.001
        if f.form.elastic:  # missing response, of at most the whole loss, is made up
            most += self._z(1.0, 0.0)
        ends = np.array([self._range[0], most])

        def segment(level: int, shed_mw: Floats) -> Segments:
            credit = self._cone(shed_mw[:, None, None] / self._limits.scale_mw).credit(ends)
            return Segments(np.broadcast_to(ends, credit.shape), credit)

        choice = add_choice(f, nodes, fault.sheds, Segments(ends, np.zeros(2)), segment)
        more_response, more_energy = self._worth(choice.y)
        share, spent = ramp.add(f, nodes, response + more_response, capped=False)
        # The credit falls as Z rises, so any larger Z is safe.
        f.at_most("nadir_tangent", self._z(response, energy - share * ramp.ramp.delay_s), choice.x)
        unarmed = 1 - row_sums(fault.sheds)
        return SlowPart(share, spent - more_energy, share - unarmed)

    def least_energy(
        self, level: int, shed: Floats, share: Floats, response: Floats, ramp: RampEnergy
    ) -> Floats:
        """The credit depends on the energy itself, so this bisects."""
        cone, most = self._cone(shed), MOST_ENERGY * self._limits.slowest.end_s

        def accepts(z: Floats) -> Bools:
            credit = cone.credit(np.maximum(self._z(response, z), self._range[0]))
            more_response, more_energy = self._worth(credit)
            accepted: Bools = ramp.value(share, response + more_response) <= z + more_energy
            return accepted

        # Far beyond its range the credit refuses again, so a rising scan brackets the least.
        scan = np.append(0.0, most * 0.5 ** np.arange(SCANNED)[::-1])
        accepted = np.array([accepts(np.full_like(share, z)) for z in scan])
        first, possible = accepted.argmax(axis=0), accepted.any(axis=0)
        low, high = scan[np.maximum(first - 1, 0)], scan[first]
        for _ in range(BISECTIONS):
            enough = accepts(middle := (low + high) / 2)
            low, high = np.where(enough, low, middle), np.where(enough, middle, high)
        return np.where(possible, high, np.inf)

    def describe(self, level: int, shed: float) -> tuple[tuple[Tangent, ...], float]:
        cone, gigawatts = self._cone(np.array(shed)), self._limits.scale_mw / 1000
        tangent = Tangent(cone.point * gigawatts, float(cone.g), float(cone.c) * gigawatts)
        # The smallest M for which Z + M ≥ ρ lets this level's whole cone through.
        return (tangent,), float(cone.credit(self._range[0])) * gigawatts

    def _z(self, response: Affine, energy: Affine) -> Affine:
        x = response / (2 * self._limits.slowest.delivery_s)
        return (x + energy / (2 * self._deviation_hz)) / SQRT2

    def _worth(self, credit: Affine) -> tuple[Affine, Affine]:
        return SQRT2 * self._limits.slowest.delivery_s * credit, SQRT2 * self._deviation_hz * credit

    def _cone(self, shed: Floats) -> TangentCone:
        u = shed / (2 * math.sqrt(self._deviation_hz))
        return TangentCone.least_conservative(u, self._range)
