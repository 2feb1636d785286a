"""The whole check of one schedule."""

from ufls_dsl.ir import Model
from ufls_dsl.results.data.schedule import Schedule
from ufls_dsl.results.data.verification import Verification
from ufls_dsl.verifier.audit import Audit
from ufls_dsl.verifier.commitment import check_commitment
from ufls_dsl.verifier.costs import check_costs
from ufls_dsl.verifier.dispatch import check_dispatch
from ufls_dsl.verifier.form import check_form
from ufls_dsl.verifier.frequency import check_frequency, unknown_outcomes
from ufls_dsl.verifier.storage import check_storage
from ufls_dsl.verifier.system import check_system


def verify(model: Model, schedule: Schedule) -> Verification:
    """Check every limit and cost, and simulate every contingency at every whole-unit node."""
    malformed = check_form(model, schedule)
    if malformed:
        return Verification(malformed, unknown_outcomes(model, schedule.window.tree.size))
    audit = Audit(model, schedule)
    check_system(audit)
    check_commitment(audit)
    check_dispatch(audit)
    check_storage(audit)
    faults = check_frequency(audit)
    check_costs(audit)
    return Verification(tuple(audit.violations), faults)
