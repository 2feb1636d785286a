"""What a verdict must add to "secure": what the model allowed, or left unchecked."""

from typing import NamedTuple

import numpy as np

from ufls_dsl.reports.after_shedding import (
    NEAR_MISS,
    NEARLY,
    REBOUND,
    near_miss_detail,
    rebound_detail,
)
from ufls_dsl.reports.formatting import count
from ufls_dsl.reports.sections.listings import rule_amount
from ufls_dsl.reports.terms import NO_LIMIT, rising
from ufls_dsl.results.data.comparison import CaseOutcome
from ufls_dsl.results.figures.fault_figures import unchecked_rises, unlimited_zenith_hz
from ufls_dsl.results.figures.period import Period
from ufls_dsl.results.figures.rules import rule_totals

BROKEN, UNCHECKED = "soft rule broken", "rises not checked"
OVERSHOOT, FALLBACK = "overshoot not limited", "fallback used"
_MOST_NAMED = 3


class Caveat(NamedTuple):
    headline: str
    detail: str


def schedule_caveats(period: Period) -> list[Caveat]:
    model, caveats = period.model, []
    of_all = f"of {count(period.tree.steps, 'step')}"
    broken = [
        f"{rule.name} at {rule.broken_steps:,} {of_all}, "
        f"by up to {rule_amount(rule.most_short, rule.unit)}"
        for rule in rule_totals(period)
        if rule.soft and rule.broken_steps
    ]
    if broken:
        caveats.append(
            Caveat(BROKEN, f"The schedule pays a penalty to break {_some(broken, '; ')}.")
        )
    if (zenith := unlimited_zenith_hz(period)).any():
        name = model.contingencies[int(zenith.max(axis=0).argmax())].name
        steps = period.count_steps(zenith)
        margins = ", allowing for the margins" * model.margins.change_faults
        detail = f"At {steps:,} {of_all}, a trip would overshoot the nominal frequency. "
        detail += f"After the contingency {name}, {rising(zenith.max())}{margins}. {NO_LIMIT}"
        caveats.append(Caveat(OVERSHOOT, detail))
    if detail := rebound_detail(period):
        caveats.append(Caveat(REBOUND, detail))
    if detail := near_miss_detail(period):
        caveats.append(Caveat(NEAR_MISS, detail))
    if (rises := unchecked_rises(period)).any():
        names = [model.contingencies[at].name for at in np.flatnonzero(rises.any(axis=0))]
        steps = period.count_steps(rises)
        detail = f"At {steps:,} {of_all}, {_some(names, ' or ')} would raise the frequency. "
        caveats.append(Caveat(UNCHECKED, detail + "With secures = fall, that is not checked."))
    if period.steps and period.steps.fallback.any():
        caveats.append(Caveat(FALLBACK, ""))  # it has a line of its own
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
    if steps := figures.unlimited_overshoot_steps:
        detail = f"a trip would overshoot at {count(steps, 'step')}, and no `max_rise` limits that"
        caveats.append(Caveat(OVERSHOOT, detail))
    if steps := figures.steep_rebound_steps:
        detail = f"the rebound after shedding would pass `max_rocof` at {count(steps, 'step')}"
        caveats.append(Caveat(REBOUND, detail))
    if steps := figures.near_miss_steps:
        caveats.append(Caveat(NEAR_MISS, f"at {count(steps, 'step')}, a fault comes {NEARLY}"))
    if steps := figures.fallback_steps:
        detail = f"the search ran out of time at {count(steps, 'step')}, so a fallback was used"
        caveats.append(Caveat(FALLBACK, detail))
    return caveats


def _some(items: list[str], link: str) -> str:
    more = len(items) - _MOST_NAMED
    return link.join(items[:_MOST_NAMED] + [f"{more:,} more"] * (more > 0))
