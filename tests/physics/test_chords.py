import numpy as np
import pytest

from ufls_dsl.physics.chords import on_chords, place_rays


@pytest.mark.parametrize("error", [2e-5, 0.002, 0.4])
@pytest.mark.parametrize(("least", "most"), [(0.0, 1.0), (0.2, 1.0), (0.0, 10.0)])
@pytest.mark.parametrize("offset", [0.001, 0.3, 50.0])
def test_chords_are_safe_and_within_the_error(error, least, most, offset):
    ratio = np.geomspace(max(least, 1e-9), most, 20_000)
    excess = on_chords(ratio, place_rays(least, most, error, offset)) - ratio**2
    assert excess.min() >= -1e-12
    assert (excess <= error * (ratio**2 + offset * ratio) * (1 + 1e-6)).all()


def test_every_chord_uses_its_whole_error():
    rays = place_rays(0.1, 1.0, 0.002, 0.3)
    ratio = np.linspace(rays[:-1], rays[1:], 500)
    used = (on_chords(ratio, rays) - ratio**2) / (ratio**2 + 0.3 * ratio)
    assert used.max(axis=0) == pytest.approx(0.002, rel=1e-3)


def test_nothing_is_accepted_beyond_the_last_ray():
    assert on_chords(np.array([1.0, 1.01]), np.array([0.5, 1.0])).tolist() == [1.0, np.inf]
