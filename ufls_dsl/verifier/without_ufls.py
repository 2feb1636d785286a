"""The faults of one node as they would be with no UFLS armed, and all else as scheduled."""

from dataclasses import replace

import numpy as np

from ufls_dsl.arrays import Bools, Floats
from ufls_dsl.ir import Model
from ufls_dsl.results.data.schedule import Schedule
from ufls_dsl.results.data.stitching import step_of
from ufls_dsl.verifier.audit import Audit
from ufls_dsl.verifier.frequency import check_frequency


def faults_without_ufls(model: Model, schedule: Schedule, node: int) -> tuple[Floats, Bools]:
    """By contingency: the inertia that it would require, and whether it would be secure."""
    if node == 0 or not model.scenarios.named:  # a step cut from a scenario would lose its series
        schedule, node = step_of(schedule, node, schedule.window.opening), 0
    unarmed = replace(
        schedule,
        armed=np.zeros_like(schedule.armed),
        may_shed=np.zeros_like(schedule.may_shed),
        tiers_paid=np.zeros_like(schedule.tiers_paid),
    )
    faults = check_frequency(Audit(model, unarmed))
    return faults.required_inertia_mws[node], faults.secure[node]
