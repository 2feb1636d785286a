"""Let Ctrl-C end a native solver's search without losing what it has found."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait

POLL_S = 0.1  # an endless wait cannot be interrupted on Windows


def run_interruptibly(search: Callable[[], object], stop: Callable[[], object]) -> bool:
    """Run `search`, calling `stop` on Ctrl-C. Return whether that happened."""
    interrupted = False
    with ThreadPoolExecutor(max_workers=1) as pool:
        running = pool.submit(search)
        while not running.done():
            try:
                if interrupted:
                    stop()
                wait([running], timeout=POLL_S)
            except KeyboardInterrupt:
                interrupted = True
        running.result()
    return interrupted
