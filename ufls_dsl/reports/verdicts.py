"""The first thing that every report says. Only the verifier's word makes a schedule secure."""

from dataclasses import dataclass
from typing import Literal

from ufls_dsl.ir import Model
from ufls_dsl.reports.formatting import count
from ufls_dsl.results.data.comparison import Comparison
from ufls_dsl.results.data.outcome import Result, Run

Tone = Literal["good", "warning", "bad"]


@dataclass(frozen=True)
class Verdict:
    tone: Tone
    headline: str
    detail: str


def solve_verdict(result: Result) -> Verdict:
    if result.status == "infeasible":
        return Verdict("bad", "Infeasible", "No schedule meets every limit.")
    if result.schedule is None:
        return Verdict("bad", "No answer", f"The solver gave no schedule ({result.native_status}).")
    if result.verification is None:
        return Verdict("bad", "Not verified", "The schedule has not been checked.")
    if not result.secure:
        found = count(len(result.verification.violations), "violation")
        return Verdict("bad", "Not secure", f"The check found {found}. Do not use this schedule.")
    tree = result.schedule.window.tree
    whole_steps = int(tree.step[tree.whole_units].max()) + 1
    span = _steps(whole_steps)
    look_ahead = ""
    if whole_steps < tree.steps:
        span = "the first step" if whole_steps == 1 else f"the first {whole_steps} steps"
        look_ahead = " Later steps are a look-ahead with relaxed units, not checked for frequency."
    if not result.model.contingencies:
        look_ahead = look_ahead and " Later steps are a look-ahead with relaxed units."
    if whole_steps > 1 and not tree.is_chain:
        span += ", in every scenario"
    headline, detail = _passed(result.model, span)
    if result.status == "feasible":
        detail += " The search ended early, so a cheaper schedule may exist."
        return Verdict("warning", f"{headline}, not proven optimal", detail + look_ahead)
    return Verdict("good", headline, detail + look_ahead)


def run_verdict(run: Run) -> Verdict:
    done = 0 if run.steps is None else run.steps.schedule.window.tree.size
    forced = 0 if run.steps is None else int(run.steps.forced.sum())
    after = f"after {count(done, 'step')}"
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
            detail = f"The run stopped {after}: the solver gave no schedule for the next."
            return Verdict("bad", "No answer", detail + faults)
    if run.status != "complete" or not run.secure:
        return Verdict("bad", "Not secure", f"The run ended {after}.{faults}")
    headline, detail = _passed(run.model, _steps(done))
    return Verdict("warning" if forced else "good", headline, detail + faults)


def study_verdict(comparison: Comparison) -> Verdict:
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


def _steps(steps: int) -> str:
    return "the one step" if steps == 1 else f"all {steps:,} steps"


def _passed(model: Model, span: str) -> tuple[str, str]:
    if not model.contingencies:
        return "Verified", (
            f"An independent check confirms the limits and the cost for {span}. "
            "The model has no contingency, so frequency was not checked."
        )
    return "Secure", f"An independent simulation of each contingency confirms it for {span}."
