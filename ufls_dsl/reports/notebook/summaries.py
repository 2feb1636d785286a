"""The head of a report and its main table, as HTML for Jupyter."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from ufls_dsl.ir import Model
from ufls_dsl.reports.formatting import count
from ufls_dsl.reports.html import shared_blocks as shared
from ufls_dsl.reports.html.page import Block, Table, Tile, notes, render
from ufls_dsl.reports.html.run_report import run_remarks, run_tiles
from ufls_dsl.reports.html.solve_report import decision_table, solve_tiles
from ufls_dsl.reports.html.study_report import study_cost_table, study_problems
from ufls_dsl.reports.notebook.text import as_comparison, named_blocks
from ufls_dsl.reports.verdicts import Verdict, run_verdict, solve_verdict, study_verdict
from ufls_dsl.results.data.comparison import Comparison, StudyOutcome
from ufls_dsl.results.data.outcome import Result, Run
from ufls_dsl.results.figures.node_figures import counted
from ufls_dsl.results.figures.summary import summarise

_MOST_ROWS, _MOST_NAMES = 30, 8


def as_html(thing: object) -> str | None:
    """None for what is as well shown as text."""
    match thing:
        case Model():
            return _model(thing)
        case Result():
            return _result(thing)
        case Run():
            return _run(thing)
        case Comparison() | StudyOutcome():
            return _comparison(as_comparison(thing))
    return None


def fragment(
    title: str, verdict: Verdict | None, tiles: Sequence[Tile], blocks: Iterable[Block | None]
) -> str:
    kept = [_cut(block) if isinstance(block, Table) else block for block in blocks if block]
    return render("notebook.html", title=title, verdict=verdict, tiles=tiles, blocks=kept)


def _cut(table: Table) -> Table:
    if (more := len(table.rows) - _MOST_ROWS) <= 0:
        return table
    caption = f"{table.caption} Not shown: {count(more, 'more row')}."
    return replace(table, rows=table.rows[:_MOST_ROWS], caption=caption, total=False)


def _model(model: Model) -> str:
    rows = [
        [
            kind,
            ", ".join(names[:_MOST_NAMES] + ["…"] * (len(names) > _MOST_NAMES)),
            f"{len(names):,}",
        ]
        for kind, names in named_blocks(model).items()
    ]
    span = shared.span_text(model, 0, model.horizon.steps)
    table = Table("", ["Blocks", "Names", "Count"], rows, span, text_columns=2)
    return fragment(
        f"Model: {model.system.name}", None, [], [notes("Warnings", model.notes), table]
    )


def _result(result: Result) -> str:
    model, schedule = result.model, result.schedule
    tiles, remarks, blocks = [], [], [*shared.problems_section(result, result.verification).blocks]
    if schedule is not None:
        tiles, remarks = solve_tiles(result, schedule), shared.filled_notes(model, schedule)
        blocks.append(decision_table(model, schedule))
    blocks += shared.notes_section(result, remarks).blocks
    return fragment(f"Schedule: {model.system.name}", solve_verdict(result), tiles, blocks)


def _run(run: Run) -> str:
    model, steps, summary = run.model, run.steps, summarise(run)
    blocks = [*shared.problems_section(run, steps.verification if steps else None).blocks]
    tiles, remarks = [], run_remarks(summary)
    if steps is not None and summary.steps:
        nodes = counted(model, steps.schedule)
        tiles = run_tiles(model, steps, summary, nodes)
        costs = {"Simulated": summary.totals.cost, "Per year": summary.per_year.cost}
        blocks.append(shared.cost_table(model, "Cost by part", costs))
        remarks += shared.filled_notes(model, steps.schedule, nodes)
    blocks += shared.notes_section(run, remarks).blocks
    return fragment(f"Simulation: {model.system.name}", run_verdict(run), tiles, blocks)


def _comparison(comparison: Comparison) -> str:
    blocks: list[Block | None] = []
    for study in comparison.studies:
        blocks += [study_problems(study), replace(study_cost_table(study), title=study.name)]
    return fragment("Study", study_verdict(comparison), [], blocks)
