"""Whatever the compiled constraints accept is secure in simulation."""

import numpy as np
import pytest
from hypothesis import HealthCheck, event, given, settings
from hypothesis import strategies as st

import ufls_dsl
from ufls_dsl.verifier import assess_point

# By what trips. The largest unit has the size 1.
LOSSES = [
    "trips = nuclear",
    "trips = single",
    "trips = gas",
    "trips = [nuclear, gas]",
    "trips = [gas, gas]",
    "trips = [single, nuclear, nuclear]",
    "loss = 0.8 * size",
]


@st.composite
def grids(draw):
    """Inertia and response are priced, so the optimum presses on the frequency limits."""

    def pick(*values):
        return draw(st.sampled_from(values))

    size = pick(1800, 2.5, 60, 400)
    services, offers = [], {"nuclear": [], "single": [], "gas": [], "battery": [], "contract": []}
    for at in range(pick(2, 1, 3, 4)):
        services.append(
            f"service s{at} {{ delay = {pick(0, 0, 0.2, 1, 3)} s; "
            f"delivery = {pick(10, 1, 0.3, 4, 25)} s; sustain = {pick(0, 15, 90)} min }}"
        )
        for owner, lines in offers.items():
            share = 4 if (owner, at) == ("contract", 0) else pick(0, 0.05, 0.3, 1.2)
            price = pick(5, 0.5, 40, 300)
            lines += [f"provides s{at} up to {share} * size at {price} GBP/MW/h"] * bool(share)
    offered = {owner: "\n".join(lines) for owner, lines in offers.items()}
    contingencies = [
        f"contingency c{at} {{ {pick(*LOSSES)}; rate = {pick('1 / yr', '30 / yr', 'none')}; "
        f"credible = {pick('true', 'true', 'false')} }}"
        for at in range(pick(1, 2, 3))
    ]
    tiers = [
        f"tier {pick('0.3 * size', '0.05 * size', '0.9 * size', '2 % of demand', '6 % of demand')}"
        f" at {pick(100, 3000, 30_000)} GBP/MWh"
        for _ in range(pick(1, 2, 3))
    ]
    blocks = "\n".join([*services, *contingencies, "ufls { duration = 1 h", *tiers, "}"])
    return f"""
        let size = {size} MW
        system grid {{
            frequency = {pick(50, 60)} Hz; max_deviation = {pick(0.8, 0.3, 2)} Hz
            max_rocof = {pick("none", "1 Hz/s", "4 Hz/s")}
            rocof_window = {pick(0, 0.2, 0.5, 2)} s
        }}
        demand {{ power = {pick(14, 20)} * size }}
        renewable wind {{ available = {pick(20, 8)} * size; marginal_cost = 35 GBP/MWh }}
        generator nuclear {{
            units = 3; capacity = size; min_output = {pick(0.9, 0.3)} * size; must_run = true
            marginal_cost = 15 GBP/MWh; inertia = {pick(5, 0.2)} s
            {offered["nuclear"]}
        }}
        generator single {{
            capacity = 0.9 * size; min_output = 0.2 * size
            marginal_cost = 5 GBP/MWh; inertia = 6 s
            {offered["single"]}
        }}
        generator gas {{
            units = 30; capacity = 0.4 * size; min_output = 0.1 * size
            marginal_cost = 85 GBP/MWh; inertia = {pick(4, 0.5)} s
            {offered["gas"]}
        }}
        generator condenser {{
            units = 1000; capacity = size / 10; marginal_cost = 900 GBP/MWh
            inertia = 30 s; no_load_cost = size * {pick(5, 50, 1)} GBP/MWh
        }}
        storage battery {{
            energy = size * 1 h; power = 0.6 * size; round_trip_efficiency = 85 %
            {offered["battery"]}
        }}
        provider contract {{
            {offered["contract"]}
        }}
        {blocks}
        solve {{ tolerance = {pick(1, 5, 50)} % }}
    """


@pytest.mark.slow
@pytest.mark.parametrize("convexification", ["tight", "paper"])
@settings(max_examples=8, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
@given(text=grids(), policy=st.sampled_from(["optimal", "always", "optimal", "never"]))
def test_every_schedule_is_secure(parsed, route, convexification, text, policy):
    choices = [f"solve.convexification={convexification}", f"ufls.policy={policy}"]
    result = ufls_dsl.solve(parsed(text, "solve.gap=10 %", *route, *choices))
    assert result.status == "optimal"
    assert result.verification.violations == ()
    event(f"sheds: {result.verification.faults.sheds.any()}")
    event(f"nadir binds: {result.schedule.nadir_binds.any()}")


@pytest.mark.slow
@pytest.mark.parametrize("convexification", ["tight", "paper"])
def test_the_guard_refuses_an_insecure_point_that_the_cone_accepts(bench, route, convexification):
    loss, fast, slow, shed = 100.0, 60.0, 45.0, 38.0
    # The published condition is sufficient only if the relays trip after the fast response is in.
    rig = bench(loss, loss, ((0, 2), (0, 10)), (fast, slow), shed, most_mws=9000)
    by_cone = (fast * 2 / 2 + 10 * ((loss - fast) ** 2 - shed**2) / (2 * slow)) * 50 / (2 * 0.8)
    point = assess_point(rig.model(), loss, {"s0": fast, "s1": slow}, shed, by_cone * 1.02)
    assert point.outcome.failures

    overrides = *route, f"solve.convexification={convexification}"
    result = rig.solve(loss, (fast, slow), *overrides)
    assert result.secure
    assert result.verification.faults.inertia_mws[0, 0] > by_cone * 1.02
    if convexification == "tight":
        assert np.all(result.schedule.guard_binds)
