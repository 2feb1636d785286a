"""The model's own rules. A soft one may be broken, and is then paid for."""

import numpy as np

from ufls_dsl.arrays import Floats
from ufls_dsl.results.figures.rules import rule_standing
from ufls_dsl.verifier.audit import Audit
from ufls_dsl.verifier.wording import amount


def check_rules(audit: Audit) -> None:
    standing = rule_standing(audit.model, audit.schedule, audit.values("term.factor"))
    hard = np.isnan(audit.values("rule.penalty"))
    for node, at in np.argwhere(standing.broken & hard).tolist():
        rule = audit.model.rules[at]
        fault = f"is missed by {amount(standing.short[node, at], rule.unit)}"
        audit.record("rule", node, f"the rule `{rule.name}`", fault)


def penalties_per_h(audit: Audit) -> tuple[Floats, Floats]:
    """By node, and how far the solver's noise may move that."""
    standing = rule_standing(audit.model, audit.schedule, audit.values("term.factor"))
    price = np.nan_to_num(audit.values("rule.penalty"))
    near = standing.margin < standing.noise
    return (standing.short * price).sum(axis=1), (standing.noise * near * price).sum(axis=1)
