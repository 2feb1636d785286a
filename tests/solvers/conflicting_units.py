"""Seeded fleets whose changing limits and opening states often conflict."""

import random


def random_fleet(seed):
    pick = random.Random(seed)
    lines = ["system s { frequency = 50 Hz; max_deviation = 1 Hz }"]
    lines.append(f"demand {{ power = {[pick.choice([40, 100, 160]) for _ in range(4)]} MW }}")
    lines.append("generator spare { capacity = 150 MW; marginal_cost = 90 EUR/MWh; inertia = 5 s }")
    lines += [_unit(pick, name) for name in ("a", "b")]
    if seed % 3 == 0:
        lines.append("service r { delivery = 2 s }\ncontingency c { loss = 5 MW }")
        lines.append("provider p { inertia = 300 MWs; provides r up to 9 MW }")
    if seed % 4 == 0:
        lines.append("scenarios { quantiles = [0.2, 0.8]; net_demand_error = 5 MW }")
    return "\n".join(lines)


def _unit(pick, name):
    units, least = pick.choice([1, 1, 2]), [pick.choice([0, 30, 60]) for _ in range(4)]
    most = [low + pick.choice([0, 10, 40]) for low in least]
    most[0] = max(most[0], 10)
    online = pick.randint(0, units)
    optional = [
        "must_run = true",
        f"ramp_up = {pick.choice([5, 20])} MW/h",
        f"ramp_down = {pick.choice([5, 20])} MW/h",
        f"startup_limit = {[low + 5 for low in least]} MW",
        f"shutdown_limit = {[low + 5 for low in least]} MW",
        f"min_up = {pick.randint(2, 4)} h",
        f"min_down = {pick.randint(2, 4)} h",
        f"startup_time = {pick.randint(1, 2)} h",
        f"available_units = {[pick.randint(0, units) for _ in range(4)]}",
        f"initial_online = {online}; initial_up = 1 h; initial_down = 1 h"
        + f"; initial_output = {most[0]} MW" * (online > 0),
    ]
    edges = [f"startup_min = {most} MW", f"shutdown_min = {most} MW"]
    chosen = [each for each in optional if pick.random() < 0.5]
    chosen += [each for each in edges if pick.random() < 0.2]
    sizes = f"units = {units}; capacity = {most} MW; min_output = {least} MW"
    return f"generator {name} {{ {'; '.join([sizes, *chosen])} }}"
