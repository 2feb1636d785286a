import numpy as np
import pytest

from ufls_dsl.ir import Service
from ufls_dsl.physics.exact import energy_lost, least_energy

PAPER = (Service(name="fast", delivery_s=1), Service(name="slow", delivery_s=10))


@pytest.mark.parametrize(
    ("loss", "fast", "shed", "inertia_gws"),
    [
        (1600, 200, 0, 130.7),
        (1800, 200, 0, 169.8),
        (1800, 200, 600, 146.35),
        (1800, 300, 600, 127.7),
    ],
)
def test_table_one(loss, fast, shed, inertia_gws):
    energy = least_energy(loss, [fast, 2400], shed, PAPER)
    assert energy * 50 / (2 * 0.8) / 1000 == pytest.approx(inertia_gws, abs=0.05)


def test_equals_the_closed_form_when_the_relays_trip_after_the_fast_ramps():
    services = (
        Service(name="a", delay_s=0.5, delivery_s=0.5),
        Service(name="b", delay_s=0.2, delivery_s=2),
        Service(name="slow", delay_s=2, delivery_s=8),
    )
    closed = 100 * 0.75 + 200 * 1.2 + 1200 * 2 + 8 * (1200**2 - 400**2) / (2 * 2000)
    assert least_energy(1500, [100, 200, 2000], 400, services) == pytest.approx(closed)


def test_relays_that_trip_during_the_fast_ramp():
    # The deficit is 1000 − 1000·t, so it is down to the 600 MW armed at 0.4 s.
    assert least_energy(1000, [900, 1000], 600, PAPER) == pytest.approx(400 - 80)


def test_a_deficit_that_rests_at_the_armed_amount_needs_no_more_energy():
    services = (Service(name="fast", delivery_s=1), Service(name="late", delay_s=5, delivery_s=1))
    assert least_energy(0.3, [0.1, 1.0], 0.2, services) == pytest.approx(0.25)


@pytest.mark.parametrize(
    ("loss", "response", "shed", "energy"),
    [
        (0, [0, 0], 0, 0),
        (500, [0, 0], 500, 0),
        (500, [500, 0], 0, 250),
        (500, [100, 399], 0, np.inf),
        (500, [100, 299], 100, np.inf),
    ],
)
def test_edges(loss, response, shed, energy):
    assert least_energy(loss, response, shed, PAPER) == energy


def test_no_services():
    assert least_energy([5, 5], np.zeros((2, 0)), [5, 4], ()).tolist() == [0, np.inf]


def test_leading_axes_broadcast():
    loss, shed = np.array([[1600.0], [1800.0]]), np.array([0.0, 300, 600])
    each = [[least_energy(a, [200, 2400], b, PAPER) for b in shed] for a in loss[:, 0]]
    assert least_energy(loss, [200, 2400], shed, PAPER) == pytest.approx(np.array(each))


def test_energy_lost_before_during_and_after_a_delayed_ramp():
    service = [Service(name="late", delay_s=1, delivery_s=2)]
    assert energy_lost([0.5, 2, 4], 100, [80], service) == pytest.approx([50, 180, 240])
