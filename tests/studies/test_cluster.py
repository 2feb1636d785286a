"""Against a real scheduler and two workers, all on loopback."""

import json
import os
import socket
import subprocess
import sys
import time
from pathlib import Path

import pytest

import ufls_dsl
from ufls_dsl.diagnostics import InputError
from ufls_dsl.studies import cluster, run_study

distributed = pytest.importorskip("distributed", reason="needs the `dask` extra")

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def dask(tmp_path):
    """Starts `dask ARGUMENTS` in an empty folder of its own."""
    started = []

    def start(*arguments):
        home = tmp_path / f"process{len(started)}"
        home.mkdir()
        environment = os.environ | {
            "PYTHONPATH": str(Path(ufls_dsl.__file__).parent.parent),
            "DASK_TEMPORARY_DIRECTORY": str(home),
        }
        command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
        with (home / "log").open("wb") as log:
            started.append(subprocess.Popen(command, cwd=home, env=environment, stderr=log))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.wait()


@pytest.fixture
def scheduler(dask, tmp_path):
    notice = tmp_path / "scheduler.json"
    process = dask("scheduler", "--port", "0", "--scheduler-file", str(notice))
    while not notice.exists() or not notice.read_text().endswith("}"):
        assert process.poll() is None
        time.sleep(0.05)
    return process, json.loads(notice.read_text())["address"]


@pytest.mark.slow
def test_the_same_figures_though_a_worker_is_killed(
    studies_of, finished, dask, scheduler, tmp_path
):
    _, address = scheduler
    workers = {
        name: dask("worker", address, "--name", name, "--nthreads", "1", "--no-nanny")
        for name in ("one", "two")
    }
    killed = []
    with distributed.Client(address, set_as_default=False) as watcher:
        watcher.wait_for_workers(2, timeout=120)
        names = {at: worker["name"] for at, worker in watcher.scheduler_info()["workers"].items()}

        def progress(*_):
            if not killed:
                busy = next(at for at, tasks in watcher.processing().items() if tasks)
                killed.append(workers[names[busy]])
                killed[0].kill()

        comparison = run_study(studies_of(), tmp_path / "out", scheduler=address, progress=progress)
    assert killed[0].poll() is not None
    assert comparison.studies == finished[1].studies


@pytest.mark.slow
def test_a_cluster_with_no_workers_or_no_more_scheduler(
    studies_of, scheduler, tmp_path, monkeypatch
):
    process, address = scheduler
    with monkeypatch.context() as patch:
        patch.setattr(cluster, "NO_WORKERS_TIMEOUT_S", 0.2)
        comparison = run_study(studies_of(), tmp_path / "out", scheduler=address)
    assert all("had no workers" in case.errors[0] for case in comparison.cases)

    client, model = cluster.connect(address), studies_of()[0].cases[0].periods[0]
    process.kill()
    (event,) = cluster.run_on_cluster({"key": model}, client)
    client.close()
    assert "Dask" in event.update


@pytest.mark.slow
def test_an_unreachable_scheduler(studies_of, tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_TIMEOUT_S", 0.5)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unused.getsockname()[1]}"
        with pytest.raises(InputError, match=f"no Dask scheduler answers at {address}"):
            run_study(studies_of(), tmp_path / "out", scheduler=address)
    assert not (tmp_path / "out").exists()
