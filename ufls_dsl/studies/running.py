"""Runs studies: plans their simulations, runs those not yet stored, and compares the cases."""

import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack, closing
from numbers import Integral
from pathlib import Path

from ufls_dsl.argument_checks import check_function, checked_items, checked_path, wrong_kind
from ufls_dsl.diagnostics import InputError
from ufls_dsl.ir import Study
from ufls_dsl.results.data.comparison import Comparison
from ufls_dsl.results.data.outcome import Run
from ufls_dsl.studies.cluster import connect, run_on_cluster
from ufls_dsl.studies.figures import compare
from ufls_dsl.studies.folder import StudyFolder, lock_folder
from ufls_dsl.studies.local import run_locally, usable_cores
from ufls_dsl.studies.plan import Plan, steps_to_run
from ufls_dsl.studies.task import Event


def run_study(
    studies: Study | Sequence[Study],
    out: str | Path,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Comparison:
    """Run every case, keep each finished run in `out`, and write results.csv there.

    `jobs` local processes do the work (by default one for each core), or else the Dask cluster at
    the address `scheduler`. `progress(done, total)` counts the steps of the runs that `out` lacks.
    A failed case is marked in the result. Ctrl-C returns what has finished.
    """
    began = time.monotonic()
    hint = "give what `load_studies(path)` returns"
    studies = checked_items("studies", studies, Study, "a study", hint)
    out = checked_path("out", out)
    check_function("progress", progress, "progress(done, total)")
    _refuse_bad_options(studies, jobs, scheduler)
    plan = Plan()
    keys = [[plan.add(case) for case in study.cases] for study in studies]
    interrupted = False
    with ExitStack() as stack:
        client = None if scheduler is None else stack.enter_context(closing(connect(scheduler)))
        folder = stack.enter_context(lock_folder(out))
        outcomes: dict[str, Run | str] = dict(folder.stored_runs(plan.models))
        reused = len(outcomes)
        steps = {key: steps_to_run(m) for key, m in plan.models.items() if key not in outcomes}
        # Slow runs go first, so that no core is left with one at the end.
        order = sorted(steps, key=lambda key: (-steps[key], -len(plan.models[key].tiers)))
        models = {key: plan.models[key] for key in order}
        if client is None:
            events = run_locally(models, jobs or usable_cores())
        else:
            events = run_on_cluster(models, client)
        try:
            with closing(events):
                _collect(events, steps, folder, outcomes, progress)
        except KeyboardInterrupt:
            interrupted = True
        outcomes = dict.fromkeys(plan.models, "interrupted") | outcomes
        comparison = Comparison(
            studies=tuple(
                compare(s, runs, outcomes) for s, runs in zip(studies, keys, strict=True)
            ),
            runs=len(plan.models),
            reused_runs=reused,
            seconds=time.monotonic() - began,
            interrupted=interrupted,
        )
        folder.save_comparison(comparison)
    return comparison


def _collect(
    events: Iterable[Event],
    steps: dict[str, int],
    folder: StudyFolder,
    outcomes: dict[str, Run | str],
    progress: Callable[[int, int], None] | None,
) -> None:
    done, total = dict.fromkeys(steps, 0), sum(steps.values())
    for key, update in events:
        if isinstance(update, Run) and update.status == "complete":
            folder.save_run(key, update)
        if isinstance(update, int):
            done[key] = min(max(done[key], update), steps[key])
        else:
            outcomes[key], done[key] = update, steps[key]
        if progress is not None:
            progress(sum(done.values()), total)


def _refuse_bad_options(studies: Sequence[Study], jobs: int | None, scheduler: str | None) -> None:
    if not any(study.cases for study in studies):
        raise InputError.of(
            "there is no case to run", "add a `study` block with a `case` or `vary`"
        )
    if jobs is not None and not isinstance(jobs, Integral):
        raise wrong_kind("jobs", jobs, "a whole number", "leave it out for one job on each core")
    if not isinstance(scheduler, str | None):
        raise wrong_kind("scheduler", scheduler, "an address", "give text such as tcp://HOST:8786")
    if jobs is not None and jobs < 1:
        raise InputError.of(f"the number of jobs must be at least 1, but is {jobs}")
    if jobs is not None and scheduler is not None:
        raise InputError.of(
            "a number of jobs has no effect with a scheduler",
            "leave it out: the cluster's workers set how many runs go at once",
        )
