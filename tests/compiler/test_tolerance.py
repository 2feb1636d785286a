"""The compiled constraints ask for little more inertia than the exact condition does."""

from itertools import product

import numpy as np
import pytest
from hypothesis import HealthCheck, Phase, example, given, settings
from hypothesis import strategies as st

from ufls_dsl.compiler.plant.bounds import PlantBounds
from ufls_dsl.compiler.security.fault_range import FaultRange
from ufls_dsl.compiler.security.nadir_shape import NadirShape

TIMINGS = [(0, 10), (0, 1), (0.5, 0.5), (2, 8), (0.2, 0.3), (1, 25), (0, 4)]
SEEDED = settings(
    phases=[Phase.explicit, Phase.generate],
    max_examples=6,
    derandomize=True,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)


def percent(low, high):
    return st.integers(low, high).map(lambda value: value / 100)


@st.composite
def points(draw, shed, credible):
    """The arguments of a `Bench`, then a loss and a response that covers it."""
    size = draw(st.sampled_from([1800.0, 4.0, 100.0]))
    timings = draw(st.lists(st.sampled_from(TIMINGS), min_size=1, max_size=3, unique=True))
    timings.sort(key=lambda timing: (sum(timing), timing[1]))
    least = draw(st.sampled_from([0.9, 0.3]))
    loss = size * (1 - draw(percent(0, 100)) * (1 - least))
    shed_mw, is_credible = size * draw(shed), draw(credible)
    response = [loss * draw(percent(0, 60)) for _ in timings[1:]]
    left = max(loss - sum(response) - shed_mw * (not is_credible), 0.1 * loss)
    response.append(left * draw(percent(101, 400)))
    offers = [held * draw(st.sampled_from([1, 3])) for held in response]
    rig = {
        "largest_mw": size,
        "least_mw": size * least,
        "timings": tuple(timings),
        "offers_mw": tuple(offers),
        "shed_mw": shed_mw,
        "credible": is_credible,
    }
    return rig, loss, response


def sized(bench, rig, loss, response):
    """A bench with a few times the inertia that the point needs."""
    trial = bench(**rig, most_mws=1.0)
    need = max(trial.exact_mws(loss, response), trial.guard_mws(loss, response), loss)
    return bench(**rig, most_mws=need * 8)


def least_accepted_mws(rig, loss, response, *overrides):
    result = rig.solve(loss, response, *overrides)
    assert result.secure, (result.shortfalls, result.verification)
    return result.verification.faults.inertia_mws[0, 0]


def mirror(model, chords, shed_mw, loss_mw, response_mw, exact=False):
    """Whether `NadirShape` accepts each of the operating points, given their inertia."""
    shape = NadirShape.of(model, FaultRange.of(PlantBounds(model), model.contingencies[0]), chords)
    limits = shape.limits
    shape = NadirShape.exact(limits) if exact else shape
    loss = np.atleast_1d(loss_mw) / limits.scale_mw
    response = np.atleast_2d(response_mw) @ limits.ramp_of_service / limits.scale_mw
    shed = np.full_like(loss, shed_mw / limits.scale_mw)

    def accepts(inertia_mws):
        energy = np.atleast_1d(inertia_mws) * limits.energy_per_mws
        unarmed = (shape.unarmed_energy(loss, response) <= energy) & (response.sum(axis=1) >= loss)
        return unarmed | (np.maximum(*shape.armed_energy(1, shed, loss, response)) <= energy)

    return accepts


BATTERIES_ALONE = {
    "largest_mw": 100.0,
    "least_mw": 90.0,
    "timings": ((0, 1), (0.5, 0.5), (2, 8)),
    "offers_mw": (200.0, 80.0, 100.0),
    "shed_mw": 0.0,
}


@pytest.mark.slow
@SEEDED
@given(point=points(st.just(0.0), st.just(True)), tolerance=st.sampled_from([0.01, 0.001, 0.2]))
@example(point=(BATTERIES_ALONE, 100.0, [130.0, 80.0, 50.0]), tolerance=0.01)
def test_with_nothing_armed_cones_are_exact_and_chords_within_tolerance(
    bench, solver, route, point, tolerance
):
    _, loss, response = point
    rig = sized(bench, *point)
    overrides = *route, f"solve.tolerance={tolerance * 100} %"
    found, exact = least_accepted_mws(rig, loss, response, *overrides), rig.exact_mws(*point[1:])
    allowed = exact / (1 - tolerance * (solver == "highs"))
    assert exact * (1 - 2e-5) <= found <= allowed + 1.5 * rig.step_mws


@pytest.mark.slow
@settings(SEEDED, max_examples=10)
@given(
    point=points(percent(2, 110), st.booleans()),
    tolerance=st.sampled_from([0.01, 0.002, 0.05, 0.5]),
)
def test_tight_is_within_tolerance_unless_the_guard_binds(bench, route, point, tolerance):
    _, loss, response = point
    rig = sized(bench, *point)
    overrides = *route, f"solve.tolerance={tolerance * 100} %"
    found, exact = least_accepted_mws(rig, loss, response, *overrides), rig.exact_mws(*point[1:])
    allowed = max(exact, rig.guard_mws(loss, response)) / (1 - tolerance)
    assert exact * (1 - 1e-4) <= found <= allowed + 1.5 * rig.step_mws


@pytest.mark.slow
@pytest.mark.parametrize("convexification", ["tight", "paper"])
@settings(SEEDED, max_examples=4)
@given(point=points(percent(2, 110), st.just(True)))
def test_the_mirror_agrees_with_the_constraints(bench, solver, route, convexification, point):
    _, loss, response = point
    rig = sized(bench, *point)
    overrides = *route, f"solve.convexification={convexification}"
    exact = (solver, convexification) == ("search", "tight")
    found = least_accepted_mws(rig, loss, response, *overrides)
    accepts = mirror(rig.model(*overrides), solver == "highs", rig.shed_mw, loss, response, exact)
    # The solver may split the loss a little better among chords than the true nadir does.
    slack = 0.0025 if solver == "highs" else 1e-4
    assert accepts(found * (1 + slack))
    assert found == 0 or not accepts(found - 1.5 * rig.step_mws)


@pytest.mark.parametrize("chords", [False, True])
@pytest.mark.parametrize("shed_mw", [600.0, 800.0])
def test_gb_wastes_at_most_one_percent(bench, shed_mw, chords):
    rig = bench(1800.0, 1600.0, ((0, 1), (0, 10)), (600.0, 7500.0), shed_mw, most_mws=275_000)
    grid = product(np.linspace(1600, 1800, 9), np.linspace(0, 600, 25), np.linspace(1000, 7500, 27))
    loss, fast, slow = np.array([point for point in grid if sum(point[1:]) >= point[0]]).T
    response = np.column_stack([fast, slow])
    exact, guard = rig.exact_mws(loss, response), (loss - fast / 2) * 50 / (2 * 0.8)
    accepts = mirror(rig.model(), chords, shed_mw, loss, response)
    assert accepts(np.maximum(exact, guard) / 0.99).all()
    assert not accepts(exact * (1 - 1e-6)).any()


@pytest.mark.slow
def test_tolerance_holds_for_a_rare_loss_that_leans_on_shed_load(bench, route):
    rig = {"largest_mw": 100.0, "least_mw": 10.0, "timings": ((0, 1), (0, 4)), "shed_mw": 79.5}
    point = rig | {"offers_mw": (30.0, 150.0), "credible": False}, 93.0, [6.2, 12.6]
    rig = sized(bench, *point)
    found = least_accepted_mws(rig, *point[1:], *route)
    assert found <= rig.exact_mws(*point[1:]) / 0.99


@pytest.mark.slow
def test_the_guard_is_named_where_shedding_must_wait_for_a_delay(bench, route):
    rig = bench(100.0, 100.0, ((1, 5),), (100.0,), shed_mw=120.0, most_mws=20_000)
    schedule = rig.solve(100.0, [100.0], *route).schedule
    assert schedule.nadir_binds.all()
    assert schedule.guard_binds.all()
