"""Models at the edge of what the language allows solve, or are infeasible for a named reason."""

import pytest

import ufls_dsl

GRID = """
system grid { frequency = 50 Hz; max_deviation = 0.8 Hz; max_rocof = 1 Hz/s }
demand { power = 900 MW }
service fast { delivery = 1 s }
service slow { delivery = 10 s }
renewable wind { available = 1200 MW }
generator big {
    capacity = 100 MW; min_output = 80 MW; must_run = true; inertia = 5 s
    provides slow up to 10 MW
}
generator gas {
    units = 40; capacity = 50 MW; min_output = 10 MW; marginal_cost = 50 GBP/MWh; inertia = 5 s
    provides slow up to 20 MW
}
storage battery { energy = 20 MWh; power = 10 MW; provides fast up to 20 MW }
provider contract { inertia = 500 MWs; provides slow up to 50 MW }
contingency trip { trips = big; rate = 1 / yr }
ufls { duration = 1 h; tier 30 MW at 1_000 GBP/MWh }
"""
NO_GENERATORS = ["generator.big=none", "generator.gas=none", "contingency.trip.trips=none"]
NO_OFFERS = [
    "storage.battery=none",
    "generator.big.provides.slow=none",
    "generator.gas.provides.slow=none",
    "provider.contract.provides.slow=none",
]
# Each with the limits that cannot be met.
EDGES = {
    "no generators": ([*NO_GENERATORS, "contingency.trip.loss=10 MW"], set()),
    "no generators, large loss": (
        [*NO_GENERATORS, "contingency.trip.loss=100 MW"],
        {"rocof", "nadir", "steady_state"},
    ),
    "no plant": (
        [*NO_GENERATORS[:2], "contingency.trip=none", "renewable.wind=none", NO_OFFERS[0]],
        {"balance"},
    ),
    "no units to commit": (["generator.gas.units=0"], {"rocof", "nadir", "steady_state"}),
    "no units that must run": (["generator.big.units=0", "contingency.trip.trips=gas"], set()),
    "empty store": (["storage.battery.energy=0 MWh", "storage.battery.power=0 MW"], set()),
    "store without energy": (["storage.battery.energy=0 MWh"], set()),
    "no wind": (["renewable.wind.available=0 MW"], set()),
    "zero loss": (["generator.big.min_output=0 MW", "generator.gas.units=0"], set()),
    "no offer": (NO_OFFERS, {"steady_state", "nadir"}),
    "no inertia": (
        ["generator.gas.inertia=0 s", "provider.contract.inertia=0 MWs"],
        {"rocof", "nadir"},
    ),
    "zero demand": (["demand.power=0 MW", "generator.big.must_run=false"], set()),
    "zero demand, tier a share of it": (
        ["demand.power=0 MW", "generator.big.must_run=false", "ufls.tier.1.size=5 % of demand"],
        set(),
    ),
    "tier above the loss": (["ufls.tier.1.size=300 MW"], set()),
    "tier equal to the loss": (["ufls.tier.1.size=100 MW"], set()),
    "tier above demand": (["ufls.tier.1.size=950 MW"], set()),
    "always armed, nothing priced": (["ufls.policy=always", "contingency.trip.rate=none"], set()),
    "always armed, no contingency": (["ufls.policy=always", "contingency.trip=none"], set()),
    "least tolerance": (["solve.tolerance=0.01 %"], set()),
    "most tolerance": (["solve.tolerance=50 %"], set()),
    "relaxed look-ahead": (["horizon.length=2 h", "solve.integer_window=1 h"], set()),
}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("solver", "convexification"), [("highs", "tight"), ("scip", "paper"), ("none", "tight")]
)
@pytest.mark.parametrize("edge", EDGES)
def test_edge(parsed, solver, convexification, edge):
    changes, failing = EDGES[edge]
    settings = f"solve.solver={solver}", f"solve.convexification={convexification}"
    settings += (f"solve.method={'auto' if solver == 'none' else 'direct'}",)
    compiled = ufls_dsl.compile(parsed(GRID, "solve.gap=0.1 %", *settings, *changes))
    result = ufls_dsl.solve(compiled, prices="fixed")
    assert {shortfall.limit for shortfall in result.shortfalls} == failing
    assert result.secure == (not failing)
    assert (result.prices is not None) == (not failing)
    if solver == "highs":
        assert all(0 <= cone.worst_conservativeness <= 1 for cone in compiled.structure().cones)


@pytest.mark.slow
@pytest.mark.parametrize("convexification", ["tight", "paper"])
def test_with_no_service_only_a_rare_loss_that_is_shed_whole_is_secure(
    parsed, route, convexification
):
    text = f"""
        system grid {{ frequency = 50 Hz; max_deviation = 0.8 Hz }}
        demand {{ power = 900 MW }}
        generator gas {{ units = 20; capacity = 50 MW; inertia = 5 s }}
        contingency link {{ loss = 100 MW; rate = 1 / yr }}
        ufls {{ duration = 1 h; tier 150 MW at 1_000 GBP/MWh }}
        solve {{ convexification = {convexification} }}
    """
    credible = ufls_dsl.solve(parsed(text, *route))
    assert "steady_state" in {shortfall.limit for shortfall in credible.shortfalls}
    assert ufls_dsl.solve(parsed(text, "contingency.link.credible=false", *route)).secure


@pytest.fixture
def over_armed(parsed, route):
    changes = "ufls.tier.1.size=950 MW", "ufls.policy=always", "solve.convexification=paper"
    result = ufls_dsl.solve(parsed(GRID, *route, *changes))
    return {shortfall.limit: shortfall.amount for shortfall in result.shortfalls}


@pytest.mark.slow
def test_a_tier_above_demand_cannot_be_always_armed(over_armed):
    assert over_armed["ufls"] == pytest.approx(50)


@pytest.mark.slow
def test_only_the_limit_that_fails_is_named(over_armed):
    assert set(over_armed) == {"ufls"}
