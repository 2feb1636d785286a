import signal

import numpy as np
import pytest

from ufls_dsl.language import parse_model
from ufls_dsl.physics.simulator import Disturbance, Simulator, losses_of

MODEL = """
system s { frequency = 50 Hz; max_deviation = 1 Hz; load_damping = 2 %/Hz }
service governor { droop = 4 %; lag = 3 s }
demand { power = 100 MW }
generator g { capacity = 200 MW }
"""


@pytest.mark.slow
@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs a timer's signal")
def test_ctrl_c_during_a_simulation_is_a_keyboard_interrupt():
    model = parse_model(MODEL)
    simulator, each = Simulator(model.system, model.services), np.ones(200)
    simulator.warm_up()
    fault = Disturbance(500.0, 100.0, losses_of(10.0), np.zeros(200, int), each, each)
    before = signal.signal(signal.SIGALRM, signal.default_int_handler)
    try:
        for _ in range(20):
            with pytest.raises(KeyboardInterrupt):
                signal.setitimer(signal.ITIMER_REAL, 0.002)
                while True:
                    simulator.run(fault, 30.0)
    finally:
        signal.signal(signal.SIGALRM, before)
