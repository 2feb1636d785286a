import numpy as np
import pytest
from scipy.optimize import minimize

from ufls_dsl.physics.paper_cone import TangentCone

CONES = [(0.335, (1.0, 4.0)), (0.45, (0.0, 2.0)), (3.0, (0.1, 0.5))]


@pytest.mark.parametrize(("u", "z_range"), CONES)
def test_the_cone_lies_inside_the_exact_set_and_touches_it(u, z_range):
    cone = TangentCone.least_conservative(np.array(u), z_range)
    z = np.linspace(0, 50, 5001)
    assert (z + cone.credit(z) <= np.hypot(z, u) + 1e-12).all()
    assert cone.point + cone.credit(cone.point) == pytest.approx(np.hypot(cone.point, u))


@pytest.mark.parametrize(("u", "z_range"), CONES)
def test_no_safe_line_cuts_off_less_area(u, z_range):
    z = np.linspace(*z_range, 401)

    def gap(line):
        return np.hypot(z, u) - line[0] * z - line[1]

    best = minimize(
        lambda line: np.trapezoid(gap(line), z),
        [0.0, 0.0],
        constraints={"type": "ineq", "fun": gap},
        tol=1e-12,
    )
    cone = TangentCone.least_conservative(np.array(u), z_range)
    assert np.trapezoid(gap([1 / cone.g, -cone.c / cone.g]), z) == pytest.approx(best.fun, rel=1e-4)
