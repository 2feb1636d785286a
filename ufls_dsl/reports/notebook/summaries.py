"""The head of a report and its main table, as HTML for Jupyter."""

from ufls_dsl.ir import Model
from ufls_dsl.reports.blocks import (
    NOTEBOOK,
    Column,
    Report,
    Section,
    Table,
    list_section,
    sections_in,
)
from ufls_dsl.reports.check import describe_check
from ufls_dsl.reports.html.page import fragment_html
from ufls_dsl.reports.notebook.text import as_comparison, named_blocks
from ufls_dsl.reports.simulation import describe_run
from ufls_dsl.reports.solve import describe_solve
from ufls_dsl.reports.steps import span_text
from ufls_dsl.reports.study import describe_study
from ufls_dsl.results.data.check import Check
from ufls_dsl.results.data.comparison import Comparison, StudyOutcome
from ufls_dsl.results.data.outcome import Result, Run

_MOST_NAMES = 8


def as_html(thing: object) -> str | None:
    """None for what is as well shown as text."""
    match thing:
        case Model():
            report = _describe_model(thing)
        case Result():
            report = describe_solve(thing)
        case Check():
            report = describe_check(thing)
        case Run():
            report = describe_run(thing)
        case Comparison() | StudyOutcome():
            report = describe_study(as_comparison(thing))
        case _:
            return None
    sections = sections_in(report.parts, NOTEBOOK)
    return fragment_html(report, [s for s in sections if isinstance(s, Section) and s.in_summary])


def _describe_model(model: Model) -> Report:
    named = named_blocks(model)
    first_names = [
        ", ".join(names[:_MOST_NAMES] + ["…"] * (len(names) > _MOST_NAMES))
        for names in named.values()
    ]
    table = Table(
        Column("Blocks", list(named), words=True),
        Column("Names", first_names, words=True),
        Column("Count", [f"{len(names):,}" for names in named.values()]),
    )
    sections = [list_section("Warnings", model.notes), Section("", table, in_summary=True)]
    scope = span_text(model, model.horizon.steps)
    return Report("Model", model.system.name, None, sections, scope=scope)
