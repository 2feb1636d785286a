import signal

import pytest


@pytest.fixture(autouse=True)
def ctrl_c_is_heeded():
    """A process started in the background ignores it."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)
