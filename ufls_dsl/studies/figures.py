"""Computes each case's totals, cost of frequency security and saving from its runs."""

from collections.abc import Mapping, Sequence

import numpy as np

from ufls_dsl.ir import Case, Study
from ufls_dsl.results.data.comparison import (
    CaseFigures,
    CaseOutcome,
    Conservativeness,
    Saving,
    StudyOutcome,
    Timeline,
)
from ufls_dsl.results.data.outcome import Run
from ufls_dsl.results.figures import node_figures
from ufls_dsl.results.figures.summary import Summary, WorstFault, summarise
from ufls_dsl.studies.plan import CaseRuns
from ufls_dsl.studies.sampling import sampling_uncertainty

_LONGEST_TIMELINE_H = 8 * 24
_ROUNDING = 1e-7  # of a cost, from a solver that claims no gap


def compare(
    study: Study, keys: Sequence[CaseRuns], outcomes: Mapping[str, Run | str]
) -> StudyOutcome:
    """`outcomes` holds each run, or why there is none."""
    secured = [
        _figures_or_errors(case, runs.secured, outcomes)
        for case, runs in zip(study.cases, keys, strict=True)
    ]
    cases = []
    for case, runs, (figures, errors) in zip(study.cases, keys, secured, strict=True):
        security_cost = without_lost_load = sampling = saving = None
        if figures is not None:
            free, free_errors = _figures_or_errors(case, runs.unconstrained, outcomes)
            errors = [f"without frequency limits, {error}" for error in free_errors]
            if free is not None:
                security_cost = figures.total_cost - free.total_cost
                sampling = _paired_uncertainty(figures, free)
                lost_load = figures.cost["lost_load"] - free.cost["lost_load"]
                without_lost_load = security_cost - lost_load
        if figures is not None and case.baseline is not None:
            baseline = secured[case.baseline][0]
            if baseline is None:
                errors.append("its baseline did not finish")
            else:
                saving = _saving(figures, baseline, runs.secured == keys[case.baseline].secured)
        attempts = [outcomes[key] for key in (*runs.secured, *runs.unconstrained)]
        cases.append(
            CaseOutcome(
                name=case.name,
                varied=case.varied,
                currency=case.periods[0].currency,
                baseline=case.baseline,
                figures=figures,
                security_cost=security_cost,
                security_cost_without_lost_load=without_lost_load,
                security_cost_sampling_uncertainty=sampling,
                saving=saving,
                errors=tuple(errors),
                failed_verification=any(
                    isinstance(run, Run) and run.status == "failed_verification" for run in attempts
                ),
            )
        )
    return StudyOutcome(name=study.name, cases=tuple(cases))


def _figures_or_errors(
    case: Case, keys: Sequence[str], outcomes: Mapping[str, Run | str]
) -> tuple[CaseFigures | None, list[str]]:
    runs = []
    starts_by_reason: dict[str, list[str]] = {}
    for model, key in zip(case.periods, keys, strict=True):
        outcome = outcomes[key]
        if isinstance(outcome, Run) and outcome.status == "complete":
            runs.append(outcome)
        else:
            start = model.horizon.label(model.simulation.first_step)
            starts_by_reason.setdefault(_reason(outcome), []).append(start)
    errors = [
        f"the period from {first}{f' and {len(more)} more' if more else ''} did not finish: {why}"
        for why, (first, *more) in starts_by_reason.items()
    ]
    return (None, errors) if errors else (_figures(runs), [])


def _reason(outcome: Run | str) -> str:
    if isinstance(outcome, str):
        return outcome
    details = [shortfall.full_text for shortfall in outcome.shortfalls]
    if outcome.status == "failed_verification" and outcome.steps is not None:
        details += [violation.message for violation in outcome.steps.verification.violations[-1:]]
    return "; ".join([outcome.status.replace("_", " "), *(details or outcome.notes[-1:])])


def _figures(runs: list[Run]) -> CaseFigures:
    summary, model = summarise(runs), runs[0].model
    year, nadir, rocof = summary.per_year, summary.worst_nadir_hz, summary.worst_rocof_hz_per_s
    shedding = np.zeros(len(model.contingencies), dtype=int)
    for run in runs:
        assert run.steps is not None
        counted = node_figures.counted(run.model, run.steps.schedule)
        shedding += run.steps.verification.faults.sheds[counted].sum(axis=0)
    short = len(runs) == 1 and summary.hours <= _LONGEST_TIMELINE_H
    return CaseFigures(
        hours=summary.hours,
        total_cost=year.cost["total"],
        cost={part: year.cost[part] for part in year.cost if part != "total"},
        gap_cost=year.gap_cost,
        curtailed_mwh=year.curtailed_mwh,
        emissions_t=year.emissions_t,
        expected_shed_mwh=year.expected_shed_mwh,
        lost_load_mwh=year.lost_load_mwh,
        demand_mwh=year.demand_mwh,
        time_at_level=tuple(level.share for level in summary.ufls_levels),
        shedding_steps={c.name: int(n) for c, n in zip(model.contingencies, shedding, strict=True)},
        worst_nadir_hz=nadir.value if nadir else None,
        worst_rocof_hz_per_s=rocof.value if rocof else None,
        worst_zenith_hz=_finite(summary.worst_zenith_hz),
        worst_settled_hz=_finite(summary.worst_settled_hz),
        conservativeness=_conservativeness(summary, model.system.max_deviation_hz),
        forced_steps=summary.forced_steps,
        fallback_steps=summary.fallback_steps,
        insecure_steps=summary.insecure_steps,
        broken_rule_steps={rule.name: rule.broken_steps for rule in summary.rules if rule.soft},
        unchecked_rise_steps=summary.unchecked_rise_steps,
        unlimited_overshoot_steps=summary.unlimited_overshoot_steps,
        steep_rebound_steps=summary.steep_rebound_steps,
        near_miss_steps=summary.near_miss_steps,
        period_costs=tuple(summarise([run]).per_year.cost["total"] for run in runs),
        shedding=summary.shedding,
        worst_trip=summary.worst_trip,
        gap_approximations=summary.gap_approximations,
        timeline=_timeline(runs[0]) if short else None,
    )


def _finite(worst: WorstFault | None) -> float | None:
    """JSON has no infinity. A rise without end shows among the insecure steps."""
    return worst.value if worst and np.isfinite(worst.value) else None


def _conservativeness(summary: Summary, limit_hz: float | None) -> Conservativeness | None:
    unused = summary.conservativeness
    if unused is None or limit_hz is None:
        return None
    shares = unused.worst, unused.upper_quartile, unused.median, unused.lower_quartile, unused.least
    return Conservativeness(
        steps=unused.steps,
        limit_hz=limit_hz,
        least_deviation_hz=tuple(limit_hz * (1 - share) for share in shares),
        worst=unused.worst,
    )


def _timeline(run: Run) -> Timeline:
    assert run.steps is not None
    model, schedule = run.model, run.steps.schedule
    counted = node_figures.counted(model, schedule)
    steps = node_figures.model_steps(schedule)[counted].tolist()
    online = schedule.online[counted].T.tolist()
    return Timeline(
        step_h=model.horizon.step_h,
        times=tuple(model.horizon.label(step) for step in steps),
        demand_mw=schedule.window.demand_mw[counted].tolist(),
        available_mw=schedule.window.available_mw[counted].sum(axis=1).tolist(),
        renewable_mw=schedule.renewable_mw[counted].sum(axis=1).tolist(),
        ufls_mw=node_figures.armed_mw(model, schedule)[counted].tolist(),
        online={g.name: units for g, units in zip(model.generators, online, strict=True)},
    )


def _saving(case: CaseFigures, baseline: CaseFigures, same_runs: bool) -> Saving:
    # A gap only ever adds to a cost, so the larger of the two bounds the error in the difference.
    # Unlike `max`, `np.max` keeps an unknown gap unknown.
    uncertainty = np.max([baseline.gap_cost, case.gap_cost, _ROUNDING * abs(baseline.total_cost)])
    return Saving(
        cost=baseline.total_cost - case.total_cost,
        uncertainty=0.0 if same_runs else float(uncertainty),
        curtailed_mwh=baseline.curtailed_mwh - case.curtailed_mwh,
        emissions_t=baseline.emissions_t - case.emissions_t,
        sampling_uncertainty=_paired_uncertainty(case, baseline),
    )


def _paired_uncertainty(one: CaseFigures, other: CaseFigures) -> float | None:
    """The sampling uncertainty of a difference in cost. Pairing by period cancels the weather."""
    pairs = zip(one.period_costs, other.period_costs, strict=True)
    return sampling_uncertainty([first - second for first, second in pairs])
