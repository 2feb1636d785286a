"""The figures of the structure report."""

import numpy as np
import pytest

import ufls_dsl


def cones(path, *overrides):
    return ufls_dsl.compile(ufls_dsl.load(path, overrides)).structure().cones


def test_big_m_is_the_smallest_that_frees_a_level_from_the_unarmed_cone(bench):
    # With no inertia and all the fast response, Z is least at the least slow response: 1 GW.
    rig = bench(1800.0, 1600.0, ((0, 1), (0, 10)), (600.0, 7500.0), 600.0, most_mws=275_000)
    (cone,) = ufls_dsl.compile(rig.model("solve.convexification=paper")).structure().cones
    z = np.linspace(1.0 / 20, 7.5 / 20 + 275 / 50, 101) / np.sqrt(2)
    (tangent,) = cone.tangents
    assert tangent.point == pytest.approx(z.mean())
    widest = (z - tangent.c) / tangent.g
    assert widest[50] == pytest.approx(np.hypot(z[50], 0.6 / (2 * np.sqrt(0.8))))
    assert cone.big_m == pytest.approx((widest - z).max())


def test_conservativeness_counts_only_losses_that_can_happen(models):
    # A diesel that trips loses its whole capacity, never less than is shed.
    trip = cones(models / "island.ufls", "solve.convexification=paper")
    assert all(0.01 < cone.worst_conservativeness < 0.9 for cone in trip)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["island", "gb2030", "gb_products"])
def test_tight_reports_no_more_than_its_tolerance(models, name):
    for cone in cones(models / f"{name}.ufls", "solve.solver=highs", "horizon.length=1 h"):
        assert cone.worst_conservativeness <= 0.01
        assert cone.loss_mw[0] == pytest.approx(cone.loss_mw[-1] / 2)
        assert (cone.compiled_inertia_mws >= cone.exact_inertia_mws * (1 - 1e-9)).all()


def test_tangents_cover_only_losses_that_can_happen(models):
    # A diesel loses 6 MW, of which the battery covers at most 2.
    for cone in cones(models / "island.ufls", "solve.tolerance=0.01 %"):
        assert min(tangent.point for tangent in cone.tangents) > 3.9
