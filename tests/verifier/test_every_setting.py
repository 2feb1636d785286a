"""Change each field of the IR in turn, enough to break a schedule made before."""

from dataclasses import replace
from typing import get_args

import numpy as np
import pytest
from pydantic import BaseModel

import ufls_dsl
from ufls_dsl import ir
from ufls_dsl.ir.base import Located
from ufls_dsl.language import parse_model

MODEL = """
system town {
    frequency = 50 Hz; max_deviation = 0.8 Hz; max_rocof = 1 Hz/s; rocof_window = 0.5 s
    lost_load_cost = 1000 GBP/MWh; reserve = 10 MW
}
horizon { length = 5 h }
service fast { delivery = 1 s; sustain = 15 min }
service slow { delay = 1 s; delivery = 4 s }
demand { power = [300, 330, 720, 330, 290] MW }
renewable wind {
    capacity = 100 MW; marginal_cost = 1 GBP/MWh; forecast = autoregressive(order = 1)
    available = [60, 50, 55, 60, 65, 70, 64, 52, 45, 48, 58, 66, 62, 51] MW
}
generator base {
    units = 2; capacity = 100 MW; min_output = 60 MW; must_run = true; inertia = 10 s
    marginal_cost = 10 GBP/MWh
}
generator gas {
    units = 6; capacity = 50 MW; min_output = 20 MW; inertia = 10 s; initial_online = 4
    no_load_cost = 400 GBP/h; marginal_cost = 50 GBP/MWh; startup_cost = 30 GBP
    provides slow up to 20 MW at 2 GBP/MW/h
}
generator peaker {
    capacity = 80 MW; min_output = 20 MW; inertia = 5 s; initial_online = 0
    cost_curve = [[20 MW, 2000 GBP/h], [30 MW, 2800 GBP/h], [80 MW, 7800 GBP/h]]
    startup_cost = [[1 h, 70 GBP], [3 h, 200 GBP]]
}
storage battery { energy = 100 MWh; power = 40 MW; final_charge = 40 %; provides fast up to 60 MW }
provider condenser { inertia = 1000 MWs; provides fast up to 5 MW }
contingency base_trip { trips = base; rate = 1 / yr }
contingency gas_trip { trips = gas }
contingency rare { loss = 125 MW; rate = 1 / yr; credible = false }
ufls { duration = 30 min; tier 40 MW at 1000 GBP/MWh }
scenarios { quantiles = [0.25, 0.75]; net_demand_error = 1 MW }
solve { solver = highs; method = direct; gap = 1 %; integer_window = 4 h }
simulation { length = 3 h }
"""
GAS, PEAKER, WIND = "generators.1.", "generators.2.", "renewables.0."
NAMED = "scenarios.named.0."
OWN_SCENARIOS = """
scenario high { probability = 25 %; demand.power = [300, 335, 720, 340, 290] MW }
scenario calm { probability = 75 %; renewable.wind.available = 40 % }
"""
TRADE = """
system port { frequency = 50 Hz; max_deviation = 1 Hz }
service fast { delivery = 1 s }
demand { power = [100, 100] MW }
generator gas { capacity = 200 MW; marginal_cost = 50 GBP/MWh; inertia = 1 GWs; must_run = true }
renewable wind { available = 20 MW; provides fast up to 20 MW }
storage battery { energy = 2 MWh; power = 1 MW; initial_charge = 100 %; final_charge = 0 % }
interconnector link {
    import_limit = 10 MW; export_limit = 30 MW; price = [-10, 90] GBP/MWh; initial_flow = 0 MW
    provides fast up to 5 MW
}
contingency trip { trips = link; secures = fall }
rule hard { require generator.gas.output >= 60 MW }
rule soft { require generator.gas.online >= 2; penalty = 100 GBP/h }
"""
LINK, HARD = "interconnectors.0.", "rules.0."
CHANGES_TO_TRADE = [
    (LINK + "price_per_mwh", 20),
    (LINK + "import_limit_mw", 1),
    (LINK + "export_limit_mw", 1),
    (LINK + "losses", 0.1),
    (LINK + "ramp_mw_per_h", 20),
    (LINK + "initial_flow_mw", 5),
    (LINK + "provides", ()),
    ("storage.0.marginal_cost_per_mwh", 50),
    ("storage.0.discharge_efficiency", 0.5),
    ("renewables.0.provides.0.limit_mw", 1),
    ("contingencies.0.secures", "both"),
    (HARD + "terms.0.quantity", "generator.reserve"),
    (HARD + "terms.0.block", "absent"),
    (HARD + "terms.1.factor", -500),
    (HARD + "equality", True),
    ("rules.1.penalty_per_h", 200),
]

GOVERNOR, FAST, TIER = "services.0.", "services.1.", "ufls.tiers.0."
CHANGES_TO_DYNAMICS = [
    ("system.max_rise_hz", 0.05),
    ("system.load_damping_per_hz", 0),
    ("system.settled_deviation_hz", 0.1),
    ("system.settle_time_s", 2),
    (GOVERNOR + "droop", 0.2),
    (GOVERNOR + "deadband_hz", 0.5),
    (GOVERNOR + "lag_s", 20),
    (GOVERNOR + "lead_s", 0),
    (GOVERNOR + "direction", "down"),
    (FAST + "curve.1.deviation_hz", 5),
    (FAST + "curve.1.share", 0.1),
    ("services.2.trigger_hz", 1.4),
    ("providers.1.capacity_mw", 0.1),
    (TIER + "below_hz", 49.5),
    (TIER + "delay_s", 5),
    ("ufls.relief", 0.1),
    ("contingencies.1.max_deviation_hz", 1.2),
    ("contingencies.2.max_rise_hz", 0.1),
    ("contingencies.1.max_rocof_hz_per_s", 0.5),
    ("contingencies.1.settled_deviation_hz", 0.1),
    ("margins.inertia", 0.05),
    ("margins.response", 0.05),
    ("margins.loss", 0.05),
    ("margins.relief", 0.9),
    ("margins.relay_hz", 0.03),
]
CHANGES_TO_SYNTHETIC_INERTIA = [("storage.0.inertia_s", 0), ("renewables.0.inertia_s", 0)]

# A field's path and its new value, then any harmless changes that make it matter.
CHANGES = [
    ("system.frequency_hz", 200),
    ("system.max_deviation_hz", 0.1),
    ("system.max_rocof_hz_per_s", 0.1),
    ("system.rocof_window_s", 0, {"system.rocof_window_s": 5, "system.max_rocof_hz_per_s": 0.4}),
    ("system.lost_load_cost_per_mwh", 2000),
    ("demand_mw.values", [300, 330, 720, 330, 299]),
    ("demand_mw.first", -1),
    ("demand_mw", ir.Series.constant(300)),
    ("reserve_mw", ir.Series(values=[10, 10, 10, 10, 400], first=0)),
    ("horizon.steps", 4),
    ("horizon.step_h", 0.5),
    ("services.1.delivery_s", 100),
    ("services.1.delay_s", 60),
    ("services.0.sustain_h", 50),
    (GAS + "capacity_mw", 30),
    (GAS + "units", 4),
    (GAS + "available_units", ir.Series(values=[6, 6, 3, 6, 6], first=0)),
    (GAS + "inertia_energy_mws", 0, {GAS + "inertia_s": 0, GAS + "inertia_energy_mws": 500}),
    (GAS + "min_output_mw", 49),
    (GAS + "no_load_cost_per_h", 500),
    (GAS + "marginal_cost_per_mwh", 60),
    (GAS + "startup_time_h", 4),
    (GAS + "inertia_s", 0),
    (GAS + "must_run", True),
    (GAS + "initial_online", 1),
    (GAS + "initial_output_mw", 20),
    ("storage.0.provides.0.service", "slow"),
    (GAS + "provides.0.limit_mw", 1),
    (GAS + "provides.0.price_per_mw_h", 5),
    (GAS + "initial_up_h", 1),
    (PEAKER + "cost_curve.2.output_mw", 800),
    (PEAKER + "cost_curve.2.cost_per_h", 9000),
    (PEAKER + "startup_costs.1.cost", 400),
    (PEAKER + "startup_costs.1.off_h", 30, {PEAKER + "initial_down_h": 20}),
    (PEAKER + "min_up_h", 3),
    (PEAKER + "min_down_h", 30, {PEAKER + "initial_down_h": 20}),
    (PEAKER + "initial_down_h", 1, {PEAKER + "min_down_h": 10}),
    (PEAKER + "initial_starts_h", (0,)),
    (PEAKER + "ramp_up_mw_per_h", 1),
    (PEAKER + "ramp_down_mw_per_h", 1),
    (PEAKER + "startup_limit_mw", 21),
    (PEAKER + "shutdown_limit_mw", 21),
    (PEAKER + "startup_min_mw", 81),
    (PEAKER + "shutdown_min_mw", 81),
    (PEAKER + "shutdown_cost", 500),
    ("storage.0.cyclic", True),
    ("storage.0.energy_mwh", 30),
    ("storage.0.power_mw", 1),
    ("storage.0.charge_power_mw", 0.1),
    ("storage.0.inflow_mw", 1),
    ("storage.0.min_charge_mwh", 90),
    ("storage.0.self_discharge_per_h", 0.1),
    ("storage.0.initial_mwh", 10),
    ("storage.0.final_mwh", 150, {"storage.0.energy_mwh": 200}),
    ("storage.0.charge_efficiency", 0.5),
    (WIND + "available_mw.values", [60, 50, 55, 60, 65, 7, 6, 5, 4, 8, 5, 6, 2, 5]),
    (WIND + "min_output_mw", ir.Series(values=[0, 0, 0, 0, 30], first=0)),
    (WIND + "capacity_mw", 70),
    (WIND + "marginal_cost_per_mwh", 5),
    (WIND + "forecast.order", 2),
    (WIND + "forecast.mean", -2),
    (WIND + "forecast.coefficients", (0.1,)),
    (WIND + "forecast.sigma", 1),
    ("providers.0.inertia_mws", 0),
    ("providers.0.provides", ()),
    ("contingencies.1.trips", ("gas", "gas", "base")),
    (
        "contingencies.1.loses",
        "capacity",
        {"contingencies.1.loses": "output", GAS + "capacity_mw": 500, GAS + "inertia_s": 1},
    ),
    ("contingencies.2.loss_mw", 300),
    ("contingencies.2.rate_per_h", 1),
    ("contingencies.2.credible", True),
    ("ufls.duration_h", 5000),
    ("ufls.policy", "never"),
    ("ufls.tiers.0.size_mw", 1),
    ("ufls.tiers.0.demand_share", 2),
    ("ufls.tiers.0.price_per_mwh", 1e7),
    ("scenarios.quantiles", (0.1, 0.9)),
    ("scenarios.probabilities", (0.2, 0.8)),
    ("scenarios.net_demand_error_mw", (5,)),
    (NAMED + "probability", 0.4),
    (NAMED + "changes.0.name", "system.reserve"),
    (NAMED + "changes.0.series.values", [300, 330, 720, 330, 299]),
    ("solve.integer_window_h", None),
    ("simulation.first_step", 1),
    ("simulation.steps", 2),
    ("simulation.warm_up_steps", 1),
]

# Fields on which no schedule's validity depends.
LABELS = """
    Model.currency Model.warnings System.name Service.name Generator.name Storage.name
    Renewable.name Provider.name Contingency.name Scenario.name Generator.emissions_t_per_mwh
    Interconnector.name Rule.name Rule.unit Series.faults Series.sources Model.sources
    Model.events Model.only_events
"""
APPLIED_TO_THE_SERIES_ON_LOADING = "Horizon.start Horizon.timezone"
ONLY_PERMITS = "Storage.simultaneous"  # tests/compiler/test_starts_and_cycles.py has its refusal
ONLY_SLOWS = "Service.other_way"  # tests/verifier/test_overshoot.py has its effect
HOW_TO_SEARCH = """
    SolveSettings.solver SolveSettings.method SolveSettings.gap SolveSettings.time_limit_s
    SolveSettings.convexification SolveSettings.tolerance SimulationSettings.integer_window_h
    SolveSettings.rolling_gap
"""
NO_BEARING = {
    *LABELS.split(),
    *APPLIED_TO_THE_SERIES_ON_LOADING.split(),
    *HOW_TO_SEARCH.split(),
    ONLY_PERMITS,
    ONLY_SLOWS,
}


@pytest.fixture(scope="module")
def model():
    return parse_model(MODEL)


@pytest.fixture(scope="module")
def solved(model):
    return ufls_dsl.solve(model).schedule


@pytest.fixture(scope="module")
def carried_out(model):
    return ufls_dsl.simulate(model).steps.schedule


@pytest.fixture(scope="module")
def with_own_scenarios():
    model = parse_model(MODEL + OWN_SCENARIOS, ["scenarios=none"])
    return model, ufls_dsl.solve(model).schedule


def changed(part, path, value):
    if not path:
        return value
    name, _, rest = path.partition(".")
    if name.isdigit():
        at = int(name)
        return (*part[:at], changed(part[at], rest, value), *part[at + 1 :])
    return type(part)(**{**dict(part), name: changed(getattr(part, name), rest, value)})


@pytest.mark.slow
@pytest.mark.parametrize("change", CHANGES, ids=lambda change: change[0])
def test_the_verifier_objects(model, solved, carried_out, with_own_scenarios, change):
    path, value, harmless = (*change, {})[:3]
    schedule = carried_out if path.startswith("simulation") else solved
    if path.startswith(NAMED):
        model, schedule = with_own_scenarios
    for setting in harmless.items():
        model = changed(model, *setting)
    assert ufls_dsl.verify(model, schedule).violations == ()
    assert not ufls_dsl.verify(changed(model, path, value), schedule).secure


@pytest.fixture(scope="module")
def trading():
    model = parse_model(TRADE)
    return model, ufls_dsl.solve(model).schedule


@pytest.mark.parametrize("change", CHANGES_TO_TRADE, ids=lambda change: change[0])
def test_the_verifier_objects_to_trade_and_rules(trading, change):
    model, schedule = trading
    assert ufls_dsl.verify(model, schedule).violations == ()
    assert not ufls_dsl.verify(changed(model, *change), schedule).secure


@pytest.mark.parametrize("change", CHANGES_TO_DYNAMICS, ids=lambda change: change[0])
def test_the_verifier_objects_to_dynamics(all_dynamics, change):
    assert all_dynamics.secure
    assert not ufls_dsl.verify(changed(all_dynamics.model, *change), all_dynamics.schedule).secure


@pytest.mark.parametrize("change", CHANGES_TO_SYNTHETIC_INERTIA, ids=lambda change: change[0])
def test_the_verifier_objects_to_synthetic_inertia(all_dynamics, change):
    schedule = replace(all_dynamics.schedule, synthetic_inertia_mws=np.array([[1.0, 1.0]]))
    before, after = (
        [found.message for found in ufls_dsl.verify(model, schedule).violations]
        for model in (all_dynamics.model, changed(all_dynamics.model, *change))
    )
    assert [message for message in after if message not in before and "than it can" in message]


def fields_along(part, path):
    for name in path.split("."):
        if not name.isdigit():
            yield f"{type(part).__name__}.{name}"
        part = part[int(name)] if name.isdigit() else getattr(part, name)


def fields_within(kind):
    for inner in get_args(kind):
        yield from fields_within(inner)
    if isinstance(kind, type) and issubclass(kind, BaseModel):
        for name, field in kind.model_fields.items():
            if name not in Located.model_fields:
                yield (key := f"{kind.__name__}.{name}")
                if key not in NO_BEARING:
                    yield from fields_within(field.annotation)


def test_every_field_of_the_ir_is_changed_or_has_no_bearing(
    model, with_own_scenarios, trading, all_dynamics
):
    covered = {
        field
        for path, *_ in CHANGES
        for field in fields_along(with_own_scenarios[0] if path.startswith(NAMED) else model, path)
    }
    covered |= {field for path, _ in CHANGES_TO_TRADE for field in fields_along(trading[0], path)}
    for path, _ in CHANGES_TO_DYNAMICS + CHANGES_TO_SYNTHETIC_INERTIA:
        covered.update(fields_along(all_dynamics.model, path))
    assert covered == set(fields_within(ir.Model)) - NO_BEARING
