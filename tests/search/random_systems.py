"""Seeded models with what a real system adds: series, outages, links, reservoirs and rules."""

import numpy as np

from tests.search.random_models import random_model
from ufls_dsl.language import parse_model

DATA_STEPS = 6


def random_system(seed):
    """Its horizon is shorter than its data, so it can also be rolled."""
    text, rng = random_model(seed), np.random.default_rng([seed, 1])
    model = parse_model(text)

    def pick(*values):
        return values[rng.integers(len(values))]

    def around(value, low=0.7, high=1.0):
        return (value * rng.uniform(low, high, DATA_STEPS)).round(3).tolist()

    def some(*lines):
        return "; ".join(line for line in lines if rng.random() < 0.4)

    demand = model.demand_mw.values.mean()
    blocks = [
        f"horizon {{ length = {model.horizon.steps} h }}",
        f"update demand {{ power = {around(demand, 0.6, 1.1)} MW }}",
        f"update renewable wind {{ available = {around(demand, 0, 0.5)} MW }}",
        f"update system {{ {some(f'lost_load_cost = {around(3000)} EUR/MWh')} }}",
        f"update contingency any {{ {some(f'rate = {around(40, 0)} / yr')} }}",
        some(
            f"contingency cable {{ loss = {around(demand / 8, 0)} MW; rate = 9 / yr }}",
            "generator spinner { capacity = 0 MW; inertia = 20 MWs; no_load_cost = 15 EUR/h }",
            f"""storage dam {{
                energy = 4 MWh; power = {around(2)} MW; charge_power = {pick(0, 1)} MW
                inflow = {around(3, 0)} MW; min_charge = {around(40, 0)} %; self_discharge = 2 %/h
                marginal_cost = {around(30)} EUR/MWh; provides fast up to {around(1)} MW
            }}""",
        ),
    ]
    link = some(
        f"losses = {pick(2, 10)} %",
        f"ramp = {demand / 9:.2f} MW/h",
        f"provides fast up to {demand / 20:.2f} MW",
    )
    blocks += [
        f"""interconnector link {{
            import_limit = {around(demand / 4, 0)} MW; export_limit = {demand / pick(2, 9):.2f} MW
            price = {around(250, pick(-0.5, 0.2))} EUR/MWh; {link}
        }}""",
        f"update renewable wind {{ {some('provides fast up to 1 MW at 9 EUR/MW/h')} }}",
        some(
            f"""contingency other {{
                trips = {pick("link", "wind", "[link, g0]", "each [link, wind]")}
                secures = fall; rate = {pick("none", "30 / yr")}
            }}""",
            "rule share { require renewable.wind.output + sum(interconnector.import) <= "
            f"{around(0.4)} * (system.demand + sum(interconnector.export)) }}",
            f"rule floor {{ require system.inertia >= {around(demand * 8)} MWs; "
            "penalty = 3 EUR/MWs/h }",
            "rule pair { require generator.g0.online == generator.g1.online; penalty = 90 EUR/h }",
        ),
    ]
    for unit in model.generators:
        size, least = unit.capacity_mw, unit.min_output_mw
        available = np.maximum(unit.units - rng.choice([0, 0, 0, 1, 2], DATA_STEPS), 0)
        settings = some(
            f"available_units = {available.tolist()}",
            f"marginal_cost = {around(200, 0.4)} EUR/MWh",
            f"capacity = {around(size)} MW",
            f"min_output = {around(least)} MW",
            f"startup_cost = {around(200, 0)} EUR",
            f"shutdown_limit = {around(size, 0.4)} MW",
            f"provides slow up to {around(size * 0.6)} MW at {around(5, 0)} EUR/MW/h",
            pick("min_down = 2 h", "min_up = 3 h", "startup_time = 1 h"),
        )
        blocks.append(f"update generator {unit.name} {{ {settings} }}")
    return "\n".join([text, *blocks])
