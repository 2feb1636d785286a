"""One solve: the verdict and the decision for now, and then the detail behind them."""

from dataclasses import replace

from rich.console import RenderableType

from ufls_dsl.reports.formatting import count, elapsed, gap, hours, money, number
from ufls_dsl.reports.terminal.costs import cost_section
from ufls_dsl.reports.terminal.decision import decision_section
from ufls_dsl.reports.terminal.findings import failure_sections, notes_section
from ufls_dsl.reports.terminal.layout import report, verdict_panel
from ufls_dsl.reports.terminal.listings import system_sections
from ufls_dsl.reports.terminal.margins import margins_section
from ufls_dsl.reports.terminal.prices import earnings_section, prices_section
from ufls_dsl.reports.terminal.schedule import scenarios_section, schedule_section
from ufls_dsl.reports.terminal.security import fault_plot, ufls_section
from ufls_dsl.reports.terminal.sheet import sheet_section, trips_section
from ufls_dsl.reports.verdicts import solve_verdict
from ufls_dsl.results.data.outcome import Result
from ufls_dsl.results.figures.breakdowns import filled_values
from ufls_dsl.results.figures.node_figures import expected_cost
from ufls_dsl.results.figures.sheet import solve_sheet


def solve_report(result: Result) -> RenderableType:
    model, schedule, verification = result.model, result.schedule, result.verification
    horizon = model.horizon
    subject = f"{model.system.name}: {count(horizon.steps, 'step')} of {hours(horizon.step_h)}"
    if horizon.start is not None:
        subject += f" from {horizon.label(0)} {horizon.timezone}"
    verdict = solve_verdict(result)
    opening = [
        verdict_panel(replace(verdict, lines=(_search(result), *verdict.lines)), subject),
        *failure_sections(verification, result.shortfalls),
    ]
    if schedule is None:
        return report(*opening, notes_section(result, {}))
    tree, sheet = schedule.window.tree, solve_sheet(model, schedule, verification)
    cost = "Cost" if tree.is_chain else "Expected cost"
    return report(
        *opening,
        decision_section(model, schedule),
        cost_section(cost, model.currency, expected_cost(schedule)),
        schedule_section(model, schedule),
        sheet_section(sheet),
        trips_section(sheet),
        *system_sections(model, schedule),
        scenarios_section(model, schedule),
        ufls_section(model, schedule),
        margins_section(model, schedule, verification) if verification else None,
        fault_plot(model, schedule, verification) if verification else None,
        prices_section(model, schedule, result.prices) if result.prices else None,
        earnings_section(result),
        notes_section(result, filled_values(model, schedule)),
    )


def _search(result: Result) -> str:
    """A solver calls any answer within the gap optimal, so its word is kept for the others."""
    search = f"{result.solver}: {result.native_status} in {elapsed(result.seconds)}"
    if result.schedule is None:
        return search
    if result.status == "optimal":
        asked = f"asked for {number(100 * result.model.solve.gap)} %"
        search = f"{asked}; {result.solver}, {elapsed(result.seconds)}"
    cost = money(expected_cost(result.schedule)["total"], result.model.currency)
    label = "Cost" if result.schedule.window.tree.is_chain else "Expected cost"
    return f"{label} {cost}, {gap(result.gap)} ({search})"
