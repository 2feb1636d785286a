"""The first thing that every report says.

Only the verifier's word makes a schedule secure, and demand that is not served comes before that.
"""

from collections import Counter
from dataclasses import replace

from ufls_dsl.reports.blocks import Tone, Verdict
from ufls_dsl.reports.caveats import Caveat, case_caveats, schedule_caveats
from ufls_dsl.reports.formatting import count, lost_load, year_scaling
from ufls_dsl.reports.verdict_lines import outcome_lines, study_lines
from ufls_dsl.results.data.check import MENDED, UNCHANGED
from ufls_dsl.results.data.comparison import CaseFigures, CaseOutcome, Comparison
from ufls_dsl.results.data.outcome import Result, Run
from ufls_dsl.results.figures.fault_figures import unchecked_rises
from ufls_dsl.results.figures.period import Period
from ufls_dsl.results.figures.unserved import unserved

_PASSED = ("Secure", "Verified", "Complete")


def solve_verdict(result: Result) -> Verdict:
    return replace(_of_solve(result), lines=outcome_lines(result))


def run_verdict(run: Run) -> Verdict:
    return replace(_of_run(run), lines=outcome_lines(run))


def study_verdict(comparison: Comparison) -> Verdict:
    return replace(_of_study(comparison), lines=study_lines(comparison.cases))


def _of_solve(result: Result) -> Verdict:
    period = Period.of(result)
    if result.status == "infeasible":
        return Verdict("bad", "Infeasible", "No schedule meets every limit.")
    if period is None:
        return Verdict("bad", "No answer", f"The search gave no schedule ({result.native_status}).")
    lost, tree = unserved(period), period.tree
    verdict = _qualified(_solve_check(result, period), schedule_caveats(period))
    if not lost.steps:
        return verdict
    when = f"at {lost.steps:,} of {count(tree.steps, 'step')}"
    when += "" if tree.is_chain else ", as the mean over the scenarios"
    return _led_by(f"{lost_load(lost.lost_load_mwh, lost.share)} is not served, {when}.", verdict)


def _of_run(run: Run) -> Verdict:
    period = Period.of(run)
    verdict = _run_check(run, period)
    if period is None:
        return verdict
    return _led_by(_lost_in_run(period), _qualified(verdict, schedule_caveats(period.with_warm_up)))


def _of_study(comparison: Comparison) -> Verdict:
    verdict, cases = _study_check(comparison), comparison.cases
    kinds = Counter(kind for case in cases for kind in dict(case_caveats(case)))
    of_all = count(len(cases), "case")
    counts = [Caveat(kind, f"{kind.capitalize()} in {n} of {of_all}.") for kind, n in kinds.items()]
    verdict = _qualified(verdict, counts)
    losing = [(case.figures, case) for case in cases if case.figures and case.figures.loses_load]
    if not losing:
        return verdict
    figures, worst = max(losing, key=lambda pair: pair[0].lost_load_mwh)
    where = f"{len(losing)} of {count(len(cases), 'case')} lost load"
    if worst.label:
        where += f", {'the most ' * (len(losing) > 1)}in {worst.label}"
    return _led_by(f"{where}: {yearly_lost_load(figures)}.", verdict)


def yearly_lost_load(figures: CaseFigures) -> str:
    lost = lost_load(figures.lost_load_mwh, figures.lost_load_share, " a year")
    return ", ".join(filter(None, [lost, year_scaling([figures.hours])]))


def case_faults(case: CaseOutcome) -> list[str]:
    """All that is wrong with a case, each after its name."""
    faults = list(case.errors)
    if case.figures and case.figures.loses_load:
        faults.append(f"lost load of {yearly_lost_load(case.figures)}")
    if case.insecure_steps:
        faults.append(f"not secure at {count(case.insecure_steps, 'step')}")
    if case.figures and case.figures.forced_steps:
        faults.append(f"no schedule met the limits at {count(case.figures.forced_steps, 'step')}")
    faults += [caveat.detail for caveat in case_caveats(case)]
    return [f"{case.label}: {fault}" for fault in faults]


def _qualified(verdict: Verdict, caveats: list[Caveat]) -> Verdict:
    if not caveats:
        return verdict
    return Verdict(
        "bad" if verdict.tone == "bad" else "warning",
        ", ".join([verdict.headline, *(caveat.headline for caveat in caveats)]),
        " ".join([verdict.detail, *(caveat.detail for caveat in caveats)]).strip(),
    )


def _led_by(lost: str, verdict: Verdict) -> Verdict:
    """Lost load displaces praise from the headline, and goes before any other fault."""
    if not lost:
        return verdict
    faults = [part.lower() for part in verdict.headline.split(", ") if part not in _PASSED]
    detail = verdict.detail.replace(
        "confirms it", "shows that the frequency stays within its limits"
    )
    return Verdict("bad", "; ".join(["Demand not served", *faults]), f"{lost} {detail}")


def _lost_in_run(period: Period) -> str:
    after_warm_up, sentences = period.nodes, []
    for nodes, when in ((after_warm_up, ""), (~after_warm_up, " of the warm-up")):
        lost = unserved(replace(period, nodes=nodes))
        if lost.steps:
            amount = lost_load(lost.lost_load_mwh, lost.share)
            of_all = count(int(nodes.sum()), "step")
            sentences.append(f"{amount} was not served, at {lost.steps:,} of {of_all}{when}.")
    return " ".join(sentences)


def _solve_check(result: Result, period: Period) -> Verdict:
    if result.verification is None:
        return Verdict("bad", "Not verified", "The schedule has not been checked.")
    if not result.secure:
        found = count(len(result.verification.violations), "violation")
        return Verdict("bad", "Not secure", f"The check found {found}. Do not use this schedule.")
    headline, detail = _passed(period)
    if not (tree := period.tree).whole_units.all():
        whole = int(tree.step[tree.whole_units].max()) + 1
        rest = "a look-ahead with fractions of units"
        if headline == "Secure":
            first = f"the first {f'{whole:,} ' * (whole > 1)}of {tree.steps:,} steps"
            detail = f"Frequency is checked for only {first}, as the rest are {rest}. {detail}"
        else:
            detail += f" Later steps are {rest}."
    if result.native_status in (MENDED, UNCHANGED) and result.status == "feasible":
        return Verdict("good", headline, f"{detail} It keeps close to a given dispatch.")
    if result.status == "feasible":
        detail += " The search ended early, so a cheaper schedule may exist."
        return Verdict("warning", f"{headline}, not proven optimal", detail)
    return Verdict("good", headline, detail)


def _run_check(run: Run, period: Period | None) -> Verdict:
    forced = 0 if run.steps is None else int(run.steps.forced.sum())
    after = f"after {count(period.tree.size if period else 0, 'step')}"
    faults = ""
    if forced:
        faults = f" At {count(forced, 'step')} no schedule met the limits, and the least insecure"
        faults += " one was taken."
    if run.steps is not None and not run.secure:
        faults += f" The check found {count(len(run.steps.verification.violations), 'violation')}."
    match run.status:
        case "interrupted":
            tone: Tone = "bad" if faults else "warning"
            return Verdict(tone, "Unfinished", f"The run stopped {after}.{faults}")
        case "infeasible":
            detail = f"The run stopped {after}: no schedule meets every limit at the next."
            return Verdict("bad", "Infeasible", detail + faults)
        case "no_solution":
            detail = f"The run stopped {after}: the search gave no schedule for the next."
            return Verdict("bad", "No answer", detail + faults)
    if run.status != "complete" or period is None or not run.secure:
        return Verdict("bad", "Not secure", f"The run ended {after}.{faults}")
    headline, detail = _passed(period.with_warm_up)
    return Verdict("warning" if forced else "good", headline, detail + faults)


def _study_check(comparison: Comparison) -> Verdict:
    cases = comparison.cases
    of_all = f"of {count(len(cases), 'case')}"
    if not comparison.secure:
        insecure = sum(case.insecure for case in cases)
        return Verdict("bad", "Not secure", f"{insecure} {of_all} had steps that are not secure.")
    if comparison.interrupted or not comparison.complete:
        detail = f"{sum(1 for case in cases if not case.errors)} {of_all} finished."
        if comparison.interrupted:
            return Verdict("warning", "Unfinished", detail)
        return Verdict("bad", "Incomplete", detail)
    detail = f"{count(len(cases), 'case')} finished, and every step passed an independent check."
    return Verdict("good", "Complete", detail)


def _passed(period: Period) -> tuple[str, str]:
    model, tree = period.model, period.tree
    warm_up = model.simulation.warm_up_steps if period.steps else 0
    included = f", counting {warm_up:,} of warm-up" if warm_up else ""
    steps = int(tree.step[tree.whole_units].max()) + 1
    span = "the one step" if steps == 1 else f"all {steps:,} steps"
    if steps == tree.steps == 2:
        span = "both steps"
    elif steps < tree.steps:
        span = "the first step" if steps == 1 else f"the first {steps} steps"
    if steps > 1 and not tree.is_chain:
        span += ", in every scenario"
    checked, whole = period.count_nodes(period.simulated), tree.whole_unit_nodes
    happen = "lower the frequency" if unchecked_rises(period).any() else "happen"
    if not checked:
        why = (
            f"No contingency can {happen}"
            if model.contingencies
            else "The model has no contingency"
        )
        return "Verified", (
            f"An independent check confirms the limits and the cost for {span}{included}. "
            f"{why}, so frequency was not checked."
        )
    if checked < whole:
        nodes = count(whole, "step" if tree.is_chain else "node")
        span = f"{checked:,} of {nodes}{included}. At the rest, no contingency can {happen}"
    else:
        span += included
    return "Secure", f"An independent simulation of each contingency confirms it for {span}."
