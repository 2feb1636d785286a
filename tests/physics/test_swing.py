from dataclasses import replace

import numpy as np
import pytest

from ufls_dsl.ir import Service, System
from ufls_dsl.physics.exact import least_energy
from ufls_dsl.physics.swing import Fault, deviation_in_time, integrate

GB = System(name="gb", frequency_hz=50, max_deviation_hz=0.8, rocof_window_s=0.2)
PAPER = (Service(name="fast", delivery_s=1), Service(name="slow", delivery_s=10))


def point(loss, inertia, response, shed=0.0):
    return Fault(*(np.array([value], dtype=float) for value in (loss, inertia, response, shed)))


def random_faults(seed, count):
    """From small islands to GB, each with the inertia that the exact condition asks for."""
    rng = np.random.default_rng(seed)
    services = [
        Service(name=str(n), delay_s=rng.choice([0, rng.uniform(0, 3)]), delivery_s=delivery)
        for n, delivery in enumerate(rng.uniform(0.2, 10, rng.integers(1, 5)))
    ]
    loss = 10 ** rng.uniform(0, 3.5, count)
    shed = loss * rng.uniform(0, 0.9, count) * (rng.random(count) < 0.7)
    cover = (loss - shed) * rng.uniform(1.01, 4, count)
    response = cover[:, None] * rng.dirichlet(np.ones(len(services)), count)
    inertia = least_energy(loss, response, shed, services) * 50 / (2 * 0.8)
    return Fault(loss, inertia, response, shed), services


@pytest.mark.parametrize("seed", range(20))
def test_the_exact_inertia_is_enough_and_any_less_is_not(seed):
    fault, services = random_faults(seed, 500)
    for scale, within in ((1.000001, True), (3, True), (0.99, False), (0.2, False)):
        scaled = replace(fault, inertia_mws=scale * fault.inertia_mws)
        deviation = integrate(scaled, GB, services).deviation_hz
        assert ((deviation <= 0.8 * (1 + 1e-12)) == within).all()


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_agrees_with_plain_small_steps(seed):
    fault, services = random_faults(seed, 100)
    fault = replace(fault, inertia_mws=fault.inertia_mws * np.linspace(0.5, 1.5, 100))
    system, dt = GB.model_copy(update={"rocof_window_s": 0.5}), 1e-3
    delay, delivery = np.array([(s.delay_s, s.delivery_s) for s in services]).T
    fall, tripped, course = np.zeros(100), np.zeros(100, dtype=bool), []
    for time in np.arange(dt / 2, 14, dt):
        power = fault.response_mw @ np.clip((time - delay) / delivery, 0, 1)
        deficit = fault.loss_mw - power - tripped * fault.shed_mw
        fall = fall + dt * deficit * 50 / (2 * fault.inertia_mws)
        tripped |= (fall > 0.8) & (fault.shed_mw > 0)
        course.append(fall)

    swing = integrate(fault, system, services)
    early = ~(np.isfinite(swing.shed_time_s) & (swing.shed_time_s > 13))
    late_error = 50 * fault.shed_mw * dt / (2 * fault.inertia_mws)  # the plain relays lag a step
    assert 10 < tripped.sum() < 90
    assert (np.isfinite(swing.shed_time_s) == tripped)[early].all()
    assert (np.abs(swing.deviation_hz - np.max(course, axis=0)) < late_error + 1e-4)[early].all()
    at_window, later = np.max(course[:500], axis=0, initial=0), course[2999]  # the deepest in it
    assert (np.abs(swing.rocof_hz_per_s * 0.5 - at_window) < late_error + 1e-4).all()
    traced = deviation_in_time(fault, system, services, [3.0])[0]
    assert (np.abs(traced - later) < late_error + 1e-3).all()


def test_case_c_sheds_when_the_deficit_is_down_to_the_armed_amount():
    swing = integrate(point(1800, 146_354.17, [200, 2400], 600), GB, PAPER)
    assert swing.deviation_hz == pytest.approx([0.8])
    assert swing.shed_time_s == pytest.approx([1000 / 240], rel=1e-5)
    assert swing.rocof_hz_per_s == pytest.approx([(1800 - 20 - 24) * 25 / 146_354.17])


@pytest.mark.parametrize(("excess", "sheds"), [(0.9e-4, False), (1.1e-4, True)])
def test_a_deviation_within_the_allowance_does_not_trip_the_relays(excess, sheds):
    inertia = least_energy(1800, [200, 2400], 0, PAPER) * 50 / 1.6 / (1 + excess)
    swing = integrate(point(1800, inertia, [200, 2400], 600), GB, PAPER, allowance=1e-4)
    assert np.isfinite(swing.shed_time_s[0]) == sheds


def test_a_lasting_deficit_reaches_the_relays_after_all_response():
    swing = integrate(point(100, 100_000, [80, 0], 30), GB, PAPER)
    assert swing.shed_time_s == pytest.approx([1 + (3200 - 60) / 20])
    assert swing.deviation_hz == pytest.approx([0.8])
    assert integrate(point(100, 100_000, [80, 0], 19), GB, PAPER).deviation_hz == [np.inf]


@pytest.mark.parametrize(("loss", "shed", "deviation"), [(0, 0, 0), (9, 0, np.inf), (9, 9, 0.8)])
def test_no_inertia(loss, shed, deviation):
    assert integrate(point(loss, 0, [20, 0], shed), GB, PAPER).deviation_hz == [deviation]


def test_no_response_counts_towards_an_instant_rocof():
    system = GB.model_copy(update={"rocof_window_s": 0.0})
    assert integrate(point(100, 5000, [900, 0]), system, PAPER).rocof_hz_per_s == [0.5]
