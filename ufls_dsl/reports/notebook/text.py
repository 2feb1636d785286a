"""The `repr` of what users hold. An outcome's opens with its report's verdict."""

import reprlib
from collections.abc import Iterable, Mapping
from dataclasses import fields, is_dataclass

import numpy as np
import pandas as pd

from ufls_dsl.diagnostics import printable
from ufls_dsl.ir import Model, Study
from ufls_dsl.ir.study import Case
from ufls_dsl.reports.blocks import Verdict
from ufls_dsl.reports.check_verdict import check_verdict
from ufls_dsl.reports.formatting import count, gap, hours, money, year_scaling
from ufls_dsl.reports.sections.findings import shortfall_lines
from ufls_dsl.reports.steps import span_text
from ufls_dsl.reports.verdicts import run_verdict, solve_verdict, study_verdict
from ufls_dsl.results.data.check import Check
from ufls_dsl.results.data.comparison import CaseOutcome, Comparison, StudyOutcome
from ufls_dsl.results.data.outcome import Result, Run, violations_of
from ufls_dsl.results.data.verification import Verification
from ufls_dsl.results.figures.node_figures import expected_cost
from ufls_dsl.results.figures.period import Period

_MOST_ITEMS, _MOST_CASES, _LONGEST_LINE = 3, 12, 400


def as_text(thing: object) -> str:
    first, *rest = (printable(line) for line in _lines(thing))
    lines = [f"{type(thing).__name__}: {first}", *rest]
    cut = (line[:_LONGEST_LINE] + "…" * (len(line) > _LONGEST_LINE) for line in lines)
    text = "\n  ".join(cut)
    return text if rest else f"<{text}>"


def _lines(thing: object) -> list[str]:
    match thing:
        case Model():
            return [describe_model(thing), *_some(f"Warning: {note}" for note in thing.notes)]
        case Result():
            return _outcome(thing, solve_verdict(thing))
        case Run():
            return _outcome(thing, run_verdict(thing))
        case Comparison() | StudyOutcome() | CaseOutcome():
            return _comparison(as_comparison(thing))
        case Check():
            verdict = check_verdict(thing)
            return [f"{thing.model.system.name}. {_said(verdict)}", *verdict.lines]
        case Study():
            return [f"{thing.name}, {count(len(thing.cases), 'case')}"]
        case Case():
            varied = (f"{path} = {value}" for path, value in thing.varied.items())
            return [", ".join([thing.name, *varied, count(len(thing.periods), "period")])]
        case Verification():
            found = thing.violations
            return [count(len(found), "violation"), *_some(each.message for each in found)]
    if isinstance(model := getattr(thing, "model", None), Model):
        return [describe_model(model)]
    names = [each.name for each in fields(thing)] if is_dataclass(thing) else vars(thing)
    parts = [f"{name}: {_brief(getattr(thing, name))}" for name in names]
    return [count(len(parts), "attribute"), *parts]


def describe_model(model: Model) -> str:
    span = span_text(model, model.horizon.steps)
    blocks = [f"{kind}: {len(names):,}" for kind, names in named_blocks(model).items()]
    return "; ".join([model.system.name, span, *blocks])


def named_blocks(model: Model) -> dict[str, list[str]]:
    """The names in each list of blocks that the model has, and its tiers by number."""
    named = {
        kind: [block.name for block in blocks]
        for kind, blocks in model
        if isinstance(blocks, tuple) and blocks and hasattr(blocks[0], "name")
    }
    tiers = [str(number) for number in range(1, len(model.tiers) + 1)]
    return named | ({"UFLS tiers": tiers} if tiers else {})


def as_comparison(thing: Comparison | StudyOutcome | CaseOutcome) -> Comparison:
    """A part of a comparison gets the verdict that it would have alone."""
    if isinstance(thing, CaseOutcome):
        thing = StudyOutcome(name="", cases=(thing,))
    if isinstance(thing, StudyOutcome):
        return Comparison(studies=(thing,), runs=0, reused_runs=0, seconds=0)
    return thing


def _outcome(outcome: Result | Run, verdict: Verdict) -> list[str]:
    lines, period = [f"{outcome.model.system.name}. {_said(verdict)}"], Period.of(outcome)
    if period and period.nodes.any():
        cost = money(expected_cost(period.schedule, period.nodes)["total"], outcome.model.currency)
        if isinstance(outcome, Result):
            lines.append(f"Expected cost {cost}, {gap(outcome.gap)}")
        else:
            lines.append(f"Cost {cost} in {hours(period.hours.sum())}")
    return [
        *lines,
        *verdict.lines,
        *_some(shortfall_lines(outcome.shortfalls)),
        *_some(violation.message for violation in violations_of(outcome)),
        *_some(f"Note: {note}" for note in outcome.notes),
    ]


def _comparison(comparison: Comparison) -> list[str]:
    cases = _some(map(_case, comparison.cases), _MOST_CASES)
    verdict = study_verdict(comparison)
    return [_said(verdict), *verdict.lines, *cases]


def _case(case: CaseOutcome) -> str:
    parts = ["NOT SECURE"] * case.insecure
    if (figures := case.figures) is not None:
        parts += ["loses load"] * figures.loses_load
        parts += [f"{money(figures.total_cost, case.currency)} a year"]
        parts += filter(None, [year_scaling([figures.hours])])
    return f"{case.label}: {', '.join([*parts, *case.errors[:1]])}"


def _said(verdict: Verdict) -> str:
    return f"{verdict.headline}. {verdict.detail}"


def _some(items: Iterable[str], most: int = _MOST_ITEMS) -> list[str]:
    every = list(items)
    return every[:most] + [f"… and {len(every) - most:,} more"] * (len(every) > most)


def _brief(value: object) -> str:
    if isinstance(value, np.ndarray | pd.DataFrame | pd.Series):
        return f"{type(value).__name__} {value.shape}"
    if isinstance(value, tuple | Mapping):
        return count(len(value), "item")
    if isinstance(value, float):
        return f"{value:,.10g}"
    return reprlib.repr(value) if isinstance(value, str | int | None) else type(value).__name__
