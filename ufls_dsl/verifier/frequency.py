"""Every contingency at every whole-unit node, against the frequency limits."""

from dataclasses import replace

import numpy as np

from ufls_dsl.ir import SecurityMargins
from ufls_dsl.results.data.verification import FaultOutcomes, unknown_outcomes
from ufls_dsl.verifier.audit import Audit, Record
from ufls_dsl.verifier.judgement import judge
from ufls_dsl.verifier.losses import faults_at_whole_nodes


def check_frequency(audit: Audit) -> FaultOutcomes:
    """Each fault as stated, and then with the margins."""
    margins, broken = audit.model.margins, set()

    def as_stated(check: str, node: int, subject: str, fault: str) -> None:
        broken.add((check, node, subject))
        audit.record(check, node, subject, fault)

    def with_margins(check: str, node: int, subject: str, fault: str) -> None:
        if (check, node, subject) not in broken:
            audit.record(check, node, subject, f"{fault}, once the margins are applied")

    stated = _check_case(audit, margins.as_stated(), as_stated)
    if not margins:
        return stated
    worse = _check_case(audit, margins, with_margins) if margins.change_faults else stated
    return replace(stated, with_margins=worse)


def _check_case(audit: Audit, margins: SecurityMargins, record: Record) -> FaultOutcomes:
    model, whole, contingencies = audit.model, audit.whole, audit.model.contingencies
    outcomes = unknown_outcomes(model, len(whole))
    if not contingencies:
        return outcomes
    if model.has_dynamics:
        from ufls_dsl.verifier.dynamics.faults import check_trips  # late: it loads numba

        check_trips(audit, margins, outcomes, record)
        return outcomes
    fault = faults_at_whole_nodes(audit, margins)
    priced = np.array([contingency.rate_per_h is not None for contingency in contingencies])
    may_shed = priced & (audit.schedule.may_shed[whole] > 0.5)
    verdict = judge(model, fault, may_shed, contingencies, audit.tolerance_mw)

    nodes = np.flatnonzero(whole).tolist()
    for check, broken in verdict.broken.items():
        for row, case in np.argwhere(broken).tolist():
            fault_text = verdict.describe(check, (row, case))
            record(check, nodes[row], contingencies[case].name, fault_text)

    energy = verdict.least_energy_mws
    with np.errstate(divide="ignore", invalid="ignore"):
        least_deviation = model.system.frequency_hz * energy / (2 * fault.inertia_mws)
    outcomes.loss_mw[whole] = fault.loss_mw
    outcomes.inertia_mws[whole] = fault.inertia_mws
    outcomes.response_mw[whole] = fault.response_mw
    outcomes.nadir_hz[whole] = verdict.nadir_hz
    outcomes.zenith_hz[whole] = verdict.zenith_hz
    outcomes.rocof_hz_per_s[whole] = verdict.swing.rocof_hz_per_s
    outcomes.rebound_hz_per_s[whole] = verdict.rebound_hz_per_s
    outcomes.required_inertia_mws[whole] = verdict.required_inertia_mws
    outcomes.least_deviation_hz[whole] = np.where(energy > 0, least_deviation, 0.0)
    outcomes.sheds[whole] = verdict.sheds
    outcomes.secure[whole] = ~np.any(list(verdict.broken.values()), axis=0)
    return outcomes
