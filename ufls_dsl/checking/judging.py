"""The verifier's judgement of a dispatch: its frequency limits, and its other limits apart."""

import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.checking.assumptions import priced, schedule_of
from ufls_dsl.ir import Model
from ufls_dsl.results.data.check import Breach, Check
from ufls_dsl.results.data.dispatch import Dispatch
from ufls_dsl.results.data.schedule import Schedule
from ufls_dsl.results.data.stitching import join_faults, stretch_of
from ufls_dsl.results.data.verification import FaultOutcomes, Verification, Violation
from ufls_dsl.results.figures.fault_figures import tiers_tripped
from ufls_dsl.results.figures.period import Period
from ufls_dsl.verifier.audit import Audit
from ufls_dsl.verifier.checks import check_plant
from ufls_dsl.verifier.frequency import check_frequency
from ufls_dsl.verifier.losses import check_rises
from ufls_dsl.verifier.system import check_system
from ufls_dsl.verifier.wording import place

FAULTS_AT_ONCE = 2_000
# Measured data is rounded. Less than these shares of the system's size is not worth a line.
BALANCE_TOLERANCE, PLANT_TOLERANCE = 1e-3, 1e-4
# A dispatch does not say what reserve is held, when starts were ordered, or what comes after it.
NOT_STATED = ("reserve", "startup_time", "ufls", "final_charge", "cyclic")


def judge_dispatch(dispatch: Dispatch, progress: Callable[[int, int], None] | None = None) -> Check:
    """`progress` is called with the nodes judged and their total."""
    began, model, tree = time.perf_counter(), dispatch.model, dispatch.window.tree
    schedule, notes = schedule_of(dispatch)
    length = max(FAULTS_AT_ONCE // max(len(model.contingencies), 1), 1)
    parts, breaches = [], []
    for first in range(0, tree.size, length) if tree.is_chain else [0]:
        nodes = slice(first, min(first + length, tree.size) if tree.is_chain else tree.size)
        faults, found = _judge_stretch(dispatch, schedule, nodes)
        parts.append(faults)
        breaches += [replace(breach, node=first + breach.node) for breach in found]
        if progress is not None:
            progress(nodes.stop, tree.size)
    breaches.sort(key=lambda breach: breach.node)
    violations = tuple(
        Violation(
            b.limit, b.node, f"{b.contingency} {place(model, schedule.window, b.node)} {b.text}"
        )
        for b in breaches
    )
    verification = Verification(violations, join_faults(parts))
    schedule = priced(model, _paying_for_tiers_reached(model, schedule, verification))
    return Check(
        model=model,
        source=dispatch.source,
        schedule=schedule,
        verification=verification,
        breaches=tuple(breaches),
        irregularities=_irregularities(model, schedule),
        notes=(*model.notes, *dispatch.notes, *notes),
        seconds=time.perf_counter() - began,
    )


class _FrequencyAudit(Audit):
    def __init__(self, model: Model, schedule: Schedule) -> None:
        super().__init__(model, schedule)
        self.breaches: list[Breach] = []

    def record(self, check: str, node: int, subject: str, fault: str) -> None:
        self.breaches.append(Breach(node, subject, check, fault))


def _judge_stretch(
    dispatch: Dispatch, schedule: Schedule, nodes: slice
) -> tuple[FaultOutcomes, list[Breach]]:
    """A result folder says which tiers each loss was meant to reach, and is judged on that first.

    That matters where a fall just touches a relay's setting, and was not meant to trip it.
    """
    model = dispatch.model
    own = stretch_of(schedule, nodes) if schedule.window.tree.is_chain else schedule
    if dispatch.tiers_paid is not None:
        meant = np.minimum(dispatch.tiers_paid[nodes], own.tiers_paid)
        faults, breaches = _judge(model, _paying(own, meant))
        if not breaches:
            return faults, breaches
        return _judge(model, _paying(own, np.where(faults.always_secure, meant, own.tiers_paid)))
    if (twin := _closed_form_twin(model)) is None:
        return _judge(model, own)
    faults, breaches = _judge(twin, own)
    for case in (faults, faults.worse):
        case.tiers_tripped[:] = case.sheds * own.armed.sum(axis=1, keepdims=True)
    return faults, breaches


def _closed_form_twin(model: Model) -> Model | None:
    """The same physics without `policy = fixed`, if that alone makes the verifier simulate.

    The policy only says who pays. With every tier armed, the verifier's closed form then applies,
    and is some twenty times quicker.
    """
    if model.ufls is None or model.ufls.policy != "fixed":
        return None
    twin = model.model_copy(update={"ufls": model.ufls.model_copy(update={"policy": "always"})})
    return None if twin.has_dynamics else twin


def _judge(model: Model, schedule: Schedule) -> tuple[FaultOutcomes, list[Breach]]:
    audit = _FrequencyAudit(model, schedule)
    check_rises(audit)
    return check_frequency(audit), audit.breaches


def _paying(schedule: Schedule, tiers: Floats) -> Schedule:
    return replace(schedule, tiers_paid=tiers, may_shed=np.minimum(tiers, 1.0))


def _paying_for_tiers_reached(
    model: Model, schedule: Schedule, verification: Verification
) -> Schedule:
    period = Period.of_window(model, schedule, verification)
    reached = np.fmax(tiers_tripped(period), tiers_tripped(period.with_margins))
    return _paying(schedule, np.minimum(np.nan_to_num(reached), schedule.tiers_paid))


def _irregularities(model: Model, schedule: Schedule) -> tuple[Violation, ...]:
    found = []
    for check, tolerance in ((check_system, BALANCE_TOLERANCE), (check_plant, PLANT_TOLERANCE)):
        check(audit := Audit(model, schedule, power_tolerance=tolerance))
        found += [each for each in audit.violations if each.check not in NOT_STATED]
    return tuple(sorted(found, key=lambda each: each.node or 0))
