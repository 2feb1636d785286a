"""Runs simulations on a Dask cluster. Models carry their data, so workers need no files."""

import logging
import time
import uuid
from collections.abc import Generator, Iterator, Mapping
from queue import Empty, SimpleQueue
from typing import TYPE_CHECKING, Any

from ufls_dsl.diagnostics import InputError
from ufls_dsl.ir import Model
from ufls_dsl.results.data.outcome import Run
from ufls_dsl.studies.task import Event, run_simulation

if TYPE_CHECKING:
    from distributed import Client, Future

CONNECT_TIMEOUT_S = 4.0
NO_WORKERS_TIMEOUT_S = 300.0  # time for an adaptive cluster to start some


def connect(address: str) -> "Client":
    try:
        from distributed import Client
    except ImportError:
        raise InputError.of(
            "a scheduler needs Dask, which is not installed",
            "install ufls-dsl with its `dask` extra, or leave the scheduler out to run here",
        ) from None
    hint = "give the address that `dask scheduler` prints, such as tcp://HOST:8786"
    if not address.strip():  # Dask would start a cluster of its own
        raise InputError.of("the scheduler's address is empty", hint)
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)  # it logs tracebacks
    try:
        return Client(address, timeout=CONNECT_TIMEOUT_S, set_as_default=False)
    except Exception as error:
        raise InputError.of(f"no Dask scheduler answers at {address}: {error}", hint) from None


def run_on_cluster(models: Mapping[str, Model], client: "Client") -> Generator[Event]:
    """Yield the events of every run. If a worker is lost, Dask gives its runs to another."""
    unfinished = dict.fromkeys(models)
    reason = f"the Dask cluster had no workers for {NO_WORKERS_TIMEOUT_S:g} s"
    try:
        for event in _events_while_workers_exist(models, client):
            if event.key in unfinished:  # progress may arrive after the result
                if event.is_final:
                    del unfinished[event.key]
                yield event
    except Exception as error:
        reason = f"the connection to the Dask scheduler was lost ({error})"
    yield from (Event(key, reason) for key in unfinished)


def _events_while_workers_exist(models: Mapping[str, Model], client: "Client") -> Iterator[Event]:
    topic = f"ufls-{uuid.uuid4().hex}"
    progress: SimpleQueue[Event] = SimpleQueue()
    client.subscribe_topic(topic, lambda event: progress.put(Event(*event[1])))
    running = {
        key: client.submit(_simulate_on_worker, key, model, topic, key=f"{topic}-{key}")
        for key, model in models.items()
    }
    last_alive = time.monotonic()
    while running and time.monotonic() - last_alive < NO_WORKERS_TIMEOUT_S:
        try:
            yield progress.get(timeout=0.2)
            last_alive = time.monotonic()
        except Empty:
            last_alive = time.monotonic() if client.nthreads() else last_alive
        for key in [key for key, future in running.items() if future.done()]:
            yield Event(key, _outcome(running.pop(key)))


def _outcome(future: "Future[Any]") -> Run | str:
    try:
        outcome: Run | str = future.result()
    except Exception as error:
        return f"the Dask cluster gave {type(error).__name__}: {error}"
    return outcome


def _simulate_on_worker(key: str, model: Model, topic: str) -> Run | str:
    from distributed import get_worker

    return run_simulation(model, lambda done: get_worker().log_event(topic, (key, done)))
