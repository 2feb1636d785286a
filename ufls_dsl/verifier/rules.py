"""The model's own rules. A soft one may be broken, and is then paid for."""

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.results.figures.rules import rule_margins
from ufls_dsl.verifier.audit import Audit
from ufls_dsl.verifier.wording import amount


def check_rules(audit: Audit) -> None:
    margins = rule_margins(audit.table)
    hard = np.isnan(audit.values("rule.penalty"))
    for node, at in np.argwhere(margins.broken & hard).tolist():
        rule = audit.model.rules[at]
        fault = f"is missed by {amount(margins.short[node, at], rule.unit)}"
        audit.record("rule", node, f"the rule `{rule.name}`", fault)


def penalties_per_h(audit: Audit) -> tuple[Floats, Floats]:
    """By node, and how far the solver's noise may move that."""
    margins = rule_margins(audit.table)
    price = np.nan_to_num(audit.values("rule.penalty"))
    near = margins.margin < margins.noise
    return (margins.short * price).sum(axis=1), (margins.noise * near * price).sum(axis=1)
