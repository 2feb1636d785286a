"""Small seeded models with a mix of everything that the search takes apart."""

import numpy as np


def random_model(seed):
    rng = np.random.default_rng(seed)

    def pick(*values):
        return values[rng.integers(len(values))]

    steps, generators, total = pick(2, 3), [], 0.0
    for at in range(pick(2, 3, 3, 4)):
        size, units = round(rng.uniform(3, 10), 1), pick(1, 1, 1, 3)
        total += size * units
        ramps = f"ramp_up = {size * 0.4} MW/h; ramp_down = {size * 0.4} MW/h"
        generators.append(f"""generator g{at} {{
            units = {units}; capacity = {size} MW; min_output = {size * pick(0.2, 0.35)} MW
            inertia = {rng.uniform(2, 7):.2f} s; marginal_cost = {rng.uniform(80, 220):.1f} EUR/MWh
            no_load_cost = {rng.uniform(20, 200):.0f} EUR/h; startup_cost = {pick(0, 60, 300)} EUR
            min_up = {pick(1, 2)} h; initial_online = {pick("none", 1, 0)}; {pick("", "", ramps)}
            provides slow up to {size * pick(0.4, 0.6)} MW at {pick(0, 0, 4)} EUR/MW/h
        }}""")
    tiers = "; ".join(
        f"tier {pick('0.8 MW', '6 % of demand')} at {2000 * (at + 1)} EUR/MWh"
        for at in range(pick(1, 2))
    )
    store = f"""storage battery {{
        energy = 3 MWh; power = 1.5 MW; round_trip_efficiency = 85 %
        provides fast up to {pick(1, 3)} MW
    }}"""
    return f"""
        system s {{
            frequency = 50 Hz; max_deviation = {pick(1, 1.5, 2.5)} Hz; lost_load_cost = 3000 EUR/MWh
            max_rocof = {pick("none", "3 Hz/s")}
        }}
        demand {{ power = {(total * rng.uniform(0.3, 0.55, steps)).round(2).tolist()} MW }}
        renewable wind {{ available = {(total * rng.uniform(0, 0.2, steps)).round(2).tolist()} MW }}
        service fast {{ delay = {pick(0, 0.1)} s; delivery = 0.4 s; sustain = {pick(0, 15)} min }}
        service slow {{ delay = {pick(0, 0.3)} s; delivery = {pick(3, 5)} s }}
        provider contract {{ inertia = 5 MWs; provides fast up to 0.2 MW }}
        {chr(10).join(generators)}
        {pick(store, "")}
        contingency any {{
            trips = each generator; rate = {pick(4, 40)} / yr; loses = {pick("output", "capacity")}
            credible = {pick("true", "true", "false")}
        }}
        ufls {{ duration = 1 h; policy = {pick("optimal", "optimal", "always", "never")}; {tiers} }}
        {pick("scenarios { quantiles = [0.2, 0.8]; net_demand_error = 1 MW }", "", "")}
        solve {{ gap = 0.1 %; tolerance = 1 % }}
    """
