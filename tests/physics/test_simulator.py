"""The simulator against closed forms."""

import numpy as np
import pytest
from scipy import signal

from ufls_dsl.ir import CurvePoint, Service, System
from ufls_dsl.physics.exact import least_energy
from ufls_dsl.physics.simulator import Disturbance, Relay, Simulator, losses_of

MASS = 8000.0  # 2·H/f0


def run(services, held, loss=1800.0, *, damping=0.0, relief=1.0, length=0.0, **more):
    system = System(name="", frequency_hz=50, load_damping_per_hz=damping)
    services = [Service(name="", **each) for each in services]
    disturbance = Disturbance(
        25 * MASS,
        30_000.0,
        losses_of(loss) if np.isscalar(loss) else np.array(loss),
        np.arange(len(held)),
        np.array(held, dtype=float),
        np.full(len(held), 20_000.0),
        **more,
    )
    return Simulator(system, services, relief).run(disturbance, length, until_arrested=not length)


def test_plain_ramps_lose_the_energy_of_the_exact_formula():
    ramps = [{"delivery_s": 1, "delay_s": 0.3}, {"delivery_s": 10, "delay_s": 1.5}]
    energy = least_energy(1800, [500, 1700], 0, [Service(name="", **each) for each in ramps])
    assert run(ramps, [500, 1700]).fall_hz.max() == pytest.approx(energy / MASS, abs=1e-8)


def test_damping_alone_is_an_exponential_that_comes_to_rest():
    course = run([], [], 600.0, damping=0.02)
    assert course.complete
    assert course.fall_at(10) == pytest.approx(1 - np.exp(-10 * 600 / MASS), abs=1e-5)
    assert course.fall_hz.max() == pytest.approx(1, abs=1e-4)


def test_a_fall_that_nothing_arrests_is_not_complete():
    assert not run([{"delivery_s": 10}], [1700]).complete


def test_a_trigger_starts_its_ramp_a_delay_after_it_is_reached():
    course = run([{"delivery_s": 1, "trigger_hz": 0.4, "delay_s": 0.25}], [2400])
    assert course.fall_hz.max() == pytest.approx(0.4 + 1800 * (0.25 + 0.75 / 2) / MASS, abs=1e-7)


def test_a_relay_trips_after_its_delay_and_takes_its_load_from_the_damping():
    relay = Relay(0.5, 0.2, 3000.0)
    course = run([], [], damping=0.02, relief=0.5, length=400.0, relays=[relay])
    reached = -MASS / 600 * np.log(1 - 0.5 * 600 / 1800)
    assert course.reached_s == pytest.approx([reached], abs=1e-4)
    trips = reached + 0.2
    assert course.fall_at(trips) == pytest.approx(3 * (1 - np.exp(-trips * 600 / MASS)), 1e-4)
    assert course.fall_hz[-1] == pytest.approx((1800 - 1500) / (0.02 * 27_000), abs=1e-4)


def test_a_governor_is_the_step_response_of_its_transfer_function():
    governor = {"droop": 0.05, "lag_s": 8, "lead_s": 2}
    course, gain = run([governor], [1e9], length=40.0), 20_000 / 2.5
    plant = signal.lti([8, 1], [8 * MASS, MASS + 2 * gain, gain])
    times, falls = plant.step(T=np.linspace(0, 40, 81))
    assert [course.fall_at(time) for time in times] == pytest.approx(1800 * falls, abs=2e-5)


def test_a_rise_mirrors_a_fall_and_leaves_the_other_direction_idle():
    points = (CurvePoint(deviation_hz=0.1, share=0.2), CurvePoint(deviation_hz=0.5, share=1))
    kinds = [{"curve": points, "delivery_s": 2}, {"delivery_s": 10}]
    both = [*kinds, *(kind | {"direction": "down"} for kind in kinds)]
    rise = run(both, [7, 9, 900, 1200], -1800.0)
    assert rise.fall_hz.min() == pytest.approx(-run(kinds, [900, 1200]).fall_hz.max(), abs=1e-8)


def test_a_system_that_starts_off_nominal_stays_there_until_its_first_loss():
    governor = {"droop": 0.05, "lag_s": 8, "deadband_hz": 0.015}
    losses = [[5.0, 100.0], [50.0, 330.0]]
    course = run([governor], [1e9], losses, damping=0.02, length=400.0, start_fall_hz=0.05)
    assert course.fall_at(5) == pytest.approx(0.05, abs=1e-9)
    assert course.fall_hz[-1] == pytest.approx(0.05 + 430 / 8600, abs=1e-4)
