import json
import signal
import subprocess
import sys
from contextlib import contextmanager, suppress
from dataclasses import replace
from unittest.mock import Mock

import pandas as pd
import pytest

from ufls_dsl import ir
from ufls_dsl.diagnostics import InputError
from ufls_dsl.results.data.stitching import join_steps
from ufls_dsl.results.data.verification import Violation
from ufls_dsl.results.folder.journal import Journal
from ufls_dsl.results.folder.storing import open_folder, save_result

OPTIONS = {"prices": "fixed"}


@pytest.fixture
def stopped(model, chunk, tmp_path):
    """A folder that holds two chunks of a run that never ended."""
    with Journal.create(tmp_path, model, OPTIONS) as journal:
        journal.append(chunk(0, 3))
        journal.append(chunk(3, 2))
    return tmp_path


def listed_steps(folder):
    return pd.read_csv(folder / "schedule.csv")["step"].tolist()


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.name != ".lock"}


@contextmanager
def files_limited_to(size):
    resource = pytest.importorskip("resource", reason="needs POSIX resource limits")
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    handler = signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
        signal.signal(signal.SIGXFSZ, handler)


def test_a_run_can_be_read_while_it_goes(model, chunk, tmp_path, assert_same):
    with Journal.create(tmp_path, model, OPTIONS) as journal:
        assert open_folder(tmp_path).steps is None
        journal.append(chunk(0, 3))
        journal.append(chunk(3, 2))
        assert listed_steps(tmp_path) == [0, 1, 2, 3, 4]
        so_far = open_folder(tmp_path)
    assert so_far.status == "interrupted"
    assert_same(so_far.steps, chunk(0, 5))


def test_a_resumed_run_ends_as_an_unbroken_one(model, chunk, run, stopped, assert_same):
    journal, chunks = Journal.resume(stopped, model, OPTIONS)
    assert_same(join_steps(chunks), chunk(0, 5))
    journal.append(chunk(5, 2))
    as_it_went = (stopped / "schedule.csv").read_bytes()
    journal.finish(run)
    assert (stopped / "schedule.csv").read_bytes() == as_it_went
    assert listed_steps(stopped) == list(range(7))
    assert json.loads((stopped / "summary.json").read_text())["cost"]["total"] == 29997
    assert_same(open_folder(stopped), run)


@pytest.mark.slow
def test_a_cut_at_any_byte_loses_only_the_torn_chunk(model, chunk, stopped, assert_same):
    path = stopped / "steps.jsonl"
    whole = path.read_bytes()
    first_end = whole.index(b"\n") + 1
    for cut in [*range(0, len(whole), 499), 3, first_end - 2, first_end - 1, first_end]:
        path.write_bytes(whole[:cut])
        journal, chunks = Journal.resume(stopped, model, OPTIONS)
        assert len(chunks) == (cut >= first_end - 1)
        with journal:
            journal.append(chunk(3, 4) if chunks else chunk(0, 7))
        assert_same(open_folder(stopped).steps, chunk(0, 7))
        assert listed_steps(stopped) == list(range(7))


@pytest.mark.parametrize(
    "damage",
    [
        lambda lines: [lines[0].replace(b'"first_step":0', b'"first_step":1'), lines[1]],
        lambda lines: [lines[0], lines[1].replace(b"<f8", b"<i8")],
        lambda lines: [line.replace(b"\n", b"\r") for line in lines],
        lambda lines: [bytes(4096) + b"\n", *lines],
        lambda lines: lines[1:],
        lambda lines: lines[::-1],
        lambda lines: [lines[0], *lines],
    ],
)
def test_damage_that_no_crash_explains_is_refused_and_nothing_is_cut(model, stopped, damage):
    path = stopped / "steps.jsonl"
    path.write_bytes(b"".join(damage(path.read_bytes().splitlines(keepends=True))))
    before = contents(stopped)
    with pytest.raises(InputError, match="is damaged: chunk"):
        Journal.resume(stopped, model, OPTIONS)
    assert contents(stopped) == before


def test_zeros_left_by_a_power_cut_are_dropped(stopped):
    path = stopped / "steps.jsonl"
    path.write_bytes(path.read_bytes()[:-600] + bytes(512) + b"}\n")
    assert open_folder(stopped).steps.schedule.window.tree.size == 3


def test_a_write_that_runs_out_of_room_keeps_what_was_there(model, chunk, stopped):
    before = contents(stopped)
    journal, _ = Journal.resume(stopped, model, OPTIONS)
    with journal:
        with (
            files_limited_to(len(before["steps.jsonl"]) + 100),
            pytest.raises(InputError, match=r"cannot write .*steps\.jsonl"),
        ):
            journal.append(chunk(5, 2))
        assert contents(stopped) == before
        journal.append(chunk(5, 2))
    assert listed_steps(stopped) == list(range(7))


@pytest.mark.parametrize("fault", [KeyboardInterrupt, PermissionError])
def test_a_fault_between_the_two_files_loses_and_repeats_nothing(
    model, chunk, stopped, monkeypatch, assert_same, fault
):
    with Journal.resume(stopped, model, OPTIONS)[0] as journal:
        next_step = 5
        with monkeypatch.context() as patch, suppress(KeyboardInterrupt):
            patch.setattr("ufls_dsl.results.folder.journal.replace_file", Mock(side_effect=fault))
            journal.append(chunk(5, 1))
            next_step = 6
        journal.append(chunk(next_step, 7 - next_step))
    assert_same(open_folder(stopped).steps, chunk(0, 7))
    assert listed_steps(stopped) == list(range(7))


def test_a_chunk_out_of_order_is_refused(model, chunk, stopped):
    with (
        Journal.resume(stopped, model, OPTIONS)[0] as journal,
        pytest.raises(ValueError, match="5"),
    ):
        journal.append(chunk(3, 2))


def test_resuming_a_finished_run_changes_nothing(model, chunk, run, stopped):
    journal, _ = Journal.resume(stopped, model, OPTIONS)
    journal.append(chunk(5, 2))
    journal.finish(run)
    before = contents(stopped)
    journal, chunks = Journal.resume(stopped, model, OPTIONS)
    journal.finish(replace(run, seconds=99.0, steps=join_steps(chunks)))
    assert contents(stopped) == before


def test_going_on_withdraws_the_summary_of_the_earlier_stop(model, chunk, run, stopped):
    journal, chunks = Journal.resume(stopped, model, OPTIONS)
    journal.finish(replace(run, status="infeasible", steps=join_steps(chunks)))
    assert json.loads((stopped / "summary.json").read_text())["status"] == "infeasible"
    with Journal.resume(stopped, model, OPTIONS)[0] as journal:
        journal.append(chunk(5, 2))
    assert not (stopped / "summary.json").exists()
    assert open_folder(stopped).steps.schedule.window.tree.size == 7


def test_a_violation_found_only_in_the_stitched_schedule_is_kept(model, run, stopped):
    journal, chunks = Journal.resume(stopped, model, OPTIONS)
    steps = join_steps(chunks)
    found = replace(steps.verification, violations=(Violation("min_down", 3, "too soon"),))
    steps = replace(steps, verification=found)
    journal.finish(replace(run, status="failed_verification", steps=steps))
    assert not open_folder(stopped).secure


def test_a_run_with_no_steps_still_has_its_files(model, run, tmp_path):
    Journal.create(tmp_path, model, {}).finish(replace(run, status="infeasible", steps=None))
    assert pd.read_csv(tmp_path / "schedule.csv").empty
    assert open_folder(tmp_path).status == "infeasible"


def test_a_run_killed_before_its_first_write_resumes_from_the_start(model, tmp_path):
    journal, chunks = Journal.resume(tmp_path / "new", model, OPTIONS)
    journal.close()
    assert chunks == []
    assert open_folder(tmp_path / "new").model == model


def test_a_used_folder_is_refused(model, result, stopped, tmp_path):
    with pytest.raises(InputError, match="already holds results") as refusal:
        Journal.create(stopped, model, OPTIONS)
    assert "--resume" in refusal.value.diagnostics[0].hint
    save_result(result, tmp_path / "solve")
    with pytest.raises(InputError, match="holds a solve"):
        Journal.resume(tmp_path / "solve", model, OPTIONS)


@pytest.mark.slow
def test_a_second_process_is_kept_out_until_the_first_is_killed(model, stopped):
    holder = (
        "import sys, pathlib; from ufls_dsl.results.folder.files import lock_folder;"
        "lock = lock_folder(pathlib.Path(sys.argv[1])); print(flush=True); input()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", holder, stopped], **pipes) as process:
        try:
            process.stdout.readline()
            with pytest.raises(InputError, match="another run is writing"):
                Journal.resume(stopped, model, OPTIONS)
        finally:
            process.kill()
    journal, chunks = Journal.resume(stopped, model, OPTIONS)
    journal.close()
    assert len(chunks) == 2


def changed(part, **updates):
    return part.model_copy(update=updates)


def with_source(model, **updates):
    sources = (changed(model.demand_mw.sources[0], **updates),)
    return changed(model, demand_mw=changed(model.demand_mw, sources=sources))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            lambda m: changed(m, generators=(changed(m.generators[0], capacity_mw=25.0),)),
            "`generator.diesel.capacity` was 20 MW and is now 25 MW",
        ),
        (
            lambda m: changed(m, solve=ir.SolveSettings(solver="scip")),
            "`solve.solver` was not set and is now scip",
        ),
        (
            lambda m: changed(m, simulation=changed(m.simulation, steps=48)),
            "`simulation.length` was not set and is now 48 steps",
        ),
        (lambda m: changed(m, providers=()), "`provider.condenser` was removed"),
        (
            lambda m: changed(m, ufls=changed(m.ufls, tiers=m.tiers[:1])),
            "`ufls.tier.2` was removed",
        ),
        (lambda m: changed(m, services=m.services[::-1]), "the order of `service` changed"),
        (lambda m: with_source(m, sha256="cd34"), "the data file `load.csv` changed"),
        (
            lambda m: changed(m, demand_mw=ir.Series(values=[100, 111], first=0)),
            "the values of `demand.power` changed, first at 2030-10-27 01:00",
        ),
    ],
)
def test_a_change_is_refused_by_name(model, stopped, change, message):
    with pytest.raises(InputError) as refusal:
        Journal.resume(stopped, change(model), OPTIONS)
    assert message in refusal.value.diagnostics[0].message


def test_a_changed_option_is_refused_by_name(model, stopped):
    with pytest.raises(InputError, match="`--prices` was fixed and is now not set"):
        Journal.resume(stopped, model, {"prices": None})


def test_moving_the_data_is_no_change(model, stopped):
    journal, chunks = Journal.resume(stopped, with_source(model, path="/new/mw.csv"), OPTIONS)
    journal.close()
    assert len(chunks) == 2
