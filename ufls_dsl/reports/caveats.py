"""What a verdict must add to "secure": soft rules that are broken, and rises left unchecked."""

from typing import NamedTuple

import numpy as np

from ufls_dsl.ir import Model
from ufls_dsl.reports.formatting import count
from ufls_dsl.reports.sections.listings import rule_amount
from ufls_dsl.results.data.comparison import CaseOutcome
from ufls_dsl.results.data.schedule import Schedule
from ufls_dsl.results.data.verification import Verification
from ufls_dsl.results.figures.plant_totals import unchecked_rises
from ufls_dsl.results.figures.rules import rule_totals

BROKEN, UNCHECKED = "soft rule broken", "rises not checked"
_MOST_NAMED = 3


class Caveat(NamedTuple):
    headline: str
    detail: str


def schedule_caveats(
    model: Model, schedule: Schedule, verification: Verification | None
) -> list[Caveat]:
    tree, caveats = schedule.window.tree, []
    of_all = f"of {count(tree.steps, 'step')}"
    broken = [
        f"{rule.name} at {rule.broken_steps:,} {of_all}, "
        f"by up to {rule_amount(rule.most_short, rule.unit)}"
        for rule in rule_totals(model, schedule)
        if rule.soft and rule.broken_steps
    ]
    if broken:
        caveats.append(Caveat(BROKEN, f"Broken, at its penalty: {_some(broken, '; ')}."))
    if verification is not None and (rises := unchecked_rises(model, schedule, verification)).any():
        names = [model.contingencies[at].name for at in np.flatnonzero(rises.any(axis=0))]
        steps = len(np.unique(tree.step[rises.any(axis=1)]))
        detail = f"At {steps:,} {of_all}, {_some(names, ' or ')} would raise the frequency. "
        caveats.append(Caveat(UNCHECKED, detail + "With secures = fall, that is not checked."))
    return caveats


def case_caveats(case: CaseOutcome) -> list[Caveat]:
    """Each detail follows the case's name."""
    if (figures := case.figures) is None:
        return []
    caveats = [
        Caveat(BROKEN, f"the soft rule {name} is broken at {count(steps, 'step')}")
        for name, steps in figures.broken_rule_steps.items()
        if steps
    ]
    if steps := figures.unchecked_rise_steps:
        detail = f"a trip would raise the frequency at {count(steps, 'step')}, which is not checked"
        caveats.append(Caveat(UNCHECKED, detail))
    return caveats


def _some(items: list[str], link: str) -> str:
    more = len(items) - _MOST_NAMED
    return link.join(items[:_MOST_NAMED] + [f"{more:,} more"] * (more > 0))
