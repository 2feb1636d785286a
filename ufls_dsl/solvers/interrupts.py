"""Let Ctrl-C end a native solver's search, or a run, without losing what it has found."""

import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import TypeVar

T = TypeVar("T")

POLL_S = 0.1  # Python runs a signal's handler only between such waits on Windows


def run_interruptibly(search: Callable[[], object], stop: Callable[[], object]) -> bool:
    """Run `search`, calling `stop` on Ctrl-C. Return whether that happened."""
    if not _ctrl_c_is_ours():
        search()
        return False
    with _counting_ctrl_c() as presses, ThreadPoolExecutor(max_workers=1) as pool:
        running = pool.submit(search)
        try:
            while wait([running], timeout=POLL_S).not_done:
                if presses:
                    stop()
        except BaseException:  # from another signal's handler; the pool would wait for ever
            stop()
            raise
        running.result()
    return bool(presses)


@contextmanager
def deferring_ctrl_c() -> Iterator[None]:
    """For short work that must not be left half done. Ctrl-C is raised when it ends."""
    if not _ctrl_c_is_ours():
        yield
        return
    with _counting_ctrl_c() as presses:
        yield
    if presses:
        raise KeyboardInterrupt


def _ctrl_c_is_ours() -> bool:
    in_main_thread = threading.current_thread() is threading.main_thread()
    return in_main_thread and signal.getsignal(signal.SIGINT) is signal.default_int_handler


@contextmanager
def _counting_ctrl_c() -> Iterator[list[int]]:
    presses: list[int] = []
    signal.signal(signal.SIGINT, lambda number, _: presses.append(number))
    try:
        yield presses
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)


@contextmanager
def keeping_ctrl_c() -> Iterator[None]:
    """Put Python's handler back. COPT leaves none, so that the next Ctrl-C would kill us."""
    handler = signal.getsignal(signal.SIGINT)
    try:
        yield
    finally:
        if handler is not None and threading.current_thread() is threading.main_thread():
            signal.signal(signal.SIGINT, handler)


def run_or_abandon(search: Callable[[], T]) -> T:
    """For a search that cannot be stopped. Ctrl-C is raised at once, and leaves it running."""
    outcome: Future[T] = Future()

    def run() -> None:
        try:
            outcome.set_result(search())
        except BaseException as error:
            outcome.set_exception(error)

    threading.Thread(target=run, daemon=True).start()  # a pool's thread would hold up the exit
    while wait([outcome], timeout=POLL_S).not_done:
        pass
    return outcome.result()
