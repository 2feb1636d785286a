"""Each setting reaches the IR in the IR's unit."""

import pickle

import pytest

from ufls_dsl.ir import Generator, Model
from ufls_dsl.language import load_model


def test_every_reference_case_loads_with_no_warning(cases):
    models = {path.stem: load_model(path) for path in cases.glob("*.ufls")}
    assert {name: model.warnings for name, model in models.items() if model.warnings} == {}
    assert (models["half_hours"].horizon.steps, models["half_hours"].horizon.step_h) == (5, 0.5)
    assert (models["table_one"].generators, models["table_one"].currency) == ((), None)
    assert [tier.demand_share for tier in models["percent_of_demand"].tiers] == [
        0.00625,
        0.0075,
        0.0075,
    ]


def test_a_model_survives_json_and_pickle(cases):
    model = load_model(cases / "three_scenarios.ufls")
    assert Model.model_validate_json(model.model_dump_json()).model_dump() == model.model_dump()
    assert pickle.loads(pickle.dumps(model)) == model


def test_generator(load):
    generator = load("""
        generator coal {
            capacity = 0.4 GW; min_output = 100 MW; inertia = 4500 ms; emissions = 900 kg/MWh
            cost_curve = [[100 MW, 2_000 GBP/h], [0.2 GW, 4_000 GBP/h], [400 MW, 9_000 GBP/h]]
            startup_cost = [[8 h, 450 GBP], [1 d, 900 GBP]]
            startup_time = 120 min; min_up = 1 d; min_down = 8 h
            ramp_up = 2 MW/min; ramp_down = 150 MW/h
            startup_limit = 110 MW; shutdown_limit = 120 MW
            initial_online = 1; initial_output = 130 MW; initial_up = 5 h; initial_down = 0 h
        }
    """).generators[1]
    expected = Generator(
        name="coal",
        capacity_mw=400,
        min_output_mw=100,
        inertia_s=4.5,
        emissions_t_per_mwh=0.9,
        cost_curve=[
            {"output_mw": mw, "cost_per_h": cost}
            for mw, cost in [(100, 2000), (200, 4000), (400, 9000)]
        ],
        startup_costs=[{"off_h": 8, "cost": 450}, {"off_h": 24, "cost": 900}],
        startup_time_h=2,
        min_up_h=24,
        min_down_h=8,
        ramp_up_mw_per_h=120,
        ramp_down_mw_per_h=150,
        startup_limit_mw=110,
        shutdown_limit_mw=120,
        initial_online=1,
        initial_output_mw=130,
        initial_up_h=5,
        initial_down_h=0,
    )
    assert generator.model_dump() == expected.model_dump()


def test_positions_are_kept(load):
    span = load("generator coal {\n  capacity = 1 GW\n}").generators[1].span_of("capacity")
    assert (span.line, span.text[span.column - 1 : span.end_column - 1]) == (6, "1 GW")


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ("", (500, 500, 1, 1)),
        ("initial_charge = 20 %; charge_efficiency = 90 %", (200, 200, 0.9, 1)),
        ("final_charge = 0 %; round_trip_efficiency = 81 %", (500, 0, 0.9, 0.9)),
    ],
)
def test_storage(load, settings, expected):
    (store,) = load(f"storage battery {{ energy = 1 GWh; power = 0.3 GW; {settings} }}").storage
    found = (
        store.initial_mwh,
        store.final_mwh,
        store.charge_efficiency,
        store.discharge_efficiency,
    )
    assert found == pytest.approx(expected)


def test_renewable_shares_are_of_capacity(load):
    (wind,) = load("""
        renewable wind {
            capacity = 2 GW; available = [50, 100, 25] %; min_output = 10 %
            forecast = autoregressive(coefficients = [1.2, -0.3, 0.05], mean = -1, sigma = 0.2)
        }
    """).renewables
    assert wind.available_mw.at(0, 3).tolist() == [1000, 2000, 500]
    assert wind.min_output_mw.at(0, 3).tolist() == [200, 200, 200]
    assert wind.forecast.model_dump() == {
        "order": 3,
        "mean": -1,
        "coefficients": (1.2, -0.3, 0.05),
        "sigma": 0.2,
    }


def test_security(load):
    model = load("""
        update service slow { delay = 500 ms; sustain = 30 min }
        provider condenser { inertia = 4.2 GWs }
        contingency double { trips = [gas, gas]; rate = 8.76 / yr; credible = false }
        contingency link { loss = 0.1 GW }
    """)
    assert (model.services[0].delay_s, model.services[0].sustain_h) == (0.5, 0.5)
    assert model.providers[0].inertia_mws == 4200
    double, link = model.contingencies
    assert (double.trips, double.rate_per_h, double.credible) == (("gas", "gas"), 0.001, False)
    assert (link.loss_mw, link.rate_per_h, link.credible) == (100, None, True)


def test_rounded_probabilities_are_scaled_to_sum_to_one(load):
    scenarios = load("""scenarios {
        quantiles = [0.1, 0.5, 0.9]; probabilities = [0.33333, 0.33333, 0.33333]
        net_demand_error = [10, 20] MW
    }""").scenarios
    assert scenarios.probabilities == pytest.approx([1 / 3] * 3, rel=1e-12)
    assert scenarios.net_demand_error_mw == (10, 20)


@pytest.mark.parametrize(("window", "solve", "simulation"), [("all", None, "all"), ("2 h", 2, 2)])
def test_integer_windows(load, window, solve, simulation):
    model = load("", f"solve.integer_window={window}", f"simulation.integer_window={window}")
    assert (model.solve.integer_window_h, model.simulation.integer_window_h) == (solve, simulation)


@pytest.mark.parametrize(
    ("start", "first_step"), [("2030-01-02", 48), ("2029-12-31 23:00", -2), ("3 h", 6), ("none", 4)]
)
def test_simulation_counts_steps_from_the_horizon_start(load, start, first_step):
    simulation = load(f"""
        horizon {{ start = 2030-01-01; step = 30 min }}
        simulation {{ start = {start}; length = 1 d; warm_up = 2 h }}
    """).simulation
    assert (simulation.first_step, simulation.steps, simulation.warm_up_steps) == (
        first_step,
        48,
        4,
    )
