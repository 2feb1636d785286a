"""Each report, ready to print."""

from collections.abc import Sequence

from rich.console import Group

from ufls_dsl.ir import Model
from ufls_dsl.reports.check import describe_check
from ufls_dsl.reports.point import describe_point
from ufls_dsl.reports.replays import describe_replay
from ufls_dsl.reports.search import describe_search
from ufls_dsl.reports.simulation import describe_run
from ufls_dsl.reports.solve import describe_solve
from ufls_dsl.reports.structure import describe_structure
from ufls_dsl.reports.study import describe_study
from ufls_dsl.reports.terminal.render import render
from ufls_dsl.results.data.check import Check
from ufls_dsl.results.data.comparison import Comparison
from ufls_dsl.results.data.outcome import Result, Run
from ufls_dsl.results.data.point import PointAssessment
from ufls_dsl.results.data.replay import Replay
from ufls_dsl.results.data.structure import Structure


def solve_report(result: Result) -> Group:
    return render(describe_solve(result))


def run_report(run: Run) -> Group:
    return render(describe_run(run))


def study_report(comparison: Comparison) -> Group:
    return render(describe_study(comparison))


def check_report(check: Check) -> Group:
    return render(describe_check(check))


def point_report(point: PointAssessment) -> Group:
    return render(describe_point(point))


def replay_report(model: Model, replays: Sequence[Replay]) -> Group:
    return render(describe_replay(model, replays))


def structure_report(structure: Structure) -> Group:
    return render(describe_structure(structure))


def search_section(outcome: Result | Run) -> Group:
    return render(describe_search(outcome))
