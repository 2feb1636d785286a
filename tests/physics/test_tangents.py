import numpy as np
import pytest

from ufls_dsl.physics.tangents import exact_root, place_tangents

SHED = np.array([0.0, 1e-6, 0.05, 1 / 3, 0.6, 0.99, 1.0, 1.4])


def along(pieces):
    """p and w along every piece, by [point, amount shed, piece]."""
    share = np.linspace(pieces.low, pieces.high, 200)
    return share, np.maximum(pieces.slope * share + pieces.intercept, 0)


@pytest.mark.parametrize("error", [7.5e-5, 0.0075, 0.375])
@pytest.mark.parametrize("least", [0.0, 0.5, 0.998])
@pytest.mark.parametrize("floor", [0.004, 0.2, 5.0])
def test_pieces_cover_the_range_safely_and_within_the_error(error, least, floor):
    pieces = place_tangents(SHED, least, error, floor)
    assert (pieces.high[:, 0] == 1).all()
    assert (pieces.low[:, -1] == least).all()
    assert (pieces.high[:, 1:] >= pieces.low[:, :-1]).all()

    share, root = along(pieces)
    exact = exact_root(share, SHED[:, None]) ** 2
    assert (root**2 >= exact - 1e-12).all()
    assert (root**2 - exact <= error * np.maximum(exact, floor * share**2) + 1e-9).all()


@pytest.mark.parametrize("count", [1, 2, 30])
def test_any_number_of_pieces_is_safe(count):
    pieces = place_tangents(SHED, 0.0, 0.0075, 0.2, count)
    assert pieces.low.shape == (len(SHED), count)
    assert (pieces.low[:, -1] == 0).all()
    share, root = along(pieces)
    assert (root**2 >= exact_root(share, SHED[:, None]) ** 2 - 1e-12).all()
