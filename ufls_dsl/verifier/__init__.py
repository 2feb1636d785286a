"""Re-checks a schedule from the IR and physics alone."""

from ufls_dsl.verifier.checks import verify, verify_decisions
from ufls_dsl.verifier.point import assess_point, trace_fault

__all__ = ["assess_point", "trace_fault", "verify", "verify_decisions"]
