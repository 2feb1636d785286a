"""Whether faults keep to the frequency limits, by simulation and by the exact inertia required."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ufls_dsl.arrays import Bools, Floats
from ufls_dsl.ir import Contingency, Model, System
from ufls_dsl.physics.exact import least_energy
from ufls_dsl.physics.swing import Fault, Swing, integrate, rebound_hz_per_s
from ufls_dsl.verifier.wording import amount

ALLOWANCE = 1e-4  # relative, on each frequency limit


@dataclass(frozen=True, eq=False)
class Judgement:
    model: Model
    limits: list[System]  # by contingency
    fault: Fault
    swing: Swing
    may_shed: Bools
    uncovered_mw: Floats  # of the loss, in the steady state
    least_energy_mws: Floats
    required_inertia_mws: Floats
    broken: dict[str, Bools]  # by check

    @property
    def nadir_hz(self) -> Floats:
        return np.maximum(self.model.system.frequency_hz - self.swing.deviation_hz, 0.0)

    @property
    def zenith_hz(self) -> Floats:
        """Ramps are withdrawn at nominal, and nothing holds back what is shed beyond the loss."""
        surplus = self.sheds & (self.fault.shed_mw > self.fault.loss_mw * (1 + ALLOWANCE))
        return np.where(surplus, np.inf, self.model.system.frequency_hz)

    @property
    def rebound_hz_per_s(self) -> Floats:
        system, services = self.model.system, self.model.services
        return rebound_hz_per_s(self.fault, system, services, self.swing.shed_time_s)

    @property
    def sheds(self) -> Bools:
        return np.isfinite(self.swing.shed_time_s)

    def describe(self, check: str, at: tuple[int, ...]) -> str:
        """How a check is broken, to follow the name of the loss."""
        system = self.limits[at[-1]]
        if check == "steady_state":
            return f"needs {amount(self.uncovered_mw[at], 'MW')} more response to cover the loss"
        if check == "rocof":
            rocof, limit = self.swing.rocof_hz_per_s[at], system.max_rocof_hz_per_s
            return f"has a RoCoF of {rocof:.5g} Hz/s, above the limit of {limit:g} Hz/s"
        if self.sheds[at] and not self.may_shed[at]:
            event = "trips the relays, which it may not"
        elif np.isinf(self.swing.deviation_hz[at]):
            event = "makes the frequency fall without end"
        else:
            event = f"takes the frequency to {self.nadir_hz[at]:.4f} Hz"
            inside = self.swing.deviation_hz[at] <= (system.max_deviation_hz or 0.0)
            unpaid = self.fault.shed_mw[at] and not self.may_shed[at]
            if inside and unpaid and self.model.margins.relay_hz:
                event += ", within the `relay` margin of tiers that it does not pay for"
        short = self.required_inertia_mws[at] - self.fault.inertia_mws[at]
        if np.isinf(short):
            return f"{event}, and no inertia is enough"
        return f"{event}, and needs {amount(short, 'MWs')} more inertia"


def judge(
    model: Model,
    fault: Fault,
    may_shed: Bools,
    contingencies: Sequence[Contingency],
    tolerance_mw: float = 0.0,
) -> Judgement:
    """The last axis of the faults is the contingency."""
    system, limits = model.system, [model.limits_for(each) for each in contingencies]
    credible = np.array([each.credible for each in contingencies])
    limit_hz = np.array([each.max_deviation_hz for each in limits], float)
    max_rocof = np.array([each.max_rocof_hz_per_s or np.inf for each in limits])
    relays_hz = system.max_deviation_hz or np.inf
    allowed_shed = fault.shed_mw * may_shed * (limit_hz >= relays_hz)
    unpaid = (fault.shed_mw > 0) & ~may_shed
    bound_hz = np.where(unpaid, np.minimum(limit_hz, relays_hz - model.margins.relay_hz), limit_hz)
    fault = settle(fault, tolerance_mw)
    swing = integrate(fault, system, model.services, ALLOWANCE)
    energy = least_energy(fault.loss_mw, fault.response_mw, allowed_shed, model.services)
    required = energy * system.frequency_hz / (2 * bound_hz)
    uncovered = fault.loss_mw - fault.response_mw.sum(axis=-1) - allowed_shed * ~credible
    most = 1 + ALLOWANCE
    broken = {
        "rocof": swing.rocof_hz_per_s > most * max_rocof,
        "steady_state": uncovered > ALLOWANCE * fault.loss_mw,
        # After shedding, the nadir barely moves with inertia, so inertia is compared too.
        "nadir": (swing.deviation_hz > most * bound_hz)
        | (required > most * fault.inertia_mws)
        | (np.isfinite(swing.shed_time_s) & ~may_shed),
    }
    return Judgement(model, limits, fault, swing, may_shed, uncovered, energy, required, broken)


def settle(fault: Fault, tolerance_mw: float = 0.0) -> Fault:
    """Forgive a lasting deficit within the allowance, which would otherwise fall for ever."""
    loss, response = fault.loss_mw, fault.response_mw.sum(axis=-1)
    allowance = np.maximum(ALLOWANCE * loss, tolerance_mw)
    for cover in (response + fault.shed_mw, response):
        loss = np.where(fault.loss_mw - cover <= allowance, np.minimum(loss, cover), loss)
    return replace(fault, loss_mw=np.where(fault.loss_mw <= tolerance_mw, 0.0, loss))
