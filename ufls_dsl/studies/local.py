"""Runs simulations on this machine, each in a process with one thread.

The workers are plain subprocesses. Unlike those of `multiprocessing`, they do not import the user's
script again, and one that dies loses only its own run.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Generator, Mapping
from contextlib import suppress
from queue import Empty, SimpleQueue

from ufls_dsl.ir import Model
from ufls_dsl.studies.task import Event

_ATTEMPTS = 2
_ONE_THREAD = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "RAYON_NUM_THREADS")


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


def run_locally(models: Mapping[str, Model], jobs: int) -> Generator[Event]:
    """Closing the generator ends the workers."""
    waiting = deque(models.items())
    events: SimpleQueue[Event] = SimpleQueue()
    workers = [_Worker(waiting, events) for _ in range(min(jobs, len(models)))]
    try:
        for worker in workers:
            worker.start()
        left = len(models)
        while left:
            with suppress(Empty):
                event = events.get(timeout=0.5)  # Ctrl-C cannot end an untimed wait on Windows
                left -= event.is_final
                yield event
    finally:
        for worker in workers:
            worker.stop()


class _Worker(threading.Thread):
    """Feeds one process with runs, and replaces it if it dies."""

    def __init__(self, waiting: deque[tuple[str, Model]], events: SimpleQueue[Event]) -> None:
        super().__init__(daemon=True)
        self._waiting, self._events = waiting, events
        self._process: subprocess.Popen[bytes] | None = None
        self._lock = threading.RLock()
        self._stopping = False

    def run(self) -> None:
        with suppress(IndexError):
            while not self._stopping:
                self._attempt(*self._waiting.popleft())
        self._end_process()

    def stop(self) -> None:
        with self._lock:
            self._stopping = True
            if self._process is not None:
                self._process.kill()
        if self.is_alive():
            self.join()

    def _attempt(self, key: str, model: Model) -> None:
        for _ in range(_ATTEMPTS):
            try:
                return self._run_in_process(key, model)
            except Exception as error:  # every run must end in an event, or the study would hang
                code = self._end_process()
                cause = f"exit code {code}" if code else str(error)
        return self._events.put(Event(key, f"its worker process died twice ({cause})"))

    def _run_in_process(self, key: str, model: Model) -> None:
        with self._lock:
            if self._stopping:
                return
            process = self._process = self._process or _start_process()
        assert process.stdin is not None and process.stdout is not None
        pickle.dump(model, process.stdin)
        process.stdin.flush()
        while not (event := Event(key, pickle.load(process.stdout))).is_final:
            self._events.put(event)
        self._events.put(event)

    def _end_process(self) -> int | None:
        with self._lock:
            process, self._process = self._process, None
        if process is None:
            return None
        with suppress(OSError), process:
            process.kill()
        return process.wait()


def _start_process() -> subprocess.Popen[bytes]:
    environment = os.environ | dict.fromkeys(_ONE_THREAD, "1")
    environment["PYTHONPATH"] = os.pathsep.join(sys.path)
    command = [sys.executable, "-P", "-m", "ufls_dsl.studies.worker"]
    return subprocess.Popen(
        command,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=environment,
        start_new_session=True,
    )
