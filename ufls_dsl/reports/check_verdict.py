"""The first thing that the report of a checked dispatch says."""

from dataclasses import replace

from ufls_dsl.reports.blocks import Verdict
from ufls_dsl.reports.caveats import UNCHECKED, schedule_caveats
from ufls_dsl.reports.formatting import count, fixed, lost_load, number, power
from ufls_dsl.reports.steps import node_name
from ufls_dsl.reports.verdicts import solve_verdict
from ufls_dsl.results.data.check import Check
from ufls_dsl.results.data.outcome import Result
from ufls_dsl.results.figures.check_figures import as_result
from ufls_dsl.results.figures.insecurity import Insecurity
from ufls_dsl.results.figures.unserved import unserved

# What a note says of an assumption that can flatter a dispatch, and how the verdict says it.
_FLATTERING = {
    "taken to hold all the response": "each plant gives all the response that it has room for",
    "is taken to be armed": "every tier of UFLS is armed",
    "if they must run": "each class has the units online that its output implies",
    "synthetic inertia is taken": "plant gives all the synthetic inertia that it has room for",
    "is worked out from `initial_charge`": "each store has the charge that its flows imply",
    "idle but in service": "a store or interconnector that is not in the dispatch was in service",
}
_LEFT_OUT = "neither its power nor its trip is checked"


def check_verdict(check: Check) -> Verdict:
    found = Insecurity(check)
    verdict = _passed(found) if check.secure else _failed(found)
    assumed = [
        said for mark, said in _FLATTERING.items() if any(mark in note for note in check.notes)
    ]
    lines = [*verdict.lines, _irregular(found)]
    caveats = ["irregular dispatch"] * bool(check.irregularities)
    if left_out := [note for note in check.notes if _LEFT_OUT in note]:
        lines = [*(f"{note[0].upper()}{note[1:]}." for note in left_out), *lines]
        caveats.insert(0, "plant left out")
    if assumed and found.simulated.any():
        lines.append(f"This assumes that {_listed(assumed)}.")
        caveats.insert(0, "on assumptions")
    if check.secure and caveats:
        verdict = replace(
            verdict,
            tone="bad" if verdict.tone == "bad" else "warning",
            headline=", ".join([verdict.headline, *caveats]),
        )
    return replace(verdict, lines=tuple(filter(None, [*lines, _next_step(check)])))


def judged(result: Result) -> Verdict:
    """The verifier's word alone, since neither a dispatch nor its mending claims to be cheapest."""
    return solve_verdict(replace(result, status="optimal"))


def signed_money(amount: float, currency: str | None) -> str:
    text = fixed(amount, 0 if abs(amount) >= 10 else 2)
    return f"{'+' * (not text.startswith('-'))}{text} {currency or ''}".rstrip()


def _passed(found: Insecurity) -> Verdict:
    verdict = judged(as_result(found.check))
    if found.simulated.any():
        return verdict
    why = "The model has no contingency"
    if found.check.model.contingencies:
        why = "No contingency can lower the frequency in this dispatch"
    detail = f"{why}, so this says nothing of its security."
    return Verdict("warning", "Not checked", detail, _besides(found))


def _failed(found: Insecurity) -> Verdict:
    check, tree = found.check, found.check.schedule.window.tree
    judged_steps = int(tree.step[tree.whole_units].max()) + 1
    faults = count(int((found.simulated | found.fails).sum()), "trip")
    detail = f"A trip would break a limit at {check.insecure_steps:,} of "
    detail += (
        f"{count(judged_steps, 'step')}. Of {faults} simulated, {found.fails.sum():,} would fail."
    )
    if found.margin_steps:
        detail += f" At {count(found.margin_steps, 'step')}, it does so only with the margins."
    if judged_steps < tree.steps:
        detail += " Later steps have fractions of units, and were not checked."
    worst = found.worst
    where = node_name(found.period, worst[0].node)
    story = f"The worst is {worst[0].contingency} at {where}. It "
    story += ". It ".join(breach.text for breach in worst)
    lines = _collapse(found), _shedding(found), f"{story}.", *_besides(found)
    return Verdict("bad", "Not secure", detail, lines)


def _besides(found: Insecurity) -> tuple[str, ...]:
    """What the count of insecure steps leaves out: demand not served, and rises not checked."""
    lost = unserved(found.period)
    amount, steps = lost_load(lost.lost_load_mwh, lost.share), count(lost.steps, "step")
    rises = [each.detail for each in schedule_caveats(found.period) if each.headline == UNCHECKED]
    return f"{amount} is not served, at {steps}." * bool(lost.steps), *rises


def _collapse(found: Insecurity) -> str:
    if not (collapses := found.collapses).any():
        return ""
    demand = found.check.schedule.window.demand_mw[collapses.any(axis=1)].max()
    return (
        f"At {count(found.count_steps(collapses), 'step')} nothing would stop the fall, so all "
        f"demand could be lost: up to {power(demand)}{_how_often(found.per_year(collapses))}."
    )


def _shedding(found: Insecurity) -> str:
    if not (sheds := found.shed_mw > 0).any():
        return "No trip would shed load." * bool(found.check.model.tiers)
    line = (
        f"At {count(found.count_steps(sheds), 'step')} a trip would shed load: up to "
        f"{power(found.shed_mw.max())}{_how_often(found.per_year(sheds))}."
    )
    if steps := found.count_steps(found.oversheds):
        line += f" At {count(steps, 'step')} it would shed more than was lost"
        line += ", and no `max_rise` limits the overshoot."
    return line


def _how_often(per_year: float) -> str:
    times = number(per_year, 2)
    often = "once" if times == "1" else f"{times} times"
    return f", about {often} in a year like this" if per_year else ""


def _irregular(found: Insecurity) -> str:
    if not (irregularities := found.check.irregularities):
        return ""
    line = f"The dispatch has {count(len(irregularities), 'irregularity', 'irregularities')}"
    if any(each.check == "balance" for each in irregularities):
        line += f", and supply misses demand by up to {power(abs(found.imbalance_mw).max())}"
    return f"{line}. That does not decide the verdict."


def _next_step(check: Check) -> str:
    if (mended := check.mended) is None:
        tree = check.schedule.window.tree
        can_mend = not check.secure and tree.is_chain and tree.whole_units.all()
        return "To find the cheapest changes that make it secure, add --mend." * bool(can_mend)
    if mended.secure and not check.changes:
        return "Mending changes no plant."
    cost = signed_money(sum(change.cost for change in check.changes), check.model.currency)
    changes = f"{count(len(check.changes), 'change')}, for {cost}"
    return f"After mending ({changes}): {judged(mended).headline.lower()}."


def _listed(clauses: list[str]) -> str:
    *first, last = clauses
    return f"{', that '.join(first)}, and that {last}" if first else last
