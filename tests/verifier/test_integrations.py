"""The simulator and the plain integration, against each other and against closed forms."""

import math
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from tests.verifier.random_trips import closest_differences, random_trip
from ufls_dsl.ir import CurvePoint, Service, System
from ufls_dsl.physics.exact import least_energy
from ufls_dsl.verifier.dynamics import judgement
from ufls_dsl.verifier.dynamics.stepping import integrate
from ufls_dsl.verifier.dynamics.swings import Simulation, stepped_swing
from ufls_dsl.verifier.dynamics.trip import Holding, Stage, Trip

GRID = System(name="grid", frequency_hz=50, max_deviation_hz=0.8)
MASS = 4000  # MW·s/Hz
JUDGED = ("nadir", "fall", "overshoot", "settled", "rocof")
RAMP = Service(name="ramp", delivery_s=10)


def trip_of(*holdings, stages=(), relief=1.0, **system):
    """A loss of 1 GW from 30 GW."""
    holdings = tuple(Holding(*holding) for holding in holdings)
    return Trip(GRID.model_copy(update=system), 1000, 25 * MASS, 30_000, holdings, stages, relief)


def simulation_of(trip):
    return Simulation(trip.system, [holding.service for holding in trip.holdings], trip.relief)


@pytest.fixture(params=["simulator", "plain"])
def swing(request):
    return stepped_swing if request.param == "plain" else lambda t: simulation_of(t).swing(t)


def hertz(value):
    return pytest.approx(value, abs=2e-5)


def test_a_damped_ramp(swing):
    drag, slope = 600, 150
    time = MASS / drag * math.log(1 + drag * 1000 / (slope * MASS))
    found = swing(trip_of((RAMP, 1500), load_damping_per_hz=0.02))
    assert found.deepest_hz == hertz((1000 - slope * time) / drag)


def test_a_trigger_waits_for_its_deviation_and_then_its_delay(swing):
    static = Service(name="static", trigger_hz=0.3, delay_s=0.4, delivery_s=2)
    assert swing(trip_of((static, 2000))).deepest_hz == hertz(0.3 + (0.4 + 0.5) * 1000 / MASS)


def test_a_droop_through_a_lag_is_a_damped_oscillator(swing):
    governor, gain = Service(name="governor", droop=0.05, lag_s=8), 10_000 / 2.5
    decay, natural = 1 / 16, math.sqrt(gain / (8 * MASS))
    turning = math.sqrt(natural**2 - decay**2)
    time = (math.pi - math.atan(turning / decay)) / turning
    depth = 1000 / gain * (1 + 8 * natural * math.exp(-decay * time))
    assert swing(trip_of((governor, 9000, 10_000))).deepest_hz == hertz(depth)


def test_a_relay_trips_after_its_delay_and_is_felt_in_part(swing):
    stages = (Stage(0.3, 0.2, 1000), Stage(0.7, 0.2, 1500), Stage(0.9, 0.0, 1000))
    found = swing(trip_of(stages=stages, relief=0.5))
    assert (found.deepest_hz, found.stages) == (hertz(0.7 + 0.2 * 500 / MASS), 2)


def test_shed_load_no_longer_damps(swing):
    trip = trip_of(stages=(Stage(0.1, 0, 10_000),), relief=0.02, load_damping_per_hz=0.02)
    assert swing(trip).deepest_hz == pytest.approx(800 / 400, abs=1e-3)


def test_a_drift_too_slow_to_follow_is_still_a_fall_without_end(swing):
    assert swing(trip_of((RAMP, 999.9))).deepest_hz == math.inf


def test_the_settled_deviation_holds_for_ever(swing):
    """At 20 s it has come only part of the way to where damping will hold it."""
    settles = {"settled_deviation_hz": 0.5, "settle_time_s": 20, "load_damping_per_hz": 0.001}
    found = swing(trip_of((Service(name="fast", delivery_s=0.5), 970), **settles))
    assert found.settled_hz == pytest.approx(1.0, abs=1e-3)


@pytest.mark.parametrize("shed", [0, 300])
def test_plain_ramps_need_the_inertia_of_the_closed_form(shed):
    trip = trip_of((RAMP, 1500), stages=(Stage(0.8, 0, shed),) if shed else ())
    verdict = judgement.judge(simulation_of(trip), trip, len(trip.stages), credible=True)
    exact = float(least_energy(1000, [1500], shed, [RAMP])) * 50 / 1.6
    assert verdict.required_inertia_mws == pytest.approx(exact, rel=1e-4)


def test_a_loss_that_damping_holds_needs_no_inertia():
    trip = trip_of(load_damping_per_hz=0.05)
    assert judgement.judge(simulation_of(trip), trip, 0, True).required_inertia_mws == 0


@pytest.mark.slow
def test_the_effects_on_the_inertia_that_gb_needs():
    def needed(damping, *curves):
        curves = [[CurvePoint(deviation_hz=x, share=y) for x, y in c] for c in curves] or [(), ()]
        fast = Service(name="containment", delay_s=0.5, delivery_s=0.5, curve=curves[0])
        slow = Service(name="primary", delay_s=2, delivery_s=8, curve=curves[1])
        trip = replace(
            trip_of((fast, 600), (slow, 2400), load_damping_per_hz=damping), loss_mw=1800
        )
        return judgement.judge(simulation_of(trip), trip, 0, True).required_inertia_mws

    real = [(0.015, 0), (0.2, 0.05), (0.5, 1)], [(0.015, 0), (0.5, 1)]
    found = needed(0), needed(0.02), needed(0.02, *real)
    assert found == pytest.approx((164_000, 107_000, 121_000), abs=500)


def test_a_trip_is_secure_only_if_the_plain_integration_agrees():
    class Hopeful(Simulation):
        def swing(self, trip):
            return super().swing(replace(trip, inertia_mws=2 * trip.inertia_mws))

    trip = trip_of((RAMP, 1500))  # it falls by 0.833 Hz
    failures = judgement.judge(Hopeful(trip.system, [RAMP], 1.0), trip, 0, True).failures
    assert failures == {
        "nadir": "takes the frequency to 49.1667 Hz, by the second integration, "
        "although not by the simulator"
    }


@pytest.mark.parametrize(("short_hz", "secure"), [(2e-5, True), (-2e-5, False)])
def test_a_relay_that_is_not_paid_for_has_no_allowance(short_hz, secure):
    trip = trip_of((RAMP, 2500), stages=(Stage(0.5 + short_hz, 0.2, 100),))
    assert (not judgement.judge(simulation_of(trip), trip, 0, True).failures) == secure


def test_tiers_with_one_setting_trip_together():
    trip = trip_of((RAMP, 1500), stages=(Stage(0.8, 0, 500), Stage(0.8, 0, 500)))
    failures = judgement.judge(simulation_of(trip), trip, 1, True).failures
    assert failures["nadir"].startswith("trips tier 2, but pays only for 1")


@pytest.mark.slow
def test_the_two_agree_on_random_points():
    # The last three rest at a trigger, chatter at a curve's jump, and end just short of the length.
    for seed in (*range(150), 5800, 5118, 7425):
        apart = closest_differences(random_trip(seed))
        assert max(apart[name] for name in JUDGED) < 1, seed
        assert apart["stages"] == 0, seed


def test_a_plain_ramp_is_withdrawn_at_nominal_and_shed_load_is_not(swing):
    assert swing(trip_of((RAMP, 3000))).overshoot_hz == 0
    trip = trip_of((RAMP, 3000), stages=(Stage(0.2, 0.1, 1300),), load_damping_per_hz=0.02)
    assert swing(trip).overshoot_hz == pytest.approx(300 / (0.02 * 28_700), abs=1e-5)


def test_a_latched_trigger_is_not_withdrawn(swing):
    static = Service(name="static", trigger_hz=0.3, delivery_s=1)
    assert swing(trip_of((static, 1100))).overshoot_hz == math.inf
    settles = {"settled_deviation_hz": 0.1, "settle_time_s": 60, "load_damping_per_hz": 0.01}
    found = swing(trip_of((static, 1100), **settles))
    assert (found.overshoot_hz, found.settled_hz) == pytest.approx((1 / 3, -1 / 3), abs=1e-5)


@pytest.mark.slow
def test_a_model_with_no_dynamics_never_loads_numba(cases):
    program = (
        "import sys, ufls_dsl; from ufls_dsl.verifier import assess_point\n"
        f"assess_point(ufls_dsl.load({str(cases / 'table_one.ufls')!r}), 1.0, {{}}, 0.0, 1.0)\n"
        "sys.exit('numba' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0


@pytest.mark.parametrize("inertia_mws", np.linspace(105, 125, 21))
def test_a_droop_that_leaves_saturation_faster_than_it_can_follow(inertia_mws):
    """The overshoot of a large block swings back, and a late start to its withdrawal lasts."""
    down = Service(name="down", direction="down", droop=0.028, delay_s=0.01, delivery_s=1.8)
    trip = Trip(
        System(name="", frequency_hz=50, max_deviation_hz=5, load_damping_per_hz=0.005),
        13.2,
        inertia_mws,
        86.3,
        stages=(Stage(0.475, 0.0, 18.9),),
        opposing=(Holding(down, 4.5, 14.6), Holding(down, 4.0, 11.8)),
    )
    run = Simulation(trip.system, [down], 1.0).trajectory(trip)
    step, deviation, *_ = integrate(trip, finer=32)
    for at in range(0, round(12 / step), 5000):
        assert run.fall_at(at * step) == pytest.approx(deviation[at], abs=1e-4)
