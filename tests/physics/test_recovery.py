"""What follows the first nadir: how long it is simulated, and the slopes of its limits."""

import numpy as np
import pytest

import ufls_dsl
from ufls_dsl.physics.fault_dynamics import FaultDynamics
from ufls_dsl.physics.limits import Stage
from ufls_dsl.physics.planes import HOLDINGS
from ufls_dsl.physics.recovery import Recovery
from ufls_dsl.physics.simulator import Disturbance, Relay, Simulator, losses_of


def simulator_of(service):
    model = ufls_dsl.loads(f"""
    system s {{ frequency = 50 Hz; max_deviation = 1.5 Hz; max_rise = 0.7 Hz
               load_damping = 2.5 %/Hz }}
    demand {{ power = 100 MW }}
    service response {{ {service} }}
    """)
    return Simulator(model.system, model.services)


@pytest.mark.parametrize("held_mw", np.linspace(6, 16, 6))
def test_an_oscillation_is_followed_until_it_has_stopped_growing(held_mw):
    simulator = simulator_of("delay = 2 s; delivery = 8 s; curve = [[0 Hz, 0 %], [0.5 Hz, 100 %]]")
    fault = Disturbance(
        200.0, 100.0, losses_of(4.0), np.array([0]), np.array([held_mw]), np.zeros(1)
    )
    short, whole = simulator.run(fault, 60.0, still_s=10.0), simulator.run(fault, 300.0)
    assert short.time_s[-1] < 250
    for extreme in (np.min, np.max):
        found, true = (extreme(run.fall_hz[run.time_s >= 60]) for run in (short, whole))
        assert found == pytest.approx(true, abs=5e-5)


def test_the_slopes_of_an_overshoot_predict_a_small_change_to_a_two_way_droop():
    """Each of two plants must withdraw its upward output before it gives any downward."""
    simulator = simulator_of("direction = both; droop = 3.5 %; delivery = 2.7 s")
    service, plant = np.array([0, 1, 0, 1]), np.array([0, 0, 1, 1])
    dynamics = FaultDynamics(simulator, 1.0, service, plant, np.ones(4), recovers=True)
    stage = Stage([Relay(0.45, 0.0, 16.0)], 1.5)
    fault = np.array([10, 250, 250, 100, 5, 4, 0, 4, 20, 20, 20, 20], float)

    def limit(quantities):
        return [*Recovery(dynamics, quantities, stage).overshoot()][-1]

    slopes = limit(fault).plane().slopes[HOLDINGS : HOLDINGS + 4]
    for at in (1, 3):
        gain = limit(fault).excess - limit(fault + 0.05 * np.eye(12)[HOLDINGS + at]).excess
        assert slopes[at] == pytest.approx(10 * gain / 0.05, rel=0.15)
    assert abs(slopes[[0, 2]]).max() < slopes[[1, 3]].min()
