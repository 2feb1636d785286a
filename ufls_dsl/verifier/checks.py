"""The whole check of one schedule."""

from dataclasses import replace

from ufls_dsl.ir import Model
from ufls_dsl.results.data.schedule import Schedule
from ufls_dsl.results.data.verification import Verification, Violation, unknown_outcomes
from ufls_dsl.scenarios.state import State
from ufls_dsl.verifier.audit import Audit
from ufls_dsl.verifier.commitment import check_commitment
from ufls_dsl.verifier.costs import check_costs
from ufls_dsl.verifier.dispatch import check_dispatch
from ufls_dsl.verifier.form import check_form
from ufls_dsl.verifier.frequency import check_frequency
from ufls_dsl.verifier.inputs import check_horizon, check_inputs, window_of
from ufls_dsl.verifier.interconnectors import check_interconnectors
from ufls_dsl.verifier.losses import check_rises
from ufls_dsl.verifier.renewables import check_renewables
from ufls_dsl.verifier.room import check_room
from ufls_dsl.verifier.rules import check_rules
from ufls_dsl.verifier.storage import check_storage
from ufls_dsl.verifier.system import check_system

# The limits of each kind of plant. They are checked if the model has such plant.
PLANT_CHECKS = {
    "generator": (check_commitment, check_dispatch),
    "storage": (check_storage,),
    "provider": (),
    "renewable": (check_renewables,),
    "interconnector": (check_interconnectors,),
}


def verify(model: Model, schedule: Schedule, inherited: State | None = None) -> Verification:
    """Check a solve, or steps carried out, against the inputs that the model itself gives.

    `inherited` is for a later part of a simulation: the state that its earlier steps left.
    """
    claimed = schedule.window
    unfit = check_form(model, schedule) or check_horizon(model, claimed, inherited)
    if unfit:
        return _refused(model, schedule, unfit)
    audit = Audit(
        model, replace(schedule, window=window_of(model, claimed, inherited)), claimed.carried_out
    )
    check_inputs(audit, claimed)
    return _check_decisions(audit)


def verify_decisions(model: Model, schedule: Schedule) -> Verification:
    """Take the schedule's window on trust, as for a plan in the middle of a simulation.

    Only `verify` can call a result secure.
    """
    unfit = check_form(model, schedule)
    return _refused(model, schedule, unfit) if unfit else _check_decisions(Audit(model, schedule))


def _check_decisions(audit: Audit) -> Verification:
    """Check every limit and cost, and simulate every contingency at every whole-unit node."""
    check_system(audit)
    check_plant(audit)
    check_rises(audit)
    faults = check_frequency(audit)
    check_costs(audit)
    return Verification(tuple(audit.violations), faults)


def check_plant(audit: Audit) -> None:
    """The limits of each asset, and the model's rules."""
    for kind, blocks in audit.model.owners.items():
        for check in PLANT_CHECKS[kind] if blocks else ():
            check(audit)
    if audit.model.has_dynamics or audit.schedule.synthetic_inertia_mws.any():
        check_room(audit)
    check_rules(audit)


def _refused(model: Model, schedule: Schedule, why: tuple[Violation, ...]) -> Verification:
    return Verification(why, unknown_outcomes(model, schedule.window.tree.size))
